"""The von Mises-Fisher distribution, against SciPy, closed forms and published values."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, special, stats

import dirstat
from dirstat import VonMisesFisher
from dirstat.core.distributions import fisher
from dirstat.core.distributions.registry import MODELS
from dirstat.core.moments import moments
from dirstat.core.samples.in_memory import ArraySamples
from tests import plain

pytestmark = pytest.mark.filterwarnings("ignore:The directions (form|.* too widely spread)")

UP = np.array([0.0, 0.0, 1.0])


@pytest.mark.parametrize("dimension", [2, 3, 7, 100])
@pytest.mark.parametrize("kappa", [1e-3, 3, 500, 1e8])
def test_von_mises_fisher_against_scipy(rng, dimension, kappa):
    center = plain.rotation(rng, dimension)[0]
    ours = VonMisesFisher(center, kappa)
    theirs = stats.vonmises_fisher(center, kappa)
    drawn = ours.sample(5000, rng=rng)
    assert_allclose(ours.logpdf(drawn), theirs.logpdf(drawn.values), atol=1e-6)
    angles = (plain.angles(x, center) for x in (drawn.values, theirs.rvs(5000, random_state=rng)))
    assert stats.ks_2samp(*angles).pvalue > 1e-3
    # SciPy's own fit fails in high dimensions, so check the likelihood equation.
    fit = drawn.sph.fit_vmf()
    mean = stats.directional_stats(drawn.values)
    assert_allclose(fit.center, mean.mean_direction, atol=1e-12)
    upper, lower = special.ive([dimension / 2, dimension / 2 - 1], fit.kappa.item())
    assert 1 - upper / lower == pytest.approx(1 - mean.mean_resultant_length, rel=1e-5)


def test_kappa_zero_is_uniform(rng):
    heights = VonMisesFisher(UP, 0).sample(5000, rng=rng)[:, 2]
    assert stats.kstest(heights, "uniform", (-1, 2)).pvalue > 1e-3
    assert VonMisesFisher([0, 1], 0).logpdf([1, 0]) == pytest.approx(-np.log(2 * np.pi))


def test_published_fisher_statistics():
    osler = dirstat.datasets.osler().sph.groupby("polarity").fit_vmf()
    assert_allclose(osler.k, [82.386, 40.164], atol=5e-4)
    assert (osler.resultant_length * osler["count"])[1] == pytest.approx(24.4024562, abs=1e-7)
    # From the locations table of the study's MagIC contribution.
    assert_allclose(osler.alpha95, [8.47928537, 4.62447936], atol=1e-6)
    mcmurdo = dirstat.datasets.mcmurdo().sph.groupby("polarity").fit_vmf()
    assert_allclose(mcmurdo.k[:2], [26.0, 27.2], atol=0.05)


@pytest.mark.parametrize("axial", [False, True])
@pytest.mark.parametrize("dimension", [2, 3, 6])
def test_quantiles_and_their_densities_against_quadrature(dimension, axial):
    kappas = np.array([0, 1.5, 400])
    tau = np.array([0.01, 0.4, 0.99])
    angles, densities = fisher.angle_quantiles(kappas, tau, dimension, axial)

    def angle_density(angle, kappa):
        cosines = np.cos(angle) * np.array([1, -1] if axial else [1])
        return np.exp(kappa * (cosines - 1)).sum() * np.sin(angle) ** (dimension - 2)

    widest = np.pi / 2 if axial else np.pi
    for row, kappa in enumerate(kappas):
        total = integrate.quad(angle_density, 0, widest, args=(kappa,), epsabs=0)[0]
        for column, angle in enumerate(angles[row]):
            within = integrate.quad(angle_density, 0, angle, args=(kappa,), epsabs=0)[0]
            # The table's step is up to 0.009 deviations, and a trapezium errs by its cube over 12.
            assert within / total == pytest.approx(1 - tau[column], abs=0.009**3 / 12)
            expected = angle_density(angle, kappa) / total / np.sin(angle)
            assert densities[row, column] == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("fixed_center", [False, True])
@pytest.mark.parametrize("dimension", [2, 3, 5])
def test_the_fit_to_weighted_axes_solves_the_likelihood_equations(rng, dimension, fixed_center):
    start = np.eye(dimension)[-1]
    vectors = stats.vonmises_fisher(start, dimension).rvs(300, random_state=rng)
    weights = rng.exponential(size=300)
    samples = ArraySamples(plain.flip(rng, vectors), axial=True, weights=weights)
    (center,), (kappa,), _, (converged,) = fisher.fit(samples, start[None], fixed_center)
    resultant = (weights * np.tanh(kappa * vectors @ center)) @ vectors / weights.sum()
    upper, lower = special.ive([dimension / 2, dimension / 2 - 1], kappa)
    assert converged
    assert resultant @ center == pytest.approx(upper / lower, abs=1e-8)
    assert_allclose(center, start if fixed_center else plain.unit(resultant), atol=1e-8)


def test_a_fit_to_axes_that_runs_out_of_steps_says_so(rng, monkeypatch):
    monkeypatch.setattr(fisher, "_MAX_STEPS", 2)
    stack = np.stack([plain.cloud(rng, 50, (0.9, 0.9)), plain.cloud(rng, 50, (0.01, 0.01))])
    starts = np.linalg.eigh(stack.mT @ stack)[1][..., -1]
    starts[1] = plain.unit(stack[1].sum(axis=0))
    fit = fisher.fit(ArraySamples.from_stack(stack, axial=True), starts)
    assert fit.converged.tolist() == [False, True]


def test_thousands_of_pairs_against_the_closed_form():
    half_angles = np.linspace(0.01, 1.5, 2100)
    stack = plain.from_tangent(half_angles[:, None, None] * np.array([[1, 0], [-1, 0]]))
    samples = ArraySamples.from_stack(stack, axial=False)
    fit = MODELS["vmf"].fit(samples, moments(samples))
    kappa = fit.shape[:, 0]
    assert_allclose(1 / np.tanh(kappa) - 1 / kappa, np.cos(half_angles), rtol=1e-11)
    log_peak = np.log(kappa / (2 * np.pi * -np.expm1(-2 * kappa)))
    assert_allclose(fit.log_density, log_peak + kappa * (np.cos(half_angles) - 1), atol=1e-9)


def test_about_a_given_centre_directions_that_point_away_have_no_concentration():
    samples = ArraySamples(plain.unit([[1, 0, -1], [0, 1, 0.2]]), axial=False)
    assert fisher.fit(samples, UP[None], fixed_center=True).kappa == 0


def test_fishers_statistics_of_the_smallest_and_the_widest_samples():
    sizes = np.array([1, 2, 2, 3])
    k, alpha95 = fisher.fisher_statistics(sizes, np.array([0, 0.01, 0, 0.9]))
    assert_allclose(k, [np.nan, 50, np.inf, 2 / 2.7])
    assert_allclose(alpha95, [np.nan, np.arccos(1 - 19 / 99), 0, np.pi])


def plain_axial_alpha95(vectors, center, kappa):
    """The formula in the Notes of `fit_vmf`, in degrees, and the p-value of a distinct axis."""
    size = len(vectors)
    cosines = vectors @ center
    resultant = np.tanh(kappa * cosines) @ cosines
    cosine95 = 1 - (size - resultant) / resultant * (20 ** (1 / (size - 1)) - 1)
    across = (vectors - np.outer(cosines, center)) / np.cosh(kappa * cosines)[:, None]
    lost = np.linalg.eigvalsh(kappa * across.T @ across / resultant)[1:]
    # The length of the mean of (x + iy)², in the plane of the two largest eigenvectors, is e₁ - e₂.
    doubled = (vectors @ np.linalg.eigh(vectors.T @ vectors)[1][:, 1:] @ [1, 1j]) ** 2
    statistic = size * abs(doubled.mean()) ** 2 / (doubled.var() / 2)
    pvalue = stats.chi2(2).sf(statistic)
    if pvalue > 0.01:
        return np.nan, pvalue
    kept = (1 - lost) * kappa * (1 - resultant / size)
    kept *= 1 - 2 * min(10 * lost.max(), 1) / statistic
    return np.degrees(np.arccos(cosine95)) * np.sqrt(np.mean(1 / kept)), pvalue


@pytest.mark.filterwarnings("ignore::dirstat.DirstatWarning")
def test_the_cone_of_axes_follows_its_documented_formula(rng):
    kappas = np.r_[np.linspace(2.2, 5, 40), 8, 15, 60]
    stack = np.stack([stats.vonmises_fisher(UP, k).rvs(60, random_state=rng) for k in kappas])
    fit = dirstat.from_vectors(plain.flip(rng, stack), axial=True).sph.fit_vmf("sample")
    rows = map(plain_axial_alpha95, stack, fit.center.values, fit.kappa.values)
    expected, pvalues = np.transpose(list(rows))
    assert ((pvalues > 0.01) & (pvalues < 0.05)).any()
    assert ((pvalues > 0.001) & (pvalues < 0.01)).any()
    assert_allclose(fit.alpha95, np.where(expected < 90, expected, np.nan), rtol=1e-6)
