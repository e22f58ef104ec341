"""Bingham's distribution, against a product rule over the sphere."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from dirstat.core.distributions import bingham, quadrature
from dirstat.core.distributions.registry import MODELS
from dirstat.core.moments import moments
from dirstat.core.samples.in_memory import ArraySamples
from tests.core.distributions.sphere import belt_rule, exponential_family


def fit_to_eigenvalues(eigenvalues):
    """Fit samples of the three coordinate axes, with the weights of sample × axis."""
    axes = np.tile(np.eye(3), (len(eigenvalues), 1))
    sizes = np.full(len(eigenvalues), 3)
    samples = ArraySamples(axes, axial=True, weights=np.ravel(eigenvalues), sizes=sizes)
    return MODELS["bingham"].fit(samples, moments(samples))


@pytest.mark.parametrize(("a", "b"), [(0.5, 0.1), (40, 3), (300, 0), (3000, 1900), (3000, 2100)])
def test_the_normaliser_and_the_moments_against_a_product_rule(a, b):
    points, areas = belt_rule(last=np.pi / 2 if b < 100 else 0.2, n_longitudes=256)
    expected = exponential_family(points.T[:2] ** 2, [a, b], 2 * areas)
    results = bingham._integrals(np.array([a]), np.array([b]))
    for (result,), wanted in zip(results, expected, strict=True):
        assert_allclose(result, wanted, rtol=1e-5)


def test_the_series_for_a_narrow_ring_continues_the_closed_form():
    kappa = quadrature._ASYMPTOTIC_FROM * np.array([1 - 1e-12, 1 + 1e-12])
    _, mean, variance = quadrature.von_mises_integrals(kappa)
    assert_allclose(*mean, rtol=1e-9)
    assert_allclose(*variance, rtol=2e-6)


def test_thousands_of_fits_have_their_samples_second_moments(rng):
    eigenvalues = np.sort(rng.dirichlet([2, 2, 2], 2100), axis=1)
    fit = fit_to_eigenvalues(eigenvalues)
    assert fit.converged.all()
    points, areas = belt_rule(n_longitudes=128)
    for sample in (0, 1999, 2000, 2099):
        mass = areas * np.exp(-((points @ fit.frame[sample].T) ** 2) @ fit.shape[sample])
        assert_allclose(mass @ points**2 / mass.sum(), eigenvalues[sample], rtol=1e-8)
    smallest, middle, largest = np.log(eigenvalues.T)
    woodcock_k = (largest - middle) / (middle - smallest)
    assert (fit.is_girdle == (woodcock_k < 1)).all()


def test_a_fit_that_runs_out_of_steps_says_so(monkeypatch):
    monkeypatch.setattr(bingham, "_MAX_STEPS", 1)
    fit = fit_to_eigenvalues([[0.1, 0.3, 0.6], [1 / 3, 1 / 3, 1 / 3]])
    assert fit.converged.tolist() == [False, True]


@pytest.mark.parametrize("shape", [[0, 0, 0], [1, 3, 0], [-6, 2, 0], [30, 200, 0]])
def test_the_draws_have_the_densitys_moments(rng, shape):
    points, areas = belt_rule()
    squares = points.T**2
    _, expected, _ = exponential_family(squares, shape, areas)
    drawn = MODELS["bingham"].sample(np.eye(3), np.array(shape, float), 50_000, rng) ** 2
    assert (abs(drawn.mean(axis=0) - expected) < 4 * stats.sem(drawn)).all()
