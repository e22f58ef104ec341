"""Numbers and angles as people type them: "12,5", "10°20'30", "N30E" or "61S".

`parse_cell` reads one cell, and `parse_column` a whole column. Neither raises for a cell that it
cannot read, but flags it as bad; `column_reader.py` decides what then happens to its row.
"""

import re
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from ...core.geometry import Array
from ..names import MISSING_CELLS

# What a column of angles may hold beside plain numbers. Components have the notation None.
Notation = Literal[
    # Degree signs, and minutes and seconds. All of the following allow these too.
    "angle",
    # Hours, as in 10.5h or 10:30:00.
    "ra",
    # Quadrants, as in N30E, and the letters N, E, S and W alone.
    "bearing",
    # Those, and both ends of a line, as in N-S.
    "strike",
    # A compass point after the number, as in 61S.
    "dip",
    # Those of the above that show a cell to be an angle, where its column is not yet known.
    "any",
]

_COMPASS_LETTERS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW"
_COMPASS_WORDS = "NORTH NORTHEAST EAST SOUTHEAST SOUTH SOUTHWEST WEST NORTHWEST"
# The bearing of each compass point, in degrees from north toward east.
_BEARINGS = {
    **{letters: 22.5 * index for index, letters in enumerate(_COMPASS_LETTERS.split())},
    **{word: 45.0 * index for index, word in enumerate(_COMPASS_WORDS.split())},
}

# Typographic minus signs and spaces.
_TO_ASCII = str.maketrans({"−": "-", "–": "-", "‐": "-", "\xa0": " ", "\u202f": " ", "\u2009": " "})
# Full-width digits and signs, as East Asian keyboards type them.
_TO_ASCII |= {code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)}

# A number as Python spells it.
_NUMBER = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|[+-]?inf", re.I | re.A)
# "1,234" and "1.234" may be a decimal fraction or a thousand and more.
_AMBIGUOUS_MARK = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
# Groups of thousands, as in "1.234.567,8".
_WITH_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}([., '’])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
# A number with a fraction. The group is its decimal mark.
_WITH_FRACTION = re.compile(r"[^\w.,]?\d*(?:[., ]\d{3})*([.,])\d+(?:[eE][+-]?\d+)?")

_DEGREE_SIGN = re.compile(r"\s*(?:[°º˚]|deg\b\.?)", re.I)
# N30E
_QUADRANT = re.compile(r"([NS])\s*([\d.,]+)\s*([EW])", re.I)
# 61S
_WITH_SIDE = re.compile(r"([\d.,]+)\s*([A-Z]+)", re.I)
# NE-SW
_BOTH_ENDS = re.compile(r"([A-Z]{1,3}) ?- ?([A-Z]{1,3})")
# 10.5h
_DECIMAL_HOURS = re.compile(r"(\d+(?:[.,]\d+)?) ?h")

_SIGNED_WHOLE = r"([+-]?)(\d{1,3})"
_SIXTIETHS = r"([0-5]?\d(?:[.,]\d+)?)"
# Each has four groups: the sign, whole degrees or hours, minutes, and seconds, which may be empty.
_SEXAGESIMAL_FORMS = [
    # 10:20:30
    re.compile(rf"{_SIGNED_WHOLE}:([0-5]?\d):{_SIXTIETHS}"),
    # 10:20 or 10 20.5
    re.compile(rf"{_SIGNED_WHOLE}[: ]([0-5]\d\.\d+|(?<=:)[0-5]\d)()"),
    # 10 20 30
    re.compile(rf"{_SIGNED_WHOLE} ([0-5]\d) ([0-5]\d(?:\.\d+)?)"),
    # 10h20m30s or 10°20'30"
    re.compile(rf"{_SIGNED_WHOLE} ?[hd°º˚] ?([0-5]?\d) ?[m'′’] ?{_SIXTIETHS} ?(?:[s\"″”]|'')?"),
    # 10h20m or 10°20'
    re.compile(rf"{_SIGNED_WHOLE} ?[hd°º˚] ?{_SIXTIETHS} ?[m'′’]()"),
]
# What stands between two angles in one cell, as in "030/45" or "N30E, 45NW".
PAIR_DIVIDER = re.compile(r"\s*(?:/|,\s)\s*")


class ParsedCell(NamedTuple):
    """The number in a cell, and what its notation says about it. The defaults are an empty cell.

    Attributes
    ----------
    value
        The number, or NaN.
    side
        The bearing in degrees of the letters after a dip, or of the S in N-S; otherwise NaN.
    in_degrees
        Whether the notation shows that the unit is degrees.
    by_compass
        Whether the value is given by compass points, as N30E, N and N-S are.
    is_bad
        Whether the cell is filled, but could not be read.
    like_hours
        Whether it is a right ascension such as 10.5h or 10:30:00, with no sign of degrees.
    """

    value: float = np.nan
    side: float = np.nan
    in_degrees: bool = False
    by_compass: bool = False
    is_bad: bool = False
    like_hours: bool = False


class ParsedColumn(NamedTuple):
    """The numbers in a column of n cells, and what their notation says about them.

    Attributes
    ----------
    values
        Shape (n,), NaN where a cell is empty or bad.
    sides
        Shape (n,), each cell's `side` in degrees. None if no cell has one.
    is_bad
        Shape (n,), which cells could not be read. A column that needed no parsing has just False.
    in_degrees, by_compass, like_hours
        Whether that holds for any cell; see `ParsedCell`.
    """

    values: Array
    sides: Array | None = None
    is_bad: Array | bool = False
    in_degrees: bool = False
    by_compass: bool = False
    like_hours: bool = False


def parse_column(
    column: pd.Series, decimal: str | None = "any", notation: Notation | None = None
) -> ParsedColumn:
    """Read a column of numbers, or of text that stands for numbers, as `parse_cell` does."""
    if column.dtype.kind in "fiu":
        return ParsedColumn(column.to_numpy(dtype=float, na_value=np.nan))
    codes, distinct = pd.factorize(column)
    cells = [
        ParsedCell(float(cell)) if isinstance(cell, float) else parse_cell(cell, decimal, notation)
        for cell in distinct
    ]
    # A missing cell has the code -1, and so picks the empty one at the end.
    values, sides, in_degrees, by_compass, is_bad, like_hours = np.array([*cells, ParsedCell()]).T
    return ParsedColumn(
        values=values[codes],
        sides=None if np.isnan(sides).all() else sides[codes],
        is_bad=is_bad[codes] > 0,
        in_degrees=bool(in_degrees.any()),
        by_compass=bool(by_compass.any()),
        like_hours=bool(like_hours.any()),
    )


def parse_cell(
    cell: object, decimal: str | None = "any", notation: Notation | None = None
) -> ParsedCell:
    """Read a cell as a number or, given a `Notation`, as an angle.

    `decimal` settles a number such as 1,234. It is the table's decimal mark, None if that is not
    known, or "any" if the numbers never reach a thousand, so that either mark is a decimal one.
    """
    typed = str(cell).translate(_TO_ASCII).strip().removeprefix("'")
    if typed in MISSING_CELLS:
        return ParsedCell()
    bare = typed
    n_degree_signs = 0
    if notation:
        bare, n_degree_signs = _DEGREE_SIGN.subn("", typed)
    value = _parse_number(bare, decimal)
    if not np.isnan(value):
        return ParsedCell(value, in_degrees=n_degree_signs > 0)

    angle = None
    if notation == "ra" and (hours := _DECIMAL_HOURS.fullmatch(typed)):
        angle = ParsedCell(_parse_number(hours[1], "any"), like_hours=True)
    if angle is None and notation:
        angle = _parse_sexagesimal(typed, notation, has_degree_sign=n_degree_signs > 0)
    if angle is None and notation in ("strike", "any"):
        angle = _parse_both_ends(bare)
    if angle is None and notation in ("bearing", "strike"):
        angle = _parse_compass_letter(bare)
    if angle is None and notation in ("bearing", "strike", "any"):
        angle = _parse_quadrant(bare)
    if angle is None and notation in ("dip", "any"):
        angle = _parse_with_side(bare)
    return angle or ParsedCell(is_bad=True)


def _parse_number(text: str, decimal: str | None) -> float:
    """Return a number that may have a decimal comma or groups of thousands; NaN if it is none.

    A number such as 1,234 is read only if `decimal` is its mark or "any". None counts as a point.
    """
    if ambiguous := _AMBIGUOUS_MARK.fullmatch(text):
        if (decimal or ".") not in ("any", ambiguous[1]):
            return np.nan
    elif grouped := _WITH_THOUSANDS.fullmatch(text):
        text = text.replace(grouped[1], "")
    text = text.replace(",", ".")
    return float(text) if _NUMBER.fullmatch(text) else np.nan


def _parse_sexagesimal(
    text: str, notation: Notation, *, has_degree_sign: bool
) -> ParsedCell | None:
    """Read degrees or hours with minutes and seconds, as in 10:20:30; None for other text."""
    if "h" in text and notation not in ("ra", "any"):
        return None
    for form in _SEXAGESIMAL_FORMS:
        match = form.fullmatch(text)
        if not match:
            continue
        sign, whole, minutes, seconds = match.groups()
        # Two parts, as in 10:20, are too like a time of day to show that a row holds data.
        if notation == "any" and not seconds:
            continue
        value = _parse_number(whole, "any") + _parse_number(minutes, "any") / 60
        value += _parse_number(seconds or "0", "any") / 3600
        # The sign stands apart from the degrees, since they may be -00.
        value *= -1 if sign == "-" else 1
        like_hours = notation == "ra" and not (has_degree_sign or "d" in text)
        return ParsedCell(value, in_degrees=not like_hours, like_hours=like_hours)
    return None


def _parse_both_ends(text: str) -> ParsedCell | None:
    """Read a strike given by two opposite compass points, as in NE-SW; None for other text."""
    match = _BOTH_ENDS.fullmatch(text.upper())
    if not match:
        return None
    first = _BEARINGS.get(match[1], np.nan)
    second = _BEARINGS.get(match[2], np.nan)
    if abs(first - second) == 180:
        return ParsedCell(first, side=second, in_degrees=True, by_compass=True)
    return None


def _parse_compass_letter(text: str) -> ParsedCell | None:
    """Read N, E, S or W as a bearing; None for other text."""
    if len(text) == 1 and text.upper() in _BEARINGS:
        return ParsedCell(_BEARINGS[text.upper()], in_degrees=True, by_compass=True)
    return None


def _parse_quadrant(text: str) -> ParsedCell | None:
    """Read a bearing such as S30E, which is 30° from south toward east; None for other text."""
    match = _QUADRANT.fullmatch(text)
    if not match:
        return None
    angle = _parse_number(match[2], "any")
    if np.isnan(angle) or angle > 90:
        return None
    origin = match[1].upper()
    is_clockwise = origin + match[3].upper() in ("NE", "SW")
    bearing = (_BEARINGS[origin] + (angle if is_clockwise else -angle)) % 360
    return ParsedCell(bearing, in_degrees=True, by_compass=True)


def _parse_with_side(text: str) -> ParsedCell | None:
    """Read a dip or a rake that a compass point follows, as in 61S; None for other text."""
    match = _WITH_SIDE.fullmatch(text)
    if not match:
        return None
    value = _parse_number(match[1], "any")
    side = _BEARINGS.get(match[2].upper(), np.nan)
    return None if np.isnan(value + side) else ParsedCell(value, side, in_degrees=True)


def looks_numeric(cell: str) -> bool:
    """Return whether a cell is a number, or an angle in one of the notations."""
    return bool(_NUMBER.fullmatch(cell)) or not np.isnan(parse_cell(cell, notation="any").value)


def is_angle_pair(cell: str) -> bool:
    """Return whether a cell holds two angles, as in "030/45NW"."""
    halves = PAIR_DIVIDER.split(cell)
    return len(halves) == 2 and all(map(looks_numeric, halves))


def find_decimal_mark(cells: list[str]) -> str | None:
    """Return the commoner decimal mark among the cells that show theirs; None if none does."""
    marks = []
    for cell in cells:
        match = _WITH_FRACTION.fullmatch(cell)
        if match and not _AMBIGUOUS_MARK.fullmatch(cell.translate(_TO_ASCII)):
            marks.append(match[1])
    return max(".,", key=marks.count) if marks else None


def parse_compass_points(column: pd.Series) -> tuple[Array, Array]:
    """Read a column of n compass points, such as "NW" or "south".

    Return their bearings in degrees, and which cells hold something else; both have shape (n,).
    """
    codes, distinct = pd.factorize(column)
    # A missing cell has the code -1, and so picks the blank at the end.
    words = [*(str(cell).strip() for cell in distinct), ""]
    bearings = np.array([_BEARINGS.get(word.upper(), np.nan) for word in words])
    is_other = np.isnan(bearings) & ~np.isin(words, MISSING_CELLS)
    return bearings[codes], is_other[codes]


def holds_compass_points(column: pd.Series) -> bool:
    """Return whether most of a column's filled cells are compass points."""
    if column.dtype.kind in "fiub":
        return False
    bearings, is_other = parse_compass_points(column)
    return bool(np.count_nonzero(~np.isnan(bearings)) > is_other.sum())
