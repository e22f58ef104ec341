"""The grid on which `density` is evaluated unless the user gives points.

It covers the sphere in the frame's usual angles. Its rows have one *tilt*, such as a colatitude,
and its columns one *bearing*, such as an azimuth. A *strip* is a row or a column, and arrays over
strips have the rows first. A kernel that is narrower than a strip could fall between the nodes, so
the strips near the data are then split into equal parts.
"""

import numpy as np
import xarray as xr

from ...core.geometry import Array
from ...directions.attributes import DEGREES_PER_RADIAN, angle_units, variable_attrs
from ...directions.constructors import from_angles
from ...directions.conventions import AngleConvention, default_convention
from ...directions.marks import Marks

# The width in degrees of a strip that is not split, which is finer than a plot shows.
_STRIP_WIDTH = 2.0
_N_ROWS = round(180 / _STRIP_WIDTH)
_N_COLUMNS = round(360 / _STRIP_WIDTH)
N_STRIPS = _N_ROWS + _N_COLUMNS
# Splitting adds at most this many rows, and as many columns, which bounds the result's size.
_MAX_ADDED = 1000
# At least this many rows, and columns, can always be split, so that a peak on an edge is covered.
_MIN_SPLIT_STRIPS = 4
# A narrow kernel reaches two strips to each side of its own.
_NEIGHBOUR_OFFSETS = (-2, -1, 1, 2)
# Those neighbours are split too, but this chosen factor puts them after the strips that hold data.
_NEIGHBOUR_PRIORITY = 0.1


def needs_finer_grid(bandwidths: Array) -> Array:
    """Return for each bandwidth, in radians, whether it is narrower than a strip."""
    return bandwidths * DEGREES_PER_RADIAN < _STRIP_WIDTH


def strip_priorities(
    vectors: Array, weights: Array, convention: AngleConvention, axial: bool
) -> Array:
    """Return for each strip how much one sample needs it to be split; 0 if not at all.

    That is the proportion of the sample's weight in the strip, plus a little of the proportions in
    its neighbours. `vectors` are unit vectors, as direction × component. Axes count at both ends.
    """
    row_edges, column_edges = _strip_edges(convention)
    proportions = weights / weights.sum()
    row_priorities = np.zeros(_N_ROWS)
    column_priorities = np.zeros(_N_COLUMNS)
    signs = (1, -1) if axial else (1,)
    for sign in signs:
        bearings, tilts = convention.to_angles(sign * vectors, axial=False)
        bearings = (bearings - column_edges[0]) % 360 + column_edges[0]
        row_priorities += _priorities_along(tilts, proportions, row_edges)
        column_priorities += _priorities_along(bearings, proportions, column_edges)
    return np.concatenate([row_priorities, column_priorities])


def make_grid(marks: Marks, bandwidths: Array, priorities: Array, *, degrees: bool) -> xr.DataArray:
    """Return the nodes as directions over tilt × bearing, with their cells' `solid_angle`.

    All samples get one grid. It resolves the narrowest of their `bandwidths`, in radians, in the
    strips with the highest `priorities`, which are sample × strip. `degrees` chooses the unit of
    the grid's coordinates.
    """
    convention = default_convention(marks.frame, marks.axial)
    row_edges, column_edges = _strip_edges(convention)
    row_priorities, column_priorities = np.split(priorities.max(axis=0), [_N_ROWS])
    n_parts = _parts_per_strip(bandwidths)
    tilts, heights = _split_strips(row_edges[0], row_priorities, n_parts)
    bearings, widths = _split_strips(column_edges[0], column_priorities, n_parts)

    angles = {
        convention.tilt: _angle_coordinate(convention.tilt, tilts, degrees),
        convention.bearing: _angle_coordinate(convention.bearing, bearings, degrees),
    }
    grid = from_angles(degrees=degrees, axial=marks.axial, **angles).transpose(*angles, ...)

    # A colatitude is measured from the pole, and the other tilts from the equator.
    is_colatitude = convention.elevation_offset != 0
    row_radii = np.sin(np.radians(tilts)) if is_colatitude else np.cos(np.radians(tilts))
    # By Archimedes' theorem, a cell's area is its extent along the polar axis times its width.
    polar_extents = 2 * np.sin(np.radians(heights) / 2) * row_radii
    solid_angles = np.outer(polar_extents, np.radians(widths))
    return grid.assign_coords(
        solid_angle=(list(angles), solid_angles, variable_attrs("solid angle", "sr"))
    )


def _strip_edges(convention: AngleConvention) -> tuple[Array, Array]:
    """Return the edges, in degrees, of the rows and of the columns before any is split."""
    first_bearing = -180 if convention.bearing == "lon" else 0
    # Nodes lie in the middles of strips, and the first column's is at the first bearing.
    first_column_edge = first_bearing - _STRIP_WIDTH / 2
    row_edges = convention.tilt_range[0] + _STRIP_WIDTH * np.arange(_N_ROWS + 1)
    column_edges = first_column_edge + _STRIP_WIDTH * np.arange(_N_COLUMNS + 1)
    return row_edges, column_edges


def _priorities_along(angles: Array, proportions: Array, edges: Array) -> Array:
    """Return the priorities of the strips between even `edges`, from each direction's angle."""
    within, _ = np.histogram(angles, len(edges) - 1, (edges[0], edges[-1]), weights=proportions)
    beside = sum(np.roll(within, offset) for offset in _NEIGHBOUR_OFFSETS)
    return within + _NEIGHBOUR_PRIORITY * beside


def _parts_per_strip(bandwidths: Array) -> int:
    """Return into how many parts to split a strip, so that none is wider than any bandwidth."""
    narrowest = np.nanmin(np.asarray(bandwidths) * DEGREES_PER_RADIAN, initial=_STRIP_WIDTH)
    # The margin keeps a bandwidth that divides the strip exactly from being rounded to a part more.
    n_needed = np.ceil(_STRIP_WIDTH / narrowest - 1e-9)
    return int(min(n_needed, _MAX_ADDED // _MIN_SPLIT_STRIPS))


def _split_strips(first_edge: float, priorities: Array, n_parts: int) -> tuple[Array, Array]:
    """Return the middles and the widths, in degrees, of the rows or the columns after splitting.

    Strips are split into `n_parts` by falling priority, as far as `_MAX_ADDED` allows.
    """
    n_split = min(np.count_nonzero(priorities), _MAX_ADDED // n_parts)
    part_counts = np.ones(len(priorities), dtype=int)
    part_counts[np.argsort(-priorities)[:n_split]] = n_parts
    widths = np.repeat(_STRIP_WIDTH / part_counts, part_counts)
    # The middles become labels, which must not show the rounding errors of the sum.
    middles = (first_edge + np.cumsum(widths) - widths / 2).round(10)
    return middles, widths


def _angle_coordinate(name: str, angles: Array, degrees: bool) -> xr.DataArray:
    """Return angles, given in degrees, along a dimension that they label in the wanted unit."""
    values = angles if degrees else np.radians(angles)
    attrs = variable_attrs(name, angle_units(degrees))
    return xr.DataArray(values, coords={name: (name, values, attrs)}, dims=name)
