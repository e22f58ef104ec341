"""gzip, around any other format. The file is unpacked in memory, and goes on to the later ones."""

import gzip
import io
import shutil
import zlib

from ..limits import check_size, size_limit
from ..request import Request
from ..text.scanning import ScannedBytes
from .format import Format, Source, starts_with

# So many bytes are unpacked at a time. Chosen.
_PIECE_SIZE = 2**22
# Deflate cannot shrink anything by more than a factor of 1,032.
_MAX_COMPRESSION = 1100


def _unpack(source: Source, request: Request) -> Source:
    """Return the file's unpacked bytes, or refuse it if they would be too many."""
    packed = source.content.read()
    unpacked = io.BytesIO()
    try:
        # Measured first, so that a small file that unpacks without end takes no memory.
        if len(packed) * _MAX_COMPRESSION > size_limit():
            with gzip.open(io.BytesIO(packed)) as stream:
                while stream.read(_PIECE_SIZE):
                    check_size(stream.tell(), "The unpacked file")
        with gzip.open(io.BytesIO(packed)) as stream:
            shutil.copyfileobj(stream, unpacked, _PIECE_SIZE)
    except (OSError, EOFError, zlib.error) as error:
        raise ValueError(f"The gzip file is damaged ({error}). Copy or pack it again.") from None
    return source._replace(content=ScannedBytes(unpacked.getvalue()))


FORMAT = Format(recognises=starts_with(b"\x1f\x8b"), open=_unpack)
