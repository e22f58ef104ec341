"""The small made-up files in `cases`, each after a real one that was misread."""

import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose

import dirstat
from dirstat import DirstatWarning
from tests.advice import calls_in
from tests.io.helpers import CASES, mean_bearing_and_elevation, offered

# The medians that several files have in common, as their frame's usual pair of angles.
SITES = (13.04, 43.11)
PLANES = (301.02, 33.56)
SPECIMENS = (20.88, 42.97)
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
        {"vector": [f"Grain {axis}1 (dmls)" for axis in "XYZ"], "axial": True},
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
ENDS = {
    key: [f"Length3d{end}{axis}" for axis in "XYZ"]
    for key, end in (("start", "Input"), ("end", "Output"))
}


@pytest.mark.parametrize("name", RIGHT | NAMED)
def test_the_file_or_its_first_advice_gives_the_right_result(name):
    how, words, count, median = (RIGHT | NAMED)[name]
    if how is not None and name in RIGHT:
        assert offered(dirstat.read, CASES / name)[0] == how
    with pytest.warns(DirstatWarning, match=words) if words else warnings.catch_warnings():
        data = dirstat.read(CASES / name, **how or {})
    assert data.notnull().all("component").sum() == len(data) == count
    if median:
        assert_allclose(data.sph.median().sph.to_angles().to_dataarray(), median, atol=0.005)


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
def test_an_instruments_file_gives_the_right_mean(name, how, expected):
    data = dirstat.read(CASES / name, **how)
    assert len(data) == 12
    assert_allclose(mean_bearing_and_elevation(data), expected, atol=0.006)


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
def test_an_instruments_file_is_refused_with_its_cause(name, words):
    with pytest.raises(ValueError, match=words) as refusal:
        dirstat.read(CASES / name)
    assert "'Slice', 'DX'" not in str(refusal.value)


def test_the_advice_gives_the_right_axes():
    flat = dirstat.read(CASES / "one_orientation.csv", vector=["DX", "DY"], axial=True)
    assert flat.sph.mean().sph.to_angles().azimuth == pytest.approx(89.83, abs=0.006)
    rows = dirstat.from_vectors(np.loadtxt(CASES / "vectors_in_rows.bvec"), component=0, axial=True)
    assert_allclose(mean_bearing_and_elevation(rows), [91.36, 24.11], atol=0.006)
    with pytest.warns(dirstat.DirstatWarning, match=r"from_vectors\(data \* \[1, 1, -1\]"):
        data = dirstat.read(
            CASES / "morpholibj_ellipsoid.csv", azimuth="Elli.Azim", elevation="Elli.Elev"
        )
    mirrored = dirstat.from_vectors(data * [1, 1, -1], axial=True)
    assert_allclose(mean_bearing_and_elevation(mirrored), [31.51, 44.35], atol=0.006)


@pytest.mark.parametrize(
    ("name", "how", "count", "mean"),
    [
        ("ra_hours_unit.csv", {}, 12, (211.80, -71.36)),
        ("ra_hours.csv", {"hours": True}, 12, (211.80, -71.36)),
        ("ra_sexagesimal.csv", {}, 4, (156.97, 15.97)),
        ("end_points.csv", ENDS, 4, (21.23, 87.11)),
        (
            "latitude_radians.csv",
            {"azimuth": "theta", "elevation": "phi", "degrees": False},
            14,
            (78.86, 64.07),
        ),
        ("dip_side_letters.csv", {}, 4, (213.16, 20.79)),
        ("trailing_cells.csv", {}, 3, (109.60, 13.03)),
    ],
)
def test_the_right_mean(name, how, count, mean):
    data = dirstat.read(CASES / name, **how)
    assert data.notnull().all("component").sum() == len(data) == count
    if data.axial:
        axis = np.linalg.svd(data.values)[2][0]
        x, y, z = axis * np.sign(axis[2])
    else:
        x, y, z = data.values.sum(axis=0)
    angles = np.degrees([np.arctan2(y, x) % (2 * np.pi), np.arctan2(z, np.hypot(x, y))])
    assert_allclose(angles, mean, atol=0.005)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("end_points.csv", r"'BaryCenterX' \(480 to 520\).*start= and end="),
        ("latitude_radians.csv", r"no colatitude.*'phi' \(-0.829 to 1.091\)"),
        ("plane_line_prefix.csv", "'S1_azi' with 'S1_inc'.*lines or planes"),
        ("bearing_and_set.csv", r"'bearing' \(15 to 322\), 'set' \(1 to 3\).*trend= and plunge="),
        ("title_in_header.csv", "rows have 4 cells and the header 5"),
        ("magic_aniso.txt", "holds anisotropy"),
        ("r_data.rda", r"data file of R.*write\.csv"),
        ("binary.vtk", "VTK file.*CSV"),
        ("nested.json", "JSON.*Make a table of it"),
        ("planes_and_lines.txt", r"'Trd/Strk' \(25 to 110\)"),
        ("dip_offered_as_strike.csv", r"'DIP_CORE' \(52 to 60\)"),
        ("no_header_dec_inc_intensity.txt", r"no header.*are 0 \("),
    ],
)
def test_it_asks_and_offers_nothing(name, words):
    with pytest.raises(ValueError, match=words) as caught:
        dirstat.read(CASES / name)
    assert calls_in(str(caught.value)) == []
