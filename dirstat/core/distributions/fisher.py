"""The von Mises-Fisher distribution in any dimension.

Everything is written in the gap 1 - cos θ, which keeps its digits at any concentration, and
integrated by quadrature, which unlike Bessel functions neither overflows nor underflows.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from ..geometry import Array, divide, norm, normalise, tangent_basis, widest_angle
from ..linalg import eigen
from ..moments import Moments, mean_direction
from ..samples.passes import Samples, Totals, batches
from ..samples.portion import Portion
from .model import Done, Model, ModelFit

# EM converges linearly. Its extrapolation takes the rate to be at most this, so it stays finite.
_MAX_STEPS, _MAX_RATE = 300, 0.999
# The nodes of this many integrals take 4 MB.
_INTEGRATED_AT_ONCE = 2000
# Fisher's cone leaves out a share P = 0.05, and his formula has 1 / P.
_INVERSE_TAIL = 20
# The 1% point of χ² with 2 degrees of freedom, whose tail is exp(-x / 2).
_DISTINCT_AXIS = -2 * np.log(0.01)
# κ times the mean gap is 1 - 2κ / (exp(2κ) - 1), which from here on is 1 but for rounding.
_CONCENTRATED = 30
# The correction for chance in `axial_alpha95` grows at this rate with the share of information
# lost, and so is complete at a tenth. It is chosen; benchmarks/axial_cone.py tries other values.
_CORRECTION_RATE = 10


def versine(angle: Array) -> Array:
    """Return 1 - cos(angle)."""
    return 2 * np.sin(angle / 2) ** 2


def angle_of_versine(gap: Array) -> Array:
    """Return the angle with this 1 - cos(angle)."""
    return 2 * np.arcsin(np.sqrt(np.clip(gap / 2, 0, 1)))


@cache
def gauss_nodes() -> tuple[Array, Array]:
    """Return Gauss-Legendre nodes and weights on [0, 1]."""
    nodes, weights = np.polynomial.legendre.leggauss(256)
    return (nodes + 1) / 2, weights / 2


def _last_angle(kappa: Array, dimension: int) -> Array:
    """Return the angle past which the mass is lost in rounding.

    κ times the gap is nearly a gamma variable of shape (d - 1) / 2, whose tail there is < 1e-17.
    """
    return angle_of_versine(divide(dimension + 12 * dimension**0.5 + 40, kappa, np.inf))


def _log_profile(angle: Array, kappa: Array, dimension: int) -> Array:
    with np.errstate(divide="ignore"):
        ring = (dimension - 2) * np.log(np.sin(angle)) if dimension > 2 else 0
    return ring - kappa * versine(angle)


def _integrals(kappa: Array, dimension: int) -> tuple[Array, Array, Array]:
    """Return the log of the profile's integral, and the gap's mean and variance."""
    nodes, weights = gauss_nodes()
    last = _last_angle(kappa, dimension)[:, None]
    logs = _log_profile(last * nodes, kappa[:, None], dimension)
    peak = logs.max(axis=1, keepdims=True)
    mass, gap = np.exp(logs - peak) * weights * last, versine(last * nodes)
    total = mass.sum(axis=1)
    mean = (mass * gap).sum(axis=1) / total
    variance = (mass * (gap - mean[:, None]) ** 2).sum(axis=1) / total
    return np.log(total) + peak[:, 0], mean, variance


def log_peak_density(kappa: Array, dimension: int) -> Array:
    """Return the log of the density at the centre, for each of some finite concentrations."""
    from scipy.special import gammaln

    log_ring = np.log(2) + (dimension - 1) / 2 * np.log(np.pi) - gammaln((dimension - 1) / 2)
    logs = np.empty(len(kappa))
    for batch in batches(np.ones(len(kappa), dtype=int), _INTEGRATED_AT_ONCE):
        logs[batch] = -log_ring - _integrals(kappa[batch], dimension)[0]
    return logs


def angle_quantiles(kappa: Array, tau: Array, dimension: int, axial: bool) -> tuple[Array, Array]:
    """Return, for kappa × tau, the angle with a share tau outside, and the gap's density there.

    For axes the distribution is folded: x and -x are equally likely.
    """
    from scipy.integrate import cumulative_simpson

    def profile(angle: Array) -> Array:
        logs = _log_profile(angle, kappa[:, None], dimension)
        return logs + np.log1p(np.exp(-2 * kappa[:, None] * np.cos(angle))) if axial else logs

    last = np.minimum(_last_angle(kappa, dimension), widest_angle(axial))
    steps = np.linspace(0, 1, 2049)
    logs = profile(last[:, None] * steps)
    peak = logs.max(axis=1, keepdims=True)
    inside = cumulative_simpson(np.exp(logs - peak), dx=steps[1], axis=1, initial=0)
    angle = last[:, None] * [np.interp((1 - tau) * each[-1], each, steps) for each in inside]
    total = inside[:, -1:] * last[:, None]
    # One Newton step makes up for the straight lines between the steps.
    below = np.nan_to_num(angle / last[:, None] / steps[1]).astype(int)
    height, before = np.exp(profile(angle) - peak), np.take_along_axis(logs - peak, below, axis=1)
    reached = np.take_along_axis(inside, below, axis=1) * last[:, None]
    reached += (angle - steps[below] * last[:, None]) * (np.exp(before) + height) / 2
    angle += ((1 - tau) * total - reached) / height
    return angle, divide(np.exp(profile(angle) - peak), total * np.sin(angle))


def sample(center: Array, kappa: float, size: int, rng: np.random.Generator) -> Array:
    """Draw exactly, by Wood's (1994) rejection scheme."""
    n_axes = len(center) - 1
    b = n_axes / (2 * kappa + np.hypot(2 * kappa, n_axes))
    touch = 2 * b / (1 + b)
    gaps = np.empty(0)
    while len(gaps) < size:
        z = rng.beta(n_axes / 2, n_axes / 2, size - len(gaps) + 8)
        gap = 2 * b * z / (1 - z + b * z)
        envelope = np.log((touch + gap - touch * gap) / (touch * (2 - touch)))
        accept = kappa * (touch - gap) + n_axes * envelope >= -rng.exponential(size=len(z))
        gaps = np.concatenate([gaps, gap[accept]])
    headings = normalise(rng.normal(size=(size, n_axes))) @ tangent_basis(center)
    return from_gaps(center, gaps[:size], headings)


def from_gaps(center: Array, gaps: Array, headings: Array) -> Array:
    """Return the directions at these gaps from the centre, along unit tangents."""
    return (1 - gaps[:, None]) * center + np.sqrt(gaps * (2 - gaps))[:, None] * headings


def solve_kappa(mean_versine: Array, dimension: int) -> tuple[Array, Array]:
    """Return the concentration with this mean gap, and the gap's variance under it."""
    kappa = np.where(mean_versine <= 1e-28, np.inf, np.where(mean_versine >= 1, 0.0, np.nan))
    variance = np.where(mean_versine >= 1, 1 / dimension, np.nan)
    usable = np.flatnonzero((mean_versine > 1e-28) & (mean_versine < 1))
    for batch in batches(np.ones(len(usable), dtype=int), _INTEGRATED_AT_ONCE):
        target = mean_versine[usable[batch]]
        guess = (1 - target) * (dimension - (1 - target) ** 2) / (target * (2 - target))
        # 1 / gap is nearly linear in kappa, so Newton's method needs few steps.
        for _ in range(5):
            _, mean, spread = _integrals(guess, dimension)
            guess = np.maximum(guess + (1 / target - 1 / mean) * mean**2 / spread, 0)
        kappa[usable[batch]], variance[usable[batch]] = guess, spread
    return kappa, variance


class FisherFit(NamedTuple):
    """Maximum-likelihood estimates, and the mean gap 1 - R / n."""

    center: Array
    kappa: Array
    gap: Array
    converged: Array


def _likelihood_sums(portion: Portion, centers: Array, kappa: Array) -> Totals:
    polar = portion.polar(centers)
    # For an axis, the expected sign of its nearer end.
    sign = (
        np.tanh(portion.broadcast(kappa) * polar.cosine)
        if portion.axial
        else np.ones_like(polar.angle)
    )
    return (
        portion.weight(),
        portion.sum(versine(polar.angle) + polar.cosine * (1 - sign), portion.weights),
        portion.sum(polar.tangent, portion.weigh(sign)),
        portion.sum(polar.cosine**2 * (1 - sign**2), portion.weights),
    )


def fit(samples: Samples, start: Array, fixed_center: bool = False) -> FisherFit:
    """Fit every sample, from its mean. Axes have unknown signs, which EM sums over."""
    center = start.copy()
    kappa, gap = np.full((2, samples.n_samples), np.nan)
    active = np.flatnonzero(~np.isnan(start[:, 0]))
    kappa[active] = 1e30
    for step in range(_MAX_STEPS):
        if not len(active):
            break
        old = kappa[active]
        weight, gaps, score, missing = samples.sum(_likelihood_sums, active, center[active], old)
        gap[active] = gaps / weight
        score = np.zeros_like(score) if fixed_center else score / weight[:, None]
        if samples.axial:
            center[active] = normalise((1 - gap[active, None]) * center[active] + score)
        new, variance = solve_kappa(gap[active], samples.dimension)
        kappa[active] = new
        going = samples.axial & np.isfinite(new) & (new > 0)
        active, old, new, score = active[going], old[going], new[going], score[going]
        if step:
            # EM's own rate is known, so its remaining steps can be taken at once.
            rate = np.minimum((missing / weight / variance)[going], _MAX_RATE)
            kappa[active] = np.clip(old + (new - old) / (1 - rate), new / 2, new * 2)
        moving = (np.abs(kappa[active] - old) > 1e-9 * new) | (norm(score) > 1e-9)
        active = active[moving]
    converged = np.ones(samples.n_samples, dtype=bool)
    converged[active] = False
    return FisherFit(center, kappa, gap, converged)


def fisher_statistics(size: Array, gap: Array) -> tuple[Array, Array]:
    """Return Fisher's (1953) k = (n - 1) / (n - R), and α95 in radians."""
    freedom = np.where(size > 1, size - 1, np.nan)
    k = divide(freedom, size * np.where(gap <= 1e-28, 0, gap), np.inf)
    alpha = angle_of_versine(divide(gap, 1 - gap, np.inf) * (_INVERSE_TAIL ** (1 / freedom) - 1))
    return np.where(size > 1, k, np.nan), alpha


def _axis_sums(portion: Portion, centers: Array, kappa: Array, frames: Array) -> Totals:
    polar = portion.polar(centers)
    sign_variance = 1 - np.tanh(portion.broadcast(kappa) * polar.cosine) ** 2
    in_plane = (portion.apply(frames, portion.vectors) ** 2).sum(axis=0)
    return portion.sum_outer(polar.tangent, sign_variance), portion.sum(in_plane, in_plane)


def axial_alpha95(samples: Samples, moments: Moments, found: FisherFit, alpha: Array) -> Array:
    """Widen Fisher's α95 by the information that unknown signs cost (d = 3, no weights).

    With known signs the information about the centre is κR along each tangent axis. The score is
    κ Σ s t, for the signs s and tangential parts t, so unknown signs remove κ² Σ var(s) t tᵀ.

    It is NaN where the two largest eigenvalues do not differ at the 1% level, as in a mat.
    """
    values, axes = eigen(moments.tensor)
    kappa = np.minimum(found.kappa, 1e30)
    missing, fourth = samples.sum(_axis_sums, samples.all_numbers, found.center, kappa, axes[:, :2])
    lost = eigen(missing)[0][:, :2] * divide(kappa, moments.size * (1 - found.gap))[:, None]
    # Fisher's formula also takes kappa for 1 / gap, which is too much in a wide sample.
    kept = (
        np.where(lost < 1, 1 - lost, np.nan)
        * np.where(kappa < _CONCENTRATED, kappa * found.gap, 1)[:, None]
    )
    lead = (values[:, 0] - values[:, 1]) ** 2
    statistic = divide(
        2 * moments.size * lead, np.maximum(divide(fourth, moments.size) - lead, 0), np.inf
    )
    distinct = statistic > _DISTINCT_AXIS
    # Where signs are uncertain, the information grows with that χ². Chance adds its 2 degrees of
    # freedom to it on average, so the share 2 / χ² of the information is not real.
    chance = 2 / np.maximum(statistic, _DISTINCT_AXIS)
    kept *= (1 - chance * np.minimum(_CORRECTION_RATE * lost[:, 0], 1))[:, None]
    widened = alpha * np.sqrt(divide(1, kept).mean(axis=1))
    return np.where(distinct & (widened < np.pi / 2), widened, np.nan)


def _axial_log_sums(portion: Portion, centers: Array, kappa: Array) -> Totals:
    """Sum the log density of axes, less that of the directed distribution at its centre."""
    polar = portion.polar(centers)
    kappa = portion.broadcast(kappa)
    logs = -kappa * versine(polar.angle) + np.log1p(np.exp(-2 * kappa * polar.cosine)) - np.log(2)
    return (portion.sum(logs, portion.weights),)


class FisherModel(Model):
    """Von Mises-Fisher's distribution, in any dimension. Its shape is κ, 0 and 0."""

    needs_3d = False

    def fit(self, samples: Samples, moments: Moments, done: Done | None = None) -> ModelFit:
        """Fit every sample. Identical directions have an infinite κ, and no likelihood."""
        center, kappa, gap, converged = fit(samples, mean_direction(moments, samples.axial))
        finite = np.flatnonzero(np.isfinite(kappa))
        logs = np.full(len(kappa), np.nan)
        if samples.axial:
            (sums,) = samples.sum(_axial_log_sums, finite, center[finite], kappa[finite])
            logs[finite] = sums / moments.weight[finite]
        else:
            logs[finite] = -kappa[finite] * gap[finite]
        logs[finite] += log_peak_density(kappa[finite], samples.dimension)
        frame = np.concatenate([tangent_basis(center), center[:, None]], axis=1)
        shape = np.column_stack([kappa, np.zeros((len(kappa), 2))])
        return ModelFit(frame, shape, logs, converged, np.zeros_like(converged), mean_versine=gap)

    def sample(self, frame: Array, shape: Array, size: int, rng: np.random.Generator) -> Array:
        """Draw `size` unit vectors."""
        return sample(frame[-1], shape[0], size, rng)

    def log_density(self, points: Array, frame: Array, shape: Array) -> Array:
        """Return the log density at unit vectors."""
        gap = ((points - frame[-1]) ** 2).sum(axis=-1) / 2
        return np.asarray(log_peak_density(shape[:1], len(frame))[0] - shape[0] * gap)

    def log_ring(self, angle: Array, shape: Array) -> Array:
        """Return the log density at an angle to the centre, plus a constant."""
        return np.asarray(-shape[0] * versine(angle))
