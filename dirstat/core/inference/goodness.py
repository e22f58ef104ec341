"""The quantile test of Ley, Sabbah and Verdebout (2014) against a von Mises-Fisher law."""

import numpy as np

from ..analysis import Analysis
from ..geometry import Array
from ..moments import mean_direction
from . import fisher
from .replicates import Draws, Member, simulated_pvalue

# The χ² law holds once this many directions are expected between any two contours.
_CHI_SQUARE_FROM = 100


def quantile_statistic(
    angles: Array, size: int, kappa: Array, tau: Array, dimension: int, axial: bool
) -> Array:
    """Return TᵀV⁻¹T for each row of the sample × tau contour angles."""
    expected, density = fisher.angle_quantiles(kappa, tau, dimension, axial)
    misfit = (fisher.gap_of(expected) - fisher.gap_of(angles)) * density
    bridge = np.minimum.outer(tau, tau) - np.outer(tau, tau)
    return size * np.einsum("si,ij,sj->s", misfit, np.linalg.inv(bridge), misfit)


def _estimate(found: Analysis, member: Member) -> Array:
    start = found.center if member.center_is_given else mean_direction(found.moments, member.axial)
    return fisher.fit(found.samples, start, member.center_is_given).kappa


def goodness_of_fit(
    member: Member, kappa: float | None, tau: Array, draws: Draws | None
) -> tuple[float, float, float]:
    """Return the statistic, its p-value and the concentration, which None has estimated."""
    from scipy.special import chdtrc

    dimension = len(member.center)

    def statistic(found: Analysis, size: int) -> tuple[Array, Array]:
        null = _estimate(found, member) if kappa is None else np.array([kappa])
        usable = np.where(np.isfinite(null), null, np.nan)
        angles = found.radius(tau, "circular")
        return quantile_statistic(angles, size, usable, tau, dimension, member.axial), null

    (observed,), (null,) = statistic(member.analyse(), len(member.vectors))
    thinnest = len(member.vectors) * np.diff(np.r_[0, tau, 1]).min()
    if draws is None or np.isnan(observed) or (kappa is not None and thinnest >= _CHI_SQUARE_FROM):
        return observed, chdtrc(len(tau), observed), null
    size, statistics = member.replicate_size, []
    for count in draws.batches(size):
        stack = fisher.sample(member.center, null, count * size, draws.rng)
        statistics.append(statistic(member.analyse(stack.reshape(count, size, -1)), size)[0])
    return observed, simulated_pvalue(observed, np.concatenate(statistics)), null
