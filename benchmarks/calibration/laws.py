"""Simulated directions, as replicate × sample × component."""

from typing import NamedTuple

import numpy as np

import dirstat

UP = [0.0, 0.0, 1.0]
# With 199 draws a resampling test has a level of exactly 5%, as with 999.
DRAWS = 199


class KnownMiss(NamedTuple):
    """The range, in per cent, of a rate that is known to miss the usual target."""

    low: float
    high: float


def normal(rng, count, size, spread=(0.3, 0.3), lobes=0.0, axial=False):
    """Directions whose tangent vectors are normal: exactly elliptical, unless lobed."""
    tangent = rng.normal(size=(count, size, len(spread)))
    if lobes:
        turn = rng.vonmises(0, lobes, (count, size)) + 2 * np.pi * rng.integers(
            3, size=(count, size)
        )
        heading = np.stack([np.cos(turn / 3), np.sin(turn / 3)], axis=-1)
        tangent = np.linalg.norm(tangent, axis=-1, keepdims=True) * heading
    tangent *= spread
    radius = np.linalg.norm(tangent, axis=-1, keepdims=True)
    vectors = np.concatenate([np.sinc(radius / np.pi) * tangent, np.cos(radius)], axis=-1)
    if axial:
        vectors *= rng.choice([-1, 1], (count, size, 1))
    return dirstat.from_vectors(vectors, axial=axial)


def fisher(rng, count, size, kappa=10, axial=False):
    drawn = dirstat.VonMisesFisher(UP, kappa).sample(count * size, rng=rng)
    return dirstat.from_vectors(drawn.values.reshape(count, size, 3), axial=axial)


def from_tangents(tangent):
    """Unit vectors at these offsets from z, in degrees."""
    tangent = np.radians(tangent)
    radius = np.linalg.norm(tangent, axis=-1, keepdims=True)
    return np.concatenate([np.sinc(radius / np.pi) * tangent, np.cos(radius)], axis=-1)


def turned(vectors, degrees, about=1):
    """Vectors turned about a coordinate axis."""
    from scipy.spatial.transform import Rotation

    return vectors @ Rotation.from_rotvec(degrees * np.eye(3)[about], degrees=True).as_matrix().T


def with_outliers(rng, vectors, share):
    return np.where(
        rng.random((*vectors.shape[:-1], 1)) < share, rng.normal(size=vectors.shape), vectors
    )


def mat(rng, count, size, sd=8):
    """Fibres at random in the x-y plane, give or take `sd` degrees."""
    turn, lift = (
        rng.uniform(0, 2 * np.pi, (count, size)),
        np.radians(rng.normal(0, sd, (count, size))),
    )
    return np.stack([np.cos(turn) * np.cos(lift), np.sin(turn) * np.cos(lift), np.sin(lift)], -1)
