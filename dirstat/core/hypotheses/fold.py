"""The fold test of Tauxe and Watson (1994): the untilting that makes directions tightest.

Each direction was measured in a tilted bed. A fraction of untilting turns it back about the bed's
strike by that fraction of the dip, so 0 leaves it as measured, and 1 makes the bed level. Tightness
is the largest eigenvalue of the orientation tensor, so polarity plays no part.
"""

from typing import NamedTuple

import numpy as np

from ..geometry import Array, turn
from ..moments import effective_size
from ..record import record
from ..resampling.replicates import Draws
from ..samples.passes import batches

# The fewest sites for which the interval's coverage is measured, in benchmarks/calibration.
MIN_SITES = 8
# The chosen step of the grid of fractions. A parabola gives the peak between three of its points.
_STEP = 0.05
# The grid, which runs from -2 to 3.
FRACTIONS = np.arange(-40, 61) * _STEP
# Steep beds meet again once turned far enough, so the search leaves this range only uphill.
USUAL_RANGE = (-0.5, 1.5)
# More sites than this are resampled in random groups, which bounds the memory.
_MAX_GROUPS = 1000
# This many untilted vectors are made at once, which bounds the memory too.
_UNTILTED_AT_ONCE = 2**17
# The bootstrap's batches allow for this many numbers at each fraction of each replicate. Chosen.
_NUMBERS_PER_TENSOR = 16
# A symmetric tensor is kept as its entries xx, yy, zz, xy, xz and yz. These are their rows.
_ENTRY_ROWS = np.array([0, 1, 2, 0, 0, 1])
# These are their columns.
_ENTRY_COLUMNS = np.array([0, 1, 2, 1, 2, 2])
# An eigenvalue that varies less is constant: the cubic's solution has about eight digits.
_MIN_EIGENVALUE_RANGE = 1e-7
# This keeps a divisor above 0, and changes no other number.
_TINY = 1e-300


class Beds(NamedTuple):
    """One sample's directions, each with the bedding in which it was measured.

    Attributes
    ----------
    vectors : array of direction × 3
        Unit vectors as measured, in north, east and down.
    weights : array of direction
        Positive weights.
    sites : array of direction
        The independent sites, numbered from 0 without gaps.
    dip_direction, dip : array of direction
        The bedding, in radians.
    """

    vectors: Array
    weights: Array
    sites: Array
    dip_direction: Array
    dip: Array

    def take(self, rows: Array) -> "Beds":
        """Return some rows."""
        return Beds(*(column[rows] for column in self))

    def strike(self) -> Array:
        """Return direction × 3: the level axes about which the beds were tilted."""
        # A level bed may have no dip direction.
        azimuth = np.where(self.dip == 0, 0, self.dip_direction)
        return np.stack([np.sin(azimuth), -np.cos(azimuth), np.zeros_like(azimuth)], axis=-1)

    def untilted(self, fractions: Array) -> Array:
        """Return direction × fraction × 3: the vectors after each fraction of untilting."""
        return turn(self.vectors[:, None], self.strike()[:, None], -self.dip[:, None] * fractions)

    def proportions(self) -> Array:
        """Return weights that add up to 1. A site weighs the mean, not the sum, of its rows'."""
        weights = self.weights / np.bincount(self.sites)[self.sites]
        return weights / weights.sum()


class Untilting(NamedTuple):
    """One sample's fold test. What could not be found is NaN.

    Attributes
    ----------
    curve : array
        The largest eigenvalue at each of `FRACTIONS`.
    fraction, low, high : float
        The best fraction and its confidence limits. Beyond `FRACTIONS` they are infinite.
    eigenvalue : float
        The largest eigenvalue at the best fraction.
    tail : float
        The proportion of the replicates beyond each limit.
    deciding_sites : float
        The effective number of sites, by their influence on the fraction.
    """

    curve: Array
    fraction: float = np.nan
    eigenvalue: float = np.nan
    low: float = np.nan
    high: float = np.nan
    tail: float = np.nan
    deciding_sites: float = np.nan


def fold_test(beds: Beds, level: float, draws: Draws) -> Untilting:
    """Find the best fraction, and its interval from resampling the sites with their bedding."""
    n_sites = beds.sites.max() + 1
    groups = beds.sites
    if n_sites > _MAX_GROUPS:
        groups = (draws.rng.permutation(n_sites) % _MAX_GROUPS)[beds.sites]
    tensors = _group_tensors(beds, groups, FRACTIONS)
    curve = _largest_eigenvalue(tensors.sum(axis=1))
    best = _infinite_at_ends(_peaks(curve[None])[0])
    eigenvalue = np.nan
    if np.isfinite(best):
        whole_tensor = _group_tensors(beds, np.zeros_like(groups), np.array([best]))
        eigenvalue = _largest_eigenvalue(whole_tensor).item()
    if np.isnan(best) or n_sites < MIN_SITES:
        return Untilting(curve, best, eigenvalue)

    record(
        f"Its {100 * level:g}% interval came from {draws.count:,} bootstrap resamples, with "
        "percentiles that were widened for the number of sites."
    )
    replicates = _bootstrap_fractions(tensors, draws)
    tail = _widened_tail(level, effective_size(np.bincount(groups, beds.proportions())))
    # A replicate whose sites all have one bedding says nothing of the fraction, and is NaN.
    low, high = np.nanquantile(replicates, [tail, 1 - tail], method="weibull")
    return Untilting(
        curve,
        best,
        eigenvalue,
        low=min(_infinite_at_ends(low), best),
        high=max(_infinite_at_ends(high), best),
        tail=tail,
        deciding_sites=_deciding_sites(beds),
    )


def _bootstrap_fractions(tensors: Array, draws: Draws) -> Array:
    """Return each replicate's best fraction, from entry × group × fraction of the tensor's parts.

    A replicate's tensor is the sum of the parts, each as often as its group was drawn.
    """
    n_groups = tensors.shape[1]
    chances = np.full(n_groups, 1 / n_groups)
    fractions = []
    for n_replicates in draws.batches(_NUMBERS_PER_TENSOR * len(FRACTIONS)):
        times_drawn = draws.rng.multinomial(n_groups, chances, n_replicates)
        fractions.append(_peaks(_largest_eigenvalue(times_drawn @ tensors)))
    return np.concatenate(fractions)


def _widened_tail(level: float, n_sites: float) -> float:
    """Return the proportion of the replicates to leave beyond each limit.

    Plain percentiles are too narrow for few sites. These end where Student's interval would, if the
    replicates were normal. `n_sites` is the effective number.
    """
    from scipy.special import ndtr, stdtrit

    n = max(n_sites, 2)
    return ndtr(np.sqrt(n / (n - 1)) * stdtrit(n - 1, (1 - level) / 2))


def _group_tensors(beds: Beds, groups: Array, fractions: Array) -> Array:
    """Return entry × group × fraction: each group's part of the untilted orientation tensor.

    `groups` numbers the group of each direction from 0.
    """
    totals = np.zeros((groups.max() + 1, len(fractions), len(_ENTRY_ROWS)))
    proportions = beds.proportions()
    for rows in batches(np.full(len(groups), len(fractions)), _UNTILTED_AT_ONCE):
        vectors = beds.take(rows).untilted(fractions)
        products = vectors[..., _ENTRY_ROWS] * vectors[..., _ENTRY_COLUMNS]
        products *= proportions[rows, None, None]
        np.add.at(totals, groups[rows], products)
    return np.ascontiguousarray(np.moveaxis(totals, -1, 0))


def _largest_eigenvalue(entries: Array) -> Array:
    """Return the largest eigenvalue over the trace, of tensors given as 6 entries × ....

    The entries are xx, yy, zz, xy, xz and yz. This is the trigonometric solution of the cubic: a
    test needs 100,000 of them, for which LAPACK is several times slower.
    """
    xx, yy, zz, xy, xz, yz = entries / entries[:3].sum(axis=0)
    xx = xx - 1 / 3
    yy = yy - 1 / 3
    zz = zz - 1 / 3
    scale = np.sqrt((xx**2 + yy**2 + zz**2) / 6 + (xy**2 + xz**2 + yz**2) / 3)
    determinant = xx * (yy * zz - yz**2) - xy * (xy * zz - 2 * xz * yz) - yy * xz**2
    cosine = np.clip(determinant / (2 * scale * scale * scale + _TINY), -1, 1)
    return 1 / 3 + 2 * scale * np.cos(np.arccos(cosine) / 3)


def _peaks(curves: Array) -> Array:
    """Return the fraction at which each row of curve × `FRACTIONS` peaks, or NaN if it is flat."""
    highest = _highest_points(curves)
    inner = highest.clip(1, len(FRACTIONS) - 2)
    left, top, right = np.take_along_axis(curves, inner[:, None] + [-1, 0, 1], axis=1).T
    # The vertex of the parabola through those three points, in steps from the middle one.
    vertex = (right - left) / np.maximum(2 * (2 * top - left - right), _TINY)
    peaks = FRACTIONS[highest] + _STEP * np.where(highest == inner, vertex, 0)
    return np.where(np.ptp(curves, axis=1) > _MIN_EIGENVALUE_RANGE, peaks, np.nan)


def _highest_points(curves: Array) -> Array:
    """Return the index of the highest point within `USUAL_RANGE`, for curve × `FRACTIONS`.

    Where that is an end of the range, the curve is followed outward for as long as it rises.
    """
    first, last = np.searchsorted(FRACTIONS, np.subtract(USUAL_RANGE, _STEP / 2))
    highest = first + curves[:, first : last + 1].argmax(axis=1)
    rises = np.diff(curves, axis=1) > 0
    # The sum of a cumulative product counts the steps before the first False.
    steps_right = np.cumprod(rises[:, last:], axis=1).sum(axis=1)
    steps_left = np.cumprod(~rises[:, first - 1 :: -1], axis=1).sum(axis=1)
    highest += np.where(highest == last, steps_right, 0)
    highest -= np.where(highest == first, steps_left, 0)
    return highest


def _infinite_at_ends(fraction: float) -> float:
    """Return a fraction, or ±∞ for one at an end of `FRACTIONS`, where the search was cut off."""
    if np.isnan(fraction) or FRACTIONS[0] < fraction < FRACTIONS[-1]:
        return fraction
    return np.copysign(np.inf, fraction)


def _deciding_sites(beds: Beds) -> float:
    """Return the effective number of sites, weighted by their parts in the fraction's variance.

    As in a regression, a site's part grows with its squared distance from the mean tilt.
    """
    tilts = beds.strike() * beds.dip[:, None]
    proportions = beds.proportions()
    influences = proportions[:, None] * (tilts - proportions @ tilts)
    by_site = np.array([np.bincount(beds.sites, component) for component in influences.T])
    return effective_size((by_site**2).sum(axis=0) + _TINY)
