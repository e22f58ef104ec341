"""Kernels for the Mahalanobis transform G, and for angles before and after it."""

import numpy as np

from .geometry import Array, divide, widest_angle
from .samples.block import Block, Polar, column_norm


def radii(block: Block, centers: Array, shrink: Array | None = None) -> Array:
    """Return the angle of x to the centre, or with `shrink` that of G(x)."""
    polar = block.polar(centers)
    return polar.angle if shrink is None else shrunk_radii(block, polar, shrink)


def shrunk_radii(block: Block, polar: Polar, shrink: Array) -> Array:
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
    angle[angle > widest_angle(block.axial) + 1e-9] = np.nan
    return np.cos(angle) * block.each(centers) + divide(np.sin(angle), length, 0.0) * tangent
