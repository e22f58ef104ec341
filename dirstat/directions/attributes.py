"""Labels and units, in the forms that netCDF and Zarr can store."""

import re
from collections.abc import Iterable
from typing import Any, Literal

import numpy as np
import pandas as pd

from ..core.geometry import Array

# The attribute that says what a variable is, where a result depends on that.
ROLE = "dirstat_role"
Role = Literal[
    # A coordinate along which the same directions come again and again.
    "repeats",
    # The labels of find_sets.
    "sets",
    # A length that was computed from end points.
    "chord",
    # One of the marks `axial` and `frame`, as we made it and not as a user assigned it.
    "mark",
    # An angle that was computed from directions, and the one angle of two components.
    "angle",
    "azimuth",
    # Midpoints that stayed where they were when the directions were turned.
    "unturned",
    # Directions that are the segments of longer lines.
    "segments",
]
# Files of format 3 and earlier have no roles, and show them only by the start of their long names.
_RELEASED_NAMES: dict[str, Role] = {
    "share of the tilt removed$": "repeats",
    "set$": "sets",
    "distance between the end points$": "chord",
    "x and -x are the same$|meaning of the components$": "mark",
    "azimuth from (\\+x|north) toward": "azimuth",
    "(azimuth|declination|trend|longitude|right ascension)": "angle",
}
# Repeats the steps of `untilt`. Unlike an attribute, it outlives new labels for their dimension.
UNTILTED = "untilted_share"
# The dask annotation of tasks that take far longer than a pass over their results.
COSTLY = "dirstat_costly"
RADIAN = 57.29577951308232
ANGLE_UNITS = {
    **dict.fromkeys(("°", "º", "˚", "deg", "degs", "degree", "degrees"), 1.0),
    **dict.fromkeys(("rad", "rads", "radian", "radians"), RADIAN),
    **dict.fromkeys(("gon", "gons"), 0.9),
}


def degrees_per(unit: str | None) -> float | None:
    """Return the size of an angle's unit, or None if it is not one."""
    return ANGLE_UNITS.get((unit or "").lower().rstrip("."))


def text(labels: Any) -> Array:
    """Return labels as Python strings, the one kind of text that has a stable Zarr type."""
    return np.array(labels, dtype=object)


def describe(long_name: str, units: str = "1", role: Role | None = None) -> dict[str, str]:
    """Return a result's attributes."""
    return {"long_name": long_name, "units": units} | ({} if role is None else {ROLE: role})


def role_of(variable: Any) -> str | None:
    """Return what a variable is, whatever it has been called since."""
    if ROLE in variable.attrs:
        return variable.attrs[ROLE]
    if "of the lines in" in str(variable.attrs.get("read_as")):
        return "segments"
    name = str(variable.attrs.get("long_name"))
    return next((role for start, role in _RELEASED_NAMES.items() if re.match(start, name)), None)


def repeating_dims(data: Any) -> list[Any]:
    """Return the dimensions along which the same directions come again, such as untilting steps."""
    return [
        coord.dims[0]
        for name, coord in data.coords.items()
        if coord.ndim == 1
        and (name == UNTILTED or role_of(coord) == "repeats")
        and (name in data.dims or len(np.unique(coord)) == coord.size)
    ]


def angle_units(degrees: bool) -> str:
    """Return the `units` of an angle."""
    return "degrees" if degrees else "radians"


def as_intervals(labels: Iterable[Any]) -> pd.Categorical:
    """Return labels such as "(0, 10]" as `pandas.cut` makes them; others stay text."""
    found = pd.Categorical(labels)
    try:
        edges = np.array([each[1:-1].split(", ") for each in found.categories])
        left, right = (pd.to_numeric(each) for each in edges.T)
        ends = found.categories[0][0] + found.categories[0][-1]
        closed = {"(]": "right", "[)": "left", "[]": "both", "()": "neither"}[ends]
        bins = pd.IntervalIndex.from_arrays(left, right, closed)
    except (ValueError, TypeError, KeyError):
        return found
    return found.rename_categories(bins).reorder_categories(bins.sort_values(), ordered=True)


def magnitude_in(angles: Any, degrees: bool) -> Any:
    """Return angles that pint or astropy has given a unit as plain degrees, or radians."""
    values = angles.data if hasattr(angles, "coords") else angles
    unit = getattr(values, "units", getattr(values, "unit", None))
    if unit is None or not hasattr(values, "to"):
        return angles
    converted = values.to("degree" if degrees else "radian")
    plain = converted.magnitude if hasattr(converted, "magnitude") else converted.value
    if values is angles:
        return plain
    return angles.copy(data=plain).assign_attrs(units=angle_units(degrees))
