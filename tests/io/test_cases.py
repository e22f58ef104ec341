"""Small made-up files, each after a real one that was misread, with their right results."""

import warnings
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import dirstat
from dirstat import DirstatWarning
from tests.advice import calls_in

CASES = Path(__file__).with_name("cases")
SITES, PLANES, SPECIMENS = (13.04, 43.11), (301.02, 33.56), (20.88, 42.97)
# The first advice, or None if the file is read as it is; a warning; the count; the median.
RIGHT = {
    "magic25_two_tilts.txt": ({"tilt_correction": 100}, None, 3, (15.33, 53.77)),
    "magic_plane_fits.txt": (None, "Left out 2 rows with the pole", 3, SPECIMENS),
    "magic_flagged_bad.txt": (None, "Left out 1 row flagged", 3, SPECIMENS),
    "magic_ditto_marks.txt": (None, None, 4, None),
    "anisotropy_axes.txt": ({"dec": "K1dec", "inc": "K1inc", "axial": True}, None, 6, (40, 12)),
    "sense_before_side.csv": ({"dip_side": "dip_card"}, None, 4, (3.44, 28.85)),
    "advice_drops_option.csv": ({"dip_side": "dip_card"}, None, 3, None),
    "positions_first.tsv": (
        {"vector": [f"Grain {each}1 (dmls)" for each in "XYZ"], "axial": True},
        None,
        3,
        None,
    ),
    "avizo_empty_labels.csv": (
        {"azimuth": "LengthOrientTheta", "colatitude": "LengthOrientPhi", "axial": True},
        "Left out 3 rows of empty",
        3,
        (336.65, 61.38),
    ),
    "avizo_phi_is_polar.csv": (
        {"azimuth": "OrientationTheta", "colatitude": "OrientationPhi", "axial": True},
        None,
        3,
        None,
    ),
    "azimuth_elevation.csv": (None, None, 3, (30, 80)),
    "r_write_table.txt": (None, None, 3, SITES),
    "numbers_in_header.csv": (None, None, 3, SITES),
    "ends_in_ctrl_z.pmd": ({"dec": "Dg", "inc": "Ig"}, None, 3, SITES),
    "labels_like_numbers.csv": (None, None, 3, None),
    "centre_lines.csv": ({"polyline": "fibre_id"}, None, 3, None),
    "vectors.npy": (None, None, 3, None),
    "planes.geojson": (None, None, 3, PLANES),
}
# Their names support no offer, so the user has to give these.
NAMED = {
    "planes_and_lines.txt": ({"strike": 2, "dip": 3, "select": {"Type": "P"}}, None, 3, PLANES),
    "dip_offered_as_strike.csv": ({"dip_direction": 1, "dip": 2}, None, 3, PLANES),
    "no_header_dec_inc_intensity.txt": ({"dec": 0, "inc": 1}, None, 3, SITES),
}


def advice(name, **how):
    with pytest.raises(ValueError) as refusal:
        dirstat.read(CASES / name, **how)
    return calls_in(str(refusal.value))


@pytest.mark.parametrize("name", RIGHT | NAMED)
def test_the_file_or_its_first_advice_gives_the_right_result(name):
    how, words, count, median = (RIGHT | NAMED)[name]
    if how is not None and name in RIGHT:
        assert advice(name)[0] == how
    with pytest.warns(DirstatWarning, match=words) if words else warnings.catch_warnings():
        data = dirstat.read(CASES / name, **how or {})
    assert data.notnull().all("component").sum() == len(data) == count
    if median:
        assert_allclose(data.sph.median().sph.to_angles().to_dataarray(), median, atol=0.005)


def test_a_holes_direction_is_neither_read_nor_offered(read):
    assert advice("drill_core.csv") == []
    logged = read("alpha,beta,hole_azimuth,hole_dip,dip_dir,dip\n35,110,80,55,200,40\n")
    assert_allclose(logged, dirstat.from_angles(dip_direction=[200], dip=[40]))


def test_advice_keeps_the_users_options():
    assert advice("advice_drops_option.csv", dip_side="sense") == [
        {"dip_side": "sense", "errors": "coerce"}
    ]


def test_named_columns_still_know_what_they_hold():
    assert dirstat.read(CASES / "anisotropy_axes.txt", dec=1, inc=2).axial
    with pytest.warns(DirstatWarning, match="look like positions.*X1"):
        dirstat.read(CASES / "positions_first.tsv", vector=[0, 1, 2])
    with pytest.warns(DirstatWarning, match="'Type' mixes planes.*'Type': 'P'"):
        dirstat.read(CASES / "planes_and_lines.txt", strike=2, dip=3)
    line = dirstat.read(CASES / "planes_and_lines.txt", trend=2, plunge=3, select={"Type": "L"})
    assert_allclose(line, dirstat.from_angles(trend=[110], plunge=[50]))


def test_labels_and_positions():
    assert dirstat.read(CASES / "labels_like_numbers.csv").bed.values.tolist() == [
        "1.1",
        "1.10",
        "1.2",
    ]
    planes = dirstat.read(CASES / "planes.geojson")
    assert_allclose([planes.lon, planes.lat], [[1] * 3, [2] * 3])
    segments = dirstat.read(CASES / "centre_lines.csv", polyline="fibre_id")
    assert segments.axial
    assert_allclose(segments * segments.length, [[0, 0, 2], [0, 1, 2], [1, 0, 3]])
    assert_allclose(
        [segments.mid_x, segments.mid_y, segments.mid_z], [[0, 0, 5.5], [0, 0.5, 5], [1, 3, 1.5]]
    )
    assert segments.fibre_id.values.tolist() == [1, 1, 2]
    vectors = np.load(CASES / "vectors.npy")
    assert_allclose(np.cross(dirstat.read(CASES / "vectors.npy"), vectors), 0, atol=1e-15)
