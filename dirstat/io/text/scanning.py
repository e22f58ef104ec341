"""A file's bytes, searched in pieces so that a large table need never be held whole.

Every format gets its file as `ScannedBytes`. The parser of text asks it whether comments, quotation
marks or spaces occur at all, and skips the work that they would cause if they do not.
"""

import codecs
import io
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np

# Ctrl-Z, with which DOS programs end a file.
_DOS_END_MARK = 0x1A
# Most tables of numbers have none of these bytes, and so need none of the work that they cause.
_RARE_BYTES = b"\0\r\"#%/` \t\x1a'"
# A piece of this many bytes stays in the cache while it is searched for each of them.
_PIECE_SIZE = 2**18


class ByteSummary(NamedTuple):
    """What one pass over a file's bytes shows, so that later questions need no further pass.

    Attributes
    ----------
    last_seen
        For each of the rare bytes that occurs, the offset of the end of the last piece that has it.
    is_ascii, is_utf8
        Whether all of the bytes are valid in that encoding.
    has_plain_endings
        Whether all lines end in LF or CR LF, and there is no DOS end-of-file mark.
    size
        The number of bytes.
    """

    last_seen: dict[int, int]
    is_ascii: bool
    is_utf8: bool
    has_plain_endings: bool
    size: int


class ScannedBytes:
    """Bytes that are read and searched alike, whether they are in a file or in memory.

    All offsets count from the end of UTF-8's byte-order mark, if there is one.

    Attributes
    ----------
    path
        The file, or None if the bytes are in memory.
    """

    def __init__(self, source: Path | bytes) -> None:
        self._source = source
        self.path = source if isinstance(source, Path) else None

    @contextmanager
    def open(self, start: int = 0) -> Iterator[BinaryIO]:
        """Give a binary stream that stands at the offset `start`."""
        source = self._source
        with source.open("rb") if isinstance(source, Path) else io.BytesIO(source) as stream:
            if stream.read(len(codecs.BOM_UTF8)) == codecs.BOM_UTF8:
                start += len(codecs.BOM_UTF8)
            stream.seek(start)
            yield stream

    def read(self, size: int = -1, start: int = 0) -> bytes:
        """Return `size` bytes from the offset `start` on, or by default all of them."""
        with self.open(start) as stream:
            return stream.read(size)

    def pieces(self, start: int = 0) -> Iterator[bytes]:
        """Yield runs of whole lines from the offset `start` on.

        A newline is put before each run, so that its first line can be searched like any other.
        """
        with self.open(start) as stream:
            while lines := stream.read(_PIECE_SIZE):
                yield b"".join((b"\n", lines, stream.readline()))

    @cached_property
    def summary(self) -> ByteSummary:
        """What the bytes hold, from one pass over them."""
        last_seen: dict[int, int] = {}
        size = 0
        is_ascii = True
        is_utf8 = True
        has_lone_return = False
        for piece in self.pieces():
            size += len(piece) - 1
            present = [byte for byte in _RARE_BYTES if byte in piece]
            last_seen.update(dict.fromkeys(present, size))
            if not piece.isascii():
                is_ascii = False
                is_utf8 = is_utf8 and _is_utf8(piece)
            if ord("\r") in present and not has_lone_return:
                has_lone_return = _has_lone_return(piece)
        has_plain_endings = not has_lone_return and _DOS_END_MARK not in last_seen
        return ByteSummary(last_seen, is_ascii, is_utf8, has_plain_endings, size)

    def count_lines(self) -> int:
        """Return the number of newlines, plus one."""
        return sum(piece.count(b"\n") - 1 for piece in self.pieces()) + 1

    def has(self, wanted: bytes, start: int = 0) -> bool:
        """Return whether some bytes occur from the offset `start` on.

        The last of them must be in `_RARE_BYTES`, since the search ends where that was last seen.
        """
        remaining = self.summary.last_seen.get(wanted[-1], 0) - start
        if remaining <= 0:
            return False
        for piece in self.pieces(start):
            if wanted in piece:
                return True
            remaining -= len(piece) - 1
            if remaining <= 0:
                break
        return False


def _is_utf8(piece: bytes) -> bool:
    """Return whether some bytes are valid UTF-8."""
    try:
        piece.decode()
    except UnicodeDecodeError:
        return False
    return True


def _has_lone_return(piece: bytes) -> bool:
    """Return whether some bytes have a carriage return that no newline follows."""
    codes = np.frombuffer(piece, np.uint8)
    is_lone = codes[:-1] == ord("\r")
    is_lone &= codes[1:] != ord("\n")
    return piece.endswith(b"\r") or bool(is_lone.any())
