"""Arguments that have a value for each direction, matched to the directions by label."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ...core.geometry import Array, count_unusable, normalise
from ...directions.attributes import RADIAN, degrees_per, magnitude_in
from ...directions.components import COMPONENT, in_xyz_order, map_vectors, warn_unusable
from ...directions.constructors import Directions, from_vectors
from ...directions.marks import read_marks
from ..labels.groups import make_groupings
from ..labels.lookup import find_coordinate
from ..layout import check_length, select_labels
from .per_sample import given_directions

if TYPE_CHECKING:
    from ..selection import Selection

# One value for all directions, a value for each, or the name of the coordinate that has them.
PerDirection = ArrayLike | xr.DataArray | str


def for_each_direction(selection: Selection, value: xr.DataArray, name: str) -> xr.DataArray:
    """Return a value that broadcasts against the data, with no labels but its own dimensions'.

    A value for each group, such as a specimen's median, goes to the directions of that group,
    and NaN to those in none.
    """
    data, own = selection.data, [dim for dim in value.dims if dim != COMPONENT]
    value = value.reset_coords(drop=True)
    grouped = {each.name: each for each in selection.groupings}
    for dim in own:
        # Blocks and spans of time take their dimension's name, so only the labels tell.
        is_per_step = dim not in grouped or selection.layout(None).is_per_direction(value, dim)
        if dim in data.dims and is_per_step:
            value = _along(data, value, dim, name)
        elif dim in grouped or (dim in data.coords and data[dim].ndim):
            grouping = grouped.get(dim) or make_groupings(data, [dim], {})[0]
            selection.layout(None).refuse_overlaps()
            groups = xr.DataArray(grouping.labels, {dim: grouping.index}, [dim])
            value = _along(groups, value, dim, name).drop_vars([dim], errors="ignore")
            padded = value.astype(float).pad({dim: (0, 1)}).rename({dim: "_group"})
            value = padded.isel(_group=grouping.codes.compute())
    return value.drop_vars([dim for dim in value.dims if dim in data.dims], errors="ignore")


def _along(data: xr.DataArray, value: xr.DataArray, dim: Hashable, name: str) -> xr.DataArray:
    if dim in data.indexes and dim in value.indexes:
        return select_labels(value, dim, data.indexes[dim], name)
    check_length(value, dim, data.sizes[dim], name)
    return value


def numbers_for_each(
    selection: Selection, value: Any, name: str, degrees: bool, is_angle: bool = True
) -> xr.DataArray:
    """Return an angle in radians or a length, from a number, an array or a coordinate's name."""
    if isinstance(value, str):
        value = find_coordinate(selection.data, value, name, is_method=False)
    if is_angle:
        value = magnitude_in(value, degrees)
    if not isinstance(value, xr.DataArray):
        value = xr.DataArray(np.asarray(value), dims=_dims_of(selection, np.shape(value), name))
    if value.dtype.kind not in "fiu":
        raise TypeError(f"{name} must hold numbers, not {value.dtype}.")
    scale = (degrees_per(str(value.attrs.get("units"))) or 1) / RADIAN if degrees else 1
    return for_each_direction(selection, value.astype(float) * scale, name)


def directions_for_each(
    selection: Selection, value: Directions, name: str, either_sort: bool = True
) -> xr.DataArray:
    """Return unit vectors, from one, from one for each direction, or from one for each group."""
    if not isinstance(value, xr.DataArray) and np.ndim(value) > 1:
        dims = _dims_of(selection, np.shape(value)[:-1], name)
        bare = from_vectors(value, component=-1)
        value = xr.DataArray(bare.data, dims=[*dims, COMPONENT])
    units = given_directions(value, read_marks(selection.data), name, either_sort)
    return for_each_direction(selection, units, name)


def _dims_of(selection: Selection, shape: tuple[int, ...], name: str) -> list[Hashable]:
    sizes = {dim: size for dim, size in selection.data.sizes.items() if dim != COMPONENT}
    if shape and shape != tuple(sizes.values()):
        raise ValueError(
            f"{name} has values in the shape {shape}, but the directions lie along {sizes}. Give "
            "a single value, one for each direction, or a DataArray."
        )
    return list(sizes) if shape else []


def map_with(
    function: Callable[..., Any],
    data: xr.DataArray,
    *others: xr.DataArray,
    dtype: Any = float,
    keeps_component: bool = False,
) -> Any:
    """Apply a function of unit vectors and of such arguments, lazily if any are chunked."""

    def on_units(vectors: Array, *values: Array) -> Any:
        units = normalise(vectors.reshape(-1, vectors.shape[-1]))
        warn_unusable(count_unusable(vectors.reshape(units.shape), units))
        return function(units.reshape(vectors.shape), *values)

    return map_vectors(
        on_units, in_xyz_order(data), np.atleast_1d(dtype).tolist(), keeps_component, others
    )


def point_for_each(selection: Selection, point: Any, name: str) -> xr.DataArray:
    """Return a position in space, from one for all or one for each group or direction."""
    if not isinstance(point, xr.DataArray) and np.shape(point) == (3,):
        point = xr.DataArray(np.asarray(point, dtype=float), dims=COMPONENT)
    if not isinstance(point, xr.DataArray) or point.sizes.get(COMPONENT) != 3:
        raise ValueError(
            f"{name} is three numbers, as in {name}=[0, 0, 40], or a DataArray with x, y and z "
            "along 'component'."
        )
    return for_each_direction(selection, in_xyz_order(point), name)
