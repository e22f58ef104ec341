"""The shape of a sample in the tangent space at its centre."""

from typing import NamedTuple

import numpy as np

from ..geometry import (
    COINCIDENT,
    Array,
    canonical_axes,
    divide,
    exp_map,
    norm,
    tangent_basis,
    widest_angle,
)
from ..linalg import tangent_eigen
from ..samples.passes import Samples, Totals
from ..samples.portion import Portion

# Past this axis ratio the minor axis is lost in the rounding of the major one.
MAX_RATIO = 1e6


class Ellipse(NamedTuple):
    """Centre, principal axes (rows, major first) and spread along each, for every sample.

    Axes and spread are NaN where a sample has no shape.
    """

    center: Array
    axes: Array
    spread: Array

    @classmethod
    def circles(cls, center: Array) -> "Ellipse":
        """Return a circle of unit spread about each centre."""
        axes = tangent_basis(center)
        return cls(center, axes, np.ones(axes.shape[:-1]))

    @property
    def ratio(self) -> Array:
        """The major spread over the minor."""
        return self.spread[:, 0] / self.spread[:, -1]

    @property
    def defined(self) -> Array:
        """Which samples have a shape."""
        return ~np.isnan(self.spread[:, 0])

    def scaled_axes(self, power: int) -> Array:
        """Return the axes, shortened (1) or lengthened (-1) by their spread over the minor."""
        return ((self.spread[:, -1:] / self.spread) ** power)[..., None] * self.axes

    def shrink(self, power: int = 1) -> Array:
        """Return the matrix S that makes the ellipse a circle, or its inverse for -1."""
        return self.axes.mT @ self.scaled_axes(power)

    def outline(self, minor: Array, axial: bool, n_vertices: int) -> Array:
        """Return closed curves on the sphere in d = 3, for sample × level of minor semi-axes.

        Each is capped at the widest angle, so that it never wraps round the sphere.
        """
        turn = np.linspace(0, 2 * np.pi, n_vertices)
        circle = np.stack([np.cos(turn), np.sin(turn)], axis=-1)
        circle[-1] = circle[0]
        unit = circle @ self.scaled_axes(-1)
        tangent = minor[:, :, None, None] * unit[:, None]
        length = norm(tangent)
        tangent *= divide(np.minimum(length, widest_angle(axial)), length, 1.0)[..., None]
        return exp_map(self.center[:, None, None], tangent)

    def take(self, index: Array) -> "Ellipse":
        """Return the ellipses of some samples."""
        return Ellipse(*(field[index] for field in self))


def shape_freedom(n_axes: int) -> int:
    """Return how many numbers fix an ellipse's shape and orientation, but not its size."""
    return (n_axes - 1) * (n_axes + 2) // 2


def _covariance_sums(portion: Portion, centers: Array) -> Totals:
    polar = portion.polar(centers)
    inverse = polar.inverse_sine()
    weight = portion.weight()
    if not inverse.min() > 0:
        weight = portion.sum(((inverse > 0) | (polar.cosine > 0)).astype(float), portion.weights)
    return weight, portion.sum_outer(polar.tangent, portion.weigh((polar.angle * inverse) ** 2))


def from_variances(centers: Array, variances: Array, axes: Array, floor: float) -> Ellipse:
    """Return ellipses; NaN where they are flat, or no wider than `floor`."""
    spread = np.sqrt(np.maximum(variances, 0))
    flat = ~(spread[:, -1] > np.maximum(spread[:, 0] / MAX_RATIO, floor))
    spread[flat], axes[flat] = np.nan, np.nan
    return Ellipse(centers, canonical_axes(axes), spread)


def covariance_ellipse(samples: Samples, centers: Array) -> Ellipse:
    """Return the paper's scatter: the weighted mean of Log(x) Log(x)ᵀ."""
    weight, total = samples.sum(_covariance_sums, samples.all_numbers, centers)
    variances, axes = tangent_eigen(divide(total, weight[:, None, None]), centers)
    return from_variances(centers, variances, axes, max(samples.resolution, COINCIDENT))
