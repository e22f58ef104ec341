"""The other columns, as labels and as numbers. No group is lost, or made up."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import dirstat
from dirstat import DirstatWarning
from tests.io.helpers import CASES


def test_a_loggers_labels_stay_numbers():
    data = dirstat.read(CASES / "logger_two_unit_rows.dat")
    assert (data.RECORD.dtype.kind, data.Ts.dtype.kind, data.Ts.units) == ("i", "f", "C")


def test_an_error_cell_among_lengths_is_named():
    with pytest.warns(DirstatWarning, match="line 3.*'length': '#DIV/0!'.*errors='coerce'"):
        dirstat.read(CASES / "error_cell_in_length.csv")
    with pytest.warns(DirstatWarning, match="1 such cell became missing"):
        data = dirstat.read(CASES / "error_cell_in_length.csv", errors="coerce")
    assert_allclose(data.length, [12.5, np.nan, 9.5, 3.5])
    assert data.notnull().all()


def test_labels_stay_text_wherever_the_telling_one_is(read):
    data = read("code,batch,count,dec,inc\n" + "7,1,5,30,40\n" * 400 + "007,2,6,30,40\n")
    assert data.code.values[-2:].tolist() == ["7", "007"]
    assert data.batch.values[-2:].tolist() == ["1", "2"]
    assert data["count"].values[-2:].tolist() == [5, 6]
    assert read("site,dec,inc\nA,10,20\n#2,30,40\nB,1,2\n").site.values.tolist() == ["A", "#2", "B"]


def test_both_encodings_of_an_accent_are_one_label(read):
    data = read("site,dec,inc\nM\u00fchle,10,20\nMu\u0308hle,30,40\n")
    assert data.site.values.tolist() == ["M\u00fchle"] * 2


@pytest.mark.parametrize(
    ("name", "typed", "expected"),
    [
        ("Schicht", ["1.1", "1.10", "2"], ["1.1", "1.10", "2"]),
        ("flow no", ["1.9", "1.10"], ["1.9", "1.10"]),
        ("id", ["9007199254740993", "NA", "9007199254740992"], None),
        ("length", ["1.1", "1.10"], [1.1, 1.1]),
        ("gap (mm)", ["1.1", "1.10"], [1.1, 1.1]),
        ("gap", ["1.1", "1.10", "2.05"], [1.1, 1.1, 2.05]),
        ("site", ["A\xa01", "A 1", "A\u200b 1"], ["A 1"] * 3),
    ],
)
def test_labels_are_told_from_numbers(read, name, typed, expected):
    data = read(f"{name},dec,inc\n" + "".join(f"{cell},10,20\n" for cell in typed))
    values = data[list(data.coords)[-1]].values.tolist()
    assert values == expected if expected else values[::2] == typed[::2]


def test_labels_that_differ_only_in_case_are_announced(tmp_path):
    for name, rock in (("a", "Shale"), ("b", "shale")):
        (tmp_path / f"{name}.csv").write_text(f"rock,dec,inc\n{rock},10,20\n")
    with pytest.warns(DirstatWarning, match="'Shale' and 'shale' in 'rock'"):
        dirstat.read(tmp_path / "*.csv")
