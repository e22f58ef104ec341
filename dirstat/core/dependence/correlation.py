"""The correlation within a field, and how much of the true variance its blocks show.

Blocks of a field, such as a scan's voxels, can serve as its independent units. Neighbouring blocks
are alike, though, so the variance between them is only a fraction of the true one.

To estimate that fraction, the field is summed into a grid of cells, a few for each block, so that
noise from voxel to voxel does not hide a slow drift. The correlation between two cells is taken as
a product over the grid's axes. `engine/spatial/blocks.py` lays out the cells and the blocks.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..analysis import Analysis
from ..geometry import Array, divide
from ..moments import effective_size
from ..samples.passes import Ragged, Samples, batches
from ..samples.portion import Portion

# These four are chosen, and benchmarks/calibration/voxels.py measures the tests that result.
# An autocorrelation ends where it first falls below this.
_NEGLIGIBLE_CORRELATION = 0.02
# A field that is correlated throughout has a fraction of 0. This floor keeps its region finite.
_MIN_VARIANCE_FRACTION = 0.02
# Automatic blocks are split until this many hold some directions.
_ENOUGH_BLOCKS = 8
# Their effective number, by their weights, must also reach this.
_ENOUGH_EFFECTIVE_BLOCKS = 6

# Small samples are gathered together up to this many directions, which bounds the memory.
_GATHERED_AT_ONCE = 2**20


class GridSums(NamedTuple):
    """One sample, summed into the smallest box of a grid's cells that holds it.

    Attributes
    ----------
    box : tuple of slice
        Where the box lies along each axis of the whole grid.
    weights : array with the box's shape
        Each cell's fraction of the sample's weight.
    sums : array of component × the box's shape
        Each cell's weighted sum of the unit tangents at the sample's mean, taken about their mean.
    """

    box: tuple[slice, ...]
    weights: Array
    sums: Array


def true_variance(shown: Array | float, fraction: Array | float) -> Array:
    """Correct a variance between neighbouring blocks, which show only a `fraction` of the true one.

    Every test and interval that allows for blocks does so here. Other units have a fraction of 1.
    """
    return divide(shown, fraction)


def sum_cells(samples: Samples, shape: tuple[int, ...]) -> Iterator[tuple[int, GridSums]]:
    """Yield the number and the sums of each sample that is not empty.

    The samples' units must be the cells, as flat indices into a grid of this shape.
    """
    analysis = Analysis(samples)
    # Where there is no mean, any centre shows the correlation.
    centers = np.where(np.isnan(analysis.mean), np.eye(samples.dimension)[0], analysis.mean)
    filled = np.flatnonzero(analysis.moments.size)
    for batch in batches(analysis.moments.size[filled], _GATHERED_AT_ONCE):
        numbers = filled[batch]
        gathered = samples.gather(_unit_tangents, numbers, centers[numbers], rows=True)
        assert gathered.units is not None
        for number, start, size in zip(numbers, gathered.offsets[:-1], gathered.sizes, strict=True):
            rows = slice(start, start + size)
            weights = np.ones(size) if gathered.weights is None else gathered.weights[rows]
            weights = weights / weights.sum()
            yield number, _grid_sums(gathered.units[rows], weights, gathered.values[:, rows], shape)


def _unit_tangents(portion: Portion, centers: Array) -> Ragged:
    """Kernel that gathers the unit tangents at the samples' centres, as component × direction."""
    polar = portion.polar(centers)
    return Ragged(portion.sizes, polar.tangent * polar.inverse_sine(), portion.weights)


def _grid_sums(
    cells: Array, weights: Array, unit_tangents: Array, shape: tuple[int, ...]
) -> GridSums:
    """Sum one sample's component × direction into its cells.

    `cells` holds each direction's flat index into a grid of this shape. The weights add up to 1.
    """
    # Counting from the sample's first cell keeps the totals short in a large grid.
    first_cell = int(cells.min())
    cells = cells - first_cell
    # The first row holds the weights, and the others the tangents' components.
    summands = (weights, *(unit_tangents * weights))
    totals = np.stack([np.bincount(cells, summand) for summand in summands])

    filled = np.flatnonzero(totals[0])
    indices = np.unravel_index(filled + first_cell, shape)
    box = tuple(slice(index.min(), index.max() + 1) for index in indices)
    box_shape = [side.stop - side.start for side in box]
    indices_in_box = [index - index.min() for index in indices]
    grid = np.zeros((len(totals), *box_shape))
    grid[:, *indices_in_box] = totals[:, filled]

    mean_tangent = totals[1:].sum(axis=1)
    return GridSums(box, grid[0], grid[1:] - np.multiply.outer(mean_tangent, grid[0]))


def autocorrelation(cells: GridSums, axis: int) -> Array:
    """Return the correlation of cells that are 0, 1, ... apart along an axis of the grid.

    It is taken over the pairs that are not masked, never rises, and ends where it is negligible.
    """
    weights = np.ascontiguousarray(np.moveaxis(cells.weights, axis, 0))
    sums = np.ascontiguousarray(np.moveaxis(cells.sums, axis + 1, 0))
    variance = np.vdot(sums, sums) / np.vdot(weights, weights)
    if not variance > 1e-20:
        return np.ones(1)
    correlations = [1.0]
    for lag in range(1, len(weights)):
        pair_weight = np.vdot(weights[lag:], weights[:-lag])
        if pair_weight:
            correlation = np.vdot(sums[lag:], sums[:-lag]) / pair_weight / variance
        else:
            # A mask may leave no pair at some lags, as when every other slice is missing.
            correlation = correlations[-1]
        if correlation < _NEGLIGIBLE_CORRELATION:
            break
        correlations.append(min(correlation, correlations[-1]))
    return np.array(correlations)


def pooled_across(cells: GridSums, axis: int, blocks: Sequence[Array]) -> GridSums:
    """Join cells along all axes but one, into half blocks or at most quarters of the field.

    A fibre that runs obliquely leaves its row of cells at once, but not such a wider row. `blocks`
    has an array for each axis, with the block of each cell along it.
    """
    weights = cells.weights
    sums = cells.sums
    for other_axis, block_of_cell in enumerate(blocks):
        if other_axis == axis:
            continue
        half_block = np.bincount(block_of_cell).max() // 2
        quarter_field = len(block_of_cell) // 4
        starts = np.arange(0, len(block_of_cell), max(min(half_block, quarter_field), 1))
        weights = np.add.reduceat(weights, starts, other_axis)
        sums = np.add.reduceat(sums, starts, other_axis + 1)
    return cells._replace(weights=weights, sums=sums)


def variance_fraction(
    weights: Array, correlations: Sequence[Array], blocks: Sequence[Array]
) -> float:
    """Return the variance of the mean that the blocks are expected to show, over the true one.

    For K equal blocks it is (KR - 1) / (K - 1), where R is the sum of their variances over the
    variance of their sum.

    Parameters
    ----------
    weights : array with the grid's shape
        The cells' weights.
    correlations : sequence of arrays
        For each axis, the correlation of cells that are 0, 1, ... apart.
    blocks : sequence of arrays
        For each axis, the block of each cell along it.
    """
    numbers = _block_numbers(blocks)
    proportions = np.bincount(numbers, weights.ravel()) / weights.sum()
    if proportions.max() > 1 - 1e-9:
        return 1.0

    # These are the variance of each block's sum, and its covariance with the whole field's sum.
    one_block = [np.zeros_like(block_of_cell) for block_of_cell in blocks]
    variances = np.bincount(numbers, _covariances(weights, correlations, blocks).ravel())
    with_total = np.bincount(numbers, _covariances(weights, correlations, one_block).ravel())
    fraction = _shown_fraction(variances, with_total, proportions)

    # Masks and weights change that fraction for independent cells too, which is no correlation.
    independent = np.bincount(numbers, weights.ravel() ** 2)
    fraction_if_independent = _shown_fraction(independent, independent, proportions)
    return float(np.clip(divide(fraction, fraction_if_independent), _MIN_VARIANCE_FRACTION, 1))


def _shown_fraction(variances: Array, with_total: Array, proportions: Array) -> Array:
    """Return the expectation of Σ (S - pT)² / (1 - p) over the blocks, divided by that of T².

    S is a block's sum, p its proportion of the weight, and T the total. Each argument has an entry
    for each block: the variance of S, its covariance with T, and p.
    """
    total_variance = with_total.sum()
    expected_squares = variances - 2 * proportions * with_total + proportions**2 * total_variance
    return divide((expected_squares / (1 - proportions)).sum(), total_variance)


def _covariances(weights: Array, correlations: Sequence[Array], blocks: Sequence[Array]) -> Array:
    """Return the covariance of each weighted cell with the weighted sum of its block.

    The arguments are those of `variance_fraction`, and the result has the grid's shape. Since the
    correlation is a product over the axes, the weights are smoothed along one axis after another.
    """
    smoothed = weights
    for axis, (by_lag, block_of_cell) in enumerate(zip(correlations, blocks, strict=True)):
        source = np.moveaxis(smoothed, axis, -1)
        smoothed = source.copy()
        for lag in range(1, len(by_lag)):
            within_block = np.where(block_of_cell[lag:] == block_of_cell[:-lag], by_lag[lag], 0)
            if not within_block.any():
                break
            smoothed[..., lag:] += within_block * source[..., :-lag]
            smoothed[..., :-lag] += within_block * source[..., lag:]
        smoothed = np.moveaxis(smoothed, -1, axis)
    return weights * smoothed


def _block_numbers(blocks: Sequence[Array]) -> Array:
    """Return a block number for each cell of the flattened grid, from its block along each axis."""
    from_zero = [block_of_cell - block_of_cell.min() for block_of_cell in blocks]
    n_blocks = [block_of_cell.max() + 1 for block_of_cell in from_zero]
    return np.ravel_multi_index(np.ix_(*from_zero), n_blocks).ravel()


def automatic_lengths(
    weights: Array, middles: Sequence[Array], sizes: Array, lengths: Array, scales: Array
) -> Array:
    """Return the length of the blocks along each axis, in steps of the field such as voxels.

    The axis whose blocks are longest, measured in its correlation length, is split again and again,
    until more than half of the groups have enough blocks or no axis can be split.

    Parameters
    ----------
    weights : array of group × the grid's shape
        The weights of the cells, in each group of the `groupby`.
    middles : sequence of arrays
        For each axis, the step at the middle of each cell.
    sizes : array of axis
        The number of steps along each axis.
    lengths : array of axis
        The lengths that the user gave, which are kept, and 0 for those to be found.
    scales : array of axis
        The correlation lengths, in steps.
    """
    is_automatic = lengths == 0
    cell_widths = sizes / [len(middle) for middle in middles]
    extents = cell_widths * _filled_extents(weights)
    n_parts = np.ones(len(sizes), dtype=int)
    while True:
        lengths = np.where(is_automatic, np.ceil(sizes / n_parts).astype(int), lengths)
        blocks = [middle // length for middle, length in zip(middles, lengths, strict=True)]
        numbers = _block_numbers(blocks)
        n_with_enough = sum(_has_enough_blocks(numbers, group) for group in weights)
        can_split = is_automatic & (lengths > cell_widths)
        relative_lengths = np.where(can_split, np.minimum(lengths, extents) / scales, 0)
        if 2 * n_with_enough > len(weights) or not relative_lengths.any():
            return lengths
        n_parts[relative_lengths.argmax()] += 1


def _filled_extents(weights: Array) -> Array:
    """Return how many cells along each axis the median group fills, from group × grid."""
    grid_axes = range(1, weights.ndim)
    extents = []
    for axis in grid_axes:
        is_filled = weights.any(axis=tuple(other for other in grid_axes if other != axis))
        extents.append(np.median(is_filled.sum(axis=1)))
    return np.array(extents)


def _has_enough_blocks(block_numbers: Array, weights: Array) -> bool:
    """Return whether one group fills enough blocks, given each cell's block and weight."""
    block_weights = np.bincount(block_numbers, weights.ravel())
    if np.count_nonzero(block_weights) < _ENOUGH_BLOCKS:
        return False
    return effective_size(block_weights) >= _ENOUGH_EFFECTIVE_BLOCKS
