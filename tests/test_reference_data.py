"""Real files, which are not in the repository, against independently computed values."""

import json

import numpy as np
import pytest
import tifffile
from numpy.testing import assert_allclose

import dirstat
from dirstat.scan.structure_tensor import directions, structure_tensor

pytestmark = pytest.mark.filterwarnings("ignore::dirstat.DirstatWarning")
GRAIN_AXIS = [f"PEllipsoid {axis}1" for axis in "XYZ"]
# What each file needs beyond its path, and the label that picks the sample.
SAMPLES = {
    "open_ia": ({}, {}),
    "avizo": ({}, {}),
    "blob3d": ({"vector": GRAIN_AXIS, "axial": True}, {}),
    "fle_b9": ({"sheet": "B9"}, {}),
    "fle_b6": ({"sheet": "B6"}, {}),
    "osler_reversed": ({"tilt_correction": 100}, {"dir_polarity": "r"}),
    "mcmurdo_normal": ({}, {"dir_polarity": "n"}),
    "mcmurdo_reversed": ({}, {"dir_polarity": "r"}),
    "apsg_l3": ({"trend": "azi", "plunge": "inc"}, {"structure": "L3"}),
    "structr_planes": ({}, {}),
    "structr_lines": ({}, {}),
    "angelier": ({}, {}),
    "deep_hollow": ({}, {}),
    "big_elk": ({"strike": 0, "dip": 1}, {}),
}


@pytest.fixture(scope="module")
def expected(reference_data):
    values = json.loads((reference_data / "expected.json").read_text())
    assert set(values) == set(SAMPLES)
    return values


def assert_matches(data, label, values):
    view = data.sph.groupby(list(label)) if label else data.sph
    assert (data.frame, data.axial) == (values["frame"], values["axial"])
    found = view.summary(degrees=False).merge(
        view.quantile([0.25, 0.5, 0.75])[["circular", "minor", "major"]], compat="equals"
    )
    found = found.assign(median=view.median()).sel(label)
    assert found["count"] == values["n"]
    for name in ("median", "mean_angle", "axis_ratio", "circular", "minor", "major"):
        assert_allclose(found[name], values[name], rtol=0, atol=1e-5)


@pytest.mark.parametrize("name", SAMPLES)
def test_expected_values(reference_data, expected, name, tmp_path):
    how, label = SAMPLES[name]
    data = dirstat.read(reference_data / expected[name]["file"], **how)
    assert_matches(data, label, expected[name])
    data.to_netcdf(tmp_path / "stored.nc")
    assert_matches(dirstat.read(tmp_path / "stored.nc"), label, expected[name])


@pytest.mark.parametrize("name", [name for name, (how, _) in SAMPLES.items() if how])
def test_ambiguous_files_say_what_to_add(reference_data, expected, name):
    with pytest.raises(ValueError, match=f"{next(iter(SAMPLES[name][0]))}="):
        dirstat.read(reference_data / expected[name]["file"])


def test_a_contribution(reference_data, expected):
    path = reference_data / "osler_contribution.txt"
    with pytest.raises(ValueError, match="table='sites'"):
        dirstat.read(path)
    data = dirstat.read(path, table="sites", tilt_correction=100)
    assert_matches(data, {"dir_polarity": "r"}, expected["osler_reversed"])


def test_big_elk_against_the_peers(reference_data):
    poles = dirstat.read(reference_data / "big_elk_bedding.txt", strike=0, dip=1).sph
    fabric, robust = poles.fabric(), poles.girdle(scatter="robust")
    assert_allclose(fabric.eigenvalues, [0.590118, 0.352535, 0.057347], atol=1e-6)
    indices = fabric[["woodcock_k", "vollmer_p", "vollmer_g", "vollmer_r"]].to_dataarray()
    assert_allclose(indices, [0.28368, 0.23758, 0.59038, 0.17204], atol=1e-5)
    assert_allclose(dirstat.to_table(poles.girdle().pole), [[125.2505, 26.1384]], atol=1e-4)
    assert_allclose(dirstat.to_table(robust.pole), [[122.423, 26.162]], atol=1e-3)
    assert_allclose(robust.mean_angle, 11.2957, atol=1e-4)
    assert poles.find_sets().max() == 2


def test_the_laminates_four_sets(reference_data):
    voxels = dirstat.read(reference_data / "laminate_directions.csv", axial=True)
    with pytest.warns(dirstat.DirstatWarning, match="several sets"):
        voxels.sph.median()
    known = [[0.04, 0.01, 1], [0.75, -0.05, 0.66], [0.99, -0.12, 0.02], [-0.68, 0.07, 0.73]]
    assert voxels.sph.groupby(voxels.sph.find_sets()).median().sph.angle_to(known).max() < 5


def test_angeliers_faults_are_not_one_cluster(reference_data):
    with pytest.warns(dirstat.DirstatWarning, match="one centre describes them badly"):
        (faults := dirstat.read(reference_data / "angelier_faults.txt")).sph.median()
    assert faults.sph.find_sets().max() == 2


def test_the_books_awkward_sheets(reference_data):
    book = reference_data / "fisher_lewis_embleton.xlsx"
    with pytest.raises(ValueError, match=r"row 3, column 'latitude': '115' is outside"):
        dirstat.read(book, sheet="B15")
    for letter in "ABCD":
        data = dirstat.read(
            book, sheet="B20", colatitude=f"colat {letter}", azimuth=f"long {letter}"
        )
        assert data.count() > 0


def test_fibres_keep_their_positions(reference_data):
    ends = dirstat.read(reference_data / "open_ia_fibres.csv")[0]
    assert_allclose([ends.mid_x, ends.mid_y], [(144.812 + 82.3435) / 2, (46 + 48.5522) / 2])
    traced = dirstat.read(reference_data / "avizo_xfiber.xml")[0]
    assert_allclose(traced.mid_x, (4.449327469 + 2.701527119) / 2)


def test_a_plys_voxels_are_not_independent(reference_data):
    voxels = dirstat.read(reference_data / "laminate_directions.csv", axial=True)
    ply = voxels[voxels.sph.find_sets().values == 1]
    assert "Neighbouring directions" in ply.sph.symmetry_test(n_resamples=19).attrs["warnings"]


def test_the_scan_gives_the_reference_directions_and_the_bundled_field(reference_data):
    """The references are the plain structure tensor, so they hold before clipping, and inside."""
    grey = tifffile.imread(reference_data / "laminate_scan.tif")
    field, bundled = dirstat.from_volume(grey, 1.5, 5), dirstat.datasets.laminate()
    entries = structure_tensor(grey.astype("f4"), np.ones(grey.shape, bool), 1.5, 5, np.ones(3))
    plain = field.copy(data=directions(entries)[:, :3].reshape(field.shape))
    voxels = dirstat.read(reference_data / "laminate_directions.csv", axial=True)
    voxels = voxels[np.all([abs(voxels[axis] - 75) < 50 for axis in "zyx"], axis=0)]
    # That file has three decimals.
    assert voxels.sph.angle_to(plain.sel({axis: voxels[axis] for axis in "zyx"})).max() < 0.1
    assert bundled.sel(dict.fromkeys("zyx", slice(25, 125))).sph.angle_to(plain).max() < 0.02
    corrected = field.sel({axis: bundled[axis] for axis in "zyx"}).sph.orientation_tensor()
    assert_allclose(corrected, bundled.sph.orientation_tensor(), atol=0.03)
