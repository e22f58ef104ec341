"""Histograms of the longitudes about the centre."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MultipleLocator

from ...core.geometry import log_map
from ...engine.arguments.checks import check_count
from ...engine.layout import Dims
from ...engine.selection import Selection
from .. import style
from ..charts.chart import ChartFigure
from ..facets import Facets
from ..figure import Grid
from ..layout.ticks import ThinnedLocator
from ..method import plot_method
from ..options import COLOURS, FIT, PANELS, Options


@plot_method(*PANELS, *COLOURS, "alpha", *FIT)
def longitudes(
    selection: Selection,
    dim: Dims = None,
    *,
    bins: int = 18,
    **keywords: Any,
) -> Axes | Grid:
    """Draw histograms of the longitudes about the median, before and after the transform.

    A direction's longitude is its bearing as seen from the median, measured from the major axis.
    The transform turns elliptical contours into circles. If the ellipse suits the data, the
    histogram after the transform is therefore flat.

    Parameters
    ----------
    bins : int, default 18
        The number of bars.

    Examples
    --------
    >>> dirstat.datasets.fibre_specimens().sph.plot.longitudes(col="specimen")
    <Grid of 2 × 2 panels>
    """
    options = Options(**keywords)
    check_count(bins, "bins", least=1, usual=18)
    facets = Facets(selection, dim, options)
    figure = ChartFigure(facets, options)
    figure.note_partial_histograms()
    fit = facets.statistics.fit(**facets.fit_keywords).compute()
    axes = facets.by_sample(fit["axes"])
    after = facets.by_point(facets.statistics.transform(facets.dim, fit=fit))
    edges = np.linspace(-180, 180, bins + 1)
    for ax, panel in figure.charts("longitude from the major axis (°)", "multiples of uniform"):
        (sample,) = panel.samples
        own, center = facets.sample_of_point == sample, facets.centers[sample]
        basis = np.stack([axes[sample, 0], np.cross(center, axes[sample, 0])])
        for points in (facets.points, after):
            major, minor = basis @ log_map(center, points[own], facets.marks.axial).T
            placed = np.hypot(major, minor) > 1e-12
            if not placed.any():
                continue
            longitudes = np.degrees(np.arctan2(minor, major))[placed]
            heights = np.histogram(longitudes, edges, weights=facets.weights[own][placed])[0]
            heights = heights / heights.mean()
            if points is after:
                steps = ax.stairs(heights, edges, color=style.contour_colour(), linewidth=1.1)
                figure.add_legend_entry(ax, "after", steps)
            else:
                figure.histogram(ax, panel, panel.layers[0], heights, edges, "before the transform")
        level = ax.axhline(1, color=style.VERMILION, linewidth=0.8, linestyle="--")
        figure.add_legend_entry(ax, "uniform", level)
        ax.set_xlim(-180, 180)
        ax.xaxis.set_major_locator(ThinnedLocator(MultipleLocator(90)))
    return figure.finish(
        "the longitudes of {data} about their median, before and after the transform that turns "
        "elliptical contours into circles"
    )
