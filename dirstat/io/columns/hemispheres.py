"""Angles that a header counts toward the west or the south, such as "Longitude (°W)".

Our longitudes and declinations grow toward the east, and our latitudes toward the north. This
module decides which columns run the other way, and `vectors.py` negates their values.
"""

import re
from collections.abc import Hashable
from typing import Literal, NamedTuple

import numpy as np

from ...directions.attributes import ANGLE_UNITS
from .. import names
from ..advice import warn_with_options
from ..request import Request
from ..table import Table
from .notation import parse_column
from .recognition import ColumnSet


class Sense(NamedTuple):
    """The two ways in which an angle can be counted, and the words for that angle in a header."""

    usual: str
    opposite: str
    angle_words: frozenset[str]


EAST_WEST = Sense("east", "west", frozenset({"lon", "long", "longitude", "lng"}))
NORTH_SOUTH = Sense("north", "south", frozenset({"lat", "latitude"}))

# What a header says of its column: it is counted the usual way, the opposite way, or perhaps so.
Counting = Literal["usual", "opposite", "unclear"]

_DEGREE_WORDS = {*ANGLE_UNITS, "decimal", "dd", "dms"}
# Words that may stand beside a compass point in a unit, and leave it the unit's own.
_FILLERS = {*_DEGREE_WORDS, "positive", "negative", "in", "is", "of", "to", "the", "greenwich"}
# A hyphen between two words or numbers, as in "0-360" or "E-W", is no sign.
_SIGN = re.compile(r"\+|\bpos|(?P<minus>\bneg|(?<![\w°])[-−]|[-−](?!\w))", re.I)
_HEMISPHERE_COLUMN = re.compile(r".*hemi.*|ns|ew|(lat|lon|long|latitude|longitude)(dir|ref)")
# A value further from zero than this is a code such as -999, whose sign says nothing.
_LARGEST_ANGLE = 360


def columns_to_negate(table: Table, chosen: ColumnSet, request: Request) -> frozenset[Hashable]:
    """Return the chosen columns whose values count toward the west or south. Warn if in doubt.

    The table must still have all of its rows, so that `select` cannot change a column's sign.
    """
    opposite = set()
    for keyword, column in chosen.columns.items() if chosen.is_angles else ():
        partners = [name for name in chosen.all_columns if name != column]
        if (sense := _sense_of(keyword, column, chosen)) is None:
            _warn_of_unused_compass_point(table, keyword, column, partners, request)
        elif _needs_negating(table, column, partners, sense, request):
            opposite.add(column)
            table.notes.append(f"{column!r} counted toward the {sense.opposite}, and so negated")
    return frozenset(opposite)


def _sense_of(keyword: str, column: Hashable, chosen: ColumnSet) -> Sense | None:
    """Return the senses that an angle has, or None if a compass point cannot give its sign."""
    if keyword == "dec":
        return NORTH_SOUTH if "ra" in chosen.columns else EAST_WEST
    for sense, keywords in ((EAST_WEST, ("lon", "azimuth")), (NORTH_SOUTH, ("lat", "elevation"))):
        if keyword == keywords[0] or (
            keyword in keywords and sense.angle_words & {*_words(column)}
        ):
            return sense
    return None


def _needs_negating(
    table: Table, column: Hashable, partners: list[Hashable], sense: Sense, request: Request
) -> bool:
    """Weigh what a header says against the signs that the column's values already have."""
    counting = _counting(table, column, partners, sense)
    letters = _hemisphere_column(table, column, sense)
    if counting == "usual" and letters is None:
        return False
    values = parse_column(table.df[column], "any", "angle").values
    values = values[np.abs(values) <= _LARGEST_ANGLE]
    has_negatives = bool((values < 0).any())
    subject = f"{column!r} of {request.source_name}"
    if letters is not None and not has_negatives:
        warn_with_options(
            request,
            f"The compass points in {letters!r} were not applied to {subject}. If they give its "
            f"hemisphere, write the angles to the {sense.opposite} as negative numbers, under a "
            "header that names no side.",
        )
    if counting == "unclear" and not has_negatives:
        warn_with_options(
            request,
            f"{subject} was read as positive to the {sense.usual}, though its header may mean "
            f"{sense.opposite}. If it does, end the header with (°{sense.opposite[0].upper()}).",
        )
    if counting != "opposite":
        return False
    if has_negatives and not (values > 0).any():
        # People often write both the letter and the sign for one and the same thing.
        warn_with_options(
            request,
            f"{subject} says {sense.opposite} and has no positive value, so its minus signs were "
            f"taken to mean {sense.opposite} too. If they mean {sense.usual}, take out the signs "
            f"and the header's {sense.opposite}.",
        )
        return False
    if has_negatives:
        warn_with_options(
            request,
            f"{subject} says {sense.opposite} but has both signs, so its negative values were read "
            f"as {sense.usual}. If they mean {sense.opposite}, correct the signs or the header.",
        )
    return True


def _words(text: Hashable) -> list[str]:
    """Return a header's words in order and in lower case. A degree sign is the word "deg"."""
    spaced = re.sub(r"[°º˚]", " deg ", str(text))
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", spaced).casefold()
    # The last letter of "d:m:s" stands for seconds.
    spaced = re.sub(r"\bm(in)?\W+s\b", "dms", spaced)
    spaced = re.sub(r"\b(deg|degrees?)(?=(east|west|north|south|[ewn])\b)", r"\1 ", spaced)
    spaced = re.sub(r"(east|west|north|south)(ern|wards?)", r"\1", spaced)
    return re.findall(r"[^\W\d_]+", spaced)


def _name_words(column: Hashable) -> list[str]:
    """Return the words before a header's brackets. "wlon" and "latsouth" are two words each."""
    angle = "|".join(EAST_WEST.angle_words | NORTH_SOUTH.angle_words)
    point = "east|west|north|south|[ewns]"
    words: list[str] = []
    for word in _words(names.split_unit(column, bare=False)[0]):
        joined = re.fullmatch(f"({point})({angle})|({angle})({point})", word)
        words += filter(None, joined.groups()) if joined else [word]
    return words


def _stated_units(table: Table, column: Hashable) -> list[str]:
    """Return what a header has in brackets, and what a row of units has below it."""
    in_brackets = re.findall(r"[(\[{]([^()\[\]{}]*)[)\]}]", str(column))
    return [unit for unit in (*in_brackets, table.physical_units.get(column)) if unit]


def _places_of(point: str, words: list[str]) -> list[int]:
    """Return where a compass point, or its first letter, stands among some words."""
    return [at for at, word in enumerate(words) if word in (point, point[0])]


def _counting(table: Table, column: Hashable, partners: list[Hashable], sense: Sense) -> Counting:
    """Return how a column is counted: by its unit if that names a side, and else by its name."""
    partner_units = [unit for name in partners for unit in _stated_units(table, name)]
    for unit in _stated_units(table, column):
        # What both angles have, as "(S)" for stratigraphic, is the side of neither.
        if unit not in partner_units and (counting := _counting_in_unit(unit, sense)):
            return counting
    # MagIC's lon_w and lat_s are the edges of a region, and have signs.
    return "usual" if table.magic_name else _counting_in_name(table, column, partners, sense)


def _counting_in_unit(unit: str, sense: Sense) -> Counting | None:
    """Read a unit such as "°W", "degrees_west" or "+E/-W". None if it names no side."""
    words = _words(unit)
    usual = _places_of(sense.usual, words)
    opposite = _places_of(sense.opposite, words)
    if not (usual or opposite):
        return None
    sign = _SIGN.search(unit)
    if usual and opposite and not sign:
        return "usual"
    first = min(usual + opposite)
    # The first sign belongs to the first side, so "negative west" is the usual way.
    if (first in opposite) == bool(sign and sign["minus"]):
        return "usual"
    others = {word for at, word in enumerate(words) if at not in usual + opposite}
    follows_degrees = first > 0 and words[first - 1] in _DEGREE_WORDS
    return "opposite" if follows_degrees or others <= _FILLERS else "unclear"


def _counting_in_name(
    table: Table, column: Hashable, partners: list[Hashable], sense: Sense
) -> Counting:
    """Read a name such as "Lon °W", "West longitude" or "lon_w"."""
    words = _name_words(column)
    places = _places_of(sense.opposite, words)
    partner_words = [word for name in partners for word in _name_words(name)]
    # A word that both angles have is no side, as in "lat_s" and "lon_s" for a site.
    if len(places) <= len(_places_of(sense.opposite, partner_words)):
        return "usual"
    if _places_of(sense.usual, words) or "negative" in words:
        return "unclear" if _counting_in_unit(" ".join(words), sense) != "usual" else "usual"
    at = places[-1]
    is_spelt_out = words[at] == sense.opposite
    if at > 0 and words[at - 1] in _DEGREE_WORDS and (is_spelt_out or "deg" in words[at - 1]):
        return "opposite"
    if sense.angle_words.isdisjoint(words[max(at - 1, 0) : at + 2]):
        return "unclear" if is_spelt_out or at == len(words) - 1 else "usual"
    # Beside "lon_e", "lon_w" may be the western edge of a region.
    mirrored = [*words[:at], sense.usual if is_spelt_out else sense.usual[0], *words[at + 1 :]]
    if any(_name_words(name) == mirrored for name in table.df):
        return "unclear"
    # An s also stands for a site, a sample or a plural, unless the longitude has a side too.
    partner_words += [
        word for name in partners for unit in _stated_units(table, name) for word in _words(unit)
    ]
    has_sided_partner = any(_places_of(point, partner_words) for point in ("east", "west"))
    return "unclear" if words[at] == "s" and not has_sided_partner else "opposite"


def _hemisphere_column(table: Table, column: Hashable, sense: Sense) -> Hashable | None:
    """Return a column that puts some rows in the west or south, as a satellite receiver's does."""
    if sense.angle_words.isdisjoint(_name_words(column)):
        return None
    header = list(table.df)
    opposite = {sense.opposite, sense.opposite[0]}
    for before, name in zip([None, *header], header, strict=False):
        is_likely = before == column or _HEMISPHERE_COLUMN.fullmatch(names.normalise_name(name))
        if is_likely and table.df[name].dtype.kind == "O":
            points = {str(cell).strip().casefold() for cell in table.df[name].dropna().unique()}
            if points & opposite and points <= {*opposite, sense.usual, sense.usual[0]}:
                return name
    return None


def _warn_of_unused_compass_point(
    table: Table, keyword: str, column: Hashable, partners: list[Hashable], request: Request
) -> None:
    """Warn of a header such as "Azimuth (°W)", which does not say from where it is counted."""
    partner_units = [unit for name in partners for unit in _stated_units(table, name)]
    for unit in _stated_units(table, column):
        words = [word for word in _words(unit) if word not in {*_FILLERS, "from"}]
        # The seconds of a right ascension are an s too.
        is_sided = words[:1] in (["west"], ["w"], ["south"], ["s"]) and keyword != "ra"
        if is_sided and unit not in partner_units:
            warn_with_options(
                request,
                f"{column!r} of {request.source_name} was read as an ordinary {keyword}, without regard "
                f"to {unit!r}. If it is counted another way, convert it first.",
            )
