"""Empty and constant columns, fill values, and the headers that instruments write."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import dirstat

CASES = Path(__file__).parent / "cases"
OBSERVATORY = {"vector": ["NWHX", "NWHY", "NWHZ"], "frame": "ned"}


def centre(data):
    angles = data.sph.mean().sph.to_angles(*(("dec", "inc") if data.frame == "ned" else ()))
    first, second = (angles[name].item() for name in angles)
    return [first, 90 - second if "colatitude" in angles else second]


@pytest.mark.parametrize(
    ("name", "how", "expected"),
    [
        (
            "well_survey.csv",
            {"azimuth": "Azi", "colatitude": "Inc", "frame": "ned", "axial": True},
            [215.37, 73.54],
        ),
        ("empty_dec_inc.csv", {"lon": "plon", "lat": "plat"}, [196.71 - 360, 33.08]),
        ("empty_pole_columns.csv", {}, [245.78, 26.99]),
        ("logger_two_unit_rows.dat", {}, [55.37, -3.96]),
        ("spaced_header.txt", {"azimuth": 1, "colatitude": 0}, [298.30, 59.26]),
    ],
)
def test_what_is_read(name, how, expected):
    data = dirstat.read(CASES / name, **how)
    assert len(data) == 12
    assert_allclose(centre(data), expected, atol=0.006)


def test_a_loggers_labels_stay_numbers():
    data = dirstat.read(CASES / "logger_two_unit_rows.dat")
    assert (data.RECORD.dtype.kind, data.Ts.dtype.kind, data.Ts.units) == ("i", "f", "C")


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("well_survey.csv", "well's inclination, takes colatitude= with azimuth= and frame='ned'"),
        ("one_orientation.csv", r"azimuth= alone.*vector=\['DX', 'DY'\], axial=True"),
        ("empty_dec_inc.csv", "'dec', 'inc' hold no direction. The numeric columns are 'plat'"),
        ("spaced_header.txt", "its names hold spaces"),
        ("vectors_in_rows.bvec", "rows may be the components"),
        ("volume_header.mhd", "MetaImage volume.*from_volume"),
        ("packed.rda", "a data file of R"),
    ],
)
def test_what_is_asked(name, words):
    with pytest.raises(ValueError, match=words) as refusal:
        dirstat.read(CASES / name)
    assert "'Slice', 'DX'" not in str(refusal.value)


def test_the_advice_gives_the_right_axes():
    flat = dirstat.read(CASES / "one_orientation.csv", vector=["DX", "DY"], axial=True)
    assert flat.sph.mean().sph.to_angles().azimuth == pytest.approx(89.83, abs=0.006)
    rows = dirstat.from_vectors(np.loadtxt(CASES / "vectors_in_rows.bvec"), component=0, axial=True)
    assert_allclose(centre(rows), [91.36, 24.11], atol=0.006)
    with pytest.warns(dirstat.DirstatWarning, match=r"from_vectors\(data \* \[1, 1, -1\]"):
        data = dirstat.read(
            CASES / "morpholibj_ellipsoid.csv", azimuth="Elli.Azim", elevation="Elli.Elev"
        )
    mirrored = dirstat.from_vectors(data * [1, 1, -1], axial=True)
    assert_allclose(centre(mirrored), [31.51, 44.35], atol=0.006)


@pytest.mark.parametrize("name", ["observatory_fill.min", "observatory_comment.min"])
def test_an_observatorys_header_is_read_and_its_fill_value_named(name):
    with pytest.warns(dirstat.DirstatWarning, match="holds 99999 in"):
        data = dirstat.read(CASES / name, **OBSERVATORY)
    assert_allclose(centre(data[data.NWHF < 88888]), [357.14, 68.17], atol=0.006)


@pytest.mark.parametrize(("last", "warns"), [(-9999, True), (1e30, True), (999, False)])
def test_a_fill_value_is_told_from_a_large_coordinate(tmp_path, last, warns, recwarn):
    path = tmp_path / "ends.csv"
    path.write_text(f"x1,y1,z1,x2,y2,z2\n0,0,0,950,1,1\n0,0,0,{last},1,1\n")
    dirstat.read(path)
    assert any("code for a missing value" in str(each.message) for each in recwarn) == warns
