"""The lines of a text table: how they split into cells, and what kind of row each one is.

A *row* here is the list of a line's cells as text. `structure.py` uses these tests on a table's
first lines to find its header.
"""

import csv
import re
from itertools import islice

from ..columns.notation import is_angle_pair, looks_numeric
from ..names import SPREADSHEET_ERROR, is_physical_unit
from .scanning import ScannedBytes

# The separator that stands for any run of spaces and tabs.
WHITESPACE = " "
# Each separator, with its name in the attribute `read_as`.
SEPARATORS = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma", WHITESPACE: "space"}
# So many lines are searched for the header. Chosen.
HEAD_LINES = 300
# They may take this many bytes together. Chosen.
_HEAD_BYTES = 2**22
# The separator is found from this many lines at each end of those. Chosen.
_SEPARATOR_LINES = 20
# It is found from this many characters at the start of each line. Chosen.
_SEPARATOR_CHARACTERS = 20_000
_COMMENT_MARKS = ("#", "%", "//")

Row = list[str]


def head_lines(text: ScannedBytes) -> list[str]:
    """Return the first lines of a UTF-8 text, without their endings."""
    lines: list[str] = []
    with text.open() as stream:
        while len(lines) < HEAD_LINES and (line := stream.readline(_HEAD_BYTES + 1)):
            if stream.tell() > _HEAD_BYTES:
                if lines:
                    break
                raise ValueError(
                    "The first line is over 4 MiB long. Save each direction in a row of its own."
                )
            lines.append(line.rstrip(b"\r\n").decode())
    return lines


def split_cells(line: str, separator: str) -> Row:
    """Return a line's cells, without their quotation marks and the spaces around them."""
    if separator == WHITESPACE:
        line = line.replace("\t", " ").strip()
    # A ditto mark that ends a line is a cell, and opens none.
    ends_in_ditto_mark = line.endswith('"') and line.count('"') == 1
    if '"' in line and not ends_in_ditto_mark:
        try:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            cells = [line]
    elif separator == WHITESPACE:
        cells = line.split()
    else:
        cells = line.split(separator)
    return [cell.strip() for cell in cells]


def filled_width(row: Row) -> int:
    """Return the number of cells up to the last that is not empty."""
    width = len(row)
    while width and not row[width - 1]:
        width -= 1
    return width


def is_comment(row: Row) -> bool:
    """Return whether a row starts with #, % or //, and not with an error such as #DIV/0!."""
    return bool(row) and row[0].startswith(_COMMENT_MARKS) and not SPREADSHEET_ERROR.match(row[0])


def is_data_row(row: Row) -> bool:
    """Return whether at least two of a row's cells are numbers or angles."""
    if len(row) < 2:
        return False
    numeric_cells = (cell for cell in row if cell and looks_numeric(cell))
    return len(list(islice(numeric_cells, 2))) == 2


def is_row_of_units(row: Row) -> bool:
    """Return whether a row has no numbers, and units such as "deg" in at least half of its cells.

    Empty cells do not count, and nor do "-" and "1", which stand under a quantity with no unit.
    """
    words = [cell for cell in row if cell and cell not in ("-", "1")]
    if not words:
        return "-" in row
    if any(map(looks_numeric, words)):
        return False
    return 2 * sum(map(is_physical_unit, words)) >= len(words)


def find_separator(lines: list[str]) -> str:
    """Return the one of `SEPARATORS` that splits the most of a table's first lines into data."""
    lines = [
        line[:_SEPARATOR_CHARACTERS]
        for line in lines
        if line.strip() and not re.match(r"\s*[#%]\s", line)
    ]
    lines = lines[:_SEPARATOR_LINES] + lines[_SEPARATOR_LINES:][-_SEPARATOR_LINES:]
    data_rows = {separator: _data_rows(lines, separator) for separator in SEPARATORS}
    most_rows = max(map(len, data_rows.values()))
    if not most_rows:
        return max(SEPARATORS, key=lambda separator: sum(separator in line for line in lines))
    # Unlike commas and spaces, these are rare within a cell, so half as many rows will do.
    for separator in ("\t", ";", "|"):
        if 2 * len(data_rows[separator]) >= most_rows:
            return separator
    return _comma_or_whitespace(data_rows[","], data_rows[WHITESPACE])


def _data_rows(lines: list[str], separator: str) -> list[Row]:
    """Split lines, and keep those with two numbers, or with "030/45" beside another cell."""
    data_rows = []
    for line in lines:
        row = split_cells(line, separator)
        if is_data_row(row) or (sum(map(bool, row)) > 1 and any(map(is_angle_pair, row))):
            data_rows.append(row)
    return data_rows


def _comma_or_whitespace(by_comma: list[Row], by_whitespace: list[Row]) -> str:
    """Return the likelier of the two separators, given the rows of data that each one makes."""
    if not by_comma:
        return WHITESPACE
    # A comma inside a number is a decimal mark; anywhere else it separates.
    if any("," in cell and not looks_numeric(cell) for row in by_whitespace for cell in row):
        return ","
    return "," if _numeric_score(by_comma) >= _numeric_score(by_whitespace) else WHITESPACE


def _numeric_score(rows: list[Row]) -> float:
    """Return the number of rows, times the proportion of their filled cells that are numeric."""
    cells = [cell for row in rows for cell in row if cell]
    n_numeric = sum(looks_numeric(cell) or is_angle_pair(cell) for cell in cells)
    return len(rows) * n_numeric / max(len(cells), 1)
