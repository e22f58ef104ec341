"""Excel 2003 XML, which Avizo writes."""

import codecs
import io
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import ParseError, iterparse

from ...limits import check_width
from ...request import Request
from ..format import Format, Source
from .sheets import Markup, Sheet, check_row, open_sheet, refuse_doctype

_SS = "{urn:schemas-microsoft-com:office:spreadsheet}"
_VISIBLE = ".//{urn:schemas-microsoft-com:office:excel}Visible"
_XML_STARTS = tuple(
    mark + start.encode(encoding)
    for start in ("<?xml", "<Workbook")
    for mark, encoding in (
        (b"", "ascii"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
    )
)

_Row = dict[int, str]


def _cells(row: Any, number: int, markup: Markup) -> _Row:
    cells, column = {}, 0
    for cell in row.iterfind(f"{_SS}Cell"):
        # Empty cells are left out, and the next one says where it is.
        column = int(cell.get(f"{_SS}Index", column + 1))
        if (data := cell.find(f"{_SS}Data")) is not None:
            cells[column - 1] = "".join(data.itertext())
        elif cell.get(f"{_SS}Formula"):
            markup.uncached.append(number)
        if down := int(cell.get(f"{_SS}MergeDown", 0)):
            markup.merged.append((number, number + down, column - 1))
        column += int(cell.get(f"{_SS}MergeAcross", 0))
    if row.get(f"{_SS}Hidden") == "1":
        markup.hidden_rows.add(number)
    return cells


def _dense(rows: dict[int, _Row]) -> Iterator[list[str]]:
    for number in range(max(rows, default=-1) + 1):
        cells = rows.get(number, {})
        check_width(width := max(cells, default=-1) + 1)
        yield [cells.get(at, "") for at in range(width)]


def _sheet(rows: dict[int, _Row], markup: Markup, element: Any) -> Sheet:
    return Sheet(lambda: _dense(rows), lambda: markup, "Hidden" in element.findtext(_VISIBLE, ""))


def _open(source: Source, request: Request) -> Source:
    content = source.content.read().lstrip()
    refuse_doctype(io.BytesIO(content))
    sheets, rows, markup, number = {}, {}, Markup(), 0
    try:
        for _, element in iterparse(io.BytesIO(content)):
            if element.tag == f"{_SS}Row":
                check_row(number := int(element.get(f"{_SS}Index", number + 1)))
                rows[number - 1] = _cells(element, number - 1, markup)
                element.clear()
            elif element.tag == f"{_SS}Worksheet":
                sheets[element.get(f"{_SS}Name", "")] = _sheet(rows, markup, element)
                rows, markup, number = {}, Markup(), 0
    except ParseError as error:
        raise ValueError(f"The XML is damaged ({error}). Export it again.") from None
    if not sheets:
        raise ValueError("This XML is no Excel 2003 workbook. Save the table as CSV or xlsx.")
    return open_sheet(source, sheets, "Excel 2003 XML", request)


FORMAT = Format(
    lambda source: not source.is_text and source.content.read(200).lstrip().startswith(_XML_STARTS),
    _open,
)
