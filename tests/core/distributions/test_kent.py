"""Kent's distribution, against quadrature, its published series and numerical derivatives."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, optimize, special, stats
from scipy.spatial.transform import Rotation

from dirstat import Kent
from dirstat.core.distributions import kent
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

    def moments(x):
        return np.stack([1 - x[:, 2], *x.T[:2], *x.T[:2] ** 2, x[:, 0] * x[:, 1], x[:, 0] ** 4])

    drawn = moments(law.sample(100_000, rng=rng).values)
    assert (abs(drawn.mean(axis=1) - moments(points) @ mass) < 4 * stats.sem(drawn, axis=1)).all()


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
    for result, wanted in zip(kent._integrals(a, beta), expected, strict=True):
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


def test_the_loss_of_axes_is_their_likelihood_and_has_its_slopes(rng):
    vectors = plain.cloud(rng, 40, (0.9, 0.5))
    weights = rng.dirichlet(np.ones(40))
    tensor = (vectors.T * weights) @ vectors
    frame = Rotation.from_rotvec([0.2, -0.1, 0.4]).as_matrix()
    coordinates = kent._LocalCoordinates(np.array([1.5, 0.8]), frame)

    def loss_and_slopes(position):
        return kent._axial_loss(vectors, weights, tensor, *coordinates.parameters(position))

    loss, slopes = loss_and_slopes(np.zeros(5))
    law = Kent(frame[2], 1.5 + 2 * 0.8, 0.8, frame[0])
    both_ends = np.logaddexp(law.logpdf(vectors).values, law.logpdf(-vectors).values)
    assert loss == pytest.approx(-weights @ both_ends)
    numerical = optimize.approx_fprime(np.zeros(5), lambda position: loss_and_slopes(position)[0])
    assert_allclose(coordinates.gradient(slopes), numerical, atol=1e-5)


def test_a_search_from_the_opposite_centre_ends_at_the_same_distribution(rng):
    vectors = plain.cloud(rng, 100, (1.2, 0.7))
    resultant = vectors.mean(axis=0)
    tensor = vectors.T @ vectors / 100
    expected = kent._fit_directed(resultant, tensor, plain.unit(resultant))
    result = kent._fit_directed(resultant, tensor, -plain.unit(resultant))
    assert_allclose(result.center, expected.center, atol=1e-6)
    assert_allclose([result.kappa, result.beta], [expected.kappa, expected.beta], rtol=1e-6)
