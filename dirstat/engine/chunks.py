"""A layout of dask data, chunk by chunk. Imported only when such data are met."""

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
from .layout import Layout, flatten, sample_numbers

# Both count bytes.
_MAX_KEPT, _MOST_SORTED = 2**28, 2**25


@dataclass(frozen=True)
class Chunk:
    """One chunk: where it is, the samples that may be in it, and its arrays, not yet computed."""

    origin: tuple[int, ...]
    shape: tuple[int, ...]
    numbers: Array
    arrays: tuple[Any, ...]


def _load(
    axial: bool,
    sizes: list[int],
    numbers: Array,
    vectors: Array,
    weights: Any,
    units: Any,
    *codes: Array,
) -> ArraySamples:
    """Return a chunk's samples, numbered by their place in `numbers`."""
    shape = vectors.shape[:-1]
    rows = vectors.reshape(-1, vectors.shape[-1])
    weights, units = (None if each is None else flatten(each, shape) for each in (weights, units))
    make = partial(ArraySamples, rows, axial=axial, weights=weights, units=units)
    if not codes:
        return make(sizes=np.full(len(numbers), len(rows) // max(len(numbers), 1)))
    found = sample_numbers(list(codes), sizes)
    local = np.where(found < 0, -1, np.searchsorted(numbers, found))
    return make(labels=flatten(local, shape), n_samples=len(numbers))


def _work_on(
    work: Callable[..., Any], load: Callable[..., ArraySamples], count: int, *args: Any
) -> Any:
    return work(load(*args[:count]), *args[count:])


def _in_order(order: Array, *parts: Array) -> Array:
    return np.concatenate(parts)[order]


class Chunks:
    """The chunks of a layout's directions, with the matching parts of its weights and labels."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        vectors = layout.vectors.rechunk({-1: -1})
        self.grid = vectors.numblocks[:-1]
        self._lengths = vectors.chunks[:-1]
        self._edges = [np.cumsum([0, *each]) for each in self._lengths]
        self._sizes = list(layout.sizes.values())
        codes = layout.codes()
        blocks = vectors.to_delayed()[..., 0]
        others = [layout.weights, layout.units, *(codes if layout.groupings else ())]
        parts = [self._cutter(each) for each in others]
        self.chunks = [
            Chunk(
                tuple(edges[at] for edges, at in zip(self._edges, index, strict=True)),
                tuple(lengths[at] for lengths, at in zip(self._lengths, index, strict=True)),
                self._possible_samples(codes, index),
                (blocks[index], *(part(index) for part in parts)),
            )
            for index in np.ndindex(self.grid)
        ]
        visits = np.bincount(
            np.concatenate([each.numbers for each in self.chunks]), minlength=layout.n_samples
        )
        self.keep_samples_whole = bool((visits <= 1).all())
        # Empty groups still need results, so the first chunk takes them.
        first = self.chunks[0]
        self.chunks[0] = replace(
            first, numbers=np.union1d(first.numbers, np.flatnonzero(visits == 0))
        )

    def for_many_passes(self) -> "Chunks":
        """Keep small data that are costly to make in memory, or each pass would make them again."""
        layout = copy.copy(self.layout)
        layers = layout.vectors.dask.layers.values()
        is_costly = any(COSTLY in (layer.annotations or {}) for layer in layers)
        if not is_costly or layout.vectors.nbytes > _MAX_KEPT:
            return self
        layout.vectors = layout.vectors.persist()
        return Chunks(layout)

    def _slice(self, values: Array, index: tuple[int, ...]) -> Array:
        cuts = zip(self._edges, index, values.shape, strict=True)
        return values[
            tuple(
                slice(*edges[at : at + 2]) if size > 1 else slice(None) for edges, at, size in cuts
            )
        ]

    def _cutter(self, values: Any) -> Callable[[tuple[int, ...]], Any]:
        """Return a function that gives a chunk its part of an array that broadcasts."""
        if values is None:
            return lambda index: None
        if not dask.is_dask_collection(values):
            return partial(self._slice, np.asarray(values))
        whole = [size > 1 for size in values.shape]
        blocks = values.rechunk(
            [lengths if own else (1,) for lengths, own in zip(self._lengths, whole, strict=True)]
        ).to_delayed()
        return lambda index: blocks[tuple(np.multiply(index, whole))]

    def _possible_samples(self, codes: list[Any], index: tuple[int, ...]) -> Array:
        numbers = np.zeros(1, dtype=np.intp)
        for code, size in zip(codes, self._sizes, strict=True):
            if dask.is_dask_collection(code):
                present = np.arange(size)
            else:
                present = np.flatnonzero(np.bincount(self._slice(code, index).ravel() + 1)[1:])
            numbers = (numbers[:, None] * size + present).ravel()
        return numbers

    def delay(self, chunk: Chunk, work: Callable[..., Any], *args: Any) -> Any:
        """Return `work(the chunk's samples, *args)`, to be computed later."""
        load = partial(_load, self.layout.marks.axial, self._sizes, chunk.numbers)
        task = dask.delayed(
            partial(_work_on, work, load, len(chunk.arrays)),
            name=f"dirstat-{uuid4().hex}",
            traverse=False,
        )
        # For delayed values in a list, dask would walk the whole graph, once for each chunk.
        return task(*chunk.arrays, *args)

    def by_direction(self, parts: list[Any], like: Array) -> Any:
        """Join each chunk's delayed rows into an array shaped like the directions."""
        blocks = np.empty(len(parts), dtype=object)
        for at, (chunk, part) in enumerate(zip(self.chunks, parts, strict=True)):
            shape = (*chunk.shape, *like.shape[1:])
            blocks[at] = da.from_delayed(part.reshape(shape), shape, like.dtype)
        return da.block(blocks.reshape(*self.grid, *[1] * (like.ndim - 1)).tolist())

    def by_sample(self, parts: list[Any], like: Array) -> Any:
        """Join each chunk's delayed rows into an array with a row for each sample."""
        numbers = [each.numbers for each in self.chunks if len(each.numbers)]
        parts = [part for each, part in zip(self.chunks, parts, strict=True) if len(each.numbers)]
        counts = np.cumsum([len(each) for each in numbers])
        # A run of chunks that leaves out no sample, such as a layer of a grid, is sorted in one
        # task. Dask's own indexing takes many tasks for each chunk, so only large results get it.
        ends = np.flatnonzero(np.maximum.accumulate([each[-1] for each in numbers]) < counts)
        if np.diff(counts[ends], prepend=0).max() * like.nbytes > _MOST_SORTED * len(like):
            ends = np.arange(len(parts))
        runs, pieces = [], []
        for start, stop in pairwise([0, *(ends + 1)]):
            own = np.concatenate(numbers[start:stop])
            rows = parts[start]
            if stop > start + 1:
                rows = dask.delayed(_in_order)(np.argsort(own), *parts[start:stop])
            pieces.append(da.from_delayed(rows, (len(own), *like.shape[1:]), like.dtype))
            runs.append(np.sort(own))
        joined, order = da.concatenate(pieces), np.concatenate(runs)
        return joined if (np.diff(order) > 0).all() else joined[np.argsort(order)]

    def positions(self, chunk: Chunk, rows: Array) -> Array:
        """Return where some rows of a chunk are among all directions."""
        local = np.unravel_index(rows, chunk.shape)
        index = [at + start for at, start in zip(local, chunk.origin, strict=True)]
        return np.ravel_multi_index(index, self.layout.shape)


# The results of this many chunks are held at once. A stream's are as long as the chunks.
_CHUNKS_AT_ONCE = 256
_STREAMED_AT_ONCE = 4


def _reduce(
    kernel: Kernel, merge: Merge, samples: ArraySamples, which: Array, *params: Array | None
) -> Any:
    return samples.count_unusable(), samples.reduce(kernel, which, params, merge)


def _gather(
    kernel: Kernel, rows: bool, samples: ArraySamples, which: Array, *params: Array | None
) -> Any:
    return samples.count_unusable(), samples.gather(kernel, which, *params, rows=rows)


def _map(
    kernel: Kernel, fill: dict[str, Any], samples: ArraySamples, *params: Array | None
) -> Array:
    return samples.map(kernel, *params, **fill)


class ChunkedSamples(Samples):
    """Only a kernel's results leave a chunk. `visited` is told of every chunk that a pass reads."""

    in_memory = False

    def __init__(self, chunks: Chunks, visited: Callable[[int], object]) -> None:
        layout = chunks.layout
        self.n_samples, self.n_rows = layout.n_samples, math.prod(layout.shape)
        self.dimension, self.axial = layout.marks.dimension, layout.marks.axial
        self.weighted, self.nested = layout.weights is not None, layout.units is not None
        self.resolution = resolution_of(layout.vectors.dtype)
        self._chunks, self._visited = chunks, visited
        self._unusable: dict[tuple[int, ...], int] = {}

    def _visit(
        self, work: Callable[..., Any], which: Array, params: Parameters, at_once: int
    ) -> Iterator[tuple[Chunk, Array, Any]]:
        """Yield each chunk that holds some of `which`, their positions in it, and the result."""
        wanted = [
            (chunk, np.flatnonzero(np.isin(which, chunk.numbers))) for chunk in self._chunks.chunks
        ]
        wanted = [(chunk, slots) for chunk, slots in wanted if len(slots)]
        for start in range(0, len(wanted), at_once):
            batch = wanted[start : start + at_once]
            results = dask.compute(
                *(
                    self._chunks.delay(
                        chunk,
                        work,
                        np.searchsorted(chunk.numbers, which[slots]),
                        *take_rows(params, slots),
                    )
                    for chunk, slots in batch
                )
            )
            self._visited(len(batch))
            for (chunk, slots), (unusable, result) in zip(batch, results, strict=True):
                self._unusable[chunk.origin] = unusable
                yield chunk, slots, result

    def count_unusable(self) -> int:
        """Count the zero and infinite vectors that the passes met."""
        return sum(self._unusable.values())

    def partials(
        self, kernel: Kernel, which: Array, params: Parameters, merge: Merge
    ) -> Iterator[tuple[Array, Totals]]:
        """Yield the kernel's results, merged within each chunk."""
        found = self._visit(partial(_reduce, kernel, merge), which, params, _CHUNKS_AT_ONCE)
        return ((slots, totals) for _, slots, totals in found)

    def gather(
        self, kernel: Kernel, which: Array, *params: Array | None, rows: bool = False
    ) -> Ragged:
        """Collect the kernel's values; see `Samples.gather`."""
        found = self._visit(partial(_gather, kernel, rows), which, params, _CHUNKS_AT_ONCE)
        return join([(slots, part) for _, slots, part in found], len(which))

    def stream(self, kernel: Kernel, *params: Array | None) -> Iterator[tuple[Array, Ragged]]:
        """Yield the kernel's values chunk by chunk; see `Samples.stream`."""
        work = partial(_gather, kernel, True)
        for chunk, slots, part in self._visit(work, self.all_numbers, params, _STREAMED_AT_ONCE):
            yield slots, part._replace(rows=self._chunks.positions(chunk, part.rows))

    def map(self, kernel: Kernel, *params: Array | None, missing: Any, unlabelled: Any) -> Any:
        """Return a lazy array of the kernel's value for every direction."""
        work = partial(_map, kernel, {"missing": missing, "unlabelled": unlabelled})
        parts = [
            self._chunks.delay(chunk, work, *take_rows(params, chunk.numbers))
            for chunk in self._chunks.chunks
        ]
        return self._chunks.by_direction(parts, self.dry_run(kernel, params).T)
