"""Which way a plane dips: to a stated side, or by a hand rule."""

from collections.abc import Hashable

import numpy as np

from ...core.geometry import Array
from ...directions.conventions import Convention
from ...messages import counted, listing
from .. import names
from ..advice import Option, Refusal, warn_with_options
from . import rules
from .column_reader import ColumnReader
from .notation import ParsedColumn, compass_column, is_compass

# A side within about 3° of the strike does not say which way a plane dips.
UNCLEAR_SIDE = 0.05
# One within a compass point of it does, but is more likely a slip.
DOUBTFUL_SIDE = np.sin(np.radians(22.4))


def face_planes(
    cells: ColumnReader,
    convention: Convention,
    columns: list[Hashable],
    parsed: list[ParsedColumn],
    angles: list[Array],
) -> tuple[Array, list[Hashable], str]:
    """Return bearings by the right-hand rule, any column of sides, and words for the rule used."""
    side_columns, sides = [], parsed[1].sides
    if (column := _side_column(cells, columns, convention)) is not None:
        own, wrong = compass_column(cells.table.df[column])
        cells.refuse(wrong, column, "is no compass point, such as S or NW")
        sides = own if sides is None else np.where(np.isnan(sides), own, sides)
        side_columns.append(column)
    if parsed[0].sides is not None:
        unsided = np.isnan(np.nan if sides is None else sides) & _is_sloping(*angles)
        fault = "has no side such as 45W, which a table with strikes such as N-S needs"
        cells.refuse(unsided, columns[1], fault)
    if sides is not None:
        source = [*columns, *side_columns][-1]
        bearings = _face_sides(cells, convention, angles, sides, source)
        return bearings, side_columns, f", with the dip's side from {source!r}"
    if convention.bearing != "strike":
        return angles[0], [], ""
    if rules.LEFT_HAND_RULE.search(f"{columns[0]} {cells.table.physical_unit(columns[0])}"):
        return (angles[0] + 180) % 360, [], ", by the left-hand rule"
    if parsed[0].quadrant and not (np.cos(np.radians(angles[0])) < -1e-9).any():
        warn_with_options(
            cells.request,
            "Every strike is measured from north and no dip has a side, so the right-hand rule was "
            "assumed. If that is wrong, write dips such as 45NW, or name their column as dip_side.",
        )
    return angles[0], [], ", by the right-hand rule"


def _side_column(
    cells: ColumnReader, used: list[Hashable], convention: Convention
) -> Hashable | None:
    table, request = cells.table, cells.request
    if request.dip_side is not None:
        return (
            None
            if request.dip_side is False
            else table.require_column(request.dip_side, "dip_side")
        )
    if convention.bearing != "strike":
        return None
    found = [
        column
        for column in table.df
        if column not in used
        and names.normalise_name(column) not in rules.LABELS
        and is_compass(table.df[column])
    ]
    if not found or (
        named := [each for each in found if names.normalise_name(each) in rules.DIP_SIDES]
    ):
        return named[0] if found else None
    sides = [each for each in found if "dip" in names.normalise_name(each)]
    options = [Option("if that says to which side the planes dip", dip_side=each) for each in sides]
    raise Refusal(
        f"There are compass points in {listing(found)}. Name the column that says to which side "
        "the planes dip as dip_side=, or pass dip_side=False if the strikes follow the right-hand "
        "rule.",
        *options,
    )


def _is_sloping(bearing: Array, dip: Array) -> Array:
    # A level or upright plane has the same pole either way.
    return (dip > 0) & (dip < 90) & ~np.isnan(bearing)


def _face_sides(
    cells: ColumnReader, convention: Convention, angles: list[Array], sides: Array, column: Hashable
) -> Array:
    """Turn each strike so that, by the right-hand rule, its plane dips to the stated side."""
    bearing, dip = angles
    facing = np.cos(np.radians(bearing + convention.turn + 180 - sides))
    sloping = _is_sloping(bearing, dip)
    if convention.bearing == "dip_direction":
        cells.refuse(sloping & (facing < UNCLEAR_SIDE), column, "contradicts the dip direction")
        return bearing
    cells.refuse(sloping & (np.abs(facing) < UNCLEAR_SIDE), column, "names a side along the strike")
    if (near := sloping & (np.abs(facing) < DOUBTFUL_SIDE) & ~cells.bad_rows).any():
        first = cells.table.locate_first(near)
        warn_with_options(
            cells.request,
            f"In {counted(near.sum(), 'row')} the dip's side lies within 22.5° of the strike, so "
            f"check that it is right. The first is {first} of {cells.request.source_name}.",
        )
    if (sloping & (facing < -UNCLEAR_SIDE)).any():
        fault = (
            "has no side, and other rows show that the strikes do not follow the right-hand rule"
        )
        cells.refuse(sloping & np.isnan(sides), column, fault)
    return np.where(facing < 0, (bearing + 180) % 360, bearing)
