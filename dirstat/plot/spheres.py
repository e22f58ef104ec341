"""Pictures of directions on hemispheres: contours, depth, trimming and density."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm, ListedColormap, Normalize, to_rgb
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Polygon
from matplotlib.ticker import MaxNLocator

from ..core.analysis import Kind
from ..core.geometry import Array
from ..labelled.facets import Facets
from ..labelled.model import COMPONENT
from ..labelled.references import confidence_outlines
from . import style
from .net import Net
from .panels import Layer, Panel
from .sphere_page import SpherePage

N_VERTICES = 721
KIND_COLOURS = {"elliptical": style.NAVY, "circular": style.ORANGE}
KEPT: dict[str, Any] = {"colour": style.BLUE, "marker": "o"}
TRIMMED: dict[str, Any] = {"colour": style.ORANGE, "marker": "^"}
_DENSITY_GRID = 151


def contours_of(facets: Facets, levels: Array, kind: Kind) -> Array:
    """Return sample × tau × vertex × component."""
    found = facets.view.contour(levels, kind=kind, n_vertices=N_VERTICES, **facets.fitted)
    return facets.by_sample(found)


def symbol(colour: Any, marker: str) -> Line2D:
    """Return a point's symbol for the legend."""
    return Line2D([], [], color=colour, marker=marker, ms=3.5, mew=0, linestyle="none")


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
        page.explain(layer.name + size, symbol(layer.colour, layer.marker))


def _layer_center(page: SpherePage, net: Net, layer: Layer) -> None:
    if layer.hue is None:
        page.center(net, layer.sample)
    else:
        page.center(net, layer.sample, layer.colour, layer.marker)


def _contour_look(kind: str, rank: float, layer: Layer, both: bool) -> dict[str, Any]:
    """Inner contours are heavier, and circles lighter than ellipses, so grey tells them apart."""
    colour = KIND_COLOURS[kind] if both else style.NAVY
    look = {"color": colour, "linewidth": 0.6 + 1.1 * rank}
    if layer.hue is not None:
        look["color"] = layer.colour
        look |= {"linestyle": (0, (1, 1))} if both and kind == "circular" else {}
    return look


def draw_contours(
    page: SpherePage,
    panels: list[Panel],
    levels: Array,
    kinds: list[Kind],
    measure: xr.DataArray | None,
    region: xr.Dataset | None,
) -> None:
    """Draw points, centres and contours. `measure` colours the points on a scale."""
    facets, both = page.facets, len(kinds) > 1
    curves = {kind: contours_of(facets, levels, kind) for kind in kinds if len(levels)}
    page.center_size = None if region is None else 6 if panels[0].layers[0].hue is None else 4
    ranks = np.linspace(0, 1, len(levels)) if len(levels) > 1 else [0.55]
    if measure is not None:
        values = facets.by_point(measure).astype(float)
        colours = ScalarMappable(Normalize(np.nanmin(values), np.nanmax(values)), "viridis")
        units = measure.attrs.get("units")
        name = measure.attrs.get("long_name", measure.name)
        page.colour_bar(colours, f"{name} ({units})" if units else str(name))
    for panel in panels:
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
                for level, rank, curve in zip(levels, ranks, found[layer.sample], strict=True):
                    look = _contour_look(kind, rank, layer, both)
                    net.curve(curve, **look)
                    key = look if layer.hue is None else look | {"color": "0.3"}
                    words = f"τ = {level:g}" + (f", {kind}" if both else "")
                    page.explain(words, Line2D([], [], **key))
            if curves and layer.hue is None:
                for level, curve in zip(
                    levels[::-1], curves[kinds[0]][layer.sample, ::-1], strict=True
                ):
                    net.label_curve(curve, f"{level:g}", style.NAVY)


def draw_confidence(page: SpherePage, net: Net, layers: list[Layer], region: xr.Dataset) -> None:
    """Draw the medians' confidence ellipses, shaded where they are wholly on one side."""
    outlines = confidence_outlines(page.facets, region, N_VERTICES)
    for layer in layers:
        colour = style.VERMILION if layer.hue is None else layer.colour
        lines = net.curve(outlines[layer.sample], color=colour, linewidth=0.7, gid="confidence")
        whole = [line.get_xydata() for line in lines if np.size(line.get_xdata())]
        if len(whole) == 1:
            net.ax.add_patch(Polygon(whole[0], color=colour, alpha=0.3, linewidth=0, zorder=2.5))
    key = to_rgb(style.VERMILION if layers[0].hue is None else "0.3")
    words = f"{100 * region.attrs['level']:g}% region of the median"
    page.explain(words, Patch(facecolor=(*key, 0.3), edgecolor=key, linewidth=0.7))


def draw_depth(page: SpherePage, panels: list[Panel], kind: Kind) -> None:
    """Draw points coloured by their depth."""
    facets = page.facets
    depth = facets.by_point(facets.view.depth(kind=kind, **facets.fitted))
    # The palest yellows would be lost on white.
    shades = ListedColormap(colormaps["viridis"](np.linspace(0.93, 0, 256)))
    colours = ScalarMappable(Normalize(0, 0.5), shades)
    page.colour_bar(colours, f"{kind} depth")
    for panel in panels:
        net, own = page.net(panel), np.isin(facets.numbers, panel.samples)
        net.coloured_points(facets.points[own], depth[own], colours)
        for sample in panel.samples:
            page.center(net, sample)


def explain_trimming(page: SpherePage, contour: str) -> None:
    """Fill the legend of a picture of trimming."""
    page.explain("kept", symbol(**KEPT))
    page.explain("trimmed", symbol(**TRIMMED))
    page.explain(contour, Line2D([], [], color="k", linewidth=1.1))


def draw_trim(page: SpherePage, panels: list[Panel], level: float, kind: Kind) -> None:
    """Draw kept and trimmed points, and the contour between them."""
    facets = page.facets
    kept = facets.by_point(facets.view.inside(level, kind=kind, **facets.fitted))
    curves = contours_of(facets, np.array([level]), kind)
    explain_trimming(page, f"τ = {level:g}")
    for panel in panels:
        net, own = page.net(panel), np.isin(facets.numbers, panel.samples)
        net.points(facets.points[own & ~kept], crowd=own.sum(), gid="trimmed", **TRIMMED)
        net.points(facets.points[own & kept], crowd=own.sum(), gid="kept", **KEPT)
        for sample in panel.samples:
            net.curve(curves[sample, 0], color="k", linewidth=1.1)
            page.center(net, sample)


def _density_levels(top: float) -> Array:
    """Return even levels or, for a sharp peak, doubling ones that show its flanks too."""
    if top <= 10:
        return np.asarray(MaxNLocator(10, steps=[1, 2, 5, 10]).tick_values(0, top))
    return np.r_[0, 2.0 ** np.arange(np.ceil(np.log2(top)) + 1)[-9:]]


def draw_density(
    page: SpherePage, panels: list[Panel], bandwidth: float | None, show_points: bool
) -> None:
    """Fill the near side with each sample's density, and outline that of the far side."""
    facets = page.facets
    nets = [page.net(panel) for panel in panels]
    # The grid lies in the projected plane, so that no cell straddles the limb or a pole.
    side = np.linspace(-1, 1, _DENSITY_GRID)
    plane = np.stack(np.meshgrid(side, side), axis=-1)
    sides = [False] if facets.space.axial else [False, True]
    probes = np.full((facets.n_samples, len(sides), *plane.shape[:2], 3), np.nan)
    for panel, net in zip(panels, nets, strict=True):
        probes[panel.samples] = [net.lens.directions(plane * net.lens.radius, far) for far in sides]
    points = facets.labelled(probes, ["_side", "_up", "_across", COMPONENT])
    found = facets.view.density(facets.dim, points=points, bandwidth=bandwidth)
    density = facets.by_sample(found)
    top = np.nanmax(density, initial=1.0)
    edges = _density_levels(top)
    shades = colormaps["YlGnBu"](np.linspace(0.05, 0.95, len(edges) - 1))
    shades[0] = 1
    scale = BoundaryNorm(edges, len(shades))
    page.colour_bar(ScalarMappable(scale, ListedColormap(shades)), "density (multiples of uniform)")
    for panel, net in zip(panels, nets, strict=True):
        (sample,), axis = panel.samples, side * net.lens.radius
        near, *far = density[sample]
        if not np.isnan(near).all():
            Axes.contourf(net.ax, axis, axis, near, edges, colors=shades, zorder=0.5)
            if near.max() > edges[1]:
                Axes.contour(net.ax, axis, axis, near, edges[1:], colors="0.3", linewidths=0.3)
        if far and far[0].max() > edges[1]:
            net.shows_far_curves = True
            dashed: Any = [style.FAR_DASHES]
            Axes.contour(
                net.ax,
                axis,
                axis,
                far[0],
                edges[1:],
                colors="0.15",
                linewidths=0.6,
                linestyles=dashed,
            )
        if show_points:
            own = facets.points[facets.numbers == sample]
            net.points(own, "k", len(own), s=min(style.symbol_area(len(own)) / 3, 4), alpha=0.5)
