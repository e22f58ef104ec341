"""What a task returns: values with their labels, and those that several methods share."""

from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np

from ..core.analysis import Analysis
from ..core.geometry import Array
from ..directions.attributes import Role, angle_units, text
from ..directions.marks import Marks


class Field(NamedTuple):
    """A result with a row for each sample, and how to label it."""

    values: Any
    long_name: str
    dims: tuple[Hashable, ...] = ()
    units: str = "1"
    role: Role | None = None


def angle_field(
    radians: Any, long_name: str, degrees: bool, dims: tuple[Hashable, ...] = ()
) -> Field:
    """Return an angle in the units that the user asked for."""
    return Field(np.degrees(radians) if degrees else radians, long_name, dims, angle_units(degrees))


def count_field(found: Analysis) -> Field:
    """Return the samples' sizes."""
    return Field(found.moments.size, "number of directions")


def axis_coords(marks: Marks) -> dict[str, Array]:
    """Return the labels of the principal axes."""
    return {"axis": text(["major", "minor"])} if marks.dimension == 3 else {}


def over_tau(result: Any, shares: Any) -> Any:
    """Label the dimension `tau`, and drop it if a single number was given."""
    attrs = {"long_name": "share of the data outside the contour", "units": "1"}
    result = result.assign_coords(tau=("tau", shares.reshape(-1), attrs))
    return result if shares.ndim else result.isel(tau=0)


def ratio_field(found: Analysis) -> Field:
    """Return the samples' axis ratios."""
    return Field(found.shape.ratio, "major spread over minor spread")
