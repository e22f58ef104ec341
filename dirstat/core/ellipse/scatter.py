"""The ellipse of a sample, and its estimate from the covariance of the tangent vectors.

The tangent vector Log(x) of a direction x points from the centre toward x, and its length is their
angle. The scatter Σ of Hauch and Redenbach (2022) is the mean of Log(x) Log(x)ᵀ. `tyler` has a
robust alternative.
"""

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
    """An ellipse for each sample, in the tangent space at its centre, which has d - 1 axes.

    Attributes
    ----------
    center : array of sample × component
        Unit vectors.
    axes : array of sample × axis × component
        The principal axes, from major to minor. They are NaN where a sample has no ellipse.
    spread : array of sample × axis
        The standard deviation along each axis, in radians, and NaN like `axes`. The methods use
        only its ratios.
    """

    center: Array
    axes: Array
    spread: Array

    @classmethod
    def circles(cls, center: Array) -> "Ellipse":
        """Return a circle of the spread 1 about each centre, sample × component."""
        axes = tangent_basis(center)
        return cls(center, axes, np.ones(axes.shape[:-1]))

    @property
    def ratio(self) -> Array:
        """Each sample's major spread over its minor."""
        return self.spread[:, 0] / self.spread[:, -1]

    @property
    def defined(self) -> Array:
        """Whether each sample has an ellipse."""
        return ~np.isnan(self.spread[:, 0])

    def scaled_axes(self, power: int) -> Array:
        """Return each axis times (minor spread / its spread) ** power, shaped like `axes`.

        With the power 1, these matrices take a tangent vector to coordinates in which the ellipse
        is a circle. With -1, their transposes take it back.
        """
        return ((self.spread[:, -1:] / self.spread) ** power)[..., None] * self.axes

    def shrink(self, power: int = 1) -> Array:
        """Return the matrices S that shrink each ellipse to the circle of its minor axis.

        They are sample × component × component, and act on tangent vectors. The power -1 gives
        their inverses within the tangent space.
        """
        return self.axes.mT @ self.scaled_axes(power)

    def outline(self, minor: Array, axial: bool, n_vertices: int) -> Array:
        """Return the ellipses as closed curves on the sphere (d = 3).

        `minor` has the minor semi-axes in radians, as sample × level, and the result is
        sample × level × vertex × component. A curve goes no further from its centre than two
        directions or axes can be apart, so that it never wraps around the sphere.
        """
        longitudes = np.linspace(0, 2 * np.pi, n_vertices)
        circle = np.stack([np.cos(longitudes), np.sin(longitudes)], axis=-1)
        circle[-1] = circle[0]
        unit_ellipse = circle @ self.scaled_axes(-1)
        tangent = minor[:, :, None, None] * unit_ellipse[:, None]
        length = norm(tangent)
        tangent *= divide(np.minimum(length, widest_angle(axial)), length, 1.0)[..., None]
        return exp_map(self.center[:, None, None], tangent)

    def take(self, index: Array) -> "Ellipse":
        """Return the ellipses of the samples at `index`."""
        return Ellipse(self.center[index], self.axes[index], self.spread[index])


def shape_freedom(n_axes: int) -> int:
    """Return how many numbers fix an ellipse's shape and orientation, but not its size."""
    return (n_axes - 1) * (n_axes + 2) // 2


def from_variances(centers: Array, variances: Array, axes: Array, min_spread: float) -> Ellipse:
    """Return the ellipses with falling `variances`, sample × axis, along `axes`.

    An ellipse is NaN if it is flat, or if its minor spread is no more than `min_spread`. Its rows
    of `axes`, sample × axis × component, are then overwritten.
    """
    spread = np.sqrt(np.maximum(variances, 0))
    is_flat = ~(spread[:, -1] > np.maximum(spread[:, 0] / MAX_RATIO, min_spread))
    spread[is_flat] = np.nan
    axes[is_flat] = np.nan
    return Ellipse(centers, canonical_axes(axes), spread)


def _covariance_sums(portion: Portion, centers: Array) -> Totals:
    """Return each sample's Σw and Σw Log(x) Log(x)ᵀ, without directions opposite the centre."""
    polar = portion.polar(centers)
    inverse_sine = polar.inverse_sine()
    weight = portion.weight()
    if not inverse_sine.min() > 0:
        # The centre has the logarithm 0, but its antipode has none.
        has_logarithm = (inverse_sine > 0) | (polar.cosine > 0)
        weight = portion.sum(has_logarithm.astype(float), portion.weights)
    # Log(x) is the tangent times angle / sine.
    factor = portion.weigh((polar.angle * inverse_sine) ** 2)
    return weight, portion.sum_outer(polar.tangent, factor)


def covariance_ellipse(samples: Samples, centers: Array) -> Ellipse:
    """Return the ellipses of the weighted mean of Log(x) Log(x)ᵀ at `centers`, sample × component.

    A sample that is no wider than the rounding of its input has none.
    """
    weight, total = samples.sum(_covariance_sums, samples.all_numbers, centers)
    variances, axes = tangent_eigen(divide(total, weight[:, None, None]), centers)
    return from_variances(centers, variances, axes, max(samples.resolution, COINCIDENT))
