"""The kernel density and its bandwidth, against sums over all pairs."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy.special import logsumexp
from scipy.stats import vonmises_fisher

import dirstat
from dirstat.core.density.kernel import KernelDensity, _LeaveOneOut, choose_bandwidth
from tests import plain


@pytest.mark.parametrize("axial", [False, True])
@pytest.mark.parametrize(("size", "tolerance"), [(30, 1e-7), (6000, 0.01)])
def test_it_is_a_weighted_mixture_of_kernels(rng, axial, size, tolerance):
    points = plain.cloud(rng, size)
    weights = rng.random(size)
    at = plain.lattice(40)
    view = dirstat.from_vectors(points, axial=axial).sph.weighted(
        xr.DataArray(weights, dims="sample")
    )
    # The kernel is symmetric in its two directions.
    kernels = np.array([vonmises_fisher(center, 25).pdf([points, -points]) for center in at])
    expected = (
        4 * np.pi * (kernels.mean(axis=1) if axial else kernels[:, 0]) @ weights / weights.sum()
    )
    density = view.density(points=at, bandwidth=0.2, degrees=False)
    assert_allclose(density, expected, atol=tolerance * expected.max())


@pytest.mark.parametrize("axial", [False, True])
def test_it_averages_one_over_the_sphere(rng, axial):
    density = dirstat.from_vectors(plain.cloud(rng, 200), axial=axial).sph.density()
    assert density.weighted(np.sin(np.radians(density.colatitude))).mean() == pytest.approx(
        1, abs=2e-3
    )


@pytest.mark.parametrize("size", [500, 20_000])
@pytest.mark.parametrize("spread", [0.002, 0.2])
def test_the_bandwidth_is_near_the_best_for_normal_data(rng, size, spread):
    points = plain.with_outliers(rng, plain.cloud(rng, size, (spread, spread)), 0.02)
    density = dirstat.from_vectors(np.vstack([points, points[:50]])).sph.density(points=[0, 0, 1])
    assert 0.65 < np.radians(density.bandwidth) / (spread * size ** (-1 / 6)) < 1.5


def brute_force(points, at, bandwidth, axial):
    ends = np.vstack([points, -points]) if axial else points
    kappa = bandwidth**-2
    sums = np.array([np.exp(kappa * (ends @ point - 1)).mean() for point in at])
    return sums * 2 * kappa / (1 - np.exp(-2 * kappa))


@pytest.mark.parametrize("axial", [False, True])
@pytest.mark.parametrize("bandwidth", [1e-4, 0.03, 0.5, 3])
@pytest.mark.parametrize("spread", [(0.1, 0.1), (1, 0), (5, 3)])
def test_binning_stays_within_a_hundredth_of_the_peak(rng, axial, bandwidth, spread):
    turn = plain.rotation(rng)
    points = plain.cloud(rng, 6000, np.multiply(spread, bandwidth)) @ turn
    at = np.vstack([plain.cloud(rng, 100, (2 * bandwidth,) * 2) @ turn, points[:30], -points[:5]])
    view = dirstat.from_vectors(points, axial=axial).sph
    expected = brute_force(points, at, bandwidth, axial)
    density = view.density(points=at, bandwidth=bandwidth, degrees=False)
    assert_allclose(density, expected, rtol=0, atol=0.01 * expected.max())


def test_two_clumps_in_one_cell_keep_their_spread():
    # The cells are 0.01 wide, and these lie near opposite corners of one. Their mean alone
    # would give a peak that is 1.3% too high.
    pair = plain.unit([[0.0004, 0.0004, 1], [0.0096, 0.0096, 1]])
    at = plain.unit(np.linspace([-0.1, -0.1, 1], [0.1, 0.1, 1], 41))
    view = dirstat.from_vectors(np.repeat(pair, 3000, axis=0)).sph
    expected = brute_force(pair, at, 0.0401, axial=False)
    density = view.density(points=at, bandwidth=0.0401, degrees=False)
    assert_allclose(density, expected, rtol=0, atol=0.01 * expected.max())


def log_kernels(points, at, bandwidth, axial):
    """The log of each point's kernel, in multiples of uniform, as at × point."""
    kappa = bandwidth**-2
    log_height = np.log(2 * kappa / (1 - np.exp(-2 * kappa)))
    cosines = at @ points.T
    if axial:
        return log_height + np.logaddexp(kappa * cosines, -kappa * cosines) - kappa - np.log(2)
    return log_height + kappa * (cosines - 1)


@pytest.mark.parametrize("axial", [False, True])
@pytest.mark.parametrize("bandwidth", [0.01, 0.1, 1.2])
def test_the_log_is_right_however_far_from_the_data(rng, axial, bandwidth):
    points = plain.cloud(rng, 12)
    weights = rng.dirichlet(np.ones(12))
    at = np.vstack([plain.lattice(200), points])
    expected = logsumexp(log_kernels(points, at, bandwidth, axial), axis=1, b=weights)
    density = KernelDensity(points, 5 * weights, bandwidth, axial)
    assert_allclose(density.log(at), expected, atol=1e-9)
    assert np.isnan(density.log(np.full((1, 3), np.nan)))


@pytest.mark.parametrize("axial", [False, True])
def test_searching_for_the_near_kernels_loses_only_their_far_tails(rng, axial):
    points = plain.cloud(rng, 600, (1, 0.5)) @ plain.rotation(rng)
    weights = rng.dirichlet(np.ones(600))
    at = plain.lattice(500)
    density = KernelDensity(points, weights, 0.05, axial)
    kernels = np.exp(log_kernels(points, at, 0.05, axial))
    beyond_cutoff = (kernels * (plain.angles(at[:, None], points, axial) > 6 * 0.05)) @ weights
    assert (np.abs(density(at) - kernels @ weights) <= beyond_cutoff + 1e-11).all()


@pytest.mark.parametrize("axial", [False, True])
@pytest.mark.parametrize("bandwidth", [0.005, 0.05, 1.2])
def test_each_direction_is_left_out_exactly_even_if_it_is_alone(rng, axial, bandwidth):
    points = plain.cloud(rng, 12)
    weights = rng.exponential(size=12)
    others = weights * (1 - np.eye(12))
    others /= others.sum(axis=1, keepdims=True)
    expected = logsumexp(log_kernels(points, points, bandwidth, axial), axis=1, b=others)
    density = KernelDensity(points, weights, bandwidth, axial)
    assert_allclose(density.log_left_out(points, density.log(points)), expected, atol=1e-8)


@pytest.mark.parametrize("axial", [False, True])
def test_a_binned_direction_leaves_behind_the_rest_of_its_cell(rng, axial):
    # Three outliers of unequal weight in one cell, and one that is alone.
    outliers = plain.from_tangent(np.array([[1.0, 0], [1, 0], [1, 0], [1.1, 0]]))
    points = np.vstack([outliers, plain.cloud(rng, 5000, (0.01, 0.01))])
    points = plain.flip(rng, points) if axial else points
    weights = np.r_[3, 1, 0.7, 2, rng.exponential(size=5000)]
    others = weights * (1 - np.eye(4, 5004))
    others /= others.sum(axis=1, keepdims=True)
    expected = logsumexp(log_kernels(points, points[:4], 0.01, axial), axis=1, b=others)
    density = KernelDensity(points, weights, 0.01, axial)
    assert density.is_binned
    assert_allclose(density.log_left_out(points, density.log(points))[:4], expected, atol=1e-2)


def test_a_binned_density_has_the_variance_of_the_directions_plus_the_kernels(rng):
    # All lie in one cell, so one kernel stands for them.
    center = plain.unit([0.005, 0.005, 1])
    points = plain.unit(center + rng.uniform(-0.004, 0.004, (5001, 3)) * [1, 1, 0])
    weights = rng.dirichlet(np.ones(5001))
    mean = plain.unit(weights @ points)
    variance = 0.0401**2 + weights @ plain.angles(points, mean) ** 2 / 2
    density = KernelDensity(points, weights, 0.0401, axial=False)
    assert density(mean[None]) == pytest.approx(2 / variance, rel=1e-6)


def plain_bandwidth(points, weights, units, axial):
    """The best of all candidates, with the background of 0.05 that the likelihood has."""
    others = weights * (units[:, None] != units)
    others /= others.sum(axis=1, keepdims=True)

    def log_likelihood(bandwidth):
        densities = (np.exp(log_kernels(points, points, bandwidth, axial)) * others).sum(axis=1)
        return weights @ np.log(densities + 0.05)

    return max(np.geomspace(1e-4, 1, 41), key=log_likelihood)


@pytest.mark.parametrize("axial", [False, True])
@pytest.mark.parametrize("nested", [False, True])
@pytest.mark.parametrize("spread", [0.0002, 0.004, 0.05, 0.3, 0.6])
def test_the_bandwidth_has_the_best_leave_one_out_likelihood(rng, spread, nested, axial):
    points = plain.with_outliers(rng, plain.cloud(rng, 30, (spread, spread / 2)), 0.1)
    # Each direction comes twice: as a copy, or in a unit with a near one.
    points = np.vstack([points, plain.unit(points + nested * spread / 20)])
    points = plain.flip(rng, points) if axial else points
    weights = rng.exponential(size=60) ** 2
    pairs = np.arange(60) % 30
    bandwidth = choose_bandwidth(points, weights, pairs if nested else None, axial)
    assert bandwidth == pytest.approx(plain_bandwidth(points, weights, pairs, axial))


@pytest.mark.parametrize("axial", [False, True])
@pytest.mark.parametrize("bandwidth", [0.01, 0.2, 0.4, 1.0])
def test_the_likelihood_from_half_the_pairs_is_that_of_all(rng, bandwidth, axial):
    # So many directions take three blocks, and the last ten are copies in other units.
    points = plain.cloud(rng, 390, (1, 0.5))
    points = np.vstack([points, points[:10]])
    weights = rng.random(400)
    weights /= weights.max()
    units = np.arange(400) % 7
    originals = np.arange(400) % 390
    others = weights * (units[:, None] != units) * (originals[:, None] != originals)
    densities = np.average(np.exp(log_kernels(points, points, bandwidth, axial)), 1, others)
    log_likelihood = _LeaveOneOut(points, weights, units, axial).log_likelihood(bandwidth)
    assert log_likelihood == pytest.approx(weights @ np.log(densities + 0.05), abs=1e-4)


@pytest.mark.parametrize(("unit_size", "fraction_used"), [(None, 1 / 8), (1, 1 / 8), (200, 1)])
def test_a_subsamples_bandwidth_is_scaled_by_the_sixth_root(rng, unit_size, fraction_used):
    units = None if unit_size is None else np.arange(8000) // unit_size
    bandwidth = choose_bandwidth(plain.cloud(rng, 8000), np.ones(8000), units, axial=False)
    # The candidates are the powers of 10 ** 0.1.
    exponent = 10 * np.log10(bandwidth / fraction_used ** (1 / 6))
    assert exponent == pytest.approx(round(exponent))


def test_a_point_far_from_a_ring_of_directions_gets_all_their_kernels():
    longitudes = np.pi * np.arange(12) / 6
    ring = plain.from_tangent(np.stack([np.cos(longitudes), np.sin(longitudes)], axis=1))
    up = np.array([[0.0, 0, 1]])
    density = KernelDensity(ring, np.ones(12), 0.05, axial=False)
    assert_allclose(density.log(up), log_kernels(ring[:1], up, 0.05, axial=False)[0])
