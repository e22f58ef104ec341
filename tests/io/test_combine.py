"""Several files as one array."""

import gzip

import numpy as np
import pytest
from numpy.testing import assert_allclose

import dirstat


def test_several_files(tmp_path):
    (tmp_path / "007.csv").write_text("x,y,z,w\n0,0,1,2\n")
    (tmp_path / "b.csv.gz").write_bytes(gzip.compress(b"z;y;x\n0;1;0\n"))
    (tmp_path / "c.csv").write_text("Specimen,x,y,z\nown,1,0,0\n")
    data = dirstat.read(str(tmp_path / "*.csv*"), axial=True)
    assert data.specimen.values.tolist() == ["007", "b", "own"]
    assert_allclose(data, np.eye(3)[::-1])
    assert_allclose(data.w, [2, np.nan, np.nan])
    (tmp_path / "d.csv").write_text("dec,inc\n10,20\n")
    with pytest.raises(ValueError, match=r"d\.csv holds"):
        dirstat.read([tmp_path / "c.csv", tmp_path / "d.csv"])
    with pytest.raises(FileNotFoundError, match="No file matches"):
        dirstat.read(tmp_path / "*.tsv")


def test_a_column_is_one_coordinate_however_each_file_spells_it(tmp_path):
    for name, header in (("a", "Fibre length"), ("b", "fibre_Length")):
        (tmp_path / f"{name}.csv").write_text(f"vx,vy,vz,{header}\n0,0,1,{ord(name)}\n")
    data = dirstat.read(tmp_path / "*.csv")
    assert set(data.coords) == {"component", "axial", "frame", "specimen", "Fibre_length"}
    assert data.Fibre_length.values.tolist() == [97, 98]


@pytest.mark.parametrize("names", [("P", "P'"), ("n", "N"), ("T+1", "T-1"), ("d1.5", "d15")])
def test_unlike_columns_of_two_files_stay_apart(tmp_path, names):
    for file, name in zip("ab", names, strict=True):
        (tmp_path / f"{file}.csv").write_text(f"vx,vy,vz,{name}\n0,0,1,5\n")
    data = dirstat.read(tmp_path / "*.csv")
    assert_allclose([data[name] for name in names], [[5, np.nan], [np.nan, 5]])


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        ("Length", "length", {"Length": [7, 8], "chord_length": [3, 3]}),
        ("length", "Length", {"length": [7, 8], "chord_length": [3, 3]}),
        ("Length", "LENGTH", {"Length": [7, 8], "length": [3, 3]}),
        ("width", "Length", {"width": [7, np.nan], "Length": [np.nan, 8], "length": [3, 3]}),
    ],
)
def test_measured_and_computed_lengths_never_mix(tmp_path, first, second, expected):
    for value, name in ((7, first), (8, second)):
        (tmp_path / f"{value}.csv").write_text(f"x1,y1,z1,x2,y2,z2,{name}\n0,0,0,1,2,2,{value}\n")
    data = dirstat.read(tmp_path / "*.csv")
    assert set(data.coords) == {
        "component",
        "axial",
        "frame",
        "specimen",
        *expected,
        "mid_x",
        "mid_y",
        "mid_z",
    }
    assert_allclose([data[name] for name in expected], list(expected.values()))
