"""Directions ranked from the outside in: the one source of quantiles, depth and trimming."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..geometry import Array, divide, portions
from ..samples.passes import Ragged, batches

# n * tau may miss a whole number by rounding: 100 * 0.07 is 7.000000000000001.
_TAU_SLACK = 1e-12
# Radii tie within their rounding: relative to a large one, and in radians for one near 0.
_RELATIVE_TIE, _ABSOLUTE_TIE = 1e-12, 2e-15
# From this size on, a call for each sample costs little beside its sort. Smaller samples are
# sorted together, so many radii at once, which bounds the memory of their padding.
_SORTED_ALONE, _PADDED_AT_ONCE = 2**12, 2**18


def tie_floor(radii: Array) -> Array:
    """Return the smallest radius that equals each of `radii` but for rounding."""
    return radii * (1 - _RELATIVE_TIE) - _ABSOLUTE_TIE


def depth_from_proportion(share: Any) -> Any:
    """Return the depth of a direction that has this share of its sample on or outside it."""
    return share / (1 + share)


def min_kept_depth(tau: Any) -> Any:
    """Return the depth below which trimming at tau removes a direction."""
    return depth_from_proportion(tau * (1 - _TAU_SLACK))


class Ranking:
    """Each sample's radii in falling order, with the weight on or outside each.

    The radii are sorted in place.
    """

    def __init__(self, radii: Ragged, keep_order: bool = False) -> None:
        self._sizes, self._starts = radii.sizes, radii.offsets[:-1]
        self._sorted = radii.values
        self._outside = None if radii.weights is None else np.empty(len(radii.values))
        self._order = np.empty(len(radii.values), dtype=np.int64) if keep_order else None
        for sample in np.flatnonzero(radii.sizes >= _SORTED_ALONE):
            self._sort_alone(radii, self._starts[sample], radii.sizes[sample])
        # Samples of like size are padded to one width, which at most doubles their memory.
        small = np.flatnonzero((radii.sizes > 0) & (radii.sizes < _SORTED_ALONE))
        widths = 2 ** np.ceil(np.log2(radii.sizes[small])).astype(int)
        for width in np.unique(widths):
            alike = small[widths == width]
            for batch in batches(np.full(len(alike), width), _PADDED_AT_ONCE):
                self._sort_padded(radii, alike[batch], width)

    def _sort_alone(self, radii: Ragged, start: int, size: int) -> None:
        span = slice(start, start + size)
        if self._order is None and radii.weights is None:
            own = np.negative(radii.values[span], out=self._sorted[span])
            own.sort()
            np.negative(own, out=own)
            return
        order = np.empty(size, dtype=np.int64) if self._order is None else self._order[span]
        _sort_falling(self._sorted[span], order)
        order += start
        if self._outside is not None and radii.weights is not None:
            self._outside[span] = np.cumsum(radii.weights[order])

    def _sort_padded(self, radii: Ragged, which: Array, width: int) -> None:
        filled = np.arange(width) < self._sizes[which, None]
        index = (self._starts[which, None] + np.arange(width))[filled]
        # The padding is NaN so that it sorts last, even after the NaN radii of a flat sample.
        keys = np.full(filled.shape, np.nan)
        keys[filled] = -np.fmin(radii.values[index], np.inf)
        order = (np.argsort(keys, axis=1) + self._starts[which, None])[filled]
        self._sorted[index] = radii.values[order]
        if self._order is not None:
            self._order[index] = order
        if self._outside is not None and radii.weights is not None:
            keys[filled] = radii.weights[order]
            self._outside[index] = np.cumsum(keys, axis=1)[filled]

    def _weight_of_first(self, counts: Array, starts: Array) -> Array:
        if self._outside is None or not len(self._outside):
            return counts
        return np.where(counts > 0, self._outside[starts + counts - 1], 0.0)

    def _count_at_least(self, radii: Array, starts: Array, sizes: Array) -> Array:
        return _count_leading(self._sorted, starts, sizes, np.greater_equal, tie_floor(radii))

    def quantile(self, tau: Array) -> Array:
        """Return, for sample × tau, the largest radius with a share tau on or outside it."""
        starts, sizes = self._starts[:, None], self._sizes[:, None]
        if not len(self._sorted):
            return np.full((len(sizes), len(tau)), np.nan)
        wanted = self._weight_of_first(sizes, starts) * tau * (1 - _TAU_SLACK)
        if self._outside is None:
            rank = np.maximum(np.ceil(wanted).astype(np.intp) - 1, 0)
        else:
            rank = _count_leading(self._outside, starts, sizes, np.less, wanted)
        return np.where(sizes > 0, self._sorted.take(starts + rank, mode="clip"), np.nan)

    def proportion_outside(self, radii: Array, samples: Array) -> Array:
        """Return the share on or outside each radius, of the sample that goes with it."""
        starts, sizes = self._starts[samples], self._sizes[samples]
        outside = self._weight_of_first(self._count_at_least(radii, starts, sizes), starts)
        share = divide(outside, self._weight_of_first(sizes, starts))
        return np.where(np.isnan(radii), np.nan, share)

    def ranked_proportions(self) -> tuple[Array, Array]:
        """Return the order of the ranked directions, and `proportion_outside` for each of them."""
        assert self._order is not None
        totals = self._weight_of_first(self._sizes, self._starts).astype(float)
        totals[(totals == 0) | np.isnan(self._first())] = np.nan
        if self._outside is None:
            outside = np.arange(1.0, len(self._sorted) + 1)
            outside -= self._each(self._starts)
        else:
            outside = self._outside.copy()
        tied = _where_next(self._sorted, lambda this, following: following >= tie_floor(this))
        sample = np.searchsorted(self._starts + self._sizes, tied, side="right")
        starts = self._starts[sample]
        counts = self._count_at_least(self._sorted[tied], starts, self._sizes[sample])
        outside[tied] = self._weight_of_first(counts, starts)
        outside /= self._each(totals)
        return self._order, outside

    def _first(self) -> Array:
        if not len(self._sorted):
            return np.full(len(self._sizes), np.nan)
        return self._sorted.take(self._starts, mode="clip")

    def _each(self, values: Array) -> Array:
        return values if len(values) == 1 else np.repeat(values, self._sizes)


def _where_next(values: Array, holds: Callable[[Array, Array], Array]) -> Array:
    """Return the positions at which `holds(value, next value)`."""
    found = np.empty(max(len(values) - 1, 0), dtype=bool)
    for rows in portions(len(found)):
        found[rows] = holds(values[:-1][rows], values[1:][rows])
    return np.flatnonzero(found)


def _sort_falling(values: Array, keys: Array) -> None:
    """Sort in place and leave the order in `keys`, in half the time that argsort takes.

    Whole numbers are sorted: a rounded value in the high bits, its position in the low ones.
    """
    top, shift = values.max(), len(values).bit_length()
    if not top > 0:
        keys[:] = np.arange(len(values))
        return
    for rows in portions(len(values)):
        rounded = (values[rows] * (-(2.0 ** (62 - shift)) / top)).astype(np.int64)
        keys[rows] = (rounded << shift) + np.arange(rows.start, rows.start + len(rounded))
    keys.sort()
    alike = _where_next(keys, lambda this, following: this >> shift == following >> shift)
    order = np.bitwise_and(keys, (1 << shift) - 1, out=keys)
    # Values that rounded alike still need their exact order.
    alike = np.union1d(alike, alike + 1)
    order[alike] = order[alike][np.argsort(-values[order[alike]])]
    values[:] = values.take(order)


def _count_leading(
    values: Array, starts: Array, sizes: Array, holds: np.ufunc, bounds: Array
) -> Array:
    """Count by bisection the leading values of each run for which `holds(value, bound)`."""
    counts = np.zeros(bounds.shape, dtype=np.intp)
    for bit in reversed(range(int(sizes.max(initial=0)).bit_length())):
        trial = counts + (1 << bit)
        inside = (trial <= sizes) & holds(values.take(starts + trial - 1, mode="clip"), bounds)
        counts = np.where(inside, trial, counts)
    return counts
