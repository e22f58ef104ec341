"""From a table's chosen columns to vectors, with every bad cell accounted for."""

from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np

from ..core.geometry import Array, norm, normalise_into
from ..messages import counted, listing, warn
from . import magic, names
from .choice import choose_columns
from .conventions import Convention, Frame, find_convention
from .notation import Parsed, compass_column, parse_column
from .recognition import ColumnSet
from .table import Request, Table

# A side within about 3° of the strike does not say which way a plane dips.
_ALONG_STRIKE = 0.05


class Extracted(NamedTuple):
    """Unit vectors, NaN where missing; what they are, and the columns that they came from."""

    vectors: Array
    axial: bool | None
    frame: Frame | None
    used: list[Hashable]
    lengths: Array | None
    how: str


class _Cells:
    """Reads columns, and raises or records the rows that cannot be used."""

    def __init__(self, table: Table, request: Request) -> None:
        self.table, self.request = table, request
        self.bad = np.zeros(len(table.frame), dtype=bool)
        self.faults: list[str] = []

    def refuse(self, wrong: Any, column: Hashable, fault: str) -> None:
        """Stop at the first wrong cell or, if asked to, mark the rows as missing."""
        if not np.any(wrong):
            return
        row, others = int(np.argmax(wrong)), int(np.sum(wrong)) - 1
        cell = self.table.frame[column].iloc[row]
        shown = f"{cell:.10g}" if isinstance(cell, float) else str(cell)
        more = f" ({counted(others, 'more row')} too)" if others else ""
        place = self.table.place(self.table.frame.index[row])
        words = f"In {place}, column {column!r}: {shown!r} {fault}{more}."
        if self.request.errors == "raise":
            advice = self.request.call("errors='coerce'")
            raise ValueError(f"{words} Correct it, or make such rows missing with {advice}.")
        self.bad |= wrong
        self.faults.append(words)

    def read(self, column: Hashable, role: str | None = None) -> Parsed:
        """Read a column of components or, with a role, of angles."""
        parsed = parse_column(self.table.frame[column], "any" if role else self.table.decimal, role)
        if np.any(parsed.bad) and role is None:
            unclear = parsed.bad & ~np.asarray(parse_column(self.table.frame[column], "any").bad)
            self.refuse(
                unclear, column, "has a mark for either thousands or decimals (see decimal=)"
            )
        self.refuse(parsed.bad, column, "is not a number")
        return parsed


def extract(table: Table, request: Request) -> Extracted:
    """Return a table's directions. Rows of other tilt corrections are dropped from `table`."""
    if not len(table.frame) and request.caller == "read":
        raise ValueError("The table has no rows of data.")
    chosen = choose_columns(table, request)
    magic.select_rows(table, chosen.used, request)
    cells = _Cells(table, request)
    if request.caller == "read":
        _refuse_summary_rows(cells)
    found = _from_angles(cells, chosen) if chosen.is_angles else _from_vectors(cells, chosen)
    if cells.bad.any():
        found.vectors[cells.bad] = np.nan
    missing = np.isnan(found.vectors[:, 0])
    if missing.any():
        bad = f", {cells.bad.sum():,} of them for bad values" if cells.bad.any() else ""
        table.notes.append(f"{counted(missing.sum(), 'row')} with no direction{bad}")
        first = table.place(table.frame.index[np.argmax(missing)])
        words = f"Kept as missing: {table.notes[-1]}. The first is {first} of {request.subject}."
        warn(" ".join([words, *cells.faults]))
    return found._replace(**chosen.defaults)


def _refuse_summary_rows(cells: _Cells) -> None:
    frame = cells.table.frame
    first, ends = frame.iloc[:, 0], min(len(frame) - 1, 5)
    if ends > 0 and first.dtype.kind == "O":
        flags = [names.is_summary(cell) for cell in first.iloc[-ends - 1 :]]
        if not flags[0] and any(flags):
            # What follows a summary, such as a count, is no data either.
            wrong = np.arange(len(frame)) >= len(frame) - len(flags) + flags.index(True)
            cells.refuse(wrong, first.name, "looks like a summary of the rows above")


def _from_vectors(cells: _Cells, chosen: ColumnSet) -> Extracted:
    def read(keyword: str) -> list[Array]:
        return [cells.read(column).values for column in chosen.columns[keyword]]

    units = {cells.table.unit(column) for column in chosen.used} & names.LENGTH_UNITS
    if len({unit.replace("µ", "u").replace("μ", "u") for unit in units if unit}) > 1:
        raise ValueError(
            f"The components have different units, {listing(units)}. Convert them to one."
        )
    if "vector" in chosen.columns:
        components, axial, lengths = read("vector"), None, None
    else:
        chords = np.subtract(read("end"), read("start"))
        components, axial, lengths = list(chords), True, norm(chords.T)
    vectors = np.empty((len(components), len(cells.bad))).T
    if unusable := normalise_into(vectors, components):
        cells.faults.append(f"{counted(unusable, 'vector')} had zero or infinite length.")
    return Extracted(vectors, axial, None, chosen.used, lengths, chosen.call())


def _from_angles(cells: _Cells, chosen: ColumnSet) -> Extracted:
    convention = find_convention(chosen.columns, cells.request.caller)
    if cells.request.frame not in (None, convention.frame):
        raise ValueError(
            f"{convention.bearing} and {convention.tilt} are in the frame {convention.frame!r}. "
            "Leave frame out."
        )
    columns = [chosen.columns[name] for name in convention.names]
    roles = (
        "bearing" if convention.frame == "ned" else "tilt",
        "dip" if convention.tilt == "dip" else "tilt",
    )
    parsed = [cells.read(column, role) for column, role in zip(columns, roles, strict=True)]
    scales = _degrees_per_unit(cells, columns, parsed)
    angles = []
    for name, column, each, scale in zip(convention.names, columns, parsed, scales, strict=True):
        values = each.values if scale == 1 else each.values * scale
        low, high = convention.ranges[name]
        # Radians that were rounded, such as 1.571, may lie a little past the end.
        slack = 0.0 if scale == 1 else 0.3
        wrong = (values < low - slack) | (values > high + slack)
        cells.refuse(wrong, column, f"is outside the range of {name}, {low:g}° to {high:g}°")
        angles.append(np.clip(values, low, high) if slack or wrong.any() else values)
    used, how = (
        list(columns),
        f"{chosen.call()} in {' and '.join(dict.fromkeys(map(_unit_name, scales)))}",
    )
    if convention.tilt == "dip":
        side_column = _side_column(cells, chosen, convention)
        sides = parsed[1].sides
        if side_column is not None:
            own, wrong = compass_column(cells.table.frame[side_column])
            cells.refuse(wrong, side_column, "is no compass point, such as S or NW")
            sides = own if sides is None else np.where(np.isnan(sides), own, sides)
            used.append(side_column)
        if sides is not None:
            angles[0] = _face_sides(cells, convention, angles, sides, used[-1])
            how += f", with the dip's side from {used[-1]!r}"
        elif convention.bearing == "strike" and names.LEFT_HAND_RULE.search(
            f"{columns[0]} {cells.table.unit(columns[0])}"
        ):
            angles[0] = (angles[0] + 180) % 360
            how += ", by the left-hand rule"
        elif convention.bearing == "strike":
            how += ", by the right-hand rule"
            _warn_of_one_sided_strikes(angles[0], parsed[0].quadrant)
    vectors = convention.to_vectors(angles[0], angles[1])
    return Extracted(vectors, convention.axial or None, convention.frame, used, None, how)


def _unit_name(degrees: float) -> str:
    return "degrees" if degrees == 1 else "radians" if degrees > 1 else "gon"


def _degrees_per_unit(cells: _Cells, columns: list[Hashable], parsed: list[Parsed]) -> list[float]:
    table, request = cells.table, cells.request
    if request.degrees is not None:
        return [1.0 if request.degrees else float(np.degrees(1))] * 2
    first, second = (
        1.0 if each.in_degrees else names.degrees_per(table.unit(column))
        for column, each in zip(columns, parsed, strict=True)
    )
    if first or second or table.magic_name:
        return [first or second or 1.0, second or first or 1.0]
    if _could_be_radians([each.values for each in parsed]):
        doubt = (
            f"The angles in {listing(columns)} have no unit and all lie within 2π, so they may be "
            f"radians. The columns are {listing(table.frame)}. Say which: "
            f"{request.call('degrees=False')} or {request.call('degrees=True')}."
        )
        if request.caller == "read" or not request.columns:
            raise ValueError(doubt)
        warn(f"{doubt} They were taken as degrees.")
    return [1.0, 1.0]


def _could_be_radians(angles: list[Array]) -> bool:
    def largest(rows: slice) -> float:
        return max(np.fmax.reduce(np.abs(each[rows]), initial=0) for each in angles)

    turn = 2 * np.pi + 0.02
    return largest(slice(1000)) < turn and 0 < largest(slice(None)) < turn


def _side_column(cells: _Cells, chosen: ColumnSet, convention: Convention) -> Hashable | None:
    table, request = cells.table, cells.request
    if request.dip_side is not None:
        return None if request.dip_side is False else table.find(request.dip_side, "dip_side")
    if convention.bearing != "strike":
        return None
    for column in table.frame:
        name, values = names.squash(column), table.frame[column]
        if column in chosen.used or values.dtype.kind in "fiub" or name in names.LABELS:
            continue
        bearings, other = compass_column(values)
        if np.count_nonzero(~np.isnan(bearings)) > other.sum():
            if name in names.DIP_SIDES:
                return column
            raise ValueError(
                f"Column {column!r} holds compass points. If they are the sides to which the "
                f"planes dip, use {request.call(f'dip_side={column!r}')}. If not, and the strikes "
                "follow the right-hand rule, pass dip_side=False."
            )
    return None


def _face_sides(
    cells: _Cells, convention: Convention, angles: list[Array], sides: Array, column: Hashable
) -> Array:
    """Turn each strike so that, by the right-hand rule, its plane dips to the stated side."""
    bearing, dip = angles
    facing = np.cos(np.radians(bearing + convention.turn + 180 - sides))
    # A level or upright plane has the same pole either way.
    sloping = (dip > 0) & (dip < 90) & ~np.isnan(bearing)
    if convention.bearing == "dip_direction":
        cells.refuse(sloping & (facing < _ALONG_STRIKE), column, "contradicts the dip direction")
        return bearing
    cells.refuse(
        sloping & (np.abs(facing) < _ALONG_STRIKE), column, "names a side along the strike"
    )
    if (sloping & (facing < -_ALONG_STRIKE)).any():
        fault = (
            "has no side, and other rows show that the strikes do not follow the right-hand rule"
        )
        cells.refuse(sloping & np.isnan(sides), column, fault)
    return np.where(facing < 0, (bearing + 180) % 360, bearing)


def _warn_of_one_sided_strikes(strikes: Array, quadrant: bool) -> None:
    if quadrant and not (np.cos(np.radians(strikes)) < -1e-9).any():
        warn(
            "Every strike is measured from north and no dip has a side, so the right-hand rule was "
            "assumed. If that is wrong, write dips such as 45NW, or name their column as dip_side."
        )
