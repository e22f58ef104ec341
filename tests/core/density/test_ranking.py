"""The levels and contours of one sample's density, against sums over all pairs."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import rankdata

from dirstat.core.density.ranking import DensityRanking
from dirstat.core.samples.passes import Rows
from tests import plain

TAU = np.array([0.05, 0.3, 0.9])


def log_density(vectors, points, bandwidth, weights=1.0, axial=False):
    """In multiples of uniform. The weights may have a row for each point."""
    kappa = bandwidth**-2
    cosines = points @ vectors.T
    kernels = np.exp(kappa * (cosines - 1))
    if axial:
        kernels = (kernels + np.exp(kappa * (-cosines - 1))) / 2
    means = np.average(kernels, axis=1, weights=np.broadcast_to(weights, kernels.shape))
    return np.log(means * 2 * kappa / (1 - np.exp(-2 * kappa)))


@pytest.mark.parametrize("axial", [False, True])
@pytest.mark.parametrize("n_units", [None, 6, 45])
def test_the_levels_are_quantiles_of_the_left_out_densities(rng, n_units, axial):
    vectors = plain.cloud(rng, 90, (0.8, 0.4))
    units = None if n_units is None else np.arange(90) % n_units
    # Beyond 30 units, they are left out in 30 groups.
    groups = np.arange(90) if units is None else units % 30
    left_out = log_density(vectors, vectors, 0.3, groups[:, None] != groups, axial)
    ranking = DensityRanking(Rows(vectors, np.full(90, 2.0), units), 0.3, axial)
    assert_allclose(ranking.level(TAU), np.quantile(left_out, TAU, method="weibull"))
    assert ranking.min_proportion == pytest.approx(1 / 91)


def test_other_points_are_ranked_by_the_whole_samples_density(rng):
    vectors = plain.cloud(rng, 40)
    weights = rng.exponential(size=40)
    points = plain.cloud(rng, 200, (0.6, 0.4))
    left_out = log_density(vectors, vectors, 0.3, weights * (1 - np.eye(40)))
    at_points = log_density(vectors, points, 0.3, weights)
    ranking = DensityRanking(Rows(vectors, weights), 0.3, axial=False)
    of_sample, of_points = ranking.sample_proportions(points)
    assert_allclose(of_sample, (left_out <= left_out[:, None]) @ weights / weights.sum())
    assert_allclose(of_points, (left_out <= at_points[:, None]) @ weights / weights.sum())


def test_points_beyond_all_levels_and_missing_ones():
    longitudes = np.linspace(0, 2 * np.pi, 9)[:-1]
    ring = plain.from_tangent(0.1 * np.stack([np.cos(longitudes), np.sin(longitudes)], axis=1))
    ranking = DensityRanking(Rows(ring, np.ones(8)), 0.3, axial=False)
    points = np.array([[0, 0, 1], [1, 0, 0], [np.nan] * 3])
    assert_allclose(ranking.proportion_below(points), [1, 0, np.nan])


@pytest.mark.parametrize("axial", [False, True])
@pytest.mark.parametrize("spread", [0.001, 0.1])
def test_interpolation_keeps_the_ranks_to_the_tolerance(rng, spread, axial):
    vectors = plain.cloud(rng, 400, (spread, spread / 2)) @ plain.rotation(rng)
    ranking = DensityRanking(Rows(vectors, np.ones(400)), 0.05, axial)
    exact = rankdata(log_density(vectors, vectors, 0.05, axial=axial))
    assert np.abs(rankdata(ranking.interpolated(vectors)) - exact).mean() / 400 < 0.005


@pytest.mark.parametrize("axial", [False, True])
def test_each_set_has_a_loop_on_the_level_and_the_longest_is_first(rng, axial):
    centers = plain.unit([[0, 0, -1], [2, 0, 1]])
    vectors = plain.unit(np.repeat(centers, [40, 80], axis=0) + rng.normal(0, 0.03, (120, 3)))
    ranking = DensityRanking(Rows(vectors, np.ones(120)), 0.04, axial)
    loops = ranking.loops(0.1)
    # Axes are drawn by their upper ends.
    expected = [centers[1], [0, 0, 1 if axial else -1]]
    assert_allclose([loop.mean(axis=0) for loop in loops], expected, atol=0.03)
    on_loops = log_density(vectors, np.vstack(loops), 0.04, axial=axial)
    assert_allclose(on_loops, ranking.level(0.1), atol=0.02)
    assert not ranking.is_unresolved


def test_a_contour_many_bandwidths_from_the_data_is_still_its_level(rng):
    # The outlier is 12 bandwidths from the rest, and its left-out density is the lowest level.
    vectors = np.vstack([plain.cloud(rng, 9, (0.001, 0.001)), plain.from_tangent([0.12, 0])])
    ranking = DensityRanking(Rows(vectors, np.ones(10)), 0.01, axial=False)
    (loop,) = ranking.loops(0.01)
    lowest = log_density(vectors[:9], vectors[9:], 0.01)
    assert_allclose(log_density(vectors, loop, 0.01), lowest[0], atol=1)
    assert loop[:, 0].max() > 0.22
    assert loop[:, 0].min() < -0.11


@pytest.mark.parametrize("axial", [False, True])
def test_a_contour_does_not_depend_on_those_traced_before(rng, axial):
    rows = Rows(plain.cloud(rng, 200, (0.3, 0.1)), np.ones(200))
    outward = DensityRanking(rows, 0.04, axial)
    inward = DensityRanking(rows, 0.04, axial)
    expected = {tau: np.vstack(outward.loops(tau)) for tau in TAU[::-1]}
    for tau in TAU:
        assert_allclose(np.vstack(inward.loops(tau)), expected[tau], atol=1e-6)
