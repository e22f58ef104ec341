"""Rakes as they are written in the field. The peer's values are from mplstereonet 0.6.3."""

import numpy as np
import pandas as pd
import pytest

import dirstat

PEER = {
    "020,50E,35N": [44.231782, 26.064651],
    "020,50E,35S": [175.768218, 26.064651],
    "020,50W,35N": [355.768218, 26.064651],
    "N30E,45NW,10NE": [22.892924, 7.053022],
    "300,72S,64W": [267.642523, 58.738081],
    "135,20NE,5SE": [130.300143, 1.708184],
    "310,10NE,90": [40.0, 10.0],
}


def angles(lines):
    return dirstat.to_table(lines)[["trend", "plunge"]].to_numpy()


def test_lettered_rakes_give_the_peers_lines(read):
    text = "Strike,Dip,Rake\n" + "\n".join(PEER)
    lines = read(text, rake="Rake")
    np.testing.assert_allclose(angles(lines), list(PEER.values()), atol=1e-6)
    assert lines.axial and lines.Dip[0] == "50E" and "rake='Rake'" in lines.read_as
    planes = read(text)
    assert planes.Rake[0] == "35N"
    np.testing.assert_allclose(lines.sph.angle_to(planes), 90)


@pytest.mark.parametrize(
    ("columns", "rake"),
    [
        ({"strike": 200, "dip": 65, "r": 140}, "r"),
        ({"strike": 200, "dip": "65W", "r": "140°"}, "r"),
        ({"dip direction": 290, "dip": 65, "r": 140}, "r"),
        ({"dip direction": 290, "dip": 65, "r": "40N"}, "r"),
        ({"strike (LHR)": 20, "dip": 65, "r": "40N"}, "r"),
        ({"strike": 200, "dip": 65, "r (rad)": np.radians(140)}, "r (rad)"),
    ],
)
def test_ways_to_write_one_line(columns, rake):
    line = dirstat.from_dataframe(pd.DataFrame([columns]), rake=rake)
    np.testing.assert_allclose(angles(line), [[0.474535, 35.631042]], atol=1e-6)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("20,50,-35", "seismology"),
        ("20,50,215", "seismology"),
        ("20,50,999", "outside the range"),
        ("20,50E,35N\n20,50E,132", "line 3.*has no letter"),
        ("20,50W,35", "does not follow the right-hand rule"),
        ("20,50E,110N", "over 90°"),
        ("0,50E,35E", "neither end"),
        ("20,50E,35X", "not a number"),
    ],
)
def test_a_rake_that_may_mean_two_lines_is_refused(read, rows, cause):
    with pytest.raises(ValueError, match=cause):
        read(f"Strike,Dip,Rake\n{rows}\n", rake="Rake")


def test_a_bare_rake_beside_a_reversed_strike_and_a_dip_direction_is_refused(read):
    with pytest.raises(ValueError, match="needs a letter"):
        read("Strike,Dip,Dip direction,Rake\n20,50,290,35\n", rake="Rake")


def test_coercing_keeps_no_rows_of_another_convention(read):
    with pytest.raises(ValueError, match="seismology"):
        read("Strike,Dip,Rake\n20,50,-35\n20,50,60\n", rake="Rake", errors="coerce")


def test_coercing_drops_every_bare_number_among_letters(read):
    text = "Strike,Dip,Rake\n20,50E,35N\n20,50E,250\n20,50E,90\n"
    with pytest.warns(dirstat.DirstatWarning, match="2 rows with no direction"):
        lines = read(text, rake="Rake", errors="coerce")
    assert lines[:, 0].isnull().values.tolist() == [False, True, True]


def test_doubtful_ends_are_warned_of(read):
    with pytest.warns(dirstat.DirstatWarning, match="nearly at right angles"):
        read("Strike,Dip,Rake\n10,50E,35E\n", rake="Rake")
    with pytest.warns(dirstat.DirstatWarning, match="compass points in 'From'"):
        read("Dip direction,Dip,Rake,From\n110,50,35,S\n", rake="Rake")


def test_a_rake_is_never_ignored(read, tmp_path):
    with pytest.raises(ValueError, match="needs its plane"):
        read("trend,plunge,rake\n20,50,35\n", rake="rake")
    dirstat.write(dirstat.from_angles(strike=[20], dip=[50]), tmp_path / "planes.nc")
    with pytest.raises(ValueError, match="read whole"):
        dirstat.read(tmp_path / "planes.nc", rake="rake")


def test_angeliers_trends_are_not_taken_for_rakes(reference_data):
    path = reference_data / "angelier_faults.txt"
    with pytest.raises(ValueError, match=r"'132' has no letter.*4 more rows"):
        dirstat.read(path, rake="Rake")
    with pytest.warns(dirstat.DirstatWarning, match="5 rows with no direction"):
        lines = dirstat.read(path, rake="Rake", errors="coerce")
    np.testing.assert_allclose(lines.sph.angle_to(dirstat.read(path)).dropna("sample"), [90] * 33)
