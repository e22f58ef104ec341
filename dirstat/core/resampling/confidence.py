"""A region for the centre, and intervals for quantile angles and the axis ratio.

Directions are bootstrapped. Units may be too few for that, so they get a jackknife.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..analysis import Analysis
from ..dependence.correlation import true_variance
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
from ..moments import effective_size
from ..record import record_choice
from ..regions.radial import GirdleRegion, quantile_angles
from ..samples.passes import Totals, batches
from .influence import contour_influence, median_influence
from .replicates import BATCH_DIRECTIONS, Draws, Sample

# Many units are left out in groups, so that about this many directions are refitted in all. The
# limits are chosen: at 30 groups Student's quantile is 4% above the normal one, and at 200, 0.6%.
_JACKKNIFE_DIRECTIONS, _JACKKNIFE_GROUPS = 10**7, (30, 200)
# At this size Hotelling's quantile is its χ² limit, to eight digits.
_UNLIMITED_SIZE = 1e9
# True log ratios are tried to this many standard errors from the observed one, which covers any
# level up to 1 - 1e-8, in steps of about 0.005 standard errors.
_RATIO_RANGE, _RATIO_STEPS = 6, 2401
# This many standard errors from 0, Rice's distribution is normal to within about 1 / 100.
_NORMAL_FROM = 100
# This cap keeps exp from overflowing. Such a limit is cut to the widest angle anyway.
_LARGEST_EXPONENT = 100
# The start of the recorded sentence on how the errors of estimates were found.
ERROR_SOURCE = "The sampling errors came"


class Confidence(NamedTuple):
    """The centre's ellipse, and intervals as (low, high) on the last axis. In radians."""

    axes: Array
    semi_axes: Array
    angles: Array  # (circular, minor, major), or a girdle's half width, × tau × bound
    axis_ratio: Array


class _Replicates:
    """Refitted copies of a sample. Times `scale`, their deviations are like its own errors."""

    def __init__(self, member: Sample, draws: Draws) -> None:
        self._member, self._draws, size = member, draws, len(member.vectors)
        self._groups, self.size = member.units, member.size
        self.scale = np.sqrt(member.replicate_size / size)
        if member.units is not None:
            count = min(
                int(member.size), int(np.clip(_JACKKNIFE_DIRECTIONS // size, *_JACKKNIFE_GROUPS))
            )
            self._groups = (draws.rng.permutation(int(member.size)) % count)[member.units]
            # A few large units among small ones leave fewer degrees of freedom.
            even = effective_size(np.bincount(self._groups, member.weights))
            self.size = max(even, min(count, len(member.center)))
            self.scale = np.sqrt(true_variance(count - 1, member.variance_fraction))

    def __iter__(self) -> Iterator[Analysis]:
        member, draws = self._member, self._draws
        if self._groups is None:
            record_choice(
                ERROR_SOURCE,
                "from {} bootstrap resamples (Efron and Tibshirani, 1993)",
                draws.count,
            )
            member.record_replicate_size(member.replicate_size)
            for count in draws.batches(size := member.replicate_size):
                rows = draws.rng.integers(len(member.vectors), size=count * size)
                yield member.analyse_rows(rows, np.full(count, size))
            return
        record_choice(ERROR_SOURCE, "from a jackknife over the units (Efron and Tibshirani, 1993)")
        count = self._groups.max() + 1
        for batch in batches(np.full(count, len(self._groups)), BATCH_DIRECTIONS):
            kept = self._groups != batch[:, None]
            yield member.analyse_rows(np.nonzero(kept)[1], kept.sum(axis=1))
            draws.done(draws.count * len(batch) // count)

    def errors(self, centers: Array) -> Array:
        """Return the tangent vectors that lead to those centres that could be fitted."""
        member = self._member
        axial = member.axial or member.of == "pole"
        return self.scale * log_map(member.center, centers[~np.isnan(centers[:, 0])], axial)


def _covariance(errors: Array) -> Array:
    return divide(errors.T @ errors, len(errors))


def center_covariance(member: Sample, draws: Draws) -> tuple[Array, float]:
    """Return the d × d covariance of the centre, and the number of observations behind it."""
    influence = median_influence(member) if draws.is_automatic else None
    if influence is not None:
        record_choice(ERROR_SOURCE, "from influence functions")
        return _covariance(influence.center_errors), member.size
    replicates = _Replicates(member, draws)
    errors = replicates.errors(np.concatenate([each.center for each in replicates]))
    return _covariance(errors), replicates.size


def _hotelling(level: float, n_axes: int, size: float) -> float:
    """Return the squared distance within which a mean of `size` observations lies."""
    from scipy.special import fdtri

    if size <= n_axes:
        return np.nan
    return n_axes * (size - 1) / (size - n_axes) * fdtri(n_axes, size - n_axes, level)


def _region(member: Sample, variation: "_Variation", center: Array, level: float) -> Totals:
    """Return the axes and semi-axes of an ellipse about `center`."""
    errors, size = variation.errors, variation.size
    covariance, n_axes = _covariance(errors), len(center) - 1
    variances, axes = tangent_eigen(covariance, member.center)
    if not variances[-1] > max(1e-12 * variances[0], COINCIDENT**2):
        return np.full_like(axes, np.nan), np.full_like(variances, np.nan)
    if variation.is_bootstrap:
        distances = ((errors @ axes.T) ** 2 / variances).sum(axis=1)
        critical = np.quantile(distances, level, method="weibull")
        if member.of != "median":
            # Unlike a median's, their replicates vary too little in a small sample.
            limit = _hotelling(level, n_axes, _UNLIMITED_SIZE)
            critical *= _hotelling(level, n_axes, size) / limit * size / (size - 1)
    else:
        critical = _hotelling(level, n_axes, size)
    axial = member.axial or member.of == "pole"
    # Rounding draws the median toward the lattice of readings, and that bias adds to its error.
    bias = log_map(center, member.center, axial)
    variances, axes = tangent_eigen(covariance + outer(bias, bias), center)
    semi_axes = np.minimum(np.sqrt(variances * critical), widest_angle(axial))
    return canonical_axes(axes), np.where(semi_axes > COINCIDENT, semi_axes, np.nan)


def contains(centers: Array, axes: Array, semi_axes: Array, points: Array, axial: bool) -> Array:
    """Say for sample × point whether it is on or inside that sample's ellipse."""
    offsets = log_map(centers[:, None], points, axial) @ axes.mT / semi_axes[:, None]
    # The antipode has no tangent vector, so its angle must tell.
    near = angle_between(points, centers[:, None], axial) <= semi_axes[:, :1]
    return near & ((offsets**2).sum(axis=-1) <= 1)


def _log_ratio_along(shapes: Ellipse, fitted: Ellipse) -> Array:
    """Return the replicates' log axis ratios, signed by their agreement with the fitted axes."""
    along = [((shapes.axes @ fitted.axes[0, end]) ** 2 * np.log(shapes.spread)) for end in (0, -1)]
    lengths = [((shapes.axes @ fitted.axes[0, end]) ** 2).sum(axis=1) for end in (0, -1)]
    return along[0].sum(axis=1) / lengths[0] - along[1].sum(axis=1) / lengths[1]


def _ratio_interval(ratio: float, error: float, n_axes: int, level: float) -> Array:
    """Return the true ratios under which the observed one is not among the most distant.

    An estimated ratio is never below 1, so percentiles would never cover a round sample. For
    two axes its logarithm is the length of a normal vector in the plane, and follows Rice's
    distribution. For more, the same distribution with more components is an approximation.
    """
    from scipy.special import chndtr

    if n_axes == 1 or not error > 0:
        return np.full(2, ratio if n_axes == 1 else np.nan)
    freedom, observed = shape_freedom(n_axes), np.log(ratio) / error
    lowest = max(observed - _RATIO_RANGE - freedom**0.5, 0)
    truths = np.linspace(lowest, observed + _RATIO_RANGE, _RATIO_STEPS)
    # Far from 1 the distribution is normal, and the same at every distance.
    noncentral = np.minimum(truths, _NORMAL_FROM + truths - truths[0])
    distance = np.abs(observed - truths)
    nearer = chndtr((noncentral + distance) ** 2, freedom, noncentral**2)
    nearer -= chndtr(np.maximum(noncentral - distance, 0) ** 2, freedom, noncentral**2)
    return np.exp(error * truths[nearer <= level][[0, -1]])


def _standard_error(replicates: Array) -> Array:
    """Return the standard deviation over the replicates that could be fitted."""
    return np.ma.masked_invalid(replicates).std(axis=0, keepdims=True).filled(np.nan)[0]


class _Variation(NamedTuple):
    """How a sample's estimates vary. Times `scale`, the rows of `changes` are like their errors."""

    errors: Array
    # Of the logs of the circular radius or half width, the mean radius and the axis ratio.
    changes: list[Array]
    scale: float
    size: float
    is_bootstrap: bool


def _measure(found: Analysis, fitted: Analysis, tau: Array, of: str) -> Totals:
    if of == "pole":
        return (GirdleRegion(found).size(tau),)
    circular, minor, _ = quantile_angles(found, tau)
    log_ratio = _log_ratio_along(found.shape, fitted.shape)[:, None]
    return circular, minor * np.sqrt(found.shape.ratio[:, None]), log_ratio


def _by_influence(member: Sample, fitted: Analysis, tau: Array) -> _Variation | None:
    influence = median_influence(member)
    changes = None if influence is None else contour_influence(member, influence, fitted.shape, tau)
    if influence is None or changes is None:
        return None
    record_choice(ERROR_SOURCE, "from influence functions")
    scaled = [influence.as_replicates(change) for change in changes]
    return _Variation(influence.center_errors, scaled, 1, member.size, False)


def _by_refitting(member: Sample, fitted: Analysis, tau: Array, draws: Draws) -> _Variation:
    replicates = _Replicates(member, draws)
    parts = [(found.center, *_measure(found, fitted, tau, member.of)) for found in replicates]
    centers, *measured = map(np.concatenate, zip(*parts, strict=True))
    own = _measure(fitted, fitted, tau, member.of)
    changes = [*map(divide, measured[:2], own), *measured[2:]]
    errors = replicates.errors(centers)
    return _Variation(errors, changes, replicates.scale, replicates.size, member.units is None)


def confidence(read: Sample, tau: Array, level: float, draws: Draws) -> Confidence:
    """Resample one sample.

    Angles get normal intervals on a log scale: percentiles of a bootstrapped quantile are too
    wide. The semi-axes are taken as a mean radius and a ratio, since only the ratio is biased.
    """
    from scipy.special import ndtri, stdtrit

    member = read.unrounded(draws.rng)
    fitted = member.analyse()
    variation = _by_influence(member, fitted, tau) if draws.is_automatic else None
    variation = variation or _by_refitting(member, fitted, tau, draws)
    axes, semi_axes = _region(member, variation, read.center, level)
    normal, scale = ndtri((1 + level) / 2), variation.scale
    if member.units is not None:
        scale *= stdtrit(variation.size - 1, (1 + level) / 2) / normal
    own = [values[0] for values in _measure(fitted, fitted, tau, member.of)]
    middles, changes, ratios = own[:1], variation.changes[:1], np.full(2, np.nan)
    if member.of != "pole":
        n_axes, ratio = len(member.center) - 1, fitted.shape.ratio[0]
        error = scale * _standard_error(variation.changes[2])[0]
        # The log ratio is a vector's length, whose square gains the variance of each component.
        bias = shape_freedom(n_axes) * (error * variation.scale / scale) ** 2
        half = np.sqrt(np.maximum(np.log(ratio) ** 2 - bias, 0)) / 2
        middles += [own[1] * np.exp(-half), own[1] * np.exp(half)]
        changes += [variation.changes[1] + k * variation.changes[2] for k in (-0.5, 0.5)]
        ratios = _ratio_interval(ratio, error, n_axes, level)
    margin = normal * scale * np.stack([_standard_error(each) for each in changes])
    margin = np.minimum(margin, _LARGEST_EXPONENT)
    bounds = np.stack(middles)[..., None] * np.exp(margin[..., None] * [-1, 1])
    if member.of != "pole" and not np.isnan(bounds).any():
        # The true minor is at most the true major, so their limits may be put in that order.
        bounds[1:] = np.sort(bounds[1:], axis=0)
    return Confidence(
        axes,
        semi_axes,
        np.minimum(bounds, widest_angle(member.axial or member.of == "pole")),
        ratios,
    )
