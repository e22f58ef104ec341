"""From text to a table: its comments dropped, and its columns named."""

import re
from collections import Counter
from collections.abc import Callable, Hashable
from typing import Any

import pandas as pd

from ...messages import counted
from .. import names
from ..advice import warn_with_options
from ..columns import rules
from ..columns.notation import find_decimal_mark, looks_numeric
from ..request import Request
from ..table import Table
from .data_lines import DataLines, TooManyValues
from .quotes import escape_strays, may_have_strays
from .scanning import ScannedBytes
from .structure import (
    SEPARATORS,
    WHITESPACE,
    TextStructure,
    find_structure,
    head_lines,
    split_cells,
)

# A spreadsheet's errors, such as #DIV/0!, start no comment.
_COMMENT_LINE = re.compile(rb'^[ \t]*"?(?:#(?!N/A|[A-Z/0]+[!?])|%|//|```).*$', re.M)


def parse_text(
    text: ScannedBytes,
    request: Request,
    separator: str | None = None,
    lines_before: int = 0,
    word: str = "line",
    has_quoting: bool = True,
) -> Table:
    """Parse a table. `lines_before` and `word` serve to say where a row is.

    In a format that has no quoting, a stray quotation mark is no surprise.
    """
    shape = find_structure(head_lines(text), request, separator)
    with text.open() as stream:
        offset = sum(len(stream.readline()) for _ in range(shape.start))
    notes = [f"{counted(shape.skipped, word)} above the table skipped"] if shape.skipped else []
    if any(text.has(mark, offset) for mark in (b"#", b"%", b"//", b"```")):
        blanked, count = _blank_comments(text.read(start=offset), shape)
        if count:
            text, offset = ScannedBytes(blanked), 0
            notes.append(f"{counted(count, 'comment ' + word)} skipped")
    if may_have_strays(text, offset, shape.separator):
        escaped, lines = escape_strays(text.read(start=offset), shape.separator, shape.width)
        text, offset = (ScannedBytes(escaped), 0) if lines else (text, offset)
        if lines and has_quoting:
            warn_with_options(
                request,
                f"In {counted(len(lines), 'cell')} a quotation mark encloses nothing, and was kept "
                f"as typed. The first is in {word} {lines_before + shape.start + lines[0] + 1} of "
                f"{request.source_name}. Ditto marks are not filled in.",
            )
    cells = [cell for row in shape.sample[:50] for cell in row if "." in cell or "," in cell]
    decimal = request.decimal or find_decimal_mark(cells)
    if decimal is None and shape.separator == ";" and any("," in cell for cell in cells):
        decimal = ","
    body = DataLines(text, offset, shape.separator, decimal)

    def number(row: int) -> int:
        return lines_before + shape.start + body.first_lines[row] + 1

    as_text = _text_columns(shape)
    frame, offsets = _name_columns(body, shape, as_text, lambda row: f"{word} {number(row)}")
    # A sheet's rows end at their last value, and MagIC's often do.
    if word == "line" and has_quoting:
        _check_short_rows(shape, frame, request)
    units = {
        name: unit for name, at in offsets.items() if (unit := "".join(shape.units[at : at + 1]))
    }
    described = f"{SEPARATORS[shape.separator]}-separated text"
    table = Table(frame, described, word, number, shape.names is not None, decimal, units)
    table.notes, table.column_numbers, table.header_fault = notes, offsets, shape.header_fault
    spaces = {b" ", b"\t", b'"', b"'"} - {shape.separator.encode()}
    if shape.names and text.summary.is_ascii and not any(text.has(each, offset) for each in spaces):
        table.stripped_columns = frozenset(
            name for at, name in enumerate(shape.names) if at in as_text
        )
    return table


def _check_short_rows(shape: TextStructure, frame: pd.DataFrame, request: Request) -> None:
    """Where no row is as long as the header, the names may stand over the wrong columns."""
    header, cells = shape.names or [], max(map(len, shape.data_rows), default=0)
    if 0 < cells < len(header) and header[-1] in frame and not frame[header[-1]].count():
        words = (
            f"The rows have {counted(cells, 'cell')} and the header {len(header)}, so the names "
            "may stand over the wrong columns. Move any title in the header to a line of its own."
        )
        if request.normalised_names & set(map(names.normalise_name, header[cells:])):
            raise ValueError(words)
        warn_with_options(request, words)


def _text_columns(shape: TextStructure) -> set[int]:
    """Return the positions of the labels, and of the other columns that start with words."""
    labels = {
        at
        for at, name in enumerate(shape.names or [])
        if names.normalise_name(name) in rules.LABELS
    }
    rows = shape.data_rows[:20]
    return labels | {at for row in rows for at, cell in enumerate(row) if _is_word(cell)}


def _blank_comments(body: bytes, shape: TextStructure) -> tuple[bytes, int]:
    """Empty the comment lines. A full row that starts with a label such as "#12" is none."""
    rows = [row for row in shape.sample if any(row)]
    width = len(shape.names or ()) or max(map(len, rows), default=0)
    labelled = 2 * sum(looks_numeric(row[0]) for row in rows) < len(rows)
    count = 0

    def blank(match: re.Match[bytes]) -> bytes:
        nonlocal count
        cells = split_cells(match[0].decode(), shape.separator)
        is_row = len(cells) >= width and sum(map(looks_numeric, cells)) >= 2
        if labelled and is_row and re.match(r"[#%]\w", cells[0]):
            return match[0]
        count += 1
        return b""

    return _COMMENT_LINE.sub(blank, body), count


def _is_word(cell: str) -> bool:
    return (
        cell not in names.MISSING_CELLS
        and cell.lower() not in ("true", "false")
        and not looks_numeric(cell)
    )


def _name_columns(
    body: DataLines, shape: TextStructure, as_text: set[int], place: Callable[[int], str]
) -> tuple[pd.DataFrame, dict[Hashable, int]]:
    """Parse and name the columns, drop empty ones with no name, and refuse uneven rows."""
    header, width = shape.names or [], shape.width
    is_fixed = bool(header) or shape.separator in (",", WHITESPACE)
    try:
        frame = body.read(shape, as_text, width if is_fixed else None)
    except TooManyValues as error:
        raise ValueError(
            f"There are more values in {place(error.args[0])} than the table's {width} columns. "
            "Name every column, and quote cells that hold the separator or a decimal comma."
        ) from None
    if shape.separator == WHITESPACE and width:
        for row in frame.index[frame[width - 1].isna()]:
            if len(body.cells(row)) < width:
                raise ValueError(
                    f"There are fewer values in {place(row)} than the table's {width} columns, and "
                    "spaces do not show which is missing. Write NA for it."
                )
    labels: dict[int, Hashable] = {}
    seen = Counter[Any]()
    for at in frame:
        name: Any = header[at] if at < len(header) and header[at] else at
        if name != at or frame[at].notna().any():
            # A repeated name gets a suffix, so that two like sets of columns both show.
            earlier, seen[name] = seen[name], seen[name] + 1
            labels[at] = f"{names.split_unit(name)[0]}_{earlier + 1}" if earlier else name
    named = frame[list(labels)].set_axis(pd.Index(list(labels.values()), dtype=object), axis=1)
    return named, {name: at for at, name in labels.items()}
