"""The check for what Rayleigh's and Bingham's tests cannot see, against sums over pairs."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

from dirstat.core.hypotheses.uniformity import (
    _fourth_order_pvalue,
    missed_departures,
    uniformity_statistics,
)
from dirstat.core.moments import moments
from dirstat.core.samples.in_memory import ArraySamples
from tests import plain


@pytest.mark.parametrize(
    ("dimension", "polynomial", "n_harmonics"),
    [(2, special.eval_chebyt, 2), (3, special.eval_legendre, 9)],
)
def test_the_harmonics_of_degree_four(rng, dimension, polynomial, n_harmonics):
    vectors = plain.unit(rng.normal(size=(40, dimension)))
    weights = np.exp(vectors[:, 0])
    pair_sum = weights @ polynomial(4, vectors @ vectors.T) @ weights
    samples = ArraySamples(vectors, axial=True, weights=weights)
    expected = stats.chi2.sf(n_harmonics * pair_sum / (weights**2).sum(), n_harmonics)
    assert_allclose(_fourth_order_pvalue(samples, moments(samples)), expected)


def test_binghams_test_on_the_circle_is_rayleighs_of_doubled_angles(rng):
    angles = rng.vonmises(0, 1, 30)
    samples = ArraySamples(np.c_[np.cos(angles), np.sin(angles)], axial=True)
    expected = 2 * 30 * abs(np.exp(2j * angles).mean()) ** 2
    statistic, pvalue = uniformity_statistics(moments(samples), axial=True)
    assert_allclose([statistic[0], pvalue[0]], [expected, np.exp(-expected / 2)])


def test_only_samples_that_passed_are_flagged_and_each_for_one_cause():
    opposite = np.tile([[0, 0, 1.0], [0, 0, -1]], (30, 1))
    crossed = np.tile(np.vstack([np.eye(3), -np.eye(3)]), (10, 1))
    stack = np.stack([opposite, crossed, plain.lattice(60), opposite, crossed])
    samples = ArraySamples.from_stack(stack, axial=False)
    pvalues = np.array([0.011, 0.011, 0.5, 0.009, 0.009])
    as_axes, as_sets = missed_departures(samples, moments(samples), pvalues)
    assert np.flatnonzero(as_axes).tolist() == [0]
    assert np.flatnonzero(as_sets).tolist() == [1]
