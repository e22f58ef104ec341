"""The errors of a large sample's median and contours, from each direction's influence on them.

To first order an estimate's error is a mean over the directions, so no replicate need be refitted.
"""

from typing import NamedTuple

import numpy as np

from ..ellipse.scatter import Ellipse
from ..geometry import COINCIDENT, Array, log_map, norm, tangent_basis
from .replicates import Sample

# The least size for which this is used. benchmarks/calibration/studies.py has rows at it.
MIN_LARGE = 200
# Axes wrap round at 90° from the median, which makes its error no smooth function of them. With 7%
# of them beyond 70°, regions cover 93 to 94%, and with 14%, 84%.
_FAR, _MAX_FAR = np.radians(70), 0.04
# Beyond this ratio of its curvatures, the sum of angles is nearly flat, as between two sets.
_FLATTEST = 12
# A quantile's error needs this many directions on either side of it.
_MIN_BESIDE = 15


class Influence(NamedTuple):
    """Each direction's part in the error of the median, as a tangent vector in `basis`."""

    shares: Array
    tangents: Array
    basis: Array
    on_center: Array

    @property
    def center_errors(self) -> Array:
        """Rows whose mean outer product is the median's covariance, as replicates' errors are."""
        return self.as_replicates(self.on_center) @ self.basis

    def as_replicates(self, influence: Array) -> Array:
        """Scale influences so that their mean square is the variance of the estimate."""
        centred = influence - self.shares @ influence
        return centred * (self.shares * np.sqrt(len(self.shares)))[:, None]


def median_influence(member: Sample) -> Influence | None:
    """Return H⁻¹u for each unit tangent u, or None if the sample needs the bootstrap."""
    is_plain = member.of == "median" and member.units is None and len(member.center) == 3
    if not is_plain or member.size < MIN_LARGE or member.rounding.step:
        return None
    count = len(member.vectors)
    shares = np.full(count, 1 / count) if member.weights is None else member.weights
    shares, basis = shares / shares.sum(), tangent_basis(member.center)
    tangents = log_map(member.center, member.vectors, member.axial) @ basis.T
    angles = norm(tangents)
    # A direction at the median has no tangent, and one very near it would dominate the curvature.
    is_apart = angles > COINCIDENT
    if shares[angles > _FAR].sum() > _MAX_FAR or shares[~is_apart].sum() > 0.02:
        return None
    units = tangents / np.where(is_apart, angles, np.inf)[:, None]
    sines = np.sin(angles)
    sines = np.maximum(sines, np.partition(sines[is_apart], 2)[2])
    cotangents = np.where(is_apart, shares * np.cos(angles) / sines, 0)
    hessian = cotangents.sum() * np.eye(2) - (units.T * cotangents) @ units
    low, high = np.linalg.eigvalsh(hessian)
    if not low * _FLATTEST > high:
        return None
    return Influence(shares, tangents, basis, units @ np.linalg.inv(hessian))


def contour_influence(
    member: Sample, influence: Influence, shape: Ellipse, tau: Array
) -> tuple[Array, Array, Array] | None:
    """Return the influences on the logs of the circular radius, the mean radius and the axis ratio.

    The mean radius is the geometric mean of the semi-axes. The first two are direction × tau.
    """
    ratio = shape.ratio[0]
    if member.size * np.minimum(tau, 1 - tau).min() < _MIN_BESIDE or not np.isfinite(ratio):
        return None
    to_axes = influence.basis @ shape.axes[0].T * np.array([ratio**-0.5, ratio**0.5])
    rounded, shift = influence.tangents @ to_axes, influence.on_center @ to_axes
    squares = np.maximum((rounded**2).sum(axis=1), COINCIDENT**2)
    elongation = rounded[:, 0] ** 2 - rounded[:, 1] ** 2
    if member.scatter == "robust":
        on_ratio = 2 * elongation / squares
    else:
        # The scatter is not centred, so it moves with the median of a skewed sample.
        drift = 2 * shift @ (influence.shares @ rounded * [1, -1])
        on_ratio = (elongation - drift) / (influence.shares @ squares)
    plain = np.maximum((influence.tangents**2).sum(axis=1), COINCIDENT**2)
    slopes = -influence.tangents / plain[:, None]
    on_circle = _on_quantiles(member, influence.shares, plain, tau, slopes, influence.on_center)
    slopes = -np.column_stack([rounded, elongation / 2]) / squares[:, None]
    on_fit = np.column_stack([shift, on_ratio])
    on_mean = _on_quantiles(member, influence.shares, squares, tau, slopes, on_fit)
    return on_circle, on_mean, on_ratio[:, None]


def _on_quantiles(
    member: Sample, shares: Array, squares: Array, tau: Array, slopes: Array, on_fit: Array
) -> Array:
    """Return the influence on quantiles of the log radius, whose `slopes` in the fit are given."""
    from scipy.special import ndtri

    order = np.argsort(squares)
    logs, below = np.log(squares[order]) / 2, np.cumsum(shares[order])
    # Bofinger's bandwidth for the slope of a quantile function, kept within the sample.
    normal = ndtri(tau)
    width = (4.5 * np.exp(-2 * normal**2) / (2 * np.pi * (2 * normal**2 + 1)) ** 2) ** 0.2
    width = np.minimum(width * member.size**-0.2, np.minimum(tau, 1 - tau) / 2)
    influence = np.empty((len(shares), len(tau)))
    for at, (share, half) in enumerate(zip(1 - tau, width, strict=True)):
        low, middle, high = np.searchsorted(below, [share - half, share, share + half])
        sparsity = (logs[high] - logs[low]) / (2 * half)
        near = order[low : high + 1]
        influence[:, at] = on_fit @ np.average(slopes[near], axis=0, weights=shares[near])
        influence[order[middle + 1 :], at] += sparsity
    return influence
