"""Planes, as the great circles of their poles."""

from typing import Unpack

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ...engine.layout import Dims
from ...engine.selection import Selection
from .. import style
from ..facets import Facets
from ..figure import Grid
from ..hemisphere.figure import NetFigure
from ..keywords import (
    AlphaKeywords,
    CenterStyleKeywords,
    ColourKeywords,
    HueKeywords,
    PointStyleKeywords,
    ShowKeywords,
    ViewKeywords,
)
from ..look import shows
from ..picture import picture
from ..symbols import given

_MAX_DRAWN = 2000


class _Keywords(
    HueKeywords,
    ColourKeywords,
    AlphaKeywords,
    PointStyleKeywords,
    CenterStyleKeywords,
    ShowKeywords,
    ViewKeywords,
):
    pass


@picture
def planes(selection: Selection, dim: Dims = None, **shared: Unpack[_Keywords]) -> Axes | Grid:
    """Draw planes as great circles, taking each direction as the pole of a plane.

    With ``show=["points", "center"]``, the median plane of each group is drawn on top as a heavier
    line.

    Examples
    --------
    >>> beds = dirstat.from_angles(strike=[10, 25, 18], dip=[40, 44, 51])
    >>> beds.sph.plot.planes(projection="equal-area", net="equatorial").get_title()
    'n = 3'
    """
    has_center = shows(shared, "center", by_default=False)
    facets = Facets(selection, dim, shared, _MAX_DRAWN, "circular" if has_center else None)
    # The circles cross the whole hemisphere, wherever their poles are.
    usual = "lower" if facets.marks.frame == "ned" else "upper"
    view = usual if shared["view"] is None else shared["view"]
    whole = {"view": view, "zoom": shared["zoom"] or 90}
    figure = NetFigure(
        facets, shared if shared["projection"] == "mollweide" else {**shared, **whole}
    )
    for net, panel in figure.nets():
        crowd = facets.of(panel.samples).sum()
        alpha = (
            float(np.clip(5 / np.sqrt(max(crowd, 1)), 0.1, 1))
            if shared["alpha"] is None
            else shared["alpha"]
        )
        for layer in panel.layers:
            colour, center = layer.colour_or(style.POINT_GREY), facets.centers[[layer.sample]]
            look = {"color": colour, "linestyle": [layer.dashes]}
            key: Artist = Line2D([], [], color=colour, linestyle=layer.dashes, linewidth=0.8)
            if shows(shared, "points"):
                figure.has.add("points")
                thin = {"linewidth": 0.5, "alpha": alpha, "zorder": 1.8, "gid": "planes"}
                poles = facets.points[facets.of(layer.sample)]
                circles = net.great_circles(poles, **look | thin | given(shared, "point_kws"))
                # Faint lines would not show in a legend.
                key = circles if alpha > 0.5 else key
            figure.explain_layer(net.ax, layer, key, facets.counts[layer.sample], "planes")
            if has_center and not np.isnan(center).any():
                figure.has.add("centre")
                look |= {"color": layer.colour_or(style.VERMILION), "linewidth": 1.8, "zorder": 3}
                circle = net.great_circles(
                    center, gid="center", **look | given(shared, "center_kws")
                )
                figure.explain(net.ax, "median plane", circle, layer)
                figure.say("A heavy line is the median plane.")
    return figure.finish("planes as great circles, with {data} as their poles")
