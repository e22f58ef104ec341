"""The energy distance between samples, against sums over every pair of directions."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import dirstat
from tests import plain


def mean_separation(first, second, axial):
    a, a_weights = first
    b, b_weights = second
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
    distances = data.sph.weighted(xr.DataArray(weights, dims=data.dims[:2])).distance("fibre")
    first = (vectors[0], weights[0])
    last = (vectors[4], weights[4])
    within = mean_separation(first, first, axial) + mean_separation(last, last, axial)
    assert_allclose(
        distances[0, 4], 2 * mean_separation(first, last, axial) - within, atol=tolerance
    )
    assert_allclose(distances, distances.values.T)
    assert not np.diag(distances).any()


def test_a_sample_of_one_direction_has_no_distance(rng):
    data = dirstat.from_vectors(plain.cloud(rng, 21))
    data = data.assign_coords(site=("sample", np.arange(21) // 10))
    with pytest.warns(dirstat.DirstatWarning, match="fewer than two directions in site=2"):
        distances = data.sph.groupby("site").distance()
    assert distances.isnull().sum() == 5


def distances_between(parts):
    labels = np.repeat(range(len(parts)), [len(part) for part in parts])
    data = dirstat.from_vectors(np.vstack(parts), axial=True)
    return data.assign_coords(part=("sample", labels)).sph.groupby("part").distance().values


def test_small_samples_stay_exact_beside_a_large_one(rng):
    pair = [plain.cloud(rng, 40, (0.1, 0.1)) + shift for shift in ([9, 0, 0], [9, 3, 0])]
    beside = distances_between([*pair, plain.cloud(rng, 30_000, (0.1, 0.1))])
    assert_allclose(beside[0, 1], distances_between(pair)[0, 1], rtol=1e-10)


def test_gathered_samples_keep_their_distance_beside_a_larger_one(rng):
    pair = [
        plain.flip(rng, plain.cloud(rng, 4100, (0.01, 0.01)) + np.array([x, 0, 0]))
        for x in (0, 0.01)
    ]
    beside = distances_between([*pair, rng.normal(size=(100_000, 3))])
    assert_allclose(beside[0, 1], distances_between(pair)[0, 1], rtol=0.005)


def test_samples_that_are_tighter_than_their_cells_get_a_warning(rng):
    vectors = plain.lattice(1300)[:, None] + 1e-4 * rng.normal(size=(1300, 10, 3))
    with pytest.warns(dirstat.DirstatWarning, match="gathered into cells"):
        dirstat.from_vectors(vectors).sph.distance(along="dim_0")


def test_each_value_of_another_dimension_has_its_own_matrix(rng):
    vectors = plain.cloud(rng, (3, 2, 8))
    data = xr.DataArray(vectors, {"site": list("abc")}, ("site", "age", "row", "component"))
    distances = data.sph.distance("row", along="site")
    assert distances.dims == ("age", "site", "site_other")
    assert distances.site_other.values.tolist() == list("abc")
    for age in range(2):
        first = (vectors[0, age], np.ones(8))
        last = (vectors[2, age], np.ones(8))
        within = mean_separation(first, first, False) + mean_separation(last, last, False)
        assert_allclose(distances[age, 0, 2], 2 * mean_separation(first, last, False) - within)


def test_a_sample_without_weight_is_called_empty(rng):
    data = dirstat.from_vectors(plain.cloud(rng, (3, 8)))
    view = data.sph.weighted(xr.DataArray([1, 0, 1], dims="dim_0"))
    with pytest.warns(dirstat.DirstatWarning, match="No directions.*dim_0=1") as caught:
        view.distance("sample")
    assert "fewer than two" not in str(caught[0].message)


def test_the_lengths_of_vectors_do_not_matter(rng):
    data = xr.DataArray(plain.cloud(rng, (2, 8)), dims=("site", "row", "component"))
    scaled = data * rng.uniform(1, 9, (2, 8, 1))
    assert_allclose(scaled.sph.distance("row"), data.sph.distance("row"))
