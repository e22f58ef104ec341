"""The rows of a text table, parsed by pandas once their shape is known."""

import csv
import re
import sys
import warnings
from collections.abc import Hashable, Iterable
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .. import names
from ..columns import rules
from ..columns.notation import looks_numeric
from ..columns.recognition import candidate_sets
from ..columns.rules import are_labels
from ..limits import check_cells, check_width
from .scanning import ScannedBytes
from .structure import WHITESPACE, TextStructure, filled_width, split_cells

# Trailing separators make this many empty columns, or so, which are cheaper to parse than to find.
_SPARE_COLUMNS = 8


class TooManyValues(Exception):
    """The row with this number is wider than its table."""


class DataLines:
    """The lines below the header. Rows are numbered from 0, blank ones included."""

    def __init__(
        self, text: ScannedBytes, offset: int, separator: str, decimal: str | None
    ) -> None:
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
        reader = self._records()
        return [0, *(reader.line_num for _ in reader)]

    def _parse(self, width: int, as_text: set[int], only: list[int] | None = None) -> pd.DataFrame:
        check_cells(width, self._text.summary.size, self._text.count_lines)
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
                na_values=names.MISSING_CELLS,
                skip_blank_lines=False,
                skipinitialspace=padded,
            )

    def read(self, shape: TextStructure, as_text: set[int], most: int | None) -> pd.DataFrame:
        """Return the cells, with labels as text and blank rows left out.

        No row may fill more than `most` of them.
        """
        header = shape.names or []
        width = max([len(header), *map(len, shape.data_rows), 1])
        try:
            frame = self._parse_uneven(width, as_text, most, shape.header_cells)
        except (pd.errors.ParserError, pd.errors.ParserWarning, csv.Error) as error:
            if "out of memory" in str(error):
                raise MemoryError from None
            raise ValueError(f"The table cannot be parsed ({error}).") from None
        directions = {name for each in candidate_sets(header) for name in each.all_columns}
        named = {at: (header[at : at + 1] or [at])[0] for at in frame if at not in as_text}
        others = [at for at, name in named.items() if name not in directions and frame[at].count()]
        # pandas drops the zeros of 007 and 1.10, and of numbers in a column that turns to text.
        mixed = {at for at in others if frame[at].dtype == object}
        whole = {at for at in others if _is_whole(frame[at])}
        again = mixed | (whole if whole and self._has_leading_zeros() else set())
        again |= {at for at in others if at not in again and _may_be_labels(named[at], frame[at])}
        if again:
            typed = self._parse(max(again) + 1, again, only=sorted(again))
            for at in again:
                if at in mixed or are_labels(named[at], list(typed[at].dropna().unique())):
                    frame[at] = typed[at]
        return self._without_blank_rows(frame)

    def _parse_uneven(
        self, width: int, as_text: set[int], most: int | None, header_cells: int
    ) -> pd.DataFrame:
        """Parse the rows, without making all as wide as a stray one."""
        if width <= (most or width) + _SPARE_COLUMNS:
            with suppress(pd.errors.ParserError, pd.errors.ParserWarning):
                frame = self._parse(width, as_text)
                if not most or width == most or frame.iloc[:, most:].isna().all(axis=None):
                    return frame
        width = most or 1
        for row, cells in enumerate(self._records()):
            if len(cells) > width:
                filled = filled_width(
                    ["" if c.strip() in names.MISSING_CELLS else c for c in cells]
                )
                # A note may stand under a blank name, but a number may be half of 10,5.
                is_split = self._separator == "," and any(map(looks_numeric, cells[most:]))
                if most and filled > most and (is_split or len(cells) != header_cells):
                    raise TooManyValues(row)
                check_width(width := max(width, filled))
        return self._parse(width, as_text, only=list(range(width)))

    def _records(self) -> Any:
        lines: Iterable[str] = self._lines
        if self._separator == WHITESPACE:
            lines = (line.replace("\t", " ").strip() for line in lines)
        return csv.reader(lines, delimiter=self._separator, skipinitialspace=True)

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
        return split_cells(self._lines[self.first_lines[row]], self._separator)


def _is_whole(column: pd.Series) -> bool:
    if column.dtype.kind != "f":
        return column.dtype.kind in "iu"
    return not (np.modf(column.to_numpy()[:1000])[0] > 0).any()


def _may_be_labels(name: Hashable, column: pd.Series) -> bool:
    """Say whether a column of fractions is worth reading again, as it was typed."""
    if column.dtype.kind != "f" or rules.is_measure(name):
        return False
    head = column.iloc[:1000].dropna().to_numpy()
    like_sections = (head > 0).all() and np.array_equal(head.round(2), head)
    return len(head) > 0 and (rules.is_label(name) or bool(like_sections))
