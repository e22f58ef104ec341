"""The estimates that a plot draws at each of its steps, such as the layers through a wall."""

from itertools import pairwise

import numpy as np

from ..geometry import Array
from ..ranking.ranks import Ranking
from ..resampling.replicates import MIN_UNITS
from ..samples.passes import Ragged
from .contrast import student_interval
from .summaries import cell_of_equal_units

# A turn between two steps of more than this fraction of the widest possible one could as well have
# gone the other way round. Such are the turns between crossed plies, and at a magnetic reversal.
_AMBIGUOUS_FRACTION = 5 / 6
# The most degrees by which `unwrap_bearings` lets a bearing differ from the one before.
MAX_BEARING_STEP = 360 - 180 * _AMBIGUOUS_FRACTION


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

    The first is by the end that is nearer the vector `start`. After nearly a right angle, the end
    is that nearer all earlier axes together, so that crossed plies go to and fro and not round and
    round. Rows of NaN are passed over.
    """
    axes = axes.copy()
    least_cosine = np.cos(_AMBIGUOUS_FRACTION * np.pi / 2)
    previous = start
    resultant = start
    for axis in axes:
        if not np.isnan(axis[0]):
            guide = previous if abs(axis @ previous) > least_cosine else resultant
            axis *= np.copysign(1, axis @ guide)
            previous = axis
            resultant = resultant + axis
    return axes


def unwrap_bearings(bearings: Array) -> Array:
    """Return a bearing for each step, moved by whole turns to lie near the one before it.

    All are in degrees. After nearly half a turn, a bearing goes to the side of the mean of the
    earlier ones, so that reversals go to and fro and do not add up. NaN is passed over.
    """
    bearings = bearings.copy()
    known = np.flatnonzero(~np.isnan(bearings))
    total = 0.0
    for n_earlier, (previous_step, step) in enumerate(pairwise(known), 1):
        previous = bearings[previous_step]
        total += previous
        bearing = nearest_turn(bearings[step], previous)
        turn = bearing - previous
        if abs(turn) > 180 * _AMBIGUOUS_FRACTION:
            other_way = bearing - np.copysign(360, turn)
            mean = total / n_earlier
            if abs(other_way - mean) < abs(bearing - mean):
                bearing = other_way
        bearings[step] = bearing
    return bearings


def nearest_turn(bearings: Array, targets: Array) -> Array:
    """Return bearings in degrees, each moved by whole turns to within 180° of its target."""
    return bearings - 360 * np.round((bearings - targets) / 360)
