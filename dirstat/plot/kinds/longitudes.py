"""Histograms of the longitudes about the centre."""

from typing import Any, Unpack

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ...core.geometry import log_map
from ...engine.arguments import check_count
from ...engine.layout import Dims
from ...engine.selection import Selection
from .. import style
from ..chart import ChartFigure
from ..facets import Facets
from ..figure import Grid
from ..keywords import AlphaKeywords, ColourKeywords, FitKeywords, PanelKeywords
from ..picture import picture


class _Keywords(PanelKeywords, ColourKeywords, AlphaKeywords, FitKeywords):
    pass


@picture
def longitudes(
    selection: Selection,
    dim: Dims = None,
    *,
    bins: int = 18,
    **shared: Unpack[_Keywords],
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
    check_count(bins, "bins", least=1, usual=18)
    facets = Facets(selection, dim, shared)
    figure = ChartFigure(facets, shared)
    figure.note_partial_histograms()
    fit = facets.view.fit(**facets.fitted).compute()
    axes = facets.by_sample(fit["axes"])
    after = facets.by_point(facets.view.transform(facets.dim, fit=fit))
    edges = np.linspace(-180, 180, bins + 1)
    figure.explain("after", Line2D([], [], color=style.contour_colour(), linewidth=1.1))
    figure.explain("uniform", Line2D([], [], color=style.VERMILION, linewidth=0.9, linestyle="--"))
    for ax, panel in figure.charts("longitude from the major axis (°)", "multiples of uniform"):
        (sample,) = panel.samples
        own, center = facets.numbers == sample, facets.centers[sample]
        basis = np.stack([axes[sample, 0], np.cross(center, axes[sample, 0])])
        looks: list[Any] = [
            {"fill": True, **figure.bar_look(panel.layers[0], unnamed="before the transform")},
            {"color": style.contour_colour(), "linewidth": 1.1},
        ]
        for points, look in zip((facets.points, after), looks, strict=True):
            major, minor = basis @ log_map(center, points[own], facets.marks.axial).T
            placed = np.hypot(major, minor) > 1e-12
            if placed.any():
                longitudes = np.degrees(np.arctan2(minor, major))[placed]
                heights = np.histogram(longitudes, edges, weights=facets.weights[own][placed])[0]
                ax.stairs(heights / heights.mean(), edges, **look)
        ax.axhline(1, color=style.VERMILION, linewidth=0.9, linestyle="--")
        ax.set(xlim=(-180, 180), xticks=np.arange(-180, 181, 90))
    return figure.finish()
