"""Directions coloured by their depth."""

from typing import Any

from matplotlib.axes import Axes

from ...core.regions.kinds import Kind
from ...engine.layout import Dims
from ...engine.selection import Selection
from .. import style
from ..colours import depth_scale
from ..facets import Facets
from ..figure import Grid
from ..hemisphere.figure import HemisphereFigure
from ..method import plot_method
from ..options import COLOUR_BAR, FIT, HEMISPHERE, PANELS, POINTS, Options


@plot_method(*PANELS, *POINTS, "center_kws", *COLOUR_BAR, "show", *HEMISPHERE, *FIT, "bandwidth")
def depth(
    selection: Selection,
    dim: Dims = None,
    *,
    kind: Kind = "elliptical",
    **keywords: Any,
) -> Axes | Grid:
    """Draw the directions coloured by their depth.

    Depth says how central a direction is. It runs from 0 for the most outlying direction to 0.5 at
    the median.

    Parameters
    ----------
    kind : {"elliptical", "circular", "girdle", "density"}, default "elliptical"
        The shape of the contours that define depth: ellipses about the median, circles about it, or
        bands about a great circle. "density" takes the regions of highest density, which follow any
        shape.

    Examples
    --------
    >>> dirstat.datasets.fibre_specimens().sph.robust().groupby("specimen").plot.depth()
    <Grid of 2 × 2 panels>
    """
    options = Options(**keywords)
    facets = Facets(selection, dim, options, kind=kind)
    figure = HemisphereFigure(facets, options)
    depths = facets.by_point(facets.statistics.depth(kind=kind, **facets.fit_keywords))
    scale = depth_scale(options)
    figure.set_colour_bar(scale, f"{kind} depth")
    for hemisphere, panel in figure.hemispheres():
        (layer,) = panel.layers
        if options.shows("points"):
            is_in_panel = facets.is_in(panel.samples)
            points = facets.points[is_in_panel]
            hemisphere.coloured_points(points, depths[is_in_panel], scale, layer.marker)
        figure.center(hemisphere, layer, style.VERMILION)
    return figure.finish(
        f"{{data}}, coloured by their {kind} depth, which runs from 0 for the most outlying to 0.5 "
        "for the most central"
    )
