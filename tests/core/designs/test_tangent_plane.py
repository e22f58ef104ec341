"""Directions in one tangent plane, against plain rotations."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from dirstat.core.designs.tangent_plane import central_direction, common_plane, in_one_plane
from tests import plain


@pytest.mark.parametrize("axial", [False, True])
def test_tangents_are_carried_by_the_rotation_along_the_great_circle(rng, axial):
    centers = plain.cloud(rng, 5, (0.5, 0.4)) @ plain.rotation(rng)
    base = np.linalg.eigh(centers.T @ centers)[1][:, -1]
    base *= np.sign(centers.sum(axis=0) @ base)
    tangents = np.cross(centers, rng.normal(size=(5, 3)))
    carried = [
        Rotation.align_vectors([base], [center])[0].apply(tangent)
        for center, tangent in zip(centers, tangents, strict=True)
    ]
    signs = np.array([[1], [-1], [1], [1], [-1]]) if axial else 1
    coordinates, transports = common_plane(signs * centers, axial)
    in_plane = np.vstack([coordinates, np.einsum("cij,cj->ci", transports, signs * tangents)])
    expected = np.vstack([plain.logs(centers, base), carried])
    # The plane's own axes are arbitrary, so only lengths and angles are compared.
    assert_allclose(in_plane @ in_plane.T, expected @ expected.T, atol=1e-12)


@pytest.mark.parametrize("sign", [1, -1])
def test_the_tangents_at_the_central_direction_balance(rng, sign):
    directions = sign * plain.cloud(rng, 50, (0.3, 0.2))
    weights = np.exp(4 * directions[:, 0])
    center = central_direction(directions, weights, axial=False)
    assert center[2] * sign > 0.8
    assert_allclose(np.average(plain.logs(directions, center), 0, weights), 0, atol=3e-4)
    as_axes = central_direction(plain.flip(rng, directions), weights, axial=True)
    assert abs(as_axes @ center) == pytest.approx(1, abs=1e-12)


def test_groups_far_apart_keep_their_shapes_and_their_distance(rng):
    group = plain.cloud(rng, 6, (0.02, 0.01))
    turned = Rotation.from_euler("x", 1.2).apply(group)
    first, second = in_one_plane([group, turned], axial=False)
    angles = plain.angles(group[:, None], group)
    for points in (first, second):
        assert_allclose(np.linalg.norm(points[:, None] - points, axis=-1), angles, atol=1e-4)
    assert_allclose(np.linalg.norm(second - first, axis=1), 1.2, atol=1e-3)
