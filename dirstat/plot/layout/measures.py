"""Where a panel lies on the page, and how much of the page is its to use.

The *page* is the figure or subfigure that holds the axes. A panel's *cell* is the part of the page
that reaches halfway to its neighbours. Boxes are in pixels and lengths in points.
"""

from typing import Any

import numpy as np
from matplotlib.gridspec import GridSpec, SubplotSpec
from matplotlib.transforms import Bbox

from ...core.geometry import Array

POINTS_PER_INCH = 72
# Text stays this far inside its panel's cell, in points.
CELL_PADDING = 2.0
# Axes that overlap by less than this fraction of the page only touch.
_TOUCHING = 1e-6


def pixels_per_point(artist: Any) -> float:
    """Return the scale at which an artist is being drawn."""
    return artist.figure.dpi / POINTS_PER_INCH


def page_size(artist: Any) -> Array:
    """Return the width and height in points of an artist's page, before any tight crop."""
    page = Bbox.unit().transformed(artist.figure.transSubfigure)
    return np.array(page.size) / pixels_per_point(artist)


def allotted(ax: Any) -> Bbox:
    """Return the box that axes were given, in pixels, before their aspect shrank them."""
    if ax.get_axes_locator() is not None:
        return ax.bbox
    return ax.get_position(original=True).transformed(ax.figure.transSubfigure)


def _position(ax: Any, as_gridded: bool) -> Bbox:
    """Return the present position of axes, or that in their grid, in fractions of the page."""
    spec = ax.get_subplotspec()
    if as_gridded and spec is not None:
        return spec.get_position(ax.figure)
    return ax.get_position(original=True)


def cell_of(ax: Any, as_gridded: bool = False) -> Bbox:
    """Return a panel's cell in pixels: the page up to halfway to its neighbours.

    The axes are taken where they are, or with `as_gridded` where their grid first put them.
    """
    page = ax.figure
    if ax not in page.axes:
        # An inset has no room but its own.
        return ax.bbox
    start, end = _position(ax, as_gridded).get_points()
    # As axes × (start, end) × (x, y).
    boxes = np.array(
        [_position(other, as_gridded).get_points() for other in page.axes if other.figure is page]
    )
    overlaps = (boxes[:, 0] < end - _TOUCHING) & (boxes[:, 1] > start + _TOUCHING)
    cell = np.empty((2, 2))
    for axis in (0, 1):
        # The neighbours along x are those that overlap the panel in y, and the reverse.
        is_neighbour = overlaps[:, 1 - axis] & ~overlaps[:, axis]
        starts, ends = boxes[is_neighbour, :, axis].T
        cell[0, axis] = np.max((ends[starts < start[axis]] + start[axis]) / 2, initial=0)
        cell[1, axis] = np.min((starts[starts > start[axis]] + end[axis]) / 2, initial=1)
    return Bbox(cell).transformed(page.transSubfigure)


def centred_room(ax: Any, axis: int) -> float:
    """Return the length in points that text centred on axes may have, along x (0) or y (1)."""
    low, high = cell_of(ax).get_points()[:, axis]
    middle = allotted(ax).get_points()[:, axis].mean()
    to_nearer_edge = min(middle - low, high - middle) / pixels_per_point(ax)
    return 2 * (to_nearer_edge - CELL_PADDING)


def nominal_size(ax: Any) -> Array:
    """Return the width and height in points of a panel's part of the page, with its margins.

    It follows from the grid's ratios, so it does not change when a layout engine moves the axes.
    """
    spec = ax.get_subplotspec()
    if spec is None:
        return np.array(allotted(ax).size) / pixels_per_point(ax)
    size = page_size(ax) * _fraction_of_grid(spec)
    grid = spec.get_gridspec()
    if isinstance(grid, GridSpec):
        return size
    # The grid is nested in a cell of the page's grid. It fills that cell, unless further grids lie
    # between the two.
    outer_spec = spec.get_topmost_subplotspec()
    fraction_of_cell = (
        grid[:, :].get_position(ax.figure).size / outer_spec.get_position(ax.figure).size
    )
    return size * fraction_of_cell * _fraction_of_grid(outer_spec)


def _fraction_of_grid(spec: SubplotSpec) -> Array:
    """Return the fractions of its grid's width and height that a subplot spans."""
    widths = np.array(spec.get_gridspec().get_width_ratios())
    heights = np.array(spec.get_gridspec().get_height_ratios())
    return np.array(
        [widths[spec.colspan].sum() / widths.sum(), heights[spec.rowspan].sum() / heights.sum()]
    )
