"""Independent units that are blocks of a field: how much variance they show, and their size.

Neighbouring blocks are correlated, so the variance between them understates the true one. To
measure the correlation, the field is summed into *cells*, a few along each block. This module lays
that grid of cells over a layout, and `core/dependence/correlation.py` has the mathematics.
"""

import copy
import math
from collections.abc import Hashable, Iterator, Mapping

import numpy as np
import xarray as xr

from ...core.dependence import correlation
from ...core.geometry import Array
from ...core.samples.passes import Samples
from ..labels.groups import Grouping
from ..layout import Layout, sample_numbers

# The least number of cells along a dimension, if it has as many steps. Chosen.
_MIN_CELLS = 16
# The least number of cells along a block, if it has as many steps. Chosen.
_MIN_CELLS_IN_BLOCK = 4
# Automatic blocks are sized on this many groups. All might fill the memory, and a few show how they
# lie.
_MAX_GROUPS_EXAMINED = 64


def has_blocks(layout: Layout) -> bool:
    """Return whether the units are blocks along a dimension of space or time within the samples."""
    dims = map(_blocked_dim, layout.nesting)
    return any(dim in layout.reduced and not _is_unordered(layout, dim) for dim in dims)


def block_variance_fractions(layout: Layout) -> Array:
    """Return for each sample the fraction of the true variance of its mean that its units show.

    It is 1 unless the units are blocks.
    """
    fractions = np.ones(layout.n_samples)
    if not has_blocks(layout) or not layout.data.size:
        return fractions
    # Along each dimension within the samples: the cell of each step, and the block of each cell.
    cell_of_step = []
    block_of_cell = []
    for dim in layout.reduced:
        block_of_step = _run_numbers(layout, dim, layout.nesting)
        cells = _cell_numbers(block_of_step, _MIN_CELLS_IN_BLOCK)
        _, first_steps = np.unique(cells, return_index=True)
        cell_of_step.append(cells)
        block_of_cell.append(block_of_step[first_steps])
    are_unordered = [_is_unordered(layout, dim) for dim in layout.reduced]

    for sample, sums in _sum_cells(layout, cell_of_step):
        blocks = [numbers[extent] for numbers, extent in zip(block_of_cell, sums.box, strict=True)]
        correlations = []
        for axis, is_unordered in enumerate(are_unordered):
            if is_unordered:
                # Only the correlation at lag 0.
                correlations.append(np.ones(1))
            else:
                pooled = correlation.pooled_across(sums, axis, blocks)
                correlations.append(correlation.autocorrelation(pooled, axis))
        fractions[sample] = correlation.variance_fraction(sums.weights, correlations, blocks)
    return fractions


def automatic_lengths(layout: Layout, fixed: Mapping[Hashable, int]) -> dict[Hashable, int]:
    """Return a block length in steps for each dimension within the samples, keeping `fixed` ones.

    Blocks are longer where the field is smoother. Without any direction, a dimension is one block.
    """
    sizes = np.array([layout.data.sizes[dim] for dim in layout.reduced])
    # 0 stands for a length that is still to be chosen.
    lengths = np.array([fixed.get(dim, 0) for dim in layout.reduced])
    if layout.data.size:
        cell_of_step = [
            _cell_numbers(_run_numbers(layout, dim, layout.groupings), _MIN_CELLS)
            for dim in layout.reduced
        ]
        group_weights, scales_in_cells = _weights_and_correlation_lengths(layout, cell_of_step)
        if group_weights:
            middles = [_middle_steps(cells) for cells in cell_of_step]
            n_cells = [len(steps) for steps in middles]
            scales = np.mean(scales_in_cells, axis=0) * sizes / n_cells
            lengths = correlation.automatic_lengths(
                np.stack(group_weights), middles, sizes, lengths, scales
            )
    lengths = np.where(lengths > 0, lengths, np.maximum(sizes, 1))
    return dict(zip(layout.reduced, lengths.tolist(), strict=True))


def _weights_and_correlation_lengths(
    layout: Layout, cell_of_step: list[Array]
) -> tuple[list[Array], list[list[float]]]:
    """Return where the first groups lie, and how far their samples are correlated.

    The first list has a grid of the cells' weights for each group. The second has, for each sample,
    its correlation length in cells along each axis: the sum of its correlations at all lags,
    positive and negative.
    """
    grid_shape = _grid_shape(cell_of_step)
    n_groups = math.prod(grouping.n_groups for grouping in layout.groupings)
    weights: dict[int, Array] = {}
    correlation_lengths = []
    for sample, sums in _sum_cells(layout, cell_of_step):
        group = sample % n_groups
        if group not in weights:
            if len(weights) == _MAX_GROUPS_EXAMINED:
                continue
            weights[group] = np.zeros(grid_shape)
        weights[group][sums.box] += sums.weights
        correlations = [correlation.autocorrelation(sums, axis) for axis in range(len(grid_shape))]
        correlation_lengths.append([2 * by_lag.sum() - 1 for by_lag in correlations])
    return list(weights.values()), correlation_lengths


def _blocked_dim(grouping: Grouping) -> Hashable | None:
    """Return the dimension that a grouping cuts into blocks, or into bins of its coordinate."""
    if grouping.codes.ndim != 1:
        return None
    (dim,) = grouping.codes.dims
    return dim if grouping.block_length or grouping.name == f"{dim}_bins" else None


def _is_unordered(layout: Layout, dim: Hashable) -> bool:
    """Return whether a dimension lists things, such as specimens, whose order means nothing.

    It does if its labels are neither numbers nor times, or if they name the units.
    """
    names_units = any(
        grouping.name == dim and not grouping.block_length for grouping in layout.nesting
    )
    return names_units or layout.data[dim].dtype.kind not in "fiumM"


def _run_numbers(layout: Layout, dim: Hashable, groupings: tuple[Grouping, ...]) -> Array:
    """Return for each step along `dim` the number of its *run*: 0, 0, 0, 1, 1, ...

    A run is a stretch within which no block, bin or label of that dimension in `groupings` ends.
    """
    starts_run = np.zeros(layout.data.sizes[dim], dtype=bool)
    for grouping in groupings:
        if grouping.name == dim or _blocked_dim(grouping) == dim:
            starts_run[1:] |= np.diff(grouping.codes.values) != 0
    return np.cumsum(starts_run)


def _cell_numbers(run_of_step: Array, min_cells_in_run: int) -> Array:
    """Return the number of each step's cell, given the number of its run of consecutive steps.

    Cells have nearly one width, and none spans two runs. If it has as many steps, the longest run
    gets at least `min_cells_in_run`.
    """
    n_steps = len(run_of_step)
    run_lengths = np.bincount(run_of_step)
    width = max(min(n_steps // _MIN_CELLS, run_lengths.max() // min_cells_in_run), 1)
    cells_in_run = np.maximum(np.round(run_lengths / width), 1).astype(int)
    first_steps = np.cumsum(run_lengths) - run_lengths
    first_cells = np.cumsum(cells_in_run) - cells_in_run
    step_in_run = np.arange(n_steps) - first_steps[run_of_step]
    cell_in_run = step_in_run * cells_in_run[run_of_step] // run_lengths[run_of_step]
    return first_cells[run_of_step] + cell_in_run


def _middle_steps(cell_of_step: Array) -> Array:
    """Return the step in the middle of each cell along one dimension, rounded down."""
    step_sums = np.bincount(cell_of_step, weights=np.arange(len(cell_of_step)))
    return (step_sums // np.bincount(cell_of_step)).astype(int)


def _grid_shape(cell_of_step: list[Array]) -> tuple[int, ...]:
    """Return the number of cells along each dimension, given the cell of each of its steps."""
    return tuple(int(cells[-1]) + 1 for cells in cell_of_step)


def _sum_cells(
    layout: Layout, cell_of_step: list[Array]
) -> Iterator[tuple[int, correlation.GridSums]]:
    """Yield the number of each sample that is not empty, with its sums over a grid of cells.

    `cell_of_step` has the cell of each step, along each dimension within the samples.
    """
    grid_shape = _grid_shape(cell_of_step)
    codes = [
        layout.arrange(xr.Variable([dim], cells))
        for dim, cells in zip(layout.reduced, cell_of_step, strict=True)
    ]
    # The core reads each direction's cell where it would read its unit.
    layout = copy.copy(layout)
    layout.units = sample_numbers(codes, list(grid_shape))
    samples: Samples
    if layout.data.chunks is None:
        samples = layout.samples()
    else:
        from ..chunks import ChunkedSamples, Chunks

        samples = ChunkedSamples(Chunks(layout).for_many_passes())
    return correlation.sum_cells(samples, grid_shape)
