import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy.stats import vonmises_fisher

import dirstat
from tests import plain


@pytest.mark.parametrize("axial", [False, True])
@pytest.mark.parametrize(("size", "tolerance"), [(30, 1e-7), (6000, 0.01)])
def test_it_is_a_weighted_mixture_of_kernels(rng, axial, size, tolerance):
    points, weights, at = plain.cloud(rng, size), rng.random(size), plain.lattice(40)
    view = dirstat.from_vectors(points, axial=axial).sph.weighted(
        xr.DataArray(weights, dims="sample")
    )
    # The kernel is symmetric in its two directions.
    kernels = np.array([vonmises_fisher(each, 25).pdf([points, -points]) for each in at])
    expected = (
        4 * np.pi * (kernels.mean(axis=1) if axial else kernels[:, 0]) @ weights / weights.sum()
    )
    found = view.density(points=at, bandwidth=0.2, degrees=False)
    assert_allclose(found, expected, atol=tolerance * expected.max())


@pytest.mark.parametrize("axial", [False, True])
def test_it_averages_one_over_the_sphere(rng, axial):
    found = dirstat.from_vectors(plain.cloud(rng, 200), axial=axial).sph.density()
    assert found.weighted(np.sin(np.radians(found.colatitude))).mean() == pytest.approx(1, abs=2e-3)


@pytest.mark.parametrize("size", [500, 20_000])
@pytest.mark.parametrize("spread", [0.002, 0.2])
def test_the_bandwidth_is_near_the_best_for_normal_data(rng, size, spread):
    points = plain.with_outliers(rng, plain.cloud(rng, size, (spread, spread)), 0.02)
    found = dirstat.from_vectors(np.vstack([points, points[:50]])).sph.density(points=[0, 0, 1])
    assert 0.65 < np.radians(found.bandwidth) / (spread * size ** (-1 / 6)) < 1.5


def brute_force(points, at, bandwidth, axial):
    ends, kappa = np.vstack([points, -points]) if axial else points, bandwidth**-2
    sums = np.array([np.exp(kappa * (ends @ each - 1)).mean() for each in at])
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
    found = view.density(points=at, bandwidth=bandwidth, degrees=False)
    assert_allclose(found, expected, rtol=0, atol=0.01 * expected.max())


def test_two_clumps_in_one_cell_keep_their_spread():
    # The cells are 0.01 wide, and these lie near opposite corners of one. Their mean alone
    # would give a peak that is 1.3% too high.
    pair = plain.unit([[0.0004, 0.0004, 1], [0.0096, 0.0096, 1]])
    at = plain.unit(np.linspace([-0.1, -0.1, 1], [0.1, 0.1, 1], 41))
    view = dirstat.from_vectors(np.repeat(pair, 3000, axis=0)).sph
    expected = brute_force(pair, at, 0.0401, False)
    found = view.density(points=at, bandwidth=0.0401, degrees=False)
    assert_allclose(found, expected, rtol=0, atol=0.01 * expected.max())
