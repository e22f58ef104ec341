"""Kent's (1982) distribution, the elliptical extension of the one in `fisher.py` (d = 3).

Its density is in proportion to exp(κ x·μ + β (x₁² - x₂²)), for the centre μ and the components x₁
and x₂ along the major and the minor axis. With the versine u = 1 - x·μ and a = κ - 2β, the exponent
is κ - a u - β (u² + 2 x₂²). In that form nothing cancels, even for a narrow, concentrated
distribution. So the code works with the natural parameters (a, β), and with the statistics
(u, u² + 2 x₂²) that they multiply. A ring is the circle of all directions with one u.
"""

from typing import NamedTuple

import numpy as np

from ..ellipse.scatter import covariance_ellipse
from ..geometry import Array, norm, normalise
from ..linalg import tangent_eigen
from ..moments import Moments, mean_direction
from ..samples.passes import Samples
from .fisher import angle_of_versine, from_versines, versine, versine_to
from .model import SPARE_PROPOSALS, Model, ModelFit, ProgressCallback
from .quadrature import gauss_rule

# The chosen number of nodes in each integral over the angle.
_N_NODES = 256
# A density this far below its peak, on a log scale, is 1e-26 of it and lost in rounding.
_NEGLIGIBLE = 60.0
# From this concentration c on, the variance of the cosine cancels, and its limit 1 / 2c² is used.
_ASYMPTOTIC_FROM = 1e4
# The sampler's envelope has this chosen number of steps over the angles that hold the probability.
_N_ENVELOPE_STEPS = 1024
# In radians. The fit works on second moments, which lose a narrower spread in rounding.
_MIN_SPREAD = 1e-6
# Newton's method for (a, β) takes at most this chosen number of steps.
_MAX_NEWTON_STEPS = 100
# A step that lowers the likelihood is halved, until it has been tried this chosen number of times.
_MAX_HALVINGS = 30
# The fit to axes is rescaled and restarted at most this often. One that fails gets a warning.
_MAX_RESTARTS = 6
# Axes are fitted as directions if their expected signs are, on average, within this of ±1.
_SIGN_TOLERANCE = 1e-8


class KentModel(Model):
    """Kent's distribution. Its shape is κ, β and 0."""

    def fit(
        self, samples: Samples, moments: Moments, done: ProgressCallback | None = None
    ) -> ModelFit:
        """Fit each sample in turn. One with no mean, or with no spread one way, gets NaN."""
        frames = np.full((samples.n_samples, 3, 3), np.nan)
        shapes = np.full((samples.n_samples, 3), np.nan)
        mean_logs = np.full(samples.n_samples, np.nan)
        converged = np.ones(samples.n_samples, dtype=bool)
        means = mean_direction(moments, samples.axial)
        usable = np.flatnonzero(covariance_ellipse(samples, means).spread[:, -1] > _MIN_SPREAD)
        for sample, (vectors, weights, _) in samples.iter_samples(usable, moments.size[usable]):
            estimate = _fit_one_sample(vectors, weights, means[sample], samples.axial)
            frames[sample] = estimate.frame
            shapes[sample] = [estimate.kappa, estimate.beta, 0]
            converged[sample] = estimate.converged
            logs = self.log_density(vectors, frames[sample], shapes[sample])
            if samples.axial:
                # The density of an axis is the mean of the densities at its two ends.
                logs = np.logaddexp(logs, logs - 2 * estimate.kappa * vectors @ estimate.center)
                logs -= np.log(2)
            mean_logs[sample] = np.average(logs, weights=weights)
            if done is not None:
                done(1)
        return ModelFit(frames, shapes, mean_logs, converged, is_girdle=np.zeros_like(converged))

    def sample(self, frame: Array, shape: Array, size: int, rng: np.random.Generator) -> Array:
        """Draw size × 3 unit vectors exactly: first each one's ring, and then its longitude."""
        kappa, beta, _ = shape
        versines = _draw_versines(kappa - 2 * beta, beta, size, rng)
        # On a ring, twice the longitude follows a von Mises distribution.
        longitudes = rng.vonmises(0, beta * versines * (2 - versines)) / 2
        longitudes += np.pi * rng.integers(2, size=size)
        headings = np.stack([np.cos(longitudes), np.sin(longitudes)], axis=1) @ frame[:2]
        return from_versines(frame[2], versines, headings)

    def log_density(self, points: Array, frame: Array, shape: Array) -> Array:
        """Return the log density, per unit area, at unit vectors along the last axis."""
        kappa, beta, _ = shape
        _, minor, center = frame
        a = kappa - 2 * beta
        log_normaliser, _, _ = _integrals(a, beta)
        versines = versine_to(points, center)
        exponent = -a * versines - beta * (versines**2 + 2 * (points @ minor) ** 2)
        return np.asarray(exponent - log_normaliser)

    def log_ring_density(self, angle: Array, shape: Array) -> Array:
        """Return the log of the mean density at `angle` radians from μ, up to a constant."""
        from scipy.special import i0e

        kappa, beta, _ = shape
        versines = versine(angle)
        # The mean over the ring, relative to the ring's densest point.
        log_mean = np.log(i0e(beta * np.sin(angle) ** 2))
        return np.asarray(log_mean - (kappa - 2 * beta) * versines - beta * versines**2)


def _modal_versine(a: float, beta: float) -> float:
    """Return the versine u in [0, 2] at which -a u - β u², and so the density, is highest."""
    if a >= 0:
        return 0.0
    if beta > 0:
        return min(-a / (2 * beta), 2.0)
    return 2.0


def _angle_range(a: float, beta: float) -> Array:
    """Return the two angles to the centre, in radians, outside which the density is negligible."""
    if a < 0 < beta:
        half_width = np.sqrt(_NEGLIGIBLE / beta)
        return angle_of_versine(_modal_versine(a, beta) + np.array([-half_width, half_width]))
    # The root of a u + β u² = _NEGLIGIBLE, in the form that does not cancel for a small β.
    denominator = a + np.sqrt(a**2 + 4 * beta * _NEGLIGIBLE)
    last_versine = 2 * _NEGLIGIBLE / denominator if denominator > 0 else 2
    return angle_of_versine(np.array([0, last_versine]))


def _integrals(a: float, beta: float) -> tuple[float, Array, Array]:
    """Return the log normaliser, and the mean and 2 × 2 covariance of (u, u² + 2 x₂²).

    The normaliser is the integral of exp(-a u - β (u² + 2 x₂²)) over the sphere. Only the angle θ
    is integrated numerically. On a ring, 2 x₂² is sin² θ (1 - cos 2φ) for the longitude φ, and 2φ
    follows a von Mises distribution.
    """
    from scipy.special import i0e, i1e

    nodes, weights = gauss_rule(_N_NODES)
    first, last = _angle_range(a, beta)
    angle = first + (last - first) * nodes
    versines = versine(angle)
    squared_sine = np.sin(angle) ** 2
    logs = -a * versines - beta * versines**2
    ring_kappa = np.maximum(beta * squared_sine, 1e-300)
    mass = np.exp(logs - logs.max()) * i0e(ring_kappa) * np.sin(angle) * weights
    log_normaliser = np.log(2 * np.pi * (last - first) * mass.sum()) + logs.max()
    mass /= mass.sum()

    # The mean and variance of cos 2φ on each ring.
    mean_cosine = i1e(ring_kappa) / i0e(ring_kappa)
    cosine_variance = np.where(
        ring_kappa > _ASYMPTOTIC_FROM,
        0.5 / np.maximum(ring_kappa, 1) ** 2,
        1 - mean_cosine / ring_kappa - mean_cosine**2,
    )
    ring_means = np.stack([versines, versines**2 + squared_sine * (1 - mean_cosine)])
    mean = ring_means @ mass
    centred = ring_means - mean[:, None]
    covariance = (centred * mass) @ centred.T
    # That is the covariance between rings. Within a ring only the second statistic varies.
    covariance[1, 1] += mass @ (squared_sine**2 * cosine_variance)
    return float(log_normaliser), mean, covariance


def _draw_versines(a: float, beta: float, size: int, rng: np.random.Generator) -> Array:
    """Draw `size` values of the versine u, by rejection under a step function."""
    from scipy.special import i0e

    mode = _modal_versine(a, beta)

    def log_density(versines: Array, squared_sines: Array) -> Array:
        """Return the log density of u, less that of the sphere's densest point."""
        exponent = -(versines - mode) * (a + beta * (versines + mode))
        return exponent + np.log(i0e(beta * squared_sines))

    first, last = _angle_range(a, beta)
    edges = np.unique(np.r_[0, versine(np.linspace(first, last, _N_ENVELOPE_STEPS + 1)), 2])
    widths = np.diff(edges)
    squared_sines = edges * (2 - edges)
    # Each of the two terms is taken where it is highest within a step.
    log_envelope = log_density(
        np.clip(mode, edges[:-1], edges[1:]), np.minimum(squared_sines[:-1], squared_sines[1:])
    )
    areas = np.exp(log_envelope) * widths
    accepted = np.empty(0)
    while len(accepted) < size:
        n_proposals = size - len(accepted) + SPARE_PROPOSALS
        step = rng.choice(len(areas), n_proposals, p=areas / areas.sum())
        proposals = edges[step] + widths[step] * rng.random(n_proposals)
        excess = log_envelope[step] - log_density(proposals, proposals * (2 - proposals))
        is_accepted = excess <= rng.exponential(size=n_proposals)
        accepted = np.concatenate([accepted, proposals[is_accepted]])
    return accepted[:size]


class _Estimate(NamedTuple):
    """One sample's parameters, and whether the search for them reached the likelihood's maximum.

    `center` is a unit vector, and `axes` has the major and the minor axis as rows.
    """

    center: Array
    axes: Array
    kappa: float
    beta: float
    converged: bool

    @property
    def frame(self) -> Array:
        """The major axis, the minor axis and the centre, as rows."""
        return np.vstack([self.axes, self.center])


def _fit_one_sample(vectors: Array, weights: Array, mean: Array, axial: bool) -> _Estimate:
    """Fit direction × 3 unit vectors by maximum likelihood, starting at their mean direction.

    Axes are first fitted by their ends that are nearer the mean. That is already the answer, unless
    the fit leaves doubt about some of those signs.
    """
    weights = weights / weights.sum()
    tensor = (vectors.T * weights) @ vectors
    signs = np.sign(vectors @ mean) if axial else np.ones(len(vectors))
    estimate = _fit_directed((weights * signs) @ vectors, tensor, mean)
    if axial:
        expected_signs = np.tanh(estimate.kappa * vectors @ estimate.center)
        if weights @ np.abs(expected_signs - signs) > _SIGN_TOLERANCE:
            return _fit_axial(vectors, weights, tensor, estimate)
    return estimate


def _fit_directed(resultant: Array, tensor: Array, start: Array) -> _Estimate:
    """Maximise the likelihood of directions with this mean vector and 3 × 3 orientation tensor.

    Only the centre is searched for, from the unit vector `start`. For each centre the other
    parameters have a single optimum.
    """
    from scipy.optimize import minimize

    start_variances, basis = tangent_eigen(tensor, start)
    major_precision, minor_precision = 1 / start_variances
    # A concentrated distribution is nearly normal, with the precisions a and a + 4β.
    guess = np.array([major_precision, (minor_precision - major_precision) / 4])
    # The centre's shift is measured in standard deviations, so the curvature is about 1.
    basis = basis * np.sqrt(start_variances)[:, None]

    def profile(shift: Array) -> tuple[_Estimate, float, Array]:
        """Return the best fit about a shifted centre, its loss, and the loss's gradient."""
        shifted = start + shift @ basis
        center = normalise(shifted)
        variances, axes = tangent_eigen(tensor, center)
        mean_versine = 1 - center @ resultant
        observed = np.array([mean_versine, 2 * mean_versine - variances[0] + variances[1]])
        (a, beta), loss = _match_moments(observed, guess)
        kappa = a + 2 * beta
        # The log-likelihood's slope as the centre moves along the major and the minor axis.
        score = kappa * axes @ resultant - 2 * beta * np.array([1, -1]) * (axes @ tensor @ center)
        gradient = -basis @ (score @ axes) / norm(shifted)
        return _Estimate(center, axes, kappa, beta, converged=True), loss, gradient

    best = minimize(lambda shift: profile(shift)[1:], np.zeros(2), jac=True, options={"gtol": 1e-8})
    estimate, _, gradient = profile(best.x)
    if estimate.kappa < 0:
        # This is the same distribution, seen from the opposite centre.
        estimate = estimate._replace(center=-estimate.center, kappa=-estimate.kappa)
    return estimate._replace(converged=bool(norm(gradient) < 1e-3))


def _match_moments(observed: Array, natural: Array) -> tuple[Array, float]:
    """Return the (a, β) under which (u, u² + 2 x₂²) has the mean `observed`, and the loss there.

    The loss is the negative mean log density. Newton's method lowers it from the guess `natural`,
    and keeps β at 0 or above.
    """
    log_normaliser, mean, covariance = _integrals(*natural)
    loss = natural @ observed + log_normaliser
    for _ in range(_MAX_NEWTON_STEPS):
        # The two statistics can differ in size by many powers of ten, so they are standardised.
        scale = np.sqrt(np.diag(covariance))
        correlation = covariance / np.outer(scale, scale)
        step = np.linalg.solve(correlation, (mean - observed) / scale) / scale
        expected_gain = step @ (mean - observed)
        for fraction in 0.5 ** np.arange(_MAX_HALVINGS):
            trial = natural + fraction * step
            trial[1] = max(trial[1], 0)
            log_normaliser, trial_mean, trial_covariance = _integrals(*trial)
            trial_loss = trial @ observed + log_normaliser
            # The small terms here and below allow for the rounding of the loss.
            if trial_loss <= loss + 1e-12 * (1 + abs(loss)):
                natural = trial
                loss = trial_loss
                mean = trial_mean
                covariance = trial_covariance
                break
        if expected_gain < 1e-16:
            break
    return natural, float(loss)


class _LocalCoordinates:
    """Five coordinates about one distribution, in each of which the loss has a curvature near 1.

    BFGS needs such coordinates, since the parameters' own scales differ by powers of κ. The first
    two change (a, β), and the last three rotate the frame about its own rows.

    Attributes
    ----------
    natural, frame : array
        The (a, β) and the 3 × 3 frame at the origin.
    natural_scale : array of 2 × 2
        The change of (a, β) for a unit of each of the first two coordinates, in columns.
    rotation_scale : array of 3
        The angle, in radians, for a unit of each of the last three.
    """

    def __init__(self, natural: Array, frame: Array) -> None:
        self.natural = natural
        self.frame = frame
        a, beta = natural
        _, _, covariance = _integrals(a, beta)
        self.natural_scale = np.linalg.inv(np.linalg.cholesky(covariance)).T
        # The curvatures about the three rows are taken as κ + 2β, |a| and 2β, each plus 1.
        curvatures = 1 + np.abs([2 * beta + a, a, beta]) + beta * np.array([2, 0, 1])
        self.rotation_scale = 1 / np.sqrt(curvatures)

    def parameters(self, position: Array) -> tuple[Array, Array]:
        """Return the (a, β) and the frame at five coordinates. Neither κ nor β goes below 0."""
        from scipy.spatial.transform import Rotation

        a, beta = self.natural + self.natural_scale @ position[:2]
        beta = max(beta, 0)
        a = max(a, -2 * beta)
        rotation = Rotation.from_rotvec((self.rotation_scale * position[2:]) @ self.frame)
        return np.array([a, beta]), rotation.apply(self.frame)

    def gradient(self, slopes: Array) -> Array:
        """Return the gradient in these coordinates, from the five slopes of `_axial_loss`."""
        by_natural = slopes[:2] @ self.natural_scale
        by_rotation = self.rotation_scale * (self.frame @ slopes[2:])
        return np.r_[by_natural, by_rotation]


def _fit_axial(vectors: Array, weights: Array, tensor: Array, start: _Estimate) -> _Estimate:
    """Maximise the likelihood of axes, in which each counts with both of its signs.

    The first three arguments are those of `_axial_loss`.
    """
    from scipy.optimize import minimize

    def objective(position: Array, coordinates: _LocalCoordinates) -> tuple[float, Array]:
        """Return the loss and its gradient at a position in local coordinates."""
        loss, slopes = _axial_loss(vectors, weights, tensor, *coordinates.parameters(position))
        return loss, coordinates.gradient(slopes)

    natural = np.array([start.kappa - 2 * start.beta, start.beta])
    frame = start.frame
    # The coordinates suit only their own neighbourhood, so each short search gets new ones.
    for _ in range(_MAX_RESTARTS):
        coordinates = _LocalCoordinates(natural, frame)
        best = minimize(
            objective,
            np.zeros(5),
            args=(coordinates,),
            jac=True,
            method="BFGS",
            options={"gtol": 1e-7, "maxiter": 40},
        )
        natural, frame = coordinates.parameters(best.x)
        if norm(best.jac) < 1e-6 or norm(best.x) < 1e-6:
            break
    a, beta = natural
    return _Estimate(frame[2], frame[:2], a + 2 * beta, beta, converged=bool(norm(best.jac) < 1e-4))


def _axial_loss(
    vectors: Array, weights: Array, tensor: Array, natural: Array, frame: Array
) -> tuple[float, Array]:
    """Return the negative mean log density of axes, less ln 2, and its five slopes.

    `vectors` is direction × 3, with `weights` that add up to 1 and the orientation tensor `tensor`.
    The distribution has the parameters `natural`, (a, β), and the 3 × 3 `frame`. The slopes are by
    a, by β, and by a rotation of the frame about x, y and z.
    """
    a, beta = natural
    major, minor, center = frame
    kappa = a + 2 * beta
    cosines = vectors @ center
    log_normaliser, model_mean, _ = _integrals(a, beta)
    # The mean of x₁² - x₂², which does not depend on the signs.
    anisotropy = major @ tensor @ major - minor @ tensor @ minor
    log_both_ends = np.logaddexp(kappa * (cosines - 1), -kappa * (cosines + 1))
    loss = log_normaliser - weights @ log_both_ends - beta * anisotropy

    # The slopes are those of directed data, with each axis given its expected sign.
    resultant = (weights * np.tanh(kappa * cosines)) @ vectors
    mean_versine = 1 - resultant @ center
    observed = np.array([mean_versine, 2 * mean_versine - anisotropy])
    axes_torque = np.cross(major, tensor @ major) - np.cross(minor, tensor @ minor)
    torque = kappa * np.cross(center, resultant) + 2 * beta * axes_torque
    return loss, np.r_[observed - model_mean, -torque]
