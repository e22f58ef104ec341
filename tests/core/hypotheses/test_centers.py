"""The tests of a common median and of a common mean."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from dirstat.core.hypotheses.centers import (
    CenterEstimate,
    _angle_at_v,
    _simulated_watson_v,
    _watson_v,
    center_cells,
    center_contrasts,
    estimate_median_or_pole,
    mean_test,
)
from dirstat.core.resampling.replicates import Draws, Sample
from tests import plain


def test_on_a_circle_the_median_test_is_welchs():
    centers = np.array([[1, 0], [np.cos(0.1), np.sin(0.1)]])
    across = centers[:, ::-1] * [-1, 1]
    errors = np.array([0.03, 0.05])
    sizes = np.array([12, 30])
    covariances = errors[:, None, None] ** 2 * across[:, :, None] * across[:, None]
    deviations = errors * np.sqrt(sizes)
    welch = stats.ttest_ind_from_stats(
        0, deviations[0], 12, 0.1, deviations[1], 30, equal_var=False
    )
    result = center_contrasts(CenterEstimate(sizes[None], centers[None], covariances[None]), False)
    assert_allclose([result.wald[0], result.pvalue[0]], [welch.statistic**2, welch.pvalue])


def watson_v(resultants, sizes):
    """V from the resultant vectors, as ... × sample × 3."""
    lengths = np.linalg.norm(resultants, axis=-1)
    k = (sizes - 1) / (sizes - lengths)
    return 2 * (
        (k * lengths).sum(-1) - np.linalg.norm((k[..., None] * resultants).sum(-2), axis=-1)
    )


def test_watsons_v_is_simulated_as_from_whole_fisher_samples(rng):
    sizes = np.array([3, 5, 9])
    kappas = np.array([4.0, 30, 3])
    resultants = [
        stats.vonmises_fisher([0, 0, 1], kappa).rvs((6000, size), random_state=rng).sum(axis=1)
        for size, kappa in zip(sizes, kappas, strict=True)
    ]
    expected = watson_v(np.stack(resultants, axis=1), sizes)
    assert stats.ks_2samp(_simulated_watson_v(sizes, kappas, 6000, rng), expected).pvalue > 1e-3


@pytest.mark.parametrize("angle", [0.1, 2.5])
def test_the_critical_angle_is_where_two_means_reach_that_v(angle):
    v = 2 * (30 + 70 - abs(30 + 70 * np.exp(1j * angle)))
    assert _angle_at_v(v, np.array([30, 70])) == pytest.approx(angle)
    assert _angle_at_v(121, np.array([30, 70])) == np.pi


def test_the_means_of_three_samples_of_axes(rng):
    means = plain.cloud(rng, 3, (0.5, 0.5))
    sizes = np.array([10.0, 20, 30])
    versines = np.array([0.01, 0.02, 0.03])
    estimates = CenterEstimate(sizes, means * [[1], [-1], [1]], versines)
    tested = mean_test(estimates, True, Draws(19, rng, max_count=5000))
    assert_allclose(tested.statistic, watson_v(means * (sizes * (1 - versines))[:, None], sizes))
    assert tested.pvalue == 1 / (20 * 20)
    pair = mean_test(estimates.take(np.arange(2)), True, Draws(19, rng, max_count=4999))
    assert pair.pvalue == 1 / 5000


def test_cells_have_one_degree_of_freedom_less_than_their_size(rng):
    estimates = CenterEstimate(np.array([4, 9]), plain.cloud(rng, 2), np.zeros((2, 3, 3)))
    assert [cell.freedom for cell in center_cells(estimates, axial=False)] == [3, 8]


@pytest.mark.parametrize(("n_units", "count_once"), [(29, True), (30, False)])
def test_under_thirty_units_count_once_each(rng, n_units, count_once):
    unit_centers = plain.cloud(rng, n_units, (0.02, 0.01))
    units = np.repeat(np.arange(n_units), 1 + np.arange(n_units) % 3)
    vectors = plain.flip(rng, unit_centers[units])
    sample = Sample(vectors, vectors[0], True, units=units, variance_fraction=0.5).recentred()
    size, center, covariance = estimate_median_or_pole(sample, Draws(19, rng))
    if count_once:
        assert size == n_units
        assert_allclose(center, plain.unit(unit_centers.sum(axis=0)), atol=1e-5)
        assert_allclose(covariance, np.cov(plain.logs(unit_centers, center).T) / n_units / 0.5)
    else:
        assert size == pytest.approx(60**2 / 140)
        assert_array_equal(center, sample.center)


@pytest.mark.parametrize(("smallest", "count_once"), [(10, True), (9, False)])
def test_a_unit_needs_ten_directions_for_a_pole_of_its_own(rng, smallest, count_once):
    units = np.repeat(np.arange(4), [smallest, 30, 30, 30])
    vectors = plain.unit(rng.normal(size=(len(units), 3)) * [1, 1, 0.1])
    sample = Sample(vectors, vectors[0], False, units=units, of="pole").recentred()
    size, _, _ = estimate_median_or_pole(sample, Draws(19, rng))
    assert (size == 4) == count_once


def test_watsons_v_of_means_that_balance_out_is_twice_the_total_precision():
    means = np.array([[1.0, 0, 0], [-1, 0, 0], [0, 1, 0], [0, -1, 0]])
    assert_allclose(_watson_v(np.array([3.0, 3, 5, 5]), means), 2 * 16)
