"""Bytes that are searched in pieces."""

import codecs

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dirstat.io.text import scanning


@given(
    st.lists(st.sampled_from([*(bytes([code]) for code in b'1/# \n\r"\xff'), "é".encode()])),
    st.integers(1, 9),
    st.sampled_from([b"", codecs.BOM_UTF8]),
)
def test_pieces_agree_with_the_whole(parts, size, mark):
    whole = b"".join(parts)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(scanning, "_PIECE_SIZE", size)
        scanned = scanning.ScannedBytes(mark + whole)
        assert scanned.summary.is_ascii == whole.isascii()
        assert scanned.summary.is_utf8 == (b"\xff" not in whole)
        assert scanned.summary.has_plain_endings == (b"\r" not in whole.replace(b"\r\n", b""))
        for start in (0, whole.find(b"\n") + 1):
            for wanted in (b"#", b"//", b'"', b"\n "):
                assert scanned.has(wanted, start) == (wanted in b"\n" + whole[start:])
