"""The Bingham and angular central Gaussian distributions, and the choice of a model."""

from functools import partial

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy import integrate, optimize, stats

import dirstat
from benchmarks.calibration import measure, models
from dirstat.core.distributions.registry import MODELS
from tests import plain

warns = lambda words: pytest.warns(dirstat.DirstatWarning, match=words)  # noqa: E731
UP = [0, 0, 1]
LAWS = [
    dirstat.Bingham(UP, 0),
    dirstat.Bingham(UP, [3, 40]),
    dirstat.Bingham(UP, [-25, 2]),
    dirstat.AngularCentralGaussian(UP, [0.6, 0.15]),
    dirstat.AngularCentralGaussian(UP, 4),
]


def rings(law, polar):
    """The mass per radian of each circle about z, by the trapezium rule."""
    turn = np.linspace(0, 2 * np.pi, 200, endpoint=False)
    sine = np.sin(polar)[:, None]
    points = np.stack(
        np.broadcast_arrays(sine * np.cos(turn), sine * np.sin(turn), np.cos(polar)[:, None]), -1
    )
    heights = np.exp(law.logpdf(points.reshape(-1, 3)).values).reshape(len(polar), -1)
    return 2 * np.pi * heights.mean(axis=1) * sine[:, 0]


@pytest.mark.parametrize("law", LAWS, ids=repr)
def test_the_density_integrates_to_one_and_the_draws_and_the_shares_follow_it(law):
    polar = np.linspace(0, np.pi / 2, 801)
    within = 2 * integrate.cumulative_simpson(rings(law, polar), x=polar, initial=0)
    assert within[-1] == pytest.approx(1, abs=1e-7)
    angles = np.radians(law.sample(20_000, rng=0).sph.angle_to(UP))
    assert stats.kstest(angles, lambda angle: np.interp(angle, polar, within)).pvalue > 0.001
    is_bingham = isinstance(law, dirstat.Bingham)
    shape = np.r_[law.kappa, 0] if is_bingham else np.r_[law.beta, 1]
    shares = MODELS["bingham" if is_bingham else "acg"].proportion_within(
        polar[None, 50::100], shape[None], True
    )
    assert_allclose(shares[0], within[50::100], atol=1e-6)


@pytest.mark.parametrize(
    ("moments", "kappa"),
    [((0.06, 0.08), (7.02, 9.065)), ((0.02, 0.3), (1.718, 25.54)), ((0.2, 0.3), (1.195, 2.361))],
)
def test_binghams_concentrations_are_those_of_pmagpys_table(moments, kappa):
    weights = xr.DataArray([*moments, 1 - sum(moments)], dims="sample")
    fit = dirstat.from_vectors(np.eye(3), axial=True).sph.weighted(weights).fit_bingham()
    assert_allclose(fit.kappa, kappa, rtol=4e-4)
    assert_allclose(np.vstack([fit.axes, fit.center]), np.eye(3)[[1, 0, 2]])


def test_mcmurdo_as_in_pmagpy_spherical_stats_and_mechkit():
    """The values are those of PmagPy 4.5.2, spherical-stats 1.3 and mechkit 0.4.1."""
    sites = dirstat.datasets.mcmurdo().sph
    table = dirstat.to_table(sites.fit_bingham()).iloc[0]
    assert_allclose(table[["center_dec", "center_inc"]], [187.24598 - 180, -81.04858], atol=1e-5)
    assert sites.fit_bingham(rotational=True).kappa == pytest.approx(8.42975003)
    assert_allclose(sites.fit_acg().beta, [0.14177186, 0.12187232], atol=1e-8)
    fourth = sites.orientation_tensor(order=4).values
    assert_allclose([fourth[0, 0, 1, 1], fourth[0, 2, 2, 2]], [0.00782329330, -0.10319264167])


@pytest.mark.parametrize("beta", [0.3, 5])
def test_schladitzs_fit_is_the_maximum_of_its_own_formula(beta):
    drawn = dirstat.AngularCentralGaussian([1, 0, 2], [beta, 0.8 * beta]).sample(300, rng=0)

    def loss(parameters):
        axis, beta = np.r_[parameters[:2], 1], np.exp(parameters[2])
        cosines = drawn.values @ axis / np.linalg.norm(axis)
        return -np.log(beta / (1 + (beta**2 - 1) * cosines**2) ** 1.5 / (4 * np.pi)).sum()

    best, fit = optimize.minimize(loss, [0.5, 0, np.log(beta)]), drawn.sph.fit_acg(rotational=True)
    assert_allclose([fit.beta, fit.log_likelihood], [np.exp(best.x[2]), -best.fun], rtol=1e-5)


@pytest.mark.parametrize("degrees", [0.01, 1])
def test_a_tight_cluster_and_a_thin_girdle_have_the_normal_limit(rng, degrees):
    offsets = np.radians(degrees) * rng.normal(size=(500, 3))
    turn = rng.uniform(0, 2 * np.pi, 500)
    cluster, girdle = offsets * [2, 1, 0] + UP, np.c_[np.cos(turn), np.sin(turn), offsets[:, 2]]
    for vectors, across in ((cluster, slice(0, 2)), (girdle, slice(0, 1))):
        data = dirstat.from_vectors(vectors, axial=True)
        variances = np.linalg.eigvalsh(data.values.T @ data.values / 500)[across]
        assert_allclose(data.sph.fit_bingham().kappa[::-1][across], 1 / (2 * variances), rtol=5e-3)
        assert data.sph.fit_acg().beta[1] == pytest.approx(np.radians(degrees), rel=0.5)


def test_a_fit_makes_the_distribution_that_has_its_likelihood():
    drawn = LAWS[1].sample(200, rng=0).sph.rotate(axis=[1, 2, 0], angle=70)
    compared = drawn.sph.compare_models().log_likelihood
    bingham, acg, kent = drawn.sph.fit_bingham(), drawn.sph.fit_acg(), drawn.sph.fit_kent()
    watson, vmf = drawn.sph.fit_bingham(rotational=True), drawn.sph.fit_vmf()
    laws = {
        "vmf": dirstat.VonMisesFisher(vmf.center, vmf.kappa),
        "kent": dirstat.Kent(kent.center, kent.kappa, kent.beta, kent.axes[0]),
        "watson": dirstat.Bingham(watson.center, watson.kappa),
        "bingham": dirstat.Bingham(bingham.center, bingham.kappa, bingham.axes[0]),
        "acg": dirstat.AngularCentralGaussian(acg.center, acg.beta, acg.axes[0]),
    }
    assert_allclose(
        compared.sel(model=list(laws)), [law.logpdf(drawn).sum() for law in laws.values()]
    )


@pytest.mark.parametrize("rotational", [False, True])
@pytest.mark.parametrize("method", ["fit_bingham", "fit_acg"])
def test_a_degenerate_sample_gets_nan_and_a_warning(rng, method, rotational):
    vectors = rng.normal(size=(4, 30, 3))
    vectors[0], vectors[1, :, 2], vectors[2, 2:] = UP, 0, np.nan
    data = dirstat.from_vectors(vectors, axial=True)
    with warns("one line or one great circle"):
        fit = getattr(data.sph, method)("sample", rotational=rotational)
    for name in ("log_likelihood", "center"):
        assert np.isnan(fit[name].values).reshape(4, -1).all(axis=1).tolist() == [1, 1, 1, 0]


def test_many_copies_of_one_axis_leave_the_other_models_to_compare(rng):
    vectors = np.vstack([np.tile(UP, (20, 1)), rng.normal(size=(20, 3))])
    with warns("No angular central Gaussian distribution fits"):
        delta = (
            dirstat.from_vectors(rng.permutation(vectors), axial=True)
            .sph.compare_models()
            .delta_aic
        )
    assert delta.isnull().values.tolist() == [0, 0, 0, 0, 1, 1]


@pytest.mark.parametrize(
    ("file", "expected"),
    [("open_ia_fibres.csv", [128, 41, 3, 3]), ("avizo_xfiber.xml", [129, 0, 3, 37])],
)
@pytest.mark.filterwarnings("ignore::dirstat.DirstatWarning")
def test_real_fibres_against_an_independent_prototype(reference_data, file, expected):
    delta = dirstat.read(reference_data / file).sph.compare_models().delta_aic
    assert_allclose(delta.sel(model=["vmf", "kent", "bingham", "acg"]), expected, atol=0.51)


@pytest.mark.filterwarnings("ignore::dirstat.DirstatWarning")
def test_real_fibres_fail_the_model_whose_tails_are_too_heavy(reference_data):
    # By AIC, Bingham's is 3 behind the best, and the other 37. Both match the quartiles.
    view = dirstat.read(reference_data / "avizo_xfiber.xml").sph
    light, heavy = (view.goodness_of_fit(model=name, rng=0).pvalue for name in ("bingham", "acg"))
    assert heavy < 0.05 < light


def rate(law, model, size, count):
    row = (law, partial(models.rejected, law=law, model=model), size, None)
    return measure(row, count)[""]


def test_the_test_of_fit_has_its_level_and_power():
    assert 1.5 < rate("Bingham(1, 20)", "bingham", 40, 150) < 9
    assert rate("ACG(0.4, 0.2)", "bingham", 200, 20) > 70
    # An oval sample has nearly the angles of a round one.
    assert rate("Bingham(4, 12)", "watson", 200, 20) > 90


@pytest.mark.parametrize(
    ("law", "model"),
    [(LAWS[1], "bingham"), (LAWS[4], "schladitz"), (dirstat.Kent(UP, 12, 4), "kent")],
)
def test_a_large_sample_of_the_model_lies_on_the_diagonal(law, model):
    ax = law.sample(20_000, rng=0).sph.plot.qq(model=model)
    expected, observed = ax.collections[0].get_offsets().T
    assert_allclose(observed[5:-5], expected[5:-5], rtol=0.06)


def test_what_does_not_suit_a_model_is_refused():
    directed = dirstat.VonMisesFisher(UP, 9).sample(30, rng=0).sph
    assert directed.compare_models().model.values.tolist() == ["vmf", "kent"]
    with pytest.raises(ValueError, match="is for axes"):
        directed.goodness_of_fit(model="acg")
    with pytest.raises(ValueError, match="leave out kappa"):
        directed.goodness_of_fit(model="kent", kappa=9)
    with pytest.raises(ValueError, match="above 0"):
        dirstat.AngularCentralGaussian(UP, [1, 0])


@pytest.mark.parametrize("method", ["fit_bingham", "fit_acg"])
def test_sites_of_both_polarities_are_fitted_by_their_principal_axes(rng, method):
    vectors = plain.flip(
        rng, plain.cloud(rng, (30, 1), (0.2, 0.1)) + rng.normal(0, 0.05, (30, 6, 3))
    )
    data = dirstat.from_vectors(vectors)
    principal = np.linalg.eigh(data.values.mT @ data.values)[1][..., -1]
    nested = getattr(data.sph.nested("dim_0"), method)()
    expected = getattr(dirstat.from_vectors(principal, axial=True).sph, method)()
    assert_allclose(nested.log_likelihood, expected.log_likelihood)
