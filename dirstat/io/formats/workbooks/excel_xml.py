"""Workbooks in Excel 2003 XML, which Avizo writes.

This module parses the XML into sheets, and `sheets.py` goes on from there. The file counts rows and
columns from 1, and everything made from it here from 0.
"""

import codecs
import io
from collections.abc import Iterator
from xml.etree.ElementTree import Element, ParseError, iterparse

from ...limits import check_width
from ...request import Request
from ..format import Format, Source
from .sheets import Markup, MergedCells, Sheet, check_row_count, open_sheet, refuse_doctype

# The namespace of the format's tags and attributes.
_SS = "{urn:schemas-microsoft-com:office:spreadsheet}"
# The path to the element that says whether a sheet is hidden.
_VISIBLE = ".//{urn:schemas-microsoft-com:office:excel}Visible"
# The byte-order mark that precedes the XML in each encoding.
_BYTE_ORDER_MARKS = {
    "ascii": b"",
    "utf-16-le": codecs.BOM_UTF16_LE,
    "utf-16-be": codecs.BOM_UTF16_BE,
}
# The XML must start within so many bytes. Chosen.
_HEAD_BYTES = 200

# The text of a row's filled cells, by their columns.
_SparseRow = dict[int, str]


def _is_xml(source: Source) -> bool:
    """Return whether a file starts with an XML declaration or with a workbook's first tag."""
    if source.is_text:
        return False
    head = source.content.read(_HEAD_BYTES).lstrip()
    return any(
        head.startswith((mark + "<?xml".encode(encoding), mark + "<Workbook".encode(encoding)))
        for encoding, mark in _BYTE_ORDER_MARKS.items()
    )


def _open(source: Source, request: Request) -> Source:
    """Return the text of the workbook's sheet that holds the directions."""
    content = source.content.read().lstrip()
    refuse_doctype(io.BytesIO(content))
    try:
        sheets = _parse_sheets(content)
    except ParseError as error:
        raise ValueError(f"The XML is damaged ({error}). Export it again.") from None
    if not sheets:
        raise ValueError("This XML is no Excel 2003 workbook. Save the table as CSV or xlsx.")
    return open_sheet(source, sheets, "Excel 2003 XML", request)


def _parse_sheets(content: bytes) -> dict[str, Sheet]:
    """Return a workbook's sheets by name."""
    sheets = {}
    rows: dict[int, _SparseRow] = {}
    markup = Markup()
    row = -1
    # An element is reported when it closes, so a sheet comes after its rows.
    for _, element in iterparse(io.BytesIO(content)):
        if element.tag == f"{_SS}Row":
            row = _index_of(element, previous=row)
            check_row_count(row + 1)
            rows[row] = _parse_row(element, row, markup)
            element.clear()
        elif element.tag == f"{_SS}Worksheet":
            sheets[element.get(f"{_SS}Name", "")] = _as_sheet(element, rows, markup)
            rows = {}
            markup = Markup()
            row = -1
    return sheets


def _index_of(element: Element, previous: int) -> int:
    """Return where a row or a cell is, from 0. It says so only if it does not follow `previous`."""
    stated = element.get(f"{_SS}Index")
    return previous + 1 if stated is None else int(stated) - 1


def _parse_row(element: Element, row: int, markup: Markup) -> _SparseRow:
    """Return the cells of the row with this number, and add to `markup` what else it says."""
    cells = {}
    column = -1
    for cell in element.iterfind(f"{_SS}Cell"):
        column = _index_of(cell, previous=column)
        data = cell.find(f"{_SS}Data")
        if data is not None:
            cells[column] = "".join(data.itertext())
        elif cell.get(f"{_SS}Formula"):
            markup.unsaved_formula_rows.append(row)
        if n_rows_below := int(cell.get(f"{_SS}MergeDown", 0)):
            markup.merged.append(MergedCells(row, row + n_rows_below, column))
        column += int(cell.get(f"{_SS}MergeAcross", 0))
    if element.get(f"{_SS}Hidden") == "1":
        markup.hidden_rows.add(row)
    return cells


def _as_sheet(element: Element, rows: dict[int, _SparseRow], markup: Markup) -> Sheet:
    """Return the sheet of a Worksheet element, whose rows and markup have been parsed."""
    return Sheet(
        read_rows=lambda: _dense_rows(rows),
        read_markup=lambda: markup,
        is_hidden="Hidden" in element.findtext(_VISIBLE, ""),
    )


def _dense_rows(rows: dict[int, _SparseRow]) -> Iterator[list[str]]:
    """Yield every row up to the last, with "" for the cells that the file leaves out."""
    for row in range(max(rows, default=-1) + 1):
        cells = rows.get(row, {})
        width = max(cells, default=-1) + 1
        check_width(width)
        yield [cells.get(column, "") for column in range(width)]


FORMAT = Format(recognises=_is_xml, open=_open)
