"""Kent's distribution, against quadrature, its published series and numerical derivatives."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, linalg, optimize, special, stats
from scipy.spatial.transform import Rotation

from dirstat import Kent
from dirstat.core.distributions import kent
from dirstat.core.distributions.registry import MODELS
from dirstat.core.moments import moments
from dirstat.core.samples.in_memory import ArraySamples
from tests import plain
from tests.core.distributions.sphere import belt_rule, exponential_family

pytestmark = pytest.mark.filterwarnings("ignore:The directions (form|.* too widely spread)")

UP = np.array([0.0, 0.0, 1.0])


KENTS = [(0, 0), (0, 3), (5, 2), (12, 5), (10, 40), (1e4, 4e3), (1e8, 0), (1e8, 3e7), (1e6, 5e5)]


def quadrature(kappa, beta):
    """Points and areas of a product rule over the cap that holds the mass."""
    last = np.pi
    if kappa >= 100:
        last = min(12 / np.sqrt(max(kappa - 2 * beta, 1)), 5 * (beta + 1) ** -0.25)
    angle = np.linspace(0, last, 1201)
    turn = np.arange(720) * np.pi / 360
    rule = integrate.simpson(np.eye(len(angle)), x=angle) * np.sin(angle) * np.pi / 360
    heading = np.stack([np.cos(turn), np.sin(turn)], axis=-1)
    return plain.from_tangent(angle[:, None, None] * heading).reshape(-1, 3), np.repeat(rule, 720)


@pytest.mark.parametrize(("kappa", "beta"), KENTS)
def test_kent_integrates_to_one_and_samples_match_its_moments(rng, kappa, beta):
    points, areas = quadrature(kappa, beta)
    law = Kent(UP, kappa, beta, [1, 0, 0])
    mass = areas * np.exp(law.logpdf(points).values)
    assert mass.sum() == pytest.approx(1, abs=1e-6)

    def powers(x):
        return np.stack([1 - x[:, 2], *x.T[:2], *x.T[:2] ** 2, x[:, 0] * x[:, 1], x[:, 0] ** 4])

    drawn = powers(law.sample(100_000, rng=rng).values)
    assert (abs(drawn.mean(axis=1) - powers(points) @ mass) < 4 * stats.sem(drawn, axis=1)).all()


def test_kent_matches_its_published_series():
    j = np.arange(60)
    terms = special.gamma(j + 0.5) / special.gamma(j + 1) * 5.0 ** (2 * j) * 6.0 ** (-2 * j - 0.5)
    constant = 2 * np.pi * (terms * special.iv(2 * j + 0.5, 12)).sum()
    x = plain.lattice(9)
    expected = 12 * x[:, 2] + 5 * (x[:, 1] ** 2 - x[:, 0] ** 2) - np.log(constant)
    assert_allclose(Kent(UP, 12, 5, [0, 2, 1]).logpdf(x), expected)


@pytest.mark.parametrize(
    ("a", "beta", "last"),
    [
        (0, 0, np.pi),
        (2, 5, np.pi),
        (-3, 0, np.pi),
        (-9, 1, np.pi),
        (-160, 200, 2),
        (-300, 150, 2.4),
        (50, 2e4, 0.4),
    ],
)
def test_the_normaliser_and_the_moments_against_a_product_rule(a, beta, last):
    points, areas = belt_rule(last=last, n_rings=150, n_longitudes=600)
    versines = 1 - points[:, 2]
    statistics = np.stack([versines, versines**2 + 2 * points[:, 1] ** 2])
    expected = exponential_family(statistics, [a, beta], areas)
    results = kent._integrals(np.array([a]), np.array([beta]))
    for (result,), wanted in zip(results, expected, strict=True):
        assert_allclose(result, wanted, rtol=1e-5)


@pytest.mark.parametrize(("a", "beta"), [(2, 5), (-30, 20), (3000, 0)])
def test_the_draws_are_exact_even_under_a_coarse_envelope(rng, monkeypatch, a, beta):
    monkeypatch.setattr(kent, "_N_ENVELOPE_STEPS", 4)
    grid = np.linspace(0, 2 if a < 100 else 0.01, 4001)
    # The mean of exp(-2β x₂²) on a ring is exp(-c) I₀(c), for c = β sin² θ.
    density = np.exp(-a * grid - beta * grid**2) * special.i0e(beta * grid * (2 - grid))
    within = integrate.cumulative_trapezoid(density, grid, initial=0)
    drawn = kent._draw_versines(a, beta, 20_000, rng)
    assert stats.kstest(np.interp(drawn, grid, within / within[-1]), "uniform").pvalue > 1e-3


def fit(groups, axial, weights=None, **keywords):
    """Fit a list of arrays of direction × 3 in one call."""
    sizes = np.array([len(vectors) for vectors in groups])
    samples = ArraySamples(np.concatenate(groups), axial=axial, weights=weights, sizes=sizes)
    return MODELS["kent"].fit(samples, moments(samples), **keywords)


def series_log_density(vectors, frame, kappa, beta, axial):
    """The log density with the normaliser of Kent (1982), which is a series in β / κ."""
    j = np.arange(60)
    terms = special.gamma(j + 0.5) / special.gamma(j + 1) * (2 * beta / kappa) ** (2 * j)
    constant = 2 * np.pi * np.sqrt(2 / kappa) * (terms * special.iv(2 * j + 0.5, kappa)).sum()
    major, minor, cosine = frame @ vectors.T
    along = np.log(np.cosh(kappa * cosine)) if axial else kappa * cosine
    return along + beta * (major**2 - minor**2) - np.log(constant)


@pytest.mark.parametrize("axial", [False, True])
def test_the_derivatives_are_those_of_the_likelihood(rng, axial):
    vectors = plain.cloud(rng, 40, (0.9, 0.5))
    weights = rng.dirichlet(np.ones(40))
    tensor = (vectors.T * weights) @ vectors
    natural = np.array([[0.5, 0.8]])

    def frame_about(center):
        plane = linalg.null_space(center[None])
        return np.vstack([(plane @ np.linalg.eigh(plane.T @ tensor @ plane)[1]).T[::-1], center])

    frame = frame_about(plain.unit([0.2, -0.3, 1]))

    def loss(step):
        a, beta = natural[0] + step[:2]
        moved = frame_about(plain.unit(frame[2] + step[2:] @ frame[:2]))
        return -weights @ series_log_density(vectors, moved, a + 2 * beta, beta, axial)

    samples = ArraySamples(vectors, axial=axial, weights=weights)
    batch = kent._Batch(samples, samples.all_numbers, tensor[None])
    means = kent._frame_means(batch, natural, frame[None])
    (gradient,), (hessian,) = kent._derivatives(natural, means, *kent._integrals(*natural.T)[1:])

    def slopes(step):
        return np.array([loss(step + h) - loss(step - h) for h in 1e-4 * np.eye(4)]) / 2e-4

    assert_allclose(gradient, slopes(np.zeros(4)), atol=1e-6)
    assert_allclose(hessian, [(slopes(h) - slopes(-h)) / 2e-4 for h in 1e-4 * np.eye(4)], atol=1e-5)


@pytest.mark.parametrize("axial", [False, True])
def test_the_fit_is_the_maximum_that_scipy_finds(rng, axial):
    vectors = plain.cloud(rng, 200, (0.6, 0.35))
    weights = rng.dirichlet(np.ones(200))

    def loss(parameters):
        frame = Rotation.from_rotvec(parameters[2:]).as_matrix()
        return -weights @ series_log_density(vectors, frame, *parameters[:2], axial)

    best = optimize.minimize(loss, [5, 1, 0, 0, 0])
    result = fit([plain.flip(rng, vectors) if axial else vectors], axial, weights)
    assert result.log_density[0] == pytest.approx(-best.fun, abs=1e-8)
    assert_allclose(result.shape[0, :2], best.x[:2], rtol=1e-3)
    frame = Rotation.from_rotvec(best.x[2:]).as_matrix()
    assert_allclose(np.abs(result.frame[0] @ frame.T), np.eye(3), atol=1e-3)


@pytest.mark.parametrize(
    ("kappa", "beta", "axial"),
    [(1e8, 0, True), (1e8, 5e7, False), (1e8, 5e7, True), (1e4, 2e4, False), (1e8, 2e8, False)],
)
def test_a_narrow_fit_is_at_least_as_likely_as_the_truth(rng, kappa, beta, axial):
    law = Kent(UP, kappa, beta, [1, 0, 0])
    groups = law.sample(200, rng=rng).values.reshape(10, 20, 3).copy()
    # Two modes get ten directions each, so that the mean lies between them.
    groups[..., 0] = np.abs(groups[..., 0]) * np.tile([1, -1], 10)
    truth = law.logpdf(groups.reshape(-1, 3)).values.reshape(10, 20).mean(axis=1)
    result = fit(groups, axial)
    assert result.converged.all()
    assert (result.log_density > truth - axial * np.log(2)).all()


def test_a_long_thin_arc_is_more_likely_than_under_a_uniform_distribution(rng):
    result = fit([plain.cloud(rng, 20, (0.5, 2e-6))], axial=False)
    assert result.log_density[0] > -np.log(4 * np.pi)


def test_a_symmetric_sample_does_not_stay_on_the_saddle_where_it_starts():
    vectors = plain.from_tangent(np.radians([[80, 0], [-80, 0], [0, 15], [0, -15], [0, 0], [0, 0]]))
    result = fit([vectors], axial=True)
    kappa, beta, _ = result.shape[0]
    turns = Rotation.from_rotvec(0.01 * plain.lattice(20)).as_matrix()
    for frame in turns @ result.frame[0]:
        nearby = series_log_density(vectors, frame, kappa, beta, axial=True).mean()
        assert nearby < result.log_density[0]


@pytest.mark.parametrize("axial", [False, True])
def test_a_sample_is_fitted_alike_alone_and_among_others(rng, monkeypatch, axial):
    monkeypatch.setattr(kent, "_SAMPLES_AT_ONCE", 3)
    spreads = [(0.9, 0.5), (1e-4, 1e-4), (0.3, 0), (0.6, 0.05), (0.2, 0.1)]
    groups = [plain.cloud(rng, 8 + 9 * number, spread) for number, spread in enumerate(spreads)]
    counts = []
    together = fit(groups, axial, done=counts.append)
    alone = np.concatenate([fit([vectors], axial).shape for vectors in groups])
    assert np.isnan(alone[:, 0]).tolist() == [False, False, True, False, False]
    assert_allclose(together.shape, alone, rtol=1e-7)
    assert sum(counts) == 4


def test_a_fit_that_runs_out_of_steps_says_so(rng, monkeypatch):
    monkeypatch.setattr(kent, "_MAX_STEPS", 1)
    groups = [plain.cloud(rng, 50, (0.9, 0.5)), plain.cloud(rng, 50, (1e-4, 1e-4))]
    assert fit(groups, axial=False).converged.tolist() == [False, True]


@pytest.mark.parametrize(("kappa", "beta"), [(5, 2), (5, -2), (-5, 2), (-5, -2)])
def test_a_step_to_negative_parameters_gives_the_same_distribution(kappa, beta):
    step = np.array([[kappa - 2 * beta, beta, 0, 0]])
    (natural,), (center,) = kent._take_step(np.zeros((1, 2)), np.eye(3)[None], step)
    assert_allclose(natural, [5 - 2 * 2, 2])
    assert_allclose(center, np.sign(kappa) * UP)
