"""The formats, in the order in which a file meets them."""

from pathlib import Path
from typing import Any

import xarray as xr

from ..columns.recognition import ColumnSet
from ..limits import check_size
from ..request import Request
from ..table import Table
from ..text.scanning import ScannedBytes
from . import avizo, delimited, excel_xml, foreign, gzipped, magic, netcdf_zarr, plain_text, xlsx
from .format import Source

FORMATS = [
    each.FORMAT
    for each in (
        netcdf_zarr,
        gzipped,
        foreign,
        xlsx,
        excel_xml,
        plain_text,
        magic,
        avizo,
        delimited,
    )
]


def open_file(path: Path, request: Request) -> Table | xr.DataArray:
    """Return the table or the stored directions that a file holds, going by its content alone."""
    check_size(path.stat().st_size, "The file")
    found: Any = Source(path, ScannedBytes(path))
    for format in FORMATS:
        if (
            isinstance(found, Source)
            and format.recognises
            and format.open
            and format.recognises(found)
        ):
            found = format.open(found, request)
    return found


def known_columns(table: Table, sets: list[ColumnSet]) -> list[ColumnSet]:
    """Let every format narrow the sets of columns that could hold the directions."""
    for format in FORMATS:
        sets = format.columns(table, sets) if format.columns else sets
    return sets
