"""Directions from files."""

import glob
import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Literal

import xarray as xr

from ..io.conventions import Frame
from ..io.files import parse_file
from ..io.table import Errors, Request
from ..messages import check_choice, progress
from .combining import combine
from .stored import package_that_stored, read_stored
from .tables import from_table, named_columns

PathLike = str | os.PathLike[str]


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
    request = Request(
        caller="read",
        subject=repr(os.fspath(paths)) if isinstance(paths, str | os.PathLike) else "paths",
        columns=named_columns(read, vector, start, end, pair),
        degrees=degrees,
        axial=axial,
        frame=frame,
        dip_side=dip_side,
        errors=errors,
        decimal=decimal,
        tilt_correction=tilt_correction,
        drop_repeats=drop_repeats,
        encoding=encoding,
        sheet=sheet,
        table=table,
    )
    if isinstance(paths, str | os.PathLike) and not _is_pattern(paths):
        return _read_one(Path(paths).expanduser(), request)
    files = _expand([paths] if isinstance(paths, str | os.PathLike) else paths)
    parts = []
    with progress("read", len(files), "files") as bar:
        for file in files:
            parts.append(_read_one(file, request))
            bar.update()
    return combine(parts, files)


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
    request = replace(request, source=repr(str(path)))
    try:
        if package := package_that_stored(path):
            data = read_stored(path, package, request)
        else:
            data = from_table(parse_file(path, request), request)
    except (ValueError, KeyError) as error:
        kind = KeyError if isinstance(error, KeyError) else ValueError
        raise kind(f"{path.name}: {error.args[0] if kind is KeyError else error}") from None
    return data.assign_attrs(source=data.attrs.get("source", path.name))
