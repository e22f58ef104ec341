"""Kernels for the Mahalanobis transform G, and for the radii by which directions are ranked."""

import numpy as np

from .geometry import Array, divide, widest_angle
from .samples.block import Block, Polar, column_norm

# An angle may pass the widest by this much through the rounding of a stretched tangent.
_ROUNDING = 1e-9


def radii(block: Block, centers: Array, metric: Array | None = None) -> Array:
    """Return how far out each direction is; see `measure`."""
    return measure(block, block.polar(centers), metric)


def measure(block: Block, polar: Polar, metric: Array | None) -> Array:
    """Return the angle of x to the centre, unless there is a metric.

    With a matrix for each sample it is that of G(x). With an angle for each, it is the angle of x
    to the circle that far from the centre: a girdle's, for a right angle.
    """
    if metric is None:
        return polar.angle
    if metric.ndim == 1:
        return np.abs(polar.angle - block.each(metric))
    return _shrunk_radii(block, polar, metric)


def _shrunk_radii(block: Block, polar: Polar, shrink: Array) -> Array:
    """Return the angle of G(x) to the centre."""
    inverse = polar.inverse_sine()
    factor = column_norm(block.apply(shrink, polar.tangent)) * inverse
    if not inverse.min() > 0:
        # The centre and its antipode stay put; NaN still marks a sample with no shape.
        factor += inverse == 0
    return np.multiply(np.minimum(factor, 1, out=factor), polar.angle, out=factor)


def rescale(block: Block, centers: Array, matrices: Array) -> Array:
    """Return Exp(M Log(x)), and NaN where that would wrap round the sphere."""
    polar = block.polar(centers)
    inverse = polar.inverse_sine()
    tangent = block.apply(matrices, polar.tangent) * (polar.angle * inverse)
    length = column_norm(tangent)
    angle = np.where(inverse > 0, length, polar.angle + length)
    angle[angle > widest_angle(block.axial) + _ROUNDING] = np.nan
    return np.cos(angle) * block.each(centers) + divide(np.sin(angle), length, 0.0) * tangent
