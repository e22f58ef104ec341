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
