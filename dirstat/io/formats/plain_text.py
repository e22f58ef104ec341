"""Text in any encoding, which goes on as UTF-8."""

from ..advice import Option, Refusal, warn_with_options
from ..request import Request
from ..table import Table
from ..text.encoding import GUESSED_ENCODING, to_utf8
from .format import Format, Source


def _decode(source: Source, request: Request) -> Source:
    if request.sheet is not None:
        raise Refusal("The file is text, and has no sheets.", Option(sheet=None))
    text, encoding = to_utf8(source.content, request.encoding)
    if request.encoding is None and encoding == GUESSED_ENCODING:
        letters = sorted(
            each for each in set(text.read().decode()) if each > "¿" and each.isalpha()
        )
        if letters:
            warn_with_options(
                request,
                f"{request.source_name} is not UTF-8, so it was read as Windows-1252, which gives the "
                f"letters {' '.join(letters[:8])}. If they are wrong, name its code page with "
                "encoding=.",
            )

    def name_encoding(table: Table) -> None:
        table.format_name += "" if encoding in ("ascii", "utf-8") else f" in {encoding}"

    return source._replace(content=text, finish=name_encoding)


FORMAT = Format(lambda source: not source.is_text, _decode)
