"""The likelihoods of the models, and the choice among them."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy import stats

import dirstat
from tests import plain

UP = [0, 0, 1]


def test_a_fit_makes_the_distribution_that_has_its_likelihood():
    drawn = dirstat.Bingham(UP, [3, 40]).sample(200, rng=0).sph.rotate(axis=[1, 2, 0], angle=70)
    compared = drawn.sph.compare_models().log_likelihood
    bingham = drawn.sph.fit_bingham()
    acg = drawn.sph.fit_acg()
    kent = drawn.sph.fit_kent()
    watson = drawn.sph.fit_bingham(rotational=True)
    vmf = drawn.sph.fit_vmf()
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


def test_many_copies_of_one_axis_leave_the_other_models_to_compare(rng):
    vectors = np.vstack([np.tile(UP, (20, 1)), rng.normal(size=(20, 3))])
    with pytest.warns(dirstat.DirstatWarning, match="No (angular central Gaussian|Schladitz) dis"):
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


def test_the_aic_of_weighted_directions(rng):
    vectors = plain.cloud(rng, 40, (0.3, 0.2))
    copies = rng.integers(1, 4, 40)
    view = dirstat.from_vectors(vectors).sph.weighted(xr.DataArray(copies, dims="sample"))
    compared = view.compare_models()
    repeated = np.repeat(vectors, copies, axis=0)
    log_densities = stats.vonmises_fisher(*stats.vonmises_fisher.fit(repeated)).logpdf(repeated)
    effective_size = copies.sum() ** 2 / (copies**2).sum()
    assert_allclose(compared.log_likelihood.sel(model="vmf"), log_densities.mean() * effective_size)
    assert_allclose(compared.aic, [6, 10] - 2 * compared.log_likelihood)
    assert_allclose(compared.delta_aic, compared.aic - compared.aic.min())


def test_fewer_than_twenty_directions_get_a_warning(rng):
    data = dirstat.from_vectors(plain.cloud(rng, 20))
    assert "warnings" not in data.sph.compare_models().attrs
    with pytest.warns(dirstat.DirstatWarning, match="fewer than 20 independent"):
        data[:19].sph.compare_models()
