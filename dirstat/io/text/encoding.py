"""A file's bytes, recoded to UTF-8."""

import codecs

from .scanning import ScannedBytes

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
GUESSED_ENCODING = "cp1252"
_NO_TEXT = (
    "the file is damaged, or in a binary format that dirstat does not read. Export CSV or xlsx."
)


def _detect_encoding(content: ScannedBytes) -> str:
    head = content.read(4000)
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    for offset, encoding in enumerate(("utf-16-be", "utf-16-le")):
        if head[offset::2].count(0) > len(head) / 4 > 4 * head[1 - offset :: 2].count(0):
            return encoding
    if content.summary.is_utf8:
        return "utf-8"
    if b"\0" in head:
        raise ValueError(f"There are NUL bytes, so {_NO_TEXT}")
    raw = content.read()
    decoded = raw.decode(errors="replace")
    # Each sound character of several bytes makes the text shorter than its bytes.
    if len(raw) - len(decoded) > 2 * decoded.count("\ufffd"):
        line = decoded.count("\n", 0, decoded.index("\ufffd")) + 1
        raise ValueError(
            f"The file looks like UTF-8, but line {line} has a byte that is not. Correct it, "
            "or name the encoding with encoding=."
        )
    return GUESSED_ENCODING


def to_utf8(content: ScannedBytes, encoding: str | None) -> tuple[ScannedBytes, str]:
    """Return UTF-8 whose lines end in LF or CR LF, and the encoding that it was in."""
    used = encoding or _detect_encoding(content)
    if used != "utf-8" or not content.summary.is_utf8:
        try:
            content = ScannedBytes(content.read().decode(used).encode())
        except UnicodeError as error:
            raise ValueError(
                f"The file is not text in {used} ({error}). If it is text, name its encoding with "
                "encoding=."
            ) from None
    if content.has(b"\0"):
        line = content.read().partition(b"\0")[0].count(b"\n") + 1
        raise ValueError(f"Line {line} has a NUL byte, so {_NO_TEXT}")
    if not content.summary.has_plain_endings:
        text = content.read().rstrip(b"\x1a\r\n")
        content = ScannedBytes(text.replace(b"\r\n", b"\n").replace(b"\r", b"\n"))
    return content, used
