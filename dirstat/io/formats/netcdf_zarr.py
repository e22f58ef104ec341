"""Directions and results in netCDF files and Zarr stores: reading them, and writing them.

These hold an array with its labels, so reading needs no table. `stored_labels.py` converts the
labels that the formats cannot hold as they are.
"""

import json
import re
import warnings
from collections.abc import Hashable, Mapping
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ...directions.attributes import text_array
from ...directions.components import COMPONENT
from ...directions.marks import check_axial, read_marks
from ...messages import listing, missing_extra, warn
from ..advice import Option, Refusal
from ..limits import check_size
from ..names import storable_name
from ..request import Request
from .format import Format, Source
from .stored_labels import restore_labels, storable_attrs, storable_variable

# A store's attribute that holds, as JSON, the shape of each variable that `write` put there.
WRITTEN = "dirstat_written"
# Set in a store that has a file for every chunk. Zarr itself leaves out those that hold only NaN.
_ALL_CHUNKS = "dirstat_all_chunks"
# The package that reads a file, by its first bytes. Without netCDF4, xarray writes the classic
# format, which SciPy reads.
_PACKAGES = {
    b"CDF\x01": "scipy",
    b"CDF\x02": "scipy",
    b"CDF\x05": "netCDF4",
    b"\x89HDF": "netCDF4",
}
_FROM_HDF5 = "Read an array of it with h5py, and pass that to dirstat.from_vectors."


def is_zarr(folder: Path) -> bool:
    """Return whether a folder is a Zarr store, of version 3 or 2."""
    return any((folder / name).exists() for name in ("zarr.json", ".zgroup"))


def _reading_package(path: Path) -> str | None:
    """Return the package that opens a path; None for other files. Refuse an ordinary folder."""
    if not path.is_dir():
        with path.open("rb") as file:
            return _PACKAGES.get(file.read(4))
    if not is_zarr(path):
        raise ValueError(
            "This is a folder, and no Zarr store. For the files in it, give a pattern with *."
        )
    return "zarr"


def _open(source: Source, request: Request) -> xr.DataArray:
    """Load the one variable of directions, with the call's `axial` and `frame` if it gives any."""
    if request.columns or request.select or (request.polyline, request.rake) != (None, None):
        cause = "Stored directions are read whole, and have no columns to name."
        raise Refusal(cause, Option(columns={}, select=None, polyline=None, rake=None))
    with _open_undecoded(source.path) as undecoded:
        _check_contents(source.path, undecoded)
        stored = xr.decode_cf(
            undecoded,
            decode_times={
                str(name): _holds_times(variable) for name, variable in undecoded.variables.items()
            },
            decode_timedelta=xr.coders.CFTimedeltaCoder(decode_via_units=False),
        )
        data = restore_labels(_only_directions(stored).load().drop_encoding())
    data = _with_decoded_bytes(data)
    if request.axial is not None:
        data = data.assign_coords(axial=check_axial(request.axial))
    if request.frame is not None:
        data = data.assign_coords(frame=request.frame)
    # This refuses marks that are not valid.
    read_marks(data)
    return data


def _open_undecoded(path: Path) -> xr.Dataset:
    """Open a file or a store with no decoding and no indexes, so that nothing is loaded yet."""
    package = _reading_package(path)
    assert package is not None
    if find_spec(package) is None:
        raise missing_extra(f"Reading {path.name}", package, "zarr" if path.is_dir() else "netcdf")
    try:
        return xr.open_dataset(
            path, engine=package.lower(), decode_cf=False, create_default_indexes=False
        )
    except OSError as error:
        raise ValueError(f"This is damaged netCDF, or other HDF5 ({error}). {_FROM_HDF5}") from None


def _check_contents(path: Path, stored: xr.Dataset) -> None:
    """Refuse HDF5 that is no netCDF, variables too large to load, and a store that lost chunks."""
    # netCDF4 makes up these names for the dimensions of plain HDF5.
    has_unnamed_dims = any(str(dim).startswith("phony_dim") for dim in stored.dims)
    if path.is_file() and (has_unnamed_dims or not stored.variables):
        raise ValueError(f"This is HDF5, but no netCDF file of directions. {_FROM_HDF5}")
    n_bytes = 0
    for variable in stored.variables.values():
        # A text takes at least the 8 bytes of a pointer.
        smallest_item = 8 if variable.dtype.kind in "OUT" else 0
        n_bytes += variable.size * max(variable.dtype.itemsize, smallest_item)
    check_size(n_bytes, "The unpacked file")
    if path.is_dir() and WRITTEN in stored.attrs:
        _check_chunks(path, stored)


def _check_chunks(path: Path, stored: xr.Dataset) -> None:
    """Refuse a store of ours that has lost a chunk, which Zarr would read as missing values.

    In a store of an earlier release, which left out empty chunks, that is only a warning.
    """
    import zarr

    group: Any = zarr.open_group(path, mode="r")
    filled = [name for name in stored.variables if stored[name].size]
    incomplete = [name for name in filled if group[name].nchunks_initialized < group[name].nchunks]
    if incomplete and _ALL_CHUNKS in stored.attrs:
        raise ValueError(
            f"The store has lost chunks of {listing(incomplete, 5)}, as after a copy that was cut "
            "short. Copy it again. xarray.open_zarr would open what is left, with fill values in "
            "the place of the rest."
        )
    if any(COMPONENT in stored[name].dims and name != COMPONENT for name in incomplete):
        warn(
            f"Some chunks of the directions are not in {path.name}, and are read as missing, "
            "which is right if an earlier release left them out as empty. If you expect no such "
            "gaps, the store has lost them, and should be copied again."
        )


def _holds_times(variable: xr.Variable) -> bool:
    """Return whether an undecoded variable holds times, and not a quantity in "years since 1950".

    xarray gives a calendar to the times that it writes.
    """
    physical_unit = str(variable.attrs.get("units", ""))
    is_dated = re.fullmatch(r"(day|hour|minute|\w*second)s? since \d+-\d+-\d+.*", physical_unit)
    return "calendar" in variable.attrs or bool(is_dated)


def _only_directions(stored: xr.Dataset) -> xr.DataArray:
    """Return the one variable with components, labelled by the others. Refuse a fit or a result."""
    names = [name for name, variable in stored.data_vars.items() if COMPONENT in variable.dims]
    if len(names) != 1 or "count" in stored.data_vars:
        raise ValueError(
            f"Expected one variable of directions, but there are {listing(stored.data_vars)}. "
            "Open fits and other results with xarray.open_dataset, and pass other vectors "
            "to dirstat.from_vectors."
        )
    # A label with a space in its name is stored as a variable.
    labels = [name for name in stored.data_vars if name != names[0]]
    return stored.set_coords(labels)[names[0]]


def _with_decoded_bytes(data: xr.DataArray) -> xr.DataArray:
    """Return directions with `component` and `frame` as text, if they were stored as bytes.

    netCDF3 has no text type, and bytes would match none of a result's labels.
    """
    for name in {COMPONENT, "frame"} & set(data.coords):
        coord = data[name]
        if all(isinstance(label, bytes) for label in coord.values.flat):
            labels = np.char.strip(np.char.decode(coord.values.astype(bytes), "utf-8", "replace"))
            data = data.assign_coords({name: (coord.dims, text_array(labels), coord.attrs)})
    return data


def require_engine(suffix: str) -> str:
    """Return xarray's engine for writing ".zarr" or ".nc", and refuse if it is not installed."""
    package, extra = ("zarr", "zarr") if suffix == ".zarr" else ("netCDF4", "netcdf")
    if find_spec(package) is None:
        raise missing_extra(f"Writing {suffix}", package, extra)
    return package.lower()


def write(data: xr.DataArray | xr.Dataset, path: Path) -> None:
    """Store directions or a result, as Zarr if the path ends in .zarr and else as netCDF."""
    engine = require_engine(path.suffix)
    dataset = _storable_dataset(data, for_zarr=engine == "zarr")
    if engine == "zarr":
        _write_zarr(dataset, path)
    else:
        dataset.to_netcdf(path, engine="netcdf4")


def _storable_dataset(data: xr.DataArray | xr.Dataset, *, for_zarr: bool) -> xr.Dataset:
    """Return directions or a result with names, labels and attributes that the format can hold."""
    stacked_dims = [dim for dim in data.dims if isinstance(data.indexes.get(dim), pd.MultiIndex)]
    data = data.reset_index(stacked_dims)
    variables: Mapping[Hashable, xr.Variable]
    if isinstance(data, xr.Dataset):
        variables = data.data_vars.variables
        attrs = storable_attrs(data.attrs)
    else:
        variables = {data.name or "direction": data.variable}
        attrs = {}
    # A result that was opened from a store still has that store's records.
    attrs.pop(WRITTEN, None)
    attrs.pop(_ALL_CHUNKS, None)

    variable_names = {name: _storable_name(name, for_zarr=for_zarr) for name in variables}
    label_names = {
        name: _storable_name(name, for_zarr=for_zarr) for name in [*data.coords, *data.dims]
    }
    for name in variables:
        # A label may be named like the array itself.
        if name in label_names:
            label_names[name] += "_label"
    all_names = [*variable_names.values(), *label_names.values()]
    if len(set(all_names)) < len(all_names):
        raise ValueError(
            f"Some of {listing(all_names)} differ only in spaces or signs. Rename them."
        )

    data_vars = {
        variable_names[name]: storable_variable(variable, label_names)
        for name, variable in variables.items()
    }
    coords = {
        label_names[name]: storable_variable(label, label_names, label_name=name)
        for name, label in data.coords.variables.items()
    }
    return xr.Dataset(data_vars, coords, attrs)


def _storable_name(name: Hashable, *, for_zarr: bool) -> str:
    """Return a name with "_" in the place of whatever netCDF, or Zarr, does not accept in it."""
    name = str(name)
    if for_zarr:
        # Zarr takes a backslash for the start of a group.
        name = name.replace("\\", "_")
    # No name may be empty, hold a control character, or be that of Zarr's own file.
    return re.sub(r"^$|[\x00-\x1f\x7f]|(?<=^zarr)\.(?=json$)", "_", storable_name(name))


def _write_zarr(dataset: xr.Dataset, path: Path) -> None:
    """Write every chunk of a store, and record its variables so that later changes show."""
    shapes = {name: variable.shape for name, variable in dataset.variables.items()}
    dataset.attrs[WRITTEN] = json.dumps(shapes)
    dataset.attrs[_ALL_CHUNKS] = 1
    if any(variable.chunks for variable in dataset.variables.values()):
        # Zarr needs chunks of one size.
        chunks = dataset.unify_chunks().chunks
        dataset = dataset.chunk({dim: max(sizes) for dim, sizes in chunks.items()})
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Consolidated metadata")
        dataset.to_zarr(path, write_empty_chunks=True)


FORMAT = Format(recognises=lambda source: _reading_package(source.path) is not None, open=_open)
