"""Kernels for the Mahalanobis transform G, and for angles before and after it."""

import numpy as np

from .block import Block, column_norm
from .geometry import Array, divide, widest_angle


def radii(block: Block, centers: Array, shrink: Array | None = None) -> Array:
    """Return the angle of x to the centre, or with `shrink` that of G(x)."""
    polar = block.polar(centers)
    if shrink is None:
        return polar.angle
    inverse = polar.inverse_sine()
    factor = column_norm(block.apply(shrink, polar.tangent)) * inverse
    if not inverse.min() > 0:
        # The centre and its antipode stay put; NaN still marks a sample with no shape.
        factor += inverse == 0
    return polar.angle * np.minimum(factor, 1)


def rescale(block: Block, centers: Array, matrices: Array) -> Array:
    """Return Exp(M Log(x)), and NaN where that would wrap round the sphere."""
    polar = block.polar(centers)
    inverse = polar.inverse_sine()
    tangent = block.apply(matrices, polar.tangent) * (polar.angle * inverse)
    length = column_norm(tangent)
    angle = np.where(inverse > 0, length, polar.angle + length)
    angle[angle > widest_angle(block.axial) + 1e-9] = np.nan
    return np.cos(angle) * block.each(centers) + divide(np.sin(angle), length, 0.0) * tangent
