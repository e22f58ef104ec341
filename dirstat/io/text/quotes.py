"""Quotation marks that open no cell, such as ditto marks, and that would swallow rows."""

import re

import numpy as np

from ..columns.notation import looks_numeric
from .scanning import ScannedBytes
from .structure import WHITESPACE, split_cells

_CLOSED = re.compile(rb'([^"]*(?:""[^"]*)*)"(?!")')


def may_have_strays(text: ScannedBytes, offset: int, separator: str) -> bool:
    """Say quickly whether a line has an odd number of marks, or a mark alone in a cell."""
    mark = separator.encode()
    for piece in text.pieces(offset) if text.has(b'"', offset) else ():
        codes = np.frombuffer(piece + b"\n", np.uint8)
        before = np.searchsorted(np.flatnonzero(codes == ord('"')), np.flatnonzero(codes == 10))
        if (before % 2).any() or any(edge + b'"' + mark in piece for edge in (mark, b"\n")):
            return True
    return False


def escape_strays(text: bytes, separator: str, width: int) -> tuple[bytes, list[int]]:
    """Return the text with such marks as plain characters, and the lines that had one, from 0."""
    edges = rb" \t" if separator == WHITESPACE else re.escape(separator.encode())
    opening = re.compile(rb'(?<![^%b\n]) *(")[^%b\r\n]*' % (edges, edges))
    parts, lines, copied, at, line = [], [], 0, 0, 0
    while cell := opening.search(text, at):
        quoted = _CLOSED.match(text, cell.end(1))
        if quoted and not _swallows(quoted[1], cell, separator, width):
            at = quoted.end()
            continue
        line += text.count(b"\n", copied, cell.start())
        typed = text[cell.start(1) : cell.end()]
        parts += [text[copied : cell.start(1)], b'"%b"' % typed.replace(b'"', b'""')]
        lines.append(line)
        copied = at = cell.end()
    return b"".join([*parts, text[copied:]]), lines


def _swallows(inside: bytes, cell: re.Match[bytes], separator: str, width: int) -> bool:
    """Say whether what stands between two marks is other cells, and not one cell's text."""

    def cells(part: bytes) -> list[str]:
        return split_cells(part.decode().replace('"', "'"), separator)

    if b"\n" in inside:
        found = [each for line in inside.split(b"\n") for each in cells(line)]
        if len(found) > width and sum(map(looks_numeric, found)) >= 2:
            return True
    if cell[0].strip() != b'"':
        return separator == "\t" and b"\t" in inside
    # A mark alone is a ditto mark if its line is a whole row without it.
    text = cell.string
    end = text.find(b"\n", cell.end())
    own = cells(text[text.rfind(b"\n", 0, cell.start()) + 1 : None if end < 0 else end])
    spans_cells = separator.encode() in inside or not inside.strip()
    return spans_cells and (separator == "\t" or len(own) == width)
