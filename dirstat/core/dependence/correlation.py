"""The correlation within a field, and how much of the variance its blocks show.

A field is summed into cells, a few for each block, so that noise from voxel to voxel does not
hide a slow drift. The correlation between two cells is taken as a product over the axes.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..analysis import Analysis
from ..geometry import Array, divide
from ..moments import effective_size
from ..samples.passes import Ragged, Samples, batches
from ..samples.portion import Portion

# These are chosen, and benchmarks/calibration/voxels.py measures the tests that result.
# An autocorrelation ends where it first falls below this.
_NEGLIGIBLE = 0.02
# A field that is correlated throughout has a share of 0. This floor keeps its region finite.
_MIN_SHARE = 0.02
# Automatic blocks are split until there are this many, with this effective number.
_ENOUGH_BLOCKS, _ENOUGH_EQUAL_BLOCKS = 8, 6


class GridSums(NamedTuple):
    """The box of cells that holds one sample: their weights, and sums of centred unit tangents."""

    box: tuple[slice, ...]
    weights: Array
    sums: Array  # component first


def _headings(portion: Portion, centers: Array) -> Ragged:
    polar = portion.polar(centers)
    return Ragged(portion.sizes, polar.tangent * polar.inverse_sine(), portion.weights)


def sum_cells(samples: Samples, shape: tuple[int, ...]) -> Iterator[tuple[int, GridSums]]:
    """Yield each sample that is not empty. Its `units` number the cells of a grid of this shape."""
    found = Analysis(samples)
    # Where there is no mean, any centre shows the correlation.
    centers = np.where(np.isnan(found.mean), np.eye(samples.dimension)[0], found.mean)
    filled = np.flatnonzero(found.moments.size)
    for batch in batches(found.moments.size[filled], 2**20):
        which = filled[batch]
        rows = samples.gather(_headings, which, centers[which], rows=True)
        assert rows.units is not None
        for sample, start, size in zip(which, rows.offsets, rows.sizes, strict=False):
            own = slice(start, start + size)
            weights = np.ones(size) if rows.weights is None else rows.weights[own]
            weights = weights / weights.sum()
            yield sample, _cells(rows.units[own], weights, rows.values[:, own], shape)


def _cells(numbers: Array, weights: Array, headings: Array, shape: tuple[int, ...]) -> GridSums:
    first = int(numbers.min())
    numbers = numbers - first
    totals = np.stack([np.bincount(numbers, each) for each in (weights, *(headings * weights))])
    filled = np.flatnonzero(totals[0])
    places = np.unravel_index(filled + first, shape)
    grid = np.zeros((len(totals), *(np.ptp(each) + 1 for each in places)))
    grid[(slice(None), *(each - each.min() for each in places))] = totals[:, filled]
    sums = grid[1:] - np.multiply.outer(totals[1:].sum(axis=1), grid[0])
    return GridSums(tuple(slice(each.min(), each.max() + 1) for each in places), grid[0], sums)


def autocorrelation(cells: GridSums, axis: int) -> Array:
    """Return the correlation at lags 0, 1, ... along an axis, over pairs that are not masked."""
    weights, sums = np.moveaxis(cells.weights, axis, 0), np.moveaxis(cells.sums, axis + 1, 0)
    weights, sums = np.ascontiguousarray(weights), np.ascontiguousarray(sums)
    variance, found = np.vdot(sums, sums) / np.vdot(weights, weights), [1.0]
    for lag in range(1, len(weights) if variance > 1e-20 else 0):
        pairs = np.vdot(weights[lag:], weights[:-lag])
        # A mask may leave no pair at some lags, as when every other slice is missing.
        value = np.vdot(sums[lag:], sums[:-lag]) / pairs / variance if pairs else found[-1]
        if value < _NEGLIGIBLE:
            break
        found.append(min(value, found[-1]))
    return np.array(found)


def pooled_across(cells: GridSums, axis: int, blocks: Sequence[Array]) -> GridSums:
    """Join cells along the other axes, into half blocks or at most quarters of the field.

    A fibre that runs obliquely leaves its row of cells at once, but not such a wider row.
    """
    weights, sums = cells.weights, cells.sums
    for other, codes in enumerate(blocks):
        if other != axis:
            step = max(min(np.bincount(codes).max() // 2, len(codes) // 4), 1)
            starts = np.arange(0, len(codes), step)
            weights = np.add.reduceat(weights, starts, other)
            sums = np.add.reduceat(sums, starts, other + 1)
    return cells._replace(weights=weights, sums=sums)


def _correlated(weights: Array, correlations: Sequence[Array], blocks: Sequence[Array]) -> Array:
    """Return each cell's covariance with the sum of its block."""
    spread = weights
    for axis, (correlation, codes) in enumerate(zip(correlations, blocks, strict=True)):
        source = np.moveaxis(spread, axis, -1)
        spread = source.copy()
        for lag, value in enumerate(correlation[1:], 1):
            if not (same := np.where(codes[lag:] == codes[:-lag], value, 0)).any():
                break
            spread[..., lag:] += same * source[..., :-lag]
            spread[..., :-lag] += same * source[..., lag:]
        spread = np.moveaxis(spread, -1, axis)
    return weights * spread


def _block_numbers(blocks: Sequence[Array]) -> Array:
    codes = [each - each.min() for each in blocks]
    return np.ravel_multi_index(np.ix_(*codes), [each.max() + 1 for each in codes]).ravel()


def variance_fraction(
    weights: Array, correlations: Sequence[Array], blocks: Sequence[Array]
) -> float:
    """Return the variance of the mean that the blocks are expected to show, over the true one.

    `blocks` numbers the cells' blocks along each axis. For K equal blocks it is (KR - 1) / (K - 1),
    where R is the sum of their variances over the variance of their sum.
    """
    numbers = _block_numbers(blocks)
    parts = np.bincount(numbers, weights.ravel()) / weights.sum()
    if parts.max() > 1 - 1e-9:
        return 1.0
    own, with_all = (
        np.bincount(numbers, _correlated(weights, correlations, each).ravel())
        for each in (blocks, [0 * each for each in blocks])
    )
    true = with_all.sum()
    shown = ((own - 2 * parts * with_all + parts**2 * true) / (1 - parts)).sum()
    # Masks and weights change that ratio for independent cells too, which is no correlation.
    alone = np.bincount(numbers, weights.ravel() ** 2)
    usual = ((alone * (1 - 2 * parts) + parts**2 * alone.sum()) / (1 - parts)).sum() / alone.sum()
    return float(np.clip(divide(shown, true * usual), _MIN_SHARE, 1))


def automatic_lengths(
    weights: Array, middles: Sequence[Array], sizes: Array, lengths: Array, scales: Array
) -> Array:
    """Return the blocks' lengths, for those axes whose `lengths` are 0.

    The axis whose blocks are longest in units of its correlation length, in `scales`, is split
    until half of the groups have enough blocks. `weights` is group × cells, and `middles` has
    the cells' places along each axis.
    """
    free, parts = lengths == 0, np.ones(len(sizes), dtype=int)
    widths = sizes / [len(each) for each in middles]
    axes = set(range(1, weights.ndim))
    extents = widths * [
        np.median(weights.any(axis=tuple(axes - {axis})).sum(axis=1)) for axis in sorted(axes)
    ]
    while True:
        lengths = np.where(free, -(-sizes // parts), lengths)
        numbers = _block_numbers([a // b for a, b in zip(middles, lengths, strict=True)])
        enough = [
            np.count_nonzero(each) >= _ENOUGH_BLOCKS
            and effective_size(each) >= _ENOUGH_EQUAL_BLOCKS
            for each in (np.bincount(numbers, own.ravel()) for own in weights)
        ]
        room = np.where(free & (lengths > widths), np.minimum(lengths, extents) / scales, 0)
        if 2 * sum(enough) > len(enough) or not room.any():
            return lengths
        parts[room.argmax()] += 1


def true_variance(shown: Any, share: Any) -> Any:
    """Correct a variance between neighbouring blocks of a field, which show only a share of it.

    Every test and interval that allows for blocks does so here. Other units have a share of 1.
    """
    return divide(shown, share)
