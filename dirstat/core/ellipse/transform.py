"""Kernels for the Mahalanobis transform G, and for the radii by which directions are ranked."""

import numpy as np

from ..geometry import Array, divide, widest_angle
from ..samples.portion import Polar, Portion, column_norm

# An angle may pass the widest by this much through the rounding of a stretched tangent.
_ROUNDING = 1e-9


def radii(portion: Portion, centers: Array, metric: Array | None = None) -> Array:
    """Return how far out each direction is; see `measure`."""
    return measure(portion, portion.polar(centers), metric)


def measure(portion: Portion, polar: Polar, metric: Array | None) -> Array:
    """Return the angle of x to the centre, unless there is a metric.

    With a matrix for each sample it is that of G(x). With an angle for each, it is the angle of x
    to the circle that far from the centre: a girdle's, for a right angle.
    """
    if metric is None:
        return polar.angle
    if metric.ndim == 1:
        return np.abs(polar.angle - portion.broadcast(metric))
    return _shrunk_radii(portion, polar, metric)


def _shrunk_radii(portion: Portion, polar: Polar, shrink: Array) -> Array:
    """Return the angle of G(x) to the centre."""
    inverse = polar.inverse_sine()
    factor = column_norm(portion.apply(shrink, polar.tangent)) * inverse
    if not inverse.min() > 0:
        # The centre and its antipode stay put; NaN still marks a sample with no shape.
        factor += inverse == 0
    return np.multiply(np.minimum(factor, 1, out=factor), polar.angle, out=factor)


def rescale(portion: Portion, centers: Array, matrices: Array) -> Array:
    """Return Exp(M Log(x)), and NaN where that would wrap round the sphere."""
    polar = portion.polar(centers)
    inverse = polar.inverse_sine()
    tangent = portion.apply(matrices, polar.tangent) * (polar.angle * inverse)
    length = column_norm(tangent)
    angle = np.where(inverse > 0, length, polar.angle + length)
    angle[angle > widest_angle(portion.axial) + _ROUNDING] = np.nan
    return np.cos(angle) * portion.broadcast(centers) + divide(np.sin(angle), length, 0.0) * tangent
