"""What workbooks share: the choice of a sheet, that sheet as text, and warnings of what it hides.

`xlsx.py` and `excel_xml.py` call `open_sheet`. The text then goes on to the later formats like that
of any file, with a line for each row and tabs between the cells. Rows and columns count from 0.
"""

import csv
import io
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice
from typing import IO, NamedTuple
from xml.parsers import expat

import numpy as np

from ....messages import counted, listing
from ...advice import Option, warn_with_options
from ...columns.notation import looks_numeric
from ...columns.recognition import candidate_sets, could_be_header
from ...limits import check_size, check_width, size_limit
from ...request import Request
from ...table import Table
from ...text.lines import HEAD_LINES, filled_width, head_lines, is_data_row, is_row_of_units
from ...text.parse import parse_text
from ...text.scanning import ScannedBytes
from ...text.structure import find_structure
from ..format import Source, choose_part

# The most rows that are read from a sheet, which is 32 times what Excel allows. Chosen.
_MAX_ROWS = 2**25

# The values of a row's cells. An empty one is None or "".
_Values = Sequence[object]


class MergedCells(NamedTuple):
    """Cells that show as one. Its value is stored in `first_row` and `column`, the leftmost."""

    first_row: int
    last_row: int
    column: int


@dataclass
class Markup:
    """What a sheet says beside its values, and the values alone would hide.

    Attributes
    ----------
    merged
        Its ranges of merged cells.
    hidden_rows
        The rows that are hidden or filtered out.
    unsaved_formula_rows
        The row of each formula whose value was never saved.
    """

    merged: list[MergedCells] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    unsaved_formula_rows: list[int] = field(default_factory=list)


class Sheet(NamedTuple):
    """A sheet in any format, of which nothing need be read until it is asked for.

    Attributes
    ----------
    read_rows, read_markup
        Return its rows from the first on, and its `Markup`.
    is_hidden
        Whether the user does not see it.
    """

    read_rows: Callable[[], Iterable[_Values]]
    read_markup: Callable[[], Markup]
    is_hidden: bool


class _RootReached(Exception):
    """Stops an XML parser at the first element, after which no document type can come."""


def refuse_doctype(stream: IO[bytes]) -> None:
    """Refuse XML with a document type, the only place where entities can be declared.

    A stream that is no XML passes.
    """

    def refuse(*_: object) -> None:
        raise ValueError(
            "The XML declares a document type, which may hide entities. Save it as CSV."
        )

    def stop(*_: object) -> None:
        raise _RootReached

    parser = expat.ParserCreate()
    parser.StartDoctypeDeclHandler = refuse
    parser.StartElementHandler = stop
    with suppress(_RootReached, expat.ExpatError):
        parser.ParseFile(stream)


def check_row_count(count: int) -> None:
    """Refuse more rows than a sheet can be expected to have."""
    if count > _MAX_ROWS:
        raise ValueError(f"A sheet has more than {_MAX_ROWS:,} rows. Save it as CSV.")


def open_sheet(
    source: Source, sheets: dict[str, Sheet], format_name: str, request: Request
) -> Source:
    """Return the text of the sheet that the call names, or else of the one with directions."""
    name = choose_part("sheet", request, list(sheets), lambda: _likely_sheets(sheets, request))
    sheet = sheets[name]
    markup = sheet.read_markup()
    sheet_and_file = f"sheet {name!r} of {request.source_name}"
    if sheet.is_hidden and request.sheet is None:
        warn_with_options(
            request, f"The hidden {sheet_and_file} was read, since no visible one has numbers."
        )
    if markup.unsaved_formula_rows:
        warn_with_options(
            request,
            f"In {sheet_and_file}, {counted(len(markup.unsaved_formula_rows), 'formula')} with no "
            f"saved value became empty, the first in row {markup.unsaved_formula_rows[0] + 1}. "
            "Open and save it in a spreadsheet program, which computes them.",
        )
    columns_with_copies: set[int] = set()
    text = _as_text(_unmerge(sheet.read_rows(), markup.merged, columns_with_copies))

    def annotate(table: Table) -> None:
        """Add to the sheet's parsed table what only the workbook knows."""
        table.format_name = f"{format_name}, sheet {name!r}"
        table.sheets = {other: partial(_parse_sheet, sheets[other], request) for other in sheets}
        _warn_of_merged_directions(table, columns_with_copies, sheet_and_file, request)
        _mark_hidden_rows(table, markup.hidden_rows, sheet_and_file, request)

    return Source(source.path, text, annotate, separator="\t", row_noun="row")


def _parse_sheet(sheet: Sheet, request: Request) -> Table:
    """Return the table of a further sheet, in which the call's columns are not looked for."""
    text = _as_text(sheet.read_rows())
    return parse_text(text, replace(request, columns={}), "\t", row_noun="row")


def _as_text(rows: Iterable[_Values]) -> ScannedBytes:
    """Return rows as tab-separated lines. Any white space within a cell becomes one space."""
    text = io.StringIO()
    limit = size_limit()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    for count, row in enumerate(rows):
        cells = ["" if value is None else " ".join(str(value).split()) for value in row]
        width = filled_width(cells)
        check_width(width)
        check_row_count(count)
        writer.writerow(cells[:width])
        if text.tell() > limit:
            check_size(text.tell(), "The sheet")
    return ScannedBytes(text.getvalue().encode())


def _likely_sheets(sheets: dict[str, Sheet], request: Request) -> list[str]:
    """Return the sheets with the wanted columns, or else with numbers.

    Visible sheets of either kind outrank hidden ones, with a warning if those had the columns.
    """
    with_columns = []
    with_numbers = []
    for name, sheet in sheets.items():
        try:
            head = _as_text(islice(sheet.read_rows(), HEAD_LINES))
            structure = find_structure(head_lines(head), request, "\t")
        except ValueError:
            # Too wide a sheet is not ours, and must not stand in the way of the one that is.
            continue
        if could_be_header(structure.names or [], request):
            with_columns.append(name)
        if any(map(is_data_row, structure.data_rows)):
            with_numbers.append(name)

    def visible(names: list[str]) -> list[str]:
        return [name for name in names if not sheets[name].is_hidden]

    likely = visible(with_columns) or visible(with_numbers) or with_columns or with_numbers
    passed_over = [name for name in with_columns if name not in likely]
    if passed_over:
        warn_with_options(
            request,
            f"Hidden sheets of {request.source_name} were passed over: {listing(passed_over)}.",
        )
    return likely


def _unmerge(
    rows: Iterable[_Values], merged: list[MergedCells], columns_with_copies: set[int]
) -> Iterator[_Values]:
    """Yield the rows, with the value of merged cells copied to every row that they span.

    The columns in which a number was copied are added to `columns_with_copies`.
    """
    by_first_row = defaultdict(list)
    for cells in merged:
        if cells.last_row > cells.first_row:
            by_first_row[cells.first_row].append(cells)
    # By column, the last row and the value of the merged cells that began in an earlier row.
    ongoing: dict[int, tuple[int, object]] = {}
    for number, row in enumerate(rows):
        copies = {column: value for column, (last, value) in ongoing.items() if last >= number}
        if copies and _takes_copies(row):
            row = list(row) + [None] * (max(copies) + 1 - len(row))
            for column, value in copies.items():
                row[column] = value
                if looks_numeric(str(value)):
                    columns_with_copies.add(column)
        for cells in by_first_row.get(number, ()):
            if cells.column < len(row):
                ongoing[cells.column] = (cells.last_row, row[cells.column])
        yield row


def _takes_copies(row: _Values) -> bool:
    """Return whether merged cells are copied into a row: not if it is blank or holds units."""
    cells = ["" if value is None else str(value) for value in row]
    return any(cells) and not is_row_of_units(cells)


def _warn_of_merged_directions(
    table: Table, columns_with_copies: set[int], sheet_and_file: str, request: Request
) -> None:
    """Warn if numbers were copied from merged cells in a column that may hold the directions.

    Labels are merged on purpose, but a merged direction would count several times.
    """
    # The second argument only says in an error what named the column, which is not known here.
    direction_columns = {table.find_column(name, "a keyword") for name in request.named_columns}
    for column_set in candidate_sets(list(table.df)):
        if not column_set.may_be_positions:
            direction_columns.update(column_set.all_columns)
    merged = [
        column
        for column, number in table.column_numbers.items()
        if number in columns_with_copies and column in direction_columns
    ]
    if merged:
        warn_with_options(
            request,
            f"In {sheet_and_file}, merged cells of {listing(merged)} count once for each row that "
            "they span.",
        )


def _mark_hidden_rows(
    table: Table, hidden_rows: set[int], sheet_and_file: str, request: Request
) -> None:
    """Add the column `hidden_row` if the table has any of the sheet's hidden rows, and warn."""
    if not hidden_rows:
        return
    is_hidden = np.array([table.row_number(label) - 1 in hidden_rows for label in table.df.index])
    if not is_hidden.any():
        return
    table.df = table.df.assign(hidden_row=is_hidden)
    select = request.select or {}
    if "hidden_row" not in select:
        warn_with_options(
            request,
            f"In {sheet_and_file}, {counted(is_hidden.sum(), 'hidden or filtered row')} stayed "
            f"in, marked by hidden_row; the first is {table.locate_first(is_hidden)}.",
            Option("to leave them out", select={**select, "hidden_row": False}),
        )
