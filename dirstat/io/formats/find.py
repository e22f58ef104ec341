"""The formats, in the order in which a file meets them."""

from pathlib import Path
from typing import Any

import xarray as xr

from ..columns.preview import TablePreview
from ..columns.recognition import ColumnSet
from ..limits import check_size
from ..request import Request
from ..table import Table
from ..text.scanning import ScannedBytes
from . import (
    anisotropy,
    avizo,
    delimited,
    drill_core,
    foreign,
    geojson,
    gzipped,
    netcdf_zarr,
    numpy_arrays,
    plain_text,
    written_table,
)
from .format import Format, Source
from .magic import tables as magic
from .workbooks import excel_xml, xlsx

# A new format goes anywhere in one of these lists. It is known by a file's bytes, by its decoded
# text, or by a table's columns.
BINARY = [numpy_arrays.FORMAT]
TEXT = [geojson.FORMAT, magic.FORMAT, written_table.FORMAT]
BY_COLUMNS = [avizo.FORMAT, drill_core.FORMAT, anisotropy.FORMAT]


def formats() -> list[Format]:
    """Return all formats. Each list precedes the formats that would take or refuse its files."""
    to_text = [each.FORMAT for each in (foreign, xlsx, excel_xml, plain_text)]
    first = [netcdf_zarr.FORMAT, gzipped.FORMAT]
    return [*first, *BINARY, *to_text, *TEXT, delimited.FORMAT, *BY_COLUMNS]


def open_file(path: Path, request: Request) -> Table | xr.DataArray:
    """Return the table or the stored directions that a file holds, going by its content alone."""
    check_size(path.stat().st_size, "The file")
    found: Any = Source(path, ScannedBytes(path))
    for format in formats():
        if (
            isinstance(found, Source)
            and format.recognises
            and format.open
            and format.recognises(found)
        ):
            found = format.open(found, request)
    return found


def narrow_by_formats(
    preview: TablePreview, sets: list[ColumnSet], request: Request
) -> list[ColumnSet]:
    """Let every format narrow the sets of columns that could hold the directions."""
    for format in formats():
        sets = format.columns(preview, sets, request) if format.columns else sets
    return sets
