"""Descent to a local minimum of the summed angle: damped Newton steps, aware of data points."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ..geometry import COINCIDENT, Array, divide, dot, exp_map, norm, normalise, outer
from ..linalg import solve_definite
from ..samples.passes import THINNING_STEP, Samples, Totals
from ..samples.portion import Portion

# A cluster takes about five steps. A descent that takes this many is reported as not converged.
_MAX_STEPS = 300
# The error left by the last step, relative to the distance of the nearer directions.
_TOLERANCE = 1e-11
# Among many directions the third derivatives cancel, and the bound on that error is far too high.
_LARGE_SAMPLE, _LARGE_SAMPLE_TOLERANCE = 100_000, 1e-8
# Rounding errors: of a number near 1 after a few operations, and of a long sum, relative to it.
_TERM_ROUNDING, _SUM_ROUNDING = 4e-16, 1e-14
# The trust radius is at most this, in radians, which keeps a step well short of a right angle.
MAX_TRUST_RADIUS = 1.0
# It becomes these multiples of a good step and of a failed one. They affect only the speed.
_GROWTH, _SHRINKAGE = 3, 0.25
# Near a minimum Newton's step cuts the gradient to far less than this share.
_CONTRACTION = 0.5
# A Hessian is corrected if a step met less than this share of its curvature, and by at most this
# factor more than at the last step, since one secant is a rough measure.
_SECANT_MISMATCH, _MAX_CORRECTION = 0.8, 4
# A failed step may have crossed a data point if it is this share of the distance to the nearer
# directions, or if it is so short, in radians, that a smooth sum would not have refused it.
_KINK_SHARE, _KINK_STEP = 1e-3, 1e-6


class Minimum(NamedTuple):
    """Where each descent ended, the mean angle there, and whether it had converged."""

    center: Array
    mean_angle: Array
    converged: Array


class _Objective(NamedTuple):
    """The mean angle and its derivatives at a trial centre."""

    value: Array
    gradient: Array  # minus the mean unit tangent
    hessian: Array
    point_mass: Array  # the share of weight on the centre, less that on its antipode
    inverse_square: Array  # the mean of 1 / sin², which bounds the third derivative
    tolerance: Array

    def take(self, index: Array) -> "_Objective":
        return _Objective(*(field[index] for field in self))

    def put(self, index: Array, other: "_Objective") -> None:
        for field, values in zip(self, other, strict=True):
            field[index] = values


def _objective_sums(is_estimate: bool, portion: Portion, centers: Array) -> Totals:
    polar = portion.polar(centers)
    if is_estimate and portion.single and portion.weights is None:
        # The sines make up most of the sum, and a part of the directions shows the rest.
        sine, cosine = polar.sine[::THINNING_STEP], polar.cosine[::THINNING_STEP]
        value = portion.sum(polar.sine) + portion.length * (np.arctan2(sine, cosine) - sine).mean()
    else:
        value = portion.sum(polar.angle, portion.weights)
    inverse = polar.inverse_sine()
    weighted = portion.weigh(inverse)
    point_mass = np.zeros(len(centers))
    if not inverse.min() > 0:
        point_mass = portion.sum(np.where(inverse == 0, np.sign(polar.cosine), 0), portion.weights)
    factor = np.multiply(weighted, inverse, out=portion.empty())
    inverse_square = portion.sum(factor)
    factor *= inverse
    factor *= polar.cosine
    return (
        portion.sizes,
        portion.weight(),
        value,
        -portion.sum(polar.tangent, weighted),
        portion.sum_outer(polar.tangent, factor),
        point_mass,
        inverse_square,
    )


def _evaluate(samples: Samples, which: Array, centers: Array, is_estimate: bool) -> _Objective:
    """Return the exact derivatives, and the value or an estimate of it."""
    size, weight, *sums = samples.sum(partial(_objective_sums, is_estimate), which, centers)
    value, gradient, along, point_mass, inverse_square = ((each.T / weight).T for each in sums)
    cotangent = np.einsum("sii->s", along)
    across = np.eye(samples.dimension) - outer(centers, centers)
    gradient -= dot(gradient, centers)[:, None] * centers
    # An axis may flip in the last step, so for axes that step must be short at any size.
    is_large = (size > _LARGE_SAMPLE) & (not samples.axial)
    tolerance = np.where(is_large, _LARGE_SAMPLE_TOLERANCE, _TOLERANCE)
    hessian = cotangent[:, None, None] * across - along
    return _Objective(value, gradient, hessian, point_mass, inverse_square, tolerance)


def _nearest_in_portion(portion: Portion, centers: Array) -> Totals:
    angle = portion.polar(centers).angle
    least = portion.least(angle)
    hits = np.flatnonzero(angle == portion.broadcast(least))
    nearest = portion.vectors[:, hits[np.searchsorted(hits, portion.starts)]].T
    if portion.axial:
        nearest = nearest * np.copysign(1.0, dot(nearest, centers))[:, None]
    return least, nearest


def rounding_slack(mean_angle: Array) -> Array:
    """Return how far two mean angles may differ by rounding alone."""
    return _TERM_ROUNDING + _SUM_ROUNDING * mean_angle


def _propose(centers: Array, objective: _Objective, radius: Array) -> tuple[Array, Array]:
    """Return steps within the trust `radius`, and which of them end their descent."""
    slope, inverse_distance = norm(objective.gradient), np.sqrt(objective.inverse_square)
    # A data point is a minimum if its weight is at least the slope that the others make there.
    excess = slope - objective.point_mass
    optimal = np.minimum(excess, slope) <= _SUM_ROUNDING + _TERM_ROUNDING * inverse_distance
    damping = np.where(optimal, 1.0, excess / radius)
    system = objective.hessian + damping[:, None, None] * np.eye(centers.shape[1])
    # Curvature along the centre keeps rounding errors from leaking out of the tangent space.
    system += (1 + inverse_distance)[:, None, None] * outer(centers, centers)
    step, definite = solve_definite(system, -objective.gradient)
    newton = definite & (objective.point_mass == 0)
    if not newton.all():
        steepest = divide(-objective.gradient, slope[:, None], 0.0)
        curvature = np.maximum(_quadratic(objective.hessian, steepest), 0)
        plain = steepest * (excess / (curvature + damping))[:, None]
        step = np.where(newton[:, None], step, plain)
    step[optimal] = 0
    step *= np.minimum(1, divide(radius, norm(step), 1.0))[:, None]
    length = norm(step)
    error = length**2 * (1 / radius + divide(length * objective.inverse_square, slope, 0.0))
    converged = newton & (error * inverse_distance <= objective.tolerance)
    return step, converged | (length <= COINCIDENT)


def _quadratic(matrices: Array, vectors: Array) -> Array:
    return np.einsum("si,sij,sj->s", vectors, matrices, vectors)


def _secant_update(new: _Objective, old_gradient: Array, step: Array, scale: Array) -> Array:
    """Scale the Hessian along the last step to the curvature that the step really met.

    Axes that flip on the way flatten the sum, unseen by the Hessian. Without this a descent
    along a girdle takes many short steps.
    """
    expected = _quadratic(new.hessian, step)
    met = divide(dot(new.gradient - old_gradient, step), expected, 1.0)
    is_flatter = (expected > 0) & (met < _SECANT_MISMATCH)
    scale = np.where(is_flatter, np.maximum(met, scale / _MAX_CORRECTION), 1.0)
    image = (new.hessian @ step[..., None])[..., 0]
    new.hessian[...] -= divide(1 - scale, expected, 0.0)[:, None, None] * outer(image, image)
    return scale


def descend(
    samples: Samples,
    which: Array,
    starts: Array,
    give_up: Callable[[Array, Array], Array] | None = None,
    by_gradient: bool = False,
) -> Minimum:
    """Descend from each start, in the sample that `which` names for it.

    `give_up(descents, their next points)` says which of them are of no further interest.
    With `by_gradient`, steps are judged by the gradient for as long as it falls quickly. That
    spares the angles of a large cluster, whose mean is then only estimated.
    """
    centers = starts.copy()
    objective = _evaluate(samples, which, centers, by_gradient)
    radius = np.clip(objective.value, COINCIDENT, MAX_TRUST_RADIUS)
    hessian_scale, converged = np.ones(len(which)), np.ones(len(which), dtype=bool)
    active = np.arange(len(which))

    def move(index: Array, trial: Array, step: Array | None = None) -> Array:
        """Move to the trial points that are no worse, and say which those are."""
        found, gradient = _evaluate(samples, which[index], trial, by_gradient), objective.gradient
        if by_gradient:
            better = norm(found.gradient) <= _CONTRACTION * norm(gradient[index])
        else:
            better = found.value <= objective.value[index] + rounding_slack(found.value)
        if samples.axial and step is not None:
            hessian_scale[index] = _secant_update(
                found, gradient[index], step, hessian_scale[index]
            )
        centers[index[better]] = trial[better]
        objective.put(index[better], found.take(better))
        return better

    for _ in range(_MAX_STEPS):
        step, done = _propose(centers[active], objective.take(active), radius[active])
        trial = exp_map(centers[active], step)
        moved = done & step.any(axis=1)
        centers[active[moved]] = trial[moved]
        objective.value[active[done]] += dot(step, objective.gradient[active])[done] / 2
        if give_up is not None:
            lost = give_up(active, trial) & ~done
            objective.value[active[lost]], done = np.inf, done | lost
        active, step, trial = active[~done], step[~done], trial[~done]
        if not len(active):
            break
        better, length = move(active, trial, step), norm(step)
        grown = np.clip(_GROWTH * length, radius[active], MAX_TRUST_RADIUS)
        radius[active] = np.where(better, grown, _SHRINKAGE * length)
        if by_gradient:
            if len(slow := active[~better]):
                found = descend(samples, which[slow], centers[slow])
                centers[slow], objective.value[slow], converged[slow] = found
            active = active[better]
            continue
        # A step fails when it jumps over the kink at a data point, which may be the minimum.
        # Among many directions no single kink is that strong until the steps are short.
        kinked = length * np.sqrt(objective.inverse_square[active]) > _KINK_SHARE
        kinked |= length < _KINK_STEP
        failed = active[~better & kinked & (objective.point_mass[active] <= 0)]
        if len(failed):
            nearest = samples.least(_nearest_in_portion, which[failed], centers[failed])[1]
            move(failed, normalise(nearest))
    converged[active] = False
    return Minimum(centers, objective.value, converged)


def _mean_angle_sums(portion: Portion, centers: Array) -> Totals:
    return portion.sum(portion.polar(centers).angle, portion.weights), portion.weight()


def mean_angle(samples: Samples, which: Array, centers: Array) -> Array:
    """Return the weighted mean angle to each centre."""
    angle, weight = samples.sum(_mean_angle_sums, which, centers)
    return angle / np.where(weight > 0, weight, np.nan)
