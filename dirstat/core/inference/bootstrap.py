"""The bootstrap: a region for the median, and intervals for quantile angles and the axis ratio."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..analysis import Analysis
from ..geometry import COINCIDENT, Array, canonical_axes, divide, log_map, widest_angle
from ..linalg import tangent_eigen
from ..scatter import Ellipse, shape_freedom
from .replicates import Draws, Member


class Confidence(NamedTuple):
    """The median's ellipse, and intervals as (low, high) on the last axis. In radians."""

    axes: Array
    semi_axes: Array
    angles: Array  # (circular, minor, major) × tau × bound
    axis_ratio: Array


def _resamples(member: Member, draws: Draws) -> Iterator[Analysis]:
    size = member.replicate_size
    for count in draws.batches(size):
        rows = draws.rng.integers(len(member.vectors), size=(count, size))
        yield member.analyse(member.vectors.take(rows, axis=0))


def _shrinkage(member: Member) -> float:
    """Return how much less the whole sample varies than its smaller replicates."""
    return np.sqrt(member.replicate_size / len(member.vectors))


def _median_errors(member: Member, centers: Array) -> Array:
    return _shrinkage(member) * log_map(member.center, centers, member.axial)


def median_covariance(member: Member, draws: Draws) -> Array:
    """Return the d × d covariance of the median, in its tangent space."""
    errors = _median_errors(
        member, np.concatenate([each.center for each in _resamples(member, draws)])
    )
    return errors.T @ errors / len(errors)


def _region(errors: Array, center: Array, level: float) -> tuple[Array, Array]:
    variances, axes = tangent_eigen(errors.T @ errors / len(errors), center)
    if not variances[-1] > max(1e-12 * variances[0], COINCIDENT**2):
        return np.full_like(axes, np.nan), np.full_like(variances, np.nan)
    distances = ((errors @ axes.T) ** 2 / variances).sum(axis=1)
    semi_axes = np.sqrt(variances * np.quantile(distances, level, method="weibull"))
    return canonical_axes(axes), np.where(semi_axes > COINCIDENT, semi_axes, np.nan)


def _log_ratio_along(shapes: Ellipse, fitted: Ellipse) -> Array:
    """Return the replicates' log axis ratios, signed by their agreement with the fitted axes."""
    along = [((shapes.axes @ fitted.axes[0, end]) ** 2 * np.log(shapes.spread)) for end in (0, -1)]
    lengths = [((shapes.axes @ fitted.axes[0, end]) ** 2).sum(axis=1) for end in (0, -1)]
    return along[0].sum(axis=1) / lengths[0] - along[1].sum(axis=1) / lengths[1]


def _ratio_interval(ratio: float, error: float, n_axes: int, level: float) -> Array:
    """Return the true ratios under which the observed one is not among the most distant.

    An estimated ratio is never below 1, so percentiles would never cover a round sample. For
    two axes its logarithm is the length of a normal vector in the plane, and follows Rice's
    law. For more, the same law with more components is an approximation.
    """
    from scipy.special import chndtr

    if n_axes == 1 or not error > 0:
        return np.full(2, ratio if n_axes == 1 else np.nan)
    freedom, observed = shape_freedom(n_axes), np.log(ratio) / error
    truths = np.linspace(max(observed - 6 - freedom**0.5, 0), observed + 6, 2401)
    # Far from 1 the law is normal, and the same at every distance.
    held = np.minimum(truths, 100 + truths - truths[0])
    reach = np.abs(observed - truths)
    nearer = chndtr((held + reach) ** 2, freedom, held**2)
    nearer -= chndtr(np.maximum(held - reach, 0) ** 2, freedom, held**2)
    return np.exp(error * truths[nearer <= level][[0, -1]])


def _standard_error(replicates: Array) -> Array:
    """Return the standard deviation over the replicates that could be fitted."""
    return np.ma.masked_invalid(replicates).std(axis=0, keepdims=True).filled(np.nan)[0]


def confidence(member: Member, tau: Array, level: float, draws: Draws) -> Confidence:
    """Bootstrap one sample.

    Angles get normal intervals on a log scale: percentiles of a bootstrapped quantile are too
    wide. The semi-axes are taken as a mean radius and a ratio, since only the ratio is biased.
    """
    from scipy.special import ndtri

    def measure(found: Analysis) -> tuple[Array, Array]:
        circular, minor, _ = found.quantiles(tau)
        return circular, minor * np.sqrt(found.shape.ratio[:, None])

    fitted, shrinkage, n_axes = member.analyse(), _shrinkage(member), len(member.center) - 1
    parts = [
        (each.center, _log_ratio_along(each.shape, fitted.shape)[:, None], *measure(each))
        for each in _resamples(member, draws)
    ]
    centers, log_ratios, circulars, radii = map(np.concatenate, zip(*parts, strict=True))
    (circular,), (radius,) = measure(fitted)
    ratio, ratio_error = fitted.shape.ratio[0], shrinkage * _standard_error(log_ratios)[0]
    # Noise lengthens the log ratio as it lengthens any vector.
    half = np.sqrt(np.maximum(np.log(ratio) ** 2 - shape_freedom(n_axes) * ratio_error**2, 0)) / 2
    middles = np.stack([circular, radius * np.exp(-half), radius * np.exp(half)])
    changes = [
        divide(circulars, circular),
        *(divide(radii, radius) + k * log_ratios for k in (-0.5, 0.5)),
    ]
    reach = (
        ndtri((1 + level) / 2) * shrinkage * np.stack([_standard_error(each) for each in changes])
    )
    bounds = middles[..., None] * np.exp(np.minimum(reach, 100)[..., None] * [-1, 1])
    return Confidence(
        *_region(_median_errors(member, centers), member.center, level),
        np.minimum(bounds, widest_angle(member.axial)),
        _ratio_interval(ratio, ratio_error, n_axes, level),
    )
