"""The test of medians by scores, against closed forms and plain implementations."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy import optimize, stats

import dirstat
from dirstat.core.designs.median_scores import _gain, _null_fit, suits_scores
from dirstat.core.designs.omnibus import centring
from tests import plain


def test_the_gain_inverts_the_hessian_of_the_smoothed_mean_length(rng):
    tangents = rng.normal(size=(30, 2)) @ [[0.3, 0.1], [0, 0.1]]
    weights = rng.uniform(0.5, 2, 30)
    smoothing = 0.5 * np.average(np.linalg.norm(tangents, axis=1) ** 0.5, weights=weights) ** 2

    def gradient(center):
        offsets = center - tangents
        lengths = np.sqrt((offsets**2).sum(axis=1) + smoothing**2)
        return np.average(offsets / lengths[:, None], axis=0, weights=weights)

    hessian = optimize.approx_fprime(np.zeros(2), gradient)
    assert_allclose(_gain(tangents, weights) @ hessian, np.eye(2), atol=1e-5)


def test_the_null_fit_is_weighted_least_squares(rng):
    coordinates = rng.normal(size=(6, 2))
    variances = rng.lognormal(0, 2, 6)
    rows, columns = np.indices((2, 3)).reshape(2, -1)
    additive = np.c_[np.eye(2)[rows], np.eye(3)[columns]]
    roots = variances[:, None] ** -0.5
    expected = additive @ np.linalg.lstsq(roots * additive, roots * coordinates)[0]
    interaction = np.kron(centring(2), centring(3))
    assert_allclose(_null_fit(coordinates, variances, interaction), expected, atol=1e-9)


def two_groups(first, second, axial):
    data = dirstat.from_vectors(np.r_[first, second], axial=axial)
    group = np.repeat([0, 1], [len(first), len(second)])
    return data.assign_coords(group=("sample", group)).sph.groupby("group")


def test_mirrored_samples_get_hotellings_test_of_their_unit_tangents(rng):
    """A half turn about z makes one sample of the other, so the null centre is z."""
    tangents = rng.normal(0.01, 0.1, (40, 2))
    view = two_groups(plain.from_tangent(tangents), plain.from_tangent(-tangents), axial=False)
    unit_tangents = plain.unit(tangents)
    difference = 2 * unit_tangents.mean(axis=0)
    wald = difference @ np.linalg.solve(2 * np.cov(unit_tangents.T) / 40, difference)
    result = view.compare()
    assert_allclose(
        [result.statistic, result.pvalue], [[wald], [stats.f.sf(wald * 77 / 156, 2, 77)]]
    )
    assert_allclose(view.anova().pvalue, result.pvalue)


def test_a_small_sample_is_tested_at_the_median_of_a_huge_one(rng):
    half = rng.normal(0, 0.1, (10_000, 2))
    tangents = rng.normal(0.03, 0.1, (30, 2))
    view = two_groups(plain.from_tangent(np.r_[half, -half]), plain.from_tangent(tangents), False)
    unit_tangents = plain.unit(tangents)
    mean = unit_tangents.mean(axis=0)
    hotelling = 30 * mean @ np.linalg.solve(np.cov(unit_tangents.T), mean)
    assert_allclose(view.compare().statistic, hotelling, rtol=0.02)


def test_a_small_ply_at_a_right_angle_to_a_large_one_is_told_apart(rng):
    """Its unit tangents at the large ply's centre cancel exactly."""
    large = plain.cloud(rng, 2000, (0.02, 0.02))
    tangents = rng.normal(0, 0.2, (10, 2))
    small = plain.from_tangent(np.r_[tangents, -tangents])[:, [2, 0, 1]]
    assert two_groups(large, small, axial=True).anova().pvalue < 1e-10


@pytest.mark.filterwarnings("ignore::dirstat.DirstatWarning")
def test_skewed_samples_with_one_median_but_two_means_are_not_told_apart(rng):
    tangents = rng.normal(size=(400, 2))
    tangents[:, 0] = np.expm1(tangents[:, 0].clip(max=2))
    tangents -= optimize.minimize(lambda m: np.linalg.norm(tangents - m, axis=1).sum(), [0, 0]).x
    vectors = plain.from_tangent(0.05 * np.array([tangents, -tangents]))
    view = xr.DataArray(vectors, dims=("group", "sample", "component")).sph.groupby("group")
    assert view.anova().pvalue > 0.9
    assert view.compare(of="mean", rng=0).pvalue < 0.001


@pytest.mark.parametrize(
    ("size", "n_copies", "expected"), [(9, 1, False), (10, 2, True), (10, 3, False)]
)
def test_scores_need_ten_directions_and_few_copies(rng, size, n_copies, expected):
    vectors = plain.cloud(rng, size)
    vectors[:n_copies] = plain.flip(rng, vectors[[0] * n_copies])
    assert suits_scores(vectors) == expected


@pytest.mark.filterwarnings("ignore::dirstat.DirstatWarning")
def test_coarsely_rounded_angles_in_a_plane_get_welchs_test(rng):
    angles = np.radians(rng.normal(24, 6, (2, 100)).round(-1))
    first, second = np.stack([np.cos(angles), np.sin(angles)], axis=-1)
    expected = stats.ttest_ind(*angles, equal_var=False).pvalue
    assert_allclose(two_groups(first, second, axial=True).anova().pvalue, expected)


@pytest.mark.filterwarnings("ignore::dirstat.DirstatWarning")
def test_the_trend_of_a_few_directions_is_that_of_as_many_units(rng):
    data = dirstat.from_vectors(plain.cloud(rng, 5)).assign_coords(sample=[3, 0, 7, 4, 9])
    single, nested = (view.regress("sample") for view in (data.sph, data.sph.nested("sample")))
    assert_allclose([*single.slope_low, single.pvalue], [*nested.slope_low, nested.pvalue])
