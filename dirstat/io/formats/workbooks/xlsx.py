"""Excel's xlsx workbooks, read and written with openpyxl.

A workbook is a zip archive with a file of XML for each sheet. Its sheets go on to `sheets.py`,
unless it is just as `write` made it; `written_table.py` then takes its cells with their types.
"""

import io
import warnings
import zipfile
import zlib
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import IO, TYPE_CHECKING
from xml.etree.ElementTree import ParseError
from xml.parsers import expat

import numpy as np
import pandas as pd

from ....messages import missing_extra
from ...names import is_formula
from ...request import Request
from ...table import Table
from ..format import ZIP_START, Format, Source, starts_with
from ..written_table import table_from_sheet
from .sheets import Markup, MergedCells, Sheet, open_sheet, refuse_doctype

if TYPE_CHECKING:
    from openpyxl import Workbook

# The author of the workbooks that `write` makes.
_CREATOR = "dirstat"
# Excel's limit on rows, less the header.
_MAX_DATA_ROWS = 2**20 - 1
# Excel's limit on the characters in a cell.
_MAX_CELL_LENGTH = 32767


def _import_openpyxl(task: str) -> ModuleType:
    """Return the optional package, or raise the error that says that `task` needs it."""
    try:
        import openpyxl
    except ImportError:
        raise missing_extra(task, "openpyxl", "xlsx") from None
    return openpyxl


def _open(source: Source, request: Request) -> Source | Table:
    """Return the table of a workbook that `write` made, or else the text of the right sheet."""
    content = source.content.read()
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
        for name in archive.namelist():
            with archive.open(name) as member:
                refuse_doctype(member)
        with warnings.catch_warnings():
            # They are about styles and extensions, which have no bearing on the values.
            warnings.filterwarnings("ignore", module="openpyxl")
            openpyxl = _import_openpyxl("Reading xlsx")
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            sheets = _sheets_of(book, archive)
            table = _table_as_written(book, sheets) if request.sheet is None else None
            return table or open_sheet(source, sheets, "xlsx", request)
    except (zipfile.BadZipFile, zlib.error, ParseError, expat.ExpatError, KeyError) as error:
        raise ValueError(f"The workbook is damaged ({error}). Save it again.") from None


def _sheets_of(book: "Workbook", archive: zipfile.ZipFile) -> dict[str, Sheet]:
    """Return by name the sheets of a workbook, which is open in openpyxl and as a zip archive."""
    sheets = {}
    for worksheet in book.worksheets:
        # Some programs record a wrong size, which would cut the table short.
        worksheet.reset_dimensions()
        # openpyxl has no public way to a sheet's file in the archive.
        member = worksheet._worksheet_path  # noqa: SLF001
        sheets[worksheet.title] = Sheet(
            read_rows=partial(worksheet.iter_rows, values_only=True),
            read_markup=partial(_read_markup, archive, member),
            is_hidden=worksheet.sheet_state != "visible",
        )
    return sheets


def _table_as_written(book: "Workbook", sheets: dict[str, Sheet]) -> Table | None:
    """Return the table of directions in an unchanged workbook of `write`; None for any other."""
    if book.properties.creator != _CREATOR or book.properties.lastModifiedBy:
        return None
    sheet, *others = sheets.values()
    if others or sheet.read_markup() != Markup():
        return None
    return table_from_sheet(sheet.read_rows())


def _read_markup(archive: zipfile.ZipFile, member: str) -> Markup:
    """Return the markup of the sheet in one file of the archive."""
    with archive.open(member) as stream:
        return _MarkupParser().parse(stream)


class _MarkupParser:
    """Finds in a sheet's XML what openpyxl's streaming reader passes over.

    That is hidden rows, merged cells, and formulas with no saved value. A cell is an element <c>,
    in which a formula <f> precedes its value <v>. Each formula is listed as unsaved when it starts,
    and taken off the list if a value follows.
    """

    def __init__(self) -> None:
        self._markup = Markup()
        self._row = -1
        # Whether the present cell's formula gives text, which may rightly be empty.
        self._gives_text = False
        # Whether the last element, apart from values, was a formula that is on the list.
        self._awaits_value = False
        self._parser = expat.ParserCreate()
        self._parser.StartElementHandler = self._start_element

    def parse(self, stream: IO[bytes]) -> Markup:
        """Return the markup in a sheet's XML."""
        self._parser.ParseFile(stream)
        return self._markup

    def _start_element(self, tag: str, attributes: dict[str, str]) -> None:
        """Note what an element says. Its text is looked at only if it is a formula's value."""
        # <xm:f> is a formula of an extension, and not of a cell.
        if ":" in tag and not tag.startswith("xm:"):
            tag = tag.rpartition(":")[2]
        if tag == "v":
            self._parser.CharacterDataHandler = self._read_value if self._awaits_value else None
            return
        self._parser.CharacterDataHandler = None
        self._awaits_value = False
        if tag == "c":
            self._gives_text = attributes.get("t") == "str"
        elif tag == "row":
            # The file counts rows from 1, and need not number one that follows the last.
            self._row = int(attributes["r"]) - 1 if "r" in attributes else self._row + 1
            if attributes.get("hidden") in ("1", "true"):
                self._markup.hidden_rows.add(self._row)
        elif tag == "f" and not self._gives_text:
            self._markup.unsaved_formula_rows.append(self._row)
            self._awaits_value = True
        elif tag == "mergeCell":
            self._markup.merged.append(_merged_cells(attributes["ref"]))

    def _read_value(self, text: str) -> None:
        """Take the last formula off the list, if this text of its value is not blank."""
        if text.strip():
            self._markup.unsaved_formula_rows.pop()
            self._parser.CharacterDataHandler = None


def _merged_cells(reference: str) -> MergedCells:
    """Return a range such as "A2:B5" with its rows and its first column counted from 0."""
    from openpyxl.utils import range_boundaries

    column, first_row, _, last_row = range_boundaries(reference)
    return MergedCells(first_row - 1, last_row - 1, column - 1)


def write(df: pd.DataFrame, path: Path) -> None:
    """Save a table as one sheet, with all of its digits and with its text as text."""
    openpyxl = _import_openpyxl("Writing xlsx")
    if len(df) > _MAX_DATA_ROWS:
        raise ValueError(
            f"A sheet holds {_MAX_DATA_ROWS:,} rows, not {len(df):,}. Write .csv or .nc."
        )
    # A sheet's times have no zone.
    df = df.copy(deep=False)
    for name in df.select_dtypes("datetimetz"):
        df[name] = df[name].map(str, na_action="ignore").astype(object)
    rows = [list(df.columns), *df.astype(object).to_numpy().tolist()]
    for text in {value for row in rows for value in row if isinstance(value, str)}:
        if openpyxl.cell.cell.ILLEGAL_CHARACTERS_RE.search(text) or len(text) > _MAX_CELL_LENGTH:
            raise ValueError(
                f"A cell of xlsx cannot hold the text {text[:60]!r}. Write .csv or .nc."
            )
    book = openpyxl.Workbook(write_only=True)
    book.properties.creator = _CREATOR
    sheet = book.create_sheet("dirstat")

    def as_cell(value: object) -> object:
        """Return numbers and text as cells of a fixed type, and leave other values to openpyxl.

        It would round a number to 16 digits, and take "=1+1" for a formula.
        """
        if isinstance(value, str):
            text = value
            is_number = False
        elif pd.isna(value):
            return None
        elif isinstance(value, int | float) and not isinstance(value, bool):
            text = repr(value)
            # A sheet has no infinite numbers.
            is_number = bool(np.isfinite(float(value)))
        else:
            return value
        cell = openpyxl.cell.WriteOnlyCell(sheet, text)
        cell.data_type = "n" if is_number else "s"
        if not is_number and is_formula(text):
            cell.quotePrefix = True
        return cell

    for row in rows:
        sheet.append([as_cell(value) for value in row])
    book.save(path)


FORMAT = Format(recognises=starts_with(ZIP_START), open=_open)
