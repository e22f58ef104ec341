"""The spherical median against closed forms, brute force and its condition of optimality."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import dirstat
from dirstat.core.median import solver
from dirstat.core.moments import moments
from dirstat.core.samples.in_memory import ArraySamples
from tests import plain

pytestmark = pytest.mark.filterwarnings("ignore:The directions (form|.* too widely spread)")

HARD = {
    "diffuse": lambda rng, shape: plain.unit(rng.normal(size=(*shape, 3)) + np.array([0, 0, 0.4])),
    "mixed polarity": lambda rng, shape: plain.flip(rng, plain.cloud(rng, shape, (0.2, 0.2))),
    "girdle": lambda rng, shape: plain.unit(rng.normal(size=(*shape, 3)) * [1, 1, 0.15]),
    "outliers": lambda rng, shape: plain.with_outliers(rng, plain.cloud(rng, shape), 0.2),
}


def median(points, **how):
    return dirstat.from_vectors(points, **how).sph.median("sample").values


@pytest.mark.parametrize(
    ("points", "expected"),
    [
        ([[0, 0, 1], [1, 0, 1], [0, 1, 1]], [1, 1, 5]),
        (np.eye(3), [1, 1, 1]),
        ([[0, 0, 1], [1, 0, 3], [-1, 0.1, 3]], [0, 0, 1]),
        ([[1, 0, 0], [0, 1, 0]], [1, 1, 0]),
        ([[1, 2, 3]] * 4, [1, 2, 3]),
    ],
)
def test_closed_forms(points, expected):
    assert_allclose(median(points), plain.unit(expected), atol=1e-11)


@pytest.mark.parametrize("axial", [False, True])
@pytest.mark.parametrize("size", [7, 50])
@pytest.mark.parametrize("kind", HARD)
def test_no_worse_than_a_dense_grid(rng, kind, size, axial):
    samples = HARD[kind](rng, (100, size))
    grid = plain.lattice(20_000)
    ours = plain.angles(samples, median(samples, axial=axial)[:, None], axial).sum(axis=1)
    brute = np.array([plain.least_summed_angle(points, axial, grid) for points in samples])
    assert (ours <= brute + 1e-9).sum() >= 99


@pytest.mark.parametrize("axial", [False, True])
@pytest.mark.parametrize("kind", HARD)
def test_large_samples_are_searched_too(rng, kind, axial):
    points = HARD[kind](rng, (12_000,))
    ours = plain.angles(points, median(points, axial=axial), axial).mean()
    brute = plain.least_summed_angle(points, axial, plain.lattice(2000), polish=True)
    # The documented bound for samples that are searched through a stand-in.
    assert ours <= brute / len(points) + 1e-5


@pytest.mark.parametrize("dimension", [3, 4, 9])
def test_meets_the_optimality_condition(rng, dimension):
    samples = plain.cloud(rng, (200, 7), np.linspace(0.4, 0.05, dimension - 1))
    for points, center in zip(samples, median(samples), strict=True):
        away = plain.angles(points, center) > 1e-13
        slope = np.linalg.norm(plain.unit(plain.logs(points[away], center)).sum(axis=0))
        assert slope <= (~away).sum() + 1e-7


@pytest.mark.parametrize("size", [2, 5, 6, 41, 100, 9000])
@pytest.mark.parametrize("dimension", [2, 3])
def test_on_an_arc_it_is_the_ordinary_median(rng, size, dimension):
    turn = rng.exponential(0.15, size)
    plane = plain.rotation(rng, dimension)[:2]
    center = median(np.stack([np.cos(turn), np.sin(turn)], axis=-1) @ plane) @ plane.T
    assert np.arctan2(center[1], center[0]) == pytest.approx(np.median(turn), abs=1e-10)


def test_a_heavy_direction_is_the_median(rng):
    points = plain.cloud(rng, 20_000)
    weights = xr.DataArray(np.r_[20_000.0, np.ones(19_999)], dims="sample")
    center = dirstat.from_vectors(points).sph.weighted(weights).median()
    assert_allclose(center, points[0], atol=1e-14)


def test_an_axis_is_reported_with_its_last_non_zero_component_positive():
    assert_allclose(median([[3, -4, 0]] * 2, axial=True), [-0.6, 0.8, 0])


def test_giving_up_descents_loses_no_minimum(rng, monkeypatch):
    clumps = rng.normal(size=(60, 12, 1, 3)) + rng.normal(0, 0.25, (60, 12, 40, 3))
    centers = median(clumps.reshape(60, -1, 3), axial=True)
    monkeypatch.setattr("dirstat.core.median.search._GIVE_UP_FRACTION", 0)
    assert_allclose(centers, median(clumps.reshape(60, -1, 3), axial=True), atol=1e-8)


@pytest.mark.parametrize("axial", [False, True])
@pytest.mark.parametrize("tied", [0, 0.3])
def test_a_very_large_cluster_meets_the_optimality_condition(rng, axial, tied):
    """Its steps are judged by the gradient, which does not fall near many copies of a direction."""
    points = plain.with_outliers(rng, plain.cloud(rng, 270_000, (0.3, 0.1)), 0.05)
    points[rng.random(len(points)) < tied] = plain.unit([0.02, 0, 1])
    center = median(points, axial=axial)
    points *= np.sign(points @ center)[:, None] if axial else 1
    away = plain.angles(points, center) > 1e-13
    slope = np.linalg.norm(plain.unit(plain.logs(points[away], center)).sum(axis=0))
    assert slope <= (~away).sum() + 1e-8 * len(points)
    assert away.all() == (not tied)


def weighted_mean_angles(points, weights, centers, axial):
    cosines = np.clip(centers @ points.T, -1, 1)
    return np.arccos(np.abs(cosines) if axial else cosines) @ weights / weights.sum()


def clumps(rng, n_samples, size):
    """Samples of a few tight clumps with unequal weights, which have several local minima."""
    centers = plain.unit(rng.normal(size=(n_samples, 5, 3)) + np.array([0, 0, 0.7]))
    clump = np.arange(size) % 5
    points = plain.unit(centers[:, clump] + rng.normal(0, 0.05, (n_samples, size, 3)))
    return points, rng.exponential(size=(n_samples, 5))[:, clump] + 0.3


@pytest.mark.parametrize("axial", [False, True])
@pytest.mark.parametrize(("n_samples", "size"), [(40, 15), (15, 210), (2, 8200)])
def test_weighted_clumps_get_their_lowest_minimum(rng, n_samples, size, axial):
    points, weights = clumps(rng, n_samples, size)
    sizes = np.full(n_samples, size)
    samples = ArraySamples(points.reshape(-1, 3), axial=axial, weights=weights.ravel(), sizes=sizes)
    centers, has_failed = solver.median(samples, moments(samples))
    assert not has_failed.any()
    for sample in range(n_samples):
        probes = np.vstack([centers[sample], plain.lattice(500), points[sample, :100]])
        angles = weighted_mean_angles(points[sample], weights[sample], probes, axial)
        assert angles[0] <= angles.min() + 1e-7


@pytest.mark.parametrize("axial", [False, True])
def test_a_quick_median_lies_in_the_lowest_basin(rng, axial):
    # The heaviest of three clumps holds the median, yet is not the nearest to the mean.
    ends = plain.unit([[1, 0, 0], [-0.6, 0.8, 0.1], [-0.5, -0.8, 0.3]])
    points = plain.unit(ends[np.repeat([0, 1, 2], [120, 95, 85])] + rng.normal(0, 0.03, (300, 3)))
    samples = ArraySamples(points, axial=axial)
    center, _ = solver.median(samples, moments(samples), thorough=False)
    probes = np.vstack([center, plain.lattice(2000)])
    assert weighted_mean_angles(points, np.ones(300), probes, axial).argmin() == 0


@pytest.mark.parametrize("size", [50, 8200])
def test_a_median_that_runs_out_of_steps_is_reported(rng, monkeypatch, size):
    monkeypatch.setattr("dirstat.core.median.descent._MAX_STEPS", 1)
    with pytest.warns(dirstat.DirstatWarning, match="did not converge"):
        median(plain.cloud(rng, size))


def test_balanced_directions_have_a_median():
    points = np.array([[0, 0, 1], [0, 0, -1], [0.6, 0, 0.8], [-0.6, 0, -0.8]])
    samples = ArraySamples(points, axial=False)
    center, _ = solver.median(samples, moments(samples))
    assert plain.angles(points, center).mean() == pytest.approx(np.pi / 2)


def test_a_cluster_needs_no_search(rng, monkeypatch):
    monkeypatch.delattr(solver, "search")
    assert median(plain.cloud(rng, 300, (0.2, 0.1)))[2] > 0.99
    assert median(plain.flip(rng, plain.cloud(rng, 300, (0.2, 0.1))), axial=True)[2] > 0.99


@pytest.mark.parametrize("axial", [False, True])
@pytest.mark.parametrize(("size", "resolution"), [(60, 0), (10_000, 0.01)])
def test_the_cautious_curvature_is_the_sum_of_its_bounds(rng, size, resolution, axial):
    up = np.array([0.0, 0.0, 1.0])
    radius = 0.3
    widest = np.pi / 2 if axial else np.pi
    angles = np.r_[0, widest - 0.004, rng.uniform(0, widest, 58)]
    headings = plain.unit(rng.normal(size=(60, 2)))
    weights = rng.exponential(size=60)
    expected = np.zeros((2, 2))
    for angle, heading, weight in zip(angles[1:], headings[1:], weights[1:], strict=True):
        along = np.outer(heading, heading)
        upward = (np.eye(2) - along) / np.tan(angle + radius)
        downward = 1 / max(widest - angle, resolution)
        if axial:
            is_near_ridge = widest - angle < 2 * radius
            expected += weight * (
                upward * (angle + radius < widest) - is_near_ridge * downward * along
            )
        else:
            expected += weight * (upward if angle < np.pi / 2 else -downward * np.eye(2))

    points = plain.from_tangent(angles[:, None] * headings)
    samples = ArraySamples(points, axial=axial, weights=weights)
    isotropic, along_tangents = samples.sum(
        solver._curvature_sums, samples.all_numbers, up[None], np.array([radius]), np.array([size])
    )
    assert_allclose(isotropic * np.eye(2) - along_tangents[0, :2, :2], expected, rtol=1e-9)
