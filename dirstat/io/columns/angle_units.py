"""The unit of a pair of angles: what the call or the table says, or else a question."""

from collections.abc import Hashable

import numpy as np

from ...directions.attributes import RADIAN
from ...messages import listing
from .. import names
from ..advice import Option, Refusal, warn_with_options
from .column_reader import ColumnReader
from .notation import ParsedColumn

HOUR = 15.0
UNIT_NAMES = {1.0: "degrees", RADIAN: "radians", HOUR: "hours", 0.9: "gon"}
_HOURS, _RADIANS = Option("for hours", hours=True), Option("for radians", degrees=False)
_DEGREES = Option("for degrees", degrees=True)


def degrees_per_unit(
    cells: ColumnReader, bearing: str, columns: list[Hashable], parsed: list[ParsedColumn]
) -> list[float]:
    """Return the size of each column's unit. `bearing` is the keyword of the first."""
    table, request = cells.table, cells.request
    first, second = (
        1.0 if parsed[at].in_degrees else names.unit_in_degrees(table.physical_unit(columns[at]))
        for at in (0, -1)
    )
    # The H of RA_H beside Dec_H is a band of light.
    own = names.word_set(columns[0]) - names.word_set(columns[1]) if bearing == "ra" else set()
    words = {
        each.removeprefix("ra") for each in own | names.word_set(table.physical_unit(columns[0]))
    }
    says_hours = parsed[0].like_hours or bool(words & names.HOUR_UNITS)
    if says_hours and first and request.hours is None:
        cause = f"{columns[0]!r} shows signs of both hours and degrees."
        raise Refusal(cause, _HOURS, Option("for degrees", hours=False))
    given = None if request.degrees is None else 1.0 if request.degrees else RADIAN
    if request.hours or (says_hours and request.hours is None):
        return [HOUR, given or second or 1.0]
    if given or first or second == RADIAN or table.magic_name or table.is_exact:
        return [given or first or second or 1.0, given or second or first or 1.0]
    options, cause, is_open = [_DEGREES], "", False
    if not second and could_be_radians(parsed):
        cause = f"The angles in {listing(columns)} all lie within 2π, so they may be radians. "
        options, is_open = [_RADIANS, *options], True
    # A few codes such as 999 must not hide that the rest may be hours.
    known = parsed[0].values[np.abs(parsed[0].values) <= 360] if bearing == "ra" else np.empty(0)
    if request.hours is None and len(known) and 0 <= known.min() <= known.max() <= 24:
        span = np.fmax.reduce(parsed[1].values) - np.fmin.reduce(parsed[1].values)
        cause += f"No right ascension passes 24, and the declinations span {span:.3g}, so "
        cause += f"{columns[0]!r} may be in hours. "
        # A small field near 0° is common in degrees too, but hardly a strip taller than it is wide.
        options, is_open = [_HOURS, *options], is_open or span > 24
    if is_open and (request.from_file or not request.columns):
        raise Refusal(f"{cause}The table gives no unit.", *options)
    if cause:
        warn_with_options(request, f"{cause}They were taken as degrees.", *options)
    return [second or 1.0] * 2


def could_be_radians(angles: list[ParsedColumn]) -> bool:
    """Say whether all of some angles lie within a turn in radians."""

    def largest(rows: slice) -> float:
        return max(np.fmax.reduce(np.abs(each.values[rows]), initial=0) for each in angles)

    turn = 2 * np.pi + 0.02
    return largest(slice(1000)) < turn and 0 < largest(slice(None)) < turn
