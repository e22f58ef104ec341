"""Planes, as the great circles of their poles."""

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ...engine.layout import Dims
from ...engine.selection import Selection
from .. import stacking, style
from ..facets import Facets
from ..figure import Grid
from ..hemisphere.figure import HemisphereFigure
from ..hemisphere.panel import HemispherePanel
from ..layers import Layer
from ..method import plot_method
from ..options import COLOURS, HEMISPHERE, PANELS, Options
from ..symbols import user_keywords

# More great circles than this would only blacken the disc, so a random part of them is drawn.
_MAX_DRAWN = 2000
# Lines that are no more opaque than this would not show in a legend.
_FAINT_ALPHA = 0.5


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
    figure = HemisphereFigure(facets, _with_whole_hemisphere(options, facets.marks.frame))
    for hemisphere, panel in figure.hemispheres():
        alpha = options.alpha
        if alpha is None:
            alpha = _default_alpha(int(facets.is_in(panel.samples).sum()))
        for layer in panel.layers:
            _draw_planes(figure, hemisphere, layer, alpha)
            if has_center:
                _draw_median_plane(figure, hemisphere, layer)
    return figure.finish("planes as great circles, with {data} as their poles")


def _with_whole_hemisphere(options: Options, frame: str) -> Options:
    """Return the options with the frame's usual view and no inset, unless the user chose others.

    The great circles cross the whole hemisphere, so the view must not follow their poles.
    """
    if options.projection == "mollweide":
        return options
    usual_view = "lower" if frame == "ned" else "upper"
    view = usual_view if options.view is None else options.view
    return replace(options, view=view, zoom=options.zoom or 90)


def _default_alpha(n_planes: int) -> float:
    """Return an opacity at which so many great circles still show where they are dense."""
    return float(np.clip(5 / np.sqrt(max(n_planes, 1)), 0.1, 1))


def _draw_planes(
    figure: HemisphereFigure, hemisphere: HemispherePanel, layer: Layer, alpha: float
) -> None:
    """Draw a layer's planes if they are to be shown, and give the layer its legend entry."""
    colour = layer.colour_or(style.POINT_GREY)
    key: Artist = Line2D([], [], color=colour, linestyle=layer.dashes, linewidth=0.8)
    if figure.options.shows("points"):
        figure.drawn_parts.add("points")
        keywords = {
            "color": colour,
            "linestyle": [layer.dashes],
            "linewidth": 0.5,
            "alpha": alpha,
            "zorder": stacking.POINTS,
            "gid": "planes",
        }
        keywords |= user_keywords(figure.options, "point_kws")
        poles = figure.facets.points[figure.facets.is_in(layer.sample)]
        circles = hemisphere.great_circles(poles, **keywords)
        if alpha > _FAINT_ALPHA:
            key = circles
    figure.add_layer_entry(hemisphere.ax, layer, key, "planes")


def _draw_median_plane(figure: HemisphereFigure, hemisphere: HemispherePanel, layer: Layer) -> None:
    """Draw the plane whose pole is the median of a layer's poles, if it has one."""
    pole = figure.facets.centers[layer.sample]
    if np.isnan(pole).any():
        return
    figure.drawn_parts.add("centre")
    keywords = {
        "color": layer.colour_or(style.VERMILION),
        "linestyle": [layer.dashes],
        "linewidth": 1.8,
        "zorder": stacking.CONTOURS,
        "gid": "center",
    }
    keywords |= user_keywords(figure.options, "center_kws")
    circle = hemisphere.great_circles(pole[None], **keywords)
    figure.add_legend_entry(hemisphere.ax, "median plane", circle, layer)
    figure.add_caption("A heavy line is the median plane.")
