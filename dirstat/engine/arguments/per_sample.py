"""Arguments that may have a value for each sample, such as `center`, `bandwidth` and `fit`.

The user gives one value for all samples, or a labelled array such as an earlier result. Each
becomes an array with a row for each sample, which a `Computation` can pass to its task.
"""

import math
from numbers import Real
from typing import Any

import numpy as np
import xarray as xr

from ...core.ellipse.scatter import Ellipse
from ...core.geometry import Array, normalise
from ...directions.attributes import DEGREES_PER_RADIAN
from ...directions.components import COMPONENT, in_xyz_order
from ...directions.constructors import Directions, as_directions
from ...directions.marks import MARKS, Marks
from ..fields import Field
from ..layout import Layout
from .checks import angles_in_radians

# A kernel's width: one angle, one for each sample, or None to choose it from the data.
Bandwidth = float | xr.DataArray | None


def given_bandwidths(bandwidth: Bandwidth, layout: Layout, degrees: bool = True) -> Array:
    """Return each sample's bandwidth in radians, or NaN where none is given.

    It is given in radians if `degrees` is false, and a DataArray may state its own unit.
    """
    if bandwidth is None:
        return np.full(layout.n_samples, np.nan)
    if isinstance(bandwidth, xr.DataArray) and not (bandwidth <= 0).any():
        return layout.align(angles_in_radians(bandwidth, "bandwidth", degrees), [], "bandwidth")
    if _is_positive_number(bandwidth):
        return np.full(layout.n_samples, float(bandwidth) / (DEGREES_PER_RADIAN if degrees else 1))
    raise ValueError(f"bandwidth must be an angle above 0, not {bandwidth}. Try bandwidth=5.")


def _is_positive_number(value: Any) -> bool:
    """Return whether a value is one finite number above 0."""
    is_scalar_array = isinstance(value, np.ndarray) and value.ndim == 0
    return (isinstance(value, Real) or is_scalar_array) and 0 < float(value) < np.inf


def given_centers(
    center: Directions, layout: Layout, name: str = "center", is_axis: bool = False
) -> Array:
    """Return the argument `name` as unit vectors, sample × component.

    If it `is_axis`, as a girdle's pole is, or the data are axes, then it may be axial or directed.
    """
    ignore_axial = is_axis or layout.marks.axial
    unit_vectors = given_directions(center, layout.marks, name, ignore_axial=ignore_axial)
    return layout.align(unit_vectors, [COMPONENT], name)


def given_directions(
    value: Directions, marks: Marks, name: str, *, ignore_axial: bool
) -> xr.DataArray:
    """Return the argument `name` as unit vectors with the data's `marks`, and refuse other marks.

    With `ignore_axial`, axes and directed vectors may stand for each other. A single vector must
    have a direction, but among several, one that has none is missing.
    """
    if isinstance(value, xr.DataArray):
        if ignore_axial:
            value = value.drop_vars("axial", errors="ignore")
    elif np.ndim(value) == 1 and not np.isfinite(normalise(np.asarray(value, dtype=float))).all():
        raise ValueError(f"{name}={value!r} has no direction. Give a vector such as [0, 0, 1].")
    return as_directions(value, marks, name, "row")


def given_fit(fit: Any, layout: Layout, name: str = "fit") -> Ellipse:
    """Return the ellipse of each sample, from the Dataset that the method `fit` returned."""
    if not isinstance(fit, xr.Dataset) or not {"center", "axes", "spread"} <= set(fit.data_vars):
        raise TypeError(
            "fit must be the Dataset that .sph.fit() returns, with center, axes and spread. "
            "Try transform(fit=data.sph.fit())."
        )
    layout.marks.require_like(fit, name)
    fit = in_xyz_order(fit)
    return Ellipse(
        layout.align(fit["center"], [COMPONENT], name),
        layout.align(fit["axes"], ["axis", COMPONENT], name),
        layout.align(fit["spread"], ["axis"], name),
    )


class EvaluationPoints:
    """The argument `points`: directions at which something is evaluated in every sample.

    Along a dimension of the samples, points are matched to them by label. Their other dimensions
    are flattened into one for the task, and `field` restores them.

    Attributes
    ----------
    vectors : ndarray
        The points as unit vectors, sample × point × component.
    coords : dict
        The points' coordinates, for the result.
    """

    def __init__(self, points: Directions, layout: Layout) -> None:
        directions = as_directions(points, layout.marks, "points", "point")
        self._dims = tuple(dim for dim in directions.dims if dim not in (COMPONENT, *layout.sizes))
        self._shape = [directions.sizes[dim] for dim in self._dims]
        aligned = layout.align(directions, [*self._dims, COMPONENT], "points")
        n_points = math.prod(self._shape)
        self.vectors = aligned.reshape(layout.n_samples, n_points, layout.marks.dimension)

        sample_coords = layout.coords(labels=False)
        self.coords = {}
        for name, coord in directions.coords.items():
            if name not in MARKS and coord.dims and set(coord.dims) <= set(self._dims):
                # The points' labels, such as their specimen, must not hide those of the samples.
                new_name = f"point_{name}" if name in sample_coords else name
                self.coords[new_name] = coord.variable

    def field(self, values: Array, long_name: str) -> Field:
        """Return values that are sample × point as a field with the points' dimensions."""
        return Field(values.reshape(len(values), *self._shape), long_name, self._dims)
