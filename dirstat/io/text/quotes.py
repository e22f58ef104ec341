"""Stray quotation marks, such as ditto marks, which enclose no cell.

pandas would take one for the start of a quoted cell, and join all cells and rows up to the next
mark. So `parse.py` has them escaped before pandas sees the text.
"""

import re

import numpy as np

from ..columns.notation import looks_numeric
from .lines import WHITESPACE, Row, split_cells
from .scanning import ScannedBytes

# What follows an opening mark: a text in which marks are doubled, and the closing mark.
_REST_OF_QUOTED_CELL = re.compile(rb'([^"]*(?:""[^"]*)*)"(?!")')


def may_have_stray_quotes(text: ScannedBytes, offset: int, separator: str) -> bool:
    """Return whether a line after `offset` has an odd number of marks, or a cell of one alone.

    This is a quick test, which spares most files the slow `escape_stray_quotes`.
    """
    if not text.has(b'"', offset):
        return False
    between = separator.encode()
    for piece in text.pieces(offset):
        codes = np.frombuffer(piece + b"\n", np.uint8)
        marks_before_line_end = np.searchsorted(
            np.flatnonzero(codes == ord('"')), np.flatnonzero(codes == ord("\n"))
        )
        if (marks_before_line_end % 2).any():
            return True
        if between + b'"' + between in piece or b'\n"' + between in piece:
            return True
    return False


def escape_stray_quotes(text: bytes, separator: str, width: int) -> tuple[bytes, list[int]]:
    """Make plain characters of the stray marks in the rows of a table of `width` columns.

    Return the new text and, for each such mark, the number of its line from 0.
    """
    separators = rb" \t" if separator == WHITESPACE else re.escape(separator.encode())
    starts_with_mark = re.compile(rb'(?<![^%b\n]) *(")[^%b\r\n]*' % (separators, separators))
    parts = []
    stray_lines = []
    copied_until = 0
    search_from = 0
    line = 0
    while cell := starts_with_mark.search(text, search_from):
        quoted = _REST_OF_QUOTED_CELL.match(text, cell.end(1))
        if quoted and not _encloses_other_cells(quoted[1], cell, separator, width):
            search_from = quoted.end()
            continue
        line += text.count(b"\n", copied_until, cell.start())
        stray_lines.append(line)
        typed = text[cell.start(1) : cell.end()]
        parts.append(text[copied_until : cell.start(1)])
        parts.append(b'"%b"' % typed.replace(b'"', b'""'))
        copied_until = cell.end()
        search_from = cell.end()
    parts.append(text[copied_until:])
    return b"".join(parts), stray_lines


def _encloses_other_cells(inside: bytes, cell: re.Match[bytes], separator: str, width: int) -> bool:
    """Return whether what stands `inside` two marks is other cells, and not one cell's text.

    `cell` runs from the first mark to the next separator. The table has `width` columns.
    """
    if b"\n" in inside:
        enclosed = []
        for line in inside.split(b"\n"):
            enclosed += _split_ignoring_quotes(line, separator)
        if len(enclosed) > width and sum(map(looks_numeric, enclosed)) >= 2:
            return True
    is_mark_alone = cell[0].strip() == b'"'
    if not is_mark_alone:
        return separator == "\t" and b"\t" in inside
    if inside.strip() and separator.encode() not in inside:
        return False
    # A mark alone is a ditto mark if its line is a whole row without it.
    return separator == "\t" or len(_split_ignoring_quotes(_line_of(cell), separator)) == width


def _split_ignoring_quotes(line: bytes, separator: str) -> Row:
    """Split a line at every separator, within quotation marks too."""
    return split_cells(line.decode().replace('"', "'"), separator)


def _line_of(match: re.Match[bytes]) -> bytes:
    """Return the whole line in which a match lies."""
    text = match.string
    start = text.rfind(b"\n", 0, match.start()) + 1
    end = text.find(b"\n", match.end())
    return text[start:] if end < 0 else text[start:end]
