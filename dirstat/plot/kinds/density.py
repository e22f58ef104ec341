"""The kernel density on hemispheres."""

from typing import Any, Unpack

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm, ListedColormap

from ...core.geometry import Array
from ...directions.components import COMPONENT
from ...engine.layout import Dims
from ...engine.selection import Selection
from .. import style
from ..caption import describe_bandwidths
from ..facets import Facets
from ..figure import Grid
from ..hemisphere.figure import NetFigure
from ..hemisphere.net import Net
from ..keywords import (
    CenterStyleKeywords,
    CloudKeywords,
    ColourKeywords,
    ContourStyleKeywords,
    PanelKeywords,
    ScaleKeywords,
    ShowKeywords,
    ViewKeywords,
)
from ..look import colour_map, level_edges, shows
from ..panels import Panel
from ..picture import picture
from ..symbols import given


class _Keywords(
    PanelKeywords,
    ColourKeywords,
    CloudKeywords,
    ContourStyleKeywords,
    CenterStyleKeywords,
    ScaleKeywords,
    ShowKeywords,
    ViewKeywords,
):
    pass


@picture
def density(
    selection: Selection,
    dim: Dims = None,
    *,
    bandwidth: float | None = None,
    show_points: bool = False,
    **shared: Unpack[_Keywords],
) -> Axes | Grid:
    """Draw a kernel estimate of the density of the directions.

    The density is in multiples of that of a uniform distribution. Its contours are filled on the
    near side of the sphere, and dashed on the far side.

    Parameters
    ----------
    bandwidth : float, optional
        The width of the kernel in degrees. A larger one gives a smoother picture. By default it is
        chosen from the data by cross-validation.
    show_points : bool, default False
        Whether to draw the directions too. It has no effect if `show` is given.

    Examples
    --------
    >>> dirstat.datasets.osler().sph.plot.density(projection="equal-area").get_title()
    'n = 30'
    """
    faces_it = isinstance(shared["view"], str) and shared["view"] == "median"
    has_center = shows(shared, "center", by_default=False)
    facets = Facets(selection, dim, shared, kind="circular" if faces_it or has_center else None)
    widths = facets.view.density(facets.dim, points=[0, 0, 1], bandwidth=bandwidth)[
        "bandwidth"
    ].compute()
    figure = NetFigure(facets, shared)
    nets = list(figure.nets())
    maps: dict[Net, Array] = {}
    for is_inset in {net.is_inset for net, _ in nets}:
        maps |= _evaluate(facets, widths, [each for each in nets if each[0].is_inset == is_inset])
    edges = _levels(shared["levels"], max(np.nanmax(each, initial=0) for each in maps.values()))
    ends = (0.95, 0.05) if style.is_dark() and shared["cmap"] is None else (0.05, 0.95)
    shades = colour_map(shared["cmap"] or "YlGnBu")(np.linspace(*ends, len(edges) - 1))
    if edges[0] == 0:
        shades[0, :3] = style.paper()
    scale = ScalarMappable(BoundaryNorm(edges, len(shades)), ListedColormap(shades))
    figure.colour_bar(scale, "density (multiples of uniform)")
    for net, panel in nets:
        (layer,), (near, *far) = panel.layers, np.minimum(maps[net], edges[-1])
        if not np.isnan(near).all() and shows(shared, "contours"):
            net.has.add("contours")
            grid, lines = net.plane(len(near))[:2], edges[edges > 0]
            Axes.contourf(net.ax, *grid, near, edges, colors=shades, zorder=0.5)
            own = given(shared, "contour_kws")
            if near.max() > lines[0]:
                drawn = Axes.contour(net.ax, *grid, near, lines, colors=[style.ink(0.7)])
                drawn.set(**{"linewidth": 0.3} | _for_contour_set(own))
            if far and far[0].max() > lines[0]:
                net.shows_far_curves = True
                drawn = Axes.contour(net.ax, *grid, far[0], lines, colors=[style.ink(0.85)])
                dashed = {"linestyle": [style.FAR_DASHES]}
                drawn.set(**{"linewidth": 0.6} | _for_contour_set(own) | dashed)
        if shows(shared, "points", show_points):
            points = facets.points[facets.of(layer.sample)]
            look = {"marker": layer.marker, "s": min(style.symbol_area(len(points)) / 3, 4)}
            cloud = net.points(points, layer.colour_or(style.ink()), len(points), **look)
            figure.explain_layer(net.ax, layer, cloud, facets.counts[layer.sample])
        if has_center:
            figure.center(net, layer)
            figure.has.add("group colours")
    figure.say(*describe_bandwidths(widths.values))
    return figure.finish("the density of {data}, in multiples of a uniform one")


def _for_contour_set(line_keywords: dict[str, Any]) -> dict[str, Any]:
    return {
        "edgecolor" if name == "color" else name: value for name, value in line_keywords.items()
    }


def _evaluate(
    facets: Facets, widths: xr.DataArray, nets: list[tuple[Net, Panel]]
) -> dict[Net, Array]:
    """Return each net's density on its near and far sides.

    The grid lies in the projected plane, so that no cell straddles the limb or a pole.
    """
    reach = nets[0][0].lens.reach
    count = int(np.clip(3 * reach / np.nanmin(widths, initial=reach), 151, 601))
    sides = nets[0][0].lens.sides
    probes = np.full((facets.n_samples, len(sides), count, count, 3), np.nan)
    for net, panel in nets:
        probes[panel.samples] = [net.lens.directions(net.plane(count)[2], far) for far in sides]
    points = facets.labelled(probes, ["_side", "_up", "_across", COMPONENT])
    found = facets.by_sample(facets.view.density(facets.dim, points=points, bandwidth=widths))
    return {net: found[panel.samples[0]] for net, panel in nets}


def _levels(asked: Any, top: float) -> Array:
    """Return even levels or, for a sharp peak, growing ones that show its flanks too."""
    if asked is not None or top <= 10:
        # A sample that is nearly uniform stays pale.
        return level_edges(8 if asked is None else asked, 0, max(top, 4))
    if top <= 256:
        return np.r_[0, 2.0 ** np.arange(np.ceil(np.log2(top)) + 1)]
    steps = np.outer(10.0 ** np.arange(16), [1, 3]).ravel()
    return np.r_[0, steps[: np.searchsorted(steps, top) + 1][-8:]]
