"""The kernel density on hemispheres."""

from typing import Any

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
from ..colours import colour_map, level_edges
from ..facets import Facets
from ..figure import Grid
from ..hemisphere.figure import HemisphereFigure
from ..hemisphere.panel import HemispherePanel
from ..method import plot_method
from ..options import COLOUR_BAR, COLOURS, HEMISPHERE, PANELS, POINTS, Options
from ..panels import Panel
from ..symbols import given


@plot_method(
    *PANELS, *COLOURS, *POINTS, "contour_kws", "center_kws", *COLOUR_BAR, "show", *HEMISPHERE
)
def density(
    selection: Selection,
    dim: Dims = None,
    *,
    bandwidth: float | None = None,
    show_points: bool = False,
    **keywords: Any,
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
    options = Options(**keywords)
    faces_it = isinstance(options.view, str) and options.view == "median"
    has_center = options.shows("center", by_default=False)
    facets = Facets(selection, dim, options, kind="circular" if faces_it or has_center else None)
    widths = facets.statistics.density(facets.dim, points=[0, 0, 1], bandwidth=bandwidth)[
        "bandwidth"
    ].compute()
    figure = HemisphereFigure(facets, options)
    nets = list(figure.hemispheres())
    maps: dict[HemispherePanel, Array] = {}
    for is_inset in {hemisphere.is_inset for hemisphere, _ in nets}:
        maps |= _evaluate(facets, widths, [each for each in nets if each[0].is_inset == is_inset])
    edges = _levels(options.levels, max(np.nanmax(each, initial=0) for each in maps.values()))
    ends = (0.95, 0.05) if style.is_dark() and options.cmap is None else (0.05, 0.95)
    shades = colour_map(options.cmap or "YlGnBu")(np.linspace(*ends, len(edges) - 1))
    if edges[0] == 0:
        shades[0, :3] = style.background()
    scale = ScalarMappable(BoundaryNorm(edges, len(shades)), ListedColormap(shades))
    figure.colour_bar(scale, "density (multiples of uniform)")
    for hemisphere, panel in nets:
        (layer,), (near, *far) = panel.layers, np.minimum(maps[hemisphere], edges[-1])
        if not np.isnan(near).all() and options.shows("contours"):
            hemisphere.drawn_parts.add("contours")
            grid, lines = hemisphere.plane(len(near))[:2], edges[edges > 0]
            Axes.contourf(hemisphere.ax, *grid, near, edges, colors=shades, zorder=0.5)
            own = given(options, "contour_kws")
            if near.max() > lines[0]:
                drawn = Axes.contour(
                    hemisphere.ax, *grid, near, lines, colors=[style.foreground(0.7)]
                )
                drawn.set(**{"linewidth": 0.3} | _for_contour_set(own))
            if far and far[0].max() > lines[0]:
                hemisphere.shows_far_curves = True
                drawn = Axes.contour(
                    hemisphere.ax, *grid, far[0], lines, colors=[style.foreground(0.85)]
                )
                dashed = {"linestyle": [style.FAR_DASHES]}
                drawn.set(**{"linewidth": 0.6} | _for_contour_set(own) | dashed)
        if options.shows("points", show_points):
            points = facets.points[facets.is_in(layer.sample)]
            look = {"marker": layer.marker, "s": min(style.symbol_area(len(points)) / 3, 4)}
            cloud = hemisphere.points(
                points, layer.colour_or(style.foreground()), len(points), **look
            )
            figure.add_layer_entry(hemisphere.ax, layer, cloud)
        if has_center:
            figure.center(hemisphere, layer)
            figure.drawn_parts.add("group colours")
    figure.add_caption(*describe_bandwidths(widths.values))
    return figure.finish("the density of {data}, in multiples of a uniform one")


def _for_contour_set(line_keywords: dict[str, Any]) -> dict[str, Any]:
    return {
        "edgecolor" if name == "color" else name: value for name, value in line_keywords.items()
    }


def _evaluate(
    facets: Facets, widths: xr.DataArray, nets: list[tuple[HemispherePanel, Panel]]
) -> dict[HemispherePanel, Array]:
    """Return each net's density on its near and far sides.

    The grid lies in the projected plane, so that no cell straddles the limb or a pole.
    """
    reach = nets[0][0].projection.reach
    count = int(np.clip(3 * reach / np.nanmin(widths, initial=reach), 151, 601))
    sides = nets[0][0].projection.sides
    probes = np.full((facets.n_samples, len(sides), count, count, 3), np.nan)
    for hemisphere, panel in nets:
        probes[panel.samples] = [
            hemisphere.projection.directions(hemisphere.plane(count)[2], far) for far in sides
        ]
    points = facets.labelled(probes, ["_side", "_up", "_across", COMPONENT])
    found = facets.by_sample(facets.statistics.density(facets.dim, points=points, bandwidth=widths))
    return {hemisphere: found[panel.samples[0]] for hemisphere, panel in nets}


def _levels(asked: Any, top: float) -> Array:
    """Return even levels or, for a sharp peak, growing ones that show its flanks too."""
    if asked is not None or top <= 10:
        # A sample that is nearly uniform stays pale.
        return level_edges(8 if asked is None else asked, 0, max(top, 4))
    if top <= 256:
        return np.r_[0, 2.0 ** np.arange(np.ceil(np.log2(top)) + 1)]
    steps = np.outer(10.0 ** np.arange(16), [1, 3]).ravel()
    return np.r_[0, steps[: np.searchsorted(steps, top) + 1][-8:]]
