"""The search for the lowest of several local minima of the summed angle."""

from functools import partial
from itertools import combinations

import numpy as np

from ..geometry import Array, angle_between, normalise, widest_angle
from ..linalg import eigen, tangent_eigen
from ..samples.passes import Samples, Totals
from ..samples.portion import Portion
from .descent import Minimum, descend, rounding_slack

# Each round must find a lower minimum than the last, so this only bounds the time.
_MAX_ROUNDS = 8
# Local minima occur at every scale: far apart between clusters, and about 1 / n apart where
# single axes flip. Radii are fractions of the widest angle.
_WIDE_RINGS = np.arange(1, 9) / 8
_RING_RADII = np.concatenate([_WIDE_RINGS[0] / 2.5 ** np.arange(7, 0, -1), _WIDE_RINGS])
# Probes on a ring. In more than three dimensions there are half as many in each plane of the
# leading principal axes, since their number grows with the square of those axes'.
_PROBES, _LEADING_AXES = 16, 4
# Single precision tells the probes of a ring apart from this radius on.
_COARSE_FROM = 0.02
# From this size on, single directions make only shallow local minima, unless the two largest
# eigenvalues are within this ratio. A descent is then given up at this share of its first
# distance to the best minimum. The tests compare that with never giving up.
_SMOOTH_FROM, _DISTINCT_EIGENVALUES, _GIVE_UP_SHARE = 200, 1.25, 0.5


def _headings(n_axes: int) -> Array:
    """Return unit vectors, in a set that is unchanged when any axis is reversed."""
    axes = np.eye(n_axes)
    points = [axes, -axes]
    turn = np.arange(_PROBES if n_axes == 2 else _PROBES // 2)
    turn = 2 * np.pi * turn[turn % (len(turn) // 4) != 0, None] / len(turn)
    for first, second in combinations(axes[:_LEADING_AXES], 2):
        points.append(np.cos(turn) * first + np.sin(turn) * second)
    return np.concatenate(points)


def _summed_angles(precision: type, portion: Portion, probes: Array) -> Totals:
    cosine = portion.apply(probes.astype(precision), portion.vectors.astype(precision, copy=False))
    if portion.axial:
        np.abs(cosine, out=cosine)
    # arccos is coarse near 0, which is good enough to choose starts.
    angles = np.arccos(np.clip(cosine, -1, 1, out=cosine), out=cosine)
    return (portion.sum(angles, portion.weights).astype(float),)


def _ring_starts(
    samples: Samples, which: Array, centers: Array, tensor: Array, radii: Array
) -> Array:
    """Return the lowest probe on each of several rings round each centre."""
    headings = _headings(samples.dimension - 1) @ tangent_eigen(tensor, centers)[1]
    starts = []
    for radius in radii * widest_angle(samples.axial):
        probes = np.cos(radius) * centers[:, None] + np.sin(radius) * headings
        precision = np.float32 if radius > _COARSE_FROM else np.float64
        (values,) = samples.sum(partial(_summed_angles, precision), which, probes)
        starts.append(probes[np.arange(len(which)), values.argmin(axis=1)])
    return normalise(np.stack(starts, axis=1))


def _lowest(
    samples: Samples, which: Array, starts: Array, known: Array, is_smooth: Array
) -> Minimum:
    """Descend from sample × start × component, and keep each sample's first lowest end.

    Where the sum is smooth, a descent that comes most of the way back to the `known` minimum is
    given up: a smaller ring looks there.
    """
    n_samples, n_starts, dimension = starts.shape
    starts, minima = starts.reshape(-1, dimension), np.repeat(known, n_starts, axis=0)
    limit = (
        _GIVE_UP_SHARE
        * np.repeat(is_smooth, n_starts)
        * angle_between(starts, minima, samples.axial)
    )

    def is_back(index: Array, points: Array) -> Array:
        return angle_between(points, minima[index], samples.axial) < limit[index]

    ends = descend(samples, np.repeat(which, n_starts), starts, is_back)
    values = ends.mean_angle.reshape(n_samples, n_starts)
    least = values.min(axis=1, keepdims=True)
    first = np.argmax(values <= least + rounding_slack(least), axis=1)
    return Minimum(*(field[np.arange(n_samples) * n_starts + first] for field in ends))


def search(
    samples: Samples, start: Array, tensor: Array, sizes: Array, thorough: bool = True
) -> Minimum:
    """Find the lowest minimum of every sample; unless `thorough`, one in the lowest basin.

    All starts are laid out in each sample's own principal axes, so the outcome does not
    depend on how the sample is rotated, ordered or batched.
    """
    which, is_smooth = samples.all_numbers, sizes >= _SMOOTH_FROM
    if not thorough and is_smooth.all():
        probes = _ring_starts(samples, which, start, tensor, _WIDE_RINGS)
        probes = np.concatenate([start[:, None], probes], axis=1)
        (values,) = samples.sum(partial(_summed_angles, np.float32), which, probes)
        return descend(samples, which, probes[which, values.argmin(axis=1)])
    values, axes = eigen(tensor)
    # The sum of a nearly level sample has local minima all along its great circle.
    axes = axes[:, :_LEADING_AXES]
    is_smooth &= values[:, 0] > _DISTINCT_EIGENVALUES * values[:, 1]
    best = descend(samples, which, start)
    for turn in range(_MAX_ROUNDS + 1):
        if turn:
            starts = _ring_starts(samples, which, best.center[which], tensor[which], _RING_RADII)
        else:
            starts = axes if samples.axial else np.concatenate([axes, -axes], axis=1)
        found = _lowest(samples, which, starts, best.center[which], is_smooth[which])
        lower = found.mean_angle < best.mean_angle[which] - rounding_slack(best.mean_angle[which])
        for field, values in zip(best, found, strict=True):
            field[which[lower]] = values[lower]
        if turn and not len(which := which[lower]):
            break
    return best
