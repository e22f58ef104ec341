import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import dirstat
from tests import plain

pytestmark = pytest.mark.filterwarnings("ignore:The directions (form|prefer)")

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
    samples, grid = HARD[kind](rng, (100, size)), plain.lattice(20_000)
    ours = plain.angles(samples, median(samples, axial=axial)[:, None], axial).sum(axis=1)
    brute = np.array([plain.least_summed_angle(each, axial, grid) for each in samples])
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
    found = median(np.stack([np.cos(turn), np.sin(turn)], axis=-1) @ plane) @ plane.T
    assert np.arctan2(found[1], found[0]) == pytest.approx(np.median(turn), abs=1e-10)


def test_a_heavy_direction_is_the_median(rng):
    points = plain.cloud(rng, 20_000)
    weights = xr.DataArray(np.r_[20_000.0, np.ones(19_999)], dims="sample")
    found = dirstat.from_vectors(points).sph.weighted(weights).median()
    assert_allclose(found, points[0], atol=1e-14)


def test_an_axis_is_reported_with_its_last_non_zero_component_positive():
    assert_allclose(median([[3, -4, 0]] * 2, axial=True), [-0.6, 0.8, 0])


def test_giving_up_descents_loses_no_minimum(rng, monkeypatch):
    clumps = rng.normal(size=(60, 12, 1, 3)) + rng.normal(0, 0.25, (60, 12, 40, 3))
    found = median(clumps.reshape(60, -1, 3), axial=True)
    monkeypatch.setattr("dirstat.core.median.search._GIVE_UP_FRACTION", 0)
    assert_allclose(found, median(clumps.reshape(60, -1, 3), axial=True), atol=1e-8)


def test_a_very_large_samples_robust_shape_solves_tylers_equation(rng):
    points = plain.with_outliers(rng, plain.cloud(rng, 400_000, (0.3, 0.1)), 0.1)
    fit = dirstat.from_vectors(points).sph.fit(scatter="robust")
    white = plain.unit(points @ fit["axes"].values.T / fit.spread.values)
    assert_allclose(white.T @ white / len(white), np.eye(2) / 2, atol=1e-10)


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
