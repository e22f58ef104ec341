"""Descent to a local minimum of the summed angle: damped Newton steps, aware of data points."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..geometry import COINCIDENT, Array, divide, dot, exp_map, norm, normalise, outer
from ..linalg import solve_definite
from ..samples.block import Block
from ..samples.passes import Samples, Totals

_MAX_STEPS = 300
# The error left by the last step, relative to the distance of the nearer directions.
_TOLERANCE = 1e-11
# Among many directions the third derivatives cancel, and the bound on that error is far too high.
_CROWD, _CROWD_TOLERANCE = 100_000, 1e-8


class Minimum(NamedTuple):
    """Where each descent ended, the mean angle there, and whether it had converged."""

    center: Array
    mean_angle: Array
    converged: Array


class _Terrain(NamedTuple):
    """The mean angle and its derivatives at a trial centre."""

    value: Array
    pull: Array  # the mean unit tangent, which points downhill
    hessian: Array
    held: Array  # the share of weight on the centre, less that on its antipode
    roughness: Array  # the mean of 1 / sin², which bounds the third derivative
    tolerance: Array

    def take(self, index: Array) -> "_Terrain":
        return _Terrain(*(field[index] for field in self))

    def put(self, index: Array, other: "_Terrain") -> None:
        for field, values in zip(self, other, strict=True):
            field[index] = values


def _terrain_sums(block: Block, centers: Array) -> Totals:
    polar = block.polar(centers)
    inverse = polar.inverse_sine()
    weighted = block.weigh(inverse)
    held = np.zeros(len(centers))
    if not inverse.min() > 0:
        held = block.sum(np.sign(polar.cosine) * (inverse == 0), block.weights)
    bend = np.multiply(weighted, inverse, out=block.empty())
    roughness = block.sum(bend)
    bend *= inverse
    bend *= polar.cosine
    return (
        block.sizes,
        block.weight(),
        block.sum(polar.angle, block.weights),
        block.sum(polar.tangent, weighted),
        block.sum_outer(polar.tangent, bend),
        held,
        roughness,
    )


def _survey(samples: Samples, which: Array, centers: Array) -> _Terrain:
    size, weight, *sums = samples.sum(_terrain_sums, which, centers)
    value, pull, along, held, roughness = ((each.T / weight).T for each in sums)
    cotangent = np.einsum("sii->s", along)
    across = np.eye(samples.dimension) - outer(centers, centers)
    pull -= dot(pull, centers)[:, None] * centers
    # An axis may flip in the last step, so for axes that step must be short in any crowd.
    tolerance = np.where((size > _CROWD) & (not samples.axial), _CROWD_TOLERANCE, _TOLERANCE)
    hessian = cotangent[:, None, None] * across - along
    return _Terrain(value, pull, hessian, held, roughness, tolerance)


def _nearest_in_block(block: Block, centers: Array) -> Totals:
    angle = block.polar(centers).angle
    least = block.least(angle)
    hits = np.flatnonzero(angle == block.each(least))
    nearest = block.vectors[:, hits[np.searchsorted(hits, block.starts)]].T
    if block.axial:
        nearest = nearest * np.copysign(1.0, dot(nearest, centers))[:, None]
    return least, nearest


def rounding_slack(mean_angle: Array) -> Array:
    """Return how far two mean angles may differ by rounding alone."""
    return 4e-16 + 1e-14 * mean_angle


def _propose(centers: Array, terrain: _Terrain, reach: Array) -> tuple[Array, Array]:
    """Return steps no longer than `reach`, and which of them end their descent."""
    slope = norm(terrain.pull)
    # On a data point the gradient does not exist: its weight holds against the others' pull.
    excess = slope - terrain.held
    optimal = np.minimum(excess, slope) <= 1e-14 + 4e-16 * np.sqrt(terrain.roughness)
    damping = np.where(optimal, 1.0, excess / reach)
    system = terrain.hessian + damping[:, None, None] * np.eye(centers.shape[1])
    # Stiffness along the centre keeps rounding errors from leaking out of the tangent space.
    system += (1 + np.sqrt(terrain.roughness))[:, None, None] * outer(centers, centers)
    step, definite = solve_definite(system, terrain.pull)
    newton = definite & (terrain.held == 0)
    if not newton.all():
        downhill = divide(terrain.pull, slope[:, None], 0.0)
        curvature = np.maximum(_quadratic(terrain.hessian, downhill), 0)
        plain = downhill * (excess / (curvature + damping))[:, None]
        step = np.where(newton[:, None], step, plain)
    step[optimal] = 0
    step *= np.minimum(1, divide(reach, norm(step), 1.0))[:, None]
    length = norm(step)
    error = length**2 * (1 / reach + divide(length * terrain.roughness, slope, 0.0))
    settled = newton & (error * np.sqrt(terrain.roughness) <= terrain.tolerance)
    return step, settled | (length <= COINCIDENT)


def _quadratic(matrices: Array, vectors: Array) -> Array:
    return np.einsum("si,sij,sj->s", vectors, matrices, vectors)


def _soften(new: _Terrain, old_pull: Array, step: Array, softness: Array) -> Array:
    """Lower the Hessian along the last step to the curvature that the step really met.

    Axes that flip on the way flatten the sum, unseen by the Hessian. Without this a descent
    along a girdle crawls.
    """
    expected = _quadratic(new.hessian, step)
    met = divide(dot(old_pull - new.pull, step), expected, 1.0)
    softness = np.where((expected > 0) & (met < 0.8), np.maximum(met, softness / 4), 1.0)
    image = (new.hessian @ step[..., None])[..., 0]
    new.hessian[...] -= divide(1 - softness, expected, 0.0)[:, None, None] * outer(image, image)
    return softness


def descend(
    samples: Samples,
    which: Array,
    starts: Array,
    give_up: Callable[[Array, Array], Array] | None = None,
) -> Minimum:
    """Descend from each start, in the sample that `which` names for it.

    `give_up(descents, their next points)` says which of them are of no further interest.
    """
    centers = starts.copy()
    terrain = _survey(samples, which, centers)
    reach = np.clip(terrain.value, COINCIDENT, 1.0)
    softness = np.ones(len(which))
    active = np.arange(len(which))

    def move(index: Array, trial: Array, step: Array | None = None) -> Array:
        """Move to the trial points that are no worse, and say which those are."""
        found = _survey(samples, which[index], trial)
        better = found.value <= terrain.value[index] + rounding_slack(found.value)
        if samples.axial and step is not None:
            softness[index] = _soften(found, terrain.pull[index], step, softness[index])
        centers[index[better]] = trial[better]
        terrain.put(index[better], found.take(better))
        return better

    for _ in range(_MAX_STEPS):
        step, done = _propose(centers[active], terrain.take(active), reach[active])
        trial = exp_map(centers[active], step)
        moved = done & step.any(axis=1)
        centers[active[moved]] = trial[moved]
        terrain.value[active[done]] -= dot(step, terrain.pull[active])[done] / 2
        if give_up is not None:
            lost = give_up(active, trial) & ~done
            terrain.value[active[lost]], done = np.inf, done | lost
        active, step, trial = active[~done], step[~done], trial[~done]
        if not len(active):
            break
        better = move(active, trial, step)
        length = norm(step)
        reach[active] = np.where(better, np.clip(3 * length, reach[active], 1.0), length / 4)
        # A step fails when it jumps over the kink at a data point, which may be the minimum.
        # Among many directions no single kink is that strong until the steps are short.
        kinked = length * np.sqrt(terrain.roughness[active]) > 1e-3
        failed = active[~better & (kinked | (length < 1e-6)) & (terrain.held[active] <= 0)]
        if len(failed):
            nearest = samples.least(_nearest_in_block, which[failed], centers[failed])[1]
            move(failed, normalise(nearest))
    converged = np.ones(len(which), dtype=bool)
    converged[active] = False
    return Minimum(centers, terrain.value, converged)


def _mean_angle_sums(block: Block, centers: Array) -> Totals:
    return block.sum(block.polar(centers).angle, block.weights), block.weight()


def mean_angle(samples: Samples, which: Array, centers: Array) -> Array:
    """Return the weighted mean angle to each centre."""
    angle, weight = samples.sum(_mean_angle_sums, which, centers)
    return angle / np.where(weight > 0, weight, np.nan)
