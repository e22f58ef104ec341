"""The fits of the Bingham and the angular central Gaussian distribution."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy import optimize

import dirstat
from tests import plain

UP = [0, 0, 1]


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
        axis = np.r_[parameters[:2], 1]
        beta = np.exp(parameters[2])
        cosines = drawn.values @ axis / np.linalg.norm(axis)
        return -np.log(beta / (1 + (beta**2 - 1) * cosines**2) ** 1.5 / (4 * np.pi)).sum()

    best = optimize.minimize(loss, [0.5, 0, np.log(beta)])
    fit = drawn.sph.fit_acg(rotational=True)
    assert_allclose([fit.beta, fit.log_likelihood], [np.exp(best.x[2]), -best.fun], rtol=1e-5)


@pytest.mark.parametrize("degrees", [0.01, 1])
def test_a_tight_cluster_and_a_thin_girdle_have_the_normal_limit(rng, degrees):
    offsets = np.radians(degrees) * rng.normal(size=(500, 3))
    turn = rng.uniform(0, 2 * np.pi, 500)
    cluster = offsets * [2, 1, 0] + UP
    girdle = np.c_[np.cos(turn), np.sin(turn), offsets[:, 2]]
    for vectors, across in ((cluster, slice(0, 2)), (girdle, slice(0, 1))):
        data = dirstat.from_vectors(vectors, axial=True)
        variances = np.linalg.eigvalsh(data.values.T @ data.values / 500)[across]
        assert_allclose(data.sph.fit_bingham().kappa[::-1][across], 1 / (2 * variances), rtol=5e-3)
        assert data.sph.fit_acg().beta[1] == pytest.approx(np.radians(degrees), rel=0.5)


@pytest.mark.parametrize("rotational", [False, True])
@pytest.mark.parametrize("method", ["fit_bingham", "fit_acg"])
def test_a_degenerate_sample_gets_nan_and_a_warning(rng, method, rotational):
    vectors = rng.normal(size=(4, 30, 3))
    vectors[0] = UP
    vectors[1, :, 2] = 0
    vectors[2, 2:] = np.nan
    data = dirstat.from_vectors(vectors, axial=True)
    with pytest.warns(dirstat.DirstatWarning, match="one line or one great circle"):
        fit = getattr(data.sph, method)("sample", rotational=rotational)
    for name in ("log_likelihood", "center"):
        assert np.isnan(fit[name].values).reshape(4, -1).all(axis=1).tolist() == [1, 1, 1, 0]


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


@pytest.mark.parametrize("axial", [False, True])
@pytest.mark.parametrize("method", ["fit_bingham", "fit_acg"])
def test_the_centre_of_directions_is_on_their_side(rng, method, axial):
    data = dirstat.from_vectors(-plain.cloud(rng, 200, (0.2, 0.1)), axial=axial)
    fit = getattr(data.sph, method)()
    assert_allclose(fit.center, [0, 0, 1 if axial else -1], atol=0.05)
    assert_allclose(np.linalg.norm(fit.center), 1)
    assert (fit.axes.sel(component="z") > 0).all()
