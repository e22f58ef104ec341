"""Descent to a local minimum of the mean angle between a centre and a sample's directions.

The steps are Newton's, damped to stay within a trust radius. The mean angle has a kink at every
data point, which may be the minimum, so data points are tried and tested too. Many descents run at
once, and each step of them all takes one pass over the directions. `solver` and `search` choose
the starts. Angles are in radians, and means are weighted.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ..geometry import COINCIDENT, Array, divide, dot, exp_map, norm, normalise, outer
from ..linalg import solve_definite
from ..samples.passes import THINNING_STEP, Samples, Totals
from ..samples.portion import Polar, Portion

# A cluster takes about five steps. A descent that takes this many is reported as not converged.
_MAX_STEPS = 300
# The error that the last step may leave, relative to the distance of the nearer directions.
_TOLERANCE = 1e-11
# Among more directions than this, the third derivatives cancel.
_LARGE_SAMPLE = 100_000
# The bound on the last step's error is then far too high, so it need only be below this.
_LARGE_SAMPLE_TOLERANCE = 1e-8
# The rounding error of a number near 1 after a few operations.
_TERM_ROUNDING = 4e-16
# The rounding error of a long sum, relative to it.
_SUM_ROUNDING = 1e-14
# The trust radius is at most this, which keeps a step well short of a right angle.
MAX_TRUST_RADIUS = 1.0
# After a good step, it grows to this multiple of the step. That affects only the speed.
_GROWTH = 3
# After a failed step, it shrinks to this multiple of the step. That too affects only the speed.
_SHRINKAGE = 0.25
# Near a minimum, Newton's step cuts the gradient to far less than this fraction.
_CONTRACTION = 0.5
# A Hessian is corrected if a step met less than this fraction of its curvature.
_SECANT_MISMATCH = 0.8
# The correction grows by at most this factor in a step, since one secant is a rough measure.
_MAX_CORRECTION = 4
# A failed step may have crossed a data point if it is longer than this fraction of the distance to
# the nearer directions.
_KINK_FRACTION = 1e-3
# It may also have if it is shorter than this, since a smooth function would not have refused it.
_KINK_STEP = 1e-6


class Minimum(NamedTuple):
    """The ends of some descents.

    Attributes
    ----------
    center : array of descent × component
        Where each ended.
    mean_angle : array of descent
        The mean angle there, which is infinite for a descent that was given up.
    converged : array of descent
        Whether it ended before the limit of steps.
    """

    center: Array
    mean_angle: Array
    converged: Array


class _Objective(NamedTuple):
    """What a step needs to know of the mean angle at each descent's centre μ.

    For a direction, θ is its angle to μ, and u the unit tangent that points to it. Directions on μ
    or opposite to it have no tangent, and add nothing to the derivatives.

    Attributes
    ----------
    value : array of descent
        The mean of θ.
    gradient : array of descent × component
        Minus the mean of u.
    hessian : array of descent × component × component
        The mean of cot θ (I - μμᵀ - uuᵀ).
    point_mass : array of descent
        The proportion of the weight on μ, less that on its antipode.
    inverse_square : array of descent
        The mean of 1 / sin² θ, which bounds the third derivative. One over its root is "the
        distance of the nearer directions", within which the mean angle is smooth.
    tolerance : array of descent
        The error that the last step may leave, relative to that distance.
    """

    value: Array
    gradient: Array
    hessian: Array
    point_mass: Array
    inverse_square: Array
    tolerance: Array

    def take(self, index: Array) -> "_Objective":
        """Return the rows of the descents at `index`."""
        return _Objective(*(field[index] for field in self))

    def put(self, index: Array, other: "_Objective") -> None:
        """Overwrite the rows of the descents at `index` with those of `other`."""
        for field, values in zip(self, other, strict=True):
            field[index] = values


def descend(
    samples: Samples,
    which: Array,
    starts: Array,
    give_up: Callable[[Array, Array], Array] | None = None,
    *,
    by_gradient: bool = False,
) -> Minimum:
    """Descend from each of `starts`, descent × component, in the sample that `which` names for it.

    `give_up` takes the numbers of some descents and their next points, and returns whether each is
    of no further interest. With `by_gradient`, steps are judged by the gradient for as long as it
    falls quickly. That spares the angles of a large cluster, whose mean is then only estimated.
    """
    descents = _Descents(samples, which, starts, by_gradient=by_gradient)
    active = np.arange(len(which))
    for _ in range(_MAX_STEPS):
        step, trial, is_done = descents.propose(active)
        if give_up is not None:
            is_given_up = give_up(active, trial) & ~is_done
            descents.objective.value[active[is_given_up]] = np.inf
            is_done |= is_given_up
        active = active[~is_done]
        if not len(active):
            break
        step = step[~is_done]
        is_better = descents.move_if_better(active, trial[~is_done], step)
        length = norm(step)
        descents.adapt_radius(active, length, is_better)
        if by_gradient:
            descents.finish_by_value(active[~is_better])
            active = active[is_better]
        else:
            descents.try_nearest_direction(active[~is_better], length[~is_better])
    descents.converged[active] = False
    return Minimum(descents.centers, descents.objective.value, descents.converged)


class _Descents:
    """The state of the descents in one call of `descend`, whose arguments it takes.

    Each method works on the descents whose numbers are in `index`, and its other arguments and its
    results have a row for each of those.

    Attributes
    ----------
    centers : array of descent × component
        The best point so far.
    objective : _Objective
        The mean angle and its derivatives there.
    radius : array of descent
        The trust radius, which is the longest step allowed.
    hessian_scale : array of descent
        For axes, the factor by which the curvature along the last step was corrected.
    converged : array of descent
        False for a descent that is known to have run out of steps.
    """

    def __init__(self, samples: Samples, which: Array, starts: Array, *, by_gradient: bool) -> None:
        self._samples = samples
        self._which = which
        self._by_gradient = by_gradient
        self.centers = starts.copy()
        self.objective = _evaluate(samples, which, self.centers, estimate_value=by_gradient)
        self.radius = np.clip(self.objective.value, COINCIDENT, MAX_TRUST_RADIUS)
        self.hessian_scale = np.ones(len(which))
        self.converged = np.ones(len(which), dtype=bool)

    def propose(self, index: Array) -> tuple[Array, Array, Array]:
        """Return the next steps, the points that they lead to, and whether each is the last.

        A last step is so short that it needs no check, and is taken here.
        """
        objective = self.objective.take(index)
        step, is_last = _next_step(self.centers[index], objective, self.radius[index])
        trial = exp_map(self.centers[index], step)
        # Without a step the centre is left alone, since `exp_map` would round it again.
        has_moved = is_last & step.any(axis=1)
        self.centers[index[has_moved]] = trial[has_moved]
        # A quadratic falls by this much on the way to its minimum.
        self.objective.value[index[is_last]] += dot(step, objective.gradient)[is_last] / 2
        return step, trial, is_last

    def move_if_better(self, index: Array, trial: Array, step: Array | None = None) -> Array:
        """Move to those `trial` points that are no worse, and return whether each was.

        `step` is the tangent vector that led there, unless the point was reached by a jump.
        """
        new = _evaluate(self._samples, self._which[index], trial, estimate_value=self._by_gradient)
        old_gradient = self.objective.gradient[index]
        if self._by_gradient:
            is_better = norm(new.gradient) <= _CONTRACTION * norm(old_gradient)
        else:
            is_better = new.value <= self.objective.value[index] + rounding_slack(new.value)
        if self._samples.axial and step is not None:
            old_scale = self.hessian_scale[index]
            self.hessian_scale[index] = _secant_update(new, old_gradient, step, old_scale)
        self.centers[index[is_better]] = trial[is_better]
        self.objective.put(index[is_better], new.take(is_better))
        return is_better

    def adapt_radius(self, index: Array, step_length: Array, is_better: Array) -> None:
        """Widen the trust radius after a good step, and narrow it after a failed one."""
        grown = np.clip(_GROWTH * step_length, self.radius[index], MAX_TRUST_RADIUS)
        self.radius[index] = np.where(is_better, grown, _SHRINKAGE * step_length)

    def finish_by_value(self, index: Array) -> None:
        """Finish the descents whose gradient falls slowly, judging steps by the mean angle."""
        if not len(index):
            return
        minimum = descend(self._samples, self._which[index], self.centers[index])
        self.centers[index] = minimum.center
        self.objective.value[index] = minimum.mean_angle
        self.converged[index] = minimum.converged

    def try_nearest_direction(self, index: Array, step_length: Array) -> None:
        """After failed steps, try the nearest data point, whose kink they may have jumped over.

        Among many directions, no single kink is strong enough to fail a step until steps are short.
        """
        relative_length = step_length * np.sqrt(self.objective.inverse_square[index])
        may_be_kink = (relative_length > _KINK_FRACTION) | (step_length < _KINK_STEP)
        is_off_data = self.objective.point_mass[index] <= 0
        index = index[may_be_kink & is_off_data]
        if len(index):
            _, nearest = self._samples.least(_nearest, self._which[index], self.centers[index])
            self.move_if_better(index, normalise(nearest))


def _next_step(centers: Array, objective: _Objective, radius: Array) -> tuple[Array, Array]:
    """Return steps within the trust `radius`, as descent × component, and whether each is the last.

    The step is Newton's where that is safe, and otherwise goes straight downhill.
    """
    slope = norm(objective.gradient)
    inverse_distance = np.sqrt(objective.inverse_square)
    # A data point is a minimum if its weight is at least the slope that the others make there.
    net_slope = slope - objective.point_mass
    is_optimal = np.minimum(net_slope, slope) <= _SUM_ROUNDING + _TERM_ROUNDING * inverse_distance
    damping = np.where(is_optimal, 1.0, net_slope / radius)

    system = objective.hessian + damping[:, None, None] * np.eye(centers.shape[1])
    # Curvature along the centre keeps rounding errors from leaking out of the tangent space.
    system += (1 + inverse_distance)[:, None, None] * outer(centers, centers)
    step, is_definite = solve_definite(system, -objective.gradient)
    is_newton = is_definite & (objective.point_mass == 0)
    if not is_newton.all():
        downhill = divide(-objective.gradient, slope[:, None], 0.0)
        curvature = np.maximum(_quadratic_form(objective.hessian, downhill), 0)
        downhill_step = downhill * (net_slope / (curvature + damping))[:, None]
        step = np.where(is_newton[:, None], step, downhill_step)
    step[is_optimal] = 0
    step *= np.minimum(1, divide(radius, norm(step), 1.0))[:, None]

    # Newton's step misses the minimum because of the damping, and of the third derivative.
    length = norm(step)
    error = length**2 * (1 / radius + divide(length * objective.inverse_square, slope, 0.0))
    is_accurate = is_newton & (error * inverse_distance <= objective.tolerance)
    return step, is_accurate | (length <= COINCIDENT)


def _secant_update(new: _Objective, old_gradient: Array, step: Array, old_scale: Array) -> Array:
    """Scale `new.hessian` in place, along the last step, to the curvature that the step really met.

    Axes that flip on the way flatten the mean angle, unseen by the Hessian. Without this, a descent
    along a girdle takes many short steps. The result is the factor, and `old_scale` the last one.
    """
    expected = _quadratic_form(new.hessian, step)
    fraction_met = divide(dot(new.gradient - old_gradient, step), expected, 1.0)
    is_flatter = (expected > 0) & (fraction_met < _SECANT_MISMATCH)
    scale = np.where(is_flatter, np.maximum(fraction_met, old_scale / _MAX_CORRECTION), 1.0)
    change = (new.hessian @ step[..., None])[..., 0]
    new.hessian[...] -= divide(1 - scale, expected, 0.0)[:, None, None] * outer(change, change)
    return scale


def _quadratic_form(matrices: Array, vectors: Array) -> Array:
    """Return vᵀ M v for each descent's matrix M and vector v."""
    return np.einsum("si,sij,sj->s", vectors, matrices, vectors)


def _evaluate(
    samples: Samples, which: Array, centers: Array, *, estimate_value: bool
) -> _Objective:
    """Return the objective of the samples `which` at `centers`, descent × component, in one pass.

    The derivatives are exact even with `estimate_value`.
    """
    kernel = partial(_objective_sums, estimate_value=estimate_value)
    size, weight, angles, gradients, outer_products, point_mass, inverse_squares = samples.sum(
        kernel, which, centers
    )
    gradient = gradients / weight[:, None]
    # Rounding leaves a small part along the centre.
    gradient -= dot(gradient, centers)[:, None] * centers
    # This is the mean of cot θ uuᵀ, so its trace is the mean of cot θ.
    along_tangents = outer_products / weight[:, None, None]
    mean_cotangent = np.einsum("sii->s", along_tangents)
    projection = np.eye(samples.dimension) - outer(centers, centers)
    # An axis may flip in the last step, so for axes that step must be short at any size.
    is_large = (size > _LARGE_SAMPLE) & (not samples.axial)
    return _Objective(
        value=angles / weight,
        gradient=gradient,
        hessian=mean_cotangent[:, None, None] * projection - along_tangents,
        point_mass=point_mass / weight,
        inverse_square=inverse_squares / weight,
        tolerance=np.where(is_large, _LARGE_SAMPLE_TOLERANCE, _TOLERANCE),
    )


def _objective_sums(portion: Portion, centers: Array, *, estimate_value: bool) -> Totals:
    """Return each sample's count, Σw, Σw θ, -Σw u, Σw cot θ uuᵀ, point mass and Σw / sin² θ.

    The symbols are those of `_Objective`.
    """
    polar = portion.polar(centers)
    if estimate_value and portion.is_single and portion.weights is None:
        angles = _estimated_angle_sum(portion, polar)
    else:
        angles = portion.sum(polar.angle, portion.weights)
    inverse_sine = polar.inverse_sine()
    point_mass = np.zeros(len(centers))
    if not inverse_sine.min() > 0:
        point_mass = portion.sum(
            np.where(inverse_sine == 0, np.sign(polar.cosine), 0), portion.weights
        )
    # `polar.tangent` is u sin θ, so the factors are w / sin θ for u, and w cos θ / sin³ θ for uuᵀ.
    tangent_factor = portion.weigh(inverse_sine)
    factor = np.multiply(tangent_factor, inverse_sine, out=portion.empty())
    inverse_squares = portion.sum(factor)
    factor *= inverse_sine
    factor *= polar.cosine
    return (
        portion.sizes,
        portion.weight(),
        angles,
        -portion.sum(polar.tangent, tangent_factor),
        portion.sum_outer(polar.tangent, factor),
        point_mass,
        inverse_squares,
    )


def _estimated_angle_sum(portion: Portion, polar: Polar) -> Array:
    """Estimate Σθ for a portion of one unweighted sample, without computing most of the angles."""
    # The sines make up most of the sum, and a part of the directions shows the rest.
    sine = polar.sine[::THINNING_STEP]
    cosine = polar.cosine[::THINNING_STEP]
    mean_excess = (np.arctan2(sine, cosine) - sine).mean()
    return portion.sum(polar.sine) + portion.length * mean_excess


def _nearest(portion: Portion, centers: Array) -> Totals:
    """Return each sample's least angle to its centre, and that direction, as sample × component.

    An axis is given by its end that is nearer to the centre.
    """
    angle = portion.polar(centers).angle
    least_angle = portion.least(angle)
    candidates = np.flatnonzero(angle == portion.broadcast(least_angle))
    first_of_each_sample = candidates[np.searchsorted(candidates, portion.starts)]
    nearest = portion.vectors[:, first_of_each_sample].T
    if portion.axial:
        nearest = nearest * np.copysign(1.0, dot(nearest, centers))[:, None]
    return least_angle, nearest


def rounding_slack(mean_angle: Array) -> Array:
    """Return by how much two mean angles of about this size may differ through rounding alone."""
    return _TERM_ROUNDING + _SUM_ROUNDING * mean_angle


def mean_angle(samples: Samples, which: Array, centers: Array) -> Array:
    """Return the mean angle of each sample in `which` to its row of `centers`; NaN if empty."""
    angles, weight = samples.sum(_angle_sums, which, centers)
    return angles / np.where(weight > 0, weight, np.nan)


def _angle_sums(portion: Portion, centers: Array) -> Totals:
    """Return each sample's weighted sum of the angles to its centre, and its total weight."""
    return portion.sum(portion.polar(centers).angle, portion.weights), portion.weight()
