"""The names by which columns of directions are recognised, as data. `recognition.py` applies them.

Names are compared as `names.normalise_name` leaves them: in lower case, with no unit, and with only
letters and digits. An *affix* is what stands before or after a known name, as "bed" does in
"bed_dip". Columns belong together only if their affixes are the same.
"""

import re
from typing import NamedTuple


class Rule(NamedTuple):
    """How the two columns of one pair of angles may be named.

    Attributes
    ----------
    spellings
        For each keyword of `from_angles`, the names that its column may have.
    may_be_positions
        Whether the pair often says where a row is, and so gives way to any other directions.
    is_ambiguous
        Whether it may be lines or planes, which only the user can say.
    """

    spellings: dict[str, tuple[str, ...]]
    may_be_positions: bool = False
    is_ambiguous: bool = False


_DEC = ("dec", "decl", "declination")
_INC = ("inc", "incl", "inclination")
_AZIMUTH = ("azimuth", "azim", "azi", "az")
_COLATITUDE = ("colatitude", "colat", "polarangle", "zenith")
_LON = ("lon", "long", "longitude", "lng")
_LAT = ("lat", "latitude")
_STRIKE = ("strike", "strikerhr", "rhrstrike", "strikelhr", "lhrstrike", "str")
_DIP = ("dip", "dipangle", "dipamount")
DIP_DIRECTION = ("dipdirection", "dipdir", "dipazimuth", "dipazi", "dipaz", "ddir", "dd")
_TREND = ("trend", "trd", "bearing", "plungeazimuth", "plungeaz", "plaz", "plungedirection")
_PLUNGE = ("plunge", "plg", "pl")
THETA = ("theta", "θ")
_PHI = ("phi", "φ")

# These names may have affixes. Where two rules find the same columns, the first one wins.
ANGLE_RULES = (
    Rule({"dec": _DEC, "inc": _INC}),
    Rule({"trend": (*_TREND, *_AZIMUTH), "plunge": _PLUNGE}),
    Rule({"dip_direction": DIP_DIRECTION, "dip": _DIP}),
    Rule({"strike": _STRIKE, "dip": _DIP}),
    Rule({"azimuth": (*_AZIMUTH, *_LON, *_PHI), "colatitude": _COLATITUDE}),
    Rule({"azimuth": _PHI, "colatitude": THETA}),
    Rule({"azimuth": (*_AZIMUTH, *_PHI), "elevation": ("elevation", "elev", "el")}),
    Rule({"ra": ("ra", "rightascension"), "dec": _DEC}),
    Rule({"lon": _LON, "lat": _LAT}, may_be_positions=True),
    Rule({"trend": _AZIMUTH, "plunge": _INC}, is_ambiguous=True),
    Rule({"dip_direction": _AZIMUTH, "dip": _DIP}, is_ambiguous=True),
)
# Every name in those rules.
ANGLE_WORDS = {name for rule in ANGLE_RULES for names in rule.spellings.values() for name in names}
# These are too short to be looked for inside longer names.
WHOLE_NAME_RULES = (
    Rule({"dec": ("d",), "inc": ("i",)}),
    Rule({"dec": ("dm",), "inc": ("im",)}),
    Rule({"dec": ("dg",), "inc": ("ig",)}),
    Rule({"dec": ("ds",), "inc": ("is",)}),
)


def _with_sides(names: tuple[str, ...], *sides: str) -> tuple[str, ...]:
    """Return an angle's names, alone and with a side, as in "lonw" and "westlongitude"."""
    endings = []
    for side in sides:
        endings += [side, side[0], f"deg{side[0]}", f"degrees{side}"]
    return (
        *names,
        *(name + ending for name in names for ending in endings),
        *(side + name for name in names for side in sides),
    )


# Catalogues' names, which have no affixes, and count only where a table has no other directions.
CATALOGUE_RULES = (
    Rule(
        {"ra": ("ra", "rah", "rahr", "rahrs", "rahours", "rahms"), "dec": (*_DEC, "de", "decdms")}
    ),
    Rule({"ra": ("raj2000",), "dec": ("dej2000",)}),
    Rule({"ra": ("rab1950",), "dec": ("deb1950",)}),
    Rule({"ra": ("raicrs",), "dec": ("deicrs",)}),
    Rule({"ra": ("radeg",), "dec": ("dedeg",)}),
    Rule(
        {"lon": _with_sides(_LON, "east", "west"), "lat": _with_sides(_LAT, "north", "south")},
        may_be_positions=True,
    ),
)
# Components whose names are the whole of their meaning, with their frame.
WHOLE_NAME_VECTORS = {("north", "east", "down"): "ned", ("u", "v", "w"): "xyz"}

# With these affixes, x, y and z are a direction.
DIRECTION_AFFIX = re.compile(
    "v|n|u|e|d|m|vec|vectors?|dir|directions?|orientation|axis"
    "|normal|unit|cos|fibre|fiber|component|comp"
)
# With these, x, y and z, or a longitude and a latitude, are a position.
POSITION_AFFIX = re.compile(
    "c|p|pos|positions?|coord|coordinate|center|centre|centroid|loc"
    "|location|mid|midpoint|voxel|site|points"
)
# Two sets of x, y and z whose affixes differ by one of these pairs are the ends of a fibre.
END_POINT_AFFIXES = (("1", "2"), ("0", "1"), ("start", "end"), ("begin", "end"), ("from", "to"))
# With these, a longitude and latitude are a direction. With any other they may be a position.
POLE_AFFIX = re.compile("vgp|pole|^p$")
# With these, ra and dec are a proper motion or an error.
PROPER_MOTION_AFFIX = re.compile("^pm|pm$|^mu$|^e$")
# With these, any name is something other than the direction itself.
STATISTIC_AFFIXES = {"err", "error", "sd", "std", "sigma", "unc", "min", "max", "size", "delta"}
# Beside a declination and inclination, columns with these prefixes are its bedding and its pole.
BEDDING_AND_POLE_PREFIXES = ("bed", "vgp", "pole")
# A column of minutes, as it is typed. Beside it, no column holds the whole right ascension.
RA_MINUTES = re.compile(r"ra[\W_]*m(in(utes?)?)?\W*", re.I)
