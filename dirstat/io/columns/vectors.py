"""From a table's chosen columns to unit vectors."""

import re
from collections.abc import Hashable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.geometry import Array, normalise_into
from ...directions.conventions import RAKES, Frame, default_convention, find_convention
from ...messages import counted, listing
from .. import names
from ..advice import Option, Refusal, warn_with_options
from .angle_units import HOUR, UNIT_NAMES, degrees_per_unit
from .column_reader import ColumnReader
from .notation import Notation
from .planes import face_planes
from .rakes import read_rakes
from .recognition import ColumnSet, by_compass

# How far rounding may take an angle past its range, in degrees: 90.000002°, or 1.571 rad.
_SLACK_OF_DEGREES, _SLACK_OF_RADIANS = 1e-3, 0.3
# Nines and eights, Campbell's 6999 and 7999, the largest short integer, and huge powers of ten.
_FILL_VALUE = re.compile(r"9{3,}(\.9+)?|8{5,}(\.8+)?|[67]999|3276[78]|[\d.]+e\+(20|3\d)")


class Extracted(NamedTuple):
    """Unit vectors, NaN where missing; what they are, and the columns that they came from."""

    vectors: Array
    axial: bool | None
    frame: Frame | None
    all_columns: list[Hashable]
    how: str
    # The two ends of each fibre, as end × component × row.
    ends: Array | None = None


def extract(cells: ColumnReader, chosen: ColumnSet) -> Extracted:
    """Return the unit vectors in the chosen columns."""
    table, request = cells.table, cells.request
    if request.rake is not None and "dip" not in chosen.columns:
        raise ValueError(
            f"A rake needs its plane, but the directions are {chosen.as_arguments()}. Name the plane's "
            "columns as dip= with strike= or dip_direction=."
        )
    found = _from_angles(cells, chosen) if chosen.is_angles else _from_vectors(cells, chosen)
    if cells.bad_rows.any():
        found.vectors[cells.bad_rows] = np.nan
    missing = np.isnan(found.vectors[:, 0])
    if request.attempt.is_trial and cells.bad_rows.sum() > np.count_nonzero(~missing):
        raise ValueError("A reading that loses most rows is no advice.")
    if missing.any():
        bad = f", {cells.bad_rows.sum():,} of them for bad values" if cells.bad_rows.any() else ""
        table.notes.append(f"{counted(missing.sum(), 'row')} with no direction{bad}")
        first = table.locate_first(missing)
        words = (
            f"Kept as missing: {table.notes[-1]}. The first is {first} of {request.source_name}."
        )
        warn_with_options(request, " ".join([words, *cells.faults]))
    return found._replace(**chosen.implied_marks)


def _from_vectors(cells: ColumnReader, chosen: ColumnSet) -> Extracted:
    is_ned = (cells.request.frame or chosen.implied_marks.get("frame")) == "ned"

    def read(keyword: str) -> list[Array]:
        columns = chosen.columns[keyword]
        values = [cells.read(column).values for column in columns]
        values = _without_fill_values(cells, columns, values)
        in_order = list(range(len(columns))), [1] * len(columns)
        if not (is_ned and (placed := by_compass(columns))) or placed == in_order:
            return values
        wanted = ", ".join(["north", "east", "down"][: len(columns)])
        cells.table.notes.append(f"{listing(columns)} turned into {wanted}")
        return [sign * values[at] + 0.0 for at, sign in zip(*placed, strict=True)]

    units = {
        cells.table.physical_unit(column) for column in chosen.all_columns
    } & names.LENGTH_UNITS
    if len({unit.replace("µ", "u").replace("μ", "u") for unit in units if unit}) > 1:
        raise ValueError(
            f"The components have different units, {listing(units)}. Convert them to one."
        )
    if "vector" in chosen.columns:
        components, ends = read("vector"), None
    else:
        ends = np.array([read("start"), read("end")])
        components = list(ends[1] - ends[0])
    vectors = np.empty((len(components), len(cells.bad_rows))).T
    if unusable := normalise_into(vectors, components):
        cells.faults.append(f"{counted(unusable, 'vector')} had zero or infinite length.")
    return Extracted(
        vectors,
        None if ends is None else True,
        None,
        chosen.all_columns,
        chosen.as_arguments(),
        ends,
    )


def _fill_value_rows(values: Array) -> Array:
    """Flag a component's extremes where they are codes that instruments write for no value."""
    flagged = np.zeros(len(values), dtype=bool)
    for rising in (values, -values):
        # A column may have several codes, such as 99999 and 88888.
        while _FILL_VALUE.fullmatch(f"{(extreme := np.fmax.reduce(rising, initial=0)):.10g}"):
            rows = rising == extreme
            rising = np.where(rows, np.nan, rising)
            # A coordinate may well end at 999, but then its other values come near that.
            if np.fmax.reduce(rising, initial=0) >= 0.9 * extreme:
                break
            flagged |= rows
    return flagged


def _without_fill_values(
    cells: ColumnReader, columns: list[Hashable], values: list[Array]
) -> list[Array]:
    """Return components with their fill values missing if errors="coerce", and else warn."""
    flags = [_fill_value_rows(component) for component in values]
    for column, component, rows in zip(columns, values, flags, strict=True):
        if not rows.any():
            continue
        if cells.request.errors == "coerce":
            cells.refuse(rows & ~cells.bad_rows, column, "looks like a code for a missing value")
            continue
        codes = " or ".join(f"{code:.10g}" for code in np.unique(component[rows]))
        warn_with_options(
            cells.request,
            f"{column!r} holds {codes} in {counted(rows.sum(), 'row')}, first in "
            f"{cells.table.locate_first(rows)}. That looks like a code for a missing value, but it was "
            "read as a component.",
            Option("to make those rows missing", errors="coerce"),
        )
        return values
    return [
        np.where(rows, np.nan, component) if rows.any() else component
        for component, rows in zip(values, flags, strict=True)
    ]


def _from_angles(cells: ColumnReader, chosen: ColumnSet) -> Extracted:
    convention = find_convention(chosen.columns, cells.request.caller)
    if convention.dimension == 2:
        convention = default_convention(cells.request.frame or "xyz", False, 2)
    if (convention.tilt, cells.request.frame) == ("colatitude", "ned"):
        # From north toward east, and from straight down, as a well is surveyed.
        convention = replace(convention, frame="ned")
    if cells.request.frame not in (None, convention.frame):
        raise Refusal(
            f"{convention.bearing} and {convention.tilt} are in the frame {convention.frame!r}.",
            Option(frame=None),
        )
    columns = [chosen.columns[name] for name in convention.names]
    roles: dict[str, Notation] = {"strike": "strike", "ra": "ra", "dip": "dip"}
    others: list[Notation] = ["bearing" if convention.frame == "ned" else "angle", "angle"]
    parsed = [
        cells.read(column, roles.get(name, role))
        for name, column, role in zip(convention.names, columns, others, strict=False)
    ]
    scales = degrees_per_unit(cells, convention.bearing, columns, parsed)[: len(columns)]
    angles = []
    for name, column, each, scale in zip(convention.names, columns, parsed, scales, strict=True):
        values = each.values if scale == 1 else each.values * scale
        low, high = (0.0, 360.0) if scale == HOUR else convention.ranges[name]
        if (outside := (values < low) | (values > high)).any():
            slack = _SLACK_OF_DEGREES if scale in (1, HOUR) else _SLACK_OF_RADIANS
            outside &= (values < low - slack) | (values > high + slack)
            span = "0 h to 24 h (see hours=)" if scale == HOUR else f"{low:g}° to {high:g}°"
            # One wrong value is a slip or a code such as 999. Several point to another convention.
            is_slip = len(np.unique(values[outside])) == 1
            cells.refuse(outside, column, f"is outside the range of {name}, {span}", is_slip)
            values = np.clip(values, low, high)
        angles.append(-values if column in cells.table.negated_columns else values)
    how = f"{chosen.as_arguments()} in {' and '.join(dict.fromkeys(UNIT_NAMES[each] for each in scales))}"
    if convention.tilt == "dip":
        faced, side_columns, rule = face_planes(cells, convention, columns, parsed, angles)
        turned, angles[0] = np.abs(faced - angles[0]) > 90, faced
        columns, how = columns + side_columns, how + rule
        if cells.request.rake is not None:
            strikes = faced + convention.turn + 90
            column, rakes = read_rakes(cells, columns, strikes, turned, scales[1])
            convention, angles, columns = RAKES[convention.bearing], [*angles, rakes], [column]
            how += f"; the lines at rake={column!r} in those planes"
    # An azimuth has any frame, so a table's own column may say which.
    frame = convention.frame if convention.dimension == 3 else None
    return Extracted(convention.to_vectors(*angles), convention.axial or None, frame, columns, how)
