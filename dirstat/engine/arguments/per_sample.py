"""Directions at which something is evaluated in every sample."""

import math
from numbers import Real
from typing import Any

import numpy as np
import xarray as xr

from ...core.ellipse.scatter import Ellipse
from ...core.geometry import Array, normalise
from ...directions.attributes import RADIAN
from ...directions.components import COMPONENT, in_xyz_order
from ...directions.constructors import Directions, as_directions
from ...directions.marks import MARKS, Marks
from ..fields import Field
from ..layout import Layout

Bandwidth = float | xr.DataArray | None


def given_bandwidths(bandwidth: Bandwidth, layout: Layout, degrees: bool = True) -> Array:
    """Return each sample's bandwidth in radians, or NaN where none is given."""
    if isinstance(bandwidth, xr.DataArray) and not (bandwidth <= 0).any():
        widths = layout.align(bandwidth, [], "bandwidth")
        degrees = degrees and bandwidth.attrs.get("units") != "radians"
    elif bandwidth is None or (
        isinstance(bandwidth, Real | np.ndarray)
        and np.ndim(bandwidth) == 0
        and 0 < float(bandwidth) < np.inf
    ):
        widths = np.full(layout.n_samples, np.nan if bandwidth is None else float(bandwidth))
    else:
        raise ValueError(f"bandwidth must be an angle above 0, not {bandwidth}. Try bandwidth=5.")
    return widths / (RADIAN if degrees else 1)


def given_centers(
    center: Directions, layout: Layout, name: str = "center", is_axis: bool = False
) -> Array:
    """Return a known direction for each sample. Where only its axis counts, any will do."""
    given = given_directions(center, layout.marks, name, is_axis or layout.marks.axial)
    return layout.align(given, [COMPONENT], name)


def given_directions(value: Directions, marks: Marks, name: str, either_sort: bool) -> xr.DataArray:
    """Return unit vectors in the data's frame. A single one must have a direction."""
    if isinstance(value, xr.DataArray):
        # A direction names an axis without doubt; the reverse is refused unless `either_sort`.
        value = value.drop_vars("axial", errors="ignore") if either_sort else value
    elif np.ndim(value) == 1 and not np.isfinite(normalise(np.asarray(value, dtype=float))).all():
        raise ValueError(f"{name}={value!r} has no direction. Give a vector such as [0, 0, 1].")
    return as_directions(value, marks, name, "row")


def given_fit(fit: Any, layout: Layout, name: str = "fit") -> Ellipse:
    """Return a stored fit's ellipse for each sample."""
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
    """The `points` argument, as sample × point × component, and the labels of its results."""

    def __init__(self, points: Directions, layout: Layout) -> None:
        units = as_directions(points, layout.marks, "points", "point")
        self._dims = tuple(dim for dim in units.dims if dim not in (COMPONENT, *layout.sizes))
        self._shape = [units.sizes[dim] for dim in self._dims]
        self.vectors = layout.align(units, [*self._dims, COMPONENT], "points").reshape(
            layout.n_samples, math.prod(self._shape), layout.marks.dimension
        )
        # The points' own labels, such as their specimen, must not hide those of the samples.
        taken = layout.coords(labels=False)
        self.coords = {
            f"point_{name}" if name in taken else name: coord.variable
            for name, coord in units.coords.items()
            if name not in MARKS and coord.dims and set(coord.dims) <= set(self._dims)
        }

    def field(self, values: Array, long_name: str) -> Field:
        """Label values for sample × point."""
        return Field(values.reshape(len(values), *self._shape), long_name, self._dims)
