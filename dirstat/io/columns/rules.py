"""Every rule by which columns are recognised, as data. Names are spelt as `normalise_name` leaves them."""

import re
from collections.abc import Hashable
from typing import Any, NamedTuple

from .. import names


class Rule(NamedTuple):
    """The spellings of each column in a set, by the keyword that would name it."""

    spellings: dict[str, tuple[str, ...]]
    # True if it may be a position, and so gives way to any other set.
    may_be_positions: bool = False
    # True if it may be lines or planes, which only the user can say.
    is_ambiguous: bool = False


_DEC = ("dec", "decl", "declination")
_INC = ("inc", "incl", "inclination")
_AZIMUTH = ("azimuth", "azim", "azi", "az")
_LON = ("lon", "long", "longitude", "lng")
_DIP = ("dip", "dipangle", "dipamount")
_PLUNGE = ("plunge", "plg", "pl")
_DIP_DIRECTION = ("dipdirection", "dipdir", "dipazimuth", "dipazi", "dipaz", "ddir", "dd")
_TREND = ("trend", "trd", "bearing", "plungeazimuth", "plungeaz", "plaz", "plungedirection")
_SKY_DEC = (*_DEC, "de", "decdms")
_CATALOGUE_ENDS = ("j2000", "b1950", "icrs", "deg")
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
    Rule({"azimuth": (*_AZIMUTH, *PHI), "elevation": ("elevation", "elev", "el")}),
    Rule({"ra": ("ra", "rightascension"), "dec": _DEC}),
    Rule({"lon": _LON, "lat": ("lat", "latitude")}, may_be_positions=True),
    Rule({"trend": _AZIMUTH, "plunge": _INC}, is_ambiguous=True),
    Rule({"dip_direction": _AZIMUTH, "dip": _DIP}, is_ambiguous=True),
)
ANGLE_WORDS = {word for rule in ANGLE_RULES for each in rule.spellings.values() for word in each}
# Too short to be looked for inside longer names.
WHOLE_NAME_RULES = (
    Rule({"dec": ("d",), "inc": ("i",)}),
    Rule({"dec": ("dm",), "inc": ("im",)}),
    Rule({"dec": ("dg",), "inc": ("ig",)}),
    Rule({"dec": ("ds",), "inc": ("is",)}),
)


def _with_sides(angles: tuple[str, ...], *sides: str) -> tuple[str, ...]:
    """Return an angle's spellings, alone and with a side, as in "lonw" and "westlongitude"."""
    ends = [end for side in sides for end in (side, side[0], f"deg{side[0]}", f"degrees{side}")]
    return (
        *angles,
        *(angle + end for angle in angles for end in ends),
        *(side + angle for angle in angles for side in sides),
    )


# Catalogues' spellings, which count only where a table has no other set.
CATALOGUE_RULES = (
    Rule({"ra": ("ra", "rah", "rahr", "rahrs", "rahours", "rahms"), "dec": _SKY_DEC}),
    *(Rule({"ra": (f"ra{end}",), "dec": (f"de{end}",)}) for end in _CATALOGUE_ENDS),
    Rule(
        {
            "lon": _with_sides(_LON, "east", "west"),
            "lat": _with_sides(("lat", "latitude"), "north", "south"),
        },
        may_be_positions=True,
    ),
)
# The elevations of MorphoLibJ's ellipsoids, which are -arcsin z.
MIRRORED_ELEVATIONS = {"ellielev"}
# Round ra and dec, these mark a proper motion or an error.
MOTION = re.compile("^pm|pm$|^mu$|^e$")
# Where the minutes have a column of their own, no column holds the whole right ascension.
RA_MINUTES = re.compile(r"ra[\W_]*m(in(utes?)?)?\W*", re.I)
# Vectors whose names are the whole of their meaning, with their frame.
WHOLE_NAME_VECTORS = {("north", "east", "down"): "ned", ("u", "v", "w"): "xyz"}

# What may stand round x, y and z.
DIRECTION_AFFIXES = {
    *("v", "n", "u", "e", "d", "m", "vec", "vector", "dir", "direction", "orientation", "axis"),
    *("normal", "unit", "cos", "fibre", "fiber", "component", "comp", "vectors", "directions"),
}
POSITION_AFFIXES = {
    *("c", "p", "pos", "position", "coord", "coordinate", "center", "centre", "centroid", "loc"),
    *("location", "mid", "midpoint", "voxel", "site", "positions", "points"),
}
END_POINT_AFFIXES = (("1", "2"), ("0", "1"), ("start", "end"), ("begin", "end"), ("from", "to"))
# With these, a longitude and latitude are a direction. With any other they may be a position.
POLE_WORDS = re.compile("vgp|pole|^p$")
# With these, a vector has no sense.
AXIS_WORDS = re.compile("ellipsoid|eigen|axis|grain|fibre|fiber")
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

# The last words of names under which 1.10 is a label, and of those under which it is a number.
_LABEL_WORDS = {
    *("bed", "layer", "flow", "horizon", "ply", "set", "section", "zone", "domain", "hole"),
    *("id", "code", "label", "no", "nr", "number", "name"),
}
_MEASURE_WORDS = {
    *("length", "width", "height", "depth", "thickness", "diameter", "radius", "area", "volume"),
    *("weight", "w", "mass", "age", "k", "kappa", "mad", "intensity", "x", "y", "z", "lat", "lon"),
}
# The last words of a column that says to which line a point belongs.
LINE_WORDS = re.compile(
    "(fibre|fiber|line|track|path|curve|segment|filament|label|object|)(id|no|nr|number|)"
)

# Labels that say whether a row is a plane or a line.
PLANE_LABELS = re.compile(
    r"p|s\d|.*(plan(e|ar)|foliation|bedding|cleavage|schistosity|joint|fault|vein)s?"
)
LINE_LABELS = re.compile(r"l|l\d|line(s|ar)?|.*(lineation|slickenline|stria|fold.?ax[ie]s|hinge).*")

# In the last rows, these mark a spreadsheet's summary of the rows above.
SUMMARIES = {"total", "sum", "mean", "average", "avg", "median", "stdev", "std", "sd"}


def is_summary(cell: Any) -> bool:
    """Say whether a label reads like "Mean (n = 12)", and not like the code "SD-3"."""
    bare = re.sub(r"\(.*\)|\bn\s*=\s*\d+|\bof\s+\d+", "", str(cell), flags=re.I)
    return bool(names.word_set(bare) & SUMMARIES) and not any(map(str.isdigit, bare))


def _last_word(name: Hashable) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", names.split_unit(name)[0])
    return ["", *re.findall(r"[^\W\d_]+", spaced.casefold())][-1]


def is_label(name: Hashable) -> bool:
    """Say whether a column is named like labels."""
    return names.normalise_name(name) in LABELS or _last_word(name) in _LABEL_WORDS


def is_measure(name: Hashable) -> bool:
    """Say whether a column is named like a quantity, or has a unit."""
    return names.split_unit(name)[1] is not None or _last_word(name) in _MEASURE_WORDS


def are_labels(name: Hashable, typed: list[str]) -> bool:
    """Say whether a column's distinct numbers would lose their meaning, as 007 and 1.10 would."""
    typed = [each.strip() for each in typed]
    if any(map(names.has_leading_zero, typed)):
        return True
    if is_label(name):
        return any(re.fullmatch(r"\d+\.\d*[1-9]0+|\d+[eE]\d+|\d{16,}", each) for each in typed)
    # Under any other name it takes both 1.1 and 1.10, among nothing but such numbers.
    numbered = all(re.fullmatch(r"\d+(\.[1-9]\d?)?", each) for each in typed)
    both = {each + "0" for each in typed if "." in each} & set(typed)
    return numbered and bool(both) and not is_measure(name)
