"""What `read` and `from_dataframe` accept, and how they name a file that they cannot read."""

import json

import pandas as pd
import pytest
import xarray as xr

import dirstat
from tests.io.helpers import CASES


def test_nested_cells_are_refused_plainly():
    table = pd.DataFrame(json.loads((CASES / "nested.json").read_text()))
    with pytest.raises(ValueError, match="'specimens' holds lists or other nested"):
        dirstat.from_dataframe(table)


def test_from_dataframe_keeps_its_labels():
    table = pd.DataFrame(
        {"u": [0, 3], "v": [2, 4], "Rock type": ["a", None]}, pd.Index([7, 9], name="id")
    )
    before = table.copy()
    data = dirstat.from_dataframe(table, vector=["u", "v"], axial=True)
    xr.testing.assert_allclose(
        data.drop_vars(["id", "Rock type"]), dirstat.from_vectors([[0, 1], [0.6, 0.8]], axial=True)
    )
    assert data.id.values.tolist() == [7, 9]
    assert data["Rock type"].isnull().values.tolist() == [False, True]
    pd.testing.assert_frame_equal(table, before)
    with pytest.raises(KeyError, match="inc='v'"):
        dirstat.from_dataframe(table, dec="u", inc="vv")
    with pytest.raises(TypeError, match="vector="):
        dirstat.from_dataframe(table, vectors=["u", "v"])


@pytest.mark.parametrize(
    "content",
    [
        b"",
        b"dec,inc,w\n",
        "s,dec,inc\nÅéü,1,20\n".encode() + b"\xff,1,20",
        b"\x00\x01\x02\xff",
        b"PK\x03\x04junk",
        b"\x1f\x8bjunk",
        b"<?xml",
        b'a,b\n"1,2\n',
    ],
)
def test_broken_files_get_an_error_that_names_them(read, content):
    with pytest.raises(ValueError, match=r"^table\.dat: "):
        read(content)


@pytest.mark.parametrize("keyword", ["degrees", "hours", "drop_repeats", "axial"])
def test_the_text_false_is_not_taken_as_true(read, keyword):
    with pytest.raises(TypeError, match=f"{keyword} must be True or False, not 'False'"):
        read("ra,dec\n10,20\n", **{keyword: "False"})
