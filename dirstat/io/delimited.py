"""Text tables, parsed by pandas once their shape is known."""

import csv
import re
import sys
import warnings
from collections.abc import Callable, Hashable
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..messages import counted
from . import names as rules
from .content import Content
from .header import SEPARATORS, WHITESPACE, Rows, Shape, filled_width, find_shape, head_lines, split
from .notation import decimal_mark, is_value
from .recognition import candidates
from .sources import check_width
from .table import Request, Table

# A spreadsheet's errors, such as #DIV/0!, start no comment.
_COMMENT_LINE = re.compile(rb'^[ \t]*"?(?:#(?!N/A|[A-Z/0]+[!?])|%|//|```).*$', re.M)


def parse_text(
    text: Content,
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
            text, offset = Content(blanked), 0
            notes.append(f"{counted(count, 'comment ' + word)} skipped")
    cells = [cell for row in shape.sample[:50] for cell in row if "." in cell or "," in cell]
    decimal = request.decimal or decimal_mark(cells)
    if decimal is None and shape.separator == ";" and any("," in cell for cell in cells):
        decimal = ","
    body = _Body(text, offset, shape.separator, decimal)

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


def _sample_rows(shape: Shape) -> Rows:
    return [row for row in shape.sample if any(row) and not row[0].startswith(("#", "%"))]


def _text_columns(shape: Shape) -> set[int]:
    """Return the positions of the labels, and of the other columns that start with words."""
    labels = {at for at, name in enumerate(shape.names or []) if rules.squash(name) in rules.LABELS}
    rows = _sample_rows(shape)[:20]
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


class _Body:
    """The lines below the header. Rows are numbered from 0, blank ones included."""

    def __init__(self, text: Content, offset: int, separator: str, decimal: str | None) -> None:
        self._text, self._offset, self._separator, self._decimal = text, offset, separator, decimal
        self._quoted = text.has(b'"', start=offset)

    @cached_property
    def _lines(self) -> list[str]:
        return self._text.read(start=self._offset).decode().replace("\r", "").split("\n")

    @cached_property
    def first_lines(self) -> list[int] | range:
        """The line on which each row starts, since a quoted cell may span several."""
        if not self._quoted:
            return range(sys.maxsize)
        reader = csv.reader(self._lines, delimiter=self._separator, skipinitialspace=True)
        return [0, *(reader.line_num for _ in reader)]

    def _parse(self, width: int, as_text: set[int], only: list[int] | None = None) -> pd.DataFrame:
        above = self._text.read(self._offset)
        # skiprows would take a stray quote above the table for the start of a cell.
        edge = re.escape(self._separator.encode()) + rb"\r\n"
        stray = b'"' in re.sub(rb'(?<![^%b])"[^"\n]*"(?![^%b])' % (edge, edge), b"", above)
        path = None if stray else self._text.path
        # Skipping spaces slows pandas down, and only quotes and blank cells need it.
        padded = self._text.has(b" ", self._offset) and (
            self._quoted
            or f"{self._separator} ".encode() in self._text.read(2**16, self._offset)
            or self._text.has(b"\n ", self._offset)
        )
        with self._text.open(self._offset) as stream, warnings.catch_warnings():
            warnings.simplefilter("ignore", pd.errors.DtypeWarning)
            warnings.simplefilter("error", pd.errors.ParserWarning)
            return pd.read_csv(
                path or stream,
                skiprows=above.count(b"\n") if path else 0,
                compression=None,
                sep=r"\s+" if self._separator == WHITESPACE else self._separator,
                names=range(width),
                usecols=only,
                index_col=False,
                dtype=dict.fromkeys(as_text, object) or None,
                decimal="," if self._decimal == "," != self._separator else ".",
                keep_default_na=False,
                na_values=rules.MISSING,
                skip_blank_lines=False,
                skipinitialspace=padded,
            )

    def read(self, shape: Shape, as_text: set[int]) -> pd.DataFrame:
        """Return every cell, with labels as text and blank rows left out."""
        header = shape.names or []
        width = max([len(header), *map(len, _sample_rows(shape)), 1])
        try:
            try:
                frame = self._parse(width, as_text)
            except (pd.errors.ParserError, pd.errors.ParserWarning):
                width = max(width, *(len(split(line, self._separator)) for line in self._lines))
                check_width(width)
                frame = self._parse(width, as_text)
        except (pd.errors.ParserError, pd.errors.ParserWarning) as error:
            raise ValueError(
                f"The table cannot be parsed; is a quote left open? ({error})"
            ) from None
        directions = {name for each in candidates(header) for name in each.used}
        others = [
            at
            for at in frame
            if at not in as_text and (header[at : at + 1] or [at])[0] not in directions
        ]
        # pandas drops the zeros of 007, and of the numbers in a column that turns to text later.
        again = [at for at in others if frame[at].dtype == object]
        whole = [at for at in others if _is_whole(frame[at])]
        if whole and self._has_leading_zeros():
            again += whole
        if again and len(frame):
            typed = self._parse(width, set(again), only=again)
            for at in again:
                if at not in whole or any(map(rules.is_code, typed[at].dropna().unique())):
                    frame[at] = typed[at]
        return self._without_blank_rows(frame)

    def _has_leading_zeros(self) -> bool:
        for piece in self._text.pieces(self._offset):
            codes = np.frombuffer(piece, np.uint8)
            before, first, second = codes[:-2], codes[1:-1], codes[2:]
            # In ASCII all separators but ";" and "|" come before "-", "." and the digits.
            found = before < ord("-")
            if self._separator in ";|":
                found |= before == ord(self._separator)
            found &= first == ord("0")
            found &= second - np.uint8(ord("0")) < 10
            if found.any():
                return True
        return False

    def _without_blank_rows(self, frame: pd.DataFrame) -> pd.DataFrame:
        """Drop the rows in which nothing was typed. One that says NA is a missing direction."""
        # Numbers are the quickest to test.
        probe = next((at for at in frame if frame[at].dtype.kind in "fiu"), 0)
        empty = np.flatnonzero(frame[probe].isna())
        if not len(empty):
            return frame
        empty = empty[frame.iloc[empty].isna().all(axis=1)]
        return frame.drop(index=[row for row in empty if not any(self.cells(row))])

    def cells(self, row: int) -> list[str]:
        """Return a row's cells as they were typed."""
        return split(self._lines[self.first_lines[row]], self._separator)


def _is_word(cell: str) -> bool:
    return (
        cell not in rules.MISSING and cell.lower() not in ("true", "false") and not is_value(cell)
    )


def _is_whole(column: pd.Series) -> bool:
    if column.dtype.kind != "f":
        return column.dtype.kind in "iu"
    return not (np.modf(column.to_numpy()[:1000])[0] > 0).any()


def _name_columns(
    frame: pd.DataFrame, shape: Shape, body: _Body, place: Callable[[int], str]
) -> pd.DataFrame:
    """Name the columns, drop the empty ones with no name, and refuse rows that do not line up."""
    header = shape.names or []
    widths = [filled_width(row) for row in shape.sample if any(row)]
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
            labels[at] = f"{rules.split_unit(name)[0]}_{earlier + 1}" if earlier else name
    return frame[list(labels)].set_axis(pd.Index(list(labels.values()), dtype=object), axis=1)
