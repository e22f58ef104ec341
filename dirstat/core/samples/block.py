"""A cache-sized run of directions from one or several samples: what every kernel works on."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..geometry import COINCIDENT, Array, axis_sign, divide


class Polar(NamedTuple):
    """Directions split into a part along their sample's centre and a part across it."""

    tangent: Array
    sine: Array
    cosine: Array
    angle: Array

    def inverse_sine(self) -> Array:
        """Return 1 / sine, and 0 at the centre and its antipode, where no tangent exists."""
        if self.sine.min() > COINCIDENT:
            return 1 / self.sine
        return divide(1.0, np.where(self.sine > COINCIDENT, self.sine, 0.0), 0.0)


@dataclass
class Block:
    """Unit vectors in columns, sorted by sample. No sample in a block is empty.

    Arrays with a value for each direction have the directions on the last axis. Arrays with
    a value for each sample have the samples on the first.
    """

    stored: Array
    weights: Array | None
    sizes: Array
    axial: bool

    def __post_init__(self) -> None:
        self.single = len(self.sizes) == 1
        self.starts = np.cumsum(self.sizes) - self.sizes

    @cached_property
    def vectors(self) -> Array:
        """The vectors, with each component in one run of float64; copied only when needed."""
        packed = self.stored.strides[1] == 8 and self.stored.dtype == float
        return self.stored if packed else np.ascontiguousarray(self.stored, dtype=float)

    def each(self, values: Array) -> Array:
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
            return (values @ factor)[None]
        return self.sum(values * factor)

    def sum_outer(self, vectors: Array, factor: Array | None) -> Array:
        """Sum `factor * v vᵀ` over each sample. Weights are not applied."""
        # The copy keeps BLAS from its routine for a matrix times itself, which is slow here.
        scaled = vectors.copy() if factor is None else vectors * factor
        if self.single:
            return (scaled @ vectors.T)[None]
        total = np.empty((len(self.sizes), len(vectors), len(vectors)))
        for row in range(len(vectors)):
            total[:, row, row:] = total[:, row:, row] = self.sum(vectors[row:], scaled[row])
        return total

    def tally(self, classes: Array, n_classes: int) -> Array:
        """Return the weight in each class, for every sample."""
        if not self.single:
            classes = classes + self.each(np.arange(len(self.sizes)) * n_classes)
        weights = np.bincount(classes, self.weights, len(self.sizes) * n_classes)
        return weights.reshape(-1, n_classes).astype(float, copy=False)

    def least(self, values: Array) -> Array:
        """Return each sample's smallest value."""
        return np.minimum.reduceat(values, self.starts)

    def apply(self, matrices: Array, vectors: Array) -> Array:
        """Multiply every vector by its sample's matrix."""
        if self.single:
            return matrices[0] @ vectors
        return np.einsum("ijm,jm->im", self.each(matrices), vectors)

    def polar(self, centers: Array) -> Polar:
        """Split the directions about their samples' centres. Axes are flipped toward them."""
        if self.single:
            parts = (
                np.vstack([np.eye(centers.shape[1]) - centers.T * centers, centers]) @ self.vectors
            )
            tangent, cosine = parts[:-1], parts[-1]
        else:
            tangent = self.each(centers)
            cosine = np.einsum("im,im->m", tangent, self.vectors)
            tangent *= cosine
            np.subtract(self.vectors, tangent, out=tangent)
        if self.axial:
            side = np.copysign(1.0, cosine)
            cosine = np.abs(cosine)
            if cosine.min() <= COINCIDENT:
                # At a right angle both ends are as near; the input's sign must not decide.
                level = cosine <= COINCIDENT
                side[level] = axis_sign(self.vectors[:, level].T)
            tangent *= side
        sine = column_norm(tangent)
        return Polar(tangent, sine, cosine, np.arctan2(sine, cosine))

    def thinned(self, step: int) -> "Block":
        """Return every `step`-th direction of a block that has one sample."""
        part = self.stored[:, ::step]
        weights = None if self.weights is None else self.weights[::step]
        return Block(part, weights, np.array([part.shape[1]]), self.axial)

    def select(self, keep: Array) -> tuple["Block", Array]:
        """Return the block of the kept directions, and which samples still have any."""
        sizes = np.add.reduceat(keep, self.starts, dtype=np.intp)
        weights = None if self.weights is None else self.weights[keep]
        present = sizes > 0
        vectors = np.compress(keep, self.vectors, axis=1)
        return Block(vectors, weights, sizes[present], self.axial), present


def column_norm(columns: Array) -> Array:
    """Return the lengths of vectors stored as columns."""
    squares = np.einsum("im,im->m", columns, columns)
    return np.sqrt(squares, out=squares)
