"""The errors of a large sample's median and contours, from influence functions (d = 3).

A direction's influence on an estimate is the rate at which the estimate changes as weight is moved
to that direction. To first order the estimate's error is the mean of the influences, so no
replicate need be refitted. Where that does not hold, the functions here return None, and
`variation.py` takes the bootstrap.
"""

from typing import NamedTuple

import numpy as np

from ..ellipse.scatter import Ellipse
from ..geometry import COINCIDENT, Array, log_map, norm, tangent_basis
from .replicates import Sample

# The least size for which this is used. benchmarks/calibration/studies.py has rows at it.
_MIN_SIZE = 200
# The density of axes at the rim is measured among those whose cosine to the median is below this.
# It is chosen, and the rows of cast_concrete in benchmarks/every_law show that it serves.
_RIM_COSINE = 0.3
# At most this chosen fraction may lie on the median itself, where an angle has no derivative.
_MAX_FRACTION_AT_MEDIAN = 0.02
# Beyond this ratio of its curvatures, the sum of angles is nearly flat, as between two sets.
_MAX_CURVATURE_RATIO = 12
# A quantile's error needs this many directions on either side of it.
_MIN_BESIDE_QUANTILE = 15


class Influence(NamedTuple):
    """The influence of each direction on the median, with what that on the contours builds on.

    Attributes
    ----------
    weights : array of direction
        The weights, which add up to 1.
    tangents : array of direction × 2
        The tangent vectors at the median, in radians along `basis`.
    basis : array of 2 × 3
        Orthonormal axes of the tangent plane.
    on_center : array of direction × 2
        The influences on the median, in radians along `basis`.
    """

    weights: Array
    tangents: Array
    basis: Array
    on_center: Array

    @property
    def center_errors(self) -> Array:
        """Direction × 3, whose mean outer product is the median's covariance."""
        return self.as_errors(self.on_center) @ self.basis

    def as_errors(self, influences: Array) -> Array:
        """Scale direction × estimate, so that each column's mean square is the estimate's variance.

        The rows can then stand in for the errors of replicates.
        """
        centred = influences - self.weights @ influences
        return centred * (self.weights * np.sqrt(len(self.weights)))[:, None]


def median_influence(sample: Sample) -> Influence | None:
    """Return the influences on the median, or None if the sample needs the bootstrap.

    A direction at the angle θ along the unit tangent u has the influence H⁻¹u. Here H, the mean of
    cot θ (I - u uᵀ), is the Hessian of the mean angle. An axis at 90° from the median changes its
    nearer end as the median moves, which flattens the mean angle. So for axes H is less by the mean
    of u uᵀ at that rim, times the density of cos θ there.
    """
    is_supported = sample.of == "median" and sample.units is None and len(sample.center) == 3
    if not is_supported or sample.size < _MIN_SIZE or sample.rounding.step:
        return None
    n_directions = len(sample.vectors)
    weights = np.full(n_directions, 1 / n_directions) if sample.weights is None else sample.weights
    weights = weights / weights.sum()
    basis = tangent_basis(sample.center)
    tangents = log_map(sample.center, sample.vectors, sample.axial) @ basis.T
    angles = norm(tangents)
    has_tangent = angles > COINCIDENT
    if weights[~has_tangent].sum() > _MAX_FRACTION_AT_MEDIAN:
        return None

    unit_tangents = tangents / np.where(has_tangent, angles, np.inf)[:, None]
    sines = np.sin(angles)
    # A direction very near the median would dominate H, so no sine is under the third smallest.
    sines = np.maximum(sines, np.partition(sines[has_tangent], 2)[2])
    cotangents = np.where(has_tangent, weights * np.cos(angles) / sines, 0)
    hessian = cotangents.sum() * np.eye(2) - (unit_tangents.T * cotangents) @ unit_tangents
    least_curvature, most_curvature = np.linalg.eigvalsh(hessian)
    if not least_curvature * _MAX_CURVATURE_RATIO > most_curvature:
        return None
    if sample.axial:
        at_rim = weights * (np.cos(angles) < _RIM_COSINE) / _RIM_COSINE
        hessian -= (unit_tangents.T * at_rim) @ unit_tangents
        if not np.linalg.eigvalsh(hessian)[0] > 0:
            return None
    return Influence(weights, tangents, basis, unit_tangents @ np.linalg.inv(hessian))


def contour_influence(
    sample: Sample, influence: Influence, shape: Ellipse, tau: Array
) -> tuple[Array, Array, Array] | None:
    """Return the influences on the logs of the circular radius, the mean radius and the axis ratio.

    The mean radius is the geometric mean of an elliptical contour's semi-axes, and `shape` is the
    sample's fitted ellipse. The first two results are direction × tau, and the last direction × 1.
    None means that the sample needs the bootstrap.
    """
    ratio = shape.ratio[0]
    n_beside = sample.size * np.minimum(tau, 1 - tau).min()
    if n_beside < _MIN_BESIDE_QUANTILE or not np.isfinite(ratio):
        return None

    # A move m of the median changes the log radius of the tangent vector t by -m · t / |t|².
    squares = _squared_lengths(influence.tangents)
    gradients = -influence.tangents / squares[:, None]
    on_circle = _on_quantiles(
        squares, influence.weights, sample.size, tau, gradients, influence.on_center
    )

    # These coordinates lie along the ellipse's axes, and make it a circle of the same area.
    to_circle = influence.basis @ shape.axes[0].T * np.array([ratio**-0.5, ratio**0.5])
    tangents = influence.tangents @ to_circle
    on_center = influence.on_center @ to_circle
    squares = _squared_lengths(tangents)
    elongation = tangents[:, 0] ** 2 - tangents[:, 1] ** 2
    if sample.scatter == "robust":
        on_ratio = _on_tyler_ratio(tangents, squares, influence.weights, on_center)
    else:
        # The scatter is not centred, so it moves with the median of a skewed sample.
        drift = 2 * on_center @ (influence.weights @ tangents * [1, -1])
        on_ratio = (elongation - drift) / (influence.weights @ squares)

    # An elliptical radius depends on the log axis ratio as well as on the median.
    gradients = -np.column_stack([tangents, elongation / 2]) / squares[:, None]
    on_fit = np.column_stack([on_center, on_ratio])
    on_mean_radius = _on_quantiles(squares, influence.weights, sample.size, tau, gradients, on_fit)
    return on_circle, on_mean_radius, on_ratio[:, None]


def _on_tyler_ratio(tangents: Array, squares: Array, weights: Array, on_center: Array) -> Array:
    """Return each direction's influence on the log axis ratio of Tyler's robust ellipse.

    `tangents` and `on_center` are direction × 2, in coordinates that make the ellipse a circle, and
    `squares` are the tangents' squared lengths. Tyler's fit makes the mean of (cos 2φ, sin 2φ) zero
    over their longitudes φ. In a skewed sample that mean also changes as the median moves.
    """
    x, y = tangents.T
    scores = np.column_stack([x**2 - y**2, 2 * x * y]) / squares[:, None]
    # This is half of the scores' derivative by φ. It is also minus twice the derivative of φ by the
    # shape's two parameters, of which the log ratio is the first.
    turned_scores = scores[:, ::-1] * [-1, 1]
    # A direction very near the median would dominate, so no square is under the third smallest.
    floored = np.maximum(squares, np.partition(squares, 2)[2])
    longitude_by_center = np.column_stack([y, -x]) / floored[:, None]
    score_by_center = 2 * (turned_scores.T * weights) @ longitude_by_center
    score_by_shape = (turned_scores.T * weights) @ turned_scores
    return (scores + on_center @ score_by_center.T) @ np.linalg.pinv(score_by_shape)[0]


def _squared_lengths(tangents: Array) -> Array:
    """Return the squared length of each row, kept above 0 so that it can divide."""
    return np.maximum((tangents**2).sum(axis=1), COINCIDENT**2)


def _on_quantiles(
    squared_radii: Array, weights: Array, size: float, tau: Array, gradients: Array, on_fit: Array
) -> Array:
    """Return direction × tau: the influences on the log radius that has a proportion tau outside.

    A direction acts in two ways: by lying outside the contour or not, and by moving the fitted
    parameters from which all radii are measured. Each column is right up to a constant.

    Parameters
    ----------
    squared_radii, weights : array of direction
        The weights add up to 1.
    size : float
        The effective number of directions.
    tau : array
        The proportions outside the contours.
    gradients : array of direction × parameter
        The derivatives of each direction's log radius by the fitted parameters.
    on_fit : array of direction × parameter
        Each direction's influence on those parameters.
    """
    order = np.argsort(squared_radii)
    log_radii = np.log(squared_radii[order]) / 2
    cumulative = np.cumsum(weights[order])
    bandwidths = _bofinger_bandwidths(tau, size)
    influences = np.empty((len(weights), len(tau)))
    for column, (inside, bandwidth) in enumerate(zip(1 - tau, bandwidths, strict=True)):
        window = [inside - bandwidth, inside, inside + bandwidth]
        low, middle, high = np.searchsorted(cumulative, window)
        near_contour = order[low : high + 1]
        gradient = np.average(gradients[near_contour], axis=0, weights=weights[near_contour])
        influences[:, column] = on_fit @ gradient
        quantile_slope = (log_radii[high] - log_radii[low]) / (2 * bandwidth)
        influences[order[middle + 1 :], column] += quantile_slope
    return influences


def _bofinger_bandwidths(tau: Array, size: float) -> Array:
    """Return the half-width in tau over which the slope of a quantile function is measured.

    It is Bofinger's rule for a sample of this size, kept to half of the way to 0 and to 1.
    """
    from scipy.special import ndtri

    z = ndtri(tau)
    factor = (4.5 * np.exp(-2 * z**2) / (2 * np.pi * (2 * z**2 + 1)) ** 2) ** 0.2
    return np.minimum(factor * size**-0.2, np.minimum(tau, 1 - tau) / 2)
