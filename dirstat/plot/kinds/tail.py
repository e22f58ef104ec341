"""`plot.tail`: the tail of a sample, against that of a von Mises-Fisher distribution."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter

from ...core.distributions.fisher import versine
from ...core.geometry import angle_between
from ...engine.arguments.checks import check_count
from ...engine.layout import Dims
from ...engine.selection import Selection
from .. import style
from ..charts.chart import ChartFigure
from ..charts.concentration import fitted_kappa
from ..charts.shading import draw_histogram
from ..facets import Facets
from ..figure import Grid
from ..layout.ticks import ThinnedLocator, write_at_top
from ..method import plot_method
from ..options import COLOURS, PANELS, Options

# The x axis is at least this long, so that identical directions still have a scale.
_MIN_RANGE = 1e-15
# The number of vertices of a curve that looks smooth.
_CURVE_VERTICES = 200


@plot_method(*PANELS, *COLOURS, "alpha", "center")
def tail(
    selection: Selection,
    dim: Dims = None,
    *,
    kappa: float | None = None,
    bins: int = 30,
    log: bool = False,
    **keywords: Any,
) -> Axes | Grid:
    """Draw a histogram of 1 - cos θ, where θ is the angle to the median.

    For a concentrated von Mises-Fisher distribution the histogram follows the density κ exp(-κ (1 -
    cos θ)), which is drawn as a curve. Outliers show as bars above the curve on the right.

    Parameters
    ----------
    kappa : float, optional
        The concentration κ of the curve. The default is each group's maximum-likelihood estimate
        about its median.
    bins : int, default 30
        The number of bars.
    log : bool, default False
        Whether the density axis is logarithmic, which makes the curve a straight line.

    Examples
    --------
    >>> dirstat.datasets.fibre_specimens().sph.plot.tail(col="specimen", log=True)
    <Grid of 2 × 2 panels>
    """
    options = Options(**keywords)
    if kappa is not None and (np.ndim(kappa) or not 0 < kappa < np.inf):
        raise ValueError(f"kappa must be one number above 0, not {kappa!r}. Try kappa=7.")
    check_count(bins, "bins", least=1, usual=30)
    facets = Facets(selection, dim, options, kind="circular")
    figure = ChartFigure(facets, options)
    figure.note_partial_histograms()
    kappas = fitted_kappa(facets) if kappa is None else np.full(facets.n_samples, float(kappa))
    center_of_point = facets.centers[facets.sample_of_point]
    # The versine of θ is 1 - cos θ.
    versines = versine(angle_between(facets.points, center_of_point, facets.marks.axial))
    largest = np.nanmax(versines[facets.is_in(figure.samples)], initial=_MIN_RANGE)
    edges = np.linspace(0, largest, bins + 1)

    lowest_bar = np.inf
    for ax, panel in figure.charts("1 − cos θ", "density"):
        (layer,) = panel.layers
        rows = facets.sample_of_point == layer.sample
        weights = facets.weights[rows]
        if not weights.sum() > 0:
            continue
        heights, _ = np.histogram(versines[rows], edges, weights=weights, density=True)
        outline = draw_histogram(figure, ax, panel, layer, heights, edges)
        figure.add_layer_entry(ax, layer, outline, "data")
        lowest_bar = heights[heights > 0].min(initial=lowest_bar)
        if np.isfinite(kappas[layer.sample]):
            _draw_exponential(figure, ax, kappas[layer.sample], largest)
        ax.set_xlim(0, largest)
    if log and np.isfinite(lowest_bar):
        _use_log_scale(figure.opened_axes, lowest_bar)
    figure.add_caption(
        "The curve is the density κ exp(−κ (1 − cos θ)) of a von Mises-Fisher distribution."
    )
    return figure.finish(f"the tail of {{data}}, where θ is the angle to the {facets.center_name}")


def _draw_exponential(figure: ChartFigure, ax: Axes, kappa: float, largest: float) -> None:
    """Draw the density κ exp(-κ x) from x = 0 to `largest`, and write its κ in the corner."""
    x = np.linspace(0, largest, _CURVE_VERTICES)
    (curve,) = ax.plot(x, kappa * np.exp(-kappa * x), color=style.VERMILION, linewidth=1.1)
    figure.add_legend_entry(ax, "exponential density", curve)
    write_at_top(ax, [f"κ = {kappa:.3g}"], "right")


def _use_log_scale(axs: list[Axes], lowest_bar: float) -> None:
    """Give all panels one logarithmic y axis, which ends just under the lowest bar.

    The curve falls much further, and would otherwise squeeze the bars into the top.
    """
    highest = max(ax.dataLim.y1 for ax in axs)
    for ax in axs:
        ax.set(yscale="log", ylim=(lowest_bar / 3, 2 * highest))
        ax.yaxis.set_major_locator(ThinnedLocator(LogLocator()))
        ax.yaxis.set_minor_formatter(NullFormatter())
