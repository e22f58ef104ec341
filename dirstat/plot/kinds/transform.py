"""The paper's transform, step by step."""

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ...core.geometry import Array, log_map, normalise
from ...directions.components import COMPONENT
from ...directions.constructors import Directions
from ...engine.arguments.checks import check_proportion
from ...engine.layout import Dims
from ...engine.selection import Selection
from ...stats.view import Statistics
from .. import style
from ..caption import describe_contours
from ..facets import Facets
from ..figure import Grid
from ..hemisphere.figure import HemisphereFigure
from ..hemisphere.panel import drawn_part
from ..hemisphere.projection import Projection
from ..layout.ticks import label_axes
from ..method import plot_method
from ..options import COLOURS, FIT, POINTS, Options
from ..panels import arrange
from ..symbols import draw_center, draw_line, draw_points, given


@plot_method(*COLOURS, *POINTS, "contour_kws", "center_kws", "projection", "net", "zoom", *FIT)
def transform(
    selection: Selection,
    tau: float = 0.5,
    dim: Dims = None,
    *,
    view: Directions | None = "median",
    **keywords: Any,
) -> Axes | Grid:
    """Draw the steps of the transform that turns elliptical contours into circles.

    Each group gets a row of four panels. They show the data on the sphere, the data in the plane
    that touches the sphere at the median, that plane after the ellipse has been shrunk to a circle,
    and the result back on the sphere.

    Parameters
    ----------
    tau : float, default 0.5
        The share of the directions that lies outside the contour. A larger tau gives a smaller,
        more central region.
    view : "median", array_like or DataArray, default "median"
        The direction at the middle of the two hemispheres.

    Examples
    --------
    >>> dirstat.datasets.fibre_specimens().sph.plot.transform(select={"specimen": "B"})
    <Grid of 1 × 4 panels>
    """
    options = Options(**keywords)
    share = check_proportion(tau)
    facets = Facets(selection, dim, options)
    panels = arrange(facets, options)
    axial = facets.marks.axial
    fit = facets.statistics.fit(**facets.fit_keywords).compute()
    ellipses = np.stack([outline.curve for (outline,) in facets.contours(share, "elliptical")])
    shrunk = facets.labelled(ellipses, ["vertex", COMPONENT])
    circles = facets.by_sample(
        Statistics(shrunk.assign_coords(facets.marks.scalars())).transform(fit=fit)
    )
    moved = facets.by_point(facets.statistics.transform(facets.dim, fit=fit))
    places = [(row, col) for row in range(len(panels)) for col in range(4)]
    spheres = [
        panel._replace(row=row, col=col, titles=titles, longest_titles=())
        for row, panel in enumerate(panels)
        for col, titles in ((0, panel.titles if panel.group else ["data"]), (3, ["transformed"]))
    ]
    figure = HemisphereFigure(facets, replace(options, view=view), spheres, places, aspect=1.0)
    for hemisphere, panel in figure.hemispheres():
        (layer,), own, is_after = panel.layers, facets.is_in(panel.samples), panel.col == 3
        points = (moved if is_after else facets.points)[own]
        curve = (circles if is_after else ellipses)[layer.sample]
        colour, line = layer.colour_or(style.POINT_GREY), layer.colour_or(style.contour_colour())
        cloud = hemisphere.points(points, colour, own.sum(), marker=layer.marker)
        figure.add_layer_entry(hemisphere.ax, layer, cloud)
        lines = hemisphere.curve(curve, color=line, linewidth=1.3)
        figure.add_contour_entry(hemisphere.ax, share, drawn_part(lines), layer)
        figure.center(hemisphere, layer)
        if hemisphere.is_inset:
            continue
        center, col = facets.centers[layer.sample], 2 if is_after else 1
        basis = _page_axes(hemisphere.projection, center)
        flat, flat_curve, before = (
            np.degrees(log_map(center, each, axial) @ basis.T)
            for each in (points, curve, facets.points[own])
        )
        reach, ax = 1.08 * np.nanmax(np.abs(before), initial=1e-6), figure.axes(panel.row, col)
        draw_points(ax, flat, colour, options, own.sum(), marker=layer.marker)
        draw_line(ax, flat_curve, given(options, "contour_kws"), color=line, linewidth=1.3)
        star = style.center_look(layer.colour_or(style.VERMILION))
        draw_center(ax, np.zeros((1, 2)), options, **star)
        ax.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
        label_axes(ax, "degrees" if panel.row == len(panels) - 1 else "", "")
        figure.title(panel.row, col, ["rescaled"] if is_after else ["tangent plane", "tangent"])
    figure.add_caption(describe_contours(share, ["elliptical"]))
    figure.add_caption(
        "From left to right, they are on the sphere, in the plane that "
        "touches it at their median, rescaled until their ellipse is a circle, and back on the "
        "sphere."
    )
    return figure.finish("the transform of {data}")


def _page_axes(lens: Projection, center: Array) -> Array:
    """Return the tangent directions at the centre that point right and up on the page."""
    ahead, across = lens.basis[2], lens.basis[:2] * lens.mirror[:, None]
    # A far centre shows through the sphere, as if seen from behind.
    halfway = normalise(center + (ahead if center @ ahead >= 0 else -ahead))
    return across - 2 * np.outer(across @ halfway, halfway)
