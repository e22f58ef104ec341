"""The mesh of triangles, on functions whose values and contours are known."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from dirstat.core.density.mesh import (
    Mesh,
    can_double,
    interpolate,
    loop_length,
    order_for,
    resample_loop,
)
from tests import plain


def test_the_mesh_finds_a_circle_and_interpolates_on_its_own_triangles(rng):
    pole = np.array([2, -1, 2]) / 3
    mesh = Mesh.around(pole[None], 1.3, 80)
    (loop,) = mesh.loops(mesh.nodes @ pole, 0.4)
    assert_allclose(loop @ pole, 0.4, atol=1e-4)
    points = np.vstack([np.eye(3), -np.eye(3), loop, plain.cloud(rng, 50, (2, 2))])
    assert_allclose(interpolate(lambda nodes: nodes @ pole, points, 80), points @ pole, atol=3e-4)


POLE = np.array([2, -1, 2]) / 3


def heights(points):
    return points @ POLE


@pytest.mark.parametrize(
    ("needed", "order"), [(1, 4), (4.5, 5), (7.5, 8), (8.5, 10), (33, 40), (100, 112), (1e9, 2**19)]
)
def test_the_order_is_the_lowest_of_4_to_7_times_a_power_of_two(needed, order):
    assert order_for(np.sqrt(6) / needed) == order
    assert can_double(order) == (order <= 2**18)


@pytest.mark.parametrize("order", [5, 12, 28])
def test_a_whole_mesh_has_each_node_of_the_octahedron_once(order):
    mesh = Mesh.around(POLE[None], 2, order)
    assert len(mesh.nodes) == 4 * order**2 + 2
    steps = order * mesh.nodes / np.abs(mesh.nodes).sum(axis=1, keepdims=True)
    assert_allclose(steps, steps.round(), atol=1e-12)


def test_a_partial_mesh_covers_its_cap_and_little_more():
    everywhere = Mesh.around(POLE[None], 2, 56).nodes
    distances = np.linalg.norm(Mesh.around(POLE[None], 0.3, 56).nodes - POLE, axis=1)
    assert (distances < 0.3).sum() == (np.linalg.norm(everywhere - POLE, axis=1) < 0.3).sum()
    assert distances.max() < 0.3 + 2 * np.sqrt(6) / 56


@pytest.mark.parametrize("order", [4, 640])
def test_interpolation_is_exact_for_a_function_that_is_linear_on_each_face(rng, order):
    def on_faces(points):
        return points @ POLE / np.abs(points).sum(axis=1)

    points = plain.unit(rng.normal(size=(500, 3)))
    assert_allclose(interpolate(on_faces, points, order), on_faces(points), atol=1e-12)


def test_interpolation_takes_the_corners_of_each_points_own_triangle(rng):
    # Between the integers on either side of t, the chord of t² is too high by f (1 - f), where f is
    # the fractional part of t. Within a triangle, each component stays between two integers.
    def steps(points):
        return 6 * points / np.abs(points).sum(axis=1, keepdims=True)

    points = plain.unit(rng.normal(size=(2000, 3)))
    fractions = steps(points) % 1
    expected = (steps(points) ** 2 + fractions * (1 - fractions)) @ [1, 2, 5]
    assert_allclose(interpolate(lambda nodes: steps(nodes) ** 2 @ [1, 2, 5], points, 6), expected)


def test_refining_finds_a_loop_that_lies_between_the_nodes():
    pole = plain.unit([0.33, 0.41, 0.85])
    mesh = Mesh.around(pole[None], 2, 8)
    level = np.cos(0.02)
    assert mesh.loops(mesh.nodes @ pole, level) == []
    for _ in range(7):
        mesh = mesh.refined_at(mesh.nodes @ pole, level, curvature=1)
    (loop,) = mesh.loops(mesh.nodes @ pole, level)
    assert mesh.order == 1024
    assert_allclose(plain.angles(loop, pole), 0.02, rtol=5e-3)
    assert loop_length(loop) == pytest.approx(2 * np.pi * 0.02, rel=5e-3)
    midpoints, values = mesh.midpoints_at(mesh.nodes @ pole, level)
    assert len(midpoints) == len(loop) - 1
    assert_allclose(values, midpoints @ pole, atol=1e-6)


def test_each_loop_is_closed_and_takes_short_steps():
    mesh = Mesh.around(POLE[None], 2, 40)
    loops = mesh.loops(heights(mesh.nodes) ** 2, 0.36)
    assert_allclose(sorted(heights(loop).mean() for loop in loops), [-0.6, 0.6], atol=1e-3)
    for loop in loops:
        assert_array_equal(loop[0], loop[-1])
        assert loop_length(loop) == pytest.approx(2 * np.pi * 0.8, rel=1e-3)


def test_resampling_spaces_the_vertices_evenly():
    def on_equator(longitudes):
        return np.stack([np.cos(longitudes), np.sin(longitudes), 0 * longitudes], axis=1)

    uneven = on_equator(2 * np.pi * np.linspace(0, 1, 500) ** 2)
    assert_allclose(resample_loop(uneven, 9), on_equator(np.pi / 4 * np.arange(9)), atol=2e-4)


def test_opposite_nodes_take_a_function_of_axes_once():
    mesh = Mesh.around(np.array([POLE, -POLE]), 0.8, 20)
    counts = []

    def squared_heights(nodes):
        counts.append(len(nodes))
        return heights(nodes) ** 2

    assert_allclose(mesh.evaluate(squared_heights, axial=True), (mesh.nodes @ POLE) ** 2)
    assert counts == [len(mesh.nodes) / 2]
