"""The paper's transform, step by step."""

from typing import Unpack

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
from ..hemisphere.figure import NetFigure
from ..hemisphere.net import drawn_part
from ..hemisphere.projection import Lens
from ..keywords import (
    CenterStyleKeywords,
    CloudKeywords,
    ColourKeywords,
    ContourStyleKeywords,
    FigureKeywords,
    FitKeywords,
    NetKeywords,
)
from ..layout.ticks import label_axes
from ..panels import arrange
from ..picture import picture
from ..symbols import draw_center, draw_line, draw_points, given


class _Keywords(
    FigureKeywords,
    ColourKeywords,
    CloudKeywords,
    ContourStyleKeywords,
    CenterStyleKeywords,
    NetKeywords,
    FitKeywords,
):
    pass


@picture
def transform(
    selection: Selection,
    tau: float = 0.5,
    dim: Dims = None,
    *,
    view: Directions | None = "median",
    **shared: Unpack[_Keywords],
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
    share = check_proportion(tau)
    facets = Facets(selection, dim, shared)
    panels = arrange(facets, shared)
    axial = facets.marks.axial
    fit = facets.view.fit(**facets.fitted).compute()
    ellipses = facets.contours(share, "elliptical")
    shrunk = facets.labelled(ellipses, ["vertex", COMPONENT])
    circles = facets.by_sample(
        Statistics(shrunk.assign_coords(facets.marks.scalars())).transform(fit=fit)
    )
    moved = facets.by_point(facets.view.transform(facets.dim, fit=fit))
    places = [(row, col) for row in range(len(panels)) for col in range(4)]
    spheres = [
        panel._replace(row=row, col=col, titles=titles, rivals=())
        for row, panel in enumerate(panels)
        for col, titles in ((0, panel.titles if panel.group else ["data"]), (3, ["transformed"]))
    ]
    figure = NetFigure(facets, {**shared, "view": view}, spheres, places, aspect=1.0)
    for net, panel in figure.nets():
        (layer,), own, is_after = panel.layers, facets.of(panel.samples), panel.col == 3
        points = (moved if is_after else facets.points)[own]
        curve = (circles if is_after else ellipses)[layer.sample]
        colour, line = layer.colour_or(style.POINT_GREY), layer.colour_or(style.contour_colour())
        cloud = net.points(points, colour, own.sum(), marker=layer.marker)
        figure.explain_layer(net.ax, layer, cloud, facets.counts[layer.sample])
        lines = net.curve(curve, color=line, linewidth=1.3)
        figure.explain(net.ax, f"τ = {share:g}", drawn_part(lines), layer)
        figure.center(net, layer)
        if net.is_inset:
            continue
        center, col = facets.centers[layer.sample], 2 if is_after else 1
        basis = _page_axes(net.lens, center)
        flat, flat_curve, before = (
            np.degrees(log_map(center, each, axial) @ basis.T)
            for each in (points, curve, facets.points[own])
        )
        reach, ax = 1.08 * np.nanmax(np.abs(before), initial=1e-6), figure.axes(panel.row, col)
        draw_points(ax, flat, colour, shared, own.sum(), marker=layer.marker)
        draw_line(ax, flat_curve, given(shared, "contour_kws"), color=line, linewidth=1.3)
        star = style.center_look(layer.colour_or(style.VERMILION))
        draw_center(ax, np.zeros((1, 2)), shared, **star)
        ax.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
        label_axes(ax, "degrees" if panel.row == len(panels) - 1 else "", "")
        figure.title(panel.row, col, ["rescaled"] if is_after else ["tangent plane", "tangent"])
    figure.say(describe_contours(share, ["elliptical"]))
    figure.say(
        "From left to right, they are on the sphere, in the plane that "
        "touches it at their median, rescaled until their ellipse is a circle, and back on the "
        "sphere."
    )
    return figure.finish("the transform of {data}")


def _page_axes(lens: Lens, center: Array) -> Array:
    """Return the tangent directions at the centre that point right and up on the page."""
    ahead, across = lens.basis[2], lens.basis[:2] * lens.mirror[:, None]
    # A far centre shows through the sphere, as if seen from behind.
    halfway = normalise(center + (ahead if center @ ahead >= 0 else -ahead))
    return across - 2 * np.outer(across @ halfway, halfway)
