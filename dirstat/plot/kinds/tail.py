"""The tail of a sample against that of a von Mises-Fisher law."""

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
from ..facets import Facets
from ..figure import Grid
from ..layout.ticks import ThinnedLocator, write_at_top
from ..method import plot_method
from ..options import COLOURS, PANELS, Options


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
    facets = Facets(selection, dim, options)
    figure = ChartFigure(facets, options)
    figure.note_partial_histograms()
    kappas = fitted_kappa(facets) if kappa is None else np.full(facets.n_samples, float(kappa))
    gaps = versine(
        angle_between(facets.points, facets.centers[facets.sample_of_point], facets.marks.axial)
    )
    edges = np.linspace(
        0, np.nanmax(gaps[np.isin(facets.sample_of_point, figure.samples)], initial=1e-15), bins + 1
    )
    along, lowest = np.linspace(0, edges[-1], 200), np.inf
    for ax, panel in figure.charts("1 − cos θ", "density"):
        (sample,) = panel.samples
        own = facets.sample_of_point == sample
        if not facets.weights[own].sum() > 0:
            continue
        heights = np.histogram(gaps[own], edges, weights=facets.weights[own], density=True)[0]
        figure.histogram(ax, panel, panel.layers[0], heights, edges, "data")
        lowest = min(lowest, heights[heights > 0].min(initial=np.inf))
        if np.isfinite(rate := kappas[sample]):
            (curve,) = ax.plot(along, rate * np.exp(-rate * along), color=style.VERMILION, lw=1.1)
            figure.add_legend_entry(ax, "exponential density", curve)
            write_at_top(ax, [f"κ = {rate:.3g}"], "right")
        ax.set_xlim(0, edges[-1])
    if log and np.isfinite(lowest):
        top = max(ax.dataLim.y1 for ax in figure.axs.flat if ax is not None)
        for ax in filter(None, figure.axs.flat):
            ax.set(yscale="log", ylim=(lowest / 3, 2 * top))
            ax.yaxis.set_major_locator(ThinnedLocator(LogLocator()))
            ax.yaxis.set_minor_formatter(NullFormatter())
    figure.add_caption(
        "The curve is the density κ exp(−κ (1 − cos θ)) of a von Mises-Fisher distribution."
    )
    return figure.finish(f"the tail of {{data}}, where θ is the angle to the {facets.center_name}")
