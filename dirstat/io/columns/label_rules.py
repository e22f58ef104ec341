"""Whether a column that looks like numbers holds labels, such as the site 007 or the bed 1.10.

As numbers, such labels would lose their zeros, and separate groups would merge. The parser of text
and `coordinates.py` both go by these rules.
"""

import re
from collections.abc import Hashable, Iterable
from itertools import product

from ..names import normalise_name, split_unit

_LABEL_STEMS = (
    "site",
    "specimen",
    "sample",
    "location",
    "locality",
    "station",
    "outcrop",
    "region",
    "group",
    "batch",
    "core",
    "unit",
    "name",
)
# The normalised names of columns that always stay text.
_LABEL_NAMES = {stem + ending for stem, ending in product(_LABEL_STEMS, ("", "name", "id", "no"))}
# The last words of names under which 1.10 is a label.
_LABEL_WORD = re.compile(
    "bed|layer|flow|horizon|ply|set|section|zone|domain|hole|id|code|label|no|nr|number|name"
)
# The last words of names under which it is a number.
_QUANTITY_WORD = re.compile(
    "length|width|height|depth|thickness|diameter|radius|area|volume"
    "|weight|w|mass|age|k|kappa|mad|intensity|x|y|z|lat|lon"
)
# What a float does not give back as it was typed: 1.10, 12e3, or more than 15 digits.
_CHANGED_BY_FLOAT = re.compile(r"\d+\.\d*[1-9]0+|\d+[eE]\d+|\d{16,}")
# A number as sections have them, such as 2, 1.1 or 1.10.
_SECTION_NUMBER = re.compile(r"\d+(\.[1-9]\d?)?")


def has_label_name(name: Hashable) -> bool:
    """Return whether a column is always text, as "site" and "Sample ID" are."""
    return normalise_name(name) in _LABEL_NAMES


def is_named_like_label(name: Hashable) -> bool:
    """Return whether a column is always text, or its name ends in a word such as "bed" or "no"."""
    return has_label_name(name) or bool(_LABEL_WORD.fullmatch(_last_word(name)))


def is_named_like_quantity(name: Hashable) -> bool:
    """Return whether a column's name has a unit, or ends in a word such as "length"."""
    _, physical_unit = split_unit(name)
    return physical_unit is not None or bool(_QUANTITY_WORD.fullmatch(_last_word(name)))


def must_stay_text(name: Hashable, distinct_cells: Iterable[str]) -> bool:
    """Return whether a column's cells would lose their meaning as numbers, as 007 would."""
    cells = [cell.strip() for cell in distinct_cells]
    if any(cell[:1] == "0" and cell[1:2].isdigit() for cell in cells):
        return True
    if is_named_like_label(name):
        return any(map(_CHANGED_BY_FLOAT.fullmatch, cells))
    # Under any other name it takes both 1.1 and 1.10, among nothing but such numbers.
    if is_named_like_quantity(name) or not all(map(_SECTION_NUMBER.fullmatch, cells)):
        return False
    with_further_zero = {cell + "0" for cell in cells if "." in cell}
    return not with_further_zero.isdisjoint(cells)


def _last_word(name: Hashable) -> str:
    """Return the last word before any unit, in lower case: "length" for "FibreLength (mm)"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", split_unit(name)[0])
    words = re.findall(r"[^\W\d_]+", spaced.casefold())
    return words[-1] if words else ""
