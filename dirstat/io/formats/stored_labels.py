"""Labels that netCDF and Zarr cannot hold, such as categories and zoned times, there and back.

`netcdf_zarr.py` stores such a label as plain text or numbers. Its *record*, a JSON object in the
attribute `dirstat_as_given`, says what it was. The keys, each present only if needed, are:

- `name`: the label's name, where it had to be changed.
- `units`: a unit with "since" in it.
- `categories`, `intervals` and `ordered`: the categories, and their kind.
- `nullable`: the name of one of pandas' nullable types.
- `zone`: the time zone of times that are stored in UTC.
- `missing`: empty text stands for a missing label.
"""

import json
from collections.abc import Hashable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ...core.geometry import Array
from ...directions.attributes import as_intervals, text_array
from ..limits import MAX_EXACT_INTEGER
from ..results import native_dtype

_RECORD_ATTRIBUTE = "dirstat_as_given"

_Record = dict[str, Any]


def storable_attrs(attrs: Mapping[Any, Any]) -> dict[Any, Any]:
    """Return attributes with everything as text but numbers and flat lists of numbers."""
    storable = {}
    for name, value in attrs.items():
        is_plain = isinstance(value, str) or (
            np.ndim(value) < 2 and np.asarray(value).dtype.kind in "fiu"
        )
        storable[name] = value if is_plain else str(value)
    return storable


def storable_variable(
    variable: xr.Variable, new_names: Mapping[Hashable, str], label_name: Hashable = None
) -> xr.Variable:
    """Return a variable as plain text or numbers, with a record of what that changed.

    `new_names` has the stored name of each dimension and label. `label_name` is the variable's
    present name, if it is a label.
    """
    if variable.ndim == 0 and not isinstance(variable.dtype, np.dtype):
        variable = xr.Variable((), np.reshape(variable.values, ()), variable.attrs)
    attrs = storable_attrs(variable.attrs)
    record: _Record = {}
    if label_name is not None and new_names[label_name] != label_name:
        record["name"] = str(label_name)
    if "since" in str(attrs.get("units", "")):
        # xarray would take it for a time, and fail to open the file.
        record["units"] = attrs.pop("units")
    values = _storable_values(variable, record)
    if record:
        attrs[_RECORD_ATTRIBUTE] = json.dumps(record)
    return xr.Variable([new_names[dim] for dim in variable.dims], values, attrs)


def _storable_values(variable: xr.Variable, record: _Record) -> Array:
    """Return a variable's values in a type that the formats have, and add to its `record`.

    Lazy numbers stay lazy.
    """
    values = variable.data
    may_be_pandas_type = variable.dtype == object or not isinstance(variable.dtype, np.dtype)
    if isinstance(variable.dtype, pd.CategoricalDtype):
        values = _with_text_categories(variable, variable.dtype, record)
    elif variable.ndim == 1 and may_be_pandas_type:
        values = _without_pandas_type(variable, record)
    if values.dtype.kind in "OUT" and not _holds_cftime(variable):
        codes, distinct = pd.factorize(np.asarray(values, dtype=object).ravel())
        if (codes < 0).any():
            record["missing"] = ""
        # A missing label has the code -1, and so picks the empty text at the end.
        return text_array([*map(str, distinct), ""])[codes].reshape(variable.shape)
    if values.dtype.kind == "c":
        return values.astype(str)
    return values.astype(native_dtype(values.dtype), copy=False)


def _holds_cftime(variable: xr.Variable) -> bool:
    """Return whether a variable's objects are dates with a calendar, which xarray can store."""
    return any(hasattr(value, "calendar") for value in variable.values.flat[:1])


def _with_text_categories(
    variable: xr.Variable, dtype: pd.CategoricalDtype, record: _Record
) -> pd.Categorical:
    """Return a categorical label with its categories as text, and add them to its `record`."""
    record["categories"] = [
        category if isinstance(category, int | float) else str(category)
        for category in dtype.categories
    ]
    record["intervals"] = isinstance(dtype.categories, pd.IntervalIndex)
    record["ordered"] = bool(dtype.ordered)
    values = pd.Categorical(variable.to_index(), dtype=dtype)
    return values.rename_categories(list(map(str, record["categories"])))


def _without_pandas_type(variable: xr.Variable, record: _Record) -> Array:
    """Return zoned times in UTC, and nullable numbers as floats. Add their type to the `record`."""
    try:
        values = pd.array(variable.values if variable.dtype == object else variable.to_index())
    except OverflowError:
        return variable.values
    if isinstance(values.dtype, pd.DatetimeTZDtype):
        record["zone"] = str(values.tz)
        return values.tz_convert(None).to_numpy()
    if values.dtype.kind not in "fiub" or isinstance(values.dtype, pd.SparseDtype):
        return variable.values
    record["nullable"] = values.dtype.name
    # A float would round a long identifier. As objects, these are stored as text.
    if values.dtype.kind in "iu" and (abs(values) > MAX_EXACT_INTEGER).any():
        return values.to_numpy(object)
    return values.to_numpy(float, na_value=np.nan)


def restore_labels(data: xr.DataArray) -> xr.DataArray:
    """Return stored directions with each label that has a record as it was before it was stored."""
    recorded = [name for name, label in data.coords.items() if _RECORD_ATTRIBUTE in label.attrs]
    for name in recorded:
        attrs = dict(data[name].attrs)
        record = json.loads(attrs.pop(_RECORD_ATTRIBUTE))
        if "units" in record:
            attrs["units"] = record["units"]
        values = _restored_values(data[name].values, record)
        data = data.assign_coords({name: (data[name].dims, values, attrs)})
        if "name" in record:
            data = data.rename({name: record["name"]})
    return data


def _restored_values(values: Any, record: _Record) -> Any:
    """Return a label's stored NumPy array as the array of NumPy or pandas that its record names."""
    if "missing" in record:
        values = np.where(values == "", np.nan, values.astype(object))
    if "categories" in record:
        categories = record["categories"]
        codes = pd.Index(map(str, categories)).get_indexer(values)
        # `as_intervals` leaves text that it cannot read unordered.
        if record["intervals"] and as_intervals(categories).ordered:
            categories = as_intervals(categories).astype("interval")
        values = pd.Categorical.from_codes(codes, categories, record["ordered"])
    if "nullable" in record:
        numbers = [int(value) if isinstance(value, str) else value for value in values]
        values = pd.array(np.array(numbers, dtype=object), record["nullable"])
    if "zone" in record:
        values = pd.DatetimeIndex(values, tz="UTC")
        # Not every zone has a name that pandas knows.
        with suppress(KeyError, ValueError):
            values = values.tz_convert(record["zone"])
    return values
