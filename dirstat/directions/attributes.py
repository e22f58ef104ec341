"""Labels and attributes in the forms that netCDF and Zarr can store."""

from typing import Any

import numpy as np

from ..core.geometry import Array


def text(labels: Any) -> Array:
    """Return labels as Python strings, the one kind of text that has a stable Zarr type."""
    return np.array(labels, dtype=object)


def describe(long_name: str, units: str = "1") -> dict[str, str]:
    """Return a result's attributes."""
    return {"long_name": long_name, "units": units}


def angle_units(degrees: bool) -> str:
    """Return the `units` of an angle."""
    return "degrees" if degrees else "radians"
