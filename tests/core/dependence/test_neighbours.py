"""The check for alike neighbours, against a plain analysis of variance."""

import numpy as np
import pytest
from scipy import stats

from dirstat.core.dependence.neighbours import neighbours_are_alike
from dirstat.core.moments import moments
from dirstat.core.samples.in_memory import ArraySamples
from tests import plain


def are_alike_plainly(vectors):
    tangents = plain.unit(plain.logs(vectors, plain.unit(vectors.sum(axis=0))))
    tangents -= tangents.mean(axis=0)
    variances = np.linalg.eigvalsh(np.cov(tangents.T))
    for length in (4, 16, 64, 256):
        starts = np.arange(0, len(vectors), length)
        if len(starts) > 1:
            sizes = np.diff(starts, append=len(vectors))
            between = (np.add.reduceat(tangents, starts) ** 2).sum(axis=1) @ (1 / sizes)
            inflation = between / (len(starts) - 1) / variances.sum()
            freedom = (len(starts) - 1) * variances.sum() ** 2 / (variances**2).sum()
            if inflation > 1.5 and stats.chi2.sf(inflation * freedom, freedom) < 0.001:
                return True
    return False


def flags(samples):
    joined = ArraySamples(
        np.concatenate(samples), axial=False, sizes=np.array(list(map(len, samples)))
    )
    return neighbours_are_alike(joined, moments(joined)).tolist()


@pytest.mark.parametrize(
    ("size", "run", "most"), [(18, 4, 8), (70, 16, 1), (1001, 4, 1), (600, 256, 0.3)]
)
def test_samples_on_both_sides_of_the_limits(rng, size, run, most):
    samples = []
    for between in np.linspace(0, most, 80):
        shifts = rng.normal(0, between, (size, 2))[np.arange(size) // run]
        samples.append(plain.from_tangent((shifts + rng.normal(size=(size, 2))) * [0.04, 0.02]))
    expected = list(map(are_alike_plainly, samples))
    assert 5 < sum(expected) < 75
    assert [flags([sample])[0] for sample in samples] == expected


def test_many_independent_samples_hide_no_dependent_one_and_are_not_flagged(rng):
    # One at a time, about ten of these would be flagged by chance.
    tangents = rng.normal(0, 0.1, (10_000, 30, 2))
    samples = plain.from_tangent(tangents.reshape(-1, 2)).reshape(-1, 30, 3)
    longer = plain.from_tangent(rng.normal(0, 0.1, (200, 2)) + np.linspace(-0.3, 0.3, 200)[:, None])
    assert np.flatnonzero(flags([longer, *samples])).tolist() == [0]


def test_identical_or_very_few_rows_are_not_flagged():
    two_runs = plain.from_tangent(np.repeat([[0.1, 0], [-0.1, 0]], 4, axis=0))
    assert flags([np.tile([0.0, 0, 1], (40, 1)), two_runs]) == [False, False]
