"""A confidence region for one sample's centre, and intervals for its contours and axis ratio.

They are made from the sampling errors that `variation.py` finds. The Notes of the public
`confidence_region` give the formulas.
"""

from typing import NamedTuple

import numpy as np

from ..ellipse.scatter import Ellipse, shape_freedom
from ..geometry import (
    COINCIDENT,
    Array,
    angle_between,
    canonical_axes,
    divide,
    log_map,
    outer,
    widest_angle,
)
from ..linalg import tangent_eigen
from .replicates import Draws, Sample
from .variation import ContourMeasures, Variation, estimate_variation, mean_outer_product

# At this size Hotelling's quantile is its χ² limit, to eight digits.
_UNLIMITED_SIZE = 1e9
# True log ratios are tried to this many standard errors from the observed one, which covers any
# level up to 1 - 1e-8.
_RATIO_RANGE = 6
# So many are tried that they lie about 0.005 standard errors apart.
_N_RATIOS_TRIED = 2401
# This many standard errors from 0, Rice's distribution is normal to within about 1 / 100.
_NORMAL_FROM = 100
# This cap keeps exp from overflowing. Such a limit is cut to the widest angle anyway.
_MAX_EXPONENT = 100


class Confidence(NamedTuple):
    """One sample's confidence region and intervals. Angles are in radians.

    Attributes
    ----------
    axes : array of (d - 1) × d
        The axes of the ellipse about the centre, major first.
    semi_axes : array of d - 1
        The ellipse's semi-axes.
    angles : array of contour × tau × (low, high)
        The limits of the circular, minor and major angles, or only of a girdle's half width.
    axis_ratio : array of (low, high)
        The limits of the data's axis ratio. NaN for a girdle.
    """

    axes: Array
    semi_axes: Array
    angles: Array
    axis_ratio: Array


def confidence(as_read: Sample, tau: Array, level: float, draws: Draws) -> Confidence:
    """Return the region of a sample's centre, and the intervals of its contours at `tau`.

    `as_read` is the sample with its angles as they were read, which may be rounded. Angles get
    normal intervals on a log scale, since percentiles of a bootstrapped quantile are too wide.
    """
    from scipy.special import ndtri, stdtrit

    sample = as_read.unrounded(draws.rng)
    fitted = sample.analyse()
    estimates, variation = estimate_variation(sample, fitted, tau, draws)
    axes, semi_axes = _center_region(sample, variation, as_read.center, level)

    z = ndtri((1 + level) / 2)
    scale = variation.scale
    if sample.units is not None:
        # Units may be few, so their errors are widened to give Student's intervals.
        scale *= stdtrit(variation.size - 1, (1 + level) / 2) / z
    angles = _log_interval(estimates.radius, variation.contours.radius, z * scale)
    ratio_limits = np.full(2, np.nan)
    if sample.of != "pole":
        n_axes = len(sample.center) - 1
        ratio = fitted.shape.ratio[0]
        log_ratio_error = scale * _standard_deviation(variation.contours.log_ratio)[0]
        widening = 1.0
        if sample.units is None and sample.scatter == "covariance":
            widening = stdtrit(_ratio_freedom(sample, fitted.shape), (1 + level) / 2) / z
        ratio_limits = _ratio_interval(ratio, widening * log_ratio_error, n_axes, level)
        # The bias depends on the true standard error, which is not widened.
        log_ratio = _unbiased_log_ratio(ratio, log_ratio_error * variation.scale / scale, n_axes)
        minor_and_major = _semi_axis_intervals(estimates, log_ratio, variation.contours, z * scale)
        angles = np.concatenate([angles, minor_and_major])
        if not np.isnan(angles).any():
            # The true minor is at most the true major, so their limits may be put in that order.
            angles[1:] = np.sort(angles[1:], axis=0)
    angles = np.minimum(angles, widest_angle(sample.center_is_axis))
    return Confidence(axes, semi_axes, angles, ratio_limits)


def contains(centers: Array, axes: Array, semi_axes: Array, points: Array, axial: bool) -> Array:
    """Return sample × point: whether each point is on or inside that sample's confidence ellipse.

    `centers`, `axes` and `semi_axes` (in radians) have a row for each sample, and `points` is
    sample × point × component.
    """
    offsets = log_map(centers[:, None], points, axial) @ axes.mT / semi_axes[:, None]
    # The antipode has no tangent vector, so its angle must tell.
    is_near = angle_between(points, centers[:, None], axial) <= semi_axes[:, :1]
    return is_near & ((offsets**2).sum(axis=-1) <= 1)


def _center_region(
    sample: Sample, variation: Variation, reported_center: Array, level: float
) -> tuple[Array, Array]:
    """Return the axes and the semi-axes in radians of the ellipse, or NaN if it would be flat.

    The ellipse lies about `reported_center`, which differs from the sample's own centre if rounded
    readings have been spread over their cells since.
    """
    covariance = mean_outer_product(variation.center_errors)
    variances, axes = tangent_eigen(covariance, sample.center)
    if not variances[-1] > max(1e-12 * variances[0], COINCIDENT**2):
        return np.full_like(axes, np.nan), np.full_like(variances, np.nan)

    n_axes = len(variances)
    size = variation.size
    hotelling = _hotelling_quantile(level, n_axes, size)
    if variation.is_bootstrap:
        squared_distances = ((variation.center_errors @ axes.T) ** 2 / variances).sum(axis=1)
        critical = np.quantile(squared_distances, level, method="weibull")
        # The replicates of a mean or pole vary too little in a small sample. Those of a median do
        # so only as far as unequal weights make the sample smaller.
        served_size = len(sample.vectors) if sample.of == "median" else _UNLIMITED_SIZE
        critical *= hotelling / _hotelling_quantile(level, n_axes, served_size)
        critical *= (1 - 1 / served_size) / (1 - 1 / size)
    else:
        critical = hotelling

    # Rounding draws the median toward the lattice of readings, and that bias adds to its error.
    bias = log_map(reported_center, sample.center, sample.center_is_axis)
    variances, axes = tangent_eigen(covariance + outer(bias, bias), reported_center)
    semi_axes = np.minimum(np.sqrt(variances * critical), widest_angle(sample.center_is_axis))
    return canonical_axes(axes), np.where(semi_axes > COINCIDENT, semi_axes, np.nan)


def _hotelling_quantile(level: float, n_axes: int, size: float) -> float:
    """Return the quantile of Hotelling's T² for a mean of `size` vectors with `n_axes` entries."""
    from scipy.special import fdtri

    if size <= n_axes:
        return np.nan
    return n_axes * (size - 1) / (size - n_axes) * fdtri(n_axes, size - n_axes, level)


def _standard_deviation(rows: Array) -> Array:
    """Return the standard deviation of each column, without the replicates that have no fit."""
    return np.ma.masked_invalid(rows).std(axis=0, keepdims=True).filled(np.nan)[0]


def _log_interval(estimate: Array, changes: Array, factor: float) -> Array:
    """Return 1 × tau × (low, high): limits about an estimate of 1 × tau, even on a log scale.

    They are `factor` standard deviations of its relative `changes` away, which are row × tau.
    """
    margin = np.minimum(factor * _standard_deviation(changes), _MAX_EXPONENT)
    return estimate[..., None] * np.exp(margin[..., None] * [-1, 1])


def _semi_axis_intervals(
    estimates: ContourMeasures, log_ratio: float, changes: ContourMeasures, factor: float
) -> Array:
    """Return (minor, major) × tau × (low, high) in radians, `factor` standard deviations wide.

    A semi-axis is the mean radius divided or multiplied by the root of the axis ratio. It is taken
    in these two parts because only the ratio is biased, and `log_ratio` is corrected for that.
    """
    intervals = []
    for power in (-0.5, 0.5):
        semi_axis = estimates.mean_radius * np.exp(power * log_ratio)
        semi_axis_changes = changes.mean_radius + power * changes.log_ratio
        intervals.append(_log_interval(semi_axis, semi_axis_changes, factor))
    return np.concatenate(intervals)


def _unbiased_log_ratio(ratio: float, error: float, n_axes: int) -> float:
    """Return the log of an axis ratio, less what its standard `error` adds to it on average.

    The log ratio is a vector's length, whose square gains the variance of each component.
    """
    bias = shape_freedom(n_axes) * error**2
    return np.sqrt(np.maximum(np.log(ratio) ** 2 - bias, 0))


def _ratio_freedom(sample: Sample, shape: Ellipse) -> float:
    """Return the degrees of freedom of the standard error of a covariance's log axis ratio.

    A direction adds e = w (x² - y²) to that ratio, for its Mahalanobis coordinates along the major
    and minor axes. With heavy tails a few decide Σe², and Satterthwaite's 2 (Σe²)² / Σe⁴ is small.
    """
    coordinates = log_map(sample.center, sample.vectors, sample.axial) @ shape.scaled_axes(1)[0].T
    terms = coordinates[:, 0] ** 2 - coordinates[:, -1] ** 2
    if sample.weights is not None:
        terms *= sample.weights / sample.weights.max()
    squares = terms**2
    return float(divide(2 * squares.sum() ** 2, squares @ squares, np.inf))


def _ratio_interval(ratio: float, error: float, n_axes: int, level: float) -> Array:
    """Return (low, high): the true axis ratios under which the observed one is not unusually far.

    `error` is the standard error of the log ratio. An estimated ratio is never below 1, so
    percentiles would never cover a rotationally symmetric sample. For two axes its logarithm is the
    length of a normal vector in the plane, and follows Rice's distribution. For more, the same
    distribution with more components is an approximation.
    """
    from scipy.special import chndtr

    if n_axes == 1:
        return np.full(2, ratio)
    if not error > 0:
        return np.full(2, np.nan)
    # From here on, log ratios are measured in standard errors.
    observed = np.log(ratio) / error
    n_components = shape_freedom(n_axes)
    lowest = max(observed - _RATIO_RANGE - n_components**0.5, 0)
    candidates = np.linspace(lowest, observed + _RATIO_RANGE, _N_RATIOS_TRIED)
    distance = np.abs(observed - candidates)
    # Far from 0 the distribution is normal, and has the same shape wherever it lies.
    length = np.minimum(candidates, _NORMAL_FROM + candidates - candidates[0])
    # The squared length of a normal vector follows the noncentral χ² distribution.
    chance_of_nearer = chndtr((length + distance) ** 2, n_components, length**2)
    chance_of_nearer -= chndtr(np.maximum(length - distance, 0) ** 2, n_components, length**2)
    accepted = candidates[chance_of_nearer <= level]
    return np.exp(error * accepted[[0, -1]])
