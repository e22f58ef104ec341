"""A cache-sized run of directions from one or several samples: what every kernel works on."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from ..geometry import COINCIDENT, Array, axis_sign, divide, outer

# Room for the arrays of the largest kernel, in numbers for each direction.
_WORKSPACE_ROWS = 20
_FIRST = np.zeros(1, dtype=np.intp)
# From these sizes on, a matrix product for each sample beats one sum over all: in one call where
# the samples are of one size, and else in a loop.
_STACKED_FROM, _LOOPED_FROM = 24, 400
# Up to this many components, a product with a vector for each beats one product of matrices.
_FEW_COMPONENTS = 4


@dataclass
class Polar:
    """Directions split into a part along their sample's centre and a part across it."""

    tangent: Array
    sine: Array
    cosine: Array
    _room: Array

    @cached_property
    def angle(self) -> Array:
        """The angle to the centre. It costs more than all the rest, so it waits to be asked for."""
        # This is as exact as arctan2, and without AVX-512 twice as fast.
        with np.errstate(divide="ignore", over="ignore"):
            angle = np.arctan(np.divide(self.sine, self.cosine, out=self._room), out=self._room)
        if not self.cosine.min() > 0:
            angle += np.pi * np.signbit(self.cosine)
        return angle

    def inverse_sine(self) -> Array:
        """Return 1 / sine, and 0 at the centre and its antipode, where no tangent exists."""
        if self.sine.min() > COINCIDENT:
            return 1 / self.sine
        return divide(1.0, np.where(self.sine > COINCIDENT, self.sine, 0.0), 0.0)


class Workspace:
    """Memory that the portions of one pass use in turn, and need not ask the system for."""

    def __init__(self, n_directions: int) -> None:
        self._memory, self._used = np.empty(_WORKSPACE_ROWS * n_directions), 0

    def clear(self) -> None:
        """Make room for the next portion."""
        self._used = 0

    def empty(self, *shape: int) -> Array:
        """Return an array that is valid until then."""
        start, self._used = self._used, self._used + math.prod(shape)
        if self._used > len(self._memory):
            return np.empty(shape)
        return self._memory[start : self._used].reshape(shape)


@dataclass
class Portion:
    """Unit vectors in columns, sorted by sample. No sample in a portion is empty.

    Arrays with a value for each direction have the directions on the last axis. Arrays with
    a value for each sample have the samples on the first.
    """

    stored: Array
    weights: Array | None
    sizes: Array
    axial: bool
    workspace: Workspace | None = None
    # Whether the stored vectors have the length 1 already.
    is_unit: bool = True

    def __post_init__(self) -> None:
        self.single = len(self.sizes) == 1
        self.starts = _FIRST if self.single else np.cumsum(self.sizes) - self.sizes
        self.length = self.stored.shape[1]
        self._is_stack = (
            not self.single
            and len(self.sizes) > 0
            and self.sizes[0] >= _STACKED_FROM
            and bool((self.sizes == self.sizes[0]).all())
        )
        self._by_sample = (
            self.single or self._is_stack or self.length >= _LOOPED_FROM * len(self.sizes)
        )

    def empty(self, *rows: int) -> Array:
        """Return room for values of each direction, which must not outlive the kernel."""
        shape = (*rows, self.length)
        return np.empty(shape) if self.workspace is None else self.workspace.empty(*shape)

    def _stacked(self, values: Array) -> Array:
        """View row × direction as sample × row × direction."""
        return values.reshape(len(values), len(self.sizes), -1).swapaxes(0, 1)

    def _runs(self) -> list[slice]:
        return list(map(slice, self.starts.tolist(), (self.starts + self.sizes).tolist()))

    @cached_property
    def vectors(self) -> Array:
        """The unit vectors, with each component in one run of float64; copied only when needed."""
        packed = self.stored.strides[1] == 8 and self.stored.dtype == float
        if packed and self.is_unit:
            return self.stored
        np.copyto(vectors := self.empty(len(self.stored)), self.stored)
        if not self.is_unit:
            vectors /= column_norm(vectors, self.empty())
        return vectors

    def broadcast(self, values: Array) -> Array:
        """Give every direction its sample's value."""
        moved = values.transpose(*range(1, values.ndim), 0)
        return moved if self.single else np.repeat(moved, self.sizes, axis=-1)

    def weigh(self, values: Array) -> Array:
        """Multiply by the directions' weights."""
        return values if self.weights is None else values * self.weights

    def weight(self) -> Array:
        """Return each sample's total weight."""
        return self.sizes.astype(float) if self.weights is None else self.sum(self.weights)

    def sum(self, values: Array, factor: Array | None = None) -> Array:
        """Sum `values * factor` over each sample. Weights are not applied."""
        if factor is None:
            return np.add.reduceat(values, self.starts, axis=-1).T
        if self.single:
            # BLAS would share a scalar product among threads, which costs more than it gains.
            return (values @ factor if values.ndim > 1 else np.einsum("m,m", values, factor))[None]
        if self._is_stack and values.ndim == 2:
            return (self._stacked(values) @ factor.reshape(len(self.sizes), -1, 1))[..., 0]
        return self.sum(values * factor)

    def sum_outer(self, vectors: Array, factor: Array | None) -> Array:
        """Sum `factor * v vᵀ` over each sample. Weights are not applied."""
        if self.single and len(vectors) <= _FEW_COMPONENTS:
            if factor is None:
                return np.array([[vectors @ row for row in vectors]])
            room = self.empty()
            return np.array([[vectors @ np.multiply(row, factor, out=room) for row in vectors]])
        # The copy keeps BLAS from its routine for a matrix times itself, which is slow here.
        scaled = np.multiply(vectors, 1 if factor is None else factor, out=self.empty(len(vectors)))
        if self.single:
            return (scaled @ vectors.T)[None]
        if self._is_stack:
            return self._stacked(scaled) @ self._stacked(vectors).mT
        if self._by_sample:
            return np.stack([scaled[:, run] @ vectors[:, run].T for run in self._runs()])
        total = np.empty((len(self.sizes), len(vectors), len(vectors)))
        for row in range(len(vectors)):
            total[:, row, row:] = total[:, row:, row] = self.sum(vectors[row:], scaled[row])
        return total

    def tally(self, classes: Array, n_classes: int) -> Array:
        """Return the weight in each class, for every sample."""
        if not self.single:
            classes = classes + self.broadcast(np.arange(len(self.sizes)) * n_classes)
        weights = np.bincount(classes, self.weights, len(self.sizes) * n_classes)
        return weights.reshape(-1, n_classes).astype(float, copy=False)

    def least(self, values: Array) -> Array:
        """Return each sample's smallest value."""
        return np.minimum.reduceat(values, self.starts)

    def apply(self, matrices: Array, vectors: Array) -> Array:
        """Multiply every vector by its sample's matrix."""
        if not self._by_sample:
            return np.einsum("ijm,jm->im", self.broadcast(matrices), vectors)
        found = self.empty(matrices.shape[1])
        if vectors.dtype == np.float32:
            found = found.reshape(-1).view(np.float32)[: found.size].reshape(found.shape)
        if self.single:
            return np.matmul(matrices[0], vectors, out=found)
        if self._is_stack:
            np.matmul(matrices, self._stacked(vectors), out=self._stacked(found))
        else:
            for matrix, run in zip(matrices, self._runs(), strict=True):
                np.matmul(matrix, vectors[:, run], out=found[:, run])
        return found

    def polar(self, centers: Array) -> Polar:
        """Split the directions about their samples' centres. Axes are flipped toward them."""
        if self._by_sample:
            splitting = _splitting(centers.astype(float, copy=False).tobytes(), centers.shape[1])
            # BLAS reads rows of unit vectors as they are stored, which spares their copy.
            is_ready = self.is_unit and self.stored.dtype == float and self.stored.flags.fnc
            parts = self.apply(splitting, self.stored if is_ready else self.vectors)
            tangent, cosine = parts[:-1], parts[-1]
        else:
            tangent = self.broadcast(centers)
            cosine = np.einsum("im,im->m", tangent, self.vectors)
            tangent *= cosine
            np.subtract(self.vectors, tangent, out=tangent)
        if self.axial:
            side = np.copysign(1.0, cosine, out=self.empty())
            cosine *= side
            if cosine.min() <= COINCIDENT:
                # At a right angle both ends are as near; the input's sign must not decide.
                level = cosine <= COINCIDENT
                side[level] = axis_sign(self.vectors[:, level].T)
            tangent *= side
        return Polar(tangent, column_norm(tangent, self.empty()), cosine, self.empty())

    def thinned(self, step: int) -> "Portion":
        """Return every `step`-th direction of a portion that has one sample."""
        part = self.stored[:, ::step]
        weights = None if self.weights is None else self.weights[::step]
        return Portion(
            part, weights, np.array([part.shape[1]]), self.axial, self.workspace, self.is_unit
        )

    def select(self, keep: Array) -> tuple["Portion", Array]:
        """Return the portion of the kept directions, and which samples still have any."""
        sizes = np.add.reduceat(keep, self.starts, dtype=np.intp)
        weights = None if self.weights is None else self.weights[keep]
        present = sizes > 0
        vectors = np.compress(keep, self.vectors, axis=1)
        return Portion(vectors, weights, sizes[present], self.axial, self.workspace), present


def column_norm(columns: Array, out: Array | None = None) -> Array:
    """Return the lengths of vectors stored as columns."""
    squares = np.einsum("im,im->m", columns, columns, out=out)
    return np.sqrt(squares, out=squares)


@lru_cache(maxsize=2)
def _splitting(packed_centers: bytes, dimension: int) -> Array:
    """Return the matrices that give a tangent and a cosine. A large sample's portions share one."""
    centers = np.frombuffer(packed_centers).reshape(-1, dimension)
    return np.concatenate([np.eye(dimension) - outer(centers, centers), centers[:, None]], axis=1)
