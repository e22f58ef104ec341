"""The quantile test of Ley, Sabbah and Verdebout (2014) for the fit of a model."""

import numpy as np

from ..analysis import Analysis
from ..distributions import fisher
from ..distributions.model import Model, ModelFit
from ..ellipse.scatter import shape_freedom
from ..geometry import Array, divide, exp_map, log_map
from ..moments import mean_direction, moments
from ..record import record_choice
from ..regions.kinds import REGIONS, Kind
from ..regions.radial import CircularRegion
from ..resampling.replicates import PVALUE_SOURCE, Draws, Sample, simulated_pvalue
from ..samples.in_memory import ArraySamples
from ..samples.passes import Totals
from ..samples.portion import Portion

# χ² is used once this many directions are expected between any two contours. It is chosen to be
# cautious: below it the p-value is simulated, which costs only time.
_CHI_SQUARE_FROM = 100
# For round normal tangents in d = 3, n times the squared log axis ratio is χ² with 2 degrees of
# freedom. This chosen multiple of its mean is put down to chance, which leaves 86% of them round.
_CHANCE_MULTIPLE = 2
# Two fitted models can agree at the quartiles, and differ most at these values of tau.
_TAILS = (0.05, 0.95)


def quantile_statistic(
    angles: Array, size: int, kappa: Array, tau: Array, dimension: int, axial: bool
) -> Array:
    """Return TᵀV⁻¹T for each row of the sample × tau contour angles."""
    expected, density = fisher.angle_quantiles(kappa, tau, dimension, axial)
    misfit = (fisher.versine(expected) - fisher.versine(angles)) * density
    return size * _squared(misfit, tau)


def _squared(misfit: Array, tau: Array) -> Array:
    """Return the squared size of errors in the shares tau, which are correlated."""
    bridge = np.minimum.outer(tau, tau) - np.outer(tau, tau)
    return np.asarray(np.einsum("si,ij,sj->s", misfit, np.linalg.inv(bridge), misfit))


def _heading_sums(portion: Portion, centers: Array) -> Totals:
    polar = portion.polar(centers)
    return (portion.sum_outer(polar.tangent, polar.inverse_sine() ** 2),)


def fit_of_model(read: Sample, model: Model, tau: Array, draws: Draws) -> tuple[float, float]:
    """Return the statistic of a model that is fitted to the sample, and its simulated p-value."""
    member, tau = read.unrounded(draws.rng), np.union1d(tau, _TAILS)

    def statistic(stack: Array) -> tuple[Array, ModelFit]:
        samples = ArraySamples.from_stack(stack, axial=member.axial)
        fit = model.fit(samples, moments(samples))
        views = [fit.about_own_axis()]
        if model.needs_axes and not model.is_rotational:
            # The angles to the centre show the spread along the major axis, and those to the minor
            # axis the spread across it.
            views = [fit, fit.about_pole(np.ones(len(stack), dtype=bool))]
        squared, fit = np.zeros(len(stack)), views[0]
        for view in views:
            angles = CircularRegion(Analysis(samples, view.frame[:, 2])).size(tau)
            misfit = model.proportion_within(angles, view.shape, member.axial) - (1 - tau)
            squared += _squared(misfit, tau)
        if model.is_rotational:
            # The angles alone would pass an oval sample. This term tends to χ² with 2 degrees.
            (sums,) = samples.sum(_heading_sums, samples.all_numbers, fit.frame[:, 2])
            squared += 4 * (((sums / stack.shape[1]) ** 2).sum(axis=(1, 2)) - 1 / 2)
        return stack.shape[1] * squared, fit

    (observed,), null = statistic(member.vectors[None])
    if np.isnan(observed):
        return np.nan, np.nan
    size, statistics = len(member.vectors) if member.rounding.step else member.replicate_size, []
    member.record_replicate_size(size)
    for count in draws.batches(size):
        stack = model.sample(null.frame[0], null.shape[0], count * size, draws.rng)
        stack = member.rounding.spread(stack, draws.rng, rounded=False)
        statistics.append(statistic(stack.reshape(count, size, 3))[0])
    return observed, simulated_pvalue(observed, np.concatenate(statistics))


def _estimate(found: Analysis, member: Sample, kind: Kind) -> Array:
    if kind == "elliptical":
        rounded = found.transform(found.shape).reshape(
            found.samples.n_samples, -1, len(member.center)
        )
        found = Analysis(ArraySamples.from_stack(rounded, axial=member.axial), found.center)
    start = found.center if member.center_is_given else mean_direction(found.moments, member.axial)
    return fisher.fit(found.samples, start, member.center_is_given).kappa


def _stretch(found: Analysis, size: int) -> Array:
    """Return the matrix of the inverse transform, less the ovalness that chance alone gives."""
    shape = found.shape
    logs = np.log(shape.spread / shape.spread[:, -1:])
    chance = _CHANCE_MULTIPLE * shape_freedom(logs.shape[1]) / size
    logs *= np.sqrt(np.maximum(1 - divide(chance, logs[:, :1] ** 2, np.inf), 0))
    return shape._replace(spread=np.exp(logs)).shrink(-1)[0]


def goodness_of_fit(
    read: Sample, kappa: float | None, tau: Array, kind: Kind, draws: Draws, calibrate: bool
) -> tuple[float, float, float]:
    """Return the statistic, its p-value and the concentration, which None has estimated.

    Replicates go through all that the sample did: the stretch, the rounding and the fit.
    """
    from scipy.special import chdtrc

    member, dimension = read.unrounded(draws.rng), len(read.center)

    def statistic(found: Analysis, size: int) -> Array:
        null = _estimate(found, member, kind) if kappa is None else np.array([kappa])
        usable = np.where(np.isfinite(null), null, np.nan)
        return quantile_statistic(
            REGIONS[kind](found).size(tau), size, usable, tau, dimension, member.axial
        )

    fitted = member.analyse()
    (observed,) = statistic(fitted, len(member.vectors))
    null = _estimate(read.analyse(), read, kind)[0] if kappa is None else kappa
    thinnest = len(member.vectors) * np.diff(np.r_[0, tau, 1]).min()
    is_plain = kappa is not None and kind == "circular" and not member.rounding.step
    if not calibrate or np.isnan(observed) or (is_plain and thinnest >= _CHI_SQUARE_FROM):
        record_choice(PVALUE_SOURCE, "from χ² with {} degrees of freedom", len(tau))
        return observed, chdtrc(len(tau), observed), null
    # What rounding adds to the statistic grows with n, so its replicates have the full size.
    size, statistics = len(member.vectors) if member.rounding.step else member.replicate_size, []
    member.record_replicate_size(size)
    for count in draws.batches(size):
        stack = fisher.sample(member.center, null, count * size, draws.rng)
        if kind == "elliptical":
            stack = exp_map(
                member.center,
                log_map(member.center, stack, member.axial) @ _stretch(fitted, len(member.vectors)),
            )
        stack = member.rounding.spread(stack, draws.rng, rounded=False)
        statistics.append(statistic(member.analyse(stack.reshape(count, size, -1)), size))
    return observed, simulated_pvalue(observed, np.concatenate(statistics)), null
