"""The search for the lowest of several local minima of the mean angle to a sample's directions.

`solver` calls it where one descent may not be enough. It descends from the principal axes, and then
from rings about the best minimum so far, until that no longer improves. A *probe* is a point on a
ring at which only the sum of the angles is computed, and each ring's lowest probe is a start.
"""

from functools import partial
from itertools import combinations

import numpy as np

from ..geometry import Array, angle_between, normalise, widest_angle
from ..linalg import eigen, tangent_eigen
from ..samples.passes import Samples, Totals
from ..samples.portion import Portion
from .descent import Minimum, descend, rounding_slack

# Each round of rings must find a lower minimum than the last, so this only bounds the time.
_MAX_ROUNDS = 8
# The rings' radii are fractions of the widest angle. These find minima between clusters.
_WIDE_RINGS = np.arange(1, 9) / 8
# Local minima occur at every scale, down to about 1 / n apart where single axes flip.
_NARROW_RINGS = _WIDE_RINGS[0] / 2.5 ** np.arange(7, 0, -1)
_ALL_RINGS = np.concatenate([_NARROW_RINGS, _WIDE_RINGS])
# The probes on a ring in three dimensions. In more, each plane of two axes has half as many.
_N_PROBES = 16
# Only this many principal axes give starts and planes, since the planes grow with their square.
_N_LEADING_AXES = 4
# Single precision tells the probes of a ring apart from this radius on, in radians.
_SINGLE_PRECISION_FROM = 0.02
# From this size on, a sample is "smooth": single directions make only shallow local minima.
_SMOOTH_FROM = 200
# It is not if its two largest eigenvalues are within this ratio, since it then has local minima all
# along its great circle.
_DISTINCT_EIGENVALUES = 1.25
# In a smooth sample, a descent is given up at this fraction of its first distance to the best
# minimum. The tests compare that with never giving up.
_GIVE_UP_FRACTION = 0.5


def search(
    samples: Samples, start: Array, tensor: Array, sizes: Array, *, thorough: bool = True
) -> Minimum:
    """Find the lowest minimum of every sample; unless `thorough`, any one in the lowest basin.

    `start`, `tensor` and `sizes` have each sample's first guess, orientation tensor and number of
    directions. All other starts are laid out in each sample's principal axes, so the outcome does
    not depend on how the sample is rotated, ordered or batched.
    """
    is_smooth = sizes >= _SMOOTH_FROM
    if not thorough and is_smooth.all():
        return _descend_from_lowest_probe(samples, start, tensor)
    eigenvalues, axes = eigen(tensor)
    is_smooth &= eigenvalues[:, 0] > _DISTINCT_EIGENVALUES * eigenvalues[:, 1]

    which = samples.all_numbers
    best = descend(samples, which, start)
    starts = axes[:, :_N_LEADING_AXES]
    if not samples.axial:
        starts = np.concatenate([starts, -starts], axis=1)
    _improve(best, samples, which, starts, is_smooth)
    for _ in range(_MAX_ROUNDS):
        starts = _ring_starts(samples, which, best.center[which], tensor[which], _ALL_RINGS)
        which = _improve(best, samples, which, starts, is_smooth[which])
        if not len(which):
            break
    return best


def _descend_from_lowest_probe(samples: Samples, start: Array, tensor: Array) -> Minimum:
    """Descend once in every sample, from the lowest of its `start` and the wide rings about it."""
    which = samples.all_numbers
    ring_starts = _ring_starts(samples, which, start, tensor, _WIDE_RINGS)
    probes = np.concatenate([start[:, None], ring_starts], axis=1)
    return descend(samples, which, _lowest_probe(samples, which, probes, np.float32))


def _improve(
    best: Minimum, samples: Samples, which: Array, starts: Array, is_smooth: Array
) -> Array:
    """Descend from more starts, update `best` in place, and return the samples that improved.

    `best` has a row for every sample. `starts`, sample × start × component, and `is_smooth` have
    one for each of `which`.
    """
    candidate = _lowest_minimum(samples, which, starts, best.center[which], is_smooth)
    to_beat = best.mean_angle[which]
    is_lower = candidate.mean_angle < to_beat - rounding_slack(to_beat)
    improved = which[is_lower]
    for field, values in zip(best, candidate, strict=True):
        field[improved] = values[is_lower]
    return improved


def _lowest_minimum(
    samples: Samples, which: Array, starts: Array, known: Array, is_smooth: Array
) -> Minimum:
    """Descend from `starts`, sample × start × component, and return each sample's lowest end.

    In a smooth sample, a descent that comes most of the way back to the `known` minimum is given
    up, since a smaller ring looks there. Of ends that tie, the first counts.
    """
    n_samples, n_starts, dimension = starts.shape
    starts = starts.reshape(-1, dimension)
    known = np.repeat(known, n_starts, axis=0)
    fraction = _GIVE_UP_FRACTION * np.repeat(is_smooth, n_starts)
    give_up_within = fraction * angle_between(starts, known, samples.axial)

    def is_back(index: Array, points: Array) -> Array:
        return angle_between(points, known[index], samples.axial) < give_up_within[index]

    ends = descend(samples, np.repeat(which, n_starts), starts, give_up=is_back)
    mean_angles = ends.mean_angle.reshape(n_samples, n_starts)
    least = mean_angles.min(axis=1, keepdims=True)
    first_lowest = np.argmax(mean_angles <= least + rounding_slack(least), axis=1)
    chosen = np.arange(n_samples) * n_starts + first_lowest
    return Minimum(ends.center[chosen], ends.mean_angle[chosen], ends.converged[chosen])


def _ring_starts(
    samples: Samples, which: Array, centers: Array, tensor: Array, rings: Array
) -> Array:
    """Return the lowest probe on each ring about each centre, as sample × ring × component.

    `centers` and the orientation tensors `tensor` have a row for each of the samples `which`.
    `rings` has the radii, as fractions of the widest angle.
    """
    headings = _headings(samples.dimension - 1) @ tangent_eigen(tensor, centers)[1]
    starts = []
    for radius in rings * widest_angle(samples.axial):
        probes = np.cos(radius) * centers[:, None] + np.sin(radius) * headings
        precision = np.float32 if radius > _SINGLE_PRECISION_FROM else np.float64
        starts.append(_lowest_probe(samples, which, probes, precision))
    return normalise(np.stack(starts, axis=1))


def _headings(n_axes: int) -> Array:
    """Return the unit vectors that lead from a centre to a ring's probes, as probe × tangent axis.

    The set is unchanged when any axis is reversed, since the signs of eigenvectors are arbitrary.
    """
    axes = np.eye(n_axes)
    per_plane = _N_PROBES if n_axes == 2 else _N_PROBES // 2
    steps = np.arange(per_plane)
    is_between_axes = steps % (per_plane // 4) != 0
    longitudes = 2 * np.pi * steps[is_between_axes, None] / per_plane
    headings = [axes, -axes]
    for first, second in combinations(axes[:_N_LEADING_AXES], 2):
        headings.append(np.cos(longitudes) * first + np.sin(longitudes) * second)
    return np.concatenate(headings)


def _lowest_probe(samples: Samples, which: Array, probes: Array, precision: type) -> Array:
    """Return each sample's probe with the least sum of angles, from sample × probe × component."""
    (sums,) = samples.sum(partial(_probe_sums, precision=precision), which, probes)
    return probes[np.arange(len(which)), sums.argmin(axis=1)]


def _probe_sums(portion: Portion, probes: Array, *, precision: type) -> Totals:
    """Return the weighted sums of the angles to each sample's probes, as sample × probe."""
    cosine = portion.apply(probes.astype(precision), portion.vectors.astype(precision, copy=False))
    if portion.axial:
        np.abs(cosine, out=cosine)
    np.clip(cosine, -1, 1, out=cosine)
    # arccos is coarse near 0, but good enough to choose starts.
    angles = np.arccos(cosine, out=cosine)
    return (portion.sum(angles, portion.weights).astype(float),)
