"""The fold test of Tauxe and Watson (1994): the untilting that makes directions tightest.

Tightness is the largest eigenvalue of the orientation tensor, so polarity plays no part.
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
# The grid runs from -2 to 3. A parabola through three of its points gives the peak between them.
_STEP = 0.05
FRACTIONS = np.arange(-40, 61) * _STEP
# Steep beds meet again once turned far enough, so the search leaves this range only uphill.
USUAL_RANGE = (-0.5, 1.5)
# More sites than this are resampled in random groups, which bounds the memory.
_MAX_GROUPS = 1000
_ROW, _COLUMN = np.array([[0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]])
# An eigenvalue that varies less is constant: the cubic's solution has about eight digits.
_FLAT = 1e-7


class Beds(NamedTuple):
    """One sample's directions, each with its weight, its site (0, 1, ...) and its bedding."""

    vectors: Array
    weights: Array
    sites: Array
    dip_direction: Array
    dip: Array

    def strike(self) -> Array:
        """Return the level axes about which the beds were tilted."""
        facing = np.where(self.dip == 0, 0, self.dip_direction)
        return np.stack([np.sin(facing), -np.cos(facing), np.zeros_like(facing)], axis=-1)

    def untilted(self, fractions: Array) -> Array:
        """Return direction × fraction × component."""
        return turn(self.vectors[:, None], self.strike()[:, None], -self.dip[:, None] * fractions)

    def shares(self) -> Array:
        """Return weights that add up to 1. A site weighs the mean, not the sum, of its rows'."""
        weights = self.weights / np.bincount(self.sites)[self.sites]
        return weights / weights.sum()


class Untilting(NamedTuple):
    """A fold test's result. A fraction beyond `FRACTIONS` is infinite."""

    curve: Array  # the largest eigenvalue at each of FRACTIONS
    fraction: float = np.nan
    eigenvalue: float = np.nan
    low: float = np.nan
    high: float = np.nan
    # The share of replicates beyond each limit.
    tail: float = np.nan
    # The effective number of sites, by their influence on the fraction.
    deciding_sites: float = np.nan


def _largest_eigenvalue(entries: Array) -> Array:
    """Solve the cubic of tensors given as xx, yy, zz, xy, xz, yz, and scale them to trace 1.

    A test needs 100,000 of them, for which LAPACK is several times slower.
    """
    xx, yy, zz, xy, xz, yz = entries / entries[:3].sum(axis=0)
    xx, yy, zz = xx - 1 / 3, yy - 1 / 3, zz - 1 / 3
    size = np.sqrt((xx**2 + yy**2 + zz**2) / 6 + (xy**2 + xz**2 + yz**2) / 3)
    determinant = xx * (yy * zz - yz**2) - xy * (xy * zz - 2 * xz * yz) - yy * xz**2
    cosine = np.clip(determinant / (2 * size * size * size + 1e-300), -1, 1)
    return 1 / 3 + 2 * size * np.cos(np.arccos(cosine) / 3)


def _tensors(beds: Beds, groups: Array, fractions: Array) -> Array:
    """Return each group's part of the orientation tensor, as entry × group × fraction."""
    totals, shares = np.zeros((groups.max() + 1, len(fractions), 6)), beds.shares()
    for rows in batches(np.full(len(groups), len(fractions)), 2**17):
        turned = Beds(*(each[rows] for each in beds)).untilted(fractions)
        parts = turned[..., _ROW] * turned[..., _COLUMN] * shares[rows, None, None]
        np.add.at(totals, groups[rows], parts)
    return np.ascontiguousarray(np.moveaxis(totals, -1, 0))


def _peaks(curves: Array) -> Array:
    """Return the fraction at which each curve is highest, or NaN for a flat one."""
    first, last = np.searchsorted(FRACTIONS, np.subtract(USUAL_RANGE, _STEP / 2))
    at = first + curves[:, first : last + 1].argmax(axis=1)
    rises = np.diff(curves, axis=1) > 0
    at += np.where(at == last, np.cumprod(rises[:, last:], axis=1).sum(axis=1), 0)
    at -= np.where(at == first, np.cumprod(~rises[:, first - 1 :: -1], axis=1).sum(axis=1), 0)
    inner = at.clip(1, len(FRACTIONS) - 2)
    left, top, right = np.take_along_axis(curves, inner[:, None] + [-1, 0, 1], axis=1).T
    # The vertex of the parabola through the three highest points.
    shift = (right - left) / np.maximum(2 * (2 * top - left - right), 1e-300)
    peaks = FRACTIONS[at] + _STEP * np.where(at == inner, shift, 0)
    return np.where(np.ptp(curves, axis=1) > _FLAT, peaks, np.nan)


def _unbounded(fraction: float) -> float:
    is_inside = np.isnan(fraction) or FRACTIONS[0] < fraction < FRACTIONS[-1]
    return fraction if is_inside else np.copysign(np.inf, fraction)


def _deciding_sites(beds: Beds) -> float:
    """Return the effective number of sites, weighted by their parts in the fraction's variance."""
    tilts, shares = beds.strike() * beds.dip[:, None], beds.shares()
    influence = shares[:, None] * (tilts - shares @ tilts)
    by_site = np.array([np.bincount(beds.sites, each) for each in influence.T])
    return effective_size((by_site**2).sum(axis=0) + 1e-300)


def fold_test(beds: Beds, level: float, draws: Draws) -> Untilting:
    """Find the best fraction, and its interval from resampling the sites with their bedding.

    Plain percentiles are too narrow for few sites. These are moved out to where Student's
    interval would end, if the replicates were normal.
    """
    from scipy.special import ndtr, stdtrit

    n_sites = beds.sites.max() + 1
    count, groups = min(n_sites, _MAX_GROUPS), beds.sites
    if n_sites > count:
        groups = (draws.rng.permutation(n_sites) % count)[groups]
    tensors = _tensors(beds, groups, FRACTIONS)
    curve = _largest_eigenvalue(tensors.sum(axis=1))
    best = _unbounded(_peaks(curve[None])[0])
    found = Untilting(curve, best)
    if np.isfinite(best):
        whole = _tensors(beds, np.zeros_like(groups), np.array([best]))
        found = found._replace(eigenvalue=_largest_eigenvalue(whole).item())
    if np.isnan(best) or n_sites < MIN_SITES:
        return found
    record(
        f"Its {100 * level:g}% interval came from {draws.count:,} bootstrap resamples, with "
        "percentiles that were widened for the number of sites."
    )
    even = np.full(count, 1 / count)
    replicates = np.concatenate(
        [
            _peaks(_largest_eigenvalue(draws.rng.multinomial(count, even, size) @ tensors))
            for size in draws.batches(16 * len(FRACTIONS))
        ]
    )
    size = max(effective_size(np.bincount(groups, beds.shares())), 2)
    tail = ndtr(np.sqrt(size / (size - 1)) * stdtrit(size - 1, (1 - level) / 2))
    # A replicate whose sites all have one bedding says nothing of the fraction.
    low, high = np.nanquantile(replicates, [tail, 1 - tail], method="weibull")
    return found._replace(
        low=min(_unbounded(low), best),
        high=max(_unbounded(high), best),
        tail=tail,
        deciding_sites=_deciding_sites(beds),
    )
