"""`uniformity_test` against the textbook formulas."""

import numpy as np
from numpy.testing import assert_allclose
from scipy import stats

from tests import plain
from tests.stats.studies import both_sorts, kish, weighted


@both_sorts
def test_uniformity_counts_the_effective_size(rng, axial):
    vectors = plain.unit(rng.normal(size=(80, 3)))
    weights = np.exp(1.5 * vectors[:, 2])
    proportions = weights / weights.sum()
    if axial:
        eigenvalues = np.linalg.eigvalsh(vectors.T * proportions @ vectors)
        expected = 15 / 2 * kish(weights) * ((eigenvalues - 1 / 3) ** 2).sum()
        freedom = 5
    else:
        expected = 3 * kish(weights) * ((proportions @ vectors) ** 2).sum()
        freedom = 3
    result = weighted(vectors, weights, axial).uniformity_test()
    assert_allclose([result.statistic, result.pvalue], [expected, stats.chi2.sf(expected, freedom)])


def test_the_means_of_units_are_weighted(rng):
    vectors = plain.unit(rng.normal(size=(8, 6, 3)))
    weights = np.exp(2 * vectors[..., 2])
    means = plain.unit((weights[..., None] * vectors).sum(axis=1))
    view = weighted(vectors.reshape(-1, 3), weights.ravel(), site=np.repeat(np.arange(8), 6))
    expected = 3 * 8 * (means.mean(axis=0) ** 2).sum()
    assert_allclose(view.nested("site").uniformity_test().statistic, expected)
