"""Directions as points in one tangent plane, where the tests of `contrast.py` can take them."""

import numpy as np

from ..geometry import Array, angle_between, dot, exp_map, log_map, norm, tangent_basis
from ..linalg import eigen


def central_direction(directions: Array, weights: Array, axial: bool) -> Array:
    """Return the unit vector at which the tangent vectors of row × component average about zero.

    It is one step from the principal axis, along the weighted mean of the tangent vectors there.
    """
    _, axes = eigen((directions.T * weights) @ directions)
    start = axes[0]
    if not axial:
        start = start * np.copysign(1, weights @ directions @ start)
    return exp_map(start, np.average(log_map(start, directions, axial), axis=0, weights=weights))


def base_of_plane(centers: Array) -> Array:
    """Return ... × d: the principal axis of ... × centre × d, by its end that is nearer to them."""
    _, axes = eigen(centers.mT @ centers)
    base = axes[..., 0, :]
    return base * np.copysign(1, dot(centers.sum(axis=-2), base))[..., None]


def common_plane(centers: Array, axial: bool, base: Array | None = None) -> tuple[Array, Array]:
    """Lay centres out in the tangent plane at a `base`, which by default is their principal axis.

    `centers` is ... × centre × d, and leading axes get a plane each.

    Returns
    -------
    coordinates : array of ... × centre × (d - 1)
        Where the centres lie in the plane, in radians.
    transports : array of ... × centre × (d - 1) × d
        The matrices that carry the tangent vectors at each centre into the plane, by parallel
        transport along a great circle. So samples keep their shapes, however far apart they lie.
    """
    base = (base_of_plane(centers) if base is None else base)[..., None, :]
    signs = np.copysign(1, dot(centers, base)) if axial else np.ones(centers.shape[:-1])
    centers = centers * signs[..., None]

    basis = tangent_basis(base[..., 0, :])
    angles = angle_between(centers, base)[..., None]
    unit_tangents = centers @ basis.mT
    # From the base to itself or to its antipode, any unit tangent will do.
    unit_tangents[norm(unit_tangents) < 1e-14] = np.eye(unit_tangents.shape[-1])[0]
    unit_tangents /= norm(unit_tangents)[..., None]

    # On the way to a centre, the tangent along the great circle changes by this. The others stay.
    change = (np.cos(angles) - 1) * (unit_tangents @ basis) - np.sin(angles) * base
    transports = basis[..., None, :, :] + unit_tangents[..., None] * change[..., None, :]
    return angles * unit_tangents, signs[..., None, None] * transports


def in_one_plane(groups: list[Array], axial: bool) -> list[Array]:
    """Return each group of row × d directions as row × (d - 1) points in one plane, in radians.

    A group is first laid out about its own centre, and then carried into the plane as a whole.
    """
    centers = np.array([central_direction(group, np.ones(len(group)), axial) for group in groups])
    coordinates, transports = common_plane(centers, axial)
    points = []
    for number, group in enumerate(groups):
        tangents = log_map(centers[number], group, axial)
        points.append(coordinates[number] + tangents @ transports[number].T)
    return points
