"""Numbers and compass notation as people type them."""

import re
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from ...core.geometry import Array
from ..names import MISSING_CELLS

_POINTS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW"
_COMPASS = {point: 22.5 * index for index, point in enumerate(_POINTS.split())} | {
    word: 45.0 * index
    for index, word in enumerate(
        ("NORTH", "NORTHEAST", "EAST", "SOUTHEAST", "SOUTH", "SOUTHWEST", "WEST", "NORTHWEST")
    )
}
_TIDY = str.maketrans({"−": "-", "–": "-", "‐": "-", "\xa0": " ", "\u202f": " ", "\u2009": " "})
# Full-width digits and signs, as East Asian keyboards type them.
_TIDY |= {code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)}
_DEGREE_SIGN = re.compile(r"\s*(?:[°º˚]|deg\b\.?)", re.I)
_NUMBER = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|[+-]?inf", re.I | re.A)
_QUADRANT = re.compile(r"([NS])\s*([\d.,]+)\s*([EW])", re.I)
_SIDED = re.compile(r"([\d.,]+)\s*([A-Z]+)", re.I)
_TWO_ENDS = re.compile(r"([A-Z]{1,3}) ?- ?([A-Z]{1,3})")
# Each gives a sign, whole units, minutes and seconds: 10:20:30, 10 20 30, 10h20m30s or 10°20'30".
_SIXTIETHS = r"([0-5]?\d(?:[.,]\d+)?)"
_SEXAGESIMAL = [
    re.compile(rf"([+-]?)(\d{{1,3}}){rest}")
    for rest in (
        rf":([0-5]?\d):{_SIXTIETHS}",
        r"[: ]([0-5]\d\.\d+|(?<=:)[0-5]\d)()",
        r" ([0-5]\d) ([0-5]\d(?:\.\d+)?)",
        rf" ?[hd°º˚] ?([0-5]?\d) ?[m'′’] ?{_SIXTIETHS} ?(?:[s\"″”]|'')?",
        rf" ?[hd°º˚] ?{_SIXTIETHS} ?[m'′’]()",
    )
]
_IN_HOURS = re.compile(r"(\d+(?:[.,]\d+)?) ?h")
PAIR_DIVIDER = re.compile(r"\s*(?:/|,\s)\s*")
# "1,234" and "1.234" may be a decimal fraction or a thousand and more.
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([., '’])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")


Notation = Literal["angle", "ra", "bearing", "strike", "dip", "any"]


class ParsedCell(NamedTuple):
    """A typed value. `side` is the bearing of the letters after a dip, or of the S in N-S."""

    value: float = np.nan
    side: float = np.nan
    in_degrees: bool = False
    quadrant: bool = False
    bad: bool = False
    # Whether it is a right ascension such as 10.5h or 10:30:00, with no sign of degrees.
    like_hours: bool = False


def _number(text: str, decimal: str | None) -> float:
    """Read a number. `decimal` is the mark in use, or "any" where no thousands occur."""
    if either := _EITHER.fullmatch(text):
        if decimal not in ("any", either[1]) and (decimal or either[1] == ","):
            return np.nan
    elif grouped := _GROUPED.fullmatch(text):
        text = text.replace(grouped[1], "")
    text = text.replace(",", ".")
    return float(text) if _NUMBER.fullmatch(text) else np.nan


def parse_cell(
    cell: object, decimal: str | None = "any", role: Notation | None = None
) -> ParsedCell:
    """Read a cell. Angles may have degree signs; bearings be N30E, strikes also N-S, dips 61S."""
    typed = str(cell).translate(_TIDY).strip().removeprefix("'")
    if typed in MISSING_CELLS:
        return ParsedCell()
    text, signs = _DEGREE_SIGN.subn("", typed) if role else (typed, 0)
    if not np.isnan(value := _number(text, decimal)):
        return ParsedCell(value, in_degrees=signs > 0)
    if role == "ra" and (match := _IN_HOURS.fullmatch(typed)):
        return ParsedCell(_number(match[1], "any"), like_hours=True)
    for parts in filter(None, (form.fullmatch(typed) for form in _SEXAGESIMAL if role)):
        # Two parts, as in 10:20, are too like a time of day to show that a row holds data.
        if (parts[4] or role != "any") and ("h" not in typed or role in ("ra", "any")):
            whole, minutes, seconds = (_number(each or "0", "any") for each in parts.groups()[1:])
            # The sign stands apart from the degrees, since they may be -00.
            value = (whole + minutes / 60 + seconds / 3600) * (-1 if parts[1] == "-" else 1)
            like_hours = role == "ra" and not (signs or "d" in typed)
            return ParsedCell(value, in_degrees=not like_hours, like_hours=like_hours)
    if role in ("strike", "any") and (match := _TWO_ENDS.fullmatch(text.upper())):
        first, second = (_COMPASS.get(each, np.nan) for each in match.groups())
        if abs(first - second) == 180:
            return ParsedCell(first, second, in_degrees=True, quadrant=True)
    if role in ("bearing", "strike", "any"):
        if text.upper() in _COMPASS and role != "any" and len(text) == 1:
            return ParsedCell(_COMPASS[text.upper()], in_degrees=True, quadrant=True)
        if (match := _QUADRANT.fullmatch(text)) and (turn := _number(match[2], "any")) <= 90:
            start, toward = match[1].upper(), match[3].upper()
            clockwise = (start, toward) in (("N", "E"), ("S", "W"))
            bearing = (_COMPASS[start] + (turn if clockwise else -turn)) % 360
            return ParsedCell(bearing, in_degrees=True, quadrant=True)
    if role in ("dip", "any") and (match := _SIDED.fullmatch(text)):
        value, side = _number(match[1], "any"), _COMPASS.get(match[2].upper(), np.nan)
        if not np.isnan(value + side):
            return ParsedCell(value, side, in_degrees=True)
    return ParsedCell(bad=True)


def looks_numeric(cell: str) -> bool:
    """Say whether a cell could be a component or an angle."""
    return bool(_NUMBER.fullmatch(cell)) or not np.isnan(parse_cell(cell, role="any").value)


def is_angle_pair(cell: str) -> bool:
    """Say whether a cell holds two angles, as in "030/45NW"."""
    halves = PAIR_DIVIDER.split(cell)
    return len(halves) == 2 and all(map(looks_numeric, halves))


def find_decimal_mark(cells: list[str]) -> str | None:
    """Return the decimal mark that some cells use beyond doubt."""
    marks = [
        match[1]
        for cell in cells
        if not _EITHER.fullmatch(cell.translate(_TIDY))
        and (match := re.fullmatch(r"[^\w.,]?\d*(?:[., ]\d{3})*([.,])\d+(?:[eE][+-]?\d+)?", cell))
    ]
    return max(".,", key=marks.count) if marks else None


class ParsedColumn(NamedTuple):
    """`ParsedCell`'s fields for a whole column; False stands for a column of False."""

    values: Array
    sides: Array | None = None
    in_degrees: bool = False
    quadrant: bool = False
    bad: Array | bool = False
    like_hours: bool = False


def parse_column(
    column: pd.Series, decimal: str | None, role: Notation | None = None
) -> ParsedColumn:
    """Read a column of numbers, or of text that stands for numbers."""
    if column.dtype.kind in "fiu":
        return ParsedColumn(column.to_numpy(dtype=float, na_value=np.nan))
    codes, distinct = pd.factorize(column)
    # A missing cell has the code -1, and so picks the blank at the end.
    cells = [
        ParsedCell(float(each)) if isinstance(each, float) else parse_cell(each, decimal, role)
        for each in distinct
    ]
    table = np.array([*cells, ParsedCell()])
    sides = None if np.isnan(table[:, 1]).all() else table[codes, 1]
    in_degrees, quadrant, like_hours = (bool(table[:, at].any()) for at in (2, 3, 5))
    return ParsedColumn(
        table[codes, 0], sides, in_degrees, quadrant, table[codes, 4] > 0, like_hours
    )


def compass_column(column: pd.Series) -> tuple[Array, Array]:
    """Return the bearings of compass points, and which cells hold something else."""
    codes, distinct = pd.factorize(column)
    words = [*(str(each).strip() for each in distinct), ""]
    bearings = np.array([_COMPASS.get(word.upper(), np.nan) for word in words])
    return bearings[codes], (np.isnan(bearings) & ~np.isin(words, MISSING_CELLS))[codes]


def is_compass(column: pd.Series) -> bool:
    """Say whether most of a column's cells are compass points."""
    if column.dtype.kind in "fiub":
        return False
    bearings, other = compass_column(column)
    return bool(np.count_nonzero(~np.isnan(bearings)) > other.sum())
