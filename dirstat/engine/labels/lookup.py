"""Looking things up by name or label: a coordinate of the data, or the entries of an argument.

Whatever cannot be matched to the data without doubt is refused, with advice.
"""

from collections.abc import Hashable
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ...directions.components import COMPONENT, check_sizes_known, direction_dims, direction_sizes
from ...directions.marks import MARKS
from ...io.names import split_unit, storable_name
from ...messages import listing, suggest
from .times import with_dates_parsed


def label_names(data: xr.DataArray) -> list[Hashable]:
    """Return the names of the coordinates that can label or weigh directions."""
    return [
        name
        for name, coord in data.coords.items()
        if name not in MARKS and COMPONENT not in coord.dims
    ]


def find_coordinate(
    data: xr.DataArray, key: Any, method: str, is_method: bool = True
) -> xr.DataArray:
    """Return the data's coordinate with the name `key`, or check that a DataArray can serve as one.

    For errors, `method` names the method that got the key, or the argument if not `is_method`.
    """
    check_sizes_known(data)
    if isinstance(key, xr.DataArray):
        coordinate = key
    elif isinstance(key, Hashable):
        key = _stored_name(data, key)
        data = _with_dates_for(data, key)
        coordinate = _coordinate_named(data, key, method, is_method)
    else:
        advice = _advice_to_name_dims(data, np.shape(key), method, "values")
        raise TypeError(
            f"{method} takes a coordinate's name or a DataArray, not {type(key).__name__}.{advice}"
        )
    _check_lines_up(data, coordinate, method)
    return coordinate


def _stored_name(data: xr.DataArray, key: Any) -> Hashable:
    """Return the name that the reader gave to a file's column, such as "Length (mm)", or `key`."""
    if key in data.coords:
        return key
    name, _ = split_unit(key, without_brackets=False)
    return storable_name(name) if storable_name(name) in data.coords else key


def _with_dates_for(data: xr.DataArray, key: Hashable) -> xr.DataArray:
    """Parse the times that a key such as "time.month" needs, since a file may give them as text."""
    if not isinstance(key, str) or key in data.coords:
        return data
    name, _, _ = key.partition(".")
    if name not in data.coords:
        return data
    return data.assign_coords({name: with_dates_parsed(data[name]).variable})


def _coordinate_named(
    data: xr.DataArray, key: Hashable, method: str, is_method: bool
) -> xr.DataArray:
    """Return a coordinate, or raise an error that suggests a call of `method` with a known one."""
    try:
        return data[key] if isinstance(key, str) else data.coords[key]
    except (KeyError, AttributeError):
        known = label_names(data)
        call = f".sph.{method}({{!r}})" if is_method else f"{method}={{!r}}"
        dims = tuple(direction_dims(data))
        hint = suggest(call.format, key, known)
        hint = hint or f" Add it with data.assign_coords({{{key!r}: ({dims!r}, values)}})."
        raise KeyError(
            f"No coordinate is named {key!r}; these data have {listing(known)}.{hint}"
        ) from None


def _check_lines_up(data: xr.DataArray, coordinate: xr.DataArray, method: str) -> None:
    """Refuse labels or weights unless their dimensions and indexes are those of the directions."""
    dims = direction_dims(data)
    if not set(coordinate.dims) <= set(dims):
        advice = _advice_to_name_dims(data, coordinate.shape, method, "values.data")
        raise ValueError(
            f"What is given to {method} may vary along {listing(dims)}, but it has "
            f"{listing(coordinate.dims)}.{advice}"
        )
    try:
        xr.align(data, coordinate, join="exact", copy=False)
    except ValueError as error:
        raise ValueError(
            f"What is given to {method} does not line up with the directions ({error}). "
            f"Try .sph.{method}(values.reindex_like(data))."
        ) from None


def _advice_to_name_dims(
    data: xr.DataArray, shape: tuple[int, ...], method: str, values_code: str
) -> str:
    """Return a call that gives bare values the data's dimensions, if their shape leaves no doubt.

    `values_code` stands for the values in that call.
    """
    sizes = direction_sizes(data)
    fitting = [
        dims
        for dims in combinations(sizes, len(shape))
        if tuple(sizes[dim] for dim in dims) == shape
    ]
    if len(fitting) != 1:
        return f" Its shape {shape} does not show along which of the dimensions {sizes} it lies."
    return f" Try .sph.{method}(xr.DataArray({values_code}, dims={fitting[0]!r}))."


def runs_along(value: xr.DataArray, data: xr.DataArray, dim: Hashable) -> bool:
    """Return whether an argument has an entry for each step along one of the data's dimensions."""
    if dim not in data.dims or dim not in value.dims:
        return False
    if dim in value.indexes and dim in data.indexes:
        return bool(data.indexes[dim].isin(value.indexes[dim]).all())
    return value.sizes[dim] == data.sizes[dim]


def match_along(
    value: xr.DataArray, dim: Hashable, wanted: pd.Index | None, length: int, name: str
) -> xr.DataArray:
    """Return the entries of the argument `name` for the `wanted` labels along `dim`, in order.

    Where either side has no labels, entries are matched by position, and there must be `length`.
    """
    if wanted is None or dim not in value.indexes:
        if value.sizes[dim] != length:
            raise ValueError(
                f"{name} has {value.sizes[dim]} entries along {dim!r}, but the data have {length}. "
                "Give one for each."
            )
        return value
    if wanted.equals(value.indexes[dim]):
        return value
    absent = wanted.difference(value.indexes[dim])
    if len(absent):
        raise ValueError(
            f"{name} has nothing for {dim}={listing(absent, most=8)}. Add them, or select the data "
            "that it covers."
        )
    return value.sel({dim: wanted})
