"""A file's bytes, searched in pieces so that a large table need never be held whole."""

import codecs
import io
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np

# Most tables of numbers have none of these bytes, and so need none of the work that they cause.
_RARE = b'\0\r"#%/` \t\x1a' + b"'"
# A piece stays in the cache while it is searched for each of them.
_PIECE = 2**18


class ByteSummary(NamedTuple):
    """What one pass over the bytes shows."""

    # For each rare byte that occurs, the end of the last piece that has it.
    reach: dict[int, int]
    is_ascii: bool
    is_utf8: bool
    # Whether lines end in LF or CR LF, and none has a DOS end-of-file mark.
    has_plain_endings: bool
    size: int


class ScannedBytes:
    """Bytes in a file or in memory. They start after UTF-8's byte-order mark, if there is one."""

    def __init__(self, source: Path | bytes) -> None:
        self._source = source
        self.path = source if isinstance(source, Path) else None

    @contextmanager
    def open(self, start: int = 0) -> Iterator[BinaryIO]:
        """Give a stream that stands at `start`."""
        source = self._source
        with source.open("rb") if isinstance(source, Path) else io.BytesIO(source) as stream:
            stream.seek(start + (3 if stream.read(3) == codecs.BOM_UTF8 else 0))
            yield stream

    def read(self, size: int = -1, start: int = 0) -> bytes:
        """Return `size` bytes, or all of them."""
        with self.open(start) as stream:
            return stream.read(size)

    def pieces(self, start: int = 0) -> Iterator[bytes]:
        """Yield runs of whole lines, each with a newline put before it."""
        with self.open(start) as stream:
            while lines := stream.read(_PIECE):
                yield b"".join((b"\n", lines, stream.readline()))

    @cached_property
    def summary(self) -> ByteSummary:
        """What the bytes hold, found once."""
        reach: dict[int, int] = {}
        end = 0
        is_ascii, is_utf8, has_lone_return = True, True, False
        for piece in self.pieces():
            end += len(piece) - 1
            reach |= {byte: end for byte in _RARE if byte in piece}
            if not piece.isascii():
                is_ascii, is_utf8 = False, is_utf8 and _decodes(piece)
            if reach.get(ord("\r")) == end:
                has_lone_return = has_lone_return or _has_lone_return(piece)
        return ByteSummary(reach, is_ascii, is_utf8, not has_lone_return and 0x1A not in reach, end)

    def count_lines(self) -> int:
        """Count the lines."""
        return sum(piece.count(b"\n") - 1 for piece in self.pieces()) + 1

    def has(self, wanted: bytes, start: int = 0) -> bool:
        """Say whether these bytes, of which the last is a rare one, occur from `start` on."""
        left = self.summary.reach.get(wanted[-1], 0) - start
        for piece in self.pieces(start) if left > 0 else ():
            if wanted in piece:
                return True
            if (left := left - len(piece) + 1) <= 0:
                break
        return False


def _decodes(piece: bytes) -> bool:
    try:
        piece.decode()
    except UnicodeDecodeError:
        return False
    return True


def _has_lone_return(piece: bytes) -> bool:
    codes = np.frombuffer(piece, np.uint8)
    lone = codes[:-1] == ord("\r")
    lone &= codes[1:] != ord("\n")
    return piece.endswith(b"\r") or bool(lone.any())
