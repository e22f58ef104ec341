"""The transform G of Hauch and Redenbach (2022), which makes ellipses circles, step by step."""

from dataclasses import replace
from typing import Any, NamedTuple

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
from ..hemisphere.panel import HemispherePanel, drawn_part
from ..hemisphere.projection import Projection
from ..layers import Layer
from ..layout.ticks import label_axes
from ..method import plot_method
from ..options import COLOURS, FIT, POINTS, Options
from ..panels import Panel, arrange
from ..symbols import draw_center, draw_line, draw_points, user_keywords

# The columns of a group's row, from left to right.
_SPHERE_BEFORE, _PLANE_BEFORE, _PLANE_AFTER, _SPHERE_AFTER = _COLUMNS = range(4)
# The width of the contour, in points.
_LINE_WIDTH = 1.3
# A tangent plane reaches this many times as far as its furthest point.
_MARGIN = 1.08


class _Stage(NamedTuple):
    """The directions of all samples and their contours, either before or after the transform.

    Attributes
    ----------
    points : array of point × 3
        Unit vectors, in the order of `Facets.points`.
    contours : array of sample × vertex × 3
        Unit vectors along each sample's contour.
    """

    points: Array
    contours: Array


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
        The proportion of the directions that lies outside the contour. A larger tau gives a
        smaller, more central region.
    view : "median", array_like or DataArray, default "median"
        The direction at the middle of the two hemispheres.

    Examples
    --------
    >>> dirstat.datasets.fibre_specimens().sph.robust().plot.transform(select={"specimen": "B"})
    <Grid of 1 × 4 panels>
    """
    options = Options(**keywords)
    tau = check_proportion(tau)
    facets = Facets(selection, dim, options)
    groups = arrange(facets, options)
    before, after = _stages(facets, tau)
    places = [(row, col) for row in range(len(groups)) for col in _COLUMNS]
    options = replace(options, view=view)
    figure = HemisphereFigure(facets, options, _sphere_panels(groups), places, aspect=1.0)

    for hemisphere, panel in figure.hemispheres():
        (layer,) = panel.layers
        is_after = panel.col == _SPHERE_AFTER
        stage = after if is_after else before
        _draw_on_sphere(figure, hemisphere, layer, stage, tau)
        if hemisphere.is_inset:
            continue
        col = _PLANE_AFTER if is_after else _PLANE_BEFORE
        ax = figure.axes(panel.row, col)
        _draw_in_tangent_plane(figure, ax, hemisphere.projection, layer, stage)
        label_axes(ax, "degrees" if panel.row == len(groups) - 1 else "", "")
        figure.title(panel.row, col, ["rescaled"] if is_after else ["tangent plane", "tangent"])

    figure.add_caption(describe_contours(tau, ["elliptical"]))
    figure.add_caption(
        "From left to right, they are on the sphere, in the plane that touches it at their median, "
        "rescaled until their ellipse is a circle, and back on the sphere."
    )
    return figure.finish("the transform of {data}")


def _stages(facets: Facets, tau: float) -> tuple[_Stage, _Stage]:
    """Return the directions with their elliptical contours, and the transforms of both."""
    fit = facets.statistics.fit(**facets.fit_keywords).compute()
    ellipses = np.stack([outline.curve for (outline,) in facets.contours(tau, "elliptical")])
    vertices = facets.labelled(ellipses, ["vertex", COMPONENT])
    vertices = vertices.assign_coords(facets.marks.scalars())
    circles = facets.by_sample(Statistics(vertices).transform(fit=fit))
    transformed = facets.by_point(facets.statistics.transform(facets.dim, fit=fit))
    return _Stage(facets.points, ellipses), _Stage(transformed, circles)


def _sphere_panels(groups: list[Panel]) -> list[Panel]:
    """Return the two hemispheres at the ends of each group's row, given a panel for each group."""
    panels = []
    for row, group in enumerate(groups):
        in_row = group._replace(row=row, longest_titles=())
        titles = group.titles if group.group else ["data"]
        panels.append(in_row._replace(col=_SPHERE_BEFORE, titles=titles))
        panels.append(in_row._replace(col=_SPHERE_AFTER, titles=["transformed"]))
    return panels


def _draw_on_sphere(
    figure: HemisphereFigure, hemisphere: HemispherePanel, layer: Layer, stage: _Stage, tau: float
) -> None:
    """Draw a layer's points, contour and centre on a hemisphere, with their legend entries."""
    points = stage.points[figure.facets.is_in(layer.sample)]
    point_colour = layer.colour_or(style.POINT_GREY)
    cloud = hemisphere.points(points, point_colour, len(points), marker=layer.marker)
    figure.add_layer_entry(hemisphere.ax, layer, cloud)
    line_colour = layer.colour_or(style.contour_colour())
    lines = hemisphere.curve(stage.contours[layer.sample], color=line_colour, linewidth=_LINE_WIDTH)
    figure.add_contour_entry(hemisphere.ax, tau, drawn_part(lines), layer)
    figure.center(hemisphere, layer)


def _draw_in_tangent_plane(
    figure: HemisphereFigure, ax: Axes, projection: Projection, layer: Layer, stage: _Stage
) -> None:
    """Draw a layer's points, contour and centre in degrees, turned as `projection` shows them."""
    facets = figure.facets
    options = figure.options
    center = facets.centers[layer.sample]
    basis = _page_axes(projection, center)

    def in_plane(vectors: Array) -> Array:
        """Return the tangent coordinates in degrees, point × 2, of unit vectors, point × 3."""
        return np.degrees(log_map(center, vectors, facets.marks.axial) @ basis.T)

    is_in_layer = facets.is_in(layer.sample)
    positions = in_plane(stage.points[is_in_layer])
    point_colour = layer.colour_or(style.POINT_GREY)
    draw_points(ax, positions, point_colour, options, len(positions), marker=layer.marker)
    draw_line(
        ax,
        in_plane(stage.contours[layer.sample]),
        user_keywords(options, "contour_kws"),
        color=layer.colour_or(style.contour_colour()),
        linewidth=_LINE_WIDTH,
    )
    star = style.center_style(layer.colour_or(style.VERMILION))
    draw_center(ax, np.zeros((1, 2)), options, **star)
    # Both planes have the scale of the original data, so that the shrinking shows.
    limit = _MARGIN * np.nanmax(np.abs(in_plane(facets.points[is_in_layer])), initial=1e-6)
    ax.set(xlim=(-limit, limit), ylim=(-limit, limit), aspect="equal")


def _page_axes(projection: Projection, center: Array) -> Array:
    """Return the tangent directions at a centre that point right and up on the page, as 2 × 3."""
    middle = projection.basis[2]
    page_axes = projection.basis[:2] * projection.mirror[:, None]
    # A far centre shows through the sphere, as if seen from behind.
    halfway = normalise(center + (middle if center @ middle >= 0 else -middle))
    # This reflection carries the tangent plane at the middle to that at the centre.
    return page_axes - 2 * np.outer(page_axes @ halfway, halfway)
