"""Planes, as the great circles of their poles."""

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ...engine.layout import Dims
from ...engine.selection import Selection
from .. import style
from ..facets import Facets
from ..figure import Grid
from ..hemisphere.figure import HemisphereFigure
from ..method import plot_method
from ..options import COLOURS, HEMISPHERE, PANELS, Options
from ..symbols import given

_MAX_DRAWN = 2000


@plot_method(*PANELS, "hue", *COLOURS, "alpha", "point_kws", "center_kws", "show", *HEMISPHERE)
def planes(selection: Selection, dim: Dims = None, **keywords: Any) -> Axes | Grid:
    """Draw planes as great circles, taking each direction as the pole of a plane.

    With ``show=["points", "center"]``, the median plane of each group is drawn on top as a heavier
    line.

    Examples
    --------
    >>> beds = dirstat.from_angles(strike=[10, 25, 18], dip=[40, 44, 51])
    >>> beds.sph.plot.planes(projection="equal-area", net="equatorial").get_title()
    'n = 3'
    """
    options = Options(**keywords)
    has_center = options.shows("center", by_default=False)
    facets = Facets(selection, dim, options, _MAX_DRAWN, "circular" if has_center else None)
    # The circles cross the whole hemisphere, wherever their poles are.
    usual = "lower" if facets.marks.frame == "ned" else "upper"
    view = usual if options.view is None else options.view
    whole: dict[str, Any] = {"view": view, "zoom": options.zoom or 90}
    figure = HemisphereFigure(
        facets, options if options.projection == "mollweide" else replace(options, **whole)
    )
    for hemisphere, panel in figure.hemispheres():
        n_points = facets.is_in(panel.samples).sum()
        alpha = (
            float(np.clip(5 / np.sqrt(max(n_points, 1)), 0.1, 1))
            if options.alpha is None
            else options.alpha
        )
        for layer in panel.layers:
            colour, center = layer.colour_or(style.POINT_GREY), facets.centers[[layer.sample]]
            look = {"color": colour, "linestyle": [layer.dashes]}
            key: Artist = Line2D([], [], color=colour, linestyle=layer.dashes, linewidth=0.8)
            if options.shows("points"):
                figure.drawn_parts.add("points")
                thin = {"linewidth": 0.5, "alpha": alpha, "zorder": 1.8, "gid": "planes"}
                poles = facets.points[facets.is_in(layer.sample)]
                circles = hemisphere.great_circles(
                    poles, **look | thin | given(options, "point_kws")
                )
                # Faint lines would not show in a legend.
                key = circles if alpha > 0.5 else key
            figure.add_layer_entry(hemisphere.ax, layer, key, "planes")
            if has_center and not np.isnan(center).any():
                figure.drawn_parts.add("centre")
                look |= {"color": layer.colour_or(style.VERMILION), "linewidth": 1.8, "zorder": 3}
                circle = hemisphere.great_circles(
                    center, gid="center", **look | given(options, "center_kws")
                )
                figure.add_legend_entry(hemisphere.ax, "median plane", circle, layer)
                figure.add_caption("A heavy line is the median plane.")
    return figure.finish("planes as great circles, with {data} as their poles")
