"""CSV, TSV and other text with a row on each line."""

from ..advice import Option, Refusal
from ..request import Request
from ..table import Table
from ..text.parse import parse_text
from .format import Format, Source


def _parse(source: Source, request: Request) -> Table:
    if request.table is not None:
        raise Refusal("The file is no MagIC contribution, and has one table.", Option(table=None))
    return source.finished(
        parse_text(source.content, request, source.separator, row_noun=source.word)
    )


FORMAT = Format(lambda source: True, _parse)
