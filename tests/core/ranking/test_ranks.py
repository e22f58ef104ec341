"""Rankings and depths against counting."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import dirstat
from dirstat.core.ranking.ranks import Ranking, depth_from_proportion, min_kept_depth
from dirstat.core.samples.passes import Ragged
from tests import plain

UP = np.array([0.0, 0.0, 1.0])


@pytest.mark.parametrize("size", [60, 4500])
@pytest.mark.parametrize("weighted", [False, True])
def test_depth_matches_counting(rng, size, weighted):
    points = plain.cloud(rng, size)[rng.integers(size, size=size)]
    weights = rng.integers(0, 4, size) if weighted else None
    view = dirstat.from_vectors(points).sph
    view = view.weighted(xr.DataArray(weights, dims="sample")) if weighted else view
    center = view.median().values
    radii = plain.elliptical_radii(points, center, weights)[0].round(13)
    assert_allclose(view.depth(), plain.depths(radii, weights))
    assert_allclose(view.depth(points=points), plain.depths(radii, weights))
    assert_allclose(
        view.depth(kind="circular"), plain.depths(plain.angles(points, center), weights)
    )


def test_directions_on_one_circle_tie():
    ring = dirstat.from_angles(colatitude=[20] * 7 + [40] * 7, azimuth=np.arange(14) * 37)
    assert_allclose(ring.sph.depth(kind="circular", center=UP), [1 / 2] * 7 + [1 / 3] * 7)


@pytest.mark.parametrize("weight", [None, 0.1])
def test_n_tau_that_is_whole_only_up_to_rounding(rng, weight):
    view = dirstat.from_vectors(plain.cloud(rng, 100)).sph
    view = view.weighted(xr.DataArray(weight)) if weight else view
    for percent in (7, 14, 28, 29, 55, 57, 58):
        assert view.inside(percent / 100).sum() == 101 - percent
    assert view.inside(np.float32(0.07)).sum() == 94


def counted_proportions(radii, weights, limits):
    return np.array([weights[radii >= limit].sum() for limit in limits]) / weights.sum()


@pytest.mark.parametrize("keep_order", [False, True])
@pytest.mark.parametrize("weighted", [False, True])
def test_a_ranking_of_samples_of_every_size_matches_counting(rng, weighted, keep_order):
    sizes = np.array([5, 0, 4101, 1, 70, 7, 2, 4097, 0])
    labels = np.repeat(np.arange(len(sizes)), sizes)
    radii = rng.exponential(size=len(labels)).round(2)
    weights = rng.exponential(size=len(labels)) if weighted else np.ones(len(labels))
    ranking = Ranking(Ragged(sizes, radii.copy(), weights if weighted else None), keep_order)
    tau = np.array([0, 0.013, 0.37, 0.93, 1])
    limits = np.array([0, 0.5, 0.777, 99])

    for sample, size in enumerate(sizes):
        quantiles = ranking.quantile(tau)[sample]
        outside = ranking.proportion_outside(limits, np.full(len(limits), sample))
        if not size:
            assert np.isnan(quantiles).all()
            assert np.isnan(outside).all()
            continue
        rows = labels == sample
        expected = -np.quantile(-radii[rows], tau, method="inverted_cdf", weights=weights[rows])
        assert_array_equal(quantiles, expected)
        assert_allclose(outside, counted_proportions(radii[rows], weights[rows], limits))
        if keep_order:
            order, ranked = ranking.ranked_proportions()
            assert_array_equal(np.sort(order[rows]), np.flatnonzero(rows))
            expected = counted_proportions(radii[rows], weights[rows], radii[order[rows]])
            assert_allclose(ranked[rows], expected)


def test_tiny_radii_are_ranked_exactly_beside_a_large_one(rng):
    # A large sample is sorted by rounded radii, and these all round to 0 or nearly so.
    radii = np.r_[1e6, rng.permutation(5000) * 1e-12]
    ranking = Ranking(Ragged(np.array([len(radii)]), radii.copy()), keep_order=True)
    order, proportions = ranking.ranked_proportions()
    assert_array_equal(order, np.argsort(-radii))
    assert_allclose(proportions, np.arange(1, 5002) / 5001)


@pytest.mark.parametrize("size", [6, 5000])
def test_samples_whose_radii_are_all_missing_or_zero_or_without_weight(size):
    radii = np.r_[np.full(size, np.nan), np.zeros(size), np.arange(size), 0.2, 0.1]
    weights = np.r_[np.ones(2 * size), np.zeros(size), 1, 3]
    ranking = Ranking(Ragged(np.array([size, size, size, 2]), radii, weights), keep_order=True)
    order, proportions = ranking.ranked_proportions()
    assert_array_equal(np.sort(order), np.arange(len(radii)))
    assert_allclose(proportions, np.r_[np.repeat([np.nan, 1, np.nan], size), 0.25, 1])
    assert_array_equal(ranking.quantile(np.array([0.5]))[[0, 1, 3], 0], [np.nan, 0, 0.1])
    assert np.isnan(ranking.proportion_outside(np.array([np.nan]), np.array([3])))


@pytest.mark.parametrize("weights", [None, np.empty(0)])
def test_a_ranking_of_empty_samples(weights):
    ranking = Ranking(Ragged(np.zeros(2, dtype=int), np.empty(0), weights), keep_order=True)
    assert_array_equal(ranking.quantile(np.array([0.1, 0.5, 0.9])), np.full((2, 3), np.nan))
    assert np.isnan(ranking.proportion_outside(np.zeros(2), np.arange(2))).all()
    assert ranking.ranked_proportions()[1].shape == (0,)


def test_radii_tie_within_their_rounding_and_no_further():
    radii = np.array([2, 2 - 1e-13, 2 - 1e-9, 1e-12, 1e-16, 0])
    ranking = Ranking(Ragged(np.array([6]), radii), keep_order=True)
    assert_allclose(ranking.ranked_proportions()[1], np.array([2, 2, 3, 4, 6, 6]) / 6)


def test_trimming_keeps_a_depth_that_misses_tau_only_by_rounding():
    assert depth_from_proportion(0.25) == pytest.approx(0.2)
    assert depth_from_proportion(0.25 - 1e-9) < min_kept_depth(0.25)
    assert depth_from_proportion(0.25 - 1e-15) > min_kept_depth(0.25)
