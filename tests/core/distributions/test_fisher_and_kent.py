import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy import integrate, optimize, special, stats
from scipy.spatial.transform import Rotation

import dirstat
from dirstat import Kent, VonMisesFisher
from tests import plain

UP = np.array([0.0, 0.0, 1.0])
KENTS = [(0, 0), (0, 3), (5, 2), (12, 5), (10, 40), (1e4, 4e3), (1e8, 0), (1e8, 3e7), (1e6, 5e5)]


def quadrature(kappa, beta):
    """Points and areas of a product rule over the cap that holds the mass."""
    last = (
        np.pi
        if kappa < 100
        else min(12 / np.sqrt(max(kappa - 2 * beta, 1)), 5 * (beta + 1) ** -0.25)
    )
    angle, turn = np.linspace(0, last, 1201), np.arange(720) * np.pi / 360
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


@pytest.mark.parametrize("dimension", [2, 3, 7, 100])
@pytest.mark.parametrize("kappa", [1e-3, 3, 500, 1e8])
@pytest.mark.filterwarnings("ignore:The directions (form|prefer)")
def test_von_mises_fisher_against_scipy(rng, dimension, kappa):
    center = plain.rotation(rng, dimension)[0]
    ours, theirs = VonMisesFisher(center, kappa), stats.vonmises_fisher(center, kappa)
    drawn = ours.sample(5000, rng=rng)
    assert_allclose(ours.logpdf(drawn), theirs.logpdf(drawn.values), atol=1e-6)
    angles = (plain.angles(x, center) for x in (drawn.values, theirs.rvs(5000, random_state=rng)))
    assert stats.ks_2samp(*angles).pvalue > 1e-3
    # SciPy's own fit fails in high dimensions, so check the likelihood equation.
    fit, mean = drawn.sph.fit_vmf(), stats.directional_stats(drawn.values)
    assert_allclose(fit.center, mean.mean_direction, atol=1e-12)
    upper, lower = special.ive([dimension / 2, dimension / 2 - 1], fit.kappa.item())
    assert 1 - upper / lower == pytest.approx(1 - mean.mean_resultant_length, rel=1e-5)


pytestmark = pytest.mark.filterwarnings("ignore:The directions (form|prefer)")


def test_kappa_zero_is_uniform(rng):
    assert (
        stats.kstest(VonMisesFisher(UP, 0).sample(5000, rng=rng)[:, 2], "uniform", (-1, 2))[1]
        > 1e-3
    )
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
@pytest.mark.parametrize(("kappa", "beta"), [(3, 0.8), (12, 5), (10, 9), (1e6, 4e5)])
@pytest.mark.filterwarnings("ignore:(The directions form|No one axis)")
def test_no_optimiser_beats_the_fits(rng, kappa, beta, axial):
    data = Kent(dirstat.from_vectors([1, 2, 2], axial=axial), kappa, beta).sample(80, rng=rng)
    kent, fisher = data.sph.fit_kent(), data.sph.fit_vmf()

    def kent_loss(p):
        turn = Rotation.from_rotvec(p[:3] / np.sqrt([kappa, kappa, kappa]))
        center, major = turn.apply([kent.center.values, kent["axes"].values[0]])
        law = Kent(
            data[0].copy(data=center), kent.kappa * np.exp(p[3]), kent.beta * np.exp(p[4]), major
        )
        return -law.logpdf(data).values.sum()

    def fisher_loss(p):
        center = fisher.center + p[:3] / np.sqrt(kappa)
        return -VonMisesFisher(center, fisher.kappa * np.exp(p[3])).logpdf(data).values.sum()

    for loss, size in ((kent_loss, 5), (fisher_loss, 4)):
        assert_allclose(optimize.approx_fprime(np.zeros(size), loss, 1e-6), 0, atol=5e-3)
        assert loss(np.zeros(size)) < min(loss(0.02 * rng.normal(size=size)) for _ in range(5))


def test_weighted_fits_equal_repeated_rows(rng):
    data, counts = Kent(UP, 20, 6).sample(50, rng=rng), rng.integers(0, 4, 50)
    weighted = data.sph.weighted(xr.DataArray(counts, dims="sample"))
    repeated = data[np.repeat(np.arange(50), counts)].sph
    assert_allclose(weighted.fit_kent().beta, repeated.fit_kent().beta, rtol=1e-6)
    with pytest.warns(dirstat.DirstatWarning, match="alpha95"):
        fit = weighted.fit_vmf()
    assert_allclose(fit.kappa, repeated.fit_vmf().kappa)
    assert np.isnan(fit.alpha95)


def test_identical_directions():
    same = dirstat.from_vectors([[1, 2, 3]] * 4)
    with pytest.warns(dirstat.DirstatWarning, match="infinite"):
        assert same.sph.fit_vmf().kappa == np.inf
    with pytest.warns(dirstat.DirstatWarning, match="vary too little"):
        assert np.isnan(same.sph.fit_kent().kappa)
