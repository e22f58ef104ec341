"""Every rule by which columns are recognised, as data.

Names are compared in lower case, with units, spaces and punctuation removed.
"""

import re
import unicodedata
from typing import Any, NamedTuple


class Rule(NamedTuple):
    """The spellings of each column in a set, by the keyword that would name it."""

    spellings: dict[str, tuple[str, ...]]
    # True if it may be a position, and so gives way to any other set.
    weak: bool = False
    # Other keywords that the same columns could stand for. Only the user can choose.
    rivals: tuple[tuple[str, str], ...] = ()


_DEC = ("dec", "decl", "declination")
_INC = ("inc", "incl", "inclination")
_AZIMUTH = ("azimuth", "azim", "azi", "az")
_LON = ("lon", "long", "longitude", "lng")
_DIP = ("dip", "dipangle", "dipamount")
_PLUNGE = ("plunge", "plg", "pl")
_DIP_DIRECTION = ("dipdirection", "dipdir", "dipazimuth", "dipazi", "dipaz", "ddir", "dd")
_TREND = ("trend", "trd", "bearing", "plungeazimuth", "plungeaz", "plaz", "plungedirection")
THETA, PHI = ("theta", "θ"), ("phi", "φ")

ANGLE_RULES = (
    Rule({"dec": _DEC, "inc": _INC}),
    Rule({"trend": (*_TREND, *_AZIMUTH), "plunge": _PLUNGE}),
    Rule({"dip_direction": _DIP_DIRECTION, "dip": _DIP}),
    Rule(
        {
            "strike": ("strike", "strikerhr", "rhrstrike", "strikelhr", "lhrstrike", "str"),
            "dip": _DIP,
        }
    ),
    Rule(
        {
            "azimuth": (*_AZIMUTH, *_LON, *PHI),
            "colatitude": ("colatitude", "colat", "polarangle", "zenith"),
        }
    ),
    Rule({"azimuth": PHI, "colatitude": THETA}),
    Rule({"ra": ("ra", "rightascension"), "dec": _DEC}),
    Rule({"lon": _LON, "lat": ("lat", "latitude")}, weak=True),
    Rule(
        {"trend": _AZIMUTH, "plunge": (*_INC, *_DIP)},
        rivals=(("dip_direction", "dip"), ("dec", "inc")),
    ),
)
# Too short to be looked for inside longer names.
WHOLE_NAME_RULES = (
    Rule({"dec": ("d",), "inc": ("i",)}),
    Rule({"dec": ("dm",), "inc": ("im",)}),
    Rule({"dec": ("dg",), "inc": ("ig",)}),
    Rule({"dec": ("ds",), "inc": ("is",)}),
)
# Vectors whose names are the whole of their meaning, with their frame.
WHOLE_NAME_VECTORS = {("north", "east", "down"): "ned", ("u", "v", "w"): "xyz"}

# What may stand round x, y and z.
DIRECTION_AFFIXES = {
    *("v", "n", "u", "e", "d", "m", "vec", "vector", "dir", "direction", "orientation", "axis"),
    *("normal", "unit", "cos", "fibre", "fiber", "component", "comp"),
}
POSITION_AFFIXES = {
    *("c", "p", "pos", "position", "coord", "coordinate", "center", "centre", "centroid", "loc"),
    *("location", "mid", "midpoint", "voxel", "site"),
}
END_POINT_AFFIXES = (("1", "2"), ("0", "1"), ("start", "end"), ("begin", "end"), ("from", "to"))
# Round any name, these mark something other than the direction itself.
OTHER_AFFIXES = {"err", "error", "sd", "std", "sigma", "unc", "min", "max", "size", "delta"}

# The set that a MagIC table is about, beside its bedding, poles and positions.
MAGIC_PAIR = ("dirdec", "dirinc")
MAGIC_TILT = ("dirtiltcorrection", "tiltcorrection")
# Beside a declination and inclination, sets with these prefixes are its bedding and its pole.
PALAEOMAGNETIC_ASIDES = ("bed", "vgp", "pole")
# Avizo XFiber's fibre axes.
AVIZO_PAIR = ("orientationphi", "orientationtheta")

LEFT_HAND_RULE = re.compile(r"lhr|left.?hand", re.I)
DIP_SIDES = {"dipside", "dipquad", "dipquadrant", "quad", "quadrant", "side", *_DIP_DIRECTION}
# Columns that stay text even where they look like numbers.
LABELS = {
    stem + suffix
    for stem in (
        *("site", "specimen", "sample", "location", "locality", "station", "outcrop", "region"),
        *("group", "batch", "core", "unit", "name"),
    )
    for suffix in ("", "name", "id", "no")
}

ROW_NUMBERS = {"id", "no", "label", "index"}

# In the last rows, these mark a spreadsheet's summary of the rows above.
SUMMARIES = {"total", "sum", "mean", "average", "avg", "median", "stdev", "std", "sd"}

MISSING = ("", "NA", "N/A", "n/a", "NaN", "nan", "NAN", "#N/A", "NULL")
ANGLE_UNITS = {
    **dict.fromkeys(("°", "º", "˚", "deg", "degs", "degree", "degrees"), 1.0),
    **dict.fromkeys(("rad", "rads", "radian", "radians"), 57.29577951308232),
    **dict.fromkeys(("gon", "gons"), 0.9),
}
LENGTH_UNITS = {"nm", "µm", "μm", "um", "mm", "cm", "m", "km", "px", "voxel", "voxels"}
_UNIT_WORDS = "|".join(sorted([*ANGLE_UNITS, *LENGTH_UNITS], key=len, reverse=True))
_BRACKETED = re.compile(r"(.*\S)\s*[(\[{]\s*(?:in\s+)?([^()\[\]{}]*?)\s*[)\]}]")
_TRAILING = re.compile(rf"(.*?\w\.?)(?:\s+in\s+|[\s_/,]+|(?=[°º˚]))({_UNIT_WORDS})\.?", re.I)


def split_unit(header: Any, bare: bool = True) -> tuple[str, str | None]:
    """Split "Dec. (°)" or, with `bare`, "dec_deg" into a name and a unit."""
    name = str(header).strip()
    match = _BRACKETED.fullmatch(name) or (_TRAILING.fullmatch(name) if bare else None)
    return (match[1], match[2]) if match else (name, None)


def squash(header: Any) -> str:
    """Return a name as the rules spell it."""
    name = unicodedata.normalize("NFKC", split_unit(header)[0]).casefold()
    return "".join(letter for letter in name if letter.isalnum())


def storable(name: str) -> str:
    """Return a name that netCDF accepts for a coordinate."""
    return re.sub(r"^\W|\s+|/", "_", name)


def words(text: Any) -> set[str]:
    """Return the words of a name or a cell, in lower case."""
    return set(re.findall(r"[^\W\d_]+", str(text).casefold()))


def is_code(cell: str) -> bool:
    """Say whether a cell has a leading zero, which makes its column labels: 007 is not 7."""
    return cell[:1] == "0" and cell[1:2].isdigit()


def is_summary(cell: Any) -> bool:
    """Say whether a label reads like "Mean (n = 12)", and not like the code "SD-3"."""
    bare = re.sub(r"\(.*\)|\bn\s*=\s*\d+|\bof\s+\d+", "", str(cell), flags=re.I)
    return bool(words(bare) & SUMMARIES) and not any(map(str.isdigit, bare))


def degrees_per(unit: str | None) -> float | None:
    """Return the size of an angle's unit, or None if it is not one."""
    return ANGLE_UNITS.get((unit or "").lower().rstrip("."))


def is_unit(cell: str) -> bool:
    """Say whether a cell holds a unit alone, as in a row of units."""
    bare = cell.strip("()[]{} ").lower()
    return (
        degrees_per(bare) is not None
        or bare in LENGTH_UNITS
        or cell[:1] + cell[-1:] in ("()", "[]")
    )
