"""Samples that span dask chunks: each pass of the solver visits the chunks where they lie."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import dask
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
from .chunks import Chunk, Chunks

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
