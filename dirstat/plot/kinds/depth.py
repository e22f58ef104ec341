"""Directions coloured by their depth."""

from typing import Unpack

from matplotlib.axes import Axes

from ...core.regions.kinds import Kind
from ...engine.layout import Dims
from ...engine.selection import Selection
from .. import style
from ..facets import Facets
from ..figure import Grid
from ..hemisphere.figure import NetFigure
from ..keywords import (
    CenterStyleKeywords,
    CloudKeywords,
    PanelKeywords,
    RegionKeywords,
    ScaleKeywords,
    ShowKeywords,
    ViewKeywords,
)
from ..look import depth_scale, shows
from ..picture import picture


class _Keywords(
    PanelKeywords,
    CloudKeywords,
    CenterStyleKeywords,
    ScaleKeywords,
    ShowKeywords,
    ViewKeywords,
    RegionKeywords,
):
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

    Depth says how central a direction is. It runs from 0 for the most outlying direction to 0.5 at
    the median.

    Parameters
    ----------
    kind : {"elliptical", "circular", "girdle", "density"}, default "elliptical"
        The shape of the contours that define depth: ellipses about the median, circles about it, or
        bands about a great circle.
        "density" takes the regions of highest density, which follow any shape.

    Examples
    --------
    >>> dirstat.datasets.fibre_specimens().sph.groupby("specimen").plot.depth()
    <Grid of 2 × 2 panels>
    """
    facets = Facets(selection, dim, shared, kind=kind)
    figure = NetFigure(facets, shared)
    depth = facets.by_point(facets.view.depth(kind=kind, **facets.fitted))
    colours = depth_scale(shared)
    figure.colour_bar(colours, f"{kind} depth")
    for net, panel in figure.nets():
        (layer,), own = panel.layers, facets.of(panel.samples)
        if shows(shared, "points"):
            net.coloured_points(facets.points[own], depth[own], colours, layer.marker)
        figure.center(net, layer, style.VERMILION)
    return figure.finish(
        f"{{data}}, coloured by their {kind} depth, which runs from 0 for the most outlying to 0.5 "
        "for the most central"
    )
