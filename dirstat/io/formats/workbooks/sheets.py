"""What workbooks share: a sheet as text, what it hides, and the choice of one."""

import csv
import io
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice
from typing import Any, NamedTuple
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

_MAX_ROWS = 2**25


class _RootFound(Exception):
    pass


def refuse_doctype(stream: Any) -> None:
    """Refuse XML with a document type, the only place where entities can be declared."""

    def declared(*_: Any) -> None:
        raise ValueError(
            "The XML declares a document type, which may hide entities. Save it as CSV."
        )

    def started(*_: Any) -> None:
        raise _RootFound

    parser = expat.ParserCreate()
    parser.StartDoctypeDeclHandler, parser.StartElementHandler = declared, started
    try:
        parser.ParseFile(stream)
    except (_RootFound, expat.ExpatError):
        return


@dataclass
class Markup:
    """What a sheet says beside its values. Rows and columns count from 0."""

    # Each as its first row, last row and first column.
    merged: list[tuple[int, int, int]] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    # The rows of the formulas whose value was never saved.
    uncached: list[int] = field(default_factory=list)


class Sheet(NamedTuple):
    """A sheet, of which nothing is read until it is asked for."""

    rows: Callable[[], Iterable[Sequence[Any]]]
    markup: Callable[[], Markup]
    is_hidden: bool


def check_row(number: int) -> None:
    """Refuse more rows than a sheet can be expected to have."""
    if number > _MAX_ROWS:
        raise ValueError(f"A sheet has more than {_MAX_ROWS:,} rows. Save it as CSV.")


def open_sheet(source: Source, sheets: dict[str, Sheet], format: str, request: Request) -> Source:
    """Go on with the text of the sheet that holds the directions."""
    name = choose_part("sheet", request, list(sheets), lambda: _likely(sheets, request))
    markup, filled = sheets[name].markup(), set[int]()
    where = f"sheet {name!r} of {request.source_name}"
    if sheets[name].is_hidden and request.sheet is None:
        warn_with_options(
            request, f"The hidden {where} was read, since no visible one has numbers."
        )
    if markup.uncached:
        warn_with_options(
            request,
            f"In {where}, {counted(len(markup.uncached), 'formula')} with no saved value became "
            f"empty, the first in row {markup.uncached[0] + 1}. Open and save it in a spreadsheet "
            "program, which computes them.",
        )
    text = _as_text(_unmerged(sheets[name].rows(), markup.merged, filled))

    def finish(table: Table) -> None:
        table.format_name = f"{format}, sheet {name!r}"
        table.sheets = neighbours
        _say_what_was_merged(table, filled, where, request)
        _mark_hidden_rows(table, markup.hidden_rows, where, request)

    def neighbour(sheet: Sheet) -> Table:
        return parse_text(
            _as_text(sheet.rows()), replace(request, columns={}), "\t", row_noun="row"
        )

    neighbours = {other: partial(neighbour, each) for other, each in sheets.items()}
    return Source(source.path, text, finish, "\t", "row")


def _as_text(rows: Iterable[Sequence[Any]]) -> ScannedBytes:
    text, most = io.StringIO(), size_limit()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    for count, row in enumerate(rows):
        cells = ["" if cell is None else " ".join(str(cell).split()) for cell in row]
        check_width(width := filled_width(cells))
        check_row(count)
        writer.writerow(cells[:width])
        if text.tell() > most:
            check_size(text.tell(), "The sheet")
    return ScannedBytes(text.getvalue().encode())


def _likely(sheets: dict[str, Sheet], request: Request) -> list[str]:
    """Return the sheets with fitting names, or else with numbers. Visible ones come first."""
    fitting, numeric = [], []
    for name, sheet in sheets.items():
        try:
            head = _as_text(islice(sheet.rows(), HEAD_LINES))
            shape = find_structure(head_lines(head), request, "\t")
        except ValueError:
            # Too wide a sheet is not ours, and must not stand in the way of the one that is.
            continue
        if could_be_header(shape.names or [], request):
            fitting.append(name)
        if any(map(is_data_row, shape.data_rows)):
            numeric.append(name)
    visible = [[name for name in each if not sheets[name].is_hidden] for each in (fitting, numeric)]
    likely = visible[0] or visible[1] or fitting or numeric
    if passed := [name for name in fitting if name not in likely]:
        warn_with_options(
            request, f"Hidden sheets of {request.source_name} were passed over: {listing(passed)}."
        )
    return likely


def _unmerged(
    rows: Iterable[Sequence[Any]], merged: list[tuple[int, int, int]], filled: set[int]
) -> Iterator[Sequence[Any]]:
    """Repeat each merged cell in the rows below it, and note its column in `filled`."""
    starts: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for first, last, column in merged:
        if last > first:
            starts[first].append((column, last))
    running: dict[int, tuple[int, Any]] = {}
    for number, row in enumerate(rows):
        running = {column: each for column, each in running.items() if each[0] >= number}
        # A blank row stays blank, and a row of units stays one.
        if (
            running
            and any(typed := ["" if cell is None else str(cell) for cell in row])
            and not is_row_of_units(typed)
        ):
            row = [*row, *[None] * (max(running) + 1 - len(row))]
            for column, (_, value) in running.items():
                row[column] = value
            filled |= {
                column for column, (_, value) in running.items() if looks_numeric(str(value))
            }
        running |= {
            column: (last, row[column])
            for column, last in starts.get(number, ())
            if column < len(row)
        }
        yield row


def _say_what_was_merged(table: Table, filled: set[int], where: str, request: Request) -> None:
    """Labels are merged on purpose, but a merged direction would count several times."""
    used = {
        name
        for each in candidate_sets(list(table.df))
        if not each.may_be_positions
        for name in each.all_columns
    }
    used |= {table.find_column(name, "a keyword") for name in request.named_columns}
    if merged := [
        name for name, at in table.column_numbers.items() if at in filled and name in used
    ]:
        warn_with_options(
            request,
            f"In {where}, merged cells of {listing(merged)} count once for each row that they "
            "span.",
        )


def _mark_hidden_rows(table: Table, rows: set[int], where: str, request: Request) -> None:
    hidden = np.array(
        [table.row_number(label) - 1 in rows for label in table.df.index] if rows else []
    )
    if hidden.any():
        table.df = table.df.assign(hidden_row=hidden)
        if "hidden_row" not in (select := request.select or {}):
            warn_with_options(
                request,
                f"In {where}, {counted(hidden.sum(), 'hidden or filtered row')} stayed in, marked "
                f"by hidden_row. The first is {table.locate_first(hidden)}.",
                Option("to leave them out", select={**select, "hidden_row": False}),
            )
