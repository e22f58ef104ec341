"""Which way a plane dips: to a stated side, or by a hand rule.

A strike names a line, and the plane may dip to either side of it. Under the *right-hand rule* it
dips to the right of someone who looks along the strike. A table may instead give a *side*, which is
a compass point after the dip, as in 45NW, or in a column of its own. `vectors.py` has all strikes
brought to the right-hand rule here. Angles are in degrees, and their arrays have shape (n,).
"""

import re
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from ...core.geometry import Array
from ...directions.conventions import AngleConvention
from ...messages import counted, listing
from ..advice import Option, Refusal, warn_with_options
from ..names import normalise_name
from .column_reader import ColumnReader
from .label_rules import has_label_name
from .notation import ParsedColumn, holds_compass_points, parse_compass_points
from .rules import DIP_DIRECTION

# A side within about 3° of the strike does not say which way a plane dips. This is the sine.
UNCLEAR_SIDE = 0.05
# One within a compass point of it does, but is more likely a mistake.
DOUBTFUL_SIDE = np.sin(np.radians(22.4))
# The normalised names of a column of sides.
_SIDE_NAMES = {"dipside", "dipquad", "dipquadrant", "quad", "quadrant", "side", *DIP_DIRECTION}
# In the header of a strike, this says that the planes dip to its left.
_LEFT_HAND_RULE = re.compile(r"lhr|left.?hand", re.I)


class OrientedPlanes(NamedTuple):
    """The bearings of planes, once it is settled which way each one dips.

    Attributes
    ----------
    bearings
        The dip directions, or the strikes by the right-hand rule.
    side_columns
        The column of sides, if one was used.
    description
        The rule that was used, as words to append to the attribute `read_as`.
    """

    bearings: Array
    side_columns: list[Hashable]
    description: str


def orient_planes(
    reader: ColumnReader,
    convention: AngleConvention,
    columns: list[Hashable],
    parsed: list[ParsedColumn],
    angles: list[Array],
) -> OrientedPlanes:
    """Apply the table's sides or hand rule to its planes.

    `columns`, `parsed` and `angles` each have two entries, for the bearing (a strike or a dip
    direction) and the dip: their names, their cells' notation, and their values in degrees.
    """
    bearings, dips = angles
    parsed_bearings, parsed_dips = parsed
    sides = parsed_dips.sides
    side_columns = []
    side_column = _side_column(reader, columns, convention)
    if side_column is not None:
        side_columns.append(side_column)
        in_column, is_no_point = parse_compass_points(reader.table.df[side_column])
        reader.reject(is_no_point, side_column, "is no compass point, such as S or NW")
        sides = in_column if sides is None else np.where(np.isnan(sides), in_column, sides)
    has_strikes_by_both_ends = parsed_bearings.sides is not None
    if has_strikes_by_both_ends:
        lacks_side = True if sides is None else np.isnan(sides)
        reader.reject(
            lacks_side & _is_inclined(bearings, dips),
            columns[1],
            "has no side such as 45W, which a table with strikes such as N-S needs",
        )

    if sides is not None:
        source = columns[1] if side_column is None else side_column
        bearings = _apply_sides(reader, convention, angles, sides, source)
        return OrientedPlanes(bearings, side_columns, f", with the dip's side from {source!r}")
    if convention.bearing != "strike":
        return OrientedPlanes(bearings, [], "")
    if _LEFT_HAND_RULE.search(f"{columns[0]} {reader.table.physical_unit(columns[0])}"):
        return OrientedPlanes((bearings + 180) % 360, [], ", by the left-hand rule")
    if parsed_bearings.by_compass and not (np.cos(np.radians(bearings)) < -1e-9).any():
        warn_with_options(
            reader.request,
            "Every strike is measured from north and no dip has a side, so the right-hand rule was "
            "assumed. If that is wrong, write dips such as 45NW, or name their column as dip_side.",
        )
    return OrientedPlanes(bearings, [], ", by the right-hand rule")


def _side_column(
    reader: ColumnReader, plane_columns: list[Hashable], convention: AngleConvention
) -> Hashable | None:
    """Return the column of sides: the one in the call, or beside a strike one that is named so.

    Compass points under any other name are refused, since they may or may not be the sides.
    """
    table = reader.table
    named = reader.request.dip_side
    if named is not None:
        return None if named is False else table.require_column(named, "dip_side")
    if convention.bearing != "strike":
        return None
    others = [name for name in table.df if name not in plane_columns and not has_label_name(name)]
    compass_columns = [column for column in others if holds_compass_points(table.df[column])]
    if not compass_columns:
        return None
    for column in compass_columns:
        if normalise_name(column) in _SIDE_NAMES:
            return column
    options = [
        Option("if that says to which side the planes dip", dip_side=column)
        for column in compass_columns
        if "dip" in normalise_name(column)
    ]
    raise Refusal(
        f"There are compass points in {listing(compass_columns)}. Name the column that says to "
        "which side the planes dip as dip_side=, or pass dip_side=False if the strikes follow the "
        "right-hand rule.",
        *options,
    )


def _is_inclined(bearings: Array, dips: Array) -> Array:
    """Return which planes need a side. A level or upright one has the same pole either way."""
    return (dips > 0) & (dips < 90) & ~np.isnan(bearings)


def _apply_sides(
    reader: ColumnReader,
    convention: AngleConvention,
    angles: list[Array],
    sides: Array,
    side_column: Hashable,
) -> Array:
    """Return each strike by the end that makes its plane dip to its side, by the right-hand rule.

    `angles` are the bearings and the dips, and `sides` is NaN where a row has none. Dip directions
    are only checked against their sides.
    """
    bearings, dips = angles
    # The cosine between the side and the dip direction, which is opposite to the pole's azimuth.
    agreement = np.cos(np.radians(bearings + convention.azimuth_offset + 180 - sides))
    is_inclined = _is_inclined(bearings, dips)
    if convention.bearing == "dip_direction":
        contradicts = is_inclined & (agreement < UNCLEAR_SIDE)
        reader.reject(contradicts, side_column, "contradicts the dip direction")
        return bearings
    is_along_strike = is_inclined & (np.abs(agreement) < UNCLEAR_SIDE)
    reader.reject(is_along_strike, side_column, "names a side along the strike")
    is_doubtful = is_inclined & (np.abs(agreement) < DOUBTFUL_SIDE) & ~reader.bad_rows
    if is_doubtful.any():
        warn_with_options(
            reader.request,
            f"In {counted(is_doubtful.sum(), 'row')} the dip's side lies within 22.5° of the "
            "strike, so check that it is right. The first is "
            f"{reader.table.locate_first(is_doubtful)} of {reader.request.source_name}.",
        )
    if (is_inclined & (agreement < -UNCLEAR_SIDE)).any():
        reader.reject(
            is_inclined & np.isnan(sides),
            side_column,
            "has no side, and other rows show that the strikes do not follow the right-hand rule",
        )
    return np.where(agreement < 0, (bearings + 180) % 360, bearings)
