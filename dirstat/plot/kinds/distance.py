"""`plot.distance`: the matrix of distances between samples, with alike ones side by side."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable

from ...core.distance import alike_together
from ...core.geometry import Array
from ...engine.layout import Dims
from ...engine.selection import Selection
from ...stats.view import Statistics
from .. import style
from ..charts.chart import ChartFigure
from ..colours import colour_scale
from ..facets import Facets
from ..figure import Grid
from ..groups import Groups
from ..layout.ticks import ROW_HEIGHT, GroupNames
from ..method import plot_method
from ..options import COLOUR_BAR, Options

# What the names and the colour bar take of the figure's side, in inches.
_MARGIN = 1.3


@plot_method(*COLOUR_BAR)
def distance(
    selection: Selection,
    dim: Dims = None,
    *,
    along: Hashable | None = None,
    **keywords: Any,
) -> Axes | Grid:
    """Draw the energy distance between every two samples, ordered so that alike ones are together.

    A family of alike samples shows as a dark square on the diagonal, and an odd one as a light row
    and column. The figure grows with the number of samples, up to the width of a page.

    Parameters
    ----------
    along : str, optional
        The label whose samples are measured against one another. It is needed if the view has
        several labels, and the others then get a panel each.

    Examples
    --------
    >>> ax = dirstat.datasets.fibre_specimens().sph.groupby("specimen").plot.distance()
    >>> ax.images[0].get_array().shape
    (4, 4)
    """
    options = Options(**keywords)
    matrices = Statistics(*selection).distance(dim, along=along)
    *panel_dims, along, along_other = matrices.dims
    facets = Facets(selection, selection.dim_across(dim, along), options, max_points=1, kind=None)
    groups = Groups(facets, [along], options)
    shown = groups.shown if along in (options.select or {}) else sorted(groups.shown)
    # `groups` numbers the labels in their natural order, which need not be that of the matrices.
    ranks = [groups.number({along: index}) for index in range(matrices.sizes[along])]
    indices = np.argsort(ranks)[shown]
    matrices = matrices.isel({along: indices, along_other: indices})
    names = [groups.name_parts({along: index}, short=True)[0] for index in indices]

    # As a hue, the label puts all of its samples in one panel.
    figure = ChartFigure(facets, replace(options, hue=along, color="black"), aspect=1)
    figure.drawn_parts.add("color")
    # A template or a dict renames the rows. Plain text is for a legend, and there is none.
    if not isinstance(options.label, str) or "{" in options.label:
        figure.drawn_parts.add("label")
    if figure.owns_figure and options.figsize is None and len(figure.panels) == 1:
        side = np.clip(_MARGIN + ROW_HEIGHT * len(names), style.COLUMN_WIDTH, style.PAGE_WIDTH)
        figure.fig.set_size_inches(side, side)
    colours = colour_scale(options, 0, float(matrices.fillna(0).max()) or 1)
    for panel in figure.panels:
        position = facets.position(panel.samples[0])
        matrix = matrices.isel({name: position[name] for name in panel_dims}).values
        order = alike_together(matrix)
        if len(figure.panels) > 1:
            # Each panel leaves out the samples that belong to the others.
            order = order[~np.isnan(np.diag(matrix)[order])]
        ax = figure.open_panel(panel, facets)
        if len(order):
            _draw_matrix(ax, matrix[np.ix_(order, order)], [names[row] for row in order], colours)
    figure.set_colour_bar(colours, "energy distance")
    figure.add_caption("They are ordered by average linkage, so that alike groups stand together.")
    return figure.finish("the energy distances between {data}")


def _draw_matrix(ax: Axes, matrix: Array, names: list[str], colours: ScalarMappable) -> None:
    """Draw sample × sample distances as an image, with the samples' names along both axes."""
    # The estimate is unbiased, so for alike samples it can fall below 0.
    image = ax.imshow(matrix.clip(0), cmap=colours.cmap, interpolation="none")
    image.set_norm(colours.norm)
    ax.tick_params(labelsize=style.font("tick"), length=0)
    ax.spines[:].set_linewidth(0.6)
    GroupNames(ax.xaxis, [names])
    GroupNames(ax.yaxis, [names])
