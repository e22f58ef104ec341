"""Kernels for the Mahalanobis transform G, and for the radii by which directions are ranked.

G(x) = Exp(S Log(x)) takes a direction to its tangent vector at the centre, shrinks that by the
matrix S of `scatter.Ellipse.shrink`, and goes back to the sphere. It makes an ellipse a circle.

A direction's *radius* is an angle that tells how far out it is. A *metric* says how it is measured:

- None: the angle to the centre.
- An angle for each sample: the angle to the circle that far from the centre. A right angle gives
  the angle to a girdle, whose pole is the centre.
- A matrix S for each sample: the angle of G(x) to the centre.
"""

import numpy as np

from ..geometry import Array, divide, widest_angle
from ..samples.portion import Polar, Portion, column_norm

# An angle may pass the widest by this much through the rounding of a stretched tangent.
_ANGLE_ROUNDING = 1e-9


def radii(portion: Portion, centers: Array, metric: Array | None = None) -> Array:
    """Return each direction's radius under `metric`, about `centers`, sample × component."""
    return radii_from_polar(portion, portion.polar(centers), metric)


def radii_from_polar(portion: Portion, polar: Polar, metric: Array | None) -> Array:
    """Return each direction's radius under `metric`, once it has been split about its centre."""
    if metric is None:
        return polar.angle
    if metric.ndim == 1:
        return np.abs(polar.angle - portion.broadcast(metric))
    return _shrunk_radii(portion, polar, metric)


def _shrunk_radii(portion: Portion, polar: Polar, shrink: Array) -> Array:
    """Return each angle of G(x) to the centre, for the matrices S in `shrink`, sample × d × d."""
    inverse_sine = polar.inverse_sine()
    factor = column_norm(portion.apply(shrink, polar.tangent)) * inverse_sine
    if not inverse_sine.min() > 0:
        # The centre and its antipode stay put. Adding keeps the NaN of a sample with no ellipse.
        factor += inverse_sine == 0
    # S lengthens nothing, and rounding must not either.
    np.minimum(factor, 1, out=factor)
    return np.multiply(factor, polar.angle, out=factor)


def rescale(portion: Portion, centers: Array, matrices: Array) -> Array:
    """Return Exp(M Log(x)), as component × direction; NaN where that would wrap around the sphere.

    `matrices` has each sample's M, as sample × d × d: S for G, and its inverse for G⁻¹.
    """
    polar = portion.polar(centers)
    inverse_sine = polar.inverse_sine()
    tangent = portion.apply(matrices, polar.tangent) * (polar.angle * inverse_sine)
    length = column_norm(tangent)
    # The centre and its antipode stay put. Their length is 0, or NaN in a sample with no ellipse.
    angle = np.where(inverse_sine > 0, length, polar.angle + length)
    angle[angle > widest_angle(portion.axial) + _ANGLE_ROUNDING] = np.nan
    return np.cos(angle) * portion.broadcast(centers) + divide(np.sin(angle), length, 0.0) * tangent
