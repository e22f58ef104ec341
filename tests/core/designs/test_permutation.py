"""The permutation test between groups, against SciPy's and against every permutation."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import special, stats

from dirstat.core.designs.contrast import cell_of_means, contrast
from dirstat.core.designs.omnibus import centring
from dirstat.core.designs.permutation import Group, Permutations, permute_groups, size_for_formula
from dirstat.core.resampling.replicates import Draws


def permuted(values, weights=None, link="identity", count=999, strata=None, projection=None):
    weights = weights or [np.ones(len(group)) for group in values]
    strata = np.arange(len(values))[None] if strata is None else np.array(strata)
    projection = centring(len(values)) if projection is None else projection
    draws = Draws(count, np.random.default_rng(0))
    return permute_groups(list(map(Group, values, weights)), link, projection, strata, draws)


def skewed(rng, *sizes):
    return [rng.lognormal(0, 1.5, size) for size in sizes]


def test_the_formulas_are_welchs_and_students(rng):
    first, second = skewed(rng, 15, 15)
    permutations = permuted([first, second])
    assert_allclose(permutations.observed, stats.ttest_ind(first, second, equal_var=False).pvalue)
    assert_allclose(permutations.pooled, stats.ttest_ind(first, second).pvalue)


def test_the_pvalue_is_that_of_all_weighted_permutations(rng):
    values = special.expit(4 - rng.lognormal(0, 0.7, 13) ** 2)
    weights = 0.3 + values

    def by_formula(rows):
        is_first = np.isin(np.arange(13), rows)
        cells = [
            cell_of_means(values[side, None], weights[side, None], "logit")
            for side in (is_first, ~is_first)
        ]
        return contrast(cells, np.array([[1.0, -1.0]])).pvalue

    every = np.array([by_formula(rows) for rows in combinations(range(13), 4)])
    permutations = permuted(np.split(values, [4]), np.split(weights, [4]), "logit", count=20_000)
    assert_allclose(permutations.observed, every[0])
    # The standard error of a proportion of 20,000 draws is at most 0.0035.
    assert_allclose(permutations.pvalue, np.mean(every <= every[0]), atol=0.012)
    assert_allclose(np.mean(every <= 1 - permutations.nominal_level(0.8)), 0.2, atol=0.012)


def test_three_groups_have_the_statistic_of_brunner_dette_and_munk(rng):
    groups = skewed(rng, 8, 12, 20)
    means = np.array([group.mean() for group in groups])
    variances = np.array([stats.sem(group) ** 2 for group in groups])
    product = centring(3) @ np.diag(variances)
    statistic = 3 * means.var() / np.trace(product)
    numerator = np.trace(product) ** 2 / np.trace(product @ product)
    denominator = variances.sum() ** 2 / (variances**2 / [7, 11, 19]).sum()
    assert_allclose(permuted(groups).observed, stats.f.sf(statistic, numerator, denominator))


@pytest.mark.parametrize(
    ("observed", "pooled", "expected"),
    [(1e-9, 1e-6, 1e-6), (1e-6, 1e-9, 1e-6), (1e-9, 0.3, 0.01), (0.025, 1e-9, 0.03)],
)
def test_beyond_all_permutations_the_larger_formula_counts(observed, pooled, expected):
    assert Permutations(observed, np.arange(1, 100) / 100, pooled).pvalue == pytest.approx(expected)


def test_the_formula_serves_from_forty_times_the_squared_skewness(rng):
    values = rng.exponential(size=500)
    assert_allclose(size_for_formula(values), 40 * stats.skew(values) ** 2)
    needed = int(size_for_formula(values))
    assert permuted(np.split(values, [needed])) is not None
    assert permuted(np.split(values, [needed + 1])) is None
    assert permuted(skewed(rng, 5, 6)) is None


def test_values_stay_within_their_strata(rng):
    """Only the first two cells are compared, so the values of the others must not matter."""
    groups = skewed(rng, 10, 10, 10, 10)
    projection = np.kron(np.diag([1.0, 0]), centring(2))
    groups[2:] = [100 * group**3 for group in groups[2:]]
    within = permuted(groups, strata=[[0, 1], [2, 3]], projection=projection, count=5000)
    alone = permuted(groups[:2], count=5000)
    assert stats.ks_2samp(within.replicates, alone.replicates).statistic < 0.04


def test_the_projection_follows_the_cells_into_their_strata(rng):
    a, b, c, d = skewed(rng, 10, 12, 14, 16)
    by_rows = np.kron(np.full((2, 2), 0.5), centring(2))
    by_columns = np.kron(centring(2), np.full((2, 2), 0.5))
    first = permuted([a, b, c, d], strata=[[0, 1], [2, 3]], projection=by_rows, count=50)
    second = permuted([a, c, b, d], strata=[[0, 2], [1, 3]], projection=by_columns, count=50)
    assert_allclose(first.replicates, second.replicates)


def test_a_huge_group_is_thinned_without_changing_the_answer(rng):
    small, huge = (rng.exponential(size=size) for size in (12, 50_000))
    drawn = rng.exponential(size=(5000, 12))
    expected = stats.ttest_1samp(drawn, 1, axis=1).pvalue
    replicates = permuted([small, huge], count=3000).replicates
    # Student's test of twelve exponential values rejects about 10% at the 5% level.
    assert_allclose(np.mean(replicates < 0.05), np.mean(expected < 0.05), atol=0.025)


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.integers(0, 2**32 - 1))
def test_the_order_of_rows_and_groups_does_not_matter(seed):
    rng = np.random.default_rng(seed)
    groups = [np.r_[group, 50] for group in skewed(rng, 9, 14, 11)]
    shuffled = [rng.permutation(group) for group in groups[::-1]]
    assert_allclose(permuted(groups, count=99).pvalue, permuted(shuffled, count=99).pvalue)
