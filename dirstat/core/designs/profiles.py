"""Estimates for a run of steps: bands, means over units, and axes that do not jump."""

import numpy as np

from ..geometry import Array
from ..ranking.ranks import Ranking
from ..resampling.replicates import MIN_UNITS
from ..samples.passes import Ragged
from .contrast import interval
from .summaries import cell_of_replicates


def step_quantiles(
    values: Array, weights: Array, steps: Array, n_steps: int, shares: list[float]
) -> Array:
    """Return share × step, from a value, a weight and a step for each direction."""
    known = np.flatnonzero(~np.isnan(values) & (weights > 0))
    order = known[np.argsort(steps[known], kind="stable")]
    sizes = np.bincount(steps[known], minlength=n_steps)
    # A ranking is of radii, which are positive.
    low = values[known].min(initial=0)
    ranking = Ranking(Ragged(sizes, values[order] - low, weights[order]))
    return ranking.quantile(1 - np.array(shares)).T + low


def means_over_units(units: Array, variance_fractions: Array, level: float) -> Array:
    """Return (mean, low, high) × step, from step × unit with NaN for absent units."""
    means = np.full((3, len(units)), np.nan)
    for step in np.flatnonzero(np.isfinite(units).sum(axis=1) >= MIN_UNITS):
        mean = cell_of_replicates([units[step, np.isfinite(units[step]), None]], "identity")
        mean = mean.for_blocks(variance_fractions[step])
        means[:, step] = np.r_[mean.estimate, interval(mean, level)[:, 0]]
    return means


def without_jumps(axes: Array, start: Array) -> Array:
    """Give each axis by the end that is nearer the one before it."""
    axes = axes.copy()
    for axis in axes:
        if not np.isnan(axis[0]):
            axis *= np.copysign(1, axis @ start)
            start = axis
    return axes
