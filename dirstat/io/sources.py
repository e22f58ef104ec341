"""A file's bytes, unpacked and recoded to UTF-8, within stated limits."""

import codecs
import gzip
import io
import zlib
from pathlib import Path

from .content import Content

MAX_BYTES = 4 * 2**30
MAX_COLUMNS = 2000
_PIECE = 2**26
# Deflate cannot shrink anything by more than a factor of 1,032.
_MOST_PACKING = 1100
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
GUESSED_ENCODING = "cp1252"


def check_size(size: int, what: str) -> None:
    """Refuse more bytes than a table can be expected to have."""
    if size > MAX_BYTES:
        raise ValueError(
            f"{what} is over the limit of {MAX_BYTES / 2**30:g} GiB. Split it, or store such data "
            "as Zarr and open them with xarray.open_zarr."
        )


def check_width(width: int) -> None:
    """Refuse more columns than a table can be expected to have."""
    if width > MAX_COLUMNS:
        raise ValueError(
            f"A row has {width:,} columns, and the limit is {MAX_COLUMNS:,}. Save each direction "
            "in a row of its own."
        )


def load(path: Path) -> Content:
    """Return a file's contents, unpacked if it is gzip."""
    check_size(path.stat().st_size, "The file")
    content = Content(path)
    if content.read(2) != b"\x1f\x8b":
        return content
    packed = content.read()
    try:
        # Measured first, so that a small file that unpacks without end takes no memory.
        if len(packed) * _MOST_PACKING > MAX_BYTES:
            with gzip.open(io.BytesIO(packed)) as stream:
                while stream.read(_PIECE):
                    check_size(stream.tell(), "The unpacked file")
        return Content(gzip.decompress(packed))
    except (OSError, EOFError, zlib.error) as error:
        raise ValueError(f"The gzip file is damaged ({error}). Copy or pack it again.") from None


def _detect_encoding(content: Content) -> str:
    head = content.read(4000)
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    for offset, encoding in enumerate(("utf-16-be", "utf-16-le")):
        if head[offset::2].count(0) > len(head) / 4 > 4 * head[1 - offset :: 2].count(0):
            return encoding
    if content.is_utf8:
        return "utf-8"
    raw = content.read()
    decoded = raw.decode(errors="replace")
    # Each sound character of several bytes makes the text shorter than its bytes.
    if len(raw) - len(decoded) > 2 * decoded.count("\ufffd"):
        line = decoded.count("\n", 0, decoded.index("\ufffd")) + 1
        raise ValueError(
            f"The file looks like UTF-8, but line {line} has a byte that is not. Correct it, "
            "or name the encoding, as in read(path, encoding='cp1252')."
        )
    return GUESSED_ENCODING


def to_utf8(content: Content, encoding: str | None) -> tuple[Content, str]:
    """Return UTF-8 whose lines end in LF or CR LF, and the encoding that it was in."""
    used = encoding or _detect_encoding(content)
    if used != "utf-8" or not content.is_utf8:
        try:
            content = Content(content.read().decode(used).encode())
        except UnicodeError as error:
            raise ValueError(
                f"The file is not text in {used} ({error}). Name its encoding, as in "
                "read(path, encoding='cp1250')."
            ) from None
    if content.has(b"\0"):
        line = content.read().partition(b"\0")[0].count(b"\n") + 1
        raise ValueError(
            f"Line {line} has a NUL byte, so the file is damaged or no text. Save the table again, "
            "as CSV or xlsx."
        )
    if not content.has_plain_endings:
        text = content.read().removesuffix(b"\x1a")
        content = Content(text.replace(b"\r\n", b"\n").replace(b"\r", b"\n"))
    return content, used
