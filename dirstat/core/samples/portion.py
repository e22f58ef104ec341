"""A portion: a run of directions from one or several samples, short enough to stay in the cache.

`passes.Samples` hands each portion to a kernel, which is the part of an estimator that reads the
directions. A portion's methods hide how many samples it has, and pick the fastest way for their
sizes, so that one kernel serves a part of a huge sample as well as a thousand tiny samples.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from ..geometry import COINCIDENT, Array, axis_sign, divide, outer

# Room for the arrays of the largest kernel, in numbers for each direction.
_WORKSPACE_ROWS = 20
# The `starts` of every portion that has one sample.
_SINGLE_START = np.zeros(1, dtype=np.intp)
# From this size on, samples of one size are fastest in one call to `matmul` on their stack.
_STACKED_FROM = 24
# From this mean size on, a loop with a matrix product for each sample beats one sum over all.
_LOOPED_FROM = 400
# Up to this many components, a product with a vector for each beats one product of matrices.
_FEW_COMPONENTS = 4


@dataclass
class Polar:
    """Unit vectors x, each split into a part along its sample's centre μ and a part across it.

    Attributes
    ----------
    tangent : array of component × direction
        The part across, x - (x·μ) μ.
    sine : array of direction
        The length of `tangent`, which is the sine of the angle to the centre.
    cosine : array of direction
        The part along, x·μ.
    """

    tangent: Array
    sine: Array
    cosine: Array
    # The scratch array into which `angle` is written.
    _angle_buffer: Array

    @cached_property
    def angle(self) -> Array:
        """The angle to the centre, in radians. It costs more than all the rest, so it is lazy."""
        # This is as exact as arctan2, and without AVX-512 twice as fast.
        with np.errstate(divide="ignore", over="ignore"):
            angle = np.divide(self.sine, self.cosine, out=self._angle_buffer)
            np.arctan(angle, out=angle)
        if not self.cosine.min() > 0:
            angle += np.pi * np.signbit(self.cosine)
        return angle

    def inverse_sine(self) -> Array:
        """Return 1 / sine, and 0 at the centre and its antipode, where no tangent exists."""
        if self.sine.min() > COINCIDENT:
            return 1 / self.sine
        return divide(1.0, np.where(self.sine > COINCIDENT, self.sine, 0.0), 0.0)


class Workspace:
    """Scratch memory that the portions of one pass use in turn, each of up to `n_directions`.

    Without it, glibc would hand each temporary array back to the system in a new process, and
    every portion would pay to get the memory again.
    """

    def __init__(self, n_directions: int) -> None:
        self._memory = np.empty(_WORKSPACE_ROWS * n_directions)
        self._n_used = 0

    def clear(self) -> None:
        """Free all scratch arrays for the next portion."""
        self._n_used = 0

    def empty(self, *shape: int) -> Array:
        """Return a scratch array of floats, valid until the next `clear()`."""
        start = self._n_used
        self._n_used += math.prod(shape)
        if self._n_used > len(self._memory):
            return np.empty(shape)
        return self._memory[start : self._n_used].reshape(shape)


@dataclass
class Portion:
    """Directions in columns, sorted by sample. None is missing, and no sample is empty.

    Arrays with a value for each direction have the directions on the last axis. Arrays with a value
    for each sample have the samples on the first.

    Attributes
    ----------
    stored : array of component × direction
        The vectors as they lie in memory, of any type and strides. Kernels read `vectors`.
    weights : array of direction, or None
        The directions' weights.
    sizes : array of sample
        How many of the directions belong to each sample.
    axial : bool
        Whether x and -x mean the same.
    workspace : Workspace or None
        Where scratch arrays come from. Without one they are allocated.
    is_normalised : bool
        Whether the stored vectors have the length 1 already.
    is_single : bool
        Whether there is only one sample.
    starts : array of sample
        The position of each sample's first direction.
    length : int
        The number of directions.
    """

    stored: Array
    weights: Array | None
    sizes: Array
    axial: bool
    workspace: Workspace | None = None
    is_normalised: bool = True

    def __post_init__(self) -> None:
        """Locate the samples, and choose how matrix products are taken."""
        n_samples = len(self.sizes)
        self.is_single = n_samples == 1
        self.starts = _SINGLE_START if self.is_single else np.cumsum(self.sizes) - self.sizes
        self.length = self.stored.shape[1]
        self._is_stack = (
            n_samples > 1
            and self.sizes[0] >= _STACKED_FROM
            and bool((self.sizes == self.sizes[0]).all())
        )
        self._multiplies_by_sample = (
            self.is_single or self._is_stack or self.length >= _LOOPED_FROM * n_samples
        )

    @cached_property
    def vectors(self) -> Array:
        """The unit vectors, as component × direction in float64, with contiguous components.

        They may be the user's own array, so a kernel must not write to them.
        """
        is_packed = self.stored.dtype == float and self.stored.strides[1] == self.stored.itemsize
        if is_packed and self.is_normalised:
            return self.stored
        vectors = self.empty(len(self.stored))
        np.copyto(vectors, self.stored)
        if not self.is_normalised:
            vectors /= column_norm(vectors, self.empty())
        return vectors

    def empty(self, *rows: int) -> Array:
        """Return a scratch array of `rows` × direction, which must not outlive the kernel."""
        shape = (*rows, self.length)
        return np.empty(shape) if self.workspace is None else self.workspace.empty(*shape)

    def broadcast(self, values: Array) -> Array:
        """Give every direction its sample's value: sample × ... becomes ... × direction.

        For a single sample the last axis has the length 1, and NumPy broadcasts it.
        """
        samples_last = values.transpose(*range(1, values.ndim), 0)
        return samples_last if self.is_single else np.repeat(samples_last, self.sizes, axis=-1)

    def weigh(self, values: Array) -> Array:
        """Return `values`, ... × direction, times the weights; the same array if there are none."""
        return values if self.weights is None else values * self.weights

    def weight(self) -> Array:
        """Return each sample's total weight, which without weights is its size."""
        return self.sizes.astype(float) if self.weights is None else self.sum(self.weights)

    def sum(self, values: Array, factor: Array | None = None) -> Array:
        """Sum `values * factor` over each sample. To apply the weights, pass them as the factor.

        `values` is direction, or row × direction, and the result is sample, or sample × row.
        """
        if factor is None:
            return np.add.reduceat(values, self.starts, axis=-1).T
        if self.is_single and values.ndim == 1:
            # BLAS would split a scalar product among threads, which costs more than it gains.
            return np.einsum("m,m", values, factor)[None]
        if self.is_single:
            return (values @ factor)[None]
        if self._is_stack and values.ndim == 2:
            return (self._stacked(values) @ factor.reshape(len(self.sizes), -1, 1))[..., 0]
        return self.sum(values * factor)

    def sum_outer(self, vectors: Array, factor: Array | None) -> Array:
        """Sum `factor * v vᵀ` over each sample. To apply the weights, pass them as the factor.

        `vectors` is row × direction, and the result is sample × row × row.
        """
        n_rows = len(vectors)
        if self.is_single and n_rows <= _FEW_COMPONENTS:
            if factor is None:
                return np.array([[vectors @ row for row in vectors]])
            scratch = self.empty()
            return np.array([[vectors @ np.multiply(row, factor, out=scratch) for row in vectors]])
        # The copy keeps BLAS from its routine for a matrix times itself, which is slow here.
        scaled = np.multiply(vectors, 1 if factor is None else factor, out=self.empty(n_rows))
        if self.is_single:
            return (scaled @ vectors.T)[None]
        if self._is_stack:
            return self._stacked(scaled) @ self._stacked(vectors).mT
        if self._multiplies_by_sample:
            return np.stack([scaled[:, run] @ vectors[:, run].T for run in self._runs()])
        total = np.empty((len(self.sizes), n_rows, n_rows))
        for row in range(n_rows):
            from_diagonal = self.sum(vectors[row:], scaled[row])
            total[:, row, row:] = from_diagonal
            total[:, row:, row] = from_diagonal
        return total

    def tally(self, classes: Array, n_classes: int) -> Array:
        """Return the weight in each class, as sample × class, from each direction's class."""
        if not self.is_single:
            classes = classes + self.broadcast(np.arange(len(self.sizes)) * n_classes)
        weights = np.bincount(classes, self.weights, len(self.sizes) * n_classes)
        return weights.reshape(-1, n_classes).astype(float, copy=False)

    def least(self, values: Array) -> Array:
        """Return each sample's smallest value, from a value for each direction."""
        return np.minimum.reduceat(values, self.starts)

    def apply(self, matrices: Array, vectors: Array) -> Array:
        """Multiply every vector by its sample's matrix.

        `matrices` is sample × row × component, and `vectors` component × direction. The result is
        a scratch array of row × direction.
        """
        if not self._multiplies_by_sample:
            return np.einsum("ijm,jm->im", self.broadcast(matrices), vectors)
        products = self.empty(matrices.shape[1])
        if vectors.dtype == np.float32:
            # Scratch arrays are float64, so the first half of this one's bytes serves.
            first_half = products.reshape(-1).view(np.float32)[: products.size]
            products = first_half.reshape(products.shape)
        if self.is_single:
            np.matmul(matrices[0], vectors, out=products)
        elif self._is_stack:
            np.matmul(matrices, self._stacked(vectors), out=self._stacked(products))
        else:
            for matrix, run in zip(matrices, self._runs(), strict=True):
                np.matmul(matrix, vectors[:, run], out=products[:, run])
        return products

    def polar(self, centers: Array) -> Polar:
        """Split the directions into their parts along and across `centers`, sample × component.

        An axis is taken by its end that is nearer to the centre.
        """
        tangent, cosine = self._tangent_and_cosine(centers)
        if self.axial:
            sign = np.copysign(1.0, cosine, out=self.empty())
            cosine *= sign
            if cosine.min() <= COINCIDENT:
                # At a right angle both ends are as near; the input's sign must not decide.
                is_perpendicular = cosine <= COINCIDENT
                sign[is_perpendicular] = axis_sign(self.vectors[:, is_perpendicular].T)
            tangent *= sign
        return Polar(tangent, column_norm(tangent, self.empty()), cosine, self.empty())

    def thinned(self, step: int) -> "Portion":
        """Return every `step`-th direction of a portion that has one sample."""
        stored = self.stored[:, ::step]
        weights = None if self.weights is None else self.weights[::step]
        sizes = np.array([stored.shape[1]])
        return Portion(stored, weights, sizes, self.axial, self.workspace, self.is_normalised)

    def select(self, keep: Array) -> tuple["Portion", Array]:
        """Return the portion of the directions where `keep`, and whether each sample is in it."""
        sizes = np.add.reduceat(keep, self.starts, dtype=np.intp)
        weights = None if self.weights is None else self.weights[keep]
        is_present = sizes > 0
        vectors = np.compress(keep, self.vectors, axis=1)
        return Portion(vectors, weights, sizes[is_present], self.axial, self.workspace), is_present

    def _tangent_and_cosine(self, centers: Array) -> tuple[Array, Array]:
        """Return x - (x·μ) μ, as component × direction, and x·μ, for each sample's centre μ."""
        if self._multiplies_by_sample:
            center_bytes = centers.astype(float, copy=False).tobytes()
            splitting = _splitting_matrices(center_bytes, centers.shape[1])
            # BLAS reads rows of unit vectors as they are stored, which spares their copy.
            is_ready = self.is_normalised and self.stored.dtype == float and self.stored.flags.fnc
            parts = self.apply(splitting, self.stored if is_ready else self.vectors)
            return parts[:-1], parts[-1]
        along = self.broadcast(centers)
        cosine = np.einsum("im,im->m", along, self.vectors)
        along *= cosine
        return np.subtract(self.vectors, along, out=along), cosine

    def _stacked(self, values: Array) -> Array:
        """Return row × direction as sample × row × direction, for samples of one size."""
        return values.reshape(len(values), len(self.sizes), -1).swapaxes(0, 1)

    def _runs(self) -> list[slice]:
        """Return the slice of each sample's directions."""
        ends = self.starts + self.sizes
        return list(map(slice, self.starts.tolist(), ends.tolist()))


def column_norm(columns: Array, out: Array | None = None) -> Array:
    """Return the lengths of vectors that are given as component × direction."""
    squares = np.einsum("im,im->m", columns, columns, out=out)
    return np.sqrt(squares, out=squares)


@lru_cache(maxsize=2)
def _splitting_matrices(center_bytes: bytes, dimension: int) -> Array:
    """Return I - μμᵀ with the row μᵀ below it, for each centre μ, as sample × (d + 1) × d.

    One product with it gives a vector's tangent and cosine. The centres come as bytes, which can be
    a key of the cache, so that all portions of a large sample use one matrix.
    """
    centers = np.frombuffer(center_bytes).reshape(-1, dimension)
    return np.concatenate([np.eye(dimension) - outer(centers, centers), centers[:, None]], axis=1)
