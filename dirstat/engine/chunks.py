"""A layout of dask data, chunk by chunk. It is imported only when such data are met.

If no sample spans two chunks, `Computation` runs its task on each chunk alone, and `Chunks` joins
the results lazily. Otherwise it runs the task once on `ChunkedSamples`, for which each pass of an
estimator visits the chunks where they lie.
"""

import copy
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import Any
from uuid import uuid4

import dask
import dask.array as da
import numpy as np

from ..core.geometry import Array
from ..core.samples.in_memory import ArraySamples
from ..core.samples.passes import (
    Kernel,
    Merge,
    Parameters,
    Ragged,
    Samples,
    Totals,
    join,
    resolution_of,
    take_rows,
)
from ..directions.attributes import COSTLY
from .layout import Layout, flatten, flatten_if_given, sample_numbers

# Directions that are costly to make stay in memory between passes, up to this many bytes. Chosen.
_MAX_PERSISTED_BYTES = 2**28
# One task puts the results of several chunks in order, up to this many bytes. Chosen.
_MAX_SORTED_BYTES = 2**25
# A pass holds the results of this many chunks at once. Chosen.
_CHUNKS_AT_ONCE = 256
# A stream holds fewer, since its results are as long as the chunks.
_STREAMED_AT_ONCE = 4

# A chunk's position in the grid of chunks.
_GridIndex = tuple[int, ...]


@dataclass(frozen=True)
class Chunk:
    """One chunk of a layout, not yet computed.

    Attributes
    ----------
    origin, shape : tuple of int
        Its first step and its length, along each dimension in the layout's `order`.
    numbers : ndarray
        The numbers of the samples that may have directions in it, in rising order.
    arrays : tuple
        Its vectors, weights and units, and if there are groups the layout's codes. Each is a
        delayed value, an array or None.
    """

    origin: tuple[int, ...]
    shape: tuple[int, ...]
    numbers: Array
    arrays: tuple[Any, ...]


class Chunks:
    """The chunks of a layout's directions, with the matching parts of its weights and labels.

    Attributes
    ----------
    layout : Layout
        The layout, whose vectors are a dask array.
    chunks : list of Chunk
        The chunks in C order. Each holds whole vectors.
    keep_samples_whole : bool
        Whether no sample spans two chunks.
    """

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        vectors = layout.vectors.rechunk({-1: -1})
        self._grid_shape = vectors.numblocks[:-1]
        # Along each dimension, the chunks' lengths, and where they start and the last one ends.
        self._lengths = vectors.chunks[:-1]
        self._edges = [np.cumsum([0, *lengths]) for lengths in self._lengths]
        self._result_shape = list(layout.sizes.values())

        codes = layout.codes()
        companions = [layout.weights, layout.units]
        if layout.groupings:
            companions += codes
        getters = [self._part_getter(values) for values in companions]
        delayed_vectors = vectors.to_delayed()[..., 0]
        self.chunks = []
        for index in np.ndindex(self._grid_shape):
            origin = tuple(self._edges[axis][step] for axis, step in enumerate(index))
            shape = tuple(self._lengths[axis][step] for axis, step in enumerate(index))
            arrays = (delayed_vectors[index], *(get_part(index) for get_part in getters))
            self.chunks.append(Chunk(origin, shape, self._possible_samples(codes, index), arrays))

        all_numbers = np.concatenate([chunk.numbers for chunk in self.chunks])
        chunks_per_sample = np.bincount(all_numbers, minlength=layout.n_samples)
        self.keep_samples_whole = bool((chunks_per_sample <= 1).all())
        # Empty groups still need results, so the first chunk takes them.
        first = self.chunks[0]
        empty = np.flatnonzero(chunks_per_sample == 0)
        self.chunks[0] = replace(first, numbers=np.union1d(first.numbers, empty))

    def _part_getter(self, values: Any) -> Callable[[_GridIndex], Any]:
        """Return a function that gives a chunk its part of an array that broadcasts, or of None."""
        if values is None:
            return lambda index: None
        if not dask.is_dask_collection(values):
            return partial(self._part_in_memory, np.asarray(values))
        varies = [size > 1 for size in values.shape]
        lengths = [self._lengths[axis] if varies[axis] else (1,) for axis in range(values.ndim)]
        parts = values.rechunk(lengths).to_delayed()
        # Along an axis of length 1, every chunk gets part 0.
        return lambda index: parts[tuple(np.multiply(index, varies))]

    def _part_in_memory(self, values: Array, index: _GridIndex) -> Array:
        """Return a chunk's part of a NumPy array that broadcasts to the layout's shape."""
        slices = []
        for edges, step, size in zip(self._edges, index, values.shape, strict=True):
            slices.append(slice(edges[step], edges[step + 1]) if size > 1 else slice(None))
        return values[tuple(slices)]

    def _possible_samples(self, codes: list[Any], index: _GridIndex) -> Array:
        """Return the numbers of the samples that a chunk may hold, given the layout's codes.

        They are all combinations of the labels in it. Of a lazy label, it may hold any group.
        """
        numbers = np.zeros(1, dtype=np.intp)
        for positions, size in zip(codes, self._result_shape, strict=True):
            if dask.is_dask_collection(positions):
                present = np.arange(size)
            else:
                # The first count is that of the code -1, for no group.
                counts = np.bincount(self._part_in_memory(positions, index).ravel() + 1)
                present = np.flatnonzero(counts[1:])
            numbers = (numbers[:, None] * size + present).ravel()
        return numbers

    def for_many_passes(self) -> "Chunks":
        """Return these chunks, but kept in memory if they are small and costly to make.

        Otherwise each pass would make them again, as from a scan.
        """
        vectors = self.layout.vectors
        layers = vectors.dask.layers.values()
        is_costly = any(COSTLY in (layer.annotations or {}) for layer in layers)
        if not is_costly or vectors.nbytes > _MAX_PERSISTED_BYTES:
            return self
        layout = copy.copy(self.layout)
        layout.vectors = vectors.persist()
        return Chunks(layout)

    def delay(self, chunk: Chunk, work: Callable[..., Any], *args: Any) -> Any:
        """Return `work(the chunk's samples, *args)` as a delayed value."""
        load = partial(_load_samples, self.layout.marks.axial, self._result_shape, chunk.numbers)
        delayed_work = dask.delayed(
            partial(_load_and_work, work, load, len(chunk.arrays)),
            name=f"dirstat-{uuid4().hex}",
            traverse=False,
        )
        # The arrays are separate arguments. For delayed values in a list, dask would walk the whole
        # graph, once for each chunk.
        return delayed_work(*chunk.arrays, *args)

    def join_by_direction(self, parts: list[Any], like: Array) -> da.Array:
        """Join each chunk's delayed rows, one for each direction, into the layout's shape.

        The rows of `like` show their shape and type.
        """
        row_shape = like.shape[1:]
        arrays = np.empty(len(parts), dtype=object)
        for position, (chunk, part) in enumerate(zip(self.chunks, parts, strict=True)):
            shape = (*chunk.shape, *row_shape)
            arrays[position] = da.from_delayed(part.reshape(shape), shape, like.dtype)
        grid_shape = self._grid_shape + (1,) * len(row_shape)
        return da.block(arrays.reshape(grid_shape).tolist())

    def join_by_sample(self, parts: list[Any], like: Array) -> da.Array:
        """Join each chunk's delayed rows, one for each of its samples, in the samples' order.

        The rows of `like` show their shape and type.
        """
        with_samples = [
            position for position, chunk in enumerate(self.chunks) if len(chunk.numbers)
        ]
        numbers = [self.chunks[position].numbers for position in with_samples]
        parts = [parts[position] for position in with_samples]
        arrays = []
        array_numbers = []
        for start, stop in pairwise(_edges_of_runs(numbers, row_bytes=like.nbytes // len(like))):
            run_numbers = np.concatenate(numbers[start:stop])
            if stop == start + 1:
                rows = parts[start]
            else:
                rows = dask.delayed(_join_in_order)(np.argsort(run_numbers), *parts[start:stop])
            arrays.append(da.from_delayed(rows, (len(run_numbers), *like.shape[1:]), like.dtype))
            array_numbers.append(np.sort(run_numbers))
        joined = da.concatenate(arrays)
        joined_numbers = np.concatenate(array_numbers)
        if (np.diff(joined_numbers) > 0).all():
            return joined
        return joined[np.argsort(joined_numbers)]

    def layout_rows(self, chunk: Chunk, rows: Array) -> Array:
        """Return where some rows of a chunk are among the rows of the whole layout."""
        in_chunk = np.unravel_index(rows, chunk.shape)
        in_layout = [steps + start for steps, start in zip(in_chunk, chunk.origin, strict=True)]
        return np.ravel_multi_index(in_layout, self.layout.shape)


def _edges_of_runs(numbers: list[Array], row_bytes: int) -> list[int]:
    """Split chunks into runs whose results one task sorts, and return the runs' starts and end.

    `numbers` has each chunk's sample numbers. A run ends where the chunks so far leave out no
    sample, as after a layer of a grid. If a run's results would be too large, each chunk is a run,
    and dask's indexing has to sort them, which takes many tasks for each chunk.
    """
    n_so_far = np.cumsum([len(in_chunk) for in_chunk in numbers])
    highest_so_far = np.maximum.accumulate([in_chunk[-1] for in_chunk in numbers])
    last_chunks = np.flatnonzero(highest_so_far < n_so_far)
    run_sizes = np.diff(n_so_far[last_chunks], prepend=0)
    if run_sizes.max() * row_bytes > _MAX_SORTED_BYTES:
        return list(range(len(numbers) + 1))
    return [0, *(last_chunks + 1)]


def _join_in_order(order: Array, *parts: Array) -> Array:
    """Concatenate arrays, and take their rows in this order."""
    return np.concatenate(parts)[order]


def _load_samples(
    axial: bool,
    result_shape: list[int],
    numbers: Array,
    vectors: Array,
    weights: Array | None,
    units: Array | None,
    *codes: Array,
) -> ArraySamples:
    """Return a chunk's samples, numbered by their place in its `numbers`.

    The arguments from `vectors` on are its computed `Chunk.arrays`. `result_shape` has the lengths
    of the dimensions along which the `codes` count.
    """
    shape = vectors.shape[:-1]
    rows = vectors.reshape(-1, vectors.shape[-1])
    make_samples = partial(
        ArraySamples,
        rows,
        axial=axial,
        weights=flatten_if_given(weights, shape),
        units=flatten_if_given(units, shape),
    )
    if not codes:
        return make_samples(sizes=np.full(len(numbers), len(rows) // max(len(numbers), 1)))
    in_layout = sample_numbers(list(codes), result_shape)
    in_chunk = np.where(in_layout < 0, -1, np.searchsorted(numbers, in_layout))
    return make_samples(labels=flatten(in_chunk, shape), n_samples=len(numbers))


def _load_and_work(
    work: Callable[..., Any], load: Callable[..., ArraySamples], n_arrays: int, *args: Any
) -> Any:
    """On a worker, `load` samples from the first `n_arrays` arguments, and pass the rest on."""
    return work(load(*args[:n_arrays]), *args[n_arrays:])


class ChunkedSamples(Samples):
    """Samples that span dask chunks. Kernels run where the chunks are, and only results leave them.

    `on_visit` is called with the number of chunks that a pass has just read, to show progress.
    """

    in_memory = False

    def __init__(self, chunks: Chunks, on_visit: Callable[[int], object] | None = None) -> None:
        layout = chunks.layout
        self.n_samples = layout.n_samples
        self.n_rows = math.prod(layout.shape)
        self.dimension = layout.marks.dimension
        self.axial = layout.marks.axial
        self.weighted = layout.weights is not None
        self.nested = layout.units is not None
        self.resolution = resolution_of(layout.vectors.dtype)
        self._chunks = chunks
        self._on_visit = on_visit
        # By the chunk's origin, so that a chunk counts once however often it is visited.
        self._n_unusable: dict[tuple[int, ...], int] = {}

    def count_unusable(self) -> int:
        """Count the zero and infinite vectors that the passes met."""
        return sum(self._n_unusable.values())

    def partials(
        self, kernel: Kernel, which: Array, params: Parameters, merge: Merge
    ) -> Iterator[tuple[Array, Totals]]:
        """Yield positions in `which`, with the kernel's results merged within one chunk."""
        work = partial(_reduce_chunk, kernel, merge)
        for _, slots, totals in self._visit(work, which, params, _CHUNKS_AT_ONCE):
            yield slots, totals

    def gather(
        self, kernel: Kernel, which: Array, *params: Array | None, rows: bool = False
    ) -> Ragged:
        """Collect the kernel's values from all chunks in memory; see `Samples.gather`."""
        work = partial(_gather_chunk, kernel, rows=rows)
        visits = self._visit(work, which, params, _CHUNKS_AT_ONCE)
        return join([(slots, part) for _, slots, part in visits], len(which))

    def stream(self, kernel: Kernel, *params: Array | None) -> Iterator[tuple[Array, Ragged]]:
        """Yield sample numbers and the kernel's values, chunk by chunk; see `Samples.stream`."""
        work = partial(_gather_chunk, kernel, rows=True)
        for chunk, slots, part in self._visit(work, self.all_numbers, params, _STREAMED_AT_ONCE):
            yield slots, part._replace(rows=self._chunks.layout_rows(chunk, part.rows))

    def map(self, kernel: Kernel, *params: Array | None, missing: Any, unlabelled: Any) -> da.Array:
        """Return a lazy array of the kernel's value for every direction; see `Samples.map`."""
        work = partial(_map_chunk, kernel, missing=missing, unlabelled=unlabelled)
        parts = [
            self._chunks.delay(chunk, work, *take_rows(params, chunk.numbers))
            for chunk in self._chunks.chunks
        ]
        return self._chunks.join_by_direction(parts, like=self.dry_run(kernel, params).T)

    def _visit(
        self, work: Callable[..., Any], which: Array, params: Parameters, at_once: int
    ) -> Iterator[tuple[Chunk, Array, Any]]:
        """Do `work` on the chunks that hold any of the samples `which`, `at_once` at a time.

        Yield each chunk, its samples' *slots*, which are their positions in `which`, and its
        result. `params` have a row for each slot. `work` is `_reduce_chunk` or `_gather_chunk`.
        """
        wanted = []
        for chunk in self._chunks.chunks:
            slots = np.flatnonzero(np.isin(which, chunk.numbers))
            if len(slots):
                wanted.append((chunk, slots))
        for start in range(0, len(wanted), at_once):
            batch = wanted[start : start + at_once]
            delayed = []
            for chunk, slots in batch:
                in_chunk = np.searchsorted(chunk.numbers, which[slots])
                delayed.append(self._chunks.delay(chunk, work, in_chunk, *take_rows(params, slots)))
            results = dask.compute(*delayed)
            if self._on_visit is not None:
                self._on_visit(len(batch))
            for (chunk, slots), (n_unusable, result) in zip(batch, results, strict=True):
                self._n_unusable[chunk.origin] = n_unusable
                yield chunk, slots, result


def _reduce_chunk(
    kernel: Kernel, merge: Merge, samples: ArraySamples, which: Array, *params: Array | None
) -> tuple[int, Totals]:
    """On a worker, return a chunk's number of unusable vectors and its merged kernel results."""
    return samples.count_unusable(), samples.reduce(kernel, which, params, merge)


def _gather_chunk(
    kernel: Kernel, samples: ArraySamples, which: Array, *params: Array | None, rows: bool
) -> tuple[int, Ragged]:
    """On a worker, return a chunk's number of unusable vectors and the kernel's values."""
    return samples.count_unusable(), samples.gather(kernel, which, *params, rows=rows)


def _map_chunk(
    kernel: Kernel, samples: ArraySamples, *params: Array | None, missing: Any, unlabelled: Any
) -> Array:
    """On a worker, return the kernel's value for each direction of a chunk."""
    return samples.map(kernel, *params, missing=missing, unlabelled=unlabelled)
