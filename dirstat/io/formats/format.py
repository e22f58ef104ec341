"""What a format is, and what formats share."""

import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import xarray as xr

from ...core.geometry import Array
from ...messages import counted, likeliest, listing
from ..advice import Option, Refusal, warn_with_options
from ..columns.choice import NarrowColumnSets
from ..columns.recognition import ColumnSet
from ..limits import check_size
from ..request import Keep, Request
from ..table import Table
from ..text.scanning import ScannedBytes

ZIP_START = b"PK\x03\x04"


class Source(NamedTuple):
    """A file on its way to a table: unpacked, perhaps, or one sheet as text."""

    path: Path
    content: ScannedBytes
    # Set once the content is the UTF-8 text of a table, to which this adds what the file knew.
    finish: Callable[[Table], None] | None = None
    separator: str | None = None
    # What the user calls a line of it.
    word: str = "line"

    @property
    def is_text(self) -> bool:
        """Whether the content is the text of a table."""
        return self.finish is not None

    def finished(self, table: Table) -> Table:
        """Return the table of this text, with what the file knew of it."""
        if self.finish:
            self.finish(table)
        return table


class Format(NamedTuple):
    """How to recognise and open a kind of file, and what it knows of a table.

    `open` gives a table, stored directions, or a source for a later format to go on with.
    `columns` and `rows` see every table, since any may be saved in a workbook or come as a
    DataFrame, and go by its names: one narrows the sets of columns, the other leaves rows out.
    """

    recognises: Callable[[Source], bool] | None = None
    open: Callable[[Source, Request], Source | Table | xr.DataArray] | None = None
    columns: NarrowColumnSets | None = None
    rows: Callable[[Table, ColumnSet, Request], None] | None = None


def starts_with(*starts: bytes) -> Callable[[Source], bool]:
    """Return a test for a file's first bytes."""
    return lambda source: not source.is_text and source.content.read(200).startswith(starts)


def zip_members(source: Source) -> list[str] | None:
    """Return the names in a zip archive whose size is within the limit; None if it is none."""
    try:
        with source.content.open() as stream, zipfile.ZipFile(stream) as archive:
            check_size(sum(each.file_size for each in archive.infolist()), "The unpacked file")
            return archive.namelist()
    except zipfile.BadZipFile:
        return None


def choose_part(
    keyword: str, request: Request, names: list[str], likely: Callable[[], list[str]]
) -> str:
    """Return the wanted sheet or table, or else the only likely one."""
    wanted = getattr(request, keyword)
    if isinstance(wanted, int) and 0 <= wanted < len(names):
        return names[wanted]
    if wanted is not None and wanted not in names:
        options = [Option(**{keyword: each}) for each in likeliest(wanted, names, 0.8)]
        cause = f"No {keyword} is named {wanted!r}, only {listing(names)}."
        raise Refusal(cause, *options, error_type=KeyError)
    choices = [wanted] if wanted is not None else names if len(names) == 1 else likely() or names
    if len(choices) != 1:
        cause = f"The directions could be in any {keyword} of {listing(choices)}."
        raise Refusal(cause, *(Option(**{keyword: each}) for each in choices))
    return choices[0]


def leave_out(table: Table, request: Request, rows: Array, kind: Keep, words: str) -> None:
    """Drop rows that are no measurements and say so, unless the user keeps that kind."""
    if rows.any() and kind not in request.kept_kinds:
        count = counted(rows.sum(), "row")
        warn_with_options(
            request,
            f"Left out {count} {words}. The first is {table.locate_first(rows)} of {request.source_name}.",
            Option("to keep them", keep=[*request.kept_kinds, kind]),
        )
        table.notes.append(f"{count} left out as {kind}")
        table.df = table.df[~rows]
