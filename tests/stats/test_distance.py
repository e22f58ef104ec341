"""The energy distance between samples, against sums over every pair of directions."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import dirstat
from tests import plain


def mean_separation(first, second, axial):
    (a, a_weights), (b, b_weights) = first, second
    cosines = (a @ b.T).clip(-1, 1)
    separations = np.sqrt(1 - cosines**2) if axial else np.sqrt(2 - 2 * cosines)
    weights = np.outer(a_weights, b_weights)
    if first is second:
        np.fill_diagonal(weights, 0)
    return np.average(separations, weights=weights)


@pytest.mark.parametrize("axial", [False, True])
@pytest.mark.parametrize(("size", "tolerance"), [(30, 1e-9), (2500, 2e-4)])
def test_it_is_the_sum_over_pairs(rng, axial, size, tolerance):
    vectors = np.stack([plain.cloud(rng, size, (0.2 + 0.05 * at, 0.2)) for at in range(5)])
    vectors = plain.flip(rng, vectors) if axial else vectors
    weights = rng.lognormal(0, 0.5, (5, size))
    data = xr.DataArray(vectors, {"axial": axial}, ("specimen", "fibre", "component"))
    found = data.sph.weighted(xr.DataArray(weights, dims=data.dims[:2])).distance("fibre")
    first, last = (vectors[0], weights[0]), (vectors[4], weights[4])
    within = mean_separation(first, first, axial) + mean_separation(last, last, axial)
    assert_allclose(found[0, 4], 2 * mean_separation(first, last, axial) - within, atol=tolerance)
    assert_allclose(found, found.values.T)
    assert not np.diag(found).any()


def test_a_sample_of_one_direction_has_no_distance(rng):
    data = dirstat.from_vectors(plain.cloud(rng, 21))
    data = data.assign_coords(site=("sample", np.arange(21) // 10))
    with pytest.warns(dirstat.DirstatWarning, match="fewer than two directions in site=2"):
        found = data.sph.groupby("site").distance()
    assert found.isnull().sum() == 5
