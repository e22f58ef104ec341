"""What workbooks and contributions share: parts as text, and the choice of one."""

import csv
import io
from collections.abc import Iterable
from typing import Any
from xml.parsers import expat

from ...messages import closest, listing
from ..advice import Option, Refusal
from ..columns.recognition import fits
from ..limits import check_size, check_width
from ..request import Request
from ..text.header import find_shape, head_lines
from ..text.scanning import ScannedBytes
from .format import Source

_MAX_ROWS = 2**25


class _RootFound(Exception):
    pass


def refuse_doctype(stream: Any) -> None:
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


def as_text(rows: Iterable[Iterable[Any]]) -> bytes:
    """Return a sheet as tab-separated text, so that one parser serves every format."""
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    for count, row in enumerate(rows):
        cells = ["" if cell is None else " ".join(str(cell).split()) for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        check_width(len(cells))
        check_row(count)
        check_size(text.tell(), "The sheet")
        writer.writerow(cells)
    return text.getvalue().encode()


def check_row(number: int) -> None:
    """Refuse more rows than a sheet can be expected to have."""
    if number > _MAX_ROWS:
        raise ValueError(f"A sheet has more than {_MAX_ROWS:,} rows. Save it as CSV.")


def chosen_sheet(source: Source, sheets: dict[str, bytes], format: str, request: Request) -> Source:
    """Go on with the sheet that holds the directions."""
    name = choose_part(sheets, "sheet", request.sheet, request, "\t")
    return Source(source.path, ScannedBytes(sheets[name]), f"{format}, sheet {name!r}", "\t", "row")


def choose_part(
    parts: dict[str, bytes], keyword: str, wanted: Any, request: Request, separator: str | None
) -> str:
    """Return the wanted sheet or table, or else the only one that can hold the directions."""
    names = list(parts)
    if isinstance(wanted, int) and 0 <= wanted < len(names):
        return names[wanted]
    if wanted is not None:
        if wanted not in names:
            cause = f"No {keyword} is named {wanted!r}, only {listing(names)}."
            raise Refusal(cause, Option(**{keyword: closest(wanted, names)}), kind=KeyError)
        return wanted
    filled = [name for name in names if parts[name].strip()] or names[:1]
    if len(filled) == 1:
        return filled[0]
    shapes = {
        name: find_shape(head_lines(ScannedBytes(parts[name])), request, separator)
        for name in filled
    }
    fitting = [name for name, shape in shapes.items() if shape.names and fits(shape.names, request)]
    if len(fitting) != 1:
        choices = fitting or filled
        raise Refusal(
            f"The directions could be in any {keyword} of {listing(choices)}.",
            Option(**{keyword: "sites" if "sites" in choices else choices[0]}),
        )
    return fitting[0]
