"""How tight the directions are as their beds are untilted."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ...core.geometry import Seed
from ...core.hypotheses.fold import FRACTIONS, USUAL_RANGE
from ...engine.arguments.per_direction import PerDirection
from ...engine.layout import Dims
from ...engine.selection import Selection
from ...stats.method import warn_if_altered
from ...stats.one_sample.fold import fold_test_with_curves
from .. import style
from ..charts.chart import ChartFigure
from ..facets import Facets
from ..figure import Grid
from ..layout.ticks import write_at_top
from ..method import plot_method
from ..options import COLOURS, PANELS, Options

_PER_CENT = ("fraction", "fraction_low", "fraction_high")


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
    found = fold_test_with_curves(
        facets.selection, dip_direction, dip, facets.dim, level, degrees, n_resamples, rng
    )
    # Directions with no bedding take no part.
    facets.counts = facets.by_sample(found["count"])
    figure = ChartFigure(facets, options, overlay=True)
    curves, tops = facets.by_sample(found["curve"]), facets.by_sample(found["eigenvalue"])
    marks = 100 * np.column_stack([facets.by_sample(found[name]) for name in _PER_CENT])
    along = 100 * FRACTIONS
    reached = np.nan_to_num(marks[figure.samples]).clip(along[0], along[-1])
    left = max(min(100 * USUAL_RANGE[0], reached.min() - 10), along[0])
    right = min(max(100 * USUAL_RANGE[1], reached.max() + 10), along[-1])
    shown = np.abs(along - along.clip(left, right)) < along[1] - along[0]
    for ax, panel in figure.charts("untilting (%)", "largest eigenvalue"):
        for end in (0, 100):
            ax.axvline(end, **style.guide())
        for layer in panel.layers:
            at, colour = layer.sample, layer.colour
            best, low, high = marks[at]
            look: dict[str, Any] = {"color": colour, "linestyle": layer.dashes, "linewidth": 1.1}
            (curve,) = ax.plot(along[shown], curves[at, shown], gid="curve", **look)
            figure.name(ax, layer, curve)
            look = {"color": colour, "marker": layer.marker, "markersize": 4.5, "linestyle": ""}
            (peak,) = ax.plot(best, tops[at], gid="best", **look)
            figure.add_legend_entry(ax, "best fraction", peak, layer)
            if not np.isnan(low):
                ends = np.clip([low, high], left, right)
                look = {"color": colour, "alpha": 0.15, "linewidth": 0, "zorder": 0}
                span = ax.axvspan(*ends, gid="interval", **look)
                figure.add_legend_entry(ax, f"{100 * level:g}% interval", span, layer)
            if len(panel.layers) == 1 and np.isfinite(best):
                forms = [_in_words(best, low, high), _in_words(best, np.nan, np.nan)]
                write_at_top(ax, forms, "left" if best < (left + right) / 2 else "right")
        ax.set_xlim(left, right)
        ax.set_ymargin(0.18)
    figure.add_caption(
        f"A symbol marks the tightest clustering, and the band is its {100 * level:g}% interval "
        f"from {n_resamples:,} bootstrap resamples."
    )
    return figure.finish(
        "the largest eigenvalue of the orientation tensor of {data}, as their beds are untilted"
    )


def _in_words(*per_cent: float) -> str:
    best, low, high = (
        f"{np.round(each) + 0:.0f}%".replace("-", "−").replace("inf%", "∞") for each in per_cent
    )
    return best if np.isnan(per_cent[1]) else f"{best} ({low} to {high})"
