"""Descents against numerical derivatives and the condition of optimality."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from dirstat.core.median import descent
from dirstat.core.median.descent import descend, mean_angle
from dirstat.core.samples.in_memory import ArraySamples
from tests import plain

UP = np.array([0.0, 0.0, 1.0])


def net_slope(points, weights, center, axial):
    """The mean unit tangent's length, less the weight on the centre: at most 0 at a minimum."""
    if axial:
        points = points * np.sign(points @ center)[:, None]
    away = plain.angles(points, center) > 1e-13
    slope = np.linalg.norm(weights[away] @ plain.unit(plain.logs(points[away], center)))
    return (slope - weights[~away].sum()) / weights.sum()


@pytest.mark.parametrize("axial", [False, True])
def test_the_derivatives_match_differences(rng, axial):
    points = plain.cloud(rng, 40, (1.0, 0.6))
    weights = rng.exponential(size=40)
    samples = ArraySamples(points, axial=axial, weights=weights)
    objective = descent._evaluate(samples, samples.all_numbers, UP[None], estimate_value=False)

    def value(tangent):
        return np.average(plain.angles(points, plain.from_tangent(tangent), axial), weights=weights)

    assert_allclose(objective.value, value(np.zeros(2)))
    for heading in plain.unit([[1, 0], [0, 1], [1, 1]]):
        ahead = value(1e-4 * heading)
        behind = value(-1e-4 * heading)
        curvature = (ahead + behind - 2 * value(np.zeros(2))) / 1e-8
        assert_allclose(objective.gradient[0, :2] @ heading, (ahead - behind) / 2e-4, atol=1e-7)
        assert_allclose(heading @ objective.hessian[0, :2, :2] @ heading, curvature, atol=1e-5)
    sines = np.sin(plain.angles(points, UP))
    assert_allclose(objective.inverse_square, np.average(sines**-2, weights=weights))


def test_the_point_mass_is_the_weight_on_the_centre_less_that_opposite():
    samples = ArraySamples(np.array([UP, -UP, [1, 0, 0]]), axial=False, weights=np.array([5, 2, 3]))
    objective = descent._evaluate(samples, samples.all_numbers, UP[None], estimate_value=False)
    assert_allclose(objective.point_mass, 0.3)
    assert_allclose(objective.gradient, [[-0.3, 0, 0]])


@pytest.mark.parametrize("axial", [False, True])
@pytest.mark.parametrize(("n_samples", "size"), [(150, 4), (60, 30), (20, 2000)])
def test_descents_end_on_minima_to_eleven_digits(rng, n_samples, size, axial):
    points = plain.cloud(rng, (n_samples, size), (0.6, 0.2))
    points = plain.flip(rng, points) if axial else points
    weights = rng.exponential(size=(n_samples, size))
    sizes = np.full(n_samples, size)
    samples = ArraySamples(points.reshape(-1, 3), axial=axial, weights=weights.ravel(), sizes=sizes)
    starts = plain.cloud(rng, n_samples, (0.5, 0.5))
    # A start on a data point must not hold a descent back.
    starts[::2] = points[::2, 0]
    minimum = descend(samples, samples.all_numbers, starts)
    assert minimum.converged.all()
    for sample, center in enumerate(minimum.center):
        assert net_slope(points[sample], weights[sample], center, axial) < 1e-10
    angles = plain.angles(points, minimum.center[:, None], axial)
    assert_allclose(minimum.mean_angle, np.average(angles, axis=1, weights=weights), rtol=1e-13)


@pytest.mark.parametrize("n_tied", [0, 3000])
def test_a_descent_by_the_gradient_ends_on_the_minimum_and_estimates_its_value(rng, n_tied):
    points = plain.cloud(rng, 9000)
    points[:n_tied] = plain.unit([0.02, 0, 1])
    samples = ArraySamples(points, axial=False)
    minimum = descend(samples, samples.all_numbers, plain.unit([[0, 0.05, 1]]), by_gradient=True)
    assert minimum.converged.all()
    assert net_slope(points, np.ones(9000), minimum.center[0], axial=False) < 1e-10
    # The estimated part, θ - sin θ, has a standard error of 0.3% of the mean angle.
    assert_allclose(minimum.mean_angle, plain.angles(points, minimum.center).mean(), rtol=0.01)


def test_a_descent_that_is_given_up_has_no_value(rng):
    samples = ArraySamples(plain.cloud(rng, 50), axial=False)
    starts = plain.unit([[1, 0, 1], [0, 1, 1]])
    minimum = descend(samples, np.zeros(2, dtype=int), starts, lambda index, _: index == 0)
    assert_array_equal(np.isinf(minimum.mean_angle), [True, False])


@pytest.mark.parametrize("axial", [False, True])
def test_the_mean_angle_is_weighted_and_nan_for_an_empty_sample(rng, axial):
    points = plain.unit(rng.normal(size=(20, 3)))
    weights = rng.random(20) / 100
    samples = ArraySamples(points, axial=axial, weights=weights, sizes=np.array([0, 20]))
    expected = np.average(plain.angles(points, UP, axial), weights=weights)
    assert_allclose(mean_angle(samples, np.arange(2), np.array([UP, UP])), [np.nan, expected])


def test_a_component_that_is_always_zero_costs_no_accuracy(rng):
    points = np.insert(plain.cloud(rng, (20, 500)), 0, 0, axis=-1)
    samples = ArraySamples.from_stack(points, axial=False)
    minimum = descend(samples, samples.all_numbers, plain.unit(points.mean(axis=1)))
    for sample, center in enumerate(minimum.center):
        assert net_slope(points[sample], np.ones(500), center, axial=False) < 1e-10


@pytest.mark.parametrize("radius", [0.01, 1.0])
def test_every_step_goes_downhill_within_the_trust_radius(rng, radius):
    # Far from a cluster the Hessian is not definite, and on a data point it does not exist.
    points = plain.cloud(rng, 15)
    centers = np.vstack([plain.lattice(60), points])
    which = np.zeros(len(centers), dtype=int)
    samples = ArraySamples(points, axial=False)
    objective = descent._evaluate(samples, which, centers, estimate_value=False)
    steps, is_last = descent._next_step(centers, objective, np.full(len(centers), radius))
    assert (np.linalg.norm(steps, axis=1) <= radius * (1 + 1e-12)).all()
    assert_allclose((steps * centers).sum(axis=1), 0, atol=1e-13)
    is_minimum = [net_slope(points, np.ones(15), center, axial=False) <= 0 for center in centers]
    assert_array_equal(is_last, is_minimum)
    before = plain.angles(points, centers[:, None]).mean(axis=1)
    after = plain.angles(points, plain.unit(centers + 1e-4 * steps)[:, None]).mean(axis=1)
    assert (after < before)[~is_last].all()
