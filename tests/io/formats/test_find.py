"""A new format works wherever it is listed."""

import gzip

import pandas as pd
import pytest

from dirstat.io.formats import find
from dirstat.io.formats.format import Format, starts_with
from dirstat.io.table import Table


@pytest.mark.parametrize("place", [0, 99])
@pytest.mark.parametrize(
    ("among", "content", "recognises"),
    [
        # Without a format of its own, this start is refused as Parquet.
        ("BINARY", b"PAR1\x15\0", starts_with(b"PAR1")),
        ("BINARY", gzip.compress(b"\0new"), starts_with(b"\0new")),
        ("TEXT", "new\n1,2".encode("utf-16"), lambda source: source.content.read(3) == b"new"),
    ],
    ids=["foreign", "gzip", "text"],
)
def test_a_new_format_is_found(read, monkeypatch, among, content, recognises, place):
    listed = list(getattr(find, among))
    table = Table(pd.DataFrame({"dec": [10], "inc": [20]}), "new")
    listed.insert(place, Format(recognises, lambda source, request: table))
    monkeypatch.setattr(find, among, listed)
    assert read(content).read_as.startswith("new;")
