"""Angles that a header counts toward the west or the south, such as "Longitude (°W)".

Our longitudes and declinations grow toward the east, and our latitudes toward the north. This
module decides which columns run the other way, and `vectors.py` negates their values. A *side* is
one of those four compass points, and a column's *partners* are the other angles of its set.
"""

import re
from collections.abc import Hashable
from typing import Literal, NamedTuple

import numpy as np

from ...directions.attributes import ANGLE_UNITS
from ..advice import warn_with_options
from ..names import normalise_name, split_unit
from ..request import Request
from ..table import Table
from .notation import parse_column
from .recognition import ColumnSet


class Sides(NamedTuple):
    """The two sides toward which an angle can be counted.

    Attributes
    ----------
    usual
        The side toward which our angles grow.
    opposite
        The other one.
    angle_words
        What a header calls a longitude, or a latitude.
    """

    usual: str
    opposite: str
    angle_words: frozenset[str]


_EAST_WEST = Sides("east", "west", frozenset({"lon", "long", "longitude", "lng"}))
_NORTH_SOUTH = Sides("north", "south", frozenset({"lat", "latitude"}))

# What a header says of its column: it is counted the usual way, the opposite way, or perhaps so.
_Counting = Literal["usual", "opposite", "unclear"]

_DEGREE_WORDS = {*ANGLE_UNITS, "decimal", "dd", "dms"}
# Words that may stand beside a side in a unit, and leave it the side of the angle.
_NEUTRAL_WORDS = {
    *_DEGREE_WORDS,
    "positive",
    "negative",
    "in",
    "is",
    "of",
    "to",
    "the",
    "greenwich",
}
# A hyphen between two words or numbers, as in "0-360" or "E-W", is no sign.
_SIGN = re.compile(r"\+|\bpos|(?P<minus>\bneg|(?<![\w°])[-−]|[-−](?!\w))", re.I)
_ANGLE = "|".join(sorted(_EAST_WEST.angle_words | _NORTH_SOUTH.angle_words))
_SIDE = "east|west|north|south|[ewns]"
# A side and an angle in one word, such as "wlon" or "latsouth".
_JOINED_WORDS = re.compile(f"({_SIDE})({_ANGLE})|({_ANGLE})({_SIDE})")
# The normalised name of a column that gives each row's hemisphere.
_HEMISPHERE_COLUMN = re.compile(r".*hemi.*|ns|ew|(lat|lon|long|latitude|longitude)(dir|ref)")
# A value further from zero than this is a code such as -999, whose sign says nothing.
_LARGEST_ANGLE = 360


def columns_to_negate(table: Table, chosen: ColumnSet, request: Request) -> frozenset[Hashable]:
    """Return the chosen columns whose values count toward the west or south. Warn if in doubt.

    The table must still have all of its rows, so that `select` cannot change a column's sign.
    """
    if not chosen.is_angles:
        return frozenset()
    negated = set()
    for keyword, column in chosen.columns.items():
        partners = [other for other in chosen.all_columns if other != column]
        sides = _sides_of(keyword, column, chosen)
        if sides is None:
            _warn_of_unused_side(table, keyword, column, partners, request)
        elif _needs_negating(table, column, partners, sides, request):
            negated.add(column)
            table.notes.append(f"{column!r} counted toward the {sides.opposite}, and so negated")
    return frozenset(negated)


def _sides_of(keyword: str, column: Hashable, chosen: ColumnSet) -> Sides | None:
    """Return the sides of the angle with this keyword, or None if no side can give its sign."""
    if keyword == "dec":
        return _NORTH_SOUTH if "ra" in chosen.columns else _EAST_WEST
    words = set(_words(column))
    if keyword == "lon" or (keyword == "azimuth" and words & _EAST_WEST.angle_words):
        return _EAST_WEST
    if keyword == "lat" or (keyword == "elevation" and words & _NORTH_SOUTH.angle_words):
        return _NORTH_SOUTH
    return None


def _needs_negating(
    table: Table, column: Hashable, partners: list[Hashable], sides: Sides, request: Request
) -> bool:
    """Return whether a header says west or south, and its values do not already have that sign.

    Warn wherever the header, the signs and any column of hemispheres leave a doubt.
    """
    counting = _counting(table, column, partners, sides)
    hemisphere_column = _hemisphere_column(table, column, sides)
    if counting == "usual" and hemisphere_column is None:
        return False
    values = parse_column(table.df[column], notation="angle").values
    values = values[np.abs(values) <= _LARGEST_ANGLE]
    has_negatives = bool((values < 0).any())
    subject = f"{column!r} of {request.source_name}"
    if hemisphere_column is not None and not has_negatives:
        warn_with_options(
            request,
            f"The compass points in {hemisphere_column!r} were not applied to {subject}. If they "
            f"give its hemisphere, write the angles to the {sides.opposite} as negative numbers, "
            "under a header that names no side.",
        )
    if counting == "unclear" and not has_negatives:
        warn_with_options(
            request,
            f"{subject} was read as positive to the {sides.usual}, though its header may mean "
            f"{sides.opposite}. If it does, end the header with (°{sides.opposite[0].upper()}).",
        )
    if counting != "opposite":
        return False
    if has_negatives and not (values > 0).any():
        # People often write both the letter and the sign for one and the same thing.
        warn_with_options(
            request,
            f"{subject} says {sides.opposite} and has no positive value, so its minus signs were "
            f"taken to mean {sides.opposite} too. If they mean {sides.usual}, take out the signs "
            f"and the header's {sides.opposite}.",
        )
        return False
    if has_negatives:
        warn_with_options(
            request,
            f"{subject} says {sides.opposite} but has both signs, so its negative values were read "
            f"as {sides.usual}. If they mean {sides.opposite}, correct the signs or the header.",
        )
    return True


def _counting(table: Table, column: Hashable, partners: list[Hashable], sides: Sides) -> _Counting:
    """Return how a column is counted: by its unit if that names a side, and else by its name."""
    for angle_unit in _distinctive_units(table, column, partners):
        counting = _counting_in_unit(angle_unit, sides)
        if counting:
            return counting
    # MagIC's lon_w and lat_s are the edges of a region, and have signs.
    return "usual" if table.magic_name else _counting_in_name(table, column, partners, sides)


def _counting_in_unit(angle_unit: str, sides: Sides) -> _Counting | None:
    """Return what a unit such as "°W", "degrees_west" or "+E/-W" says; None if it has no side."""
    words = _words(angle_unit)
    usual = _indices_of(sides.usual, words)
    opposite = _indices_of(sides.opposite, words)
    if not (usual or opposite):
        return None
    sign = _SIGN.search(angle_unit)
    if usual and opposite and not sign:
        return "usual"
    first = min(usual + opposite)
    # The first sign belongs to the first side, so "negative west" is the usual way.
    is_first_negative = bool(sign and sign["minus"])
    if (first in opposite) == is_first_negative:
        return "usual"
    other_words = {word for index, word in enumerate(words) if index not in usual + opposite}
    follows_degrees = first > 0 and words[first - 1] in _DEGREE_WORDS
    return "opposite" if follows_degrees or other_words <= _NEUTRAL_WORDS else "unclear"


def _counting_in_name(
    table: Table, column: Hashable, partners: list[Hashable], sides: Sides
) -> _Counting:
    """Return what a name such as "Lon °W", "West longitude" or "lon_w" says."""
    words = _name_words(column)
    indices = _indices_of(sides.opposite, words)
    partner_words = [word for partner in partners for word in _name_words(partner)]
    # A word that both angles have is no side, as in "lat_s" and "lon_s" for a site.
    if len(indices) <= len(_indices_of(sides.opposite, partner_words)):
        return "usual"
    if _indices_of(sides.usual, words) or "negative" in words:
        return "usual" if _counting_in_unit(" ".join(words), sides) == "usual" else "unclear"

    index = indices[-1]
    before = words[:index]
    side = words[index]
    after = words[index + 1 :]
    is_spelt_out = side == sides.opposite
    if before and before[-1] in _DEGREE_WORDS and (is_spelt_out or "deg" in before[-1]):
        return "opposite"
    is_beside_angle = not sides.angle_words.isdisjoint(before[-1:] + after[:1])
    if not is_beside_angle:
        return "unclear" if is_spelt_out or not after else "usual"
    # Beside "lon_e", "lon_w" may be the western edge of a region.
    mirrored = [*before, sides.usual if is_spelt_out else sides.usual[0], *after]
    if any(_name_words(other) == mirrored for other in table.df):
        return "unclear"
    # An s also stands for a site, a sample or a plural, unless the longitude has a side too.
    if side == "s" and not any(_says_east_or_west(table, partner) for partner in partners):
        return "unclear"
    return "opposite"


def _says_east_or_west(table: Table, column: Hashable) -> bool:
    """Return whether a column's name or unit has east or west in it, or their first letters."""
    words = _name_words(column)
    for angle_unit in _stated_units(table, column):
        words += _words(angle_unit)
    return not {"east", "e", "west", "w"}.isdisjoint(words)


def _hemisphere_column(table: Table, column: Hashable, sides: Sides) -> Hashable | None:
    """Return a column that puts some rows in the west or south, as a satellite receiver's does.

    It holds only the two sides, and either follows `column` or is named like "hemisphere".
    """
    if sides.angle_words.isdisjoint(_name_words(column)):
        return None
    header = list(table.df)
    opposite = {sides.opposite, sides.opposite[0]}
    usual = {sides.usual, sides.usual[0]}
    for previous, other in zip([None, *header], header, strict=False):
        is_likely = previous == column or _HEMISPHERE_COLUMN.fullmatch(normalise_name(other))
        if is_likely and table.df[other].dtype.kind == "O":
            cells = {str(cell).strip().casefold() for cell in table.df[other].dropna().unique()}
            if cells & opposite and cells <= opposite | usual:
                return other
    return None


def _warn_of_unused_side(
    table: Table, keyword: str, column: Hashable, partners: list[Hashable], request: Request
) -> None:
    """Warn of a header such as "Azimuth (°W)", which does not say from where it is counted."""
    # The seconds of a right ascension are an s too.
    if keyword == "ra":
        return
    for angle_unit in _distinctive_units(table, column, partners):
        words = [word for word in _words(angle_unit) if word not in {*_NEUTRAL_WORDS, "from"}]
        if words and words[0] in ("west", "w", "south", "s"):
            warn_with_options(
                request,
                f"{column!r} of {request.source_name} was read as an ordinary {keyword}, without "
                f"regard to {angle_unit!r}. If it is counted another way, convert it first.",
            )


def _stated_units(table: Table, column: Hashable) -> list[str]:
    """Return what a header has in brackets, and what a row of units has below it."""
    in_brackets = re.findall(r"[(\[{]([^()\[\]{}]*)[)\]}]", str(column))
    return [stated for stated in (*in_brackets, table.physical_units.get(column)) if stated]


def _distinctive_units(table: Table, column: Hashable, partners: list[Hashable]) -> list[str]:
    """Return those of a column's `_stated_units` that its partners lack.

    What both angles have, as "(S)" for stratigraphic, is the side of neither.
    """
    of_partners = [stated for partner in partners for stated in _stated_units(table, partner)]
    return [stated for stated in _stated_units(table, column) if stated not in of_partners]


def _words(text: Hashable) -> list[str]:
    """Return a header's words in order and in lower case. A degree sign is the word "deg"."""
    spaced = re.sub(r"[°º˚]", " deg ", str(text))
    # "LonW" is two words.
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", spaced).casefold()
    # The last letter of "d:m:s" stands for seconds.
    spaced = re.sub(r"\bm(in)?\W+s\b", "dms", spaced)
    # "degreeswest" is two words, and "western" and "westward" are just "west".
    spaced = re.sub(r"\b(deg|degrees?)(?=(east|west|north|south|[ewn])\b)", r"\1 ", spaced)
    spaced = re.sub(r"(east|west|north|south)(ern|wards?)", r"\1", spaced)
    return re.findall(r"[^\W\d_]+", spaced)


def _name_words(column: Hashable) -> list[str]:
    """Return the words before a header's brackets. "wlon" and "latsouth" are two words each."""
    words = []
    for word in _words(split_unit(column, without_brackets=False)[0]):
        joined = _JOINED_WORDS.fullmatch(word)
        if joined:
            words += [part for part in joined.groups() if part]
        else:
            words.append(word)
    return words


def _indices_of(side: str, words: list[str]) -> list[int]:
    """Return where a side, or its first letter, stands among some words."""
    return [index for index, word in enumerate(words) if word in (side, side[0])]
