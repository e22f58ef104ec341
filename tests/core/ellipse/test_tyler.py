"""Tyler's shape against the equation that defines it."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import minimize

import dirstat
from dirstat.core.ellipse import tyler
from dirstat.core.samples.in_memory import ArraySamples
from tests import plain

UP = np.array([0.0, 0.0, 1.0])


@pytest.mark.parametrize("axial", [False, True])
def test_robust_scatter_recovers_the_ratio_despite_outliers(rng, axial):
    points = plain.with_outliers(rng, plain.cloud(rng, (100, 600), (0.3, 0.1)), 0.05)
    view = dirstat.from_vectors(points, axial=axial).sph
    robust = view.fit("sample", scatter="robust", degrees=False).median("dim_0")
    assert robust.axis_ratio == pytest.approx(3, rel=0.1)
    assert_allclose(robust.spread, [0.3, 0.1], rtol=0.1)
    with pytest.warns(dirstat.DirstatWarning, match="Far directions"):
        assert view.fit("sample").axis_ratio.median() < 2


def test_robust_scatter_maximises_the_angular_gaussian_likelihood(rng):
    tangent = rng.normal(size=(40, 2)) @ [[0.3, 0.1], [0, 0.1]]

    def root(parameters):
        return np.array([[np.exp(parameters[0]), parameters[1]], [0, np.exp(-parameters[0])]])

    best = minimize(lambda p: np.log(((tangent @ root(p)) ** 2).sum(axis=1)).sum(), [0, 0])
    fit = dirstat.from_vectors(plain.from_tangent(tangent)).sph.fit(center=UP, scatter="robust")
    assert fit.axis_ratio == pytest.approx(np.linalg.cond(root(best.x)), rel=1e-5)


def test_robust_scatter_that_does_not_exist_is_nan():
    tangent = np.array([[x, 0] for x in (-0.3, -0.2, 0.1, 0.2, 0.3)] + [[0.1, 0.1], [0.1, -0.2]])
    with pytest.warns(dirstat.DirstatWarning, match="No robust ellipse"):
        fit = dirstat.from_vectors(plain.from_tangent(tangent)).sph.fit(center=UP, scatter="robust")
    assert np.isnan(fit.axis_ratio)


def test_a_very_large_samples_robust_shape_solves_tylers_equation(rng):
    points = plain.with_outliers(rng, plain.cloud(rng, 400_000, (0.3, 0.1)), 0.1)
    fit = dirstat.from_vectors(points).sph.fit(scatter="robust")
    white = plain.unit(points @ fit["axes"].values.T / fit.spread.values)
    assert_allclose(white.T @ white / len(white), np.eye(2) / 2, atol=1e-10)


def anisotropy(points, weights, whitening):
    """How far the mean of u uᵀ is from isotropic, over the directions that have a tangent."""
    whitened = points @ whitening.T
    has_tangent = np.linalg.norm(whitened, axis=1) > 1e-13
    directions = plain.unit(whitened[has_tangent])
    mean = (directions.T * weights[has_tangent]) @ directions / weights[has_tangent].sum()
    return np.abs(mean - np.eye(len(mean)) / len(mean)).max()


def awkward_sample(rng, size, spread):
    """Weighted directions with lobes, and with some on the centre and its antipode."""
    tangents = rng.normal(size=(size, len(spread))) ** 3 + rng.normal(0.3, 0.3, (size, 1))
    points = plain.from_tangent(0.1 * tangents * spread)
    points[:40] = np.eye(len(spread) + 1)[-1]
    points[:10] *= -1
    turn = plain.rotation(rng, len(spread) + 1)
    return points @ turn, turn[-1], rng.exponential(size=size)


@pytest.mark.parametrize("axial", [False, True])
@pytest.mark.parametrize(
    ("spread", "pilot_size"),
    [((1, 0.3), 10**6), ((1, 0.3), 300), ((1, 0.3), 8000), ((1, 0.5, 0.2), 300)],
    ids=["no pilot", "a rough pilot", "a close pilot", "four dimensions"],
)
def test_the_shape_solves_tylers_equation(rng, monkeypatch, spread, pilot_size, axial):
    monkeypatch.setattr(tyler, "_PILOT_SIZE", pilot_size)
    points, center, weights = awkward_sample(rng, 20_000, spread)
    samples = ArraySamples(points, axial=axial, weights=weights)
    shape, has_covariance = tyler.tyler_ellipse(samples, center[None], np.array([len(points)]))
    assert has_covariance.all()
    assert shape.spread[0, -1] == pytest.approx(1)
    assert anisotropy(points, weights, shape.axes[0] / shape.spread[0, :, None]) < 1e-9


def test_a_pilot_that_has_no_shape_does_not_decide(rng, monkeypatch):
    monkeypatch.setattr(tyler, "_PILOT_SIZE", 3000)
    points = plain.cloud(rng, (2, 9000))
    # The pilot takes every third direction.
    points[0, ::3] = plain.from_tangent(rng.normal(size=(3000, 2)) * [0.3, 0])
    samples = ArraySamples.from_stack(points, axial=False)
    shape, has_covariance = tyler.tyler_ellipse(samples, np.array([UP, UP]), np.full(2, 9000))
    assert has_covariance.all()
    assert anisotropy(points[0], np.ones(9000), shape.scaled_axes(1)[0]) < 1e-9


@pytest.mark.parametrize("has_central", [False, True])
@pytest.mark.parametrize(("error", "is_exact"), [(0.004, True), (0.02, False), (0.06, False)])
def test_the_series_leaves_the_fourth_power_of_an_error(rng, error, is_exact, has_central):
    points, center, weights = awkward_sample(rng, 500, (1, 0.3))
    if not has_central:
        points = points[40:]
        weights = weights[40:]
    samples = ArraySamples(points, axial=False, weights=weights)
    shape, _ = tyler.tyler_ellipse(samples, center[None], np.array([len(points)]))
    start = (np.eye(2) + error * np.array([[0.6, 0.8], [0.8, -0.6]])) @ shape.scaled_axes(1)
    corrected, is_close = tyler._correct_by_series(samples, start)
    assert anisotropy(points, weights, start[0]) > error / 10
    assert anisotropy(points, weights, corrected[0]) < error**4
    assert is_close.item() == is_exact


def test_the_solver_reports_what_it_skipped_and_what_did_not_converge(rng, monkeypatch):
    points = plain.unit(rng.normal(size=(3, 80, 3)) * [1, 0.5, 0.2])
    points[2, :60] = [1, 0, 0]
    samples = ArraySamples.from_stack(points, axial=True)
    start = np.array([np.eye(3), np.full((3, 3), np.nan), np.eye(3)])
    whitening, converged = tyler.solve_tyler(samples, start)
    assert converged.all()
    assert anisotropy(points[0], np.ones(80), whitening[0]) < 1e-10
    assert np.isnan(whitening[1:]).all()
    monkeypatch.setattr(tyler, "_MAX_STEPS", 2)
    assert_array_equal(tyler.solve_tyler(samples, start)[1], [False, True, False])
    shape, _ = tyler.tyler_ellipse(samples, np.tile(UP, (3, 1)), np.full(3, 80))
    assert not shape.defined.any()


def test_a_shape_that_is_constrained_to_be_diagonal_equalises_the_diagonal(rng):
    points = plain.unit(rng.normal(size=(80, 3)) @ [[1, 0.3, 0], [0, 0.5, 0.1], [0, 0, 0.2]])

    def diagonal(whitening):
        shapes = np.linalg.inv(whitening.mT @ whitening)
        return np.eye(3) / np.sqrt(np.diagonal(shapes, axis1=1, axis2=2))[:, None]

    samples = ArraySamples(points, axial=True)
    whitening, converged = tyler.solve_tyler(samples, np.eye(3)[None], constrain=diagonal)
    assert converged.all()
    assert_allclose((plain.unit(points @ whitening[0]) ** 2).mean(axis=0), 1 / 3, atol=1e-9)


@pytest.mark.parametrize("correction", [0.05, -0.05, 0.05j, -0.05j])
def test_a_large_correction_of_any_sign_is_not_taken_as_exact(correction):
    longitudes = np.radians(np.arange(0, 180, 10))
    samples = ArraySamples(np.c_[np.cos(longitudes), np.sin(longitudes), np.ones(18)], axial=False)
    error = np.array([[correction.real, correction.imag], [correction.imag, -correction.real]])
    _, is_exact = tyler._correct_by_series(samples, (np.eye(2) + error)[None] @ np.eye(2, 3))
    assert not is_exact.item()


def test_one_misleading_pilot_among_good_ones_is_corrected(rng, monkeypatch):
    monkeypatch.setattr(tyler, "_PILOT_SIZE", 3000)
    # The pilot takes every third direction, so that of the first sample is the sample itself.
    points = np.repeat(plain.cloud(rng, (2, 3000)), 3, axis=1)
    points[1, ::3] = plain.cloud(rng, 3000, (0.2, 0.4))
    samples = ArraySamples.from_stack(points, axial=False)
    shape, _ = tyler.tyler_ellipse(samples, np.array([UP, UP]), np.full(2, 9000))
    for sample in range(2):
        assert anisotropy(points[sample], np.ones(9000), shape.scaled_axes(1)[sample]) < 1e-9
