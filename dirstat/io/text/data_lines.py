"""The lines below a text table's header, parsed by pandas.

`parse.py` comes here once the table's structure is known, and names the columns afterwards. So
columns are known by their numbers here. This module guards against what pandas would do silently:
shift the cells of a row that is too wide, or read the label 007 as the number 7.
"""

import csv
import re
import sys
import warnings
from collections.abc import Hashable, Iterable, Sequence
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..columns.label_rules import is_named_like_label, is_named_like_quantity, must_stay_text
from ..columns.notation import looks_numeric
from ..columns.recognition import candidate_sets
from ..limits import check_cells, check_width
from ..names import MISSING_CELLS
from .lines import WHITESPACE, Row, filled_width, split_cells
from .scanning import ScannedBytes
from .structure import TextStructure

if TYPE_CHECKING:
    from _csv import Reader

# Trailing separators make this many empty columns, or so, which are cheaper to parse than to find.
_SPARE_COLUMNS = 8
# So many bytes are searched for a space after a separator. Chosen.
_PADDING_BYTES = 2**16
# So many rows show whether a column of numbers may be labels. Chosen.
_PREVIEW_ROWS = 1000


class RowTooWide(Exception):
    """A row has more values than its table has columns. The argument is the row's number."""


class DataLines:
    """The data of a text table, as a DataFrame and as typed. Rows count from 0, blank ones too.

    The data start at the byte `offset` of `text`. `decimal` is their decimal mark, if it is known.
    """

    def __init__(
        self, text: ScannedBytes, offset: int, separator: str, decimal: str | None
    ) -> None:
        self._text = text
        self._offset = offset
        self._separator = separator
        self._decimal = decimal
        self._has_quotes = text.has(b'"', start=offset)

    def read(
        self, structure: TextStructure, text_columns: set[int], max_width: int | None
    ) -> pd.DataFrame:
        """Return the cells, with blank rows left out. The index has the rows' numbers.

        `text_columns` stay text, and so do other columns of labels that look like numbers. A row
        that fills more than `max_width` cells raises `RowTooWide`.
        """
        try:
            df = self._parse_ragged(structure, text_columns, max_width)
        except (pd.errors.ParserError, pd.errors.ParserWarning, csv.Error) as error:
            if "out of memory" in str(error):
                raise MemoryError from None
            raise ValueError(f"The table cannot be parsed ({error}).") from None
        self._restore_labels(df, structure.names or [], text_columns)
        return self._without_blank_rows(df)

    def typed_cells(self, row: int) -> Row:
        """Return a row's cells as they were typed."""
        return split_cells(self._lines[self.line_of_row[row]], self._separator)

    @cached_property
    def line_of_row(self) -> Sequence[int]:
        """The line of the data on which each row starts, since a quoted cell may span several."""
        if not self._has_quotes:
            return range(sys.maxsize)
        reader = self._csv_reader()
        return [0, *(reader.line_num for _ in reader)]

    @cached_property
    def _lines(self) -> list[str]:
        """All lines of the data. They take much memory, so clean files never ask for them."""
        return self._text.read(start=self._offset).decode().replace("\r", "").split("\n")

    def _csv_reader(self) -> "Reader":
        """Return Python's reader of the rows, which is slow but takes rows of any width."""
        lines: Iterable[str] = self._lines
        if self._separator == WHITESPACE:
            lines = (line.replace("\t", " ").strip() for line in lines)
        return csv.reader(lines, delimiter=self._separator, skipinitialspace=True)

    def _parse_ragged(
        self, structure: TextStructure, text_columns: set[int], max_width: int | None
    ) -> pd.DataFrame:
        """Parse rows that may differ in width, without making all as wide as a stray one."""
        width = max([len(structure.names or []), *map(len, structure.data_rows), 1])
        if not max_width or width <= max_width + _SPARE_COLUMNS:
            # This fails if a later row is wider than the first ones.
            with suppress(pd.errors.ParserError, pd.errors.ParserWarning):
                df = self._parse(width, text_columns)
                if not max_width or width == max_width:
                    return df
                if df.iloc[:, max_width:].isna().all(axis=None):
                    return df
        width = self._measure_width(max_width, structure.n_header_cells)
        return self._parse(width, text_columns, only=list(range(width)))

    def _measure_width(self, max_width: int | None, n_header_cells: int) -> int:
        """Go through all rows, and return the number of columns that any of them fills.

        Past `max_width`, a row may only have notes under the blank names that end the header.
        """
        width = max_width or 1
        for row, cells in enumerate(self._csv_reader()):
            if len(cells) <= width:
                continue
            filled = filled_width(["" if cell.strip() in MISSING_CELLS else cell for cell in cells])
            if max_width and filled > max_width:
                # A number there is no note, since it may be half of 10,5.
                may_be_half = self._separator == "," and any(map(looks_numeric, cells[max_width:]))
                if may_be_half or len(cells) != n_header_cells:
                    raise RowTooWide(row)
            width = max(width, filled)
            check_width(width)
        return width

    def _parse(
        self, width: int, text_columns: set[int], only: list[int] | None = None
    ) -> pd.DataFrame:
        """Have pandas parse `width` columns, or `only` some of them, from the disk if it can."""
        check_cells(width, self._text.summary.size, self._text.count_lines)
        above = self._text.read(self._offset)
        # skiprows would take a stray quote above the table for the start of a cell.
        path = None if _has_stray_quote(above, self._separator) else self._text.path
        has_decimal_comma = self._decimal == "," and self._separator != ","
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
                dtype=dict.fromkeys(text_columns, object) or None,
                decimal="," if has_decimal_comma else ".",
                keep_default_na=False,
                na_values=MISSING_CELLS,
                skip_blank_lines=False,
                skipinitialspace=self._may_be_padded(),
            )

    def _may_be_padded(self) -> bool:
        """Return whether pandas should skip the spaces that start a cell.

        That slows it down, and only quoted cells and blank ones need it.
        """
        if not self._text.has(b" ", self._offset):
            return False
        return (
            self._has_quotes
            or f"{self._separator} ".encode() in self._text.read(_PADDING_BYTES, self._offset)
            or self._text.has(b"\n ", self._offset)
        )

    def _restore_labels(self, df: pd.DataFrame, header: list[str], text_columns: set[int]) -> None:
        """Parse again, as text, the columns whose labels pandas may have changed. `df` is changed.

        pandas drops the zeros of 007 and 1.10, and of numbers in a column that turns to text.
        """
        names = _possible_label_columns(df, header, text_columns)
        partly_text = {column for column in names if df[column].dtype == object}
        suspects = set(partly_text)
        whole_numbers = {column for column in names if _are_whole_numbers(df[column])}
        if whole_numbers and self._has_leading_zeros():
            suspects |= whole_numbers
        for column, name in names.items():
            if column not in suspects and _may_be_decimal_labels(name, df[column]):
                suspects.add(column)
        if not suspects:
            return
        as_typed = self._parse(max(suspects) + 1, suspects, only=sorted(suspects))
        for column in suspects:
            cells = as_typed[column]
            if column in partly_text or must_stay_text(names[column], cells.dropna().unique()):
                df[column] = cells

    def _has_leading_zeros(self) -> bool:
        """Return whether any cell may start with a zero and another digit, as 007 does."""
        for piece in self._text.pieces(self._offset):
            codes = np.frombuffer(piece, np.uint8)
            before = codes[:-2]
            first = codes[1:-1]
            second = codes[2:]
            # In ASCII all separators but ";" and "|" come before "-", "." and the digits.
            is_leading_zero = before < ord("-")
            if self._separator in ";|":
                is_leading_zero |= before == ord(self._separator)
            is_leading_zero &= first == ord("0")
            # Unsigned bytes wrap around, so one comparison finds the digits.
            is_leading_zero &= second - np.uint8(ord("0")) < 10
            if is_leading_zero.any():
                return True
        return False

    def _without_blank_rows(self, df: pd.DataFrame) -> pd.DataFrame:
        """Drop the rows in which nothing was typed. One that says NA is a missing direction."""
        # One column rules most rows out, and numbers are the quickest to test.
        first_numeric = next((column for column in df if df[column].dtype.kind in "fiu"), 0)
        empty_rows = np.flatnonzero(df[first_numeric].isna())
        if not len(empty_rows):
            return df
        empty_rows = empty_rows[df.iloc[empty_rows].isna().all(axis=1)]
        return df.drop(index=[row for row in empty_rows if not any(self.typed_cells(row))])


def _has_stray_quote(lines: bytes, separator: str) -> bool:
    """Return whether some lines have a quotation mark other than a pair around a whole cell."""
    edges = re.escape(separator.encode()) + rb"\r\n"
    quoted_cell = rb'(?<![^%b])"[^"\n]*"(?![^%b])' % (edges, edges)
    return b'"' in re.sub(quoted_cell, b"", lines)


def _possible_label_columns(
    df: pd.DataFrame, header: list[str], text_columns: set[int]
) -> dict[int, Hashable]:
    """Return, by number, the names of the filled columns that are neither text nor directions."""
    directions = {name for column_set in candidate_sets(header) for name in column_set.all_columns}
    names = {}
    for column in df:
        name = header[column] if column < len(header) else column
        if column not in text_columns and name not in directions and df[column].count():
            names[column] = name
    return names


def _are_whole_numbers(column: pd.Series) -> bool:
    """Return whether a column holds integers, or starts with floats that have no fraction."""
    if column.dtype.kind != "f":
        return column.dtype.kind in "iu"
    fractions, _ = np.modf(column.to_numpy()[:_PREVIEW_ROWS])
    return not (fractions > 0).any()


def _may_be_decimal_labels(name: Hashable, column: pd.Series) -> bool:
    """Return whether a column of floats may have been typed as labels such as 1.1 and 1.10."""
    if column.dtype.kind != "f" or is_named_like_quantity(name):
        return False
    numbers = column.iloc[:_PREVIEW_ROWS].dropna().to_numpy()
    like_section_numbers = (numbers > 0).all() and np.array_equal(numbers.round(2), numbers)
    return len(numbers) > 0 and (is_named_like_label(name) or bool(like_section_numbers))
