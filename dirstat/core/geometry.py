"""Geometry of the unit sphere. Vectors lie along the last axis."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
# What `numpy.random.default_rng` takes.
Seed = (
    int
    | Sequence[int]
    | np.random.SeedSequence
    | np.random.BitGenerator
    | np.random.Generator
    | None
)

# Directions closer than this, in radians, differ by rounding alone.
COINCIDENT = 1e-14
# The most vectors for whose 4 × 3 products OpenBLAS starts no threads. They also fit the cache.
PORTION_SIZE = 21_760
# A length within this factor of 1 has a square that neither overflows nor underflows.
_SAFE_LENGTH = 1e100


def portions(length: int) -> Iterator[slice]:
    """Cut `length` rows into runs that fit the cache."""
    return (slice(start, start + PORTION_SIZE) for start in range(0, length, PORTION_SIZE))


def dot(a: Array, b: Array) -> Array:
    """Return the scalar products."""
    return np.einsum("...i,...i->...", a, b)


def norm(vectors: Array) -> Array:
    """Return the Euclidean lengths."""
    return np.sqrt(dot(vectors, vectors))


def outer(a: Array, b: Array) -> Array:
    """Return the outer products."""
    return a[..., :, None] * b[..., None, :]


def divide(numerator: Any, denominator: Any, otherwise: float = np.nan) -> Array:
    """Divide, giving `otherwise` where the denominator is zero."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(denominator == 0, otherwise, np.true_divide(numerator, denominator))


def normalise(vectors: Array) -> Array:
    """Return unit vectors in float64, and NaN for those that have no direction."""
    vectors = np.asarray(vectors, dtype=float)
    with np.errstate(all="ignore"):
        lengths = norm(vectors)
        units = vectors / lengths[..., None]
        # Squares overflow or underflow long before the components do.
        extreme = (lengths < 1 / _SAFE_LENGTH) | (lengths > _SAFE_LENGTH)
        if extreme.any():
            scaled = vectors[extreme] / np.abs(vectors[extreme]).max(axis=-1, keepdims=True)
            units[extreme] = scaled / norm(scaled)[..., None]
    return units


def count_unusable(vectors: Array, units: Array) -> int:
    """Count the vectors that were not missing, yet could not be normalised."""
    return int((~np.isnan(vectors[np.isnan(units[..., 0])]).any(axis=-1)).sum())


def normalise_into(units: Array, components: Iterable[Array]) -> int:
    """Fill the rows of `units`, a portion at a time, and return `count_unusable`."""
    components, unusable = list(components), 0
    for rows in portions(len(units)):
        given = np.stack([each[rows] for each in components]).T
        units[rows] = found = normalise(given)
        unusable += count_unusable(given, found)
    return unusable


def axis_sign(vectors: Array) -> Array:
    """Return the sign of each vector's last component that is not zero."""
    backwards = vectors[..., ::-1]
    last = np.argmax(np.abs(backwards) > COINCIDENT, axis=-1)
    return np.sign(np.take_along_axis(backwards, last[..., None], axis=-1)[..., 0])


def canonical_axes(vectors: Array) -> Array:
    """Return the end of each axis whose last non-zero component is positive."""
    flipped = vectors * axis_sign(vectors)[..., None]
    return np.where(np.abs(flipped) <= COINCIDENT, 0.0, flipped)


def widest_angle(axial: bool) -> float:
    """Return the largest angle that two directions, or two axes, can make."""
    return np.pi / 2 if axial else np.pi


def angle_between(a: Array, b: Array, axial: bool = False) -> Array:
    """Return the angles between unit vectors, accurate near 0 and π."""
    cosine = dot(a, b)
    return np.arctan2(norm(a - cosine[..., None] * b), np.abs(cosine) if axial else cosine)


def exp_map(center: Array, tangent: Array) -> Array:
    """Walk from `center` along each tangent vector, for its length."""
    length = norm(tangent)[..., None]
    return normalise(np.cos(length) * center + np.sinc(length / np.pi) * tangent)


def log_map(center: Array, points: Array, axial: bool = False) -> Array:
    """Return the tangent vectors at `center` that lead to the points; zero at the antipode."""
    cosine = dot(points, center)[..., None]
    tangent = points - cosine * center
    if axial:
        tangent = np.where(cosine < 0, -tangent, tangent)
    return tangent * divide(angle_between(points, center, axial), norm(tangent), 0.0)[..., None]


def tangent_basis(center: Array) -> Array:
    """Return d - 1 orthonormal rows that are perpendicular to `center`."""
    mirror = center.copy()
    mirror[..., -1] += np.where(center[..., -1] < 0, -1.0, 1.0)
    reflection = 2 * outer(mirror, mirror) / dot(mirror, mirror)[..., None, None]
    return (np.eye(center.shape[-1]) - reflection)[..., :-1, :]


def turn(vectors: Array, axes: Array, angles: Array) -> Array:
    """Turn vectors about unit axes by the right hand, with Rodrigues' formula."""
    along, angles = dot(vectors, axes)[..., None] * axes, np.asarray(angles)[..., None]
    return along + np.cos(angles) * (vectors - along) + np.sin(angles) * np.cross(axes, vectors)


def points_away(units: Array, toward: Array, axial: bool) -> Array:
    """Say where the opposite is nearer. At a right angle, an axis's own sign must not decide."""
    cosine = dot(units, toward)
    return (cosine < -COINCIDENT) | (
        axial & (np.abs(cosine) <= COINCIDENT) & (axis_sign(units) < 0)
    )
