"""The unit of a pair of angles: what the call or the table says, or else a question.

A unit is given here by its *scale*, the number of degrees in it. `vectors.py` multiplies each
column by its scale.
"""

from collections.abc import Hashable

import numpy as np

from ...core.geometry import Array
from ...directions.attributes import DEGREES_PER_RADIAN
from ...messages import listing
from ..advice import Option, Refusal, warn_with_options
from ..names import HOUR_UNITS, MAX_RADIANS, unit_in_degrees, word_set
from ..request import Request
from ..table import Table
from .notation import ParsedColumn

# The degrees in an hour of right ascension.
HOUR = 15.0
# What the attribute `read_as` calls each scale.
UNIT_NAMES = {1.0: "degrees", DEGREES_PER_RADIAN: "radians", HOUR: "hours", 0.9: "gon"}
# Rounded radians, such as 1.571 or 3.142, may pass their range by so many degrees. Chosen.
ROUNDING_OF_RADIANS = 0.3
# So many rows are tried first, since they rule out radians for most large tables. Chosen.
_PREVIEW_ROWS = 1000


def degrees_per_unit(
    table: Table,
    request: Request,
    bearing_keyword: str,
    columns: list[Hashable],
    parsed: list[ParsedColumn],
) -> tuple[float, float]:
    """Return the scale of the bearing and that of the tilt.

    The call outranks the table, and a column with no unit takes that of the other. Otherwise the
    unit is degrees, with a refusal or a warning if the values suggest radians or hours.

    Parameters
    ----------
    table, request
        The table, and the user's call.
    bearing_keyword
        What the first angle is, such as "dec", "strike" or "ra".
    columns, parsed
        The names and the values of the bearing and the tilt, or of an azimuth alone.
    """
    is_ra = bearing_keyword == "ra"
    requested = requested_scale(request)
    of_bearing = _stated_scale(table, columns[0], parsed[0])
    of_tilt = _stated_scale(table, columns[-1], parsed[-1])

    in_hours = request.hours
    if in_hours is None:
        in_hours = parsed[0].like_hours or _header_says_hours(table, columns, is_ra=is_ra)
        if in_hours and of_bearing:
            raise Refusal(
                f"{columns[0]!r} shows signs of both hours and degrees.",
                Option("for hours", hours=True),
                Option("for degrees", hours=False),
            )
    if in_hours:
        return HOUR, requested or of_tilt or 1.0
    if requested:
        return requested, requested
    if of_bearing:
        return of_bearing, of_tilt or of_bearing

    # MagIC's tables and those of `write` are always in degrees.
    if not (of_tilt == DEGREES_PER_RADIAN or table.magic_name or table.is_exact):
        _question_degrees(
            request,
            columns,
            parsed,
            may_be_radians=not of_tilt and could_be_radians(parsed),
            may_be_hours=is_ra and request.hours is None and _could_be_hours(parsed[0].values),
        )
    scale = of_tilt or 1.0
    return scale, scale


def requested_scale(request: Request) -> float | None:
    """Return the degrees in the unit that the call's `degrees=` names; None if it was not given."""
    if request.degrees is None:
        return None
    return 1.0 if request.degrees else DEGREES_PER_RADIAN


def _stated_scale(table: Table, column: Hashable, parsed: ParsedColumn) -> float | None:
    """Return the degrees in a column's unit, by its cells or its header; None if neither says."""
    return 1.0 if parsed.in_degrees else unit_in_degrees(table.physical_unit(column))


def _header_says_hours(table: Table, columns: list[Hashable], *, is_ra: bool) -> bool:
    """Return whether the first column's unit is hours, or a right ascension is named like "RAh"."""
    words = word_set(table.physical_unit(columns[0]))
    if is_ra:
        # The H of RA_H beside Dec_H is a band of light.
        words |= word_set(columns[0]) - word_set(columns[1])
    return any(word.removeprefix("ra") in HOUR_UNITS for word in words)


def could_be_radians(parsed: list[ParsedColumn]) -> bool:
    """Return whether all values of some columns lie within ±2π, and not all are 0."""

    def largest(rows: slice) -> float:
        return max(np.fmax.reduce(np.abs(column.values[rows]), initial=0) for column in parsed)

    return largest(slice(_PREVIEW_ROWS)) < MAX_RADIANS and 0 < largest(slice(None)) < MAX_RADIANS


def _could_be_hours(right_ascensions: Array) -> bool:
    """Return whether right ascensions of shape (n,), in an unknown unit, all lie from 0 to 24."""
    # A few codes such as 999 must not hide that the rest may be hours.
    angles = right_ascensions[np.abs(right_ascensions) <= 360]
    return bool(len(angles) and 0 <= angles.min() <= angles.max() <= 24)


def _question_degrees(
    request: Request,
    columns: list[Hashable],
    parsed: list[ParsedColumn],
    *,
    may_be_radians: bool,
    may_be_hours: bool,
) -> None:
    """Refuse angles that may well be in another unit than degrees, or warn if that is unlikely.

    Those who name the columns of a DataFrame are only warned.
    """
    causes = ""
    options = [Option("for degrees", degrees=True)]
    must_ask = may_be_radians
    if may_be_radians:
        causes += f"The angles in {listing(columns)} all lie within 2π, so they may be radians. "
        options.insert(0, Option("for radians", degrees=False))
    if may_be_hours:
        declinations = parsed[1].values
        span = np.fmax.reduce(declinations) - np.fmin.reduce(declinations)
        causes += (
            f"No right ascension passes 24, and the declinations span {span:.3g}, so "
            f"{columns[0]!r} may be in hours. "
        )
        options.insert(0, Option("for hours", hours=True))
        # A small field near 0° is common in degrees too, but hardly a strip taller than it is wide.
        must_ask = must_ask or span > 24
    if must_ask and (request.from_file or not request.columns):
        raise Refusal(f"{causes}The table gives no unit.", *options)
    if causes:
        warn_with_options(request, f"{causes}They were taken as degrees.", *options)
