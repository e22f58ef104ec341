"""From a table's chosen columns to unit vectors.

The columns are components, end points or angles; `choice.py` has said which. Angles are brought to
degrees by `angle_units.py`, and planes and rakes oriented by `planes.py` and `rakes.py`.
`directions.py` then labels the vectors.
"""

from collections.abc import Hashable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.geometry import Array, normalise_into
from ...directions.conventions import (
    RAKES,
    AngleConvention,
    Frame,
    default_convention,
    find_convention,
)
from ...messages import counted, listing
from ..advice import Option, Refusal, warn_with_options
from ..names import LENGTH_UNITS
from ..request import Request
from ..table import Table
from .angle_units import HOUR, ROUNDING_OF_RADIANS, UNIT_NAMES, degrees_per_unit
from .column_reader import ColumnReader
from .fill_values import without_fill_values
from .notation import Notation
from .planes import orient_planes
from .rakes import read_rakes
from .recognition import ColumnSet, north_east_down_order

# Rounded degrees, such as 90.000002, may pass their range by so many degrees. Chosen.
_ROUNDING_OF_DEGREES = 1e-3
# The angles that have a notation of their own, by their keywords.
_NOTATIONS: dict[str, Notation] = {"strike": "strike", "ra": "ra", "dip": "dip"}


class TableVectors(NamedTuple):
    """The directions in a table of n rows, before they are labelled.

    Attributes
    ----------
    unit_vectors
        Shape (n, d), NaN where a row has no direction.
    axial, frame
        The marks that the columns imply. `frame` is None if they imply none.
    used_columns
        The columns that became the vectors, and so will not be labels.
    description
        How they were read, for the attribute `read_as`.
    end_points
        Shape (2, d, n), the start and the end of each fibre, if the table has them.
    """

    unit_vectors: Array
    axial: bool
    frame: Frame | None
    used_columns: list[Hashable]
    description: str
    end_points: Array | None = None


def read_vectors(reader: ColumnReader, chosen: ColumnSet) -> TableVectors:
    """Return the unit vectors in the chosen columns, and warn of the rows that have none."""
    if reader.request.rake is not None and "dip" not in chosen.columns:
        raise ValueError(
            f"A rake needs its plane, but the directions are {chosen.as_arguments()}. Name the "
            "plane's columns as dip= with strike= or dip_direction=."
        )
    vectors = _from_angles(reader, chosen) if chosen.is_angles else _from_components(reader, chosen)
    if reader.bad_rows.any():
        vectors.unit_vectors[reader.bad_rows] = np.nan
    _report_missing(reader, np.isnan(vectors.unit_vectors[:, 0]))
    return vectors._replace(**chosen.implied_marks)


def _report_missing(reader: ColumnReader, is_missing: Array) -> None:
    """Note and warn of the rows with no direction, given as a mask of shape (n,)."""
    request = reader.request
    if request.attempt.is_trial and reader.bad_rows.sum() > np.count_nonzero(~is_missing):
        raise ValueError("A reading that loses most rows is no advice.")
    if not is_missing.any():
        return
    note = f"{counted(is_missing.sum(), 'row')} with no direction"
    if reader.bad_rows.any():
        note += f", {reader.bad_rows.sum():,} of them for bad values"
    reader.table.notes.append(note)
    first = reader.table.locate_first(is_missing)
    message = f"Kept as missing: {note}. The first is {first} of {request.source_name}."
    warn_with_options(request, " ".join([message, *reader.problems]))


def _from_components(reader: ColumnReader, chosen: ColumnSet) -> TableVectors:
    """Return the unit vectors of a vector's components, or the axes between two end points."""
    _check_one_length_unit(reader.table, chosen.all_columns)
    frame = reader.request.frame or chosen.implied_marks.get("frame")
    end_points = None
    if "vector" in chosen.columns:
        components = _read_components(reader, chosen.columns["vector"], frame)
    else:
        end_points = np.array(
            [_read_components(reader, chosen.columns[end], frame) for end in ("start", "end")]
        )
        components = list(end_points[1] - end_points[0])
    unit_vectors = np.empty((len(components), len(reader.bad_rows))).T
    n_unusable = normalise_into(unit_vectors, components)
    if n_unusable:
        reader.problems.append(f"{counted(n_unusable, 'vector')} had zero or infinite length.")
    return TableVectors(
        unit_vectors,
        axial=end_points is not None,
        frame=None,
        used_columns=chosen.all_columns,
        description=chosen.as_arguments(),
        end_points=end_points,
    )


def _check_one_length_unit(table: Table, columns: list[Hashable]) -> None:
    """Refuse components in different units of length. "µm" and "um" are the same."""
    length_units = {table.physical_unit(column) for column in columns} & LENGTH_UNITS
    in_ascii = {str(name).replace("µ", "u").replace("μ", "u") for name in length_units}
    if len(in_ascii) > 1:
        raise ValueError(
            f"The components have different units, {listing(length_units)}. Convert them to one."
        )


def _read_components(
    reader: ColumnReader, columns: list[Hashable], frame: Frame | None
) -> list[Array]:
    """Return an array of shape (n,) for each component.

    In the frame "ned", columns named like east, north and up are turned into north, east and down.
    """
    components = [reader.read_components(column) for column in columns]
    components = without_fill_values(reader, columns, components)
    order_and_signs = north_east_down_order(columns) if frame == "ned" else None
    if order_and_signs is None:
        return components
    order, signs = order_and_signs
    if order == sorted(order) and -1 not in signs:
        return components
    axes = ", ".join(["north", "east", "down"][: len(columns)])
    reader.table.notes.append(f"{listing(columns)} turned into {axes}")
    # Adding 0 turns -0 into 0.
    return [sign * components[index] + 0.0 for index, sign in zip(order, signs, strict=True)]


def _from_angles(reader: ColumnReader, chosen: ColumnSet) -> TableVectors:
    """Return the unit vectors of a pair of angles, of an azimuth, or of rakes in their planes."""
    request = reader.request
    convention = _convention_in_frame(chosen, request)
    columns = [chosen.columns[keyword] for keyword in convention.names]
    parsed = [
        reader.read_angles(column, _notation_of(keyword, convention))
        for keyword, column in zip(convention.names, columns, strict=True)
    ]
    scales = degrees_per_unit(reader.table, request, convention.bearing, columns, parsed)
    angles = [
        _in_degrees(
            reader, convention, keyword, columns[index], parsed[index].values, scales[index]
        )
        for index, keyword in enumerate(convention.names)
    ]
    angle_units = dict.fromkeys(UNIT_NAMES[scale] for scale in scales[: len(columns)])
    description = f"{chosen.as_arguments()} in {' and '.join(angle_units)}"

    if convention.tilt == "dip":
        planes = orient_planes(reader, convention, columns, parsed, angles)
        is_reversed = np.abs(planes.bearings - angles[0]) > 90
        angles[0] = planes.bearings
        columns += planes.side_columns
        description += planes.description
        if request.rake is not None:
            strikes = planes.bearings + convention.azimuth_offset + 90
            rake_column, rakes = read_rakes(reader, columns, strikes, is_reversed, scales[1])
            convention = RAKES[convention.bearing]
            angles.append(rakes)
            # The planes' columns stay as labels.
            columns = [rake_column]
            description += f"; the lines at rake={rake_column!r} in those planes"

    # An azimuth has any frame, so a table's own column may say which.
    frame = convention.frame if convention.dimension == 3 else None
    unit_vectors = convention.to_vectors(*angles)
    return TableVectors(unit_vectors, convention.axial, frame, columns, description)


def _convention_in_frame(chosen: ColumnSet, request: Request) -> AngleConvention:
    """Return the convention of the chosen angles, and refuse a `frame=` that contradicts it."""
    convention = find_convention(chosen.columns, request.caller)
    if convention.dimension == 2:
        convention = default_convention(request.frame or "xyz", axial=False, dimension=2)
    if convention.tilt == "colatitude" and request.frame == "ned":
        # From north toward east, and from straight down, as a well is surveyed.
        convention = replace(convention, frame="ned")
    if request.frame not in (None, convention.frame):
        raise Refusal(
            f"{convention.bearing} and {convention.tilt} are in the frame {convention.frame!r}.",
            Option(frame=None),
        )
    return convention


def _notation_of(keyword: str, convention: AngleConvention) -> Notation:
    """Return how one of a convention's angles may be typed. Only those from north may be N30E."""
    if keyword in _NOTATIONS:
        return _NOTATIONS[keyword]
    return "bearing" if keyword == convention.bearing and convention.frame == "ned" else "angle"


def _in_degrees(
    reader: ColumnReader,
    convention: AngleConvention,
    keyword: str,
    column: Hashable,
    values: Array,
    scale: float,
) -> Array:
    """Return a column's `values`, of shape (n,), in degrees, and reject those out of range.

    `keyword` says which of the convention's angles they are, and `scale` is the degrees in their
    unit. Angles that are counted toward the west or the south are negated.
    """
    angles = values if scale == 1 else values * scale
    low, high = (0.0, 360.0) if scale == HOUR else convention.ranges[keyword]
    is_outside = (angles < low) | (angles > high)
    if is_outside.any():
        rounding = _ROUNDING_OF_DEGREES if scale in (1, HOUR) else ROUNDING_OF_RADIANS
        is_outside &= (angles < low - rounding) | (angles > high + rounding)
        allowed = "0 h to 24 h (see hours=)" if scale == HOUR else f"{low:g}° to {high:g}°"
        # One wrong value is a typing error or a code such as 999. Several point to another
        # convention.
        reader.reject(
            is_outside,
            column,
            f"is outside the range of {keyword}, {allowed}",
            offer_coerce=len(np.unique(angles[is_outside])) == 1,
        )
        angles = np.clip(angles, low, high)
    return -angles if column in reader.table.negated_columns else angles
