"""Simulated and adjusted p-values."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from dirstat.core.resampling.pvalues import (
    holm,
    simulate_sequentially,
    simulate_until_plain,
    simulated_pvalue,
)
from dirstat.core.resampling.replicates import Draws


def test_holm():
    adjusted = holm(np.array([0.04, np.nan, 0.01, 0.03, 0.6]))
    assert_allclose(adjusted, [0.09, np.nan, 0.04, 0.09, 0.6])


def test_ties_and_failed_replicates_count_as_hits():
    replicates = np.array([1, 1.9, 2 - 1e-15, 3, np.nan, 0, 0, 0, 0])
    assert simulated_pvalue(2, replicates) == 4 / 10
    assert np.isnan(simulated_pvalue(np.nan, replicates))


@pytest.mark.parametrize(
    ("period", "max_count", "expected"), [(1, 999, 99), (5, 999, 399), (50, 999, 999), (50, 0, 99)]
)
def test_draws_double_until_there_are_fifty_hits(period, max_count, expected):
    def simulate(count):
        return np.arange(count) % period == 0

    assert len(simulate_sequentially(1, simulate, 99, max_count)) == expected


def test_holms_pvalues_stop_at_one():
    assert_allclose(holm(np.array([0.7, 0.6])), [1, 1])


@pytest.mark.parametrize(
    ("pvalue", "is_automatic", "expected"),
    [(0.5, True, 49), (0.25, True, 99), (0.125, True, 199), (0.09, True, 999), (0.5, False, 999)],
)
def test_a_simulation_stops_early_only_if_its_pvalue_is_plainly_large(
    pvalue, is_automatic, expected
):
    # Multiples of the golden ratio fill the unit interval evenly from the start.
    statistics = iter(np.arange(1, 1000) * 0.618034 % 1)
    draws = Draws(999, None, is_automatic=is_automatic)
    simulate = lambda count: np.fromiter(statistics, float, count)  # noqa: E731
    assert len(simulate_until_plain(1 - pvalue, simulate, draws)) == expected
