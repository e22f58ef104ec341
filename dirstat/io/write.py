"""Directions and results to files."""

from collections.abc import Hashable, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from ..directions.attributes import ROLE, role_of
from ..directions.components import COMPONENT
from ..directions.conventions import ANGLE_NAMES
from ..directions.marks import ALTERED, MARKS, alterations, read_marks
from ..messages import listing
from . import replacing, to_vtk
from .formats import netcdf_zarr, written_table
from .formats.workbooks import xlsx
from .paths import PathLike
from .records import recorded_marks
from .to_table import ACROSS, UNNAMED, to_table

_TABLES = {".csv": written_table.write, ".xlsx": xlsx.write}
_ARRAYS = {".nc": netcdf_zarr.write, ".zarr": netcdf_zarr.write} | dict.fromkeys(
    to_vtk.SUFFIXES, to_vtk.write
)


def write(
    data: xr.DataArray | xr.Dataset | pd.DataFrame,
    path: PathLike,
    *,
    angles: Sequence[str] | None = None,
) -> None:
    """Save directions or a result as .csv, .xlsx, .nc, .zarr or VTK, by the extension.

    `read` gives back the same directions, marks and labels from the first four. Numbers keep all
    of their digits, and a label such as "=1+1" stays text in a spreadsheet. For ParaView, fields
    and maps are .vtr (or with even steps .vti), fibres with positions .vtu, and either .vtk.
    Vectors in the frame "ned" at the map positions x, y and z are written as east, north and up.

    Parameters
    ----------
    data : DataArray, Dataset or DataFrame
        Directions, any result, or for .csv and .xlsx a table from `to_table`.
    path : path
        The file. One that exists is replaced once the new one is complete, and keeps its
        permissions. A read-only one is not replaced, and a Zarr store only if dirstat wrote all
        that it holds.
    angles : (str, str), optional
        For .csv and .xlsx, as in `to_table`.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "sites.csv")
    ...     dirstat.write(dirstat.datasets.osler(), path)
    ...     print(path.read_text().splitlines()[0])
    "site","polarity","dec","inc","axial","frame"
    """
    if not isinstance(data, xr.DataArray | xr.Dataset | pd.DataFrame):
        raise TypeError(
            "write takes directions, a result or a table first, and then the path; not "
            f"{type(data).__name__}."
        )
    named = Path(path).expanduser()
    path, suffix = named.resolve(), named.suffix.lower() or named.resolve().suffix.lower()
    if path.suffix.lower() != suffix:
        raise ValueError(
            f"{named.name!r} is a link to {path.name!r}, and their extensions name different "
            "formats. Write to the target by its own name, or remove the link."
        )
    if suffix not in _TABLES | _ARRAYS:
        raise ValueError(
            f"The extension says which format to write: one of {listing(_TABLES | _ARRAYS)}, not "
            f"{path.suffix!r}."
        )
    if angles is not None and (suffix in _ARRAYS or isinstance(data, pd.DataFrame)):
        raise ValueError("angles= applies only where directions become a table. Leave it out.")
    if not path.parent.is_dir():
        raise FileNotFoundError(f"There is no folder {str(path.parent)!r}. Make it first.")
    if path.exists() and path.is_dir() != (suffix == ".zarr"):
        raise ValueError(
            f"{str(path)!r} is a {'folder' if path.is_dir() else 'file, and no Zarr store'}, so it "
            "will not be replaced. Choose another name."
        )
    if path.exists() and replacing.is_read_only(path):
        raise PermissionError(
            f"{str(path)!r} is read-only, so it will not be replaced. Choose another name, or make "
            "it writable first."
        )
    if suffix in _ARRAYS and isinstance(data, pd.DataFrame):
        raise TypeError(
            f"A table is written as .csv or .xlsx. For {suffix}, pass the result itself."
        )
    is_stored = suffix in (".nc", ".zarr") and path.exists()
    open_files = replacing.prepare(data, path) if is_stored else []
    with replacing.draft_beside(path) as draft:
        if suffix in _TABLES:
            rows = _as_rows(data, angles)
            # A sheet's times have no zone.
            for name in rows.select_dtypes("datetimetz") if suffix == ".xlsx" else ():
                rows[name] = rows[name].map(str, na_action="ignore").astype(object)
            _TABLES[suffix](rows, draft)
        else:
            _ARRAYS[suffix](data, draft)
        # Windows cannot replace a file that is open.
        for file in open_files:
            file.close()
        replacing.replace(path, draft)


def _marks_of_table(table: pd.DataFrame) -> dict[str, Any]:
    """Return the marks that a table of directions from `to_table` would lose in a file."""
    recorded = {
        marks
        for column, marks in recorded_marks(table).items()
        if column in (*ANGLE_NAMES, "component_0")
    }
    if len(recorded) != 1 or not set(MARKS).isdisjoint(table.columns):
        return {}
    return dict(zip(MARKS, recorded.pop(), strict=True))


def _as_rows(
    data: xr.DataArray | xr.Dataset | pd.DataFrame, angles: Sequence[str] | None
) -> pd.DataFrame:
    """Return a table whose labels are columns. Directions end with their marks."""
    marks, unlabelled = {}, list[Hashable | None]([None])
    if isinstance(data, pd.DataFrame):
        table = data
        marks = _marks_of_table(table)
        if table.index.nlevels == 1 and not table.index.equals(pd.RangeIndex(len(table))):
            table = table.rename_axis(table.index.name or "index")
    else:
        if (
            isinstance(data, xr.DataArray)
            and COMPONENT in data.dims
            and "component2" not in data.dims
        ):
            own = read_marks(data)
            marks = {"axial": own.axial, "frame": own.frame}
            if not own.axial and angles is not None and "dip" in angles:
                raise ValueError(
                    "A plane does not say which way its pole points, so directed data would lose "
                    "their sense. Leave angles out, or use data.assign_coords(axial=True)."
                )
            records = {ALTERED: " and ".join(alterations(data)), ROLE: role_of(data)}
            # What was said when they were made is not one of their labels.
            data = (
                data.drop_attrs(deep=False)
                .assign_attrs(records)
                .rename(UNNAMED)
                .rename({dim: f"{dim}_label" for dim in data.dims if dim in ACROSS[1:]})
            )
        table = to_table(data, angles=angles)
        # A list's row numbers say nothing, but a field's say where each direction is.
        unlabelled += [
            name
            for name in table.index.names
            if table.index.nlevels == 1 and name not in data.coords
        ]
    levels = [
        name for name in table.index.names if name not in unlabelled and name not in table.columns
    ]
    rows = (
        table.reset_index(levels).reset_index(drop=True) if levels else table.reset_index(drop=True)
    )
    if not rows.columns.is_unique:
        raise ValueError(
            f"Several columns are named {listing(rows.columns[rows.columns.duplicated()])}. "
            "Rename them first."
        )
    return written_table.typed_header(rows.assign(**marks), table.attrs.get("units", {}))
