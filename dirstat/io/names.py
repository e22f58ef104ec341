"""The names of columns and their units, as people write them."""

import re
import unicodedata
from typing import Any

from ..directions.attributes import ANGLE_UNITS, degrees_per

MISSING_CELLS = ("", "NA", "N/A", "n/a", "NaN", "nan", "NAN", "#N/A", "NULL")
LENGTH_UNITS = {"nm", "µm", "μm", "um", "mm", "cm", "m", "km", "px", "voxel", "voxels"}
HOUR_UNITS = {"h", "hr", "hrs", "hour", "hours", "hms", "hh", "hourangle"}
# What a spreadsheet shows where a formula failed.
SPREADSHEET_ERROR = re.compile(r"#N/A|#[A-Z/0]+[!?]")
_UNSEEN = dict.fromkeys(map(ord, "\xa0\u2007\u2009\u202f\u3000"), " ") | dict.fromkeys(
    map(ord, "\u200b\ufeff\xad"), ""
)
_UNIT_WORDS = "|".join(sorted([*ANGLE_UNITS, *LENGTH_UNITS], key=len, reverse=True))
# Of the vectors that instruments log: speeds, accelerations and magnetic fields.
_MEASURED_UNIT = re.compile(
    r"([mck]?m|meters?|metres?)( ?/ ?(s|sec|second|h)(\^?2|²)?| s-[12])|[nµμu]t"
)
# The compass point that ends a unit such as "°W" or "degrees_north".
_COMPASS_POINT = re.compile(r"(?<=[a-z°º˚.])[\s_]*(east|west|north|south|[ewns])$", re.I)
_BRACKETED = re.compile(r"(.*\S)\s*[(\[{]\s*(?:in\s+)?([^()\[\]{}]*?)\s*[)\]}]")
_TRAILING = re.compile(rf"(.*?\w\.?)(?:\s+in\s+|[\s_/,]+|(?=[°º˚]))({_UNIT_WORDS})\.?", re.I)


def split_unit(header: Any, bare: bool = True) -> tuple[str, str | None]:
    """Split "Dec. (°)" or, with `bare`, "dec_deg" into a name and a unit."""
    name = str(header).strip()
    match = _BRACKETED.fullmatch(name) or (_TRAILING.fullmatch(name) if bare else None)
    return (match[1], match[2]) if match else (name, None)


def unit_in_degrees(unit: str | None) -> float | None:
    """Return the size of an angle's unit, which may end in a compass point; None if it is none."""
    return degrees_per(unit) or degrees_per(_COMPASS_POINT.sub("", unit or ""))


def normalise_name(header: Any) -> str:
    """Return a name as the rules spell it."""
    name = unicodedata.normalize("NFKC", split_unit(header)[0]).casefold()
    return "".join(letter for letter in name if letter.isalnum())


def storable(name: str) -> str:
    """Return a name that netCDF accepts for a coordinate."""
    return re.sub(r"^\W|\s+|/", "_", name)


def word_set(text: Any) -> set[str]:
    """Return the words of a name or a cell, in lower case."""
    return set(re.findall(r"[^\W\d_]+", str(text).casefold()))


def has_leading_zero(cell: str) -> bool:
    """Say whether a cell has a leading zero, which makes its column labels: 007 is not 7."""
    return cell[:1] == "0" and cell[1:2].isdigit()


def is_physical_unit(cell: str) -> bool:
    """Say whether a cell holds a unit alone, as in a row of units."""
    bare = cell.strip("()[]{} ").lower()
    return (
        unit_in_degrees(bare) is not None
        or bare in {*LENGTH_UNITS, *HOUR_UNITS, "h:m:s", "d:m:s", "hh:mm:ss", "dd:mm:ss"}
        or bool(_MEASURED_UNIT.fullmatch(bare))
        or cell[:1] + cell[-1:] in ("()", "[]")
    )


def tidy_label(cell: Any) -> str:
    """Return a label without what cannot be seen, which must not split a group."""
    # An accent may be stored with its letter or after it.
    label = unicodedata.normalize("NFC", str(cell).translate(_UNSEEN).strip())
    return label[1:] if label[:1] == "'" and is_formula(label) else label


def is_formula(text: str) -> bool:
    """Say whether a spreadsheet would run a text, but for any apostrophes that guard it."""
    return text.lstrip("'").lstrip(" ")[:1] in ("=", "+", "-", "@", "\t", "\r")
