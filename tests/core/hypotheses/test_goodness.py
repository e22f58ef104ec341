"""The quantile test of fit, against Hauch and Redenbach's figures and plain formulas."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import dirstat
from dirstat.core.distributions.registry import MODELS
from dirstat.core.ellipse.scatter import Ellipse
from dirstat.core.hypotheses import goodness
from dirstat.core.resampling.replicates import Draws, Sample
from dirstat.core.resampling.rounding import Rounding
from tests import plain

TAU = np.array([0.25, 0.5, 0.75])


@pytest.mark.filterwarnings("ignore:Neighbouring directions")
def test_the_concrete_quartiles_are_rejected(rng):
    published = [0.8785, 0.9507, 0.9808]
    cosines = np.repeat([*published, 0.99], [150, 149, 150, 149])
    data = dirstat.from_angles(
        colatitude=np.arccos(cosines), azimuth=rng.random(598), degrees=False
    )
    result = data.sph.goodness_of_fit(kappa=[6, 7, 8], center=[0, 0, 1])
    assert_allclose(result.statistic, [118.9, 86.7, 60.6], atol=0.06)
    assert (result.pvalue < 1e-4).all()


def test_the_quantile_statistic_in_four_dimensions(rng):
    cosines = stats.vonmises_fisher([0, 0, 0, 1], 8).rvs(400_000, random_state=rng)[:, 3]
    angles = np.arccos(np.quantile(cosines, TAU))[None]
    at = [
        goodness.quantile_statistic(angles, 400_000, np.array([k]), TAU, 4, False) for k in (8, 8.1)
    ]
    assert at[0] < stats.chi2.isf(1e-3, 3) < at[1]


UP = np.array([0.0, 0, 1])


def bridge_distance(errors, tau):
    covariance = np.minimum.outer(tau, tau) - np.outer(tau, tau)
    return np.sum(errors * np.linalg.solve(covariance, errors.T).T, axis=-1)


def fisher_statistic(cosines, kappa):
    """TᵀV⁻¹T along the last axis, from the closed forms for three dimensions."""
    kappa = np.asarray(kappa)[..., None]
    expected = 1 + np.log(TAU + (1 - TAU) * np.exp(-2 * kappa)) / kappa
    density = kappa * np.exp(kappa * (expected - 1)) / (1 - np.exp(-2 * kappa))
    observed = np.quantile(cosines, TAU, axis=-1, method="inverted_cdf").T
    return cosines.shape[-1] * bridge_distance((observed - expected) * density, TAU)


def fisher_sample(rng, size, kappa=30):
    return stats.vonmises_fisher(UP, kappa).rvs(size, random_state=rng)


@pytest.mark.parametrize("kappa", [25, None])
def test_replicates_are_drawn_from_the_null_and_fitted_like_the_sample(rng, kappa):
    def statistic(vectors):
        cosines = vectors[..., 2]
        return fisher_statistic(cosines, kappa or 1 / (1 - cosines.mean(axis=-1)))

    vectors = fisher_sample(rng, 41)
    sample = Sample(vectors, UP, axial=False, center_is_given=True)
    observed, pvalue, null = goodness.goodness_of_fit(
        sample, kappa, TAU, "circular", Draws(599, rng), True
    )
    assert null == pytest.approx(kappa or 1 / (1 - vectors[:, 2].mean()))
    assert observed == pytest.approx(statistic(vectors), rel=1e-3)
    simulated = statistic(fisher_sample(rng, (3000, 41), null))
    assert pvalue == pytest.approx(np.mean(simulated >= observed), abs=0.07)


def test_an_elliptical_sample_is_tested_after_the_transform(rng):
    vectors = plain.cloud(rng, 41, (0.3, 0.1))
    cosines = np.cos(plain.elliptical_radii(vectors, UP)[0])
    sample = Sample(vectors, UP, axial=False, center_is_given=True)
    observed, _, kappa = goodness.goodness_of_fit(
        sample, None, TAU, "elliptical", Draws(19, rng), False
    )
    assert kappa == pytest.approx(1 / (1 - cosines.mean()))
    assert observed == pytest.approx(fisher_statistic(cosines, kappa), rel=1e-3)


@pytest.mark.parametrize(
    ("size", "kappa", "kind", "step", "is_chi_square"),
    [
        (400, 30, "circular", 0, True),
        (399, 30, "circular", 0, False),
        (400, None, "circular", 0, False),
        (400, 30, "elliptical", 0, False),
        (400, 30, "circular", 1, False),
    ],
)
def test_chi_square_serves_only_where_it_holds(rng, size, kappa, kind, step, is_chi_square):
    sample = Sample(fisher_sample(rng, size), UP, False, rounding=Rounding(step, step))
    observed, pvalue, _ = goodness.goodness_of_fit(sample, kappa, TAU, kind, Draws(19, rng), True)
    assert np.isclose(pvalue, stats.chi2.sf(observed, 3), rtol=1e-9) == is_chi_square


@pytest.mark.parametrize(("log_ratio", "expected"), [(0.5, 0.4), (0.25, 0), (0, 0)])
def test_replicates_are_stretched_by_what_chance_does_not_explain(log_ratio, expected):
    """Twice the mean of χ² with 2 degrees of freedom, over this size, is 0.3²."""
    shape = Ellipse(UP[None], np.eye(3)[None, :2], 0.1 * np.exp([[log_ratio, 0]]))
    assert_allclose(goodness._stretch(shape, 4 / 0.09), np.diag([np.exp(expected), 1, 0]))


@pytest.mark.parametrize("name", ["schladitz", "acg"])
def test_a_fitted_models_statistic_against_a_large_sample_from_the_fit(rng, name):
    model = MODELS[name]
    tau = np.array([0.05, 0.5, 0.95])
    vectors = plain.cloud(rng, 201, (0.45, 0.25))
    (statistic,), fit = goodness._model_statistic(vectors[None], model, tau, axial=True)
    population = model.sample(fit.frame[0], fit.shape[0], 100_000, rng)
    expected = 0
    for axis in fit.frame[0, [2] if model.is_rotational else [2, 1]]:
        contours = np.quantile(np.abs(vectors @ axis), tau, method="inverted_cdf")
        outside = np.mean(np.abs(population @ axis)[:, None] < contours, axis=0)
        expected += 201 * bridge_distance(outside - tau, tau)
    if model.is_rotational:
        tangents = plain.unit(np.cross(vectors, fit.frame[0, 2]))
        expected += 4 * 201 * (((tangents.T @ tangents / 201) ** 2).sum() - 1 / 2)
    assert statistic == pytest.approx(expected, rel=0.05)
