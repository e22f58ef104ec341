"""Kent's (1982) distribution, the elliptical extension of the one in `fisher.py` (d = 3).

Its density is in proportion to exp(κ x·μ + β (x₁² - x₂²)), for the centre μ and the components x₁
and x₂ along the major and the minor axis. With the versine u = 1 - x·μ and a = κ - 2β, the exponent
is κ - a u - β (u² + 2 x₂²). In that form nothing cancels, even for a narrow, concentrated
distribution. So the code works with the natural parameters (a, β), and with the statistics
(u, u² + 2 x₂²) that they multiply. A ring is the circle of all directions with one u.

The fit takes Newton's steps in (a, β) and the centre, for many samples at once. Each step needs one
pass over the directions.
"""

from typing import NamedTuple

import numpy as np

from ..ellipse.scatter import covariance_ellipse
from ..geometry import Array, divide, dot, exp_map, norm, outer, points_away
from ..linalg import eigen, tangent_eigen
from ..moments import Moments, mean_direction
from ..samples.passes import Samples, Totals, take_rows
from ..samples.portion import Portion
from .fisher import angle_of_versine, from_versines, versine, versine_to
from .model import SPARE_PROPOSALS, Model, ModelFit, ProgressCallback, integrate_rings, no_progress
from .quadrature import gauss_rule, von_mises_integrals

# The chosen number of nodes in each integral over the angle.
_N_NODES = 256
# A density this far below its peak, on a log scale, is 1e-26 of it and lost in rounding.
_NEGLIGIBLE = 60.0
# The sampler's envelope has this chosen number of steps over the angles that hold the probability.
_N_ENVELOPE_STEPS = 1024
# In radians. The fit works on second moments, which lose a narrower spread in rounding.
_MIN_SPREAD = 1e-6
# So many samples are fitted together, which bounds the memory of their integrals.
_SAMPLES_AT_ONCE = 500
# The search tries at most this chosen number of steps, including those that it halves.
_MAX_STEPS = 200
# No step is longer than this chosen number of the standard units of `_standard_units`.
_MAX_STEP_LENGTH = 0.5
# Where the loss curves downward, a step is at least this chosen number of them long.
_STEP_FROM_SADDLE = 0.01
# A curvature below this, in those units, is taken for none.
_MIN_CURVATURE = 1e-6
# The search ends when the slope along a step promises to lower the loss by less than this.
_TOLERANCE = 1e-16
# Rounding can end it sooner. A fit gets a warning if a full step still promises more than this.
_ROUGH_FROM = 1e-6
# The relative error that is allowed for when two losses are compared.
_LOSS_ROUNDING = 1e-13


class KentModel(Model):
    """Kent's distribution. Its shape is κ, β and 0."""

    def fit(
        self, samples: Samples, moments: Moments, done: ProgressCallback = no_progress
    ) -> ModelFit:
        """Fit every sample. One with no mean, or with no spread one way, gets NaN."""
        frame = np.full((samples.n_samples, 3, 3), np.nan)
        shape = np.full((samples.n_samples, 3), np.nan)
        log_density = np.full(samples.n_samples, np.nan)
        converged = np.ones(samples.n_samples, dtype=bool)
        means = mean_direction(moments, samples.axial)
        usable = np.flatnonzero(covariance_ellipse(samples, means).spread[:, -1] > _MIN_SPREAD)
        for start in range(0, len(usable), _SAMPLES_AT_ONCE):
            which = usable[start : start + _SAMPLES_AT_ONCE]
            best = _fit_batch(_Batch(samples, which, moments.tensor[which]), means[which], done)
            a, beta = best.natural.T
            frame[which] = best.frame
            shape[which] = np.column_stack([a + 2 * beta, beta, np.zeros(len(which))])
            log_density[which] = -best.loss
            converged[which] = best.gain < _ROUGH_FROM
        return ModelFit(frame, shape, log_density, converged, is_girdle=np.zeros_like(converged))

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
        (log_normaliser,), _, _ = _integrals(np.array([a]), np.array([beta]))
        versines = versine_to(points, center)
        exponent = -a * versines - beta * (versines**2 + 2 * (points @ minor) ** 2)
        return np.asarray(exponent - log_normaliser)

    def proportion_within(self, angles: Array, shapes: Array, axial: bool) -> Array:
        """Return the probability within each angle of the frame's last axis, as sample × angle."""
        return integrate_rings(_log_ring_density, angles, shapes, axial)


def _log_ring_density(angle: Array, shape: Array) -> Array:
    """Return the log of the mean density at `angle` radians from μ, up to a constant."""
    from scipy.special import i0e

    kappa, beta, _ = shape
    versines = versine(angle)
    # The mean over the ring, relative to the ring's densest point.
    log_mean = np.log(i0e(beta * np.sin(angle) ** 2))
    return np.asarray(log_mean - (kappa - 2 * beta) * versines - beta * versines**2)


def _modal_versine(a: Array | float, beta: Array | float) -> Array:
    """Return the versine u in [0, 2] at which -a u - β u², and so the density, is highest."""
    return np.where(a >= 0, 0.0, np.minimum(divide(-a, 2 * beta, np.inf), 2))


def _angle_range(a: Array | float, beta: Array | float) -> tuple[Array, Array]:
    """Return the two angles to the centre, in radians, outside which the density is negligible."""
    mode = _modal_versine(a, beta)
    # The root of a u + β u² = _NEGLIGIBLE, in the form that does not cancel for a small β. About
    # a mode away from the centre the exponent has no linear term.
    slope = np.maximum(a, 0)
    width = divide(2 * _NEGLIGIBLE, slope + np.sqrt(slope**2 + 4 * beta * _NEGLIGIBLE), np.inf)
    return angle_of_versine(mode - width), angle_of_versine(mode + width)


def _integrals(a: Array, beta: Array) -> tuple[Array, Array, Array]:
    """Return the log normaliser, and the mean and covariance of (u, u² + 2 x₂²).

    The normaliser is the integral of exp(-a u - β (u² + 2 x₂²)) over the sphere. `a` and `beta`
    have a value for each sample, and the results are sample, sample × 2 and sample × 2 × 2.

    Only the angle θ is integrated numerically. On a ring, 2 x₂² is sin² θ (1 - cos 2φ) for the
    longitude φ, and 2φ follows a von Mises distribution.
    """
    nodes, weights = gauss_rule(_N_NODES)
    first, last = _angle_range(a[:, None], beta[:, None])
    angle = first + (last - first) * nodes
    versines = versine(angle)
    sine = np.sin(angle)
    logs = -a[:, None] * versines - beta[:, None] * versines**2
    log_peak = logs.max(axis=1)
    ring_kappa = beta[:, None] * sine**2
    ring_density, mean_versine, versine_variance = von_mises_integrals(ring_kappa)
    mass = np.exp(logs - log_peak[:, None]) * ring_density * sine * weights * (last - first)
    total = mass.sum(axis=1)
    mass /= total[:, None]

    ring_means = np.stack([versines, versines**2 + sine**2 * mean_versine], axis=1)
    mean = (ring_means @ mass[..., None])[..., 0]
    centred = ring_means - mean[..., None]
    covariance = (centred * mass[:, None]) @ centred.mT
    # That is the covariance between rings. Within a ring only the second statistic varies.
    covariance[:, 1, 1] += dot(mass, (sine**2) ** 2 * versine_variance)
    return np.log(2 * np.pi * total) + log_peak, mean, covariance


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
    """A distribution for each of some samples, and the step that should improve it.

    Attributes
    ----------
    natural : array of sample × 2
        The parameters (a, β).
    frame : array of sample × axis × component
        The major axis, the minor axis and the centre.
    loss : array of sample
        The negative mean log density of the sample's directions.
    step : array of sample × 4
        The changes of a and β, and the centre's shifts along the two axes, in radians.
    gain : array of sample
        How far the loss would fall over that step, if it kept its slope.
    """

    natural: Array
    frame: Array
    loss: Array
    step: Array
    gain: Array


class _Batch(NamedTuple):
    """The samples that are fitted together.

    Attributes
    ----------
    samples : Samples
        The directions of these and other samples.
    which : array of sample
        The numbers of these.
    tensor : array of sample × 3 × 3
        Their orientation tensors.
    toward : array of sample × 3, or None
        If it is given, axes are taken as directions, by their ends that are nearer to this vector.
    """

    samples: Samples
    which: Array
    tensor: Array
    toward: Array | None = None

    def take(self, rows: Array) -> "_Batch":
        """Return the batch of the samples at these positions."""
        return _Batch(self.samples, *take_rows((self.which, self.tensor, self.toward), rows))


def _fit_batch(batch: _Batch, means: Array, done: ProgressCallback) -> _Estimate:
    """Return the maximum of each sample's likelihood that is reached from its mean, sample × 3.

    There may be a higher one, with two modes and a centre far from the sample's. That describes no
    cluster about its centre, and is not looked for.
    """
    natural = _first_guess(batch, means)
    if not batch.samples.axial:
        return _climb(batch, natural, means, done)
    # The fit to the ends that are nearer the mean is the answer, unless it leaves signs in doubt.
    directed = _climb(batch._replace(toward=means), natural, means, lambda _: done(0))
    return _climb(batch, directed.natural, directed.frame[:, 2], done)


def _climb(batch: _Batch, natural: Array, center: Array, done: ProgressCallback) -> _Estimate:
    """Maximise the likelihood by Newton's method, from the (a, β) `natural` about `center`.

    Each sample halves its own steps and ends in its own time, so the others cannot affect it.
    """
    best = _evaluate(batch, natural, center)
    fraction = np.ones(len(natural))
    active = np.arange(len(natural))
    for _ in range(_MAX_STEPS):
        goes_on = fraction[active] * best.gain[active] > _TOLERANCE
        active = active[goes_on]
        done(len(goes_on) - len(active))
        if not len(active):
            break
        step = fraction[active, None] * best.step[active]
        natural, center = _take_step(best.natural[active], best.frame[active], step)
        trial = _evaluate(batch.take(active), natural, center)
        loss = best.loss[active]
        is_better = trial.loss <= loss + _LOSS_ROUNDING * (1 + np.abs(loss))
        for best_values, trial_values in zip(best, trial, strict=True):
            best_values[active[is_better]] = trial_values[is_better]
        fraction[active] = np.where(is_better, 1, fraction[active] / 2)
    return best


def _first_guess(batch: _Batch, center: Array) -> Array:
    """Return a rough (a, β) as sample × 2, about each of the centres, sample × 3.

    A concentrated distribution is nearly normal, with the precisions a and a + 4β. In a long, thin
    one the term β u² counts too: it bounds β by the variance of u, and a must make up for it.
    """
    weight, versine_sum, square_sum = batch.samples.sum(_versine_sums, batch.which, center)
    mean_versine = versine_sum / weight
    versine_variance = square_sum / weight - mean_versine**2
    major_variance, minor_variance = tangent_eigen(batch.tensor, center)[0].T
    beta = np.maximum(1 / (minor_variance + versine_variance / 2) - 1 / major_variance, 0) / 4
    return np.column_stack([1 / major_variance - 2 * beta * mean_versine, beta])


def _versine_sums(portion: Portion, centers: Array) -> Totals:
    """Return each sample's Σw, Σw u and Σw u², with each axis taken by its nearer end."""
    weights = portion.weights
    versines = 1 - portion.polar(centers).cosine
    return portion.weight(), portion.sum(versines, weights), portion.sum(versines**2, weights)


def _take_step(natural: Array, frame: Array, step: Array) -> tuple[Array, Array]:
    """Return the (a, β) and the centre after a step. The arguments are those of an `_Estimate`.

    The step needs no bounds. A negative β stands for the distribution with the two axes exchanged,
    and a negative κ for that about the opposite centre.
    """
    a, beta = (natural + step[:, :2]).T
    center = exp_map(frame[:, 2], (step[:, None, 2:] @ frame[:, :2])[:, 0])
    a = np.where(beta < 0, a + 4 * beta, a)
    beta = np.abs(beta)
    is_opposite = a + 2 * beta < 0
    a = np.where(is_opposite, -a - 4 * beta, a)
    return np.column_stack([a, beta]), np.where(is_opposite[:, None], -center, center)


def _evaluate(batch: _Batch, natural: Array, center: Array) -> _Estimate:
    """Return the estimates with the (a, β) `natural`, sample × 2, about `center`, sample × 3.

    The best axes about a centre are those of the orientation tensor in the tangent plane, so they
    need no search.
    """
    _, axes = tangent_eigen(batch.tensor, center)
    frame = np.concatenate([axes, center[:, None]], axis=1)
    means = _frame_means(batch, natural, frame)
    log_normaliser, model_mean, covariance = _integrals(*natural.T)
    gradient, hessian = _derivatives(natural, means, model_mean, covariance)
    step, gain = _newton_step(gradient, hessian, _standard_units(covariance, means.tensor))
    return _Estimate(natural, frame, log_normaliser - means.exponent, step, gain)


class _FrameMeans(NamedTuple):
    """The weighted means over samples that the likelihood needs, with x in each sample's frame.

    An axis enters with each of its ends, in proportion to the density there.

    Attributes
    ----------
    exponent : array of sample
        The mean log density, before it is normalised.
    statistics : array of sample × 2
        The mean of (u, u² + 2 x₂²).
    resultant : array of sample × 3
        The mean of x.
    tensor : array of sample × 3 × 3
        The mean of x xᵀ.
    sign_covariance : array of sample × 3 × 3
        The mean covariance that an unknown sign gives x. For directions with a sign it is 0.
    """

    exponent: Array
    statistics: Array
    resultant: Array
    tensor: Array
    sign_covariance: Array


def _frame_means(batch: _Batch, natural: Array, frame: Array) -> _FrameMeans:
    """Return each sample's means under the (a, β) `natural`, in its `frame`."""
    weight, *sums = batch.samples.sum(_frame_sums, batch.which, natural, frame, batch.toward)
    return _FrameMeans(*((total.T / weight).T for total in sums))


def _frame_sums(portion: Portion, natural: Array, frame: Array, toward: Array | None) -> Totals:
    """Return each sample's total weight, and then the weighted sums for its `_FrameMeans`."""
    weights = portion.weights
    local = portion.apply(frame, portion.vectors)
    if toward is not None:
        local *= np.where(points_away(portion.vectors.T, portion.broadcast(toward).T, True), -1, 1)
    elif portion.axial:
        local *= np.copysign(1.0, local[2])
    major, minor, cosine = local
    versines = (major**2 + minor**2 + (1 - cosine) ** 2) / 2
    statistics = portion.sum(np.stack([versines, versines**2 + 2 * minor**2]), weights)
    exponent = -dot(natural, statistics)
    tensor = portion.sum_outer(local, weights)
    if toward is not None or not portion.axial:
        resultant = portion.sum(local, weights)
        return portion.weight(), exponent, statistics, resultant, tensor, np.zeros_like(tensor)

    # So far each axis was taken by its nearer end. Its density is the mean of those at both ends.
    kappa = portion.broadcast(natural[:, 0] + 2 * natural[:, 1])
    far_odds = np.exp(-np.minimum(2 * kappa * cosine, _NEGLIGIBLE))
    far_chance = far_odds / (1 + far_odds)
    exponent += portion.sum(np.log((1 + far_odds) / 2), weights)
    # At the far end the two statistics are larger by 2 and 4 times the cosine.
    statistics = statistics + portion.sum(far_chance * cosine, weights)[:, None] * [2, 4]
    resultant = portion.sum(local, portion.weigh(1 - 2 * far_chance))
    sign_covariance = portion.sum_outer(local, portion.weigh(4 * far_chance * (1 - far_chance)))
    return portion.weight(), exponent, statistics, resultant, tensor, sign_covariance


def _derivatives(
    natural: Array, means: _FrameMeans, model_mean: Array, covariance: Array
) -> tuple[Array, Array]:
    """Return the loss's gradient, sample × 4, and its Hessian, by the entries of a step.

    `model_mean` and `covariance` are the `_integrals` at `natural`. But for the normaliser, the
    mean log density is κ r₃ + β (T₁₁ - T₂₂), for the resultant r and the tensor T of `means`.
    """
    a, beta = natural.T
    kappa = a + 2 * beta
    resultant = means.resultant
    (t11, _, t13), (_, t22, t23), (_, _, t33) = means.tensor.transpose(1, 2, 0)
    # The slopes of the loss by the centre's two shifts are linear in (a, β), with these factors.
    by_a = -resultant[:, :2]
    by_beta = 2 * by_a + 2 * np.column_stack([t13, -t23])
    mixed = np.stack([by_a, by_beta], axis=1)
    gradient = np.hstack([means.statistics - model_mean, (natural[:, None] @ mixed)[:, 0]])

    # A shift also turns the best axes about the centre, which wins back some of the loss.
    twist = np.column_stack([t23, t13])
    by_shifts = -divide(4 * beta, t11 - t22, 0.0)[:, None, None] * outer(twist, twist)
    by_shifts[:, 0, 0] += kappa * resultant[:, 2] - 2 * beta * (t33 - t11)
    by_shifts[:, 1, 1] += kappa * resultant[:, 2] + 2 * beta * (t33 - t22)
    hessian = np.block([[covariance, mixed], [mixed.mT, by_shifts]])

    # Unknown signs take away the variance that they give the slopes of κ x·μ. Those slopes are
    # x₃, 2 x₃, κ x₁ and κ x₂.
    factors = np.column_stack([np.ones_like(kappa), np.full_like(kappa, 2), kappa, kappa])
    slopes = factors[..., None] * np.eye(3)[[2, 2, 0, 1]]
    return gradient, hessian - slopes @ means.sign_covariance @ slopes.mT


def _standard_units(covariance: Array, tensor: Array) -> Array:
    """Return four steps, as the rows of sample × 4 × 4, over which the loss has a curvature near 1.

    The parameters' own scales differ by powers of κ. The first two rows whiten the `covariance` of
    the statistics, and the others shift the centre by the standard deviations in the `tensor`.
    """
    (first, cross), (_, second) = covariance.transpose(1, 2, 0)
    slope = cross / first
    residual = np.maximum(second - slope * cross, np.finfo(float).eps * second)
    variances = np.column_stack([first, residual, 1 / tensor[:, 0, 0], 1 / tensor[:, 1, 1]])
    units = np.eye(4) / np.sqrt(variances)[..., None]
    units[:, 1, 0] = -slope * units[:, 1, 1]
    return units


def _newton_step(gradient: Array, hessian: Array, units: Array) -> tuple[Array, Array]:
    """Return Newton's step, sample × 4, and its gain, as in an `_Estimate`.

    Its length is limited in the `units` of `_standard_units`. A negative curvature counts by its
    size, so that the step always leads downhill.
    """
    curvatures, directions = eigen(units @ hessian @ units.mT)
    directions = directions @ units
    slopes = dot(directions, gradient[:, None])
    # At a saddle, where a symmetric sample may start, the loss falls though it has no slope.
    least_slopes = np.where(curvatures < -_MIN_CURVATURE, -curvatures * _STEP_FROM_SADDLE, 0)
    slopes = np.copysign(np.maximum(np.abs(slopes), least_slopes), slopes)
    lengths = -slopes / np.maximum(np.abs(curvatures), _MIN_CURVATURE)
    lengths /= np.maximum(norm(lengths) / _MAX_STEP_LENGTH, 1)[:, None]
    return (lengths[:, None] @ directions)[:, 0], -dot(slopes, lengths)
