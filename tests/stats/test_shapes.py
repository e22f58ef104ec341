"""Girdles, sets and the warning that one centre misleads."""

import warnings

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from scipy.spatial.transform import Rotation

import dirstat
from benchmarks.calibration import laws, shapes


def axes(vectors):
    return dirstat.from_vectors(vectors[0], axial=True)


@pytest.mark.parametrize("method", ["median", "mean", "summary", "depth", "fit_kent", "transform"])
def test_all_that_stands_on_one_centre_warns(rng, method):
    with pytest.warns(dirstat.DirstatWarning, match=r"form a girdle.*kind='girdle'"):
        getattr(axes(laws.mat(rng, 1, 200)).sph, method)()


def test_one_message_names_each_group_by_its_shape(rng):
    stack = [laws.mat(rng, 2, 200), shapes.two_sets(rng, 1, 200, 90), shapes.cluster(rng, 1, 200)]
    data = dirstat.from_vectors(np.concatenate([*stack, rng.normal(size=(1, 200, 3))]), axial=True)
    with pytest.warns(dirstat.DirstatWarning) as caught:
        data.sph.median("sample")
    (text,) = (str(each.message) for each in caught)
    assert "girdle in dim_0=0; dim_0=1, so" in text
    assert "several sets in dim_0=2, so" in text
    assert "no one direction in dim_0=4, so" in text


def test_band_trimming_is_silent_and_invents_no_direction(rng):
    mat = axes(laws.mat(rng, 1, 20_000))
    first, second, _ = mat.sph.trim(0.15, kind="girdle").sph.fabric().eigenvalues
    before = mat.sph.fabric().eigenvalues
    assert abs(first - second - before[0] + before[1]) < 0.01
    assert_allclose(mat.sph.girdle().half_width, 8 * stats.norm.ppf(0.75), rtol=0.03)


def test_a_cluster_is_no_girdle(rng):
    with pytest.warns(dirstat.DirstatWarning, match="no girdle"):
        axes(shapes.cluster(rng, 1, 500)).sph.girdle()


def test_a_girdle_is_ranked_by_the_angle_to_its_circle():
    data = dirstat.from_angles(azimuth=[0, 80, 160, 240], elevation=[1, -2, 3, -4])
    known = {"kind": "girdle", "center": [0, 0, -1]}
    assert_allclose(data.sph.depth(**known), [1 / 2, 3 / 7, 1 / 3, 1 / 5])
    assert_array_equal(data.sph.inside(0.5, **known), [True, True, True, False])
    band = data.sph.contour(0.5, **known).sph.to_angles("azimuth", "elevation").elevation
    assert_allclose(band.transpose("vertex", "side"), np.tile([3, -3], (361, 1)))
    assert_allclose(data.sph.girdle(center=[0, 0, 1]).mean_angle, 2.5)


def test_fabric_of_a_known_tensor():
    weights = xr.DataArray([6, 3, 1], dims="sample")
    found = dirstat.from_vectors(np.eye(3)).sph.weighted(weights).fabric(reference=[0, 1, 0])
    expected = {
        "eigenvalues": [0.6, 0.3, 0.1],
        "woodcock_k": np.log(2) / np.log(3),
        "woodcock_c": np.log(6),
        "vollmer_p": 0.3,
        "vollmer_g": 0.4,
        "vollmer_r": 0.3,
        "elongation": 3,
        "hermans": -0.05,
        "orientation_number": 0.3,
        "eigenvectors": np.eye(3),
    }
    for name, value in expected.items():
        assert_allclose(found[name], value, atol=1e-14)


@pytest.mark.parametrize("axial", [False, True])
@pytest.mark.filterwarnings("ignore:Neighbouring directions")
def test_uniformity_pvalues_are_uniform_only_for_uniform_data(rng, axial):
    noise = rng.normal(size=(1000, 60, 3))
    with warnings.catch_warnings(action="ignore", category=dirstat.DirstatWarning):
        null = dirstat.from_vectors(noise, axial=axial).sph.uniformity_test("sample")
    # About one in 1,000 is said to be far from uniform.
    assert null.attrs.get("warnings", "").count("dim_0=") <= 5
    assert stats.kstest(null.pvalue, "uniform").pvalue > 0.005
    shifted = dirstat.from_vectors(noise + np.array([0, 0, 2]), axial=axial)
    assert (shifted.sph.uniformity_test("sample").pvalue < 0.05).all()


def test_sets_are_numbered_by_size_and_leave_the_background_out(rng):
    vectors = shapes.two_sets(rng, 1, 300, 90, share=0.3, sd=4)[0]
    data = dirstat.from_vectors([*vectors, [0, 1, 0], [np.nan] * 3], axial=True)
    assert_array_equal(data.sph.find_sets(), [*[2] * 90, *[1] * 210, np.nan, np.nan])


SETS = {
    "sets": lambda view: view.find_sets(),
    "fabric": lambda view: view.fabric().drop_vars(["eigenvectors", "count"]),
    "girdle": lambda view: view.girdle().drop_vars(["pole", "count"]),
    "robust": lambda view: view.girdle(scatter="robust").drop_vars(["pole", "count"]),
    "depth": lambda view: view.depth(kind="girdle"),
}


@pytest.mark.parametrize("method", SETS.values(), ids=SETS)
@given(seed=st.integers(0, 999), axial=st.booleans())
def test_rotation_signs_repeats_and_chunks(method, seed, axial):
    rng = np.random.default_rng(seed)
    data = dirstat.from_vectors(shapes.two_sets(rng, 1, 60, 70, 0.6, sd=5)[0], axial=axial)
    expected = method(data.sph)
    signs = xr.DataArray(rng.choice([-1, 1] if axial else [1], 60), dims="sample")
    moved = (data * signs).sph.rotate(Rotation.random(random_state=rng))
    xr.testing.assert_allclose(method(moved.sph), expected)
    if seed % 4 == 0:
        xr.testing.assert_allclose(method(data.chunk(sample=25).sph).compute(), expected)
    counts = xr.DataArray(rng.integers(1, 4, 60), dims="sample")
    rows = {"sample": np.repeat(np.arange(60), counts)}
    weighted = method(data.sph.weighted(counts)).isel(rows, missing_dims="ignore")
    xr.testing.assert_allclose(weighted, method(data.isel(rows).sph))


def test_groups_get_their_own_sets(rng):
    stack = np.concatenate([shapes.two_sets(rng, 1, 80, 90), shapes.cluster(rng, 1, 80)], axis=1)
    data = axes(stack).assign_coords(site=("sample", np.repeat(["a", "b"], 80)))
    assert data.sph.groupby("site").find_sets().groupby("site").max().values.tolist() == [2, 1]


@pytest.mark.parametrize(
    ("centers", "axial", "cause"),
    [
        ([[0, 0, 1], [0, 0, -1]], False, "opposite ones cancel"),
        (np.eye(3), True, "sets that balance"),
        (np.eye(2), True, "sets that balance"),
    ],
)
def test_a_sample_that_passes_as_uniform_and_plainly_is_not(rng, centers, axial, cause):
    vectors = np.tile(centers, (40, 1))
    data = dirstat.from_vectors(vectors + 0.05 * rng.normal(size=vectors.shape), axial=axial)
    with pytest.warns(dirstat.DirstatWarning, match=f"far from uniform, but .*{cause}"):
        assert data.sph.uniformity_test().pvalue > 0.05
