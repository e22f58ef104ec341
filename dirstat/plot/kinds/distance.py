"""The distances between samples, with alike ones side by side."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ...core.distance import alike_together
from ...engine.layout import Dims
from ...engine.selection import Selection
from ...stats.view import Statistics
from .. import style
from ..charts.chart import ChartFigure
from ..colours import colour_scale
from ..facets import Facets
from ..figure import Grid
from ..layout.ticks import ROW_HEIGHT, GroupNames
from ..method import plot_method
from ..options import COLOUR_BAR, Options
from ..panels import Groups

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
    along, other = matrices.dims[-2:]
    dim = selection.dim_across(dim, along)
    every = Facets(selection, dim, options, max_points=1, kind=None)
    groups = Groups(every, [along], options)
    shown = sorted(groups.shown) if along not in (options.select or {}) else groups.shown
    rows = np.argsort([groups.place({along: at}) for at in range(matrices.sizes[along])])[shown]
    matrices = matrices.isel({along: rows, other: rows})
    # As a hue, the label puts all of its samples in one panel.
    figure = ChartFigure(every, replace(options, hue=along, color="black"), aspect=1)
    figure.drawn_parts.add("color")
    if figure.owns_figure and options.figsize is None and len(figure.panels) == 1:
        side = np.clip(_MARGIN + ROW_HEIGHT * len(rows), style.COLUMN_WIDTH, style.PAGE_WIDTH)
        figure.fig.set_size_inches(side, side)
    colours = colour_scale(options, 0, float(matrices.fillna(0).max()) or 1)
    for panel in figure.panels:
        position = every.position(panel.samples[0])
        matrix = matrices.isel({name: position[name] for name in matrices.dims[:-2]}).values
        order = alike_together(matrix)
        if len(figure.panels) > 1:
            order = order[~np.isnan(np.diag(matrix)[order])]
        ax = figure.open_panel(panel, every)
        if not len(order):
            continue
        ordered = matrix[np.ix_(order, order)].clip(0)
        ax.imshow(ordered, cmap=colours.cmap, interpolation="none").set_norm(colours.norm)
        ax.tick_params(labelsize=style.font("tick"), length=0)
        ax.spines[:].set_linewidth(0.6)
        names = [groups.words({along: at}, short=True)[0] for at in rows[order]]
        for axis in (ax.xaxis, ax.yaxis):
            GroupNames(axis, [names])
    if not isinstance(options.label, str) or "{" in options.label:
        figure.drawn_parts.add("label")
    figure.colour_bar(colours, "energy distance")
    figure.add_caption("They are ordered by average linkage, so that alike groups stand together.")
    return figure.finish("the energy distances between {data}")
