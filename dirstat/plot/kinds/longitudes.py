"""`plot.longitudes`: histograms of the bearings about the centre, which check an ellipse's fit."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MultipleLocator

from ...core.geometry import Array, log_map
from ...engine.arguments.checks import check_count
from ...engine.layout import Dims
from ...engine.selection import Selection
from .. import style
from ..charts.chart import ChartFigure
from ..charts.shading import draw_histogram
from ..facets import Facets
from ..figure import Grid
from ..layout.ticks import ThinnedLocator
from ..method import plot_method
from ..options import COLOURS, FIT, PANELS, Options

# A direction within this many radians of the centre lies on it, and has no longitude.
_MIN_ANGLE = 1e-12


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
    >>> dirstat.datasets.fibre_specimens().sph.robust().plot.longitudes(col="specimen")
    <Grid of 2 × 2 panels>
    """
    options = Options(**keywords)
    edges = np.linspace(-180, 180, check_count(bins, "bins", least=1, usual=18) + 1)
    facets = Facets(selection, dim, options)
    figure = ChartFigure(facets, options)
    figure.note_partial_histograms()
    fit = facets.statistics.fit(**facets.fit_keywords).compute()
    major_axes = facets.by_sample(fit["axes"])[:, 0]
    transformed = facets.by_point(facets.statistics.transform(facets.dim, fit=fit))
    for ax, panel in figure.charts(
        ["longitude from the major axis (°)", "longitude (°)"], "multiples of uniform"
    ):
        (layer,) = panel.layers
        major_axis = major_axes[layer.sample]
        before = _relative_frequencies(facets, facets.points, layer.sample, major_axis, edges)
        after = _relative_frequencies(facets, transformed, layer.sample, major_axis, edges)
        if before is not None:
            outline = draw_histogram(figure, ax, panel, layer, before, edges)
            figure.add_layer_entry(ax, layer, outline, "before the transform")
        if after is not None:
            outline = ax.stairs(after, edges, color=style.contour_colour(), linewidth=1.1, zorder=2)
            figure.add_legend_entry(ax, "after", outline)
        uniform = ax.axhline(1, color=style.VERMILION, linewidth=0.8, linestyle="--")
        figure.add_legend_entry(ax, "uniform", uniform)
        ax.set_xlim(-180, 180)
        ax.xaxis.set_major_locator(ThinnedLocator(MultipleLocator(90)))
    return figure.finish(
        "the longitudes of {data} about their median, before and after the transform that turns "
        "elliptical contours into circles"
    )


def _relative_frequencies(
    facets: Facets, points: Array, sample: int, major_axis: Array, edges: Array
) -> Array | None:
    """Return one sample's histogram of longitudes in multiples of uniform, or None if it has none.

    `points` is point × 3, for all samples. The longitudes are measured from the unit tangent
    `major_axis` at the sample's centre, and the `edges` are in degrees.
    """
    rows = facets.sample_of_point == sample
    center = facets.centers[sample]
    tangents = log_map(center, points[rows], facets.marks.axial)
    along_major = tangents @ major_axis
    along_minor = tangents @ np.cross(center, major_axis)
    has_longitude = np.hypot(along_major, along_minor) > _MIN_ANGLE
    if not has_longitude.any():
        return None
    degrees = np.degrees(np.arctan2(along_minor, along_major))[has_longitude]
    weight_in_bins, _ = np.histogram(degrees, edges, weights=facets.weights[rows][has_longitude])
    return weight_in_bins / weight_in_bins.mean()
