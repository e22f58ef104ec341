"""From a file's content to one table: which format it is, and which sheet or table to take."""

import codecs
from pathlib import Path
from typing import Any

from ..messages import closest, listing, warn
from . import magic, sources, workbooks
from .content import Content
from .delimited import parse_text
from .header import find_shape, head_lines
from .table import Request, Table

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_XML_STARTS = tuple(
    mark + start.encode(encoding)
    for start in ("<?xml", "<Workbook")
    for mark, encoding in (
        (b"", "ascii"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
    )
)


def parse_file(path: Path, request: Request) -> Table:
    """Return the table that a file holds, going by its content alone."""
    content = sources.load(path)
    head = content.read(200)
    if head.startswith(_OLD_EXCEL):
        raise ValueError(
            "This is a binary Excel 97 or an encrypted workbook. Save it as xlsx or CSV."
        )
    if head.startswith(b"PK\x03\x04"):
        return _from_sheets(workbooks.xlsx_sheets(content.read()), "xlsx", request)
    if head.lstrip().startswith(_XML_STARTS):
        sheets = workbooks.xml_sheets(content.read().lstrip())
        return _from_sheets(sheets, "Excel 2003 XML", request)
    if request.sheet is not None:
        raise ValueError("The file is text, and has no sheets. Leave sheet out.")
    text, encoding = sources.to_utf8(content, request.encoding)
    table = _from_text(text, request)
    if encoding not in ("ascii", "utf-8"):
        table.format += f" in {encoding}"
    if request.encoding is None and encoding == sources.GUESSED_ENCODING:
        letters = sorted(
            each for each in set(text.read().decode()) if each > "¿" and each.isalpha()
        )
        if letters:
            warn(
                f"{request.source} is not UTF-8, so it was read as Windows-1252, which gives the "
                f"letters {' '.join(letters[:8])}. If they are wrong, name the code page, as in "
                f"{request.call('encoding=' + repr('cp1250'))}."
            )
    return table


def _from_sheets(sheets: dict[str, bytes], format: str, request: Request) -> Table:
    name = _choose(sheets, "sheet", request.sheet, request, "\t")
    table = _from_text(Content(sheets[name]), request, "\t", "row")
    table.format = f"{format}, sheet {name!r}"
    return table


def _from_text(
    text: Content, request: Request, separator: str | None = None, word: str = "line"
) -> Table:
    tables = magic.split_tables(text)
    if not tables:
        if request.table is not None:
            raise ValueError(
                "The file is no MagIC contribution, and has one table. Leave table out."
            )
        return parse_text(text, request, separator, word=word)
    texts = {name: body for name, (body, _) in tables.items()}
    name = _choose(texts, "table", request.table, request, separator)
    table = parse_text(Content(texts[name]), request, separator, tables[name][1], word)
    table.format, table.magic_name = f"MagIC table {name!r}", name
    return table


def _choose(
    parts: dict[str, bytes], keyword: str, wanted: Any, request: Request, separator: str | None
) -> str:
    """Return the wanted sheet or table, or else the only one that can hold the directions."""
    names = list(parts)
    if isinstance(wanted, int) and 0 <= wanted < len(names):
        return names[wanted]
    if wanted is not None:
        if wanted not in names:
            advice = request.call(f"{keyword}={closest(wanted, names)!r}")
            raise KeyError(
                f"No {keyword} is named {wanted!r}, only {listing(names)}. Try {advice}."
            )
        return wanted
    filled = [name for name in names if parts[name].strip()] or names[:1]
    if len(filled) == 1:
        return filled[0]
    shapes = {
        name: find_shape(head_lines(Content(parts[name])), request, separator) for name in filled
    }
    fitting = [name for name, shape in shapes.items() if shape.names and request.fits(shape.names)]
    if len(fitting) != 1:
        choices = fitting or filled
        raise ValueError(
            f"The directions could be in any {keyword} of {listing(choices)}. Choose one, as in "
            f"{request.call(keyword + '=' + repr('sites' if 'sites' in choices else choices[0]))}."
        )
    return fitting[0]
