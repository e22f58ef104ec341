"""The permutation test of a common distribution, against exact enumeration."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import dirstat
from dirstat.core.hypotheses import energy as energy_module
from dirstat.core.hypotheses.energy import energy_test
from dirstat.core.resampling.replicates import Draws, Sample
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


def energy_of(vectors, weights, labels):
    """Σ n (2 A - B - C), as in the Notes of `compare`."""
    chords = np.linalg.norm(vectors[:, None] - vectors, axis=-1)
    pooled = weights / weights.sum()
    total = 0
    for label in np.unique(labels):
        part = pooled * (labels == label)
        one = part / part.sum()
        distance = 2 * one @ chords @ pooled - one @ chords @ one - pooled @ chords @ pooled
        total += len(vectors) * part.sum() * distance
    return total


def test_three_weighted_samples_permute_whole_units(rng):
    units = np.repeat(np.arange(6), [2, 3, 4, 2, 5, 3])
    vectors = plain.from_tangent(rng.normal(0, 0.2, (6, 2))[units] + rng.normal(0, 0.05, (19, 2)))
    weights = np.exp(3 * vectors[:, 0])
    labels = units // 2
    samples = [
        Sample(vectors[rows], vectors[0], False, weights=weights[rows], units=units[rows] % 2)
        for rows in labels == np.arange(3)[:, None]
    ]
    dealt = set(itertools.permutations([0, 0, 1, 1, 2, 2]))
    statistics = np.array(
        [energy_of(vectors, weights, np.array(by_unit)[units]) for by_unit in dealt]
    )
    observed = energy_of(vectors, weights, labels)
    tested = energy_test(samples, Draws(3999, rng))
    assert tested.statistic == pytest.approx(observed)
    assert tested.pvalue == pytest.approx(np.mean(statistics > observed - 1e-9), abs=0.03)


@pytest.mark.parametrize("size", [25, 400])
def test_landmarks_that_hold_every_distinct_direction_change_nothing(rng, monkeypatch, size):
    """Three directions recur, so a permutation only deals out their counts."""
    monkeypatch.setattr(energy_module, "_MAX_LANDMARKS", 40)
    kinds = rng.integers(3, size=3 * size)
    vectors = np.eye(3)[kinds]
    labels = np.repeat([0, 1, 2], [size - 5, size, size + 5])
    sizes = np.bincount(labels)
    totals = np.bincount(kinds)

    def statistic(tables):
        excess = tables - np.outer(sizes, totals) / totals.sum()
        return np.sqrt(2) * (excess**2).sum(axis=-1) @ (1 / sizes)

    observed = statistic(stats.contingency.crosstab(labels, kinds).count)
    expected = np.mean(
        statistic(stats.random_table(sizes, totals).rvs(5000, random_state=rng)) >= observed - 1e-9
    )
    samples = [Sample(vectors[labels == label], vectors[0], False) for label in range(3)]
    tested = energy_test(samples, Draws(999, rng))
    assert tested.statistic == pytest.approx(observed)
    assert tested.pvalue == pytest.approx(expected, abs=0.06)


def test_a_pair_takes_199_draws_if_alike_and_the_most_if_not(rng):
    vectors = plain.cloud(rng, 20, (0.05, 0.05))
    sample = Sample(vectors, vectors[0], axial=False)
    opposite = replace(sample, vectors=-vectors)
    for samples, expected in (
        ([sample] * 2, 199),
        ([sample, opposite], 1999),
        ([sample, opposite] * 2, 999),
    ):
        done = []
        energy_test(samples, Draws(999, rng, done.append, max_count=1999))
        assert sum(done) == expected
