"""A file's bytes, unpacked and recoded to UTF-8, within stated limits."""

import codecs
import gzip
import io
import zlib
from pathlib import Path

MAX_BYTES = 4 * 2**30
MAX_COLUMNS = 2000
_PIECE = 2**26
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


def load(path: Path) -> tuple[bytes, bool]:
    """Return a file's contents, and whether they had to be unpacked from gzip."""
    check_size(path.stat().st_size, "The file")
    content = path.read_bytes()
    if not content.startswith(b"\x1f\x8b"):
        return content, False
    try:
        # Measured first, so that a small file that unpacks without end takes no memory.
        if len(content) * 1100 > MAX_BYTES:
            with gzip.open(io.BytesIO(content)) as stream:
                while stream.read(_PIECE):
                    check_size(stream.tell(), "The unpacked file")
        return gzip.decompress(content), True
    except (OSError, EOFError, zlib.error) as error:
        raise ValueError(f"The gzip file is damaged ({error}). Copy or pack it again.") from None


def _detect_encoding(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:4000]
    for offset, encoding in enumerate(("utf-16-be", "utf-16-le")):
        if head[offset::2].count(0) > len(head) / 4 > 4 * head[1 - offset :: 2].count(0):
            return encoding
    if content.isascii():
        return "ascii"
    try:
        content.decode("utf-8")
    except UnicodeDecodeError as error:
        decoded = content.decode("utf-8", errors="replace")
        # Each sound character of several bytes makes the text shorter than its bytes.
        if len(content) - len(decoded) > 2 * decoded.count("\ufffd"):
            line = content.count(b"\n", 0, error.start) + 1
            raise ValueError(
                f"The file looks like UTF-8, but line {line} has a byte that is not. Correct it, "
                "or name the encoding, as in read(path, encoding='cp1252')."
            ) from None
        return GUESSED_ENCODING
    return "utf-8"


def to_utf8(content: bytes, encoding: str | None) -> tuple[bytes, str]:
    """Return text in UTF-8 with plain line endings, and the encoding that it was in."""
    used = encoding or _detect_encoding(content)
    if encoding is not None or used not in ("ascii", "utf-8"):
        try:
            content = content.decode(used).encode()
        except UnicodeError as error:
            raise ValueError(
                f"The file is not text in {used} ({error}). Name its encoding, as in "
                "read(path, encoding='cp1250')."
            ) from None
    content = content.removeprefix(codecs.BOM_UTF8).removesuffix(b"\x1a")
    if (at := content.find(b"\0")) >= 0:
        line = content.count(b"\n", 0, at) + 1
        raise ValueError(
            f"Line {line} has a NUL byte, so the file is damaged or no text. Save the table again, "
            "as CSV or xlsx."
        )
    if b"\r" in content:
        content = content.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return content, used
