"""The forms of vectors that `from_vectors` takes, made into a DataArray along `component`.

They are arrays, DataFrames and DataArrays of whole vectors, and Datasets or lists with an entry for
each component. `constructors` then normalises the vectors.
"""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ..core.geometry import Array
from ..messages import listing, suggest, warn
from .attributes import text_array
from .components import (
    COMPONENT,
    NORTH_EAST,
    are_component_names,
    check_sizes_known,
    compass_order,
    compass_word,
    label_stems,
)
from .conventions import Frame
from .marks import ALTERED, RECORD

# An array of 2 or 3 rows that are longer than this may have its components first. Chosen.
_MAX_LIKELY_COMPONENTS = 16


def labelled_vectors(vectors: Any, component: Hashable | None, frame: Frame | None) -> xr.DataArray:
    """Return vectors as a DataArray, given the arguments of `from_vectors`.

    Their lengths and the order of their components are left as they are.
    """
    if isinstance(vectors, xr.DataArray):
        return _rename_component_dim(vectors, component)
    if isinstance(vectors, xr.Dataset):
        vectors = _components_of_dataset(vectors, frame)
        component = 0
    if isinstance(vectors, list | tuple) and vectors and component in (None, 0):
        if _are_named_series(vectors):
            return _label_array(pd.concat(vectors, axis=1), component=-1)
        if all(isinstance(part, xr.DataArray) and COMPONENT not in part.dims for part in vectors):
            names = _component_names(vectors, frame)
            if component == 0 or _are_components(vectors, names):
                return _join_components(vectors, names)
    return _label_array(vectors, component)


def _rename_component_dim(data: xr.DataArray, dim: Hashable | None) -> xr.DataArray:
    """Give the name `component` to the dimension that the user says holds the components."""
    if dim is None or dim == COMPONENT:
        return data
    if dim not in data.dims:
        hint = suggest(lambda meant: f"from_vectors(data, component={meant!r})", dim, data.dims)
        raise ValueError(
            f"component={dim!r} is not a dimension; the array has {listing(data.dims)}.{hint}"
        )
    return data.rename({dim: COMPONENT})


def _components_of_dataset(dataset: xr.Dataset, frame: Frame | None) -> list[xr.DataArray]:
    """Return a Dataset's variables, once it is clear that they can be components."""
    # `to_dataset` moves our records from the directions' attributes to the Dataset's.
    records = {key: dataset.attrs[key] for key in (ALTERED, RECORD) if key in dataset.attrs}
    parts = [part.assign_attrs(records | part.attrs) for part in dataset.data_vars.values()]
    # The order of a Dataset's variables is mostly that of some file, and means nothing.
    if label_stems(dataset.data_vars) == ["v", "u"] and frame != "ned":
        parts.reverse()
    if len(parts) not in (2, 3) or any(set(part.dims) != set(parts[0].dims) for part in parts):
        raise ValueError(
            "A Dataset must hold two or three components along the same dimensions, and "
            f"nothing else, but this one has {listing(part.name for part in parts)}. Pick them, as "
            "in from_vectors(ds[['u', 'v', 'w']])."
        )
    return parts


def _are_named_series(parts: Sequence[Any]) -> bool:
    """Return whether a list holds pandas Series whose names are those of components."""
    are_series = all(isinstance(part, pd.Series) for part in parts)
    return are_series and are_component_names(part.name for part in parts)


def _component_names(parts: Sequence[xr.DataArray], frame: Frame | None) -> list[str] | None:
    """Return the labels for arrays that are joined as components, or None if their names repeat.

    In the frame "ned", CF standard names such as "eastward_wind" outrank the arrays' names.
    """
    names = [str(part.name) for part in parts]
    if frame == "ned":
        standard_names = [str(part.attrs.get("standard_name", part.name)) for part in parts]
        if compass_order(standard_names):
            names = standard_names
        elif any(map(compass_word, standard_names)):
            raise ValueError(
                f"The components {listing(standard_names)} do not all say which way they point, so "
                "they cannot be put in the frame 'ned'. Give each a standard_name such as "
                "'eastward_wind', or name them 'east', 'north' and 'up'."
            )
    return names if len(set(names)) == len(names) else None


def _are_components(parts: Sequence[xr.DataArray], names: list[str] | None) -> bool:
    """Return whether each array of a list is one component, and not whole vectors; warn if unsure.

    `names` are the arrays' names, if these all differ.
    """
    if parts[0].ndim == 0:
        return True
    if len(parts) > 3:
        return False
    if names is not None or parts[0].shape[-1] > 3:
        return True
    warn(
        f"Each of the {len(parts)} arrays was taken to hold whole vectors. If each is one "
        "component, pass component=0; to confirm this reading, pass component=-1."
    )
    return False


def _join_components(parts: Sequence[xr.DataArray], names: list[str] | None) -> xr.DataArray:
    """Join arrays along a last dimension `component`, which is labelled by any `names`."""
    physical_units = {part.attrs["units"] for part in parts if "units" in part.attrs}
    if len(physical_units) > 1:
        warn(
            f"The components are in different units, {listing(sorted(physical_units))}, but were "
            "combined as they are. Convert them to one unit first."
        )
    unnamed = [part.rename(None) for part in xr.broadcast(*xr.align(*parts, join="exact"))]
    joined = xr.concat(unnamed, COMPONENT, coords="minimal", compat="override", join="exact")
    if names is not None:
        joined = joined.assign_coords({COMPONENT: text_array(names)})
    return joined.transpose(..., COMPONENT)


def _label_array(values: Any, component: Hashable | None) -> xr.DataArray:
    """Name the axes of an array or DataFrame. `component` is the axis of the components."""
    array = as_array(values)
    if (
        component is None
        and array.ndim > 1
        and array.shape[0] in (2, 3)
        and array.shape[-1] > _MAX_LIKELY_COMPONENTS
    ):
        raise ValueError(
            f"An array of shape {array.shape} may have its components first. Say which axis "
            "holds them: from_vectors(v, component=0), or component=-1 for the last."
        )
    axis = -1 if component is None else component
    if not isinstance(axis, int) or not -array.ndim <= axis < array.ndim:
        raise ValueError(
            f"An array of shape {array.shape} has no axis {axis!r} to hold the components. "
            "Try from_vectors([[x1, y1, z1], [x2, y2, z2]], component=-1)."
        )
    dims = [*default_dims(array.ndim - 1), COMPONENT]
    return xr.DataArray(np.moveaxis(array, axis, -1), pandas_component_labels(values, axis), dims)


def as_array(values: Any) -> Any:
    """Return values as a NumPy array, with NaN for masked or missing ones. Dask's stay lazy."""
    if isinstance(values, np.ma.MaskedArray):
        return np.ma.filled(values.astype(float), np.nan)
    if hasattr(values, "dask"):
        check_sizes_known(values)
        return values
    array = np.asarray(values)
    if array.dtype != object:
        return array
    try:
        return np.where(pd.isna(array), np.nan, array).astype(float)
    except (TypeError, ValueError):
        # The caller has the error for what is not a number.
        return array


def default_dims(ndim: int) -> list[str]:
    """Return names for the axes along which bare directions lie: dim_0, dim_1, ..., sample."""
    if ndim == 0:
        return []
    return [f"dim_{axis}" for axis in range(ndim - 1)] + ["sample"]


def pandas_component_labels(values: Any, axis: int = -1) -> dict[str, Array]:
    """Return the coordinate `component` from a pandas object's axis, if that names components."""
    if isinstance(values, pd.DataFrame | pd.Series) and are_component_names(values.axes[axis]):
        return {COMPONENT: text_array(list(values.axes[axis]))}
    return {}


def in_north_east_down(data: xr.DataArray) -> xr.DataArray:
    """Convert components that are labelled by the compass, such as east, north, up, to "ned"."""
    labels = data.indexes.get(COMPONENT, ())
    if sorted(label_stems(labels)) == ["u", "v", "w"]:
        warn(
            "In the frame 'ned' the components u, v and w are taken as north, east and down. If "
            "they are eastward, northward and upward, label them 'east', 'north' and 'up', or give "
            "them CF's standard_name, and they will be converted."
        )
    order = compass_order(labels)
    if order is None or order == NORTH_EAST:
        return data
    data = data.isel({COMPONENT: order.positions}).drop_vars(COMPONENT)
    # Signs of the smallest type keep float32 components in float32.
    signs = xr.Variable(COMPONENT, np.array(order.signs, np.int8))
    data = data.copy(data=(data.variable * signs).data)
    return data.assign_coords({COMPONENT: text_array(["north", "east", "down"][: len(labels)])})
