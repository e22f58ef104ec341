"""A text file's encoding, and its bytes recoded to the UTF-8 that the rest of `text` expects."""

import codecs

from .scanning import ScannedBytes

# UTF-32 comes first, since its little-endian mark starts with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Windows-1252, which is assumed for a file that is in no encoding of Unicode.
GUESSED_ENCODING = "cp1252"
# So many bytes are searched for the NULs of UTF-16. Chosen.
_HEAD_BYTES = 4000
_NOT_TEXT = (
    "the file is damaged, or in a binary format that dirstat does not read. Export CSV or xlsx."
)


def to_utf8(content: ScannedBytes, encoding: str | None) -> tuple[ScannedBytes, str]:
    """Return a text as UTF-8 whose lines end in LF or CR LF, and the encoding that it was in.

    The encoding is detected unless it is given. A text that needs no change stays on the disk.
    """
    encoding = encoding or _detect_encoding(content)
    if encoding != "utf-8" or not content.summary.is_utf8:
        try:
            content = ScannedBytes(content.read().decode(encoding).encode())
        except UnicodeError as error:
            raise ValueError(
                f"The file is not text in {encoding} ({error}). If it is text, name its encoding "
                "with encoding=."
            ) from None
    if content.has(b"\0"):
        line = content.read().partition(b"\0")[0].count(b"\n") + 1
        raise ValueError(f"Line {line} has a NUL byte, so {_NOT_TEXT}")
    if not content.summary.has_plain_endings:
        text = content.read().rstrip(b"\x1a\r\n")
        content = ScannedBytes(text.replace(b"\r\n", b"\n").replace(b"\r", b"\n"))
    return content, encoding


def _detect_encoding(content: ScannedBytes) -> str:
    """Return the encoding of Unicode that a text is in, or else `GUESSED_ENCODING`."""
    head = content.read(_HEAD_BYTES)
    for mark, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return encoding
    # In UTF-16, every other byte of ASCII text is a NUL.
    for offset, encoding in enumerate(("utf-16-be", "utf-16-le")):
        nuls_in_high_bytes = head[offset::2].count(0)
        nuls_in_low_bytes = head[1 - offset :: 2].count(0)
        if nuls_in_high_bytes > len(head) / 4 > 4 * nuls_in_low_bytes:
            return encoding
    if content.summary.is_utf8:
        return "utf-8"
    if b"\0" in head:
        raise ValueError(f"There are NUL bytes, so {_NOT_TEXT}")
    _refuse_damaged_utf8(content.read())
    return GUESSED_ENCODING


def _refuse_damaged_utf8(raw: bytes) -> None:
    """Refuse a text that has far more valid multi-byte characters of UTF-8 than invalid bytes."""
    decoded = raw.decode(errors="replace")
    # Each valid character of several bytes makes the text shorter than its bytes.
    if len(raw) - len(decoded) > 2 * decoded.count("\ufffd"):
        line = decoded.count("\n", 0, decoded.index("\ufffd")) + 1
        raise ValueError(
            f"The file looks like UTF-8, but line {line} has a byte that is not. Correct it, "
            "or name the encoding with encoding=."
        )
