"""Tests of whether samples share a median, a spread or a mean.

Each sample gives a row of evidence, and a test takes the rows of those that are compared. It
returns its statistic, its p-value, and for a pair perhaps one more figure.
"""

import math

import numpy as np

from ..geometry import (
    COINCIDENT,
    Array,
    angle_between,
    divide,
    dot,
    exp_map,
    log_map,
    norm,
    normalise,
    tangent_basis,
)
from ..linalg import eigen, tangent_eigen
from .bootstrap import center_covariance
from .fisher import angle_of, gap_of
from .replicates import LEAST_SIZE, Draws, Member, effective_size, simulated_pvalue

# From this many units on, they are taken as parts of one sample and not as replicates of it.
MANY_UNITS = 30
# These replicates are cheap, and the critical angle gets published: take this many times more.
_WATSON_DRAWS = 20

Verdict = tuple[float, float, float]


def holm(pvalues: Array) -> Array:
    """Return Holm's adjusted p-values. NaN ones are not counted as tests."""
    order = np.argsort(pvalues)
    remaining = np.count_nonzero(~np.isnan(pvalues)) - np.arange(len(pvalues))
    adjusted = np.empty(len(pvalues))
    adjusted[order] = np.minimum(np.maximum.accumulate(pvalues[order] * remaining), 1)
    return adjusted


def _common_plane(centers: Array, covariances: Array, axial: bool) -> tuple[Array, Array]:
    """Carry the medians and their covariances to one tangent space, along great circles."""
    base = eigen(centers.T @ centers)[1][0]
    base = base * np.copysign(1, centers.sum(axis=0) @ base)
    if axial:
        centers = centers * np.copysign(1, centers @ base)[:, None]
    basis, angle = tangent_basis(base), angle_between(centers, base)[:, None]
    heading = centers @ basis.T
    # At the base and its antipode any heading will do.
    heading[norm(heading) < 1e-14] = np.eye(len(basis))[0]
    heading /= norm(heading)[:, None]
    turned = (np.cos(angle) - 1) * (heading @ basis) - np.sin(angle) * base
    carried = basis + heading[:, :, None] * turned[:, None, :]
    return angle * heading, carried @ covariances @ carried.mT


def _johansen(places: Array, covariances: Array, sizes: Array) -> tuple[float, float]:
    """Return the Wald statistic of a common place, and its p-value; on a line it is Welch's test.

    Each place is weighed by its own covariance, so spreads and sizes may differ. Johansen's
    (1980) F approximation allows for the covariances being estimated.
    """
    from scipy.special import fdtrc

    precisions = np.linalg.inv(covariances)
    shares = np.linalg.solve(precisions.sum(axis=0), precisions)
    offsets = places - np.einsum("kij,kj->i", shares, places)
    statistic = float(dot(offsets, np.einsum("kij,kj->ki", precisions, offsets)).sum())
    rest = np.eye(places.shape[1]) - shares
    traces = np.einsum("kij,kji->k", rest, rest) + np.einsum("kii->k", rest) ** 2
    doubt, freedom = (traces / (2 * (sizes - 1))).sum(), places.shape[1] * (len(places) - 1)
    scale = freedom + 2 * doubt - 6 * doubt / (freedom + 2)
    return statistic, float(
        fdtrc(freedom, freedom * (freedom + 2) / (3 * doubt), statistic / scale)
    )


def median_evidence(member: Member, draws: Draws) -> Array:
    """Return the size, the median and its covariance; for a few units, their medians' mean."""
    member = member.unrounded(draws.rng)
    center, size = member.center, member.size
    if member.units is None or size >= MANY_UNITS:
        covariance, size = center_covariance(member, draws)
    else:
        medians = member.by_unit().center
        center = exp_map(center, log_map(center, medians, member.axial).mean(axis=0))
        covariance = np.cov(log_map(center, medians, member.axial).T) / size
    variances = tangent_eigen(covariance, center)[0]
    usable = variances[-1] > 1e-12 * variances[0] + 1e-28
    return np.r_[size if usable else np.nan, center, covariance.ravel()]


def median_test(evidence: Array, axial: bool, draws: Draws) -> Verdict:
    """Test for a common median."""
    dimension = math.isqrt(evidence.shape[1])
    sizes, centers, covariances = np.split(evidence, [1, 1 + dimension], axis=1)
    carried = _common_plane(centers, covariances.reshape(-1, dimension, dimension), axial)
    return *_johansen(*carried, sizes[:, 0]), np.nan


def _log_spread(mean_angle: Array, size: Array | float) -> Array:
    """Return the log of a mean angle, corrected for the median lying among the directions."""
    return np.log(np.where(mean_angle > COINCIDENT, mean_angle, np.nan) / (1 - 0.64 / size))


def spread_evidence(member: Member, draws: Draws) -> Array:
    """Return (size, log spread, its variance) of the whole sample, and of its replicate units.

    The second three are 0 where the units are too many or too small to be replicates.
    """
    angles = angle_between(member.vectors, member.center, member.axial)
    weights = np.ones(len(angles)) if member.weights is None else member.weights
    units = np.arange(len(angles)) if member.units is None else member.units
    shares, mean = np.bincount(units, weights) / weights.sum(), np.average(angles, weights=weights)
    pulls = np.bincount(units, weights * (divide(angles, mean) - 1)) / weights.sum()
    variance, size = divide(pulls**2, 1 - shares).sum(), effective_size(shares)
    whole = [size, _log_spread(mean, size), variance if variance > 1e-24 else np.nan]
    if member.units is None or member.size >= MANY_UNITS or np.bincount(units).min() < LEAST_SIZE:
        return np.r_[whole, 0, 0, 0]
    each = member.by_unit()
    logs = _log_spread(each.mean_angle(), each.moments.effective_size)
    own = np.array([len(logs), logs.mean(), logs.var(ddof=1) / len(logs)])
    return np.r_[whole, own if own[2] > 1e-24 else np.zeros(3)]


def spread_test(evidence: Array, axial: bool, draws: Draws) -> Verdict:
    """Test for a common spread. The third result is the first sample's over the second's."""
    sizes, logs, variances = (evidence[:, 3:] if evidence[:, 3].all() else evidence[:, :3]).T
    return *_johansen(logs[:, None], variances[:, None, None], sizes), np.exp(logs[0] - logs[1])


def mean_evidence(member: Member, draws: Draws) -> Array:
    """Return the size, the mean of 1 - cos θ, and the mean direction; of the units', if any."""
    member = member.unit_means()
    angles = angle_between(member.vectors, member.center, member.axial)
    gap = np.average(gap_of(angles), weights=member.weights)
    return np.r_[member.size, gap if gap > 1e-28 else np.nan, member.center]


def _watson_v(strengths: Array, means: Array) -> Array:
    """Return 2 (Σ κR - |Σ κR μ|) over the last axis of samples, without that cancellation."""
    common = normalise((strengths[..., None] * means).sum(axis=-2, keepdims=True))
    return 2 * (strengths * gap_of(angle_between(means, np.nan_to_num(common, nan=3**-0.5)))).sum(
        axis=-1
    )


def mean_test(evidence: Array, axial: bool, draws: Draws) -> Verdict:
    """Test for a common mean by Watson's (1983) V. The third result is the critical angle.

    Replicates follow Fisher's law with each sample's own k: 2k (n - R) is χ², and given R the
    mean has the concentration kR. The angle is McFadden and McElhinny's (1990).
    """
    sizes, gaps, means = evidence[:, 0], evidence[:, 1], evidence[:, 2:]
    if axial:
        means = means * np.copysign(1, means @ eigen(means.T @ means)[1][0])[:, None]
    k = (sizes - 1) / (sizes * gaps)
    strengths, shape = k * sizes * (1 - gaps), (_WATSON_DRAWS * (draws.count + 1) - 1, len(sizes))
    observed = float(_watson_v(strengths, means))
    shortfall = np.minimum(draws.rng.chisquare(2 * (sizes - 1), shape) / (2 * k), 0.99 * sizes)
    pull = k * (sizes - shortfall)
    gap = -np.log1p(draws.rng.random(shape) * np.expm1(-2 * pull)) / pull
    turn, ring = 2 * np.pi * draws.rng.random(shape), np.sqrt(gap * (2 - gap))
    drawn = np.stack([ring * np.cos(turn), ring * np.sin(turn), 1 - gap], axis=-1)
    replicates = _watson_v((sizes - 1) / shortfall * (sizes - shortfall), drawn)
    half = np.quantile(replicates, 0.95, method="weibull") / 2
    critical = half * (2 * strengths[:2].sum() - half) / (2 * strengths[:2].prod())
    critical = angle_of(critical) if half < 2 * strengths[:2].min() else np.pi
    return observed, simulated_pvalue(observed, replicates), float(critical)
