"""Kent's (1982) distribution on the ordinary sphere.

With the gap u = 1 - x·μ and y the component along the minor axis, its exponent
κ x·μ + β (x₁² - y²) is κ - a u - β (u² + 2 y²), where a = κ - 2β. In that form nothing
cancels, even for a narrow, concentrated distribution.
"""

from typing import NamedTuple

import numpy as np

from ..ellipse.scatter import covariance_ellipse
from ..geometry import Array, norm, normalise
from ..linalg import tangent_eigen
from ..moments import Moments, mean_direction
from ..samples.passes import Samples
from .fisher import angle_of_versine, from_gaps, gauss_nodes, versine
from .model import Done, Model, ModelFit

# A density this far below its peak, on a log scale, is 1e-26 of it and lost in rounding.
_NEGLIGIBLE = 60.0
# The fit to axes is rescaled and restarted at most this often. One that fails gets a warning.
_RESTARTS = 6
# In radians. The fit works on second moments, which lose a narrower spread in rounding.
_MIN_SPREAD = 1e-6
# From this concentration c on, the variance of the cosine cancels, and its limit 1 / 2c² is used.
_ASYMPTOTIC_FROM = 1e4


def _modal_gap(a: float, beta: float) -> float:
    return 0.0 if a >= 0 else min(-a / (2 * beta), 2.0) if beta > 0 else 2.0


def _angle_range(a: float, beta: float) -> Array:
    """Return the angles between which all the mass lies."""
    if a < 0 < beta:
        gaps = _modal_gap(a, beta) + np.array([-1, 1]) * np.sqrt(_NEGLIGIBLE / beta)
    else:
        slope = a + np.sqrt(a**2 + 4 * beta * _NEGLIGIBLE)
        gaps = np.array([0, 2 * _NEGLIGIBLE / slope if slope > 0 else 2])
    return angle_of_versine(gaps)


def _integrals(a: float, beta: float) -> tuple[float, Array, Array]:
    """Return the log normaliser, and the mean and covariance of (u, u² + 2 y²)."""
    from scipy.special import i0e, i1e

    nodes, weights = gauss_nodes()
    first, last = _angle_range(a, beta)
    angle = first + (last - first) * nodes
    gap, ring = versine(angle), np.sin(angle) ** 2
    logs = -a * gap - beta * gap**2
    # Round each ring, twice the longitude follows a von Mises distribution of this concentration.
    concentration = np.maximum(beta * ring, 1e-300)
    mass = np.exp(logs - logs.max()) * i0e(concentration) * np.sin(angle) * weights
    log_total = np.log(2 * np.pi * (last - first) * mass.sum()) + logs.max()
    mass /= mass.sum()
    cosine = i1e(concentration) / i0e(concentration)
    cosine_variance = np.where(
        concentration > _ASYMPTOTIC_FROM,
        0.5 / np.maximum(concentration, 1) ** 2,
        1 - cosine / concentration - cosine**2,
    )
    statistics = np.stack([gap, gap**2 + ring * (1 - cosine)])
    mean = statistics @ mass
    centred = statistics - mean[:, None]
    covariance = (centred * mass) @ centred.T
    covariance[1, 1] += mass @ (ring**2 * cosine_variance)
    return float(log_total), mean, covariance


def log_density(points: Array, frame: Array, kappa: float, beta: float) -> Array:
    """Return the log density; `frame` has the major axis, minor axis and centre as rows."""
    gap = ((points - frame[2]) ** 2).sum(axis=-1) / 2
    a = kappa - 2 * beta
    return -a * gap - beta * (gap**2 + 2 * (points @ frame[1]) ** 2) - _integrals(a, beta)[0]


def sample(frame: Array, kappa: float, beta: float, size: int, rng: np.random.Generator) -> Array:
    """Draw exactly: the gap by rejection under a step function, and then its longitude."""
    from scipy.special import i0e

    a = kappa - 2 * beta
    mode = _modal_gap(a, beta)

    def log_profile(gap: Array, ring: Array) -> Array:
        return -(gap - mode) * (a + beta * (gap + mode)) + np.log(i0e(beta * ring))

    first, last = _angle_range(a, beta)
    edges = np.unique(np.r_[0, versine(np.linspace(first, last, 1025)), 2])
    rings, widths = edges * (2 - edges), np.diff(edges)
    envelope = log_profile(np.clip(mode, edges[:-1], edges[1:]), np.minimum(rings[:-1], rings[1:]))
    areas = np.exp(envelope) * widths
    gaps = np.empty(0)
    while len(gaps) < size:
        step = rng.choice(len(areas), size - len(gaps) + 8, p=areas / areas.sum())
        gap = edges[step] + widths[step] * rng.random(len(step))
        shortfall = envelope[step] - log_profile(gap, gap * (2 - gap))
        gaps = np.concatenate([gaps, gap[shortfall <= rng.exponential(size=len(step))]])
    gaps = gaps[:size]
    turn = rng.vonmises(0, beta * gaps * (2 - gaps)) / 2 + np.pi * rng.integers(2, size=size)
    return from_gaps(frame[2], gaps, np.stack([np.cos(turn), np.sin(turn)], axis=1) @ frame[:2])


class KentFit(NamedTuple):
    """Maximum-likelihood estimates. The axes are rows, major first."""

    center: Array
    axes: Array
    kappa: float
    beta: float
    converged: bool


def _match_moments(observed: Array, natural: Array) -> tuple[Array, float]:
    """Return the (a, β) with the observed mean statistics, and the negative log-likelihood."""
    log_total, mean, covariance = _integrals(*natural)
    loss = natural @ observed + log_total
    for _ in range(100):
        scale = np.sqrt(np.diag(covariance))
        step = (
            np.linalg.solve(covariance / np.outer(scale, scale), (mean - observed) / scale) / scale
        )
        gain = step @ (mean - observed)
        for shrink in 0.5 ** np.arange(30):
            trial = natural + shrink * step
            trial[1] = max(trial[1], 0)
            log_total, trial_mean, trial_covariance = _integrals(*trial)
            if trial @ observed + log_total <= loss + 1e-12 * (1 + abs(loss)):
                natural, loss = trial, trial @ observed + log_total
                mean, covariance = trial_mean, trial_covariance
                break
        if gain < 1e-16:
            break
    return natural, float(loss)


def _fit_moments(resultant: Array, tensor: Array, start: Array) -> KentFit:
    """Maximise over the centre. For each centre, the rest has a single optimum."""
    from scipy.optimize import minimize

    spreads, basis = tangent_eigen(tensor, start)
    natural = np.array([1 / spreads[0], (1 / spreads[1] - 1 / spreads[0]) / 4])
    basis = basis * np.sqrt(spreads)[:, None]

    def profile(shift: Array) -> tuple[KentFit, float, Array]:
        lifted = start + shift @ basis
        center = normalise(lifted)
        variances, axes = tangent_eigen(tensor, center)
        gap = 1 - center @ resultant
        observed = np.array([gap, 2 * gap - variances[0] + variances[1]])
        (a, beta), loss = _match_moments(observed, natural)
        kappa = a + 2 * beta
        score = kappa * axes @ resultant - 2 * beta * np.array([1, -1]) * (axes @ tensor @ center)
        return (
            KentFit(center, axes, kappa, beta, True),
            loss,
            -basis @ (score @ axes) / norm(lifted),
        )

    best = minimize(lambda shift: profile(shift)[1:], np.zeros(2), jac=True, options={"gtol": 1e-8})
    found, _, slope = profile(best.x)
    if found.kappa < 0:
        found = found._replace(center=-found.center, kappa=-found.kappa)
    return found._replace(converged=bool(norm(slope) < 1e-3))


def _fit_axes(vectors: Array, weights: Array, tensor: Array, start: KentFit) -> KentFit:
    """Maximise the likelihood of axes, in which each counts with both of its signs."""
    from scipy.optimize import minimize
    from scipy.spatial.transform import Rotation

    def loss(natural: Array, frame: Array) -> tuple[float, Array]:
        """Return it with its slopes: by a, by β, and by a turn about each axis of space."""
        (a, beta), (major, minor, center) = natural, frame
        kappa, cosines = a + 2 * beta, vectors @ center
        resultant = (weights * np.tanh(kappa * cosines)) @ vectors
        oval = major @ tensor @ major - minor @ tensor @ minor
        log_total, mean, _ = _integrals(a, beta)
        either = np.logaddexp(kappa * (cosines - 1), -kappa * (cosines + 1))
        gap = 1 - resultant @ center
        turn_score = kappa * np.cross(center, resultant) + 2 * beta * (
            np.cross(major, tensor @ major) - np.cross(minor, tensor @ minor)
        )
        slopes = np.r_[np.array([gap, 2 * gap - oval]) - mean, -turn_score]
        return log_total - weights @ either - beta * oval, slopes

    natural = np.array([start.kappa - 2 * start.beta, start.beta])
    frame, found = np.vstack([start.axes, start.center]), start
    for _ in range(_RESTARTS):
        # In these units the curvature is about 1 in every direction.
        whitening = np.linalg.inv(np.linalg.cholesky(_integrals(*natural)[2])).T
        turn_scale = 1 / np.sqrt(
            1
            + np.abs([2 * natural[1] + natural[0], natural[0], natural[1]])
            + natural[1] * np.array([2, 0, 1])
        )

        def moved(
            step: Array, at: tuple = (natural, frame, whitening, turn_scale)
        ) -> tuple[Array, Array]:
            trial = at[0] + at[2] @ step[:2]
            trial = np.array([max(trial[0], -2 * max(trial[1], 0)), max(trial[1], 0)])
            return trial, Rotation.from_rotvec((at[3] * step[2:]) @ at[1]).apply(at[1])

        def objective(
            step: Array, at: tuple = (frame, whitening, turn_scale)
        ) -> tuple[float, Array]:
            value, slopes = loss(*moved(step))
            return value, np.r_[slopes[:2] @ at[1], at[2] * (at[0] @ slopes[2:])]

        best = minimize(
            objective, np.zeros(5), jac=True, method="BFGS", options={"gtol": 1e-7, "maxiter": 40}
        )
        natural, frame = moved(best.x)
        found = KentFit(
            frame[2],
            frame[:2],
            natural[0] + 2 * natural[1],
            natural[1],
            bool(norm(best.jac) < 1e-4),
        )
        if norm(best.jac) < 1e-6 or norm(best.x) < 1e-6:
            break
    return found


def fit(vectors: Array, weights: Array, start: Array, axial: bool) -> KentFit:
    """Fit one sample, from its mean."""
    weights = weights / weights.sum()
    tensor = (vectors.T * weights) @ vectors
    signs = np.sign(vectors @ start) if axial else np.ones(len(vectors))
    found = _fit_moments((weights * signs) @ vectors, tensor, start)
    if axial and weights @ np.abs(np.tanh(found.kappa * vectors @ found.center) - signs) > 1e-8:
        return _fit_axes(vectors, weights, tensor, found)
    return found


class KentModel(Model):
    """Kent's distribution. Its shape is κ, β and 0."""

    def fit(self, samples: Samples, moments: Moments, done: Done | None = None) -> ModelFit:
        """Fit each sample in turn. One with no mean, or with no spread one way, gets NaN."""
        frames = np.full((samples.n_samples, 3, 3), np.nan)
        shapes = np.full((samples.n_samples, 3), np.nan)
        mean_logs = np.full(samples.n_samples, np.nan)
        converged = np.ones(samples.n_samples, dtype=bool)
        starts = mean_direction(moments, samples.axial)
        usable = np.flatnonzero(covariance_ellipse(samples, starts).spread[:, -1] > _MIN_SPREAD)
        for at, (vectors, weights, _) in samples.iter_samples(usable, moments.size[usable]):
            best = fit(vectors, weights, starts[at], samples.axial)
            frames[at] = np.vstack([best.axes, best.center])
            shapes[at] = best.kappa, best.beta, 0
            converged[at] = best.converged
            logs = self.log_density(vectors, frames[at], shapes[at])
            if samples.axial:
                logs = np.logaddexp(logs, logs - 2 * best.kappa * vectors @ best.center) - np.log(2)
            mean_logs[at] = np.average(logs, weights=weights)
            if done is not None:
                done(1)
        return ModelFit(frames, shapes, mean_logs, converged, np.zeros_like(converged))

    def sample(self, frame: Array, shape: Array, size: int, rng: np.random.Generator) -> Array:
        """Draw `size` unit vectors."""
        return sample(frame, shape[0], shape[1], size, rng)

    def log_density(self, points: Array, frame: Array, shape: Array) -> Array:
        """Return the log density at unit vectors."""
        return log_density(points, frame, shape[0], shape[1])

    def log_ring(self, angle: Array, shape: Array) -> Array:
        """Return the log of the mean density at an angle to the centre, plus a constant."""
        from scipy.special import i0e

        kappa, beta, _ = shape
        gap = versine(angle)
        oval = np.log(i0e(beta * np.sin(angle) ** 2))
        return np.asarray(oval - (kappa - 2 * beta) * gap - beta * gap**2)
