"""The geometry of the sphere against closed forms and SciPy."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.transform import Rotation

from dirstat.core import geometry
from tests import plain

UP = np.array([0.0, 0.0, 1.0])


def test_vectors_of_any_length_are_normalised_and_the_unusable_counted():
    usable = np.array([0.6, 0, -0.8]) * np.array([1e-300, 1e-120, 5, 1e120, 1e300])[:, None]
    vectors = np.vstack([usable, [0, 0, 0], [1, np.inf, 0], [0, 0, 0], [1, np.nan, 0]])
    expected = np.vstack([np.tile([0.6, 0, -0.8], (5, 1)), np.full((4, 3), np.nan)])
    assert_allclose(geometry.normalise(vectors), expected)

    repeated = np.tile(vectors, (3000, 1))
    unit_vectors = np.empty_like(repeated)
    assert geometry.normalise_into(unit_vectors, repeated.T) == 3 * 3000
    assert_allclose(unit_vectors, np.tile(expected, (3000, 1)))


def test_an_axis_ends_in_a_positive_component_whatever_its_rounding():
    axes = np.array([[0.6, 0, -0.8], [0.6, -0.8, 1e-16], [-1, 1e-16, 0], [-0.6, 0.8, 0]])
    expected = [[-0.6, 0, 0.8], [-0.6, 0.8, 0], [1, 0, 0], [-0.6, 0.8, 0]]
    assert_array_equal(geometry.canonical_axes(axes), expected)


@pytest.mark.parametrize("angle", [1e-9, 0.7, 2.5, np.pi - 1e-9])
def test_angles_and_the_maps_along_a_meridian(angle):
    point = np.array([np.sin(angle), 0, np.cos(angle)])
    axial_angle = np.arctan(np.tan(angle))
    assert_allclose(geometry.angle_between(point, UP), angle)
    assert_allclose(geometry.angle_between(point, UP, axial=True), abs(axial_angle))
    assert_allclose(geometry.exp_map(UP, np.array([angle, 0, 0])), point, atol=1e-15)
    assert_allclose(geometry.log_map(UP, point), [angle, 0, 0])
    assert_allclose(geometry.log_map(UP, point, axial=True), [axial_angle, 0, 0])


def test_the_centre_and_its_antipode_have_the_logarithm_zero():
    assert_array_equal(geometry.log_map(UP, np.array([UP, -UP])), np.zeros((2, 3)))


@pytest.mark.parametrize("dimension", [2, 3, 5])
def test_a_tangent_basis_completes_its_centre_to_an_orthogonal_matrix(rng, dimension):
    identity = np.eye(dimension)
    centers = np.vstack([plain.unit(rng.normal(size=(20, dimension))), identity, -identity])
    frames = np.concatenate([geometry.tangent_basis(centers), centers[:, None]], axis=1)
    assert_allclose(frames @ frames.mT - identity, 0, atol=1e-14)


def test_turning_agrees_with_scipy(rng):
    vectors = rng.normal(size=(10, 3))
    axes = plain.unit(rng.normal(size=(10, 3)))
    angles = rng.uniform(-4, 4, 10)
    expected = Rotation.from_rotvec(axes * angles[:, None]).apply(vectors)
    assert_allclose(geometry.turn(vectors, axes, angles), expected)


def test_at_a_right_angle_only_an_axis_points_away_and_only_by_one_end():
    points = np.array([[0.6, 0, -0.8], [-0.6, 0, 0.8], [1, 0, -1e-16], [-1, 0, 1e-16]])
    assert_array_equal(geometry.points_away(points, UP, axial=False), [True, False, False, False])
    assert_array_equal(geometry.points_away(points, UP, axial=True), [True, False, False, True])
    assert not geometry.points_away(points[0], np.eye(3)[0], axial=True)


def test_axes_are_at_most_a_right_angle_apart():
    assert geometry.widest_angle(axial=True) == np.pi / 2
    assert geometry.widest_angle(axial=False) == np.pi
