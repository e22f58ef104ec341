"""The formats, in the order in which a file meets them.

A file passes down the list, and each format that recognises it opens it. One may hand it on to the
later ones: a gzip file goes on unpacked, then decoded, and is parsed last as delimited text.
"""

from pathlib import Path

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
    geojson,
    gzipped,
    netcdf_zarr,
    numpy_arrays,
    plain_text,
    unsupported,
    written_table,
)
from .format import Format, Source
from .magic import tables as magic
from .workbooks import excel_xml, xlsx

# A new format goes anywhere in one of the next three lists.
# These are known by a file's bytes.
BINARY = [numpy_arrays.FORMAT]
# These are known by its decoded text.
TEXT = [geojson.FORMAT, magic.FORMAT, written_table.FORMAT]
# These open no file, and know their tables by the columns.
BY_COLUMNS = [avizo.FORMAT, drill_core.FORMAT, anisotropy.FORMAT]


def formats() -> list[Format]:
    """Return all formats. Each list precedes the formats that would take or refuse its files."""
    return [
        netcdf_zarr.FORMAT,
        gzipped.FORMAT,
        *BINARY,
        unsupported.FORMAT,
        # These three turn any file that is left into text.
        xlsx.FORMAT,
        excel_xml.FORMAT,
        plain_text.FORMAT,
        *TEXT,
        delimited.FORMAT,
        *BY_COLUMNS,
    ]


def open_file(path: Path, request: Request) -> Table | xr.DataArray:
    """Return the table or the stored directions that a file holds, going by its content alone."""
    check_size(path.stat().st_size, "The file")
    source = Source(path, ScannedBytes(path))
    for file_format in formats():
        if file_format.open and file_format.recognises and file_format.recognises(source):
            opened = file_format.open(source, request)
            if not isinstance(opened, Source):
                return opened
            source = opened
    raise AssertionError("The format of delimited text takes every file.")


def narrow_by_formats(
    preview: TablePreview, sets: list[ColumnSet], request: Request
) -> list[ColumnSet]:
    """Let every format narrow down the sets of columns that could hold a table's directions."""
    for file_format in formats():
        if file_format.columns:
            sets = file_format.columns(preview, sets, request)
    return sets
