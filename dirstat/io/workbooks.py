"""Spreadsheets, turned into tab-separated text so that one parser serves every format."""

import csv
import io
import warnings
import zipfile
from collections.abc import Iterable
from typing import Any
from xml.etree.ElementTree import ParseError, iterparse
from xml.parsers import expat

from ..messages import missing_extra
from .sources import check_size, check_width

_SPREADSHEET = "{urn:schemas-microsoft-com:office:spreadsheet}"
_MAX_ROWS = 2**25


class _RootFound(Exception):
    pass


def _refuse_doctype(stream: Any) -> None:
    """Refuse XML with a document type, the only place where entities can be declared."""

    def declared(*_: Any) -> None:
        raise ValueError(
            "The XML declares a document type, which may hide entities. Save it as CSV."
        )

    def started(*_: Any) -> None:
        raise _RootFound

    parser = expat.ParserCreate()
    parser.StartDoctypeDeclHandler, parser.StartElementHandler = declared, started
    try:
        parser.ParseFile(stream)
    except (_RootFound, expat.ExpatError):
        return


def _as_text(rows: Iterable[Iterable[Any]]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    for count, row in enumerate(rows):
        cells = ["" if cell is None else " ".join(str(cell).split()) for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        check_width(len(cells))
        _check_row(count)
        check_size(text.tell(), "The sheet")
        writer.writerow(cells)
    return text.getvalue().encode()


def _check_row(number: int) -> None:
    if number > _MAX_ROWS:
        raise ValueError(f"A sheet has more than {_MAX_ROWS:,} rows. Save it as CSV.")


def xlsx_sheets(content: bytes) -> dict[str, bytes]:
    """Return the text of each sheet of an xlsx workbook."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if not any(name.startswith("xl/") for name in archive.namelist()):
                raise ValueError(
                    "This zip archive is no xlsx workbook. Unpack it, or save it as xlsx."
                )
            check_size(sum(each.file_size for each in archive.infolist()), "The unpacked workbook")
            for name in archive.namelist():
                with archive.open(name) as member:
                    _refuse_doctype(member)
        try:
            import openpyxl
        except ImportError:
            raise missing_extra("Reading xlsx", "openpyxl", "xlsx") from None
        with warnings.catch_warnings():
            # They are about styles and extensions, which have no bearing on the values.
            warnings.filterwarnings("ignore", module="openpyxl")
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            for sheet in book.worksheets:
                # Some programs record a wrong size, which would cut the table short.
                sheet.reset_dimensions()
            return {sheet.title: _as_text(sheet.values) for sheet in book.worksheets}
    except (zipfile.BadZipFile, ParseError, KeyError) as error:
        raise ValueError(f"The workbook is damaged ({error}). Save it again.") from None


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


def xml_sheets(content: bytes) -> dict[str, bytes]:
    """Return the text of each sheet of an Excel 2003 XML workbook, as Avizo writes."""
    _refuse_doctype(io.BytesIO(content))
    sheets: dict[str, bytes] = {}
    rows: list[Any] = []
    try:
        for _, element in iterparse(io.BytesIO(content)):
            if element.tag == f"{_SPREADSHEET}Row":
                number = int(element.get(f"{_SPREADSHEET}Index", len(rows) + 1))
                _check_row(number)
                rows += [()] * (number - 1 - len(rows)) + [_xml_cells(element)]
                element.clear()
            elif element.tag == f"{_SPREADSHEET}Worksheet":
                sheets[element.get(f"{_SPREADSHEET}Name", "")], rows = _as_text(rows), []
    except ParseError as error:
        raise ValueError(f"The XML is damaged ({error}). Export it again.") from None
    if not sheets:
        raise ValueError("This XML is no Excel 2003 workbook. Save the table as CSV or xlsx.")
    return sheets
