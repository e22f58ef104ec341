"""The great circle of a sample, and the bands about it."""

from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize, stats

import dirstat
from benchmarks.calibration import laws, shapes
from dirstat.core.moments import moments
from dirstat.core.samples.in_memory import ArraySamples
from dirstat.core.shapes import girdle
from tests import plain


def first_as_axes(vectors):
    return dirstat.from_vectors(vectors[0], axial=True)


def test_band_trimming_is_silent_and_invents_no_direction(rng):
    mat = first_as_axes(laws.mat(rng, 1, 20_000))
    first, second, _ = mat.sph.trim(0.15, kind="girdle").sph.fabric().eigenvalues
    before = mat.sph.fabric().eigenvalues
    assert abs(first - second - before[0] + before[1]) < 0.01
    assert_allclose(mat.sph.girdle().half_width, 8 * stats.norm.ppf(0.75), rtol=0.03)


def test_a_cluster_is_no_girdle(rng):
    with pytest.warns(dirstat.DirstatWarning, match="no girdle"):
        first_as_axes(shapes.cluster(rng, 1, 500)).sph.girdle()


def test_a_girdle_is_ranked_by_the_angle_to_its_circle():
    data = dirstat.from_angles(azimuth=[0, 80, 160, 240], elevation=[1, -2, 3, -4])
    known = {"kind": "girdle", "center": [0, 0, -1]}
    assert_allclose(data.sph.depth(**known), [1 / 2, 3 / 7, 1 / 3, 1 / 5])
    assert_array_equal(data.sph.inside(0.5, **known), [True, True, True, False])
    band = data.sph.contour(0.5, **known).sph.to_angles("azimuth", "elevation").elevation
    assert_allclose(band.transpose("vertex", "side"), np.tile([3, -3], (361, 1)))
    assert_allclose(data.sph.girdle(center=[0, 0, 1]).mean_angle, 2.5)


def mean_angle(vectors, weights, poles):
    return np.arcsin(np.abs(plain.unit(poles) @ vectors.T).clip(0, 1)) @ weights / weights.sum()


def weighted_girdle(rng, size):
    """Two crossing girdles, of which the one with fewer directions has more of the weight."""
    vectors = plain.unit(rng.normal(size=(size, 3)) * [1, 0.8, 0.1])
    is_heavy = np.arange(size) % 3 == 0
    vectors[is_heavy] = vectors[is_heavy, ::-1]
    weights = rng.uniform(0.5, 1.5, size) * np.where(is_heavy, 4, 1)
    return vectors @ plain.rotation(rng), weights


@pytest.mark.parametrize("size", [2, 3, 128, 129, 200])
def test_the_robust_pole_is_the_best_of_all_pairs(rng, size):
    vectors, weights = weighted_girdle(rng, size)
    samples = ArraySamples(vectors, axial=True, weights=weights)
    first, second = np.triu_indices(size, 1)
    least = mean_angle(vectors, weights, np.cross(vectors[first], vectors[second])).min()
    (pole,) = girdle.robust_pole(samples, moments(samples))
    assert mean_angle(vectors, weights, pole) == pytest.approx(least, abs=1e-12)


@pytest.mark.parametrize("size", [1, 5, 200])
def test_copies_of_one_axis_have_no_pole(size):
    samples = ArraySamples(np.resize([[1.0, 2, 3], [-1, -2, -3]], (size, 3)), axial=True)
    assert np.isnan(girdle.robust_pole(samples, moments(samples))).all()
    assert np.isnan(girdle.least_squares_pole(moments(samples))).all()


def test_the_robust_poles_of_large_samples_against_an_optimiser(rng):
    size = girdle.SEARCHED_WHOLE + 1
    pair = [weighted_girdle(rng, size), weighted_girdle(rng, size)]
    all_vectors, all_weights = map(np.concatenate, zip(*pair, strict=True))
    samples = ArraySamples(all_vectors, axial=True, weights=all_weights, sizes=np.full(2, size))
    poles = girdle.robust_pole(samples, moments(samples))
    quick_poles = girdle.robust_pole(samples, moments(samples), thorough=False)
    grid = plain.lattice(200)
    for (vectors, weights), pole, quick_pole in zip(pair, poles, quick_poles, strict=True):
        objective = partial(mean_angle, vectors, weights)
        start = grid[objective(grid).argmin()]
        best = optimize.minimize(objective, start, method="Nelder-Mead", tol=1e-6)
        # A large sample's kinks stay smoothed over 1.5% of its mean angle.
        assert plain.angles(pole, plain.unit(best.x), axial=True) < 0.015 * best.fun
        assert plain.angles(quick_pole, plain.unit(best.x), axial=True) < 0.015 * best.fun


def test_the_smoothed_sum_has_its_gradient_and_near_its_circle_its_hessian(rng):
    vectors = plain.unit(rng.normal(size=(50, 3)) * [1, 1, 0.002])
    weights = rng.exponential(size=50)
    samples = ArraySamples(vectors, axial=True, weights=weights)

    def plain_sum(shift):
        return weights @ np.hypot(np.arcsin(vectors @ plain.from_tangent(shift)), 0.003)

    def slopes(shift):
        return (
            np.array(
                [plain_sum(shift + step) - plain_sum(shift - step) for step in 1e-6 * np.eye(2)]
            )
            / 2e-6
        )

    poles = np.array([[0.0, 0, 1]])
    sums = samples.sum(girdle._smoothed_sums, samples.all_numbers, poles, np.array([0.003]))
    (total,), (gradient,), (hessian,) = sums
    assert total == pytest.approx(plain_sum(np.zeros(2)))
    assert_allclose(gradient, [*slopes(np.zeros(2)), 0], rtol=1e-6, atol=1e-12)
    numerical = optimize.approx_fprime(np.zeros(2), slopes, 1e-7)
    assert_allclose(hessian[:2, :2], numerical, atol=1e-3 * numerical.max())


def test_a_descent_ends_at_the_minimum_of_the_last_smoothed_sum(rng):
    vectors, weights = weighted_girdle(rng, 300)
    samples = ArraySamples(vectors, axial=True, weights=weights)
    start = girdle.least_squares_pole(moments(samples))
    (pole,) = girdle._descend(samples, samples.all_numbers, start, tolerance=1e-7)
    width = 0.015 * mean_angle(vectors, weights, start[0])

    def smoothed_mean(trial):
        return np.average(np.hypot(np.arcsin(vectors @ plain.unit(trial)), width), weights=weights)

    assert_allclose(optimize.approx_fprime(pole, smoothed_mean), 0, atol=1e-6)


def test_mean_angles_to_several_circles(rng):
    vectors, weights = weighted_girdle(rng, 30)
    samples = ArraySamples(vectors, axial=False, weights=weights)
    poles = plain.lattice(5)
    result = girdle.mean_angles(samples, samples.all_numbers, poles[None])
    assert_allclose(result, [mean_angle(vectors, weights, poles)])


def test_a_newton_step_solves_the_system_in_the_tangent_plane(rng):
    *tangent_axes, pole = plain.rotation(rng)
    basis = np.array(tangent_axes)
    hessian = np.array([[5.0, 1], [1, 0.5]])
    gradient = np.array([0.3, -0.2])
    steps = girdle._newton_steps(
        pole[None], (gradient @ basis)[None], (basis.T @ hessian @ basis)[None]
    )
    assert_allclose(steps[0], -np.linalg.solve(hessian, gradient) @ basis, atol=1e-7)
