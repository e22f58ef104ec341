"""The steps of the fold test, against LAPACK, parabolas and a plain bootstrap."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from dirstat.core.hypotheses import fold
from dirstat.core.hypotheses.fold import FRACTIONS, Beds
from dirstat.core.resampling.replicates import Draws
from tests.stats.one_sample.folds import folded


def test_the_cubic_gives_the_largest_eigenvalue_over_the_trace(rng):
    factors = rng.normal(size=(20, 3, 3))
    tensors = factors @ factors.mT
    entries = tensors[:, [0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]].T
    eigenvalues = np.linalg.eigvalsh(tensors)
    assert_allclose(fold._largest_eigenvalue(entries), eigenvalues[:, 2] / eigenvalues.sum(axis=1))


def test_peaks_lie_between_the_grid_points_and_stop_at_its_ends():
    vertices = np.array([-5, -1.93, -0.56, -0.51, 0.337, 1.49, 1.57, 2.96, 7])
    curves = -((FRACTIONS - vertices[:, None]) ** 2)
    assert_allclose(fold._peaks(curves), vertices.clip(-2, 3))
    assert np.isnan(fold._peaks(1e-10 * curves)).all()


@pytest.mark.parametrize(("near", "far"), [(1.4, 2.6), (1.7, 2.8), (-0.4, -1.6), (-0.7, -1.8)])
def test_a_higher_peak_beyond_a_valley_is_not_taken(near, far):
    curve = np.maximum(-((FRACTIONS - near) ** 2), 1 - 30 * (FRACTIONS - far) ** 2)
    assert_allclose(fold._peaks(curve[None]), near)


def test_weighted_sites_are_bootstrapped_with_widened_percentiles(rng):
    data = folded(rng, 24)
    sites = np.arange(24) // 2
    weights = np.repeat(rng.uniform(0.2, 3, 12), 2)
    beds = Beds(
        data.values, weights, sites, np.radians(data.facing.values), np.radians(data.dip.values)
    )
    tested = fold.fold_test(beds, 0.7, Draws(999, rng))

    size = weights.sum() ** 2 / (np.bincount(sites, weights) ** 2).sum()
    tail = stats.norm.cdf(np.sqrt(size / (size - 1)) * stats.t.ppf(0.15, size - 1))
    assert tested.tail == pytest.approx(tail)
    grid = np.arange(0.8, 1.2, 0.008)
    untilted = beds.untilted(grid)
    drawn = (rng.integers(12, size=(999, 12, 1)) == sites).sum(axis=1) * weights
    tensors = np.tensordot(drawn, untilted[..., None] * untilted[..., None, :], 1)
    best = grid[np.linalg.eigvalsh(tensors)[..., 2].argmax(axis=1)]
    assert_allclose([tested.low, tested.high], np.quantile(best, [tail, 1 - tail]), atol=0.012)


def test_the_sites_that_decide_are_those_far_from_the_mean_tilt():
    dips = np.radians([10, 10, 10, 20, 50])
    weights = np.array([1.0, 1, 2, 3, 1])
    beds = Beds(np.zeros((5, 3)), weights, np.array([0, 0, 1, 2, 3]), np.ones(5), dips)
    parts = (weights[1:] * (dips[1:] - np.average(dips[1:], weights=weights[1:]))) ** 2
    assert fold._deciding_sites(beds) == pytest.approx(parts.sum() ** 2 / (parts**2).sum())
