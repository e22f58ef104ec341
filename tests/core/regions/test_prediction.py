"""Contours for new directions, against refits that leave each direction out."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import dirstat
from tests import plain

UP = np.array([0.0, 0, 1])
TAU = [0.2, 0.5, 0.8]


@pytest.fixture
def vectors(rng):
    return plain.cloud(rng, 40, (0.3, 0.1))


def weighted(vectors, weights):
    return dirstat.from_vectors(vectors).sph.weighted(xr.DataArray(weights, dims="sample"))


def rank_among(values, weights, tau):
    """The value that a new one, of the weight that weights favour, passes with the chance tau."""
    order = np.argsort(values)
    total = weights.sum() + weights @ weights / weights.sum()
    return np.interp(1 - np.array(tau), np.cumsum(weights[order]) / total, values[order])


def test_about_a_given_centre_each_radius_is_that_in_the_fit_without_it(vectors, rng):
    weights = rng.exponential(size=40)
    tangents = plain.logs(vectors, UP)[:, :2]
    squares = np.empty(40)
    for row in range(40):
        others = np.where(np.arange(40) == row, 0, weights)
        scatter = (tangents.T * others) @ tangents / others.sum()
        squares[row] = tangents[row] @ np.linalg.solve(scatter, tangents[row])
    variances = np.linalg.eigvalsh((tangents.T * weights) @ tangents / weights.sum())
    expected = np.sqrt(np.outer(variances, rank_among(squares, weights, TAU)))
    result = weighted(vectors, weights).quantile(TAU, center=UP, predict=True, degrees=False)
    assert_allclose([result.minor_angle, result.major_angle], expected)
    circular = np.sqrt(rank_among((tangents**2).sum(axis=1), weights, TAU))
    assert_allclose(result.circular_angle, circular)


@pytest.mark.parametrize("tau", [0.5, 0.1, 0.01])
def test_about_the_median_the_squared_radius_is_an_order_statistic(vectors, tau):
    view = dirstat.from_vectors(vectors).sph
    radii, _ = plain.elliptical_radii(vectors, view.median().values)
    variance = np.mean(radii**2) / 2
    squares = np.sort(41 * radii**2 / variance / (40 - radii**2 / variance))
    if tau > 1 / 41:
        expected = np.interp(41 * (1 - tau), np.arange(1, 41), squares)
        result = view.quantile(tau, predict=True, degrees=False)
    else:
        expected = squares[-1] * np.log(tau) / np.log(1 / 41)
        with pytest.warns(dirstat.DirstatWarning, match="assumes a normal tail"):
            result = view.quantile(tau, predict=True, degrees=False)
    assert_allclose(result.minor_angle, np.sqrt(variance * expected))


@pytest.mark.parametrize("center", [None, UP])
def test_each_fitted_part_widens_a_robust_radius_by_the_directions_weight(vectors, rng, center):
    weights = rng.uniform(0.5, 2, 40)
    view = weighted(vectors, weights)
    fit = view.fit(center=center, scatter="robust")
    angles = plain.angles(vectors, fit.center.values)
    radii = plain.angles(view.transform(fit=fit).values, fit.center.values)
    widening = 1 / (1 - weights / weights.sum())
    for_center = widening if center is None else 1
    result = view.quantile(TAU, center=center, scatter="robust", predict=True, degrees=False)
    assert_allclose(result.circular_angle**2, rank_among((angles * for_center) ** 2, weights, TAU))
    expected = rank_among((radii * for_center * widening) ** 2, weights, TAU)
    assert_allclose(result.minor_angle**2, expected)


@pytest.mark.parametrize("dimension", [2, 3, 5])
def test_within_the_first_rank_the_squared_radius_falls_to_zero(rng, dimension):
    vectors = plain.cloud(rng, 19, [0.2] * (dimension - 1))
    center = np.eye(dimension)[-1]
    view = dirstat.from_vectors(vectors).sph
    result = view.quantile([0.95, 0.9875], center=center, predict=True, degrees=False)
    assert_allclose(result.circular_angle, plain.angles(vectors, center).min() * np.array([1, 0.5]))


def test_in_five_dimensions_a_radius_is_that_in_the_fit_without_it(rng):
    vectors = plain.cloud(rng, 19, (0.3, 0.2, 0.1, 0.1))
    center = np.eye(5)[-1]
    tangents = plain.logs(vectors, center)[:, :4]
    squares = []
    for row, tangent in enumerate(tangents):
        others = np.delete(tangents, row, axis=0)
        squares.append(tangent @ np.linalg.solve(others.T @ others / 18, tangent))
    least_variance = np.linalg.eigvalsh(tangents.T @ tangents / 19)[0]
    view = dirstat.from_vectors(vectors).sph
    result = view.quantile(0.5, center=center, predict=True, degrees=False)
    assert_allclose(result.minor_angle**2, least_variance * np.median(squares))


def test_it_takes_an_effective_size_of_ten_and_warns_below_one_over_n_plus_one(vectors):
    equal = weighted(vectors[:10], np.full(10, 0.1))
    assert equal.quantile(1 / 11, center=UP, predict=True).circular_angle.notnull()
    with pytest.warns(dirstat.DirstatWarning, match="assumes a normal tail"):
        equal.quantile([0.09, 0.5], center=UP, predict=True)
    with pytest.warns(dirstat.DirstatWarning, match="too few to predict"):
        result = weighted(vectors[:10], np.linspace(1, 1.2, 10)).quantile(0.5, predict=True)
    assert result.circular_angle.isnull()


@pytest.mark.filterwarnings("ignore:A contour that leaves out less")
@pytest.mark.parametrize(("axial", "widest"), [(False, 180), (True, 90)])
def test_no_radius_passes_the_widest_angle(vectors, axial, widest):
    result = dirstat.from_vectors(vectors, axial=axial).sph.quantile(1e-290, predict=True)
    assert_allclose([result.circular_angle, result.minor_angle, result.major_angle], widest)
