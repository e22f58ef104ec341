"""Every rule by which columns are recognised, as data. Names are spelt as `squash` leaves them."""

import re
from typing import Any, NamedTuple

from .. import names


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

# Beside a declination and inclination, sets with these prefixes are its bedding and its pole.
PALAEOMAGNETIC_ASIDES = ("bed", "vgp", "pole")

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


def is_summary(cell: Any) -> bool:
    """Say whether a label reads like "Mean (n = 12)", and not like the code "SD-3"."""
    bare = re.sub(r"\(.*\)|\bn\s*=\s*\d+|\bof\s+\d+", "", str(cell), flags=re.I)
    return bool(names.words(bare) & SUMMARIES) and not any(map(str.isdigit, bare))
