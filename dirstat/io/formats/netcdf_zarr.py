"""Directions that were stored as netCDF or Zarr."""

from importlib.util import find_spec
from pathlib import Path

import xarray as xr

from ...directions.components import COMPONENT
from ...directions.marks import check_axial, read_marks
from ...messages import listing, missing_extra
from ..advice import Option, Refusal
from ..limits import check_size
from ..request import Request
from .format import Format, Source

# Without netCDF4, xarray writes the classic format, which SciPy reads.
_STORED_BY = {
    b"CDF\x01": "scipy",
    b"CDF\x02": "scipy",
    b"CDF\x05": "netCDF4",
    b"\x89HDF": "netCDF4",
}


def _package(path: Path) -> str | None:
    """Return the package that can open the path, or None if it is a table."""
    if not path.is_dir():
        with path.open("rb") as file:
            return _STORED_BY.get(file.read(4))
    if not any((path / name).exists() for name in ("zarr.json", ".zgroup")):
        raise ValueError(f"This is a folder. Try read({str(path / '*.csv')!r}).")
    return "zarr"


def _open(source: Source, request: Request) -> xr.DataArray:
    """Load the one variable of directions, with the user's marks in place of its own."""
    path, package = source.path, _package(source.path) or ""
    if request.columns:
        raise Refusal("Stored directions have no columns to name.", Option(columns={}))
    if find_spec(package) is None:
        raise missing_extra(f"Reading {path.name}", package, "zarr" if path.is_dir() else "netcdf")
    with xr.open_dataset(path, engine=package.lower()) as stored:
        found = [name for name, each in stored.data_vars.items() if COMPONENT in each.dims]
        if len(found) != 1 or "count" in stored.data_vars:
            raise ValueError(
                f"Expected one variable of directions, but there are {listing(stored.data_vars)}. "
                "Open fits and other results with xarray.open_dataset, and pass other vectors "
                "to dirstat.from_vectors."
            )
        check_size(stored.nbytes, "The unpacked file")
        # A label with a space in its name is stored as a variable.
        labels = [name for name in stored.data_vars if name != found[0]]
        data = stored.set_coords(labels)[found[0]].load().drop_encoding()
    if request.axial is not None:
        data = data.assign_coords(axial=check_axial(request.axial))
    if request.frame is not None:
        data = data.assign_coords(frame=request.frame)
    read_marks(data)
    return data


FORMAT = Format(lambda source: _package(source.path) is not None, _open)
