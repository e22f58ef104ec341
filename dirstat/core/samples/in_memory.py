"""Samples held in memory: one large one, or thousands of ragged ones."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ..geometry import BLOCK_SIZE, Array, blocks, count_unusable, normalise, normalise_into
from .block import Block
from .passes import (
    Kernel,
    Merge,
    Ragged,
    Samples,
    Totals,
    batches,
    check_weights,
    join,
    ranges,
    resolution_of,
    take_rows,
)

# From this size on a sample fills its own blocks, which need no per-direction parameters.
_OWN_BLOCKS = 2**12

T = TypeVar("T")


class _Span(NamedTuple):
    """The stored directions that make up one block."""

    slots: Array
    starts: Array
    sizes: Array

    def locate(self) -> slice | Array:
        ends = self.starts + self.sizes
        if np.array_equal(ends[:-1], self.starts[1:]):
            return slice(self.starts[0], ends[-1])
        return ranges(self.starts, self.sizes)


class ArraySamples(Samples):
    """Samples in an array with a row for each direction.

    Large samples in consecutive rows are read in place. Anything else is sorted, normalised
    and packed once. Give either `sizes`, for samples in consecutive rows, or `labels`, the
    sample of each row (negative for none) with `n_samples`.
    """

    def __init__(
        self,
        vectors: Array,
        *,
        axial: bool,
        weights: Array | None = None,
        sizes: Array | None = None,
        labels: Array | None = None,
        n_samples: int = 1,
        units: Array | None = None,
    ) -> None:
        self.n_rows, self.dimension = vectors.shape
        self.axial, self.weighted = axial, weights is not None
        self.resolution = resolution_of(vectors.dtype)
        self._input, self._weights = vectors, weights
        self._units, self.nested = units, units is not None
        self._columns = vectors.T
        self._rows: Array | None = None
        self._unlabelled = np.empty(0, dtype=np.intp)
        self._unusable = 0
        if labels is not None:
            self._rows, sizes, self._unlabelled = _sort_by_label(labels, n_samples)
        self._sizes = np.array([self.n_rows]) if sizes is None else sizes
        self.n_samples = len(self._sizes)
        if labels is None and self.n_rows > BLOCK_SIZE and self._sizes.mean() >= _OWN_BLOCKS:
            self._all_unit = self._inspect()
        else:
            self._pack()
            self._all_unit = True
        self._starts = np.cumsum(self._sizes) - self._sizes
        self._all_weigh = self._weights is None or bool(self._weights.min(initial=1) > 0)

    @classmethod
    def from_stack(cls, stack: Array, *, axial: bool) -> "ArraySamples":
        """Take samples of one size from an array of sample × direction × component."""
        n_samples, size, dimension = stack.shape
        return cls(stack.reshape(-1, dimension), axial=axial, sizes=np.full(n_samples, size))

    @classmethod
    def from_ragged(cls, ragged: Ragged, *, axial: bool) -> "ArraySamples":
        """Take samples from gathered vectors."""
        return cls(ragged.values.T, axial=axial, weights=ragged.weights, sizes=ragged.sizes)

    def _inspect(self) -> bool:
        """Count unusable vectors and check weights. Say whether all are unit vectors."""

        def inspect(rows: slice) -> tuple[bool, int]:
            vectors = self._input[rows].astype(float, copy=False)
            weights = None if self._weights is None else self._weights[rows]
            with np.errstate(over="ignore"):
                squares = np.square(vectors) @ np.ones(self.dimension)
            low, high = squares.min(), squares.max()
            if low > 1e-200 and high < 1e200:
                check_weights(weights)
                return bool(max(1 - low, high - 1) < 1e-15), 0
            units = normalise(vectors)
            check_weights(None if weights is None else weights[~np.isnan(units[:, 0])])
            return False, count_unusable(vectors, units)

        found = [inspect(rows) for rows in blocks(self.n_rows)]
        self._unusable = sum(unusable for _, unusable in found)
        return all(unit for unit, _ in found)

    def _pack(self) -> None:
        rows = np.arange(self.n_rows) if self._rows is None else self._rows
        self._columns = np.empty((self.dimension, len(rows)))
        for block in blocks(len(rows)):
            vectors = self._input.take(rows[block], axis=0)
            self._unusable += normalise_into(self._columns.T[block], vectors.T)
        valid = ~np.isnan(self._columns[0])
        if not valid.all():
            ends = np.concatenate([[0], np.cumsum(valid)])[np.cumsum(self._sizes)]
            self._sizes = np.diff(ends, prepend=0)
            self._columns, rows = np.compress(valid, self._columns, axis=1), rows[valid]
        self._rows = rows
        if self._weights is not None:
            self._weights = self._weights[rows]
            check_weights(self._weights)

    def _spans(self, which: Array) -> list[_Span]:
        starts, sizes = self._starts[which], self._sizes[which]
        small = np.flatnonzero((sizes > 0) & (sizes < _OWN_BLOCKS))
        spans = [
            _Span(small[batch], starts[small[batch]], sizes[small[batch]])
            for batch in batches(sizes[small], BLOCK_SIZE)
        ]
        for slot in np.flatnonzero(sizes >= _OWN_BLOCKS):
            cuts = np.arange(0, sizes[slot], BLOCK_SIZE)[:, None]
            lengths = np.minimum(BLOCK_SIZE, sizes[slot] - cuts)
            slots = np.array([slot])
            spans += [
                _Span(slots, *pair) for pair in zip(starts[slot] + cuts, lengths, strict=True)
            ]
        return spans

    def _visit(
        self, visit: Callable[[Block, Array, Any], T], which: Array, rows: bool
    ) -> Iterator[T]:
        """Call `visit(block, slots, rows)` on every block of usable directions."""

        def load(span: _Span) -> T | None:
            index, slots = span.locate(), span.slots
            if isinstance(index, slice):
                columns = self._columns[:, index]
            else:
                columns = self._columns.take(index, axis=1)
            weights = None if self._weights is None else np.asarray(self._weights[index], float)
            keep = None
            if not self._all_unit:
                columns = normalise(np.ascontiguousarray(columns, dtype=float).T).T
                keep = ~np.isnan(columns[0])
            if weights is not None and not (rows or self._all_weigh):
                keep = weights > 0 if keep is None else keep & (weights > 0)
            block = Block(columns, weights, span.sizes, self.axial)
            positions = self._positions(index) if rows else None
            if keep is not None and not keep.all():
                block, present = block.select(keep)
                slots = slots[present]
                positions = None if positions is None else positions[keep]
            return visit(block, slots, positions) if len(slots) else None

        return (result for result in map(load, self._spans(which)) if result is not None)

    def _positions(self, index: slice | Array) -> Array:
        if self._rows is not None:
            return self._rows[index]
        return np.arange(index.start, index.stop) if isinstance(index, slice) else index

    def count_unusable(self) -> int:
        """Count the zero and infinite vectors, which are skipped."""
        return self._unusable

    def partials(
        self, kernel: Kernel, which: Array, params: Totals, merge: Merge
    ) -> Iterator[tuple[Array, Totals]]:
        """Yield the kernel's results block by block."""

        def visit(block: Block, slots: Array, _: None) -> tuple[Array, Totals]:
            return slots, kernel(block, *take_rows(params, slots))

        return self._visit(visit, which, rows=False)

    def stream(self, kernel: Kernel, *params: Array) -> Iterator[tuple[Array, Ragged]]:
        """Yield the kernel's values in one part; see `Samples.stream`."""
        yield self.everything, self.gather(kernel, self.everything, *params, rows=True)

    def gather(self, kernel: Kernel, which: Array, *params: Array, rows: bool = False) -> Ragged:
        """Collect the kernel's values; see `Samples.gather`."""

        def visit(block: Block, slots: Array, positions: Array | None) -> tuple[Array, Ragged]:
            return slots, kernel(block, *take_rows(params, slots))._replace(rows=positions)

        parts = list(self._visit(visit, which, rows))
        if not parts:
            none, like = np.empty(0, dtype=np.intp), self.dry_run(kernel, params)
            weights = np.empty(0) if self.weighted or like.weights is not None else None
            parts = [(none, Ragged(none, like.values[..., :0], weights, none if rows else None))]
        found = join(parts, len(which))
        if rows and self._units is not None:
            return found._replace(units=self._units[found.rows])
        return found

    def map(self, kernel: Kernel, *params: Array, missing: Any, unlabelled: Any) -> Array:
        """Return the kernel's value for every direction; see `Samples.map`."""
        like = self.dry_run(kernel, params)
        result = np.full((self.n_rows, *like.shape[:-1]), missing, dtype=like.dtype)
        usable = ~np.isnan(normalise(self._input[self._unlabelled])[:, 0])
        result[self._unlabelled[usable]] = unlabelled

        def visit(block: Block, slots: Array, positions: Array) -> None:
            result[positions] = kernel(block, *take_rows(params, slots)).T

        list(self._visit(visit, self.everything, rows=True))
        return result


def _sort_by_label(labels: Array, n_samples: int) -> tuple[Array, Array, Array]:
    """Return the labelled rows sorted by sample, the samples' sizes and the other rows."""
    # NumPy sorts keys of up to 16 bits in linear time.
    keys = (np.maximum(labels, -1) + 1).astype(np.min_scalar_type(n_samples))
    sizes = np.bincount(keys, minlength=n_samples + 1)
    order = np.argsort(keys, kind="stable")
    return order[sizes[0] :], sizes[1:], order[: sizes[0]]
