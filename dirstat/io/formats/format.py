"""What a format is."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import xarray as xr

from ..columns.recognition import ColumnSet
from ..request import Request
from ..table import Table
from ..text.scanning import ScannedBytes


class Source(NamedTuple):
    """A file on its way to a table: unpacked, perhaps, or one sheet as text."""

    path: Path
    content: ScannedBytes
    # Set once the content is the UTF-8 text of a table. `{}` stands for that table's own form.
    description: str | None = None
    separator: str | None = None
    # What the user calls a line of it.
    word: str = "line"

    def describe(self, form: str) -> str:
        """Say what the file is, given the form of its table."""
        return re.sub(r"^{}", form, self.description or "")


class Format(NamedTuple):
    """How to recognise and open a kind of file, and what it knows of a table.

    `open` gives a table, stored directions, or a source for a later format to go on with.
    `columns` and `rows` see every table, since any may be saved in a workbook or come as a
    DataFrame, and go by its names: one narrows the sets of columns, the other leaves rows out.
    """

    recognises: Callable[[Source], bool] | None = None
    open: Callable[[Source, Request], Source | Table | xr.DataArray] | None = None
    columns: Callable[[Table, list[ColumnSet]], list[ColumnSet]] | None = None
    rows: Callable[[Table, ColumnSet, Request], None] | None = None


def starts_with(*starts: bytes) -> Callable[[Source], bool]:
    """Return a test for a file's first bytes."""
    return lambda source: source.description is None and source.content.read(200).startswith(starts)
