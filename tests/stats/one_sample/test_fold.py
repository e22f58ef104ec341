"""`fold_test`. Its coverage and power are in the calibration."""

import math

import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import optimize, stats

import dirstat
from benchmarks.calibration.laws import from_tangents
from tests.stats.one_sample.folds import BEDS, LIMITS, folded, limits, tilted
from tests.stats.studies import (
    kish,
    warnings_of,
    warns,
)


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.floats(-1.8, 2.8))
def test_exact_directions_give_their_fraction_even_beyond_the_usual_range(fraction):
    data = folded(np.random.default_rng(0), fraction=fraction, sd=0, dips=(10, 25))
    assert_allclose(limits(data.sph, n_resamples=99), fraction, atol=1e-3)


def test_weights_that_depend_on_direction_by_brute_force(rng):
    data = xr.concat([folded(rng), folded(rng, fraction=0)], "sample", coords=[*BEDS, "site"])
    data = data[rng.permutation(40)]
    weights = np.exp(3 * tilted(data, data.facing.values, -data.dip.values)[:, 2])

    def looseness(fraction):
        level = tilted(data, data.facing.values, -fraction * data.dip.values)
        return -np.linalg.eigvalsh(level.T * weights @ level)[-1] / weights.sum()

    best = optimize.minimize_scalar(looseness, bounds=(-0.5, 1.5))
    result = data.sph.weighted(xr.DataArray(weights, dims="sample")).fold_test(*BEDS, rng=0)
    assert_allclose([result.fraction, result.eigenvalue], [best.x, -best.fun], atol=5e-4)
    assert abs(limits(data.sph)[0] - best.x) > 0.02


@pytest.mark.parametrize(("size", "level"), [(12, 0.9), (60, 0.95), (3000, 0.8)])
def test_the_width_is_students_for_two_like_limbs(rng, size, level):
    """Vertical directions scattered across the fold's axis make it a regression on the dip."""
    errors = np.repeat(rng.permutation(stats.norm.ppf((np.arange(size // 2) + 0.5) / size * 2)), 2)
    errors *= np.resize([1, -1], size) / errors.std(ddof=1)
    facing = np.resize([90.0, 270.0], size)
    vectors = tilted(from_tangents(np.c_[0 * errors, errors]), facing, np.full(size, 20))
    view = dirstat.from_vectors(vectors, frame="ned").sph
    _, low, high = limits(view, facing, 20, level=level, n_resamples=3999)
    # A replicate's limbs differ in their sizes, which adds to the variance of their difference.
    east = np.arange(1, size)
    variance = stats.binom.pmf(east, size, 0.5) @ (1 / east + 1 / (size - east)) / 40**2
    expected = stats.t.ppf((1 + level) / 2, size - 1) * np.sqrt(variance)
    assert_allclose((high - low) / 2, expected, rtol=0.08)


def test_osler_agrees_with_pmagpy(reference_data):
    """PmagPy's largest eigenvalue peaks at 128.1%, and its plain percentiles are 96 and 165%."""
    sites = dirstat.read(reference_data / "osler_sites.txt", tilt_correction=0)
    best, low, high = limits(sites.sph, "bed_dip_direction", "bed_dip", n_resamples=9999)
    assert best == pytest.approx(1.281, abs=0.001)
    assert 0 < 0.96 - low < 0.06
    assert 0 < high - 1.65 < 0.06


def test_polarity_axes_radians_and_chunks_change_nothing(rng):
    data = folded(rng)
    expected = limits(data.sph)
    mixed = data.copy(data=data.values * rng.choice([-1, 1], (20, 1)))
    for other in (mixed, mixed.assign_coords(axial=True), data.chunk(sample=7), data.T):
        assert_allclose(limits(other.sph), expected)
    radians = [np.radians(data[name].values) for name in BEDS]
    assert_allclose(limits(data.sph, *radians, degrees=False), expected)


def test_each_group_keeps_its_own_bedding(rng, tmp_path):
    parts = [folded(rng, fraction=fraction) for fraction in (1, 0)]
    data = xr.concat(parts, "sample", coords=[*BEDS, "site"])
    data = data.assign_coords(age=("sample", np.repeat(["old", "young"], 20)))[rng.permutation(40)]
    expected = [limits(part.sph)[0] for part in parts]
    result = data.chunk(sample=9).sph.groupby("age").fold_test(*BEDS, rng=0)
    assert_allclose(dirstat.to_table(result).fraction, expected)
    stacked = xr.concat(parts, "age", coords=list(BEDS)).transpose("sample", ...)
    assert_allclose(stacked.sph.fold_test(*BEDS, "sample").fraction, expected)
    result.to_netcdf(tmp_path / "fold.nc")
    xr.testing.assert_equal(xr.load_dataset(tmp_path / "fold.nc"), result)


def test_a_site_counts_once_however_many_specimens_it_has(rng):
    sites = folded(rng)
    specimens = sites[np.repeat(np.arange(20), rng.integers(4, 12, 20))]
    assert_allclose(limits(specimens.sph.nested("site")), limits(sites.sph))
    assert specimens.sph.nested("site").fold_test(*BEDS).n_units == 20
    with pytest.warns(dirstat.DirstatWarning, match="more alike than chance"):
        limits(specimens.sph)


def test_rows_with_no_bedding_direction_or_weight_are_left_out(rng):
    data = folded(rng, 23)
    expected = limits(data[3:].sph)
    row = data.site
    data = data.where(row != 0).assign_coords(dip=data.dip.where(row != 1))
    with pytest.warns(dirstat.DirstatWarning, match="1 direction had no rotation or bedding"):
        result = data.sph.weighted(row != 2).fold_test(*BEDS, rng=0)
    assert_allclose(result[LIMITS].to_dataarray(), expected)
    assert result["count"] == 20


def test_one_bedding_for_all_tells_nothing(rng):
    with pytest.warns(dirstat.DirstatWarning, match="beds that differ in their tilt"):
        assert np.isnan(limits(folded(rng, fraction=0).sph, 90, 30)).all()


def test_few_sites_have_no_interval(rng):
    with pytest.warns(dirstat.DirstatWarning, match="Fewer than 8 sites"):
        assert np.isnan(limits(folded(rng, 7).sph)).tolist() == [False, True, True]


def test_nearly_level_beds_leave_the_interval_open(rng):
    with pytest.warns(dirstat.DirstatWarning, match="given as infinite"):
        assert limits(folded(rng, dips=(0.05, 0.1)).sph)[1:].tolist() == [-np.inf, np.inf]


def test_a_limb_of_four_sites_and_too_few_draws_get_warnings(rng):
    data = folded(rng, 30, fraction=0)
    with pytest.warns(dirstat.DirstatWarning, match="A few sites account for most"):
        limits(data.sph, np.repeat([90, 270], [4, 26]), 35)
    with pytest.warns(dirstat.DirstatWarning, match="Raise n_resamples"):
        limits(data.sph, level=0.999)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda data: data.sph.fold_test("dip", "facing"), "not swapped"),
        (lambda data: data.sph.fold_test(*BEDS, level=95), "level"),
        (lambda data: data.sph.fold_test(*BEDS, level=1), "level=0.95"),
        (lambda data: data.assign_coords(frame="xyz").sph.fold_test(*BEDS), "frame 'ned'"),
        (lambda data: data.sph.fold_test(90, xr.DataArray([1, 2], dims="k")), "varies along 'k'"),
    ],
)
def test_bad_input(rng, call, words):
    with pytest.raises(ValueError, match=words):
        call(folded(rng))


@pytest.mark.parametrize(
    ("limbs", "is_warned"),
    [([4, 26], True), ([5, 25], False), ([2, 8], True), ([2, 6], True), ([3, 5], False)],
)
def test_six_sites_or_half_of_them_must_decide(rng, limbs, is_warned):
    size = sum(limbs)
    facing = np.repeat([90.0, 270], limbs)
    parts = (facing - facing.mean()) ** 2
    assert (kish(parts) < min(6, size / 2)) == is_warned
    view = folded(rng, size, fraction=0).sph
    text = warnings_of(view.fold_test, facing, 35, level=0.8, n_resamples=99, rng=0)
    assert ("A few sites account" in text) == is_warned


def test_a_replicate_must_lie_beyond_each_limit(rng):
    view = folded(rng).sph
    tail = stats.norm.cdf(np.sqrt(20 / 19) * stats.t.ppf(0.025, 19))
    enough = math.ceil(1 / tail) - 1
    view.fold_test(*BEDS, n_resamples=enough, rng=0)
    with warns("Raise n_resamples"):
        view.fold_test(*BEDS, n_resamples=enough - 1, rng=0)
