"""Directions that were stored as netCDF or Zarr."""

import json
import re
import warnings
from collections.abc import Hashable, Mapping
from contextlib import suppress
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ...directions.attributes import as_intervals, text
from ...directions.components import COMPONENT
from ...directions.marks import check_axial, read_marks
from ...messages import listing, missing_extra, warn
from ..advice import Option, Refusal
from ..limits import check_size
from ..names import storable
from ..request import Request
from ..to_table import native
from .format import Format, Source

# Without netCDF4, xarray writes the classic format, which SciPy reads.
_STORED_BY = {
    b"CDF\x01": "scipy",
    b"CDF\x02": "scipy",
    b"CDF\x05": "netCDF4",
    b"\x89HDF": "netCDF4",
}

_FROM_HDF5 = "Read an array of it with h5py, and pass that to dirstat.from_vectors."
# An attribute that holds, as JSON, what a label had that the formats cannot store.
_AS_GIVEN = "dirstat_as_given"
# A store's attribute that holds, as JSON, the shape of each variable that `write` put there.
WRITTEN = "dirstat_written"
# Set in a store that has a file for every chunk. Zarr itself leaves out those that hold only NaN.
_ALL_CHUNKS = "dirstat_all_chunks"


def is_zarr(folder: Path) -> bool:
    """Say whether a folder is a Zarr store."""
    return any((folder / name).exists() for name in ("zarr.json", ".zgroup"))


def _package(path: Path) -> str | None:
    """Return the package that can open the path, or None if it is a table."""
    if not path.is_dir():
        with path.open("rb") as file:
            return _STORED_BY.get(file.read(4))
    if not is_zarr(path):
        raise ValueError(
            "This is a folder, and no Zarr store. For the files in it, give a pattern with *."
        )
    return "zarr"


def _open(source: Source, request: Request) -> xr.DataArray:
    """Load the one variable of directions, with the user's marks in place of its own."""
    path, package = source.path, _package(source.path) or ""
    if request.columns or request.select or (request.polyline, request.rake) != (None, None):
        cause = "Stored directions are read whole, and have no columns to name."
        raise Refusal(cause, Option(columns={}, select=None, polyline=None, rake=None))
    if find_spec(package) is None:
        raise missing_extra(f"Reading {path.name}", package, "zarr" if path.is_dir() else "netcdf")
    try:
        # Undecoded and with no indexes, nothing is loaded before its size is known.
        raw = xr.open_dataset(
            path, engine=package.lower(), decode_cf=False, create_default_indexes=False
        )
    except OSError as error:
        raise ValueError(f"This is damaged netCDF, or other HDF5 ({error}). {_FROM_HDF5}") from None
    with raw:
        if path.is_file() and (
            not raw.variables or any(str(dim).startswith("phony_dim") for dim in raw.dims)
        ):
            raise ValueError(f"This is HDF5, but no netCDF file of directions. {_FROM_HDF5}")
        sizes = (
            each.size * max(each.dtype.itemsize, (8 if each.dtype.kind in "OUT" else 0))
            for each in raw.variables.values()
        )
        check_size(sum(sizes), "The unpacked file")
        if path.is_dir() and WRITTEN in raw.attrs:
            _check_chunks(path, raw)
        times = {str(name): _holds_times(each) for name, each in raw.variables.items()}
        stored = xr.decode_cf(
            raw,
            decode_times=times,
            decode_timedelta=xr.coders.CFTimedeltaCoder(decode_via_units=False),
        )
        found = [name for name, each in stored.data_vars.items() if COMPONENT in each.dims]
        if len(found) != 1 or "count" in stored.data_vars:
            raise ValueError(
                f"Expected one variable of directions, but there are {listing(stored.data_vars)}. "
                "Open fits and other results with xarray.open_dataset, and pass other vectors "
                "to dirstat.from_vectors."
            )
        # A label with a space in its name is stored as a variable.
        labels = [name for name in stored.data_vars if name != found[0]]
        data = _as_given(stored.set_coords(labels)[found[0]].load().drop_encoding())
    for name in {COMPONENT, "frame"} & set(data.coords):
        # netCDF3 has no text type, and bytes would match none of a result's labels.
        if all(isinstance(each, bytes) for each in data[name].values.flat):
            words = np.char.strip(
                np.char.decode(data[name].values.astype(bytes), "utf-8", "replace")
            )
            data = data.assign_coords({name: (data[name].dims, text(words), data[name].attrs)})
    if request.axial is not None:
        data = data.assign_coords(axial=check_axial(request.axial))
    if request.frame is not None:
        data = data.assign_coords(frame=request.frame)
    read_marks(data)
    return data


def _check_chunks(path: Path, stored: xr.Dataset) -> None:
    """Refuse a store of ours that has lost a chunk, which Zarr would read as missing values."""
    import zarr

    group: Any = zarr.open_group(path, mode="r")
    lacking = [name for name in stored.variables if stored[name].size]
    lacking = [name for name in lacking if group[name].nchunks_initialized < group[name].nchunks]
    if lacking and _ALL_CHUNKS in stored.attrs:
        raise ValueError(
            f"The store has lost chunks of {listing(lacking, 5)}, as after a copy that was cut "
            "short. Copy it again. xarray.open_zarr would open what is left, with fill values in "
            "the place of the rest."
        )
    if any(COMPONENT in stored[name].dims and name != COMPONENT for name in lacking):
        warn(
            f"Some chunks of the directions are not in {path.name}, and are read as missing. An "
            "earlier release left out chunks that held no direction, so that may be right. If "
            "you expect no such gaps, the store has lost them, and should be copied again."
        )


def _holds_times(variable: xr.Variable) -> bool:
    """Tell times from a quantity in "years since 1950". xarray gives its own a calendar."""
    units = str(variable.attrs.get("units", ""))
    is_dated = re.fullmatch(r"(day|hour|minute|\w*second)s? since \d+-\d+-\d+.*", units)
    return "calendar" in variable.attrs or bool(is_dated)


def require_package(suffix: str) -> str:
    """Return xarray's engine for writing, if it is installed."""
    package, extra = ("zarr", "zarr") if suffix == ".zarr" else ("netCDF4", "netcdf")
    if find_spec(package) is None:
        raise missing_extra(f"Writing {suffix}", package, extra)
    return package.lower()


def write(data: xr.DataArray | xr.Dataset, path: Path) -> None:
    """Store directions or a result, with any labels that the formats refuse made storable."""
    engine = require_package(path.suffix)
    stacked = [dim for dim in data.dims if isinstance(data.indexes.get(dim), pd.MultiIndex)]
    data = data.reset_index(stacked)
    values: Mapping[Hashable, xr.Variable] = (
        data.data_vars.variables
        if isinstance(data, xr.Dataset)
        else {data.name or "direction": data.variable}
    )
    stored_name = partial(_storable_name, is_zarr=engine == "zarr")
    names = {name: stored_name(name) for name in [*data.coords, *data.dims]}
    # A label may be named like the array itself.
    names |= {name: f"{names[name]}_label" for name in values if name in names}
    stored = [*map(stored_name, values), *names.values()]
    if len(set(stored)) < len(stored):
        raise ValueError(f"Some of {listing(stored)} differ only in spaces or signs. Rename them.")
    whole = xr.Dataset(
        {stored_name(name): _storable(each, names) for name, each in values.items()},
        {names[name]: _storable(each, names, name) for name, each in data.coords.variables.items()},
        _plain(data.attrs if isinstance(data, xr.Dataset) else {}),
    )
    whole.attrs.pop(WRITTEN, None)
    whole.attrs.pop(_ALL_CHUNKS, None)
    if engine == "netcdf4":
        whole.to_netcdf(path, engine="netcdf4")
    else:
        whole.attrs[WRITTEN] = json.dumps({k: each.shape for k, each in whole.variables.items()})
        whole.attrs[_ALL_CHUNKS] = 1
        # Zarr needs chunks of one size.
        even = (
            {dim: max(sizes) for dim, sizes in whole.unify_chunks().chunks.items()}
            if any(each.chunks for each in whole.variables.values())
            else {}
        )
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Consolidated metadata")
            (whole.chunk(even) if even else whole).to_zarr(path, write_empty_chunks=True)


def _plain(attrs: Mapping[Any, Any]) -> dict[Any, Any]:
    def is_storable(value: Any) -> bool:
        return isinstance(value, str) or (
            np.ndim(value) < 2 and np.asarray(value).dtype.kind in "fiu"
        )

    return {name: value if is_storable(value) else str(value) for name, value in attrs.items()}


def _storable_name(name: Hashable, is_zarr: bool) -> str:
    # Zarr takes a backslash for the start of a group.
    name = str(name).replace("\\", "_") if is_zarr else name
    return re.sub(r"^$|[\x00-\x1f\x7f]|(?<=^zarr)\.(?=json$)", "_", storable(str(name)))


def _storable(
    variable: xr.Variable, names: Mapping[Hashable, str], name: Hashable = None
) -> xr.Variable:
    if variable.ndim == 0 and not isinstance(variable.dtype, np.dtype):
        variable = xr.Variable((), np.reshape(variable.values, ()), variable.attrs)
    attrs, values, given = _plain(variable.attrs), variable.data, dict[str, Any]()
    if name is not None and names[name] != name:
        given["name"] = str(name)
    if "since" in str(attrs.get("units", "")):
        # xarray would take it for a time, and fail to open the file.
        given["units"] = attrs.pop("units")
    if isinstance(variable.dtype, pd.CategoricalDtype):
        given["categories"] = [
            each if isinstance(each, int | float) else str(each)
            for each in variable.dtype.categories
        ]
        given["intervals"] = isinstance(variable.dtype.categories, pd.IntervalIndex)
        given["ordered"] = bool(variable.dtype.ordered)
        values = pd.Categorical(variable.to_index(), dtype=variable.dtype)
        values = values.rename_categories(list(map(str, given["categories"])))
    elif variable.ndim == 1 and (
        variable.dtype == object or not isinstance(variable.dtype, np.dtype)
    ):
        values = _without_pandas(variable, given)
    if values.dtype.kind in "OUT" and not any(
        hasattr(each, "calendar") for each in variable.values.flat[:1]
    ):
        codes, distinct = pd.factorize(np.asarray(values, dtype=object).ravel())
        values = text([*map(str, distinct), ""])[codes].reshape(variable.shape)
        given |= {"missing": ""} if (codes < 0).any() else {}
    elif values.dtype.kind == "c":
        values = values.astype(str)
    else:
        values = values.astype(native(values.dtype), copy=False)
    attrs |= {_AS_GIVEN: json.dumps(given)} if given else {}
    return xr.Variable([names[dim] for dim in variable.dims], values, attrs)


def _without_pandas(variable: xr.Variable, given: dict[str, Any]) -> Any:
    """Return zoned times in UTC, and nullable numbers as floats. Note their type in `given`."""
    try:
        values = pd.array(variable.values if variable.dtype == object else variable.to_index())
    except OverflowError:
        return variable.values
    if isinstance(values.dtype, pd.DatetimeTZDtype):
        given["zone"] = str(values.tz)
        return values.tz_convert(None).to_numpy()
    if values.dtype.kind not in "fiub" or isinstance(values.dtype, pd.SparseDtype):
        return variable.values
    given["nullable"] = values.dtype.name
    # A float would round a long identifier.
    if values.dtype.kind in "iu" and (abs(values) > 2**53).any():
        return values.to_numpy(object)
    return values.to_numpy(float, na_value=np.nan)


def _as_given(data: xr.DataArray) -> xr.DataArray:
    """Undo `_storable`."""
    for name in [name for name, coord in data.coords.items() if _AS_GIVEN in coord.attrs]:
        attrs = dict(data[name].attrs)
        given, values = json.loads(attrs.pop(_AS_GIVEN)), data[name].values
        if "missing" in given:
            values = np.where(values == "", np.nan, values.astype(object))
        if "categories" in given:
            kinds = given["categories"]
            codes = pd.Index(map(str, kinds)).get_indexer(values)
            kinds = (
                as_intervals(kinds).astype("interval")
                if given["intervals"] and as_intervals(kinds).ordered
                else kinds
            )
            values = pd.Categorical.from_codes(codes, kinds, given["ordered"])
        if "nullable" in given:
            exact = [int(each) if isinstance(each, str) else each for each in values]
            values = pd.array(text(exact), given["nullable"])
        if "zone" in given:
            values = pd.DatetimeIndex(values, tz="UTC")
            # Not every zone has a name that pandas knows.
            with suppress(KeyError, ValueError):
                values = values.tz_convert(given["zone"])
        attrs |= {"units": given["units"]} if "units" in given else {}
        data = data.assign_coords({name: (data[name].dims, values, attrs)})
        data = data.rename({name: given["name"]}) if "name" in given else data
    return data


FORMAT = Format(lambda source: _package(source.path) is not None, _open)
