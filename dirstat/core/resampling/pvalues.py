"""What the tests share: their result, p-values from simulation, and Holm's adjustment."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..geometry import Array
from ..record import record_choice
from .replicates import Draws

# A hit is a replicate whose statistic reaches the observed one. A simulated p-value with this many
# is known to a seventh of itself.
_ENOUGH_HITS = 50
# Unless its number of draws was given, a simulation may stop after each of these.
_EARLY_STOPS = (49, 99, 199)
# It does if it has this many hits, which puts the p-value above 0.1. One that is truly 0.05 stops
# so once in 400 times.
_HITS_TO_STOP = 20
# The start of the recorded sentence on how p-values were found.
PVALUE_SOURCE = "The p-value came"


class TestResult(NamedTuple):
    """The result of one test between samples.

    Attributes
    ----------
    statistic, pvalue : float
        Both are NaN if the samples could not be tested.
    extras : dict
        Any further results for a pair of samples, by their names in the Dataset of `compare`.
    """

    statistic: float
    pvalue: float
    extras: dict[str, float]


def simulated_pvalue(observed: float, replicates: Array, noun: str = "simulated samples") -> float:
    """Return (1 + hits) / (1 + draws), from the statistics of the sample and of its replicates.

    A hit is a replicate that reaches the observed statistic, to within rounding, or that could not
    be fitted. `noun` says in the record what the replicates are.
    """
    if np.isnan(observed):
        return np.nan
    record_choice(PVALUE_SOURCE, f"from {{}} {noun}", len(replicates))
    n_hits = np.count_nonzero(~(replicates < observed * (1 - 1e-12)))
    return (1 + n_hits) / (1 + len(replicates))


def simulate_until_plain(observed: float, simulate: Callable[[int], Array], draws: Draws) -> Array:
    """Return the statistics of `draws.count` replicates, or fewer if the p-value is plainly large.

    `simulate` returns the statistics of a given number of new replicates. As in the test of Besag
    and Clifford (1991), a true null hypothesis then takes a sixth of the draws, and the level and
    the power stay as they were.
    """
    stops = [stop for stop in _EARLY_STOPS if draws.is_automatic and stop < draws.count]
    replicates = np.empty(0)
    for stop in [*stops, draws.count]:
        replicates = np.concatenate([replicates, simulate(stop - len(replicates))])
        if np.count_nonzero(replicates >= observed) >= _HITS_TO_STOP:
            break
    draws.report_progress(draws.count - len(replicates))
    return replicates


def simulate_sequentially(
    observed: float, simulate: Callable[[int], Array], min_count: int, max_count: int
) -> Array:
    """Return the statistics of `min_count` replicates, and of more while few reach `observed`.

    `simulate` returns the statistics of a given number of new replicates. This is the sequential
    test of Besag and Clifford (1991), in batches that double until there are `max_count`.
    """
    replicates = simulate(min_count)
    while len(replicates) < max_count and np.count_nonzero(replicates >= observed) < _ENOUGH_HITS:
        n_more = min(len(replicates) + 1, max_count - len(replicates))
        replicates = np.concatenate([replicates, simulate(n_more)])
    return replicates


def holm(pvalues: Array) -> Array:
    """Return a list of p-values, adjusted by Holm's method. NaN ones are not counted as tests."""
    order = np.argsort(pvalues)
    n_remaining = np.count_nonzero(~np.isnan(pvalues)) - np.arange(len(pvalues))
    adjusted = np.empty(len(pvalues))
    adjusted[order] = np.minimum(np.maximum.accumulate(pvalues[order] * n_remaining), 1)
    return adjusted
