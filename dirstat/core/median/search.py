"""The search for the lowest of several local minima of the summed angle."""

from itertools import combinations

import numpy as np

from ..geometry import Array, normalise, widest_angle
from ..linalg import eigen, tangent_eigen
from ..samples.block import Block
from ..samples.passes import Samples, Totals
from .descent import Minimum, descend, rounding_slack

_MAX_ROUNDS = 8
# Local minima occur at every scale: far apart between clusters, and about 1 / n apart where
# single axes flip. Radii are fractions of the widest angle.
_RING_RADII = np.concatenate([0.125 / 2.5 ** np.arange(7, 0, -1), np.arange(1, 9) / 8])


def _compass(n_axes: int) -> Array:
    """Return unit vectors, in a set that is unchanged when any axis is reversed."""
    axes = np.eye(n_axes)
    points = [axes, -axes]
    turn = np.arange(16 if n_axes == 2 else 8)
    turn = 2 * np.pi * turn[turn % (len(turn) // 4) != 0, None] / len(turn)
    for first, second in combinations(axes[:4], 2):
        points.append(np.cos(turn) * first + np.sin(turn) * second)
    return np.concatenate(points)


def _summed_angles(block: Block, probes: Array) -> Totals:
    cosine = block.apply(probes, block.vectors)
    if block.axial:
        np.abs(cosine, out=cosine)
    # arccos is coarse near 0, which is good enough to choose starts.
    return (block.sum(np.arccos(np.clip(cosine, -1, 1, out=cosine), out=cosine), block.weights),)


def _ring_starts(samples: Samples, which: Array, centers: Array, tensor: Array) -> Array:
    """Return the lowest probe on each of several rings round each centre."""
    headings = _compass(samples.dimension - 1) @ tangent_eigen(tensor, centers)[1]
    starts = []
    for radius in _RING_RADII * widest_angle(samples.axial):
        probes = np.cos(radius) * centers[:, None] + np.sin(radius) * headings
        (values,) = samples.sum(_summed_angles, which, probes)
        starts.append(probes[np.arange(len(which)), values.argmin(axis=1)])
    return normalise(np.stack(starts, axis=1))


def _lowest(samples: Samples, which: Array, starts: Array) -> Minimum:
    """Descend from sample × start × component, and keep each sample's first lowest end."""
    n_samples, n_starts, dimension = starts.shape
    ends = descend(samples, np.repeat(which, n_starts), starts.reshape(-1, dimension))
    values = ends.mean_angle.reshape(n_samples, n_starts)
    least = values.min(axis=1, keepdims=True)
    first = np.argmax(values <= least + rounding_slack(least), axis=1)
    return Minimum(*(field[np.arange(n_samples) * n_starts + first] for field in ends))


def search(samples: Samples, start: Array, tensor: Array) -> Minimum:
    """Find the lowest minimum of every sample.

    All starts are laid out in each sample's own principal axes, so the outcome does not
    depend on how the sample is rotated, ordered or batched.
    """
    which = samples.everything
    axes = eigen(tensor)[1][:, :4]
    starts = [start[:, None], axes] if samples.axial else [start[:, None], axes, -axes]
    best = _lowest(samples, which, np.concatenate(starts, axis=1))
    for _ in range(_MAX_ROUNDS):
        rings = _ring_starts(samples, which, best.center[which], tensor[which])
        found = _lowest(samples, which, rings)
        lower = found.mean_angle < best.mean_angle[which] - rounding_slack(found.mean_angle)
        which = which[lower]
        for field, values in zip(best, found, strict=True):
            field[which] = values[lower]
        if not len(which):
            break
    return best
