"""`plot.fold_test`: how tightly the directions cluster as their beds are untilted."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from ...core.geometry import Array, Seed
from ...core.hypotheses.fold import FRACTIONS, USUAL_RANGE
from ...directions.components import COMPONENT
from ...engine.arguments.per_direction import PerDirection
from ...engine.layout import Dims
from ...engine.selection import Selection
from ...stats.method import warn_if_altered
from ...stats.one_sample.fold import fold_test_with_curves
from ...stats.view import Statistics
from .. import style
from ..charts.chart import ChartFigure
from ..charts.shading import band_edge_style, band_style
from ..facets import Facets
from ..figure import Grid
from ..layers import Layer
from ..layout.ticks import write_at_top
from ..method import plot_method
from ..options import COLOURS, PANELS, Options

# The per cent of untilting at each vertex of a curve.
_PERCENTAGES = 100 * FRACTIONS
# The x axis goes this many per cent beyond the intervals.
_X_MARGIN = 10
# The margin of the y axis, which leaves room for the result above the curve.
_Y_MARGIN = 0.18
# The strength of an interval's shading, from 0 for the background to 1 for its full colour.
_INTERVAL_STRENGTH = 0.15


class _Untilting(NamedTuple):
    """One sample's result.

    Attributes
    ----------
    best, low, high : float
        The per cent of untilting with the tightest cluster, and its limits, which may be infinite.
    peak : float
        The largest eigenvalue at `best`.
    curve : array
        The largest eigenvalue at each of `_PERCENTAGES`.
    """

    best: float
    low: float
    high: float
    peak: float
    curve: Array


@plot_method(*PANELS, "hue", *COLOURS)
def fold_test(
    selection: Selection,
    dip_direction: PerDirection,
    dip: PerDirection,
    dim: Dims = None,
    *,
    level: float = 0.95,
    degrees: bool = True,
    n_resamples: int = 999,
    rng: Seed = 0,
    **keywords: Any,
) -> Axes | Grid:
    """Draw the largest eigenvalue against untilting, with the best fraction and its interval.

    Parameters
    ----------
    dip_direction, dip : str, array_like or DataArray
        The bedding, or the coordinates that hold it, as in `untilt`.
    level : float, default 0.95
        The confidence level of the interval.
    degrees : bool, default True
        False for bedding in radians.
    n_resamples : int, default 999
        How many times the sites are resampled.
    rng : int or Generator, default 0
        The seed. The interval is that of `fold_test` with the same one.

    Examples
    --------
    >>> beds = np.tile([90, 270], 15), np.linspace(20, 60, 30)
    >>> folded = dirstat.VonMisesFisher([1, 0, 1], 50).sample(30, rng=0).assign_coords(frame="ned")
    >>> folded.sph.plot.fold_test(*beds).get_xlabel()
    'untilting (%)'
    """
    options = Options(**keywords)
    facets = Facets(selection, dim, options, kind=None)
    warn_if_altered(selection.data, "fold_test")
    test = fold_test_with_curves(
        facets.selection, dip_direction, dip, facets.dim, level, degrees, n_resamples, rng
    )
    columns = (
        100 * test["fraction"],
        100 * test["fraction_low"],
        100 * test["fraction_high"],
        test["eigenvalue"],
        test["curve"],
    )
    results = [_Untilting(*row) for row in zip(*map(facets.by_sample, columns), strict=True)]
    if (facets.by_sample(test["count"]) < facets.counts).any():
        # Directions with no bedding took no part, so the titles must not count them.
        tested = _with_known_bedding(facets.selection, dip_direction, dip, degrees)
        facets = Facets(tested, facets.dim, options, kind=None)

    figure = ChartFigure(facets, options, overlay=True)
    left, right = _x_limits([results[sample] for sample in figure.samples])
    for ax, panel in figure.charts("untilting (%)", "largest eigenvalue"):
        # The directions as they were found, and with their beds level.
        ax.axvline(0, **style.guide())
        ax.axvline(100, **style.guide())
        for layer in panel.layers:
            result = results[layer.sample]
            _draw_curve(figure, ax, layer, result, left, right)
            if not np.isnan(result.low):
                limits = np.clip([result.low, result.high], left, right)
                _draw_interval(figure, ax, layer, limits, level)
            if len(panel.layers) == 1 and np.isfinite(result.best):
                _write_result(ax, result, "left" if result.best < (left + right) / 2 else "right")
        ax.set_xlim(left, right)
        ax.set_ymargin(_Y_MARGIN)
    figure.add_caption(
        f"A symbol marks the tightest clustering, and the band is its {100 * level:g}% interval "
        f"from {n_resamples:,} bootstrap resamples."
    )
    return figure.finish(
        "the largest eigenvalue of the orientation tensor of {data}, as their beds are untilted"
    )


def _with_known_bedding(
    selection: Selection, dip_direction: PerDirection, dip: PerDirection, degrees: bool
) -> Selection:
    """Return the selection with each direction that cannot be untilted made missing."""
    data = selection.data
    untilted = Statistics(*selection).untilt(dip_direction, dip, degrees=degrees)
    kept = data.variable.where(untilted.variable.notnull().all(COMPONENT)).transpose(*data.dims)
    return selection._replace(data=data.copy(data=kept.data))


def _x_limits(results: list[_Untilting]) -> tuple[float, float]:
    """Return the usual range in per cent, widened to hold the intervals as far as the curves go."""
    marked = np.nan_to_num([(result.best, result.low, result.high) for result in results])
    first, last = _PERCENTAGES[[0, -1]]
    marked = marked.clip(first, last)
    left = min(100 * USUAL_RANGE[0], marked.min() - _X_MARGIN)
    right = max(100 * USUAL_RANGE[1], marked.max() + _X_MARGIN)
    return max(left, first), min(right, last)


def _draw_curve(
    figure: ChartFigure, ax: Axes, layer: Layer, result: _Untilting, left: float, right: float
) -> None:
    """Draw a sample's curve between two percentages, and mark its peak."""
    # The rest of the curve would widen the y axis. One more vertex takes it to each edge.
    step = _PERCENTAGES[1] - _PERCENTAGES[0]
    is_shown = (left - step < _PERCENTAGES) & (right + step > _PERCENTAGES)
    (curve,) = ax.plot(
        _PERCENTAGES[is_shown],
        result.curve[is_shown],
        color=layer.colour,
        linestyle=layer.dashes,
        linewidth=1.1,
        gid="curve",
    )
    figure.add_layer_entry(ax, layer, curve)
    (peak,) = ax.plot(
        result.best,
        result.peak,
        color=layer.colour,
        marker=layer.marker,
        markersize=4.5,
        linestyle="",
        gid="best",
    )
    figure.add_legend_entry(ax, "best fraction", peak, layer)


def _draw_interval(
    figure: ChartFigure, ax: Axes, layer: Layer, limits: Array, level: float
) -> None:
    """Shade the interval between two percentages."""
    low, high = limits
    band = ax.axvspan(low, high, gid="interval", **band_style(layer.colour, _INTERVAL_STRENGTH))
    ax.axvspan(low, high, gid="edge", **band_edge_style(layer.colour))
    figure.add_legend_entry(ax, f"{100 * level:g}% interval", band, layer)


def _write_result(ax: Axes, result: _Untilting, side: str) -> None:
    """Write the best percentage in a top corner, with its interval if there is room."""
    forms = [_spell_percentage(result.best)]
    if not np.isnan(result.low):
        interval = f"{_spell_percentage(result.low)} to {_spell_percentage(result.high)}"
        forms.insert(0, f"{forms[0]} ({interval})")
    write_at_top(ax, forms, side)


def _spell_percentage(percentage: float) -> str:
    """Write a whole percentage, such as "−12%", or "∞"."""
    # Adding 0 turns -0 into 0.
    return f"{np.round(percentage) + 0:.0f}%".replace("-", "−").replace("inf%", "∞")
