"""Excel 2003 XML, which Avizo writes."""

import codecs
import io
from typing import Any
from xml.etree.ElementTree import ParseError, iterparse

from ..limits import check_width
from ..request import Request
from .format import Format, Source
from .sheets import as_text, check_row, chosen_sheet, refuse_doctype

_SPREADSHEET = "{urn:schemas-microsoft-com:office:spreadsheet}"
_XML_STARTS = tuple(
    mark + start.encode(encoding)
    for start in ("<?xml", "<Workbook")
    for mark, encoding in (
        (b"", "ascii"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
    )
)


def _xml_cells(row: Any) -> list[str]:
    cells: list[str] = []
    for cell in row.iterfind(f"{_SPREADSHEET}Cell"):
        # Empty cells are left out, and the next one says where it is.
        column = int(cell.get(f"{_SPREADSHEET}Index", len(cells) + 1))
        merged = int(cell.get(f"{_SPREADSHEET}MergeAcross", 0))
        check_width(column + merged)
        data = cell.find(f"{_SPREADSHEET}Data")
        value = "" if data is None else "".join(data.itertext())
        cells += [""] * (column - 1 - len(cells)) + [value] + [""] * merged
    return cells


def _sheets(content: bytes) -> dict[str, bytes]:
    """Return the text of each sheet of an Excel 2003 XML workbook, as Avizo writes."""
    refuse_doctype(io.BytesIO(content))
    sheets: dict[str, bytes] = {}
    rows: list[Any] = []
    try:
        for _, element in iterparse(io.BytesIO(content)):
            if element.tag == f"{_SPREADSHEET}Row":
                number = int(element.get(f"{_SPREADSHEET}Index", len(rows) + 1))
                check_row(number)
                rows += [()] * (number - 1 - len(rows)) + [_xml_cells(element)]
                element.clear()
            elif element.tag == f"{_SPREADSHEET}Worksheet":
                sheets[element.get(f"{_SPREADSHEET}Name", "")], rows = as_text(rows), []
    except ParseError as error:
        raise ValueError(f"The XML is damaged ({error}). Export it again.") from None
    if not sheets:
        raise ValueError("This XML is no Excel 2003 workbook. Save the table as CSV or xlsx.")
    return sheets


def _open(source: Source, request: Request) -> Source:
    return chosen_sheet(source, _sheets(source.content.read().lstrip()), "Excel 2003 XML", request)


FORMAT = Format(lambda source: source.content.read(200).lstrip().startswith(_XML_STARTS), _open)
