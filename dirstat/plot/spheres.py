"""Pictures of directions on hemispheres: contours, depth and trimming."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize, to_rgb
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Polygon

from ..core.analysis import Kind
from ..core.geometry import Array
from . import style
from .net import Net
from .page import Grid, Target
from .panels import Layer, Panel, Scene
from .sphere_page import Sight, SpherePage

_KIND_COLOURS = {"elliptical": style.NAVY, "circular": style.ORANGE}
KEPT: dict[str, Any] = {"colour": style.BLUE, "marker": "o"}
TRIMMED: dict[str, Any] = {"colour": style.ORANGE, "marker": "^"}


def _layer_points(page: SpherePage, net: Net, panel: Panel) -> None:
    facets = page.facets
    crowd = int(np.isin(facets.numbers, panel.samples).sum())
    for layer in panel.layers:
        own = facets.points[facets.numbers == layer.sample]
        if layer.hue is None:
            net.points(own, style.POINT_GREY, crowd)
            continue
        # Paler than the group's contours, which must show against them.
        pale = 1 - (1 - np.array(to_rgb(layer.colour))) * (0.6 if crowd > 300 else 1)
        net.points(own, tuple(pale), crowd, marker=layer.marker)
        alone = len(page.axs.flat) == 1
        size = f" (n = {facets.counts[layer.sample]:,})" if alone else ""
        page.explain(layer.name + size, style.symbol(layer.colour, layer.marker))


def _layer_center(page: SpherePage, net: Net, layer: Layer) -> None:
    if layer.hue is None:
        page.center(net, layer.sample)
    else:
        page.center(net, layer.sample, layer.colour, layer.marker)


def _contour_look(kind: str, rank: float, layer: Layer, both: bool) -> dict[str, Any]:
    """Inner contours are heavier, and circles lighter than ellipses, so grey tells them apart."""
    colour = _KIND_COLOURS[kind] if both else style.NAVY
    look = {"color": colour, "linewidth": 0.6 + 1.1 * rank}
    if layer.hue is not None:
        look["color"] = layer.colour
        look |= {"linestyle": (0, (1, 1))} if both and kind == "circular" else {}
    return look


def draw_contours(
    scene: Scene,
    sight: Sight,
    target: Target,
    shares: Array,
    kinds: list[Kind],
    measure: xr.DataArray | None,
    region: xr.Dataset | None,
) -> Axes | Grid:
    """Draw points, centres and contours. `measure` colours the points on a scale."""
    facets, page = scene.facets, SpherePage(scene, sight, target)
    both = len(kinds) > 1
    curves = {kind: facets.contours(shares, kind) for kind in kinds if len(shares)}
    if region is not None:
        page.center_size = 6 if scene.panels[0].layers[0].hue is None else 4
    ranks = np.linspace(0, 1, len(shares)) if len(shares) > 1 else [0.55]
    if measure is not None:
        values = facets.by_point(measure).astype(float)
        colours = ScalarMappable(Normalize(np.nanmin(values), np.nanmax(values)), "viridis")
        units = measure.attrs.get("units")
        name = measure.attrs.get("long_name", measure.name)
        page.colour_bar(colours, f"{name} ({units})" if units else str(name))
    for panel in scene.panels:
        net = page.net(panel)
        if measure is None:
            _layer_points(page, net, panel)
        else:
            own = np.isin(facets.numbers, panel.samples)
            net.coloured_points(facets.points[own], values[own], colours)
        for layer in panel.layers:
            _layer_center(page, net, layer)
        if region is not None:
            draw_confidence(page, net, panel.layers, region)
        for layer in panel.layers:
            for kind, found in curves.items():
                for share, rank, curve in zip(shares, ranks, found[layer.sample], strict=True):
                    look = _contour_look(kind, rank, layer, both)
                    net.curve(curve, **look)
                    key = look if layer.hue is None else look | {"color": "0.3"}
                    words = f"τ = {share:g}" + (f", {kind}" if both else "")
                    page.explain(words, Line2D([], [], **key))
            if curves and layer.hue is None:
                labelled = zip(shares, curves[kinds[0]][layer.sample], strict=True)
                for share, curve in reversed(list(labelled)):
                    net.label_curve(curve, f"{share:g}", style.NAVY)
    return page.finish()


def draw_confidence(page: SpherePage, net: Net, layers: list[Layer], region: xr.Dataset) -> None:
    """Draw the medians' confidence ellipses, shaded where they are wholly on one side."""
    outlines = page.facets.confidence_outlines(region)
    for layer in layers:
        colour = style.VERMILION if layer.hue is None else layer.colour
        lines = net.curve(outlines[layer.sample], color=colour, linewidth=0.7, gid="confidence")
        whole = [line.get_xydata() for line in lines if np.size(line.get_xdata())]
        if len(whole) == 1:
            net.ax.add_patch(Polygon(whole[0], color=colour, alpha=0.3, linewidth=0, zorder=2.5))
    key = to_rgb(style.VERMILION if layers[0].hue is None else "0.3")
    words = f"{100 * region.attrs['level']:g}% region of the median"
    page.explain(words, Patch(facecolor=(*key, 0.3), edgecolor=key, linewidth=0.7))


def draw_depth(scene: Scene, sight: Sight, target: Target, kind: Kind) -> Axes | Grid:
    """Draw points coloured by their depth."""
    facets, page = scene.facets, SpherePage(scene, sight, target)
    depth = facets.by_point(facets.view.depth(kind=kind, **facets.fitted))
    # The palest yellows would be lost on white.
    shades = ListedColormap(colormaps["viridis"](np.linspace(0.93, 0, 256)))
    colours = ScalarMappable(Normalize(0, 0.5), shades)
    page.colour_bar(colours, f"{kind} depth")
    for panel in scene.panels:
        net, own = page.net(panel), np.isin(facets.numbers, panel.samples)
        net.coloured_points(facets.points[own], depth[own], colours)
        for sample in panel.samples:
            page.center(net, sample)
    return page.finish()


def explain_trimming(page: SpherePage, contour: str) -> None:
    """Fill the legend of a picture of trimming."""
    page.explain("kept", style.symbol(**KEPT))
    page.explain("trimmed", style.symbol(**TRIMMED))
    page.explain(contour, Line2D([], [], color="k", linewidth=1.1))


def draw_trim(scene: Scene, sight: Sight, target: Target, share: float, kind: Kind) -> Axes | Grid:
    """Draw kept and trimmed points, and the contour between them."""
    facets, page = scene.facets, SpherePage(scene, sight, target)
    kept = facets.by_point(facets.view.inside(share, kind=kind, **facets.fitted))
    curves = facets.contours(share, kind)
    explain_trimming(page, f"τ = {share:g}")
    for panel in scene.panels:
        net, own = page.net(panel), np.isin(facets.numbers, panel.samples)
        net.points(facets.points[own & ~kept], crowd=own.sum(), gid="trimmed", **TRIMMED)
        net.points(facets.points[own & kept], crowd=own.sum(), gid="kept", **KEPT)
        for sample in panel.samples:
            net.curve(curves[sample], color="k", linewidth=1.1)
            page.center(net, sample)
    return page.finish()
