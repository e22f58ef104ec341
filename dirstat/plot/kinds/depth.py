"""Directions coloured by their depth."""

from typing import Unpack

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize

from ...core.analysis import Kind
from ...engine.layout import Dims
from ...engine.selection import Selection
from ..facets import Facets
from ..figure import Grid
from ..hemisphere.figure import NetFigure
from ..keywords import FitKeywords, PanelKeywords, ViewKeywords
from ..picture import picture


class _Keywords(PanelKeywords, ViewKeywords, FitKeywords):
    pass


@picture
def depth(
    selection: Selection,
    dim: Dims = None,
    *,
    kind: Kind = "elliptical",
    **shared: Unpack[_Keywords],
) -> Axes | Grid:
    """Draw the directions coloured by their depth.

    Parameters
    ----------
    kind : {"elliptical", "circular", "girdle"}, default "elliptical"
        The kind of depth.

    Examples
    --------
    >>> dirstat.datasets.fibre_specimens().sph.groupby("specimen").plot.depth()
    <Grid of 2 × 2 panels>
    """
    facets = Facets(selection, dim, shared, kind=kind)
    figure = NetFigure(facets, shared)
    depth = facets.by_point(facets.view.depth(kind=kind, **facets.fitted))
    # The palest yellows would be lost on white.
    shades = ListedColormap(colormaps["viridis"](np.linspace(0.93, 0, 256)))
    colours = ScalarMappable(Normalize(0, 0.5), shades)
    figure.colour_bar(colours, f"{kind} depth")
    for panel in figure.panels:
        net, own = figure.net(panel), np.isin(facets.numbers, panel.samples)
        net.coloured_points(facets.points[own], depth[own], colours)
        for sample in panel.samples:
            figure.center(net, sample)
    return figure.finish()
