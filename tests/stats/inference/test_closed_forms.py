"""Statistics and widths against closed forms, with weights that depend on direction.

Weights that are independent of direction change no estimate, so ignoring them would go unseen.
"""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy import stats

import dirstat
from benchmarks.calibration.laws import from_tangents

both_sorts = pytest.mark.parametrize("axial", [False, True])
two_levels = pytest.mark.parametrize("level", [0.8, 0.95])


def weighted(vectors, weights, axial=False, **labels):
    coords = {name: ("sample", each) for name, each in (labels | {"w": weights}).items()}
    return dirstat.from_vectors(vectors, axial=axial).assign_coords(coords).sph.weighted("w")


def twice(vectors, weights, axial=False):
    """The same directions with these weights, and with equal ones."""
    both = np.r_[weights, np.ones(len(weights))]
    group = np.repeat(["a", "b"], len(weights))
    return weighted(np.r_[vectors, vectors], both, axial, group=group).groupby("group")


def kish(weights):
    return weights.sum() ** 2 / (weights**2).sum()


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def log_width(region, name):
    return np.log(region[f"{name}_high"] / region[f"{name}_low"]).values


@both_sorts
def test_uniformity_counts_the_effective_size(rng, axial):
    vectors = unit(rng.normal(size=(80, 3)))
    weights = np.exp(1.5 * vectors[:, 2])
    shares = weights / weights.sum()
    if axial:
        eigenvalues = np.linalg.eigvalsh(vectors.T * shares @ vectors)
        expected, freedom = 15 / 2 * kish(weights) * ((eigenvalues - 1 / 3) ** 2).sum(), 5
    else:
        expected, freedom = 3 * kish(weights) * ((shares @ vectors) ** 2).sum(), 3
    found = weighted(vectors, weights, axial).uniformity_test()
    assert_allclose([found.statistic, found.pvalue], [expected, stats.chi2.sf(expected, freedom)])


def test_the_means_of_units_are_weighted(rng):
    vectors = unit(rng.normal(size=(8, 6, 3)))
    weights = np.exp(2 * vectors[..., 2])
    means = unit((weights[..., None] * vectors).sum(axis=1))
    view = weighted(vectors.reshape(-1, 3), weights.ravel(), site=np.repeat(np.arange(8), 6))
    expected = 3 * 8 * (means.mean(axis=0) ** 2).sum()
    assert_allclose(view.nested("site").uniformity_test().statistic, expected)


def test_the_spread_is_weighted(rng):
    tangents = rng.normal(0, 8, (600, 2))
    radii = np.linalg.norm(tangents, axis=1)
    weights = np.exp(-(radii**2) / 128)
    found = twice(from_tangents(tangents), weights).compare(test="spread", rng=0)
    expected = np.average(radii, weights=weights) / radii.mean()
    assert_allclose(found.mean_angle_ratio, expected, rtol=0.01)
    assert found.pvalue < 1e-6


@both_sorts
def test_the_energy_statistic_by_brute_force(rng, axial):
    vectors = from_tangents(rng.normal(0, 15, (100, 2)))
    weights = np.exp(3 * vectors[:, 0])
    found = twice(vectors, weights, axial).compare(test="distribution", n_resamples=99, rng=0)
    first, second = vectors[:, None], vectors[None]
    distances = np.linalg.norm(np.cross(first, second) if axial else first - second, axis=-1)
    excess = weights / weights.sum() - 1 / 100
    share = weights.sum() / (weights.sum() + 100)
    assert_allclose(found.statistic, -200 * share * (1 - share) * excess @ distances @ excess)
    assert found.pvalue < 0.05


def test_watsons_v_is_weighted(rng):
    vectors = from_tangents(rng.normal(0, 10, (60, 2)))
    weights = np.exp(5 * vectors[:, 0])
    pulls = []
    for own in (weights, np.ones(60)):
        size = kish(own)
        resultant = size * np.average(vectors, axis=0, weights=own)
        pulls.append((size - 1) / (size - np.linalg.norm(resultant)) * resultant)
    expected = 2 * (np.linalg.norm(pulls, axis=1).sum() - np.linalg.norm(sum(pulls)))
    found = twice(vectors, weights).compare(test="mean", n_resamples=19, rng=0)
    assert_allclose(found.statistic, expected)


@two_levels
def test_the_region_of_a_weighted_mean_has_the_sandwich_variance(rng, level):
    tangents = rng.normal(0, 5, (400, 2))
    weights = np.exp(-(tangents[:, 0] ** 2) / 25)
    pulls = weights[:, None] * (tangents - np.average(tangents, axis=0, weights=weights))
    variances = np.linalg.eigvalsh(pulls.T @ pulls)[::-1] / weights.sum() ** 2
    view = weighted(from_tangents(tangents), weights)
    found = view.confidence_region(level, of="mean", tau=0.5, rng=0)
    assert_allclose(found.semi_axes, np.sqrt(variances * stats.chi2.ppf(level, 2)), rtol=0.08)


@two_levels
def test_a_quantiles_interval_has_the_width_of_rayleighs_law(rng, level):
    """The log of the median of n such radii has the standard error 1 / (2 ln 2 √n)."""
    size = 500
    radii = stats.rayleigh.ppf((np.arange(size) + 0.5) / size, scale=5)
    turns = rng.uniform(0, 2 * np.pi, (8, size))
    tangents = rng.permutation(radii)[:, None] * np.stack([np.cos(turns), np.sin(turns)], axis=-1)
    view = dirstat.from_vectors(from_tangents(tangents)).sph
    found = view.confidence_region(level, "sample", tau=0.5, n_resamples=199, rng=0)
    expected = stats.norm.ppf((1 + level) / 2) / (np.log(2) * np.sqrt(size))
    assert_allclose(log_width(found, "circular_angle").mean(), expected, rtol=0.08)


@two_levels
@pytest.mark.filterwarnings(
    "ignore:Neighbouring directions"
)  # one of many samples may seem so by chance
def test_an_axis_ratios_interval_has_the_width_of_the_normal_law(rng, level):
    """The log of a ratio of two standard deviations has the standard error 1 / √n."""
    view = dirstat.from_vectors(from_tangents(rng.normal(0, [9, 3], (8, 400, 2)))).sph
    found = view.confidence_region(level, "sample", tau=0.5, n_resamples=199, rng=0)
    expected = 2 * stats.norm.ppf((1 + level) / 2) / 20
    assert_allclose(log_width(found, "axis_ratio").mean(), expected, rtol=0.08)


@pytest.fixture
def six_sites(rng):
    tangents = rng.normal(0, 0.5, (6, 1, 2)) + rng.normal(0, 2, (6, 20, 2))
    data = xr.DataArray(from_tangents(tangents), dims=("site", "specimen", "component"))
    return data.assign_coords(site=np.arange(6)).sph.nested("site"), tangents.mean(axis=1)


@two_levels
def test_the_region_of_a_mean_of_units_is_hotellings(six_sites, level):
    view, means = six_sites
    variances = np.linalg.eigvalsh(np.cov(means.T))[::-1] / 6
    expected = np.sqrt(variances * 2 * 5 / 4 * stats.f.ppf(level, 2, 4))
    assert_allclose(view.confidence_region(level, of="mean", rng=0).semi_axes, expected, rtol=0.01)


def test_intervals_from_units_widen_as_students_t(six_sites):
    narrow, wide = (
        log_width(six_sites[0].confidence_region(level, tau=0.5, rng=0), "circular_angle")
        for level in (0.8, 0.95)
    )
    assert_allclose(wide / narrow, stats.t.ppf(0.975, 5) / stats.t.ppf(0.9, 5))


def test_the_textbook_symmetry_test_in_four_dimensions(rng):
    """A traceless symmetric 3 × 3 matrix has five free entries."""
    view = dirstat.from_vectors(from_tangents(rng.normal(0, 10, (100, 3)))).sph
    found = view.symmetry_test(calibrate=False)
    assert_allclose(found.pvalue, stats.chi2.sf(found.statistic, 5))
