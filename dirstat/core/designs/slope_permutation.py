"""The permutation test of the slope of a spread or an alignment, on single directions.

One stray near the end of a tight sample gives a steep line that passes close to it, so the slope
looks precise. As in `permutation.py`, Student's p-value is then taken only as a statistic, and is
set against those of the same observations with their x dealt out at random.
"""

import numpy as np

from ..geometry import Array, divide
from ..moments import effective_size
from ..resampling.replicates import Draws
from .links import Link
from .permutation import Group, Permutations, run_permutations, size_for_formula
from .regression import fit_line, slope_cell

# A replicate of a larger sample keeps this many extreme observations, and as many others. Chosen.
_N_EXTREMES = 300


def permute_slope(x: Array, observations: Group, link: Link, draws: Draws) -> Permutations | None:
    """Permute x among the observations, or return None if Student's distribution serves.

    `draws` says how many permutations to make. Their generator is not used.
    """
    values, weights = observations
    offsets = x - np.average(x, weights=weights)
    # The observations count by their parts in the slope's variance.
    if effective_size((weights * offsets) ** 2) >= size_for_formula(values):
        return None
    observed = float(_student_pvalues(offsets, observations, link))
    if np.isnan(observed):
        return None

    condensed = _condensed(observations)
    size = len(condensed.values)
    places = np.sort(offsets)[_evenly_spaced(len(x), size)]

    def permuted_pvalues(count: int, rng: np.random.Generator) -> Array:
        return _student_pvalues(rng.permuted(np.tile(places, (count, 1)), axis=1), condensed, link)

    replicates = run_permutations(observed, permuted_pvalues, values, size, draws)
    return Permutations(observed, replicates, _pooled_pvalue(offsets, observations))


def _student_pvalues(x: Array, observations: Group, link: Link) -> Array:
    """Return the p-value of the slope by its HC2 variance, for each row of ... × observation."""
    from scipy.special import stdtr

    values = observations.values[:, None]
    line = fit_line(x, values, observations.weights, link)
    slope = slope_cell(line, x, values, observations.weights, link)
    statistic = divide(slope.estimate[..., 0], np.sqrt(slope.covariance[..., 0, 0]))
    return 2 * stdtr(slope.freedom, -np.abs(statistic))


def _pooled_pvalue(offsets: Array, observations: Group) -> float:
    """Return the p-value of a slope with no link, if all observations have one variance.

    `offsets` are the values of x less their weighted mean.
    """
    from scipy.special import stdtr

    values, weights = observations
    line = fit_line(offsets, values[:, None], weights, "identity")
    residuals = values - line.at(offsets)[:, 0]
    freedom = len(values) - 2
    coefficients = weights * offsets / (weights @ offsets**2)
    variance = residuals @ residuals / freedom * (coefficients @ coefficients)
    return float(2 * stdtr(freedom, -divide(abs(line.slope[0]), np.sqrt(variance), np.inf)))


def _condensed(observations: Group) -> Group:
    """Return the observations in the order of their values, with few standing in for many.

    Those that pull hardest on the mean make the slope's distribution what it is, and are kept. The
    others add only a normal error. So some of them are given the weight of all, and are drawn
    toward their mean until they add as much variance as all did.
    """
    order = np.lexsort((observations.weights, observations.values))
    values, weights = (column[order] for column in observations)
    if len(values) <= 2 * _N_EXTREMES:
        return Group(values, weights)
    pulls = weights * np.abs(values - np.average(values, weights=weights))
    by_pull = np.argsort(pulls, kind="stable")
    extremes = np.sort(by_pull[-_N_EXTREMES:])
    others = np.sort(by_pull[:-_N_EXTREMES])

    total = weights[others].sum()
    mean = weights[others] @ values[others] / total
    chosen = others[_evenly_spaced(len(others), _N_EXTREMES)]
    new_weight = total / _N_EXTREMES
    deviations = values[chosen] - values[chosen].mean()
    sum_of_squares = ((weights[others] * (values[others] - mean)) ** 2).sum()
    shrinkage = np.sqrt(divide(sum_of_squares, new_weight**2 * deviations @ deviations, 0))
    return Group(
        np.concatenate([values[extremes], mean + shrinkage * deviations]),
        np.concatenate([weights[extremes], np.full(_N_EXTREMES, new_weight)]),
    )


def _evenly_spaced(n_rows: int, count: int) -> Array:
    """Return the numbers of `count` evenly spaced rows out of `n_rows`."""
    return ((np.arange(count) + 0.5) * n_rows / count).astype(int)
