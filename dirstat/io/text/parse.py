"""From text to a table: its comments dropped, and its columns named."""

import re
from collections.abc import Callable, Hashable
from typing import Any

import pandas as pd

from ...messages import counted
from .. import names
from ..columns import rules
from ..columns.notation import decimal_mark, is_value
from ..request import Request
from ..table import Table
from .data_lines import DataLines
from .header import SEPARATORS, WHITESPACE, Shape, filled_width, find_shape, head_lines, split
from .scanning import ScannedBytes

# A spreadsheet's errors, such as #DIV/0!, start no comment.
_COMMENT_LINE = re.compile(rb'^[ \t]*"?(?:#(?!N/A|[A-Z/0]+[!?])|%|//|```).*$', re.M)


def parse_text(
    text: ScannedBytes,
    request: Request,
    separator: str | None = None,
    lines_before: int = 0,
    word: str = "line",
) -> Table:
    """Parse a table. `lines_before` and `word` serve to say where a row is."""
    shape = find_shape(head_lines(text), request, separator)
    with text.open() as stream:
        offset = sum(len(stream.readline()) for _ in range(shape.start))
    notes = [f"{counted(shape.skipped, word)} above the table skipped"] if shape.skipped else []
    if any(text.has(mark, offset) for mark in (b"#", b"%", b"//", b"```")):
        blanked, count = _blank_comments(text.read(start=offset), shape)
        if count:
            text, offset = ScannedBytes(blanked), 0
            notes.append(f"{counted(count, 'comment ' + word)} skipped")
    cells = [cell for row in shape.sample[:50] for cell in row if "." in cell or "," in cell]
    decimal = request.decimal or decimal_mark(cells)
    if decimal is None and shape.separator == ";" and any("," in cell for cell in cells):
        decimal = ","
    body = DataLines(text, offset, shape.separator, decimal)

    def place(row: int) -> str:
        return f"{word} {lines_before + shape.start + body.first_lines[row] + 1}"

    as_text = _text_columns(shape)
    frame = _name_columns(body.read(shape, as_text), shape, body, place)
    units = {name: unit for name, unit in zip(frame, shape.units, strict=False) if unit}
    described = f"{SEPARATORS[shape.separator]}-separated text"
    table = Table(frame, place, described, shape.names is not None, decimal, units, notes=notes)
    spaces = {b" ", b"\t", b'"'} - {shape.separator.encode()}
    if shape.names and text.is_ascii and not any(text.has(each, offset) for each in spaces):
        table.trimmed = frozenset(name for at, name in enumerate(shape.names) if at in as_text)
    return table


def _text_columns(shape: Shape) -> set[int]:
    """Return the positions of the labels, and of the other columns that start with words."""
    labels = {at for at, name in enumerate(shape.names or []) if names.squash(name) in rules.LABELS}
    rows = shape.data_rows[:20]
    return labels | {at for row in rows for at, cell in enumerate(row) if _is_word(cell)}


def _blank_comments(body: bytes, shape: Shape) -> tuple[bytes, int]:
    """Empty the comment lines. A full row that starts with a label such as "#12" is none."""
    rows = [row for row in shape.sample if any(row)]
    width = len(shape.names or ()) or max(map(len, rows), default=0)
    labelled = 2 * sum(is_value(row[0]) for row in rows) < len(rows)
    count = 0

    def blank(match: re.Match[bytes]) -> bytes:
        nonlocal count
        cells = split(match[0].decode(), shape.separator)
        is_row = len(cells) >= width and sum(map(is_value, cells)) >= 2
        if labelled and is_row and re.match(r"[#%]\w", cells[0]):
            return match[0]
        count += 1
        return b""

    return _COMMENT_LINE.sub(blank, body), count


def _is_word(cell: str) -> bool:
    return (
        cell not in names.MISSING and cell.lower() not in ("true", "false") and not is_value(cell)
    )


def _name_columns(
    frame: pd.DataFrame, shape: Shape, body: DataLines, place: Callable[[int], str]
) -> pd.DataFrame:
    """Name the columns, drop the empty ones with no name, and refuse rows that do not line up."""
    header = shape.names or []
    widths = [filled_width(row) for row in shape.data_rows]
    width = len(header) or (max(set(widths), key=widths.count) if widths else 0)
    beyond = frame.iloc[:, width:].notna().any(axis=1) if frame.shape[1] > width else None
    if beyond is not None and beyond.any() and (header or shape.separator in (",", WHITESPACE)):
        raise ValueError(
            f"There are more values in {place(beyond.idxmax())} than the table's {width} columns. "
            "Name every column, and quote cells that hold the separator or a decimal comma."
        )
    if shape.separator == WHITESPACE and width:
        for row in frame.index[frame[width - 1].isna()]:
            if len(body.cells(row)) < width:
                raise ValueError(
                    f"There are fewer values in {place(row)} than the table's {width} columns, and "
                    "spaces do not show which is missing. Write NA for it."
                )
    labels: dict[int, Hashable] = {}
    for at in frame:
        name: Any = header[at] if at < len(header) and header[at] else at
        if name != at or frame[at].notna().any():
            # A repeated name gets a suffix, so that two like sets of columns both show.
            earlier = header[:at].count(name)
            labels[at] = f"{names.split_unit(name)[0]}_{earlier + 1}" if earlier else name
    return frame[list(labels)].set_axis(pd.Index(list(labels.values()), dtype=object), axis=1)
