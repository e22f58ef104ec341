"""gzip, round any other format."""

import gzip
import io
import shutil
import zlib

from .. import limits
from ..request import Request
from ..text.scanning import ScannedBytes
from .format import Format, Source, starts_with

_PIECE = 2**22
# Deflate cannot shrink anything by more than a factor of 1,032.
_MOST_PACKING = 1100


def _unpack(source: Source, request: Request) -> Source:
    packed = source.content.read()
    try:
        # Measured first, so that a small file that unpacks without end takes no memory.
        if len(packed) * _MOST_PACKING > limits.size_limit():
            with gzip.open(io.BytesIO(packed)) as stream:
                while stream.read(_PIECE):
                    limits.check_size(stream.tell(), "The unpacked file")
        with gzip.open(io.BytesIO(packed)) as stream:
            shutil.copyfileobj(stream, unpacked := io.BytesIO(), _PIECE)
        return source._replace(content=ScannedBytes(unpacked.getvalue()))
    except (OSError, EOFError, zlib.error) as error:
        raise ValueError(f"The gzip file is damaged ({error}). Copy or pack it again.") from None


FORMAT = Format(starts_with(b"\x1f\x8b"), _unpack)
