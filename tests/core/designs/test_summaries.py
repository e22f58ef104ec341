"""The units' summaries and cells, against a plain jackknife."""

import numpy as np
from numpy.testing import assert_allclose
from scipy import special

from dirstat.core.analysis import Analysis
from dirstat.core.designs.summaries import cell_of_pooled_units, unit_alignments, unit_spreads
from dirstat.core.samples.in_memory import ArraySamples
from tests import plain


def jackknifed(values, weights, link):
    size = len(values)
    without = [
        np.average(np.delete(values, row), weights=np.delete(weights, row)) for row in range(size)
    ]
    return size * link(np.average(values, weights=weights)) - (size - 1) * np.mean(link(without))


def test_alignments_have_a_jackknifed_logit(rng):
    cosines = rng.uniform(0.3, 1, 12)
    weights = cosines**2
    pairs = np.c_[np.sqrt(1 - cosines**2), cosines]
    means, unbiased = unit_alignments(Analysis(ArraySamples(pairs, axial=False, weights=weights)))
    for entry, values in enumerate([cosines, cosines**2]):
        assert_allclose(means[0, entry], np.average(values, weights=weights))
        assert_allclose(
            special.logit(unbiased[0, entry]), jackknifed(values, weights, special.logit)
        )


def test_spreads_have_a_jackknifed_log_and_allow_for_the_fitted_median(rng):
    vectors = plain.cloud(rng, 12)
    weights = np.exp(2 * vectors[:, 0])
    unit = Analysis(ArraySamples(vectors, axial=False, weights=weights))
    angles = plain.angles(vectors, unit.center[0])
    shrinkage = 1 - 2 / np.pi * (weights**2).sum() / weights.sum() ** 2
    means, unbiased = unit_spreads(unit)
    assert_allclose(means * shrinkage, np.average(angles, weights=weights))
    assert_allclose(np.log(unbiased * shrinkage), jackknifed(angles, weights, np.log))


def test_pooled_units_count_by_their_weights_in_each_repeated_measure(rng):
    before, after = rng.uniform(0.2, 0.8, (2, 6, 1))
    weights = [before[:, 0] ** 2, 1 / before[:, 0]]
    means = [
        np.average(before[:, 0], weights=weights[0]),
        np.average(after[:, 0], weights=weights[1]),
    ]
    assert_allclose(
        cell_of_pooled_units([before, after], weights, "logit").estimate, special.logit(means)
    )
    size = weights[0].sum() ** 2 / (weights[0] ** 2).sum()
    spread = cell_of_pooled_units([before], weights[:1], "log")
    assert_allclose(np.exp(spread.estimate), means[0] / (1 - 2 / np.pi / size))
