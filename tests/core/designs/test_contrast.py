"""Cells and their contrasts, against plain formulas and SciPy's tests."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

from dirstat.core.designs.contrast import Cell, cell_of_means, contrast, student_interval
from dirstat.core.designs.links import linked, unlinked

DIFFERENCE = np.array([[1, -1]])


def cell_of(values):
    return Cell(values.mean(axis=0), np.atleast_2d(np.cov(values.T)) / len(values), len(values) - 1)


@pytest.mark.parametrize(
    ("link", "function"), [("identity", np.positive), ("log", np.log), ("logit", special.logit)]
)
def test_a_cell_has_the_jackknife_covariance_of_its_linked_means(rng, link, function):
    values = rng.uniform(0.2, 0.9, (7, 2))
    weights = values**2
    means = np.average(values, axis=0, weights=weights)
    without = [
        np.average(np.delete(values, row, 0), 0, np.delete(weights, row, 0)) for row in range(7)
    ]
    changes = (without - means) * (function(means + 1e-6) - function(means - 1e-6)) / 2e-6
    cell = cell_of_means(values, weights, link)
    assert_allclose(cell.estimate, function(means))
    assert_allclose(unlinked(cell.estimate, link), means)
    assert_allclose(cell.covariance, 6 / 7 * changes.T @ changes)
    assert_allclose(cell.freedom + 1, min(weights.sum(axis=0) ** 2 / (weights**2).sum(axis=0)))


def test_the_ends_of_a_links_range_are_nan():
    means = np.array([0, 1e-9, 1 - 1e-9, 1])
    assert np.isnan(linked(means, "logit")[0]).tolist() == [True, False, False, True]
    assert np.isnan(linked(means, "log")[0]).tolist() == [True, False, False, False]


def test_two_scalar_cells_get_welchs_test(rng):
    first = rng.normal(0, 1, (4, 1))
    second = rng.normal(1, 3, (9, 1))
    tested = contrast([cell_of(first), cell_of(second)], DIFFERENCE)
    welch = stats.ttest_ind(first[:, 0], second[:, 0], equal_var=False)
    assert_allclose([tested.wald, tested.freedom], [welch.statistic**2, welch.df])
    assert_allclose(student_interval(tested, 0.8)[:, 0], welch.confidence_interval(0.8))


def test_two_cells_of_vectors_get_krishnamoorthy_and_yus_test(rng):
    groups = [rng.normal(0, [1, 2], (5, 2)), rng.normal(1, [3, 1], (8, 2))]
    parts = [np.cov(group.T) / len(group) for group in groups]
    inverse = np.linalg.inv(sum(parts))
    difference = groups[0].mean(axis=0) - groups[1].mean(axis=0)
    terms = [
        np.trace(part @ inverse @ part @ inverse) + np.trace(part @ inverse) ** 2 for part in parts
    ]
    freedom = 6 / (terms[0] / 4 + terms[1] / 7)
    statistic = difference @ inverse @ difference * (freedom - 1) / (2 * freedom)
    tested = contrast(list(map(cell_of, groups)), DIFFERENCE)
    assert_allclose(tested.f_statistic, statistic)
    assert_allclose(tested.pvalue, stats.f.sf(statistic, 2, freedom - 1))


@pytest.mark.parametrize(
    ("covariance", "freedom", "is_defined"),
    [
        (np.eye(2), 3, True),
        (1e-20 * np.eye(2), 3, True),
        (np.eye(2), 2, False),
        (np.ones((2, 2)), 3, False),
        (np.diag([1e6, 1e-9]), 3, False),
        (np.diag([1, np.nan]), 3, False),
    ],
)
def test_too_few_units_or_no_variation_give_nan(covariance, freedom, is_defined):
    tested = contrast([Cell(np.ones(2), covariance, freedom)], np.eye(1))
    assert np.isfinite([tested.wald, tested.pvalue]).tolist() == [is_defined] * 2
