"""Samples held in memory: one large one, or thousands of ragged ones."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ..geometry import PORTION_SIZE, Array, count_unusable, normalise, normalise_into, portions
from .passes import (
    THINNED_FROM,
    THINNING_STEP,
    Kernel,
    Merge,
    Parameters,
    Ragged,
    Samples,
    Thinned,
    Totals,
    batches,
    check_weights,
    join,
    ranges,
    resolution_of,
    take_rows,
)
from .portion import Portion, Workspace

# From this size on a sample fills its own portions, which need no per-direction parameters.
_OWN_PORTIONS = 2**13
# Smaller samples' products are too small for BLAS to thread, so their portions can be longer.
_SHARED_PORTION_SIZE = 2**15
# Runs shorter than this, on average, are faster to pick by index than to slice one by one.
_SHORT_RUN = 200
# With this share missing, as in a masked scan, a packed copy of the rest is about as large as
# the input or smaller, and spares every pass the gaps. Every 101st row is enough to judge that.
_PACKED_FROM_MISSING, _MISSING_STEP = 0.5, 101
# A squared length this near to 1 is a unit vector's, and one within this factor of 1 is safe from
# overflow and underflow.
_UNIT_ROUNDING, _SAFE_SQUARE = 1e-15, 1e200

T = TypeVar("T")


class _Span(NamedTuple):
    """The stored directions that make up one portion."""

    slots: Array
    starts: Array
    sizes: Array

    def locate(self) -> slice | Array:
        if self.is_one_run():
            return slice(self.starts[0], self.starts[-1] + self.sizes[-1])
        return ranges(self.starts, self.sizes)

    def is_one_run(self) -> bool:
        return len(self.starts) == 1 or bool(
            (self.starts[1:] - self.starts[:-1] == self.sizes[:-1]).all()
        )

    def of(self, values: Array) -> Array:
        """Return its part of the last axis."""
        if self.is_one_run():
            return values[..., self.starts[0] : self.starts[-1] + self.sizes[-1]]
        # `take` would first copy the whole of an array that is not contiguous.
        if values.flags.c_contiguous and self.sizes.sum() < _SHORT_RUN * len(self.sizes):
            return values.take(ranges(self.starts, self.sizes), axis=-1)
        runs = zip(self.starts.tolist(), (self.starts + self.sizes).tolist(), strict=True)
        return np.concatenate([values[..., start:end] for start, end in runs], axis=-1)


class ArraySamples(Samples):
    """Samples in an array with a row for each direction.

    Large samples in consecutive rows are read in place, unless most rows are missing. Anything
    else is sorted, normalised and packed once. Give either `sizes`, for samples in consecutive
    rows, or `labels`, the sample of each row (negative for none) with `n_samples`.
    """

    # Where the rows are in the data, if they were copied from there, as windows are.
    origins: Array | None = None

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
        self._sizes = np.array([self.n_rows]) if sizes is None else sizes
        self.n_samples = len(self._sizes) if labels is None else n_samples
        if (
            labels is None
            and self.n_rows > PORTION_SIZE
            and self._sizes.mean() >= _OWN_PORTIONS // 2
            and np.isnan(vectors[::_MISSING_STEP, 0]).mean() < _PACKED_FROM_MISSING
        ):
            self._all_unit, self._all_plain = self._inspect()
        else:
            self._pack(labels)
            self._all_unit = self._all_plain = True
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

    def _inspect(self) -> tuple[bool, bool]:
        """Count unusable vectors and check weights.

        Say whether all are unit vectors, and whether all are at least of an ordinary length.
        """
        workspace = Workspace(PORTION_SIZE)

        def inspect(rows: slice) -> tuple[bool, bool, int]:
            workspace.clear()
            portion = Portion(self._input[rows].T, None, self._sizes[:1], self.axial, workspace)
            weights = None if self._weights is None else self._weights[rows]
            with np.errstate(over="ignore"):
                squares = np.einsum(
                    "im,im->m", portion.vectors, portion.vectors, out=portion.empty()
                )
            low, high = squares.min(), squares.max()
            if low > 1 / _SAFE_SQUARE and high < _SAFE_SQUARE:
                check_weights(weights)
                return bool(max(1 - low, high - 1) < _UNIT_ROUNDING), True, 0
            units = normalise(portion.vectors.T)
            check_weights(None if weights is None else weights[~np.isnan(units[:, 0])])
            return False, False, count_unusable(portion.vectors.T, units)

        is_unit, is_plain, unusable = zip(*map(inspect, portions(self.n_rows)), strict=True)
        self._unusable = sum(unusable)
        return all(is_unit), all(is_plain)

    def _pack(self, labels: Array | None) -> None:
        rows = np.flatnonzero(~np.isnan(self._input[:, 0]))
        if labels is None:
            self._sizes = np.diff(np.searchsorted(rows, np.cumsum(self._sizes)), prepend=0)
        else:
            rows, self._sizes, self._unlabelled = _sort_by_label(rows, labels, self.n_samples)
        self._columns = np.empty((self.dimension, len(rows)))
        for portion in portions(len(rows)):
            # Unlike `take`, an index reads only the rows that it names, whatever the strides.
            components = [each[rows[portion]] for each in self._input.T]
            self._unusable += normalise_into(self._columns.T[portion], components)
        valid = ~np.isnan(self._columns[0])
        if not valid.all():
            ends = np.concatenate([[0], np.cumsum(valid)])[np.cumsum(self._sizes)]
            self._sizes = np.diff(ends, prepend=0)
            self._columns, rows = np.compress(valid, self._columns, axis=1), rows[valid]
        self._rows = rows
        if self._weights is not None:
            self._weights = self._weights[rows]
            check_weights(self._weights)

    def _spans(self, which: Array, is_thinned: bool) -> list[_Span]:
        starts, sizes = self._starts[which], self._sizes[which]
        small = np.flatnonzero((sizes > 0) & (sizes < _OWN_PORTIONS))
        spans = [
            _Span(small[batch], starts[small[batch]], sizes[small[batch]])
            for batch in batches(sizes[small], _SHARED_PORTION_SIZE)
        ]
        for slot in np.flatnonzero(sizes >= _OWN_PORTIONS):
            is_long = (
                is_thinned and sizes[slot] > THINNED_FROM and self._all_plain and not self.weighted
            )
            most = PORTION_SIZE * (THINNING_STEP if is_long else 1)
            cuts = np.arange(0, sizes[slot], most)[:, None]
            lengths = np.minimum(most, sizes[slot] - cuts)
            slots = np.array([slot])
            spans += [
                _Span(slots, *pair) for pair in zip(starts[slot] + cuts, lengths, strict=True)
            ]
        return spans

    def _visit(
        self,
        visit: Callable[[Portion, Array, Any], T],
        which: Array,
        rows: bool,
        is_thinned: bool = False,
    ) -> Iterator[T]:
        """Call `visit(portion, slots, rows)` on every portion of usable directions."""
        spans = self._spans(which, is_thinned)
        workspace = (
            Workspace(
                _SHARED_PORTION_SIZE if any(len(span.slots) > 1 for span in spans) else PORTION_SIZE
            )
            if len(spans) > 1
            else None
        )
        for span in spans:
            if workspace is not None:
                workspace.clear()
            weights = None if self._weights is None else np.asarray(span.of(self._weights), float)
            portion, slots, keep = (
                Portion(span.of(self._columns), weights, span.sizes, self.axial, workspace),
                span.slots,
                None,
            )
            if not self._all_plain:
                portion.vectors = portion.stored = np.ascontiguousarray(
                    normalise(portion.vectors.T).T
                )
                keep = ~np.isnan(portion.vectors[0])
            else:
                portion.is_unit = self._all_unit
            if weights is not None and not (rows or self._all_weigh):
                keep = weights > 0 if keep is None else keep & (weights > 0)
            positions = self._positions(span.locate()) if rows else None
            if keep is not None and not keep.all():
                portion, present = portion.select(keep)
                slots = slots[present]
                positions = None if positions is None else positions[keep]
            if len(slots):
                yield visit(portion, slots, positions)

    def _positions(self, index: slice | Array) -> Array:
        if self._rows is not None:
            return self._rows[index]
        return np.arange(index.start, index.stop) if isinstance(index, slice) else index

    def count_unusable(self) -> int:
        """Count the zero and infinite vectors, which are skipped."""
        return self._unusable

    def partials(
        self, kernel: Kernel, which: Array, params: Parameters, merge: Merge
    ) -> Iterator[tuple[Array, Totals]]:
        """Yield the kernel's results portion by portion."""

        def visit(portion: Portion, slots: Array, _: None) -> tuple[Array, Totals]:
            return slots, kernel(portion, *take_rows(params, slots))

        return self._visit(visit, which, rows=False, is_thinned=isinstance(kernel, Thinned))

    def stream(self, kernel: Kernel, *params: Array | None) -> Iterator[tuple[Array, Ragged]]:
        """Yield the kernel's values in one part; see `Samples.stream`."""
        if not self._all_plain:
            yield self.all_numbers, self.gather(kernel, self.all_numbers, *params, rows=True)
            return
        # No row is skipped, so each portion's place is known, and its values need no second copy.
        like, total = self.dry_run(kernel, params).values, self._sizes.sum()
        values, ends = np.empty((*like.shape[:-1], total), like.dtype), self._starts.copy()

        def visit(portion: Portion, slots: Array, _: Array) -> None:
            place = _Span(slots, ends[slots], portion.sizes).locate()
            values[..., place] = kernel(portion, *take_rows(params, slots)).values
            ends[slots] += portion.sizes

        list(self._visit(visit, self.all_numbers, rows=True))
        rows = self._positions(slice(0, total))
        weights = None if self._weights is None else np.asarray(self._weights, float)
        units = None if self._units is None else self._units[rows]
        yield self.all_numbers, Ragged(self._sizes, values, weights, rows, units)

    def gather(
        self, kernel: Kernel, which: Array, *params: Array | None, rows: bool = False
    ) -> Ragged:
        """Collect the kernel's values; see `Samples.gather`."""

        def visit(portion: Portion, slots: Array, positions: Array | None) -> tuple[Array, Ragged]:
            found = kernel(portion, *take_rows(params, slots))
            # The next portion overwrites the workspace.
            return slots, found._replace(values=found.values.copy(), rows=positions)

        parts = list(self._visit(visit, which, rows))
        if not parts:
            none, like = np.empty(0, dtype=np.intp), self.dry_run(kernel, params)
            weights = np.empty(0) if self.weighted or like.weights is not None else None
            parts = [(none, Ragged(none, like.values[..., :0], weights, none if rows else None))]
        found = join(parts, len(which))
        if rows and self._units is not None:
            return found._replace(units=self._units[found.rows])
        return found

    def map(self, kernel: Kernel, *params: Array | None, missing: Any, unlabelled: Any) -> Array:
        """Return the kernel's value for every direction; see `Samples.map`."""
        like = self.dry_run(kernel, params)
        result = np.full((self.n_rows, *like.shape[:-1]), missing, dtype=like.dtype)
        usable = ~np.isnan(normalise(self._input[self._unlabelled])[:, 0])
        result[self._unlabelled[usable]] = unlabelled

        def visit(portion: Portion, slots: Array, positions: Array) -> None:
            result[positions] = kernel(portion, *take_rows(params, slots)).T

        list(self._visit(visit, self.all_numbers, rows=True))
        return result


def _sort_by_label(rows: Array, labels: Array, n_samples: int) -> tuple[Array, Array, Array]:
    """Return those of the rows that have a label, by sample; the samples' sizes; and the others."""
    is_all = len(rows) == len(labels)
    # NumPy sorts keys of up to 16 bits in linear time.
    keys = np.maximum(labels if is_all else labels[rows], -1) + 1
    keys = keys.astype(np.min_scalar_type(n_samples))
    sizes = np.bincount(keys, minlength=n_samples + 1)
    order = np.argsort(keys, kind="stable")
    order = order if is_all else rows[order]
    return order[sizes[0] :], sizes[1:], order[: sizes[0]]
