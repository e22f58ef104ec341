"""Text in any encoding, which goes on to the later formats as UTF-8.

This format takes every file that no earlier one has. `text/encoding.py` does the decoding.
"""

from ..advice import Option, Refusal, warn_with_options
from ..request import Request
from ..table import Table
from ..text.encoding import GUESSED_ENCODING, to_utf8
from ..text.scanning import ScannedBytes
from .format import Format, Source

# A warning shows at most so many letters. Chosen.
_MAX_LETTERS = 8


def _decode(source: Source, request: Request) -> Source:
    """Return the file as UTF-8. Its table will name any other encoding in `read_as`."""
    if request.sheet is not None:
        raise Refusal("The file is text, and has no sheets.", Option(sheet=None))
    text, encoding = to_utf8(source.content, request.encoding)
    if request.encoding is None and encoding == GUESSED_ENCODING:
        _warn_of_guessed_letters(text, request)

    def name_encoding(table: Table) -> None:
        if encoding not in ("ascii", "utf-8"):
            table.format_name += f" in {encoding}"

    return source._replace(content=text, annotate=name_encoding)


def _warn_of_guessed_letters(text: ScannedBytes, request: Request) -> None:
    """Show the accented letters of a text that was taken as Windows-1252, if it has any."""
    # Up to "¿" there are only ASCII and signs, such as those for degrees and micrometres.
    characters = set(text.read().decode())
    letters = sorted(letter for letter in characters if letter > "¿" and letter.isalpha())
    if letters:
        warn_with_options(
            request,
            f"{request.source_name} is not UTF-8, so it was read as Windows-1252, which gives the "
            f"letters {' '.join(letters[:_MAX_LETTERS])}. If they are wrong, name its code page "
            "with encoding=.",
        )


FORMAT = Format(recognises=lambda source: not source.is_text, open=_decode)
