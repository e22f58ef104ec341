"""Moments against plain averages, and the test for two opposite clusters at its thresholds."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from dirstat.core import moments as core
from dirstat.core.samples.in_memory import ArraySamples
from tests import plain

UP = np.array([0.0, 0.0, 1.0])


def weighted(points, weights, axial=False):
    return ArraySamples(np.array(points, dtype=float), axial=axial, weights=np.array(weights))


@pytest.mark.parametrize("dimension", [2, 3, 5])
def test_moments_are_weighted_averages(rng, dimension):
    points = plain.unit(rng.normal(size=(30, dimension)))
    weights = np.r_[0, rng.exponential(size=29)]
    proportions = weights / weights.sum()
    samples = ArraySamples(points, axial=False, weights=weights, sizes=np.array([30, 0]))
    moments = core.moments(samples)
    kish = weights.sum() ** 2 / (weights**2).sum()
    assert_array_equal(moments.size, [29, 0])
    assert_allclose(moments.weight, [weights.sum(), 0])
    assert_allclose(moments.effective_size, [kish, 0])
    assert core.effective_size(weights) == pytest.approx(kish)
    assert_allclose(moments.resultant, [proportions @ points, [np.nan] * dimension])
    assert_allclose(moments.tensor[0], np.einsum("n,ni,nj", proportions, points, points))
    fourth = np.einsum("n,ni,nj,nk,nl", proportions, points, points, points, points)
    assert_allclose(core.fourth_moments(samples, moments.weight)[0], fourth)
    alignment = core.mean_alignment(samples, points[:2])
    assert_allclose(alignment, [proportions @ np.abs(points @ points[0]), np.nan])


@pytest.mark.parametrize(
    ("points", "weights", "axial", "expected"),
    [
        ([[1, 0, 0], [0, -1, 0]], [3, 4], False, [0.6, -0.8, 0]),
        ([[1, 0, 0], [0, -1, 0]], [3, 4], True, [0, 1, 0]),
        ([[3, -4, 0], [0, 0, 1]], [4, 3], True, [-0.6, 0.8, 0]),
        ([[3, 4, 0], [0, 0, 1]], [4, 3], True, [0.6, 0.8, 0]),
        ([[1, 0, 0], [0, -1, 0]], [1, 1], True, [np.nan] * 3),
        ([[1, 2, 3], [-1, -2, -3]], [1, 1 + 1e-14], False, [np.nan] * 3),
    ],
)
def test_the_mean_direction_or_axis(points, weights, axial, expected):
    moments = core.moments(weighted(points, weights, axial))
    assert_allclose(core.mean_direction(moments, axial), [expected], atol=1e-14)


@pytest.mark.parametrize("axis", [[0.6, 0, 0.8], [-0.6, 0, 0.8], [0.8, 0.6, 0]])
@pytest.mark.parametrize(
    ("weights", "axial", "sign"),
    [([1, 1, 3], False, -1), ([2, 2, 3], False, 1), ([1, 2, 3], False, 1), ([1, 1, 3], True, 1)],
)
def test_the_majority_axis_points_to_most_of_the_weight(axis, weights, axial, sign):
    samples = weighted(np.outer([1, 1, -1], axis), np.array(weights) / 1e15, axial)
    majority = core.majority_axis(samples, core.moments(samples))
    assert_allclose(majority, [sign * np.array(axis)], atol=1e-14)


def caps_and_belt(lighter, belt, dimension, colatitude=0.0):
    """Directions with these proportions near the lower pole and on the equator."""
    around = np.vstack([np.eye(dimension - 1), -np.eye(dimension - 1)])
    rings = [plain.from_tangent(angle * around) for angle in (0, np.pi - colatitude, np.pi / 2)]
    return np.vstack(rings), 7 * np.repeat([1 - lighter - belt, lighter, belt], len(around))


def looks_axial(points, weights, axial=False):
    samples = weighted(points, weights, axial)
    return core.looks_axial(samples, core.moments(samples)).item()


def test_two_opposite_clusters_need_a_tenth_of_the_weight_within_45_degrees():
    assert looks_axial(*caps_and_belt(0.101, 0, 3))
    assert not looks_axial(*caps_and_belt(0.099, 0, 3))
    assert looks_axial(*caps_and_belt(0.5, 0, 3, colatitude=np.radians(44)))
    assert not looks_axial(*caps_and_belt(0.5, 0, 3, colatitude=np.radians(46)))
    assert not looks_axial(*caps_and_belt(0.5, 0, 3), axial=True)
    assert looks_axial([UP, -UP], [1, 1])


@pytest.mark.parametrize(("dimension", "cap_area"), [(2, 1 / 4), (3, (1 - np.sqrt(0.5)) / 2)])
def test_the_lighter_cluster_must_be_twice_as_dense_as_the_belt(dimension, cap_area):
    belt = 0.12 / cap_area / 2 * (1 - 2 * cap_area)
    assert looks_axial(*caps_and_belt(0.12, 0.99 * belt, dimension))
    assert not looks_axial(*caps_and_belt(0.12, 1.01 * belt, dimension))
