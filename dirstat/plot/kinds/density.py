"""The kernel density on hemispheres, in filled contours that share one colour bar."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from ...core.geometry import Array
from ...core.regions.kinds import Kind
from ...directions.components import COMPONENT
from ...engine.arguments.per_sample import Bandwidth
from ...engine.layout import Dims
from ...engine.selection import Selection
from .. import stacking, style
from ..caption import describe_bandwidths
from ..colours import colour_map, level_edges, stepped_scale
from ..facets import Facets
from ..figure import Grid
from ..hemisphere.figure import HemisphereFigure
from ..hemisphere.panel import HemispherePanel
from ..layers import Layer
from ..layout.measures import nominal_size
from ..method import plot_method
from ..options import COLOUR_BAR, COLOURS, HEMISPHERE, PANELS, POINTS, Options
from ..panels import Panel
from ..symbols import user_keywords

# The grid has at least this many lines to a bandwidth.
_LINES_PER_BANDWIDTH = 1.5
# With this many lines across the disc, contours have no corners in a panel of any size.
_SMOOTH_LINES = 151
# A small panel needs fewer: they may be this many points apart, about half a millimetre.
_LINE_SPACING = 1.5
# More lines than this would be finer than a panel prints.
_MAX_LINES = 601
# The number of levels that the user gets without asking.
_N_LEVELS = 8
# The scale reaches at least this density, so that a sample that is nearly uniform stays pale.
_MIN_TOP = 4
# Up to this peak the levels are even. Above it they double, so that the peak's flanks show too.
_MAX_PEAK_FOR_EVEN_LEVELS = 10
# Above this peak, doubling would give too many levels, so they run 1, 3, 10, 30 and so on.
_MAX_PEAK_FOR_DOUBLING = 256
# The largest area of a point's symbol, in points². Larger ones would hide the density.
_MAX_POINT_AREA = 4


@plot_method(
    *PANELS, *COLOURS, *POINTS, "contour_kws", "center_kws", *COLOUR_BAR, "show", *HEMISPHERE
)
def density(
    selection: Selection,
    dim: Dims = None,
    *,
    bandwidth: Bandwidth = None,
    show_points: bool = False,
    **keywords: Any,
) -> Axes | Grid:
    """Draw a kernel estimate of the density of the directions.

    The density is in multiples of that of a uniform distribution. Its contours are filled on the
    near side of the sphere, and dashed on the far side.

    Parameters
    ----------
    bandwidth : float or DataArray, optional
        The width of the kernel in degrees, or one for each group. A larger one gives a smoother
        density. By default it is chosen from the data by cross-validation. A narrower kernel gives
        higher peaks, so panels that share the colour bar also share the bandwidth: the geometric
        mean of those chosen for each.
    show_points : bool, default False
        Whether to draw the directions too. It has no effect if `show` is given.

    Examples
    --------
    >>> dirstat.datasets.osler().sph.plot.density(projection="equal-area").get_title()
    'n = 30'
    """
    options = Options(**keywords)
    faces_median = isinstance(options.view, str) and options.view == "median"
    has_center = options.shows("center", by_default=False)
    kind: Kind | None = "circular" if faces_median or has_center else None
    facets = Facets(selection, dim, options, kind=kind)
    bandwidths = _bandwidths_of_samples(facets, bandwidth)

    figure = HemisphereFigure(facets, options)
    bandwidths, bandwidth_sentences = _bandwidths_of_panels(figure, bandwidths, bandwidth is None)
    panels = dict(figure.hemispheres())
    densities = _evaluate(facets, bandwidths, panels)
    peak = max(np.nanmax(values, initial=0) for values in densities.values())
    levels = _choose_levels(options.levels, peak)
    colours = _level_colours(options, levels)
    # A density below the lowest level is left blank, so only the top can need an arrowhead.
    scale = stepped_scale(levels, colours, levels[0], peak)
    figure.set_colour_bar(scale, "density (multiples of uniform)")

    for hemisphere, panel in panels.items():
        (layer,) = panel.layers
        if options.shows("contours"):
            _draw_density(hemisphere, densities[hemisphere], levels, colours)
        if options.shows("points", show_points):
            _draw_points(figure, hemisphere, layer)
        if has_center:
            figure.center(hemisphere, layer)
            figure.drawn_parts.add("group colours")
    figure.add_caption(*bandwidth_sentences)
    return figure.finish("the density of {data}, in multiples of a uniform one")


def _bandwidths_of_samples(facets: Facets, bandwidth: Bandwidth) -> xr.DataArray:
    """Return each sample's bandwidth in degrees: the user's, or that of cross-validation."""
    at_one_point = facets.statistics.density(facets.dim, points=[0, 0, 1], bandwidth=bandwidth)
    return at_one_point["bandwidth"].compute()


def _bandwidths_of_panels(
    figure: HemisphereFigure, bandwidths: xr.DataArray, are_chosen: bool
) -> tuple[xr.DataArray, list[str]]:
    """Return the bandwidths to draw with, and the caption's sentences on them.

    Those that `are_chosen` from the data give way to their geometric mean over the panels. A sample
    for which none could be chosen keeps its NaN, as its warning has said.
    """
    samples = [sample for panel in figure.panels for sample in panel.samples]
    shown = figure.facets.by_sample(bandwidths)[samples]
    shown = shown[np.isfinite(shown)]
    if len(shown) < 2:
        return bandwidths, describe_bandwidths(shown)
    if are_chosen:
        shared = np.exp(np.log(shown).mean())
        sentence = (
            "All panels share it. It is the geometric mean of the bandwidths that cross-validation "
            f"chose for each, from {shown.min():.2g}° to {shown.max():.2g}°."
        )
        return bandwidths.where(bandwidths.isnull(), shared), [
            *describe_bandwidths(shared),
            sentence,
        ]
    if np.ptp(shown) == 0:
        sentence = "All panels share it."
    else:
        sentence = "Each panel has its own, and a narrower kernel gives higher peaks."
    return bandwidths, [*describe_bandwidths(shown), sentence]


def _evaluate(
    facets: Facets, bandwidths: xr.DataArray, panels: dict[HemispherePanel, Panel]
) -> dict[HemispherePanel, Array]:
    """Return the density on each hemisphere, as side × y × x, with the near side first.

    A sample has one grid in each call of `density`, so the insets take a second call.
    """
    densities: dict[HemispherePanel, Array] = {}
    for is_inset in {hemisphere.is_inset for hemisphere in panels}:
        alike = {key: panel for key, panel in panels.items() if key.is_inset == is_inset}
        densities |= _evaluate_together(facets, bandwidths, alike)
    return densities


def _evaluate_together(
    facets: Facets, bandwidths: xr.DataArray, panels: dict[HemispherePanel, Panel]
) -> dict[HemispherePanel, Array]:
    """Return the density, as side × y × x, on hemispheres that have one zoom and a sample each.

    The grid lies in the projected plane, so that no cell straddles the limb or a pole.
    """
    projection = next(iter(panels)).projection
    narrowest = np.nanmin(bandwidths, initial=projection.reach)
    width = max(nominal_size(hemisphere.ax)[0] for hemisphere in panels)
    n_lines = _count_lines(2 * projection.reach / narrowest, width)
    vectors = np.full((facets.n_samples, len(projection.sides), n_lines, n_lines, 3), np.nan)
    for hemisphere, panel in panels.items():
        _, _, positions = hemisphere.grid_positions(n_lines)
        vectors[panel.samples] = [
            hemisphere.projection.directions(positions, is_far) for is_far in projection.sides
        ]
    points = facets.labelled(vectors, ["_side", "_up", "_across", COMPONENT])
    result = facets.statistics.density(facets.dim, points=points, bandwidth=bandwidths)
    by_sample = facets.by_sample(result)
    return {hemisphere: by_sample[panel.samples[0]] for hemisphere, panel in panels.items()}


def _count_lines(n_bandwidths: float, width: float) -> int:
    """Return how many grid lines cross a panel, from its width in bandwidths and in points."""
    for_kernel = _LINES_PER_BANDWIDTH * n_bandwidths
    # A small panel saves lines only while it keeps twice those that the kernel needs.
    for_curves = min(max(width / _LINE_SPACING, 2 * for_kernel), _SMOOTH_LINES)
    return int(np.clip(for_kernel, for_curves, _MAX_LINES))


def _choose_levels(levels: Any, peak: float) -> Array:
    """Return the edges of the filled contours, from the user's `levels` or else to suit a peak."""
    if levels is not None or peak <= _MAX_PEAK_FOR_EVEN_LEVELS:
        return level_edges(_N_LEVELS if levels is None else levels, 0, max(peak, _MIN_TOP))
    if peak <= _MAX_PEAK_FOR_DOUBLING:
        edges = 2.0 ** np.arange(np.ceil(np.log2(peak)) + 1)
    else:
        edges = np.outer(10.0 ** np.arange(16), [1, 3]).ravel()
        edges = edges[: np.searchsorted(edges, peak) + 1][-_N_LEVELS:]
    return np.concatenate([[0], edges])


def _level_colours(options: Options, levels: Array) -> Array:
    """Return the colour between each two levels, as RGBA. A density near 0 is left blank."""
    # By default the highest densities stand out most from the background.
    is_reversed = style.is_dark() and options.cmap is None
    start, stop = (0.95, 0.05) if is_reversed else (0.05, 0.95)
    colours = colour_map(options.cmap or "YlGnBu")(np.linspace(start, stop, len(levels) - 1))
    if levels[0] == 0:
        colours[0, :3] = style.background()
    return colours


def _draw_density(
    hemisphere: HemispherePanel, densities: Array, levels: Array, colours: Array
) -> None:
    """Draw a density, side × y × x: in filled contours if it is near, and in dashed ones if far."""
    near, *far_sides = densities
    if np.isnan(near).all():
        return
    hemisphere.drawn_parts.add("contours")
    across, up, _ = hemisphere.grid_positions(len(near))
    # A peak above the user's highest level would otherwise be a hole.
    capped = np.minimum(near, levels[-1])
    Axes.contourf(
        hemisphere.ax, across, up, capped, levels, colors=colours, zorder=stacking.DENSITY
    )

    line_levels = levels[levels > 0]
    overrides = user_keywords(hemisphere.options, "contour_kws")
    if near.max() > line_levels[0]:
        keywords = {"color": style.foreground(0.7), "linewidth": 0.3} | overrides
        _draw_lines(hemisphere, near, line_levels, keywords)
    for far in far_sides:
        if far.max() > line_levels[0]:
            hemisphere.shows_far_curves = True
            keywords = {"color": style.foreground(0.85), "linewidth": 0.6} | overrides
            _draw_lines(hemisphere, far, line_levels, keywords | {"linestyle": [style.FAR_DASHES]})


def _draw_lines(
    hemisphere: HemispherePanel, density: Array, levels: Array, keywords: dict[str, Any]
) -> None:
    """Draw the contour lines of a density, y × x, styled by the keywords of a `Line2D`."""
    across, up, _ = hemisphere.grid_positions(len(density))
    keywords = {"zorder": stacking.LINES_UNDER_POINTS} | keywords
    # On a set of contours, `color` would fill them too.
    colour = keywords.pop("color")
    lines = Axes.contour(hemisphere.ax, across, up, density, levels, colors=[colour])
    lines.set(**keywords)


def _draw_points(figure: HemisphereFigure, hemisphere: HemispherePanel, layer: Layer) -> None:
    """Draw a layer's directions, in smaller symbols than usual."""
    points = figure.facets.points[figure.facets.is_in(layer.sample)]
    area = min(style.symbol_area(len(points)) / 3, _MAX_POINT_AREA)
    colour = layer.colour_or(style.foreground())
    cloud = hemisphere.points(points, colour, len(points), marker=layer.marker, s=area)
    figure.add_layer_entry(hemisphere.ax, layer, cloud)
