"""Units that are blocks of a field: their cells, their share of the variance, and their size."""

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

# The least numbers of cells along a dimension and along a block, if they have as many steps.
_CELLS, _CELLS_IN_BLOCK = 16, 4


def _blocked_dim(grouping: Grouping) -> Hashable | None:
    """Return the dimension that a label cuts into blocks, or into bins of its own coordinate."""
    dims = grouping.codes.dims
    return (
        dims[0]
        if len(dims) == 1 and (grouping.block or grouping.name == f"{dims[0]}_bins")
        else None
    )


def _is_named(layout: Layout, dim: Hashable) -> bool:
    """Say whether a dimension lists things, such as specimens, whose order means nothing."""
    return layout.data[dim].dtype.kind not in "fiumM" or any(
        each.name == dim and not each.block for each in layout.nesting
    )


def has_blocks(layout: Layout) -> bool:
    """Say whether the units are blocks along dimensions."""
    dims = map(_blocked_dim, layout.nesting)
    return any(dim in layout.reduced and not _is_named(layout, dim) for dim in dims)


def _runs(layout: Layout, dim: Hashable, groupings: tuple[Grouping, ...]) -> Array:
    """Return each step's number among the stretches within which no block ends."""
    ends = np.zeros(layout.data.sizes[dim], dtype=bool)
    for each in groupings:
        if each.name == dim or _blocked_dim(each) == dim:
            ends[1:] |= np.diff(each.codes.values) != 0
    return np.cumsum(ends)


def _cell_codes(runs: Array, in_run: int) -> Array:
    """Cut runs into cells of nearly one length."""
    lengths = np.bincount(runs)
    width = max(min(len(runs) // _CELLS, lengths.max() // in_run), 1)
    counts = np.maximum(np.round(lengths / width), 1).astype(int)
    within = np.arange(len(runs)) - (np.cumsum(lengths) - lengths)[runs]
    return (np.cumsum(counts) - counts)[runs] + within * counts[runs] // lengths[runs]


def _sum_cells(layout: Layout, codes: list[Array]) -> Iterator[tuple[int, correlation.GridSums]]:
    shape, cells = tuple(int(each[-1]) + 1 for each in codes), copy.copy(layout)
    pairs = zip(layout.reduced, codes, strict=True)
    cells.units = sample_numbers(
        [layout.arrange(xr.Variable([dim], each)) for dim, each in pairs], list(shape)
    )
    samples: Samples
    if layout.data.chunks is None:
        samples = cells.samples()
    else:
        from ..chunks import ChunkedSamples, Chunks

        samples = ChunkedSamples(Chunks(cells).for_many_passes(), lambda count: None)
    return correlation.sum_cells(samples, shape)


def block_variance_fractions(layout: Layout) -> Array:
    """Return the share of each sample's true variance that its units show."""
    shares = np.ones(layout.n_samples)
    if not has_blocks(layout) or not layout.data.size:
        return shares
    runs = [_runs(layout, dim, layout.nesting) for dim in layout.reduced]
    codes = [_cell_codes(each, _CELLS_IN_BLOCK) for each in runs]
    blocks = [a[np.unique(b, return_index=True)[1]] for a, b in zip(runs, codes, strict=True)]
    named = [_is_named(layout, dim) for dim in layout.reduced]
    for sample, cells in _sum_cells(layout, codes):
        own = [each[part] for each, part in zip(blocks, cells.box, strict=True)]
        correlations = [
            np.ones(1)
            if is_named
            else correlation.autocorrelation(correlation.pooled_across(cells, axis, own), axis)
            for axis, is_named in enumerate(named)
        ]
        shares[sample] = correlation.variance_fraction(cells.weights, correlations, own)
    return shares


def automatic_lengths(layout: Layout, given: Mapping[Hashable, int]) -> dict[Hashable, int]:
    """Return a block length for each dimension within the samples. `given` ones are kept."""
    sizes = np.array([layout.data.sizes[dim] for dim in layout.reduced])
    lengths = np.array([given.get(dim, 0) for dim in layout.reduced])
    if layout.data.size:
        runs = [_runs(layout, dim, layout.groupings) for dim in layout.reduced]
        codes = [_cell_codes(each, _CELLS) for each in runs]
        middles = [np.bincount(each, np.arange(len(each))) // np.bincount(each) for each in codes]
        n_groups = math.prod(len(each.labels) for each in layout.groupings)
        weights: dict[int, Array] = {}
        scales = []
        for sample, cells in _sum_cells(layout, codes):
            # Many groups would fill the memory, and a few show how they lie.
            if (group := sample % n_groups) in weights or len(weights) < 64:
                grid = weights.setdefault(group, np.zeros([len(each) for each in middles]))
                grid[cells.box] += cells.weights
                found = (correlation.autocorrelation(cells, axis) for axis in range(len(sizes)))
                scales.append([2 * each.sum() - 1 for each in found])
        if weights:
            lengths = correlation.automatic_lengths(
                np.stack(list(weights.values())),
                [each.astype(int) for each in middles],
                sizes,
                lengths,
                np.mean(scales, axis=0) * sizes / [len(each) for each in middles],
            )
    lengths = np.where(lengths > 0, lengths, np.maximum(sizes, 1))
    return dict(zip(layout.reduced, lengths.tolist(), strict=True))
