"""From a table's chosen columns to unit vectors."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from ...core.geometry import Array, normalise_into
from ...directions.attributes import RADIAN, degrees_per
from ...directions.conventions import Frame, find_convention
from ...messages import counted, listing
from .. import names
from ..advice import Option, Refusal, doubt
from .cells import Cells
from .notation import Parsed, Role
from .planes import face_planes
from .recognition import ColumnSet


class Extracted(NamedTuple):
    """Unit vectors, NaN where missing; what they are, and the columns that they came from."""

    vectors: Array
    axial: bool | None
    frame: Frame | None
    used: list[Hashable]
    how: str
    # The two ends of each fibre, as end × component × row.
    ends: Array | None = None


def extract(cells: Cells, chosen: ColumnSet) -> Extracted:
    """Return the unit vectors in the chosen columns."""
    table, request = cells.table, cells.request
    found = _from_angles(cells, chosen) if chosen.is_angles else _from_vectors(cells, chosen)
    if cells.bad.any():
        found.vectors[cells.bad] = np.nan
    missing = np.isnan(found.vectors[:, 0])
    if request.attempt.is_trial and cells.bad.sum() > np.count_nonzero(~missing):
        raise ValueError("A reading that loses most rows is no advice.")
    if missing.any():
        bad = f", {cells.bad.sum():,} of them for bad values" if cells.bad.any() else ""
        table.notes.append(f"{counted(missing.sum(), 'row')} with no direction{bad}")
        first = table.first(missing)
        words = f"Kept as missing: {table.notes[-1]}. The first is {first} of {request.source}."
        doubt(request, " ".join([words, *cells.faults]))
    return found._replace(**chosen.defaults)


def _from_vectors(cells: Cells, chosen: ColumnSet) -> Extracted:
    def read(keyword: str) -> list[Array]:
        return [cells.read(column).values for column in chosen.columns[keyword]]

    units = {cells.table.unit(column) for column in chosen.used} & names.LENGTH_UNITS
    if len({unit.replace("µ", "u").replace("μ", "u") for unit in units if unit}) > 1:
        raise ValueError(
            f"The components have different units, {listing(units)}. Convert them to one."
        )
    if "vector" in chosen.columns:
        components, ends = read("vector"), None
    else:
        ends = np.array([read("start"), read("end")])
        components = list(ends[1] - ends[0])
    vectors = np.empty((len(components), len(cells.bad))).T
    if unusable := normalise_into(vectors, components):
        cells.faults.append(f"{counted(unusable, 'vector')} had zero or infinite length.")
    return Extracted(
        vectors, None if ends is None else True, None, chosen.used, chosen.call(), ends
    )


def _from_angles(cells: Cells, chosen: ColumnSet) -> Extracted:
    convention = find_convention(chosen.columns, cells.request.caller)
    if cells.request.frame not in (None, convention.frame):
        raise Refusal(
            f"{convention.bearing} and {convention.tilt} are in the frame {convention.frame!r}.",
            Option(frame=None),
        )
    columns = [chosen.columns[name] for name in convention.names]
    usual: Role = "bearing" if convention.frame == "ned" else "angle"
    roles: tuple[Role, Role] = (
        "strike" if convention.bearing == "strike" else usual,
        "dip" if convention.tilt == "dip" else "angle",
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
    how = f"{chosen.call()} in {' and '.join(dict.fromkeys(map(_unit_name, scales)))}"
    if convention.tilt == "dip":
        angles[0], side_columns, rule = face_planes(cells, convention, columns, parsed, angles)
        columns, how = columns + side_columns, how + rule
    vectors = convention.to_vectors(angles[0], angles[1])
    return Extracted(vectors, convention.axial or None, convention.frame, columns, how)


def _unit_name(degrees: float) -> str:
    return "degrees" if degrees == 1 else "radians" if degrees > 1 else "gon"


def _degrees_per_unit(cells: Cells, columns: list[Hashable], parsed: list[Parsed]) -> list[float]:
    table, request = cells.table, cells.request
    if request.degrees is not None:
        return [1.0 if request.degrees else RADIAN] * 2
    first, second = (
        1.0 if each.in_degrees else degrees_per(table.unit(column))
        for column, each in zip(columns, parsed, strict=True)
    )
    if first or second or table.magic_name or table.is_exact:
        return [first or second or 1.0, second or first or 1.0]
    if _could_be_radians([each.values for each in parsed]):
        cause = (
            f"The angles in {listing(columns)} have no unit and all lie within 2π, so they may be "
            f"radians. The columns are {listing(table.frame)}."
        )
        options = Option("for radians", degrees=False), Option("for degrees", degrees=True)
        if request.from_file or not request.columns:
            raise Refusal(cause, *options)
        doubt(request, f"{cause} They were taken as degrees.", *options)
    return [1.0, 1.0]


def _could_be_radians(angles: list[Array]) -> bool:
    def largest(rows: slice) -> float:
        return max(np.fmax.reduce(np.abs(each[rows]), initial=0) for each in angles)

    turn = 2 * np.pi + 0.02
    return largest(slice(1000)) < turn and 0 < largest(slice(None)) < turn
