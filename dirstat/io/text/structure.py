"""The shape of a text table, from its first lines: separator, header and row of units."""

import csv
import re
from collections import Counter
from typing import NamedTuple

from ..columns.notation import is_angle_pair, looks_numeric
from ..columns.recognition import could_be_header
from ..limits import check_width
from ..names import MISSING_CELLS, SPREADSHEET_ERROR, is_physical_unit
from ..request import Request
from .scanning import ScannedBytes

WHITESPACE = " "
SEPARATORS = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma", WHITESPACE: "space"}
_COMMENT = ("#", "%", "//")
HEAD_LINES = 300
_HEAD_BYTES = 2**22

Rows = list[list[str]]


class TextStructure(NamedTuple):
    """`names` is None without a header. `start` is the number of lines above the data."""

    separator: str
    names: list[str] | None
    units: list[str]
    start: int
    skipped: int
    sample: Rows
    # The number of cells in the header, with the blank ones at its end.
    header_cells: int = 0
    header_fault: str = ""

    @property
    def data_rows(self) -> Rows:
        """The sampled rows that are neither blank nor comments."""
        return [row for row in self.sample if any(row) and not row[0].startswith(("#", "%"))]

    @property
    def width(self) -> int:
        """The number of names or, with no header, the usual number of cells."""
        widths = [filled_width(row) for row in self.data_rows]
        return len(self.names or ()) or (max(set(widths), key=widths.count) if widths else 0)


def head_lines(text: ScannedBytes) -> list[str]:
    """Return the lines by which a table is judged."""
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


def split_cells(line: str, separator: str) -> list[str]:
    """Return a line's cells."""
    if separator == WHITESPACE:
        line = line.replace("\t", " ").strip()
    # A ditto mark that ends a line is a cell, and opens none.
    if '"' in line and not (line.count('"') == 1 and line.endswith('"')):
        try:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            cells = [line]
    else:
        cells = line.split() if separator == WHITESPACE else line.split(separator)
    return [cell.strip() for cell in cells]


def filled_width(cells: list[str]) -> int:
    """Return the number of cells up to the last that is not empty."""
    width = len(cells)
    while width and not cells[width - 1]:
        width -= 1
    return width


def _is_comment(cells: list[str]) -> bool:
    return bool(cells) and cells[0].startswith(_COMMENT) and not SPREADSHEET_ERROR.match(cells[0])


def is_data_row(cells: list[str]) -> bool:
    """Say whether a row has two values or more."""
    values = (cell for cell in cells if cell and looks_numeric(cell))
    return len(cells) > 1 and next(values, None) is not None and next(values, None) is not None


def _has_pair(cells: list[str]) -> bool:
    return sum(map(bool, cells)) > 1 and any(map(is_angle_pair, cells))


def _find_separator(lines: list[str]) -> str:
    """Return the separator that makes most rows of values."""
    lines = [line[:20_000] for line in lines if line.strip() and not re.match(r"\s*[#%]\s", line)]
    lines = lines[:20] + lines[20:][-20:]
    rows = {
        each: [
            row for line in lines if is_data_row(row := split_cells(line, each)) or _has_pair(row)
        ]
        for each in SEPARATORS
    }
    most = max(map(len, rows.values()))
    if not most:
        return max(SEPARATORS, key=lambda each: sum(each in line for line in lines))
    for separator in ("\t", ";", "|"):
        if 2 * len(rows[separator]) >= most:
            return separator

    def clarity(separator: str) -> float:
        cells = [cell for row in rows[separator] for cell in row if cell]
        return (
            len(rows[separator])
            * sum(looks_numeric(c) or is_angle_pair(c) for c in cells)
            / max(len(cells), 1)
        )

    # A comma inside a value is a decimal mark; anywhere else it separates.
    loose_comma = any("," in c and not looks_numeric(c) for row in rows[WHITESPACE] for c in row)
    return "," if rows[","] and (loose_comma or clarity(",") >= clarity(WHITESPACE)) else WHITESPACE


def _names(line: str, separator: str, width: int) -> list[str]:
    """Read a line as a header, which may stand in a comment."""
    if separator == WHITESPACE:
        # Observatories' files end every line above the data with a bar.
        line = re.sub(r"\s\|\s*$", "", line)
    cells = split_cells(line, separator)
    if _is_comment(cells):
        # A lone "#" heads a column of row numbers.
        numbered = cells[0] == "#" and (separator != WHITESPACE or len(cells) == width)
        line = line if numbered else re.sub(r'^\s*("?)[#%/]+ *', r"\1", line)
        cells = split_cells(line, separator)
    if separator == WHITESPACE and len(cells) != width:
        joined = re.findall(r"(?i)(?:dip dir\S*|[^\s(\[]+)(?:\s*[(\[][^)\]]*[)\]])?", line)
        cells = joined if len(joined) == width else re.split(r"\s{2,}", line.strip())
    return cells[: filled_width(cells)]


def find_structure(
    lines: list[str], request: Request, separator: str | None = None
) -> TextStructure:
    """Find the header: the first row that names the columns, or else the row above the data."""
    separator = separator or _find_separator(lines)
    check_width(
        max((line.count(separator) for line in lines if separator != WHITESPACE), default=0) + 1
    )
    rows = [split_cells(line, separator) for line in lines]
    check_width(max(map(len, rows), default=0))
    data = [at for at, row in enumerate(rows) if is_data_row(row)]
    data = data or [at for at, row in enumerate(rows) if any(map(is_angle_pair, row))]
    data = [at for at in data if not _is_comment(rows[at])] or data
    # Some of a header's names may be numbers.
    numbered = data.pop(0) if _names_numbers([rows[at] for at in data[:30]], request) else None
    width = Counter(filled_width(rows[at]) for at in data).most_common(1)[0][0] if data else 0
    texts = sorted({at for at, row in enumerate(rows) if any(row)}.difference(data))
    headers = {at: _names(lines[at], separator, width) for at in texts}
    for at in texts:
        if _lacks_row_names(lines[at:], rows[at:], separator, width):
            headers[at] = ["row_name", *rows[at]]
    if separator == WHITESPACE and data:
        headers = {at: names for at, names in headers.items() if len(names) == width}
    first = next((at for at in data if filled_width(rows[at]) >= width), len(rows))
    named = [at for at, names in headers.items() if could_be_header(names, request)]
    above = [at for at in named if at < first]
    plain = [at for at in above if not _is_comment(rows[at])]
    # A title can mention the columns too, so the last line above the data is the likeliest.
    header = next(iter(plain[::-1] or above[::-1] or named), None)
    if header is not None and header > first and sum(at < header for at in data) > 3:
        header = None
    if header is None:
        wordy = [
            at
            for at, names in headers.items()
            if at < first
            and sum(map(bool, names)) >= (1 if width == 1 else max(width - 1, 2))
            and (
                at == numbered
                or not any(looks_numeric(name) or is_angle_pair(name) for name in names)
            )
            and not is_row_of_units(rows[at])
        ]
        # With no values at all, a later line would leave the table looking empty.
        header = wordy[-1 if data else 0] if wordy else None
    if header is None:
        start = next(
            (
                at
                for at, row in enumerate(rows[:first])
                if len(row) >= width and not _is_comment(row) and any(map(looks_numeric, row))
            ),
            data[0] if data else 0,
        )
        last = next((row for row in rows[:start][::-1] if any(row)), [])
        fault = ""
        is_wordy = not _is_comment(last) and not any(map(looks_numeric, last))
        if separator == WHITESPACE and width < len(last) <= 4 * width and is_wordy:
            fault = (
                f"The line above the data has {len(last)} words for {width} columns. If it is the "
                "header, its names hold spaces and cannot be told apart, so the columns go by "
                "number"
            )
        skipped = sum(map(any, rows[:start]))
        return TextStructure(separator, None, [], start, skipped, rows[start:], header_fault=fault)
    start, units = header + 1, []
    below = next((at for at in range(start, len(rows)) if any(rows[at])), None)
    if below is not None and is_row_of_units(own := _names(lines[below], separator, width)):
        start, units = below + 1, [cell.strip("()[]{} ") for cell in own]
        if separator == WHITESPACE and len(units) != width:
            # With no empty cells to go by, only units that all agree can be placed.
            units = [units[0]] * width if len(set(units)) == 1 else []
        if _is_further_header(rows[start : start + 2]):
            start += 1
    skipped = sum(map(any, rows[:header]))
    return TextStructure(
        separator, headers[header], units, start, skipped, rows[start:], len(rows[header])
    )


def _is_further_header(rows: Rows) -> bool:
    """Say whether the row under the units names how a logger sampled each column, as "Avg" does."""
    if len(rows) < 2 or len(rows[0]) < 2 or rows[0][0] or not is_data_row(rows[1]):
        return False
    words = [cell for cell in rows[0] if cell]
    return bool(words) and all(cell.isalpha() and cell not in MISSING_CELLS for cell in words)


def is_row_of_units(cells: list[str]) -> bool:
    """Say whether a row holds the columns' units."""
    words = [cell for cell in cells if cell and cell not in ("-", "1")]
    if not words:
        return "-" in cells
    return not any(map(looks_numeric, words)) and 2 * sum(map(is_physical_unit, words)) >= max(
        len(words), 1
    )


def _names_numbers(rows: Rows, request: Request) -> bool:
    """Say whether the first of some rows of values is the header of the others."""
    if len(rows) < 2 or filled_width(rows[0]) < filled_width(rows[1]):
        return False
    over_values = [
        name
        for at, name in enumerate(rows[0])
        if name[:1].isalpha()
        and name not in MISSING_CELLS
        and not looks_numeric(name)
        and all(looks_numeric("".join(row[at : at + 1])) for row in rows[1:3])
    ]
    return len(set(over_values)) >= 2 or (bool(over_values) and could_be_header(rows[0], request))


def _lacks_row_names(lines: list[str], rows: Rows, separator: str, width: int) -> bool:
    """Say whether a header has no name for the rows' names, as R writes it."""
    below = [(line, row) for line, row in zip(lines[1:30], rows[1:30], strict=True) if any(row)]
    if len(rows[0]) != width - 1 or not below or any(len(row) != width for _, row in below):
        return False
    # A decimal comma also makes one cell more, so the row names must be beyond doubt.
    quoted = lines[0].count('"') == 2 * len(rows[0]) and all(line[0] == '"' for line, _ in below)
    counting = [row[0] for _, row in below] == [str(at + 1) for at in range(len(below))]
    return quoted or (counting and len(below) > 2 and separator != ",")
