"""The permutation test of a common distribution, against exact enumeration."""

import numpy as np
import pytest
from scipy import stats

import dirstat
from tests import plain


def test_the_energy_test_against_scipys_permutations(rng):
    first = plain.cloud(rng, 7)
    second = plain.cloud(rng, 6, (0.7, 0.6))
    pooled = np.vstack([first, second])
    chords = np.linalg.norm(pooled[:, None] - pooled, axis=-1)

    def energy(a, b):
        within = chords[np.ix_(a, a)].mean() + chords[np.ix_(b, b)].mean()
        return 42 / 13 * (2 * chords[np.ix_(a, b)].mean() - within)

    exact = stats.permutation_test((np.arange(7), np.arange(7, 13)), energy, alternative="greater")
    data = dirstat.from_vectors(pooled).assign_coords(g=("sample", [0] * 7 + [1] * 6))
    result = data.sph.groupby("g").compare(test="distribution", n_resamples=9999, rng=rng)
    assert result.statistic.item() == pytest.approx(exact.statistic)
    assert result.pvalue.item() == pytest.approx(exact.pvalue, abs=0.02)
