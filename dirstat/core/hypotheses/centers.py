"""Tests of whether samples share a median, a girdle's pole or a mean.

Each sample gives its evidence, and a test takes the evidence of those that are compared.
"""

from typing import NamedTuple

import numpy as np

from ..dependence.correlation import true_variance
from ..designs.contrast import Cell, Contrast, from_parts
from ..designs.summaries import common_plane
from ..distributions.fisher import angle_of_versine, versine
from ..geometry import Array, angle_between, exp_map, log_map, normalise
from ..linalg import eigen, tangent_eigen
from ..record import record_choice
from ..resampling.confidence import ERROR_SOURCE, center_covariance
from ..resampling.replicates import MIN_SAMPLE_SIZE, Draws, Sample, draw_enough, simulated_pvalue

# From this many units on, they are taken as parts of one sample and not as replicates of it.
# It is the least number of groups in the jackknife of bootstrap.py, which then serves.
MANY_UNITS = 30
# These replicates are cheap, and the critical angle gets published: take this many times more.
WATSON_DRAWS = 20
# The critical angle is the one at which p = 0.05.
_CRITICAL_LEVEL = 0.95
# A χ² draw of n - R can exceed n, so it is capped at this share to keep R above 0.
_MAX_SHORTFALL = 0.99


class TestResult(NamedTuple):
    """A test's result, with any further figures for a pair, by name."""

    statistic: float
    pvalue: float
    figures: dict[str, float]


class CenterEstimate(NamedTuple):
    """What a test needs of each sample, which is NaN for those that cannot be tested."""

    size: Array
    center: Array
    # The centre's d × d covariance, or for Watson's V the mean of 1 - cos θ.
    variation: Array


def holm(pvalues: Array) -> Array:
    """Return Holm's adjusted p-values. NaN ones are not counted as tests."""
    order = np.argsort(pvalues)
    remaining = np.count_nonzero(~np.isnan(pvalues)) - np.arange(len(pvalues))
    adjusted = np.empty(len(pvalues))
    adjusted[order] = np.minimum(np.maximum.accumulate(pvalues[order] * remaining), 1)
    return adjusted


def center_evidence(member: Sample, draws: Draws) -> tuple[float, Array, Array]:
    """Return the `CenterEstimate` of a median or pole; for a few units, of their own centres."""
    member = member.unrounded(draws.rng)
    center, size, axial = member.center, member.size, member.axial or member.of == "pole"
    if (
        member.units is None
        or size >= MANY_UNITS
        or (member.of == "pole" and np.bincount(member.units).min() < MIN_SAMPLE_SIZE)
    ):
        covariance, size = center_covariance(member, draws)
    else:
        record_choice(
            ERROR_SOURCE, "from the scatter of the units' own centres, each counting once"
        )
        own = member.by_unit().center
        center = exp_map(center, log_map(center, own, axial).mean(axis=0))
        covariance = true_variance(
            np.cov(log_map(center, own, axial).T) / size, member.variance_fraction
        )
    variances = tangent_eigen(covariance, center)[0]
    return size if variances[-1] > 1e-12 * variances[0] + 1e-28 else np.nan, center, covariance


def _in_common_plane(evidence: CenterEstimate, axial: bool) -> tuple[Array, Array]:
    places, carriers = common_plane(evidence.center, axial)
    return places, carriers @ evidence.variation @ carriers.mT


def center_cells(evidence: CenterEstimate, axial: bool) -> list[Cell]:
    """Return a cell for each median or pole."""
    return list(map(Cell, *_in_common_plane(evidence, axial), evidence.size - 1))


def center_contrasts(pairs: CenterEstimate, axial: bool) -> Contrast:
    """Contrast the medians or poles of pair × 2 samples, all pairs at once."""
    places, covariances = _in_common_plane(pairs, axial)
    largest = np.abs(covariances).max(axis=(1, 2, 3))
    return from_parts(places[:, 0] - places[:, 1], covariances, pairs.size - 1, largest)


def mean_evidence(member: Sample, draws: Draws) -> tuple[float, Array, Array]:
    """Return the `CenterEstimate` of a mean direction, or with units of the units' means."""
    member = member.of_unit_means()
    angles = angle_between(member.vectors, member.center, member.axial)
    gap = np.average(versine(angles), weights=member.weights)
    return member.size if gap > 1e-28 else np.nan, member.center, gap


def _watson_v(strengths: Array, means: Array) -> Array:
    """Return 2 (Σ κR - |Σ κR μ|) over the last axis of samples, without that cancellation."""
    common = normalise((strengths[..., None] * means).sum(axis=-2, keepdims=True))
    return 2 * (strengths * versine(angle_between(means, np.nan_to_num(common, nan=3**-0.5)))).sum(
        axis=-1
    )


def mean_test(evidence: CenterEstimate, axial: bool, draws: Draws) -> TestResult:
    """Test for a common mean by Watson's (1983) V, and give the critical angle.

    Replicates follow Fisher's distribution with each sample's k: 2k (n - R) is χ², and given R
    the mean has the concentration kR. The angle is McFadden and McElhinny's (1990).
    """
    sizes, means, gaps = evidence
    if axial:
        means = means * np.copysign(1, means @ eigen(means.T @ means)[1][0])[:, None]
    k = (sizes - 1) / (sizes * gaps)
    strengths = k * sizes * (1 - gaps)
    observed = float(_watson_v(strengths, means))

    def simulate(count: int) -> Array:
        shape = (count, len(sizes))
        shortfall = np.minimum(
            draws.rng.chisquare(2 * (sizes - 1), shape) / (2 * k), _MAX_SHORTFALL * sizes
        )
        concentration = k * (sizes - shortfall)
        gap = -np.log1p(draws.rng.random(shape) * np.expm1(-2 * concentration)) / concentration
        turn, ring = 2 * np.pi * draws.rng.random(shape), np.sqrt(gap * (2 - gap))
        drawn = np.stack([ring * np.cos(turn), ring * np.sin(turn), 1 - gap], axis=-1)
        return _watson_v((sizes - 1) / shortfall * (sizes - shortfall), drawn)

    usual = WATSON_DRAWS * (draws.count + 1) - 1
    replicates = draw_enough(observed, simulate, usual, draws.most if len(sizes) == 2 else 0)
    half = np.quantile(replicates, _CRITICAL_LEVEL, method="weibull") / 2
    critical = half * (2 * strengths[:2].sum() - half) / (2 * strengths[:2].prod())
    critical = angle_of_versine(critical) if half < 2 * strengths[:2].min() else np.pi
    pvalue = simulated_pvalue(observed, replicates)
    return TestResult(observed, pvalue, {"critical_angle": float(critical)})
