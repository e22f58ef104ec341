"""What the estimators ask of data: passes that run a kernel over every portion of directions.

A kernel takes a `Portion` and, for each parameter of the pass, the rows that belong to the
portion's samples. `which` lists the samples of a pass. It may repeat one, to try several
parameters on it at once.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..geometry import Array
from .portion import Portion

# Thinning leaves at least 20,000 directions, which give a share to within 0.004. A prime step
# keeps clear of a grid's period.
THINNED_FROM, THINNING_STEP = 2**18, 13
# Small samples are gathered together up to this many directions, or about 25 MB.
_GATHERED_AT_ONCE = 2**20

Kernel = Callable[..., Any]
Totals = tuple[Array, ...]
# The parameters of a pass, each with a row for each of its samples, or None.
Parameters = tuple[Array | None, ...]
Merge = Callable[[Totals, Array, Totals], None]


class Ragged(NamedTuple):
    """Values of directions, sorted by sample along the last axis."""

    sizes: Array
    values: Array
    weights: Array | None = None
    rows: Array | None = None
    units: Array | None = None

    @property
    def offsets(self) -> Array:
        """Where each sample starts, and where the last one ends."""
        return np.concatenate([[0], np.cumsum(self.sizes)])

    def counted(self, own: slice) -> tuple["Rows", Array]:
        """Return those of a run of vectors that have a weight and a unit, and which they are."""
        vectors = self.values[:, own].T
        weights = np.ones(len(vectors)) if self.weights is None else self.weights[own]
        counts = weights > 0
        if self.units is not None:
            counts &= self.units[own] >= 0
            units = np.unique(self.units[own][counts], return_inverse=True)[1]
            return Rows(vectors[counts], weights[counts], units), counts
        if counts.all():
            return Rows(vectors, weights), counts
        return Rows(vectors[counts], weights[counts]), counts


class Rows(NamedTuple):
    """One sample's unit vectors and weights, and if it is nested their units: 0, 1, ..."""

    vectors: Array
    weights: Array
    units: Array | None = None


@dataclass(frozen=True)
class Thinned:
    """A kernel whose sums need only be estimated, from a part of each very large sample.

    Its first parameter is the samples' sizes, which the wrapped kernel does not get.
    """

    kernel: Kernel

    def __call__(self, portion: Portion, sizes: Array, *params: Array | None) -> Totals:
        """Run the kernel, and scale its sums up."""
        if not portion.single or portion.weights is not None or sizes[0] <= THINNED_FROM:
            return self.kernel(portion, *params)
        return tuple(
            THINNING_STEP * each for each in self.kernel(portion.thinned(THINNING_STEP), *params)
        )


def _blank_row(param: Array | None) -> Array | None:
    return None if param is None else np.zeros((1, *param.shape[1:]), param.dtype)


def all_vectors(portion: Portion) -> Ragged:
    """Kernel that gathers every direction."""
    return Ragged(portion.sizes, portion.vectors, portion.weights)


def _add(totals: Totals, slots: Array, part: Totals) -> None:
    at = slice(slots[0], slots[0] + 1) if len(slots) == 1 else slots
    for total, value in zip(totals, part, strict=True):
        total[at] += value


def _keep_least(totals: Totals, slots: Array, part: Totals) -> None:
    lower = part[0] < totals[0][slots]
    for total, value in zip(totals, part, strict=True):
        total[slots[lower]] = value[lower]


class Samples(ABC):
    """Many samples of directions, wherever they are stored."""

    n_samples: int
    n_rows: int
    dimension: int
    axial: bool
    weighted: bool
    # Whether the directions are labelled with the independent units that they come from.
    nested: bool
    # The rounding error of the input, in radians.
    resolution: float
    in_memory = True

    @property
    def all_numbers(self) -> Array:
        """The `which` of a pass over all samples."""
        return np.arange(self.n_samples)

    @abstractmethod
    def count_unusable(self) -> int:
        """Count the zero and infinite vectors, which are skipped."""

    @abstractmethod
    def partials(
        self, kernel: Kernel, which: Array, params: Parameters, merge: Merge
    ) -> Iterable[tuple[Array, Totals]]:
        """Yield positions in `which` with the kernel's results for a part of those samples."""

    @abstractmethod
    def gather(
        self, kernel: Kernel, which: Array, *params: Array | None, rows: bool = False
    ) -> Ragged:
        """Collect values in memory. The kernel returns a portion's as a `Ragged`.

        With `rows`, directions of no weight are included, and each has its unit.
        """

    @abstractmethod
    def stream(self, kernel: Kernel, *params: Array | None) -> Iterable[tuple[Array, Ragged]]:
        """Yield sample numbers and what `gather` would for them, in parts, with input rows.

        The kernel keeps every direction, with its weight, even if that is 0. Samples in memory
        come in one part.
        """

    @abstractmethod
    def map(self, kernel: Kernel, *params: Array | None, missing: Any, unlabelled: Any) -> Any:
        """Return the kernel's value for every direction, in the input's order.

        Missing directions get `missing`, and directions that are in no sample `unlabelled`.
        """

    def vectors(self, which: Array) -> Ragged:
        """Collect the unit vectors and weights of some samples."""
        return self.gather(all_vectors, which)

    def iter_samples(self, which: Array, sizes: Array) -> Iterator[tuple[int, Rows]]:
        """Yield the number and the directions of some samples, a few in memory at a time."""
        for batch in batches(sizes, _GATHERED_AT_ONCE):
            found = self.gather(all_vectors, which[batch], rows=self.nested)
            for sample, start, size in zip(which[batch], found.offsets, found.sizes, strict=False):
                yield sample, found.counted(slice(start, start + size))[0]

    def sum(self, kernel: Kernel, which: Array, *params: Array | None) -> Totals:
        """Add up the kernel's results for each sample."""
        return self.reduce(kernel, which, params, _add)

    def least(self, kernel: Kernel, which: Array, *params: Array | None) -> Totals:
        """Keep, for each sample, the results of the portion whose first result is smallest."""
        return self.reduce(kernel, which, params, _keep_least)

    def reduce(self, kernel: Kernel, which: Array, params: Parameters, merge: Merge) -> Totals:
        """Merge the partial results of a pass."""

        def blank(like: Totals) -> Totals:
            totals = tuple(np.zeros((len(which), *each.shape[1:]), each.dtype) for each in like)
            if merge is _keep_least:
                totals[0].fill(np.inf)
            return totals

        totals = None
        for slots, part in self.partials(kernel, which, params, merge):
            totals = totals or blank(part)
            merge(totals, slots, part)
        return totals or blank(self.dry_run(kernel, params))

    def dry_run(self, kernel: Kernel, params: Parameters) -> Any:
        """Run a kernel on one made-up direction, to learn the shapes of its results."""
        portion = Portion(np.eye(self.dimension, 1), None, np.array([1]), self.axial)
        with np.errstate(all="ignore"):
            return kernel(portion, *map(_blank_row, params))


def take_rows(params: Iterable[Any], index: Array) -> tuple[Any, ...]:
    """Return some samples' rows of each parameter. A parameter may be None."""
    return tuple(each if each is None else each[index] for each in params)


def ranges(starts: Array, sizes: Array) -> Array:
    """Concatenate `arange(start, start + size)` for every pair."""
    return np.arange(sizes.sum()) + np.repeat(starts - (np.cumsum(sizes) - sizes), sizes)


def batches(sizes: Array, limit: int) -> list[Array]:
    """Split the positions in `sizes` into runs whose sizes add up to about `limit`."""
    batch = (np.cumsum(sizes) - sizes) // limit
    return np.split(np.arange(len(sizes)), np.flatnonzero(np.diff(batch)) + 1) if len(sizes) else []


def join(parts: list[tuple[Array, Ragged]], n_slots: int) -> Ragged:
    """Join parts, each with the positions of its samples, into one `Ragged`."""
    slots = np.concatenate([part_slots for part_slots, _ in parts])
    sizes = np.concatenate([part.sizes for _, part in parts])
    order: slice | Array = slice(None)
    if (np.diff(slots) < 0).any():
        by_slot = np.argsort(slots, kind="stable")
        order = ranges((np.cumsum(sizes) - sizes)[by_slot], sizes[by_slot])

    def field(name: str) -> Any:
        pieces = [getattr(part, name) for _, part in parts]
        return None if pieces[0] is None else np.concatenate(pieces, axis=-1)[..., order]

    totals = np.bincount(slots, sizes, n_slots).astype(np.intp)
    return Ragged(totals, field("values"), field("weights"), field("rows"), field("units"))


def resolution_of(dtype: np.dtype) -> float:
    """Return the rounding error, in radians, of directions stored with this type."""
    return float(np.finfo(dtype if dtype.kind == "f" else float).eps)


def check_weights(weights: Array | None) -> None:
    """Refuse weights that are negative, missing or infinite."""
    if weights is None or not len(weights):
        return
    if not np.isfinite(weights.max()):
        raise ValueError(
            "Some directions have a missing or infinite weight. To leave them out, take the "
            "weights as a DataArray w and use .sph.weighted(w.where(np.isfinite(w), 0))."
        )
    if weights.min() < 0:
        raise ValueError(
            f"Weights cannot be negative, but the smallest is {weights.min():g}. To leave such "
            "directions out, take the weights as a DataArray w and use "
            ".sph.weighted(w.clip(min=0))."
        )
