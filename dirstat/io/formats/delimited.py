"""CSV, TSV and other text with a row on each line.

This format takes every text that no earlier one has, and hands it to the parser in `text/`.
"""

from ..advice import Option, Refusal
from ..request import Request
from ..table import Table
from ..text.parse import parse_text
from .format import Format, Source


def _open(source: Source, request: Request) -> Table:
    """Return the one table in a text."""
    if request.table is not None:
        raise Refusal("The file is no MagIC contribution, and has one table.", Option(table=None))
    table = parse_text(source.content, request, source.separator, row_noun=source.row_noun)
    return source.annotated(table)


FORMAT = Format(recognises=lambda source: True, open=_open)
