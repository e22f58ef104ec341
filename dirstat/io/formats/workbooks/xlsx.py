"""Excel's xlsx workbooks."""

import io
import warnings
import zipfile
import zlib
from functools import partial
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError
from xml.parsers import expat

import numpy as np
import pandas as pd

from ....messages import missing_extra
from ...names import is_formula
from ...request import Request
from ...table import Table
from .. import written_table
from ..format import ZIP_START, Format, Source, starts_with
from .sheets import Markup, Sheet, open_sheet, refuse_doctype

# The author of the workbooks that `write` makes, whose cells can be taken as they are typed.
_CREATOR = "dirstat"
_MOST_ROWS = 2**20 - 1


def _openpyxl(task: str) -> Any:
    try:
        import openpyxl
    except ImportError:
        raise missing_extra(task, "openpyxl", "xlsx") from None
    return openpyxl


def _markup(archive: zipfile.ZipFile, member: str) -> Markup:
    """Find what openpyxl's streaming reader passes over."""
    from openpyxl.utils import range_boundaries

    markup, row, is_text, pending = Markup(), -1, False, False

    def opened(tag: str, attributes: dict[str, str]) -> None:
        nonlocal row, is_text, pending
        tag = tag.rpartition(":")[2] if ":" in tag and not tag.startswith("xm:") else tag
        if tag == "c":
            is_text, pending = attributes.get("t") == "str", False
        elif tag == "row":
            row = int(attributes.get("r", row + 2)) - 1
            if attributes.get("hidden") in ("1", "true"):
                markup.hidden_rows.add(row)
        elif tag == "f" and not is_text:
            markup.uncached.append(row)
        elif tag == "mergeCell":
            column, first, _, last = range_boundaries(attributes["ref"])
            markup.merged.append((first - 1, last - 1, column - 1))
        pending = tag == "f" and not is_text if tag != "v" else pending
        parser.CharacterDataHandler = saved if pending and tag == "v" else None

    def saved(value: str) -> None:
        if value.strip():
            markup.uncached.pop()
            parser.CharacterDataHandler = None

    parser = expat.ParserCreate()
    parser.StartElementHandler = opened
    with archive.open(member) as stream:
        parser.ParseFile(stream)
    return markup


def _open(source: Source, request: Request) -> Source | Table:
    content = source.content.read()
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
        for name in archive.namelist():
            with archive.open(name) as member:
                refuse_doctype(member)
        with warnings.catch_warnings():
            # They are about styles and extensions, which have no bearing on the values.
            warnings.filterwarnings("ignore", module="openpyxl")
            load = _openpyxl("Reading xlsx").load_workbook
            book = load(io.BytesIO(content), read_only=True, data_only=True)
            sheets = {}
            for each in book.worksheets:
                # Some programs record a wrong size, which would cut the table short.
                each.reset_dimensions()
                markup = partial(_markup, archive, each._worksheet_path)  # noqa: SLF001
                sheets[each.title] = Sheet(
                    partial(each.iter_rows, values_only=True), markup, each.sheet_state != "visible"
                )
            if (
                book.properties.creator == _CREATOR
                and not book.properties.lastModifiedBy
                and request.sheet is None
            ):
                (only, *others) = sheets.values()
                if (
                    not others
                    and only.markup() == Markup()
                    and (table := written_table.from_cells(only.rows()))
                ):
                    return table
            return open_sheet(source, sheets, "xlsx", request)
    except (zipfile.BadZipFile, zlib.error, ParseError, expat.ExpatError, KeyError) as error:
        raise ValueError(f"The workbook is damaged ({error}). Save it again.") from None


def write(table: pd.DataFrame, path: Path) -> None:
    """Save a table, with all of its digits and with its text as text."""
    openpyxl = _openpyxl("Writing xlsx")
    if len(table) > _MOST_ROWS:
        raise ValueError(
            f"A sheet holds {_MOST_ROWS:,} rows, not {len(table):,}. Write .csv or .nc."
        )
    rows = [list(table.columns), *table.astype(object).to_numpy().tolist()]
    for text in {each for row in rows for each in row if isinstance(each, str)}:
        if openpyxl.cell.cell.ILLEGAL_CHARACTERS_RE.search(text) or len(text) > 32767:
            raise ValueError(
                f"A cell of xlsx cannot hold the text {text[:60]!r}. Write .csv or .nc."
            )
    book = openpyxl.Workbook(write_only=True)
    book.properties.creator, sheet = _CREATOR, book.create_sheet("dirstat")

    def cell(value: Any) -> Any:
        if not isinstance(value, str) and pd.isna(value):
            return None
        is_number = isinstance(value, int | float) and not isinstance(value, bool)
        if not (is_number or isinstance(value, str)):
            return value
        # openpyxl would round a number to 16 digits, and take "=1+1" for a formula.
        made = openpyxl.cell.WriteOnlyCell(sheet, repr(value) if is_number else value)
        made.data_type = "n" if is_number and np.isfinite(float(value)) else "s"
        if made.data_type == "s" and is_formula(made.value):
            made.quotePrefix = True
        return made

    for row in rows:
        sheet.append([cell(each) for each in row])
    book.save(path)


FORMAT = Format(starts_with(ZIP_START), _open)
