"""The formats, in the order in which a file meets them."""

from pathlib import Path
from typing import Any

import xarray as xr

from ..columns.recognition import ColumnSet
from ..columns.survey import Survey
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
    own_table,
    plain_text,
)
from .format import Source
from .magic import tables as magic
from .workbooks import excel_xml, xlsx

FORMATS = [
    each.FORMAT
    for each in (
        *(netcdf_zarr, gzipped, numpy_arrays, foreign, xlsx, excel_xml, plain_text),
        *(geojson, magic, own_table, delimited, avizo, drill_core, anisotropy),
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


def known_columns(survey: Survey, sets: list[ColumnSet], request: Request) -> list[ColumnSet]:
    """Let every format narrow the sets of columns that could hold the directions."""
    for format in FORMATS:
        sets = format.columns(survey, sets, request) if format.columns else sets
    return sets
