"""Directions from files."""

import glob
import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd
import xarray as xr

from ..io import sources
from ..io.conventions import Frame
from ..io.files import parse_file
from ..io.names import squash
from ..io.table import Errors, Request
from ..messages import check_choice, listing, missing_extra, progress
from .construct import check_axial, mark
from .model import COMPONENT, read_space, text
from .tables import from_table, named_columns

PathLike = str | os.PathLike[str]
# Without netCDF4, xarray writes the classic format, which SciPy reads.
_STORED_BY = {
    b"CDF\x01": "scipy",
    b"CDF\x02": "scipy",
    b"CDF\x05": "netCDF4",
    b"\x89HDF": "netCDF4",
}


def read(
    paths: PathLike | Iterable[PathLike],
    *,
    vector: Sequence[Hashable] | None = None,
    start: Sequence[Hashable] | None = None,
    end: Sequence[Hashable] | None = None,
    degrees: bool | None = None,
    axial: bool | None = None,
    frame: Frame | None = None,
    dip_side: Hashable | None = None,
    tilt_correction: float | Literal["all"] | None = None,
    errors: Errors = "raise",
    sheet: str | int | None = None,
    table: str | None = None,
    drop_repeats: bool = True,
    encoding: str | None = None,
    decimal: Literal[".", ","] | None = None,
    **pair: Hashable,
) -> xr.DataArray:
    """Read directions from files. Where a file is ambiguous, the error says what to add.

    The format is told by content: CSV, TSV and whitespace tables (gzip too), xlsx, MagIC
    tables, Avizo XFiber's XML, open_iA fibre tables, and netCDF or Zarr that hold directions.

    Parameters
    ----------
    paths : path, glob pattern, or list of these
        A list or a pattern gives one array, with a `specimen` coordinate from the file names
        unless the files have such a column.
    vector, start, end, degrees, axial, frame, dip_side, tilt_correction, errors : optional
        As in `from_dataframe`. Columns can also be given by position, counting from 0.
    sheet : str or int, optional
        The sheet of a workbook, if several could hold the directions.
    table : str, optional
        The table of a MagIC contribution, likewise.
    drop_repeats : bool, default True
        Leave out, with a warning, MagIC rows that repeat an earlier row's site (or sample,
        specimen or location) and direction.
    encoding : str, optional
        The text's encoding. By default UTF-8, UTF-16, or else Windows-1252.
    decimal : {".", ","}, optional
        The decimal mark, where numbers such as 1,234 leave it in doubt.
    **pair : str or int
        The columns of a pair of angles, by the keywords of `from_angles`.

    Returns
    -------
    DataArray
        Unit vectors along `sample` and `component`, with the other columns as coordinates. The
        attributes `source` and `read_as` say what was read, and how.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "sites.csv")
    ...     _ = path.write_text("site;Dec;Inc" + chr(10) + "007;12,5;60")
    ...     sites = dirstat.read(path)
    >>> sites.site.item(), sites.attrs["read_as"]
    ('007', "semicolon-separated text; dec='Dec', inc='Inc' in degrees")
    """
    if decimal is not None:
        check_choice("decimal", decimal, [".", ","])
    columns = named_columns("read", vector, start, end, pair, read)
    request = Request(
        "read",
        columns,
        degrees,
        axial,
        frame,
        dip_side,
        errors,
        decimal,
        tilt_correction,
        drop_repeats,
        encoding,
        sheet,
        table,
    )
    if isinstance(paths, str | os.PathLike) and not _is_pattern(paths):
        return _read_one(Path(paths).expanduser(), request)
    files = _expand([paths] if isinstance(paths, str | os.PathLike) else paths)
    parts = []
    with progress("read", len(files), "files") as bar:
        for file in files:
            parts.append(_read_one(file, request))
            bar.update()
    return _combine(parts, files)


def _is_pattern(path: PathLike) -> bool:
    return any(sign in os.fspath(path) for sign in "*?[") and not Path(path).expanduser().exists()


def _expand(paths: Iterable[PathLike]) -> list[Path]:
    if isinstance(paths, Mapping):
        raise TypeError("read takes a path, a pattern or a list. Try read(list(paths.values())).")
    files: list[Path] = []
    for path in paths:
        if (
            not isinstance(path, str | os.PathLike)
            or hasattr(paths, "read")
            or hasattr(paths, "columns")
        ):
            raise TypeError("read takes the paths of files. For a DataFrame, use from_dataframe.")
        whole = os.path.expanduser(path)
        matches = sorted(glob.glob(whole, recursive=True)) if _is_pattern(path) else [whole]
        if not matches:
            raise FileNotFoundError(f"No file matches {os.fspath(path)!r} in {Path.cwd()}.")
        files += map(Path, matches)
    if not files:
        raise ValueError("The list of files is empty.")
    if len({file.resolve() for file in files}) < len(files):
        raise ValueError("A file is listed twice, and its directions would count twice.")
    return files


def _read_one(path: Path, request: Request) -> xr.DataArray:
    request = replace(request, subject=repr(str(path)))
    try:
        if package := _package_that_stored(path):
            data = _read_stored(path, package, request)
        else:
            data = from_table(parse_file(path, request), request)
    except (ValueError, KeyError) as error:
        kind = KeyError if isinstance(error, KeyError) else ValueError
        raise kind(f"{path.name}: {error.args[0] if kind is KeyError else error}") from None
    return data.assign_attrs(source=data.attrs.get("source", path.name))


def _package_that_stored(path: Path) -> str | None:
    if not path.is_dir():
        with path.open("rb") as file:
            return _STORED_BY.get(file.read(4))
    if not any((path / name).exists() for name in ("zarr.json", ".zgroup")):
        raise ValueError(f"This is a folder. Try read({str(path / '*.csv')!r}).")
    return "zarr"


def _read_stored(path: Path, package: str, request: Request) -> xr.DataArray:
    if request.columns:
        raise ValueError("Stored directions have no columns to name. Try read(path).")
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
        sources.check_size(stored.nbytes, "The unpacked file")
        # A label with a space in its name is stored as a variable.
        labels = [name for name in stored.data_vars if name != found[0]]
        data = stored.set_coords(labels)[found[0]].load().drop_encoding()
    if request.axial is not None:
        data = data.assign_coords(axial=check_axial(request.axial))
    if request.frame is not None:
        data = data.assign_coords(frame=request.frame)
    read_space(data)
    return data


def _specimen_names(files: list[Path]) -> list[str]:
    """Return the files' names, with as much of their paths as tells them apart."""
    stems = [Path(file.name.removesuffix(".gz")).stem for file in files]
    for names in (
        stems,
        [f"{file.parent.name}/{stem}" for file, stem in zip(files, stems, strict=True)],
    ):
        if len(set(names)) == len(names):
            return names
    return [str(file) for file in files]


def _combine(parts: list[xr.DataArray], files: list[Path]) -> xr.DataArray:
    spaces = [read_space(part) for part in parts]
    tables = []
    units: dict[Hashable, str] = {}
    for part, space, file, name in zip(parts, spaces, files, _specimen_names(files), strict=True):
        if space != spaces[0] or part.ndim != 2:
            raise ValueError(
                f"{files[0].name} holds {spaces[0]} and {file.name} holds {space} in "
                f"{part.ndim - 1} dimensions, which make no one list. Read them apart or, if only "
                "axial differs, pass axial=True."
            )
        (rows,) = (dim for dim in part.dims if dim != COMPONENT)
        columns = {}
        for key, coord in part.coords.items():
            if coord.dims == (rows,):
                key = "specimen" if squash(key) == "specimen" else key
                columns[key] = coord.values
                unit = coord.attrs.get("units")
                if unit and units.setdefault(key, unit) != unit:
                    raise ValueError(
                        f"{key!r} is in {unit} in {file.name}, but in {units[key]} in an earlier "
                        "file. Read them apart and convert it."
                    )
        tables.append(pd.DataFrame({"specimen": text([name] * part.sizes[rows])} | columns))
    coords = {
        key: ("sample", _one_type(column), {"units": units[key]} if key in units else {})
        for key, column in pd.concat(tables).items()
    }
    vectors = np.concatenate([part.transpose(..., COMPONENT).values for part in parts])
    data = mark(xr.DataArray(vectors, dims=("sample", COMPONENT)), spaces[0]).assign_coords(coords)
    ways = dict.fromkeys(part.attrs.get("read_as", "stored directions") for part in parts)
    return data.assign_attrs(
        source=", ".join(file.name for file in files), read_as=" | ".join(ways)
    )


def _one_type(column: pd.Series) -> Any:
    """Return a column as text if it was text in any file."""
    if column.dtype.kind != "O":
        return column.to_numpy()
    codes, distinct = pd.factorize(column)
    words = [f"{each:.15g}" if isinstance(each, float) else str(each) for each in distinct]
    return text([*words, np.nan])[codes]
