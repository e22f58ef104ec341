"""Labels and units, in the forms that netCDF and Zarr can store."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from ..core.geometry import Array

# The long name of a dimension that holds the same directions again and again.
UNFOLDED = "share of the tilt removed"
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


def describe(long_name: str, units: str = "1") -> dict[str, str]:
    """Return a result's attributes."""
    return {"long_name": long_name, "units": units}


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
