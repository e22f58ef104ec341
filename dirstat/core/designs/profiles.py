"""The estimates that a plot draws at each of its steps, such as the layers through a wall."""

import numpy as np

from ..geometry import Array
from ..ranking.ranks import Ranking
from ..resampling.replicates import MIN_UNITS
from ..samples.passes import Ragged
from .contrast import student_interval
from .summaries import cell_of_equal_units


def step_quantiles(
    values: Array, weights: Array, steps: Array, n_steps: int, proportions: list[float]
) -> Array:
    """Return proportion × step: the weighted quantiles that have these proportions below them.

    Each direction has a value, a weight and the number of its step. NaN values are left out.
    """
    known = np.flatnonzero(~np.isnan(values) & (weights > 0))
    by_step = known[np.argsort(steps[known], kind="stable")]
    sizes = np.bincount(steps[known], minlength=n_steps)
    # A ranking is of radii, which are not negative, and it counts the proportion above each.
    offset = values[known].min(initial=0)
    ranking = Ranking(Ragged(sizes, values[by_step] - offset, weights[by_step]))
    return ranking.quantile(1 - np.array(proportions)).T + offset


def means_over_units(units: Array, variance_fractions: Array, level: float) -> Array:
    """Return (mean, low, high) × step, with Student's interval; NaN where the units are too few.

    `units` holds the independent units' values as step × unit, with NaN for absent ones. At each
    step they show the given fraction of the true variance.
    """
    means = np.full((3, len(units)), np.nan)
    is_present = np.isfinite(units)
    for step in np.flatnonzero(is_present.sum(axis=1) >= MIN_UNITS):
        values = units[step, is_present[step], None]
        cell = cell_of_equal_units([values], "identity").for_blocks(variance_fractions[step])
        means[:, step] = np.r_[cell.estimate, student_interval(cell, level)[:, 0]]
    return means


def without_jumps(axes: Array, start: Array) -> Array:
    """Return step × component with each axis by the end that is nearer the axis before it.

    The first is by the end that is nearer the vector `start`. Rows of NaN are passed over.
    """
    axes = axes.copy()
    previous = start
    for axis in axes:
        if not np.isnan(axis[0]):
            axis *= np.copysign(1, axis @ previous)
            previous = axis
    return axes
