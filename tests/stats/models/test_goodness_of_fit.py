"""The quantile test of a distribution's fit."""

import re
from functools import partial

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy import ndimage, stats

import dirstat
from benchmarks.calibration import measure, models
from tests import plain

UP = [0, 0, 1]
# The model's quantiles come from quadrature, with an error of the order of its step squared.
QUADRATURE_ERROR = (np.pi / 2048) ** 2


@pytest.mark.filterwarnings("ignore::dirstat.DirstatWarning")
def test_real_fibres_fail_the_model_whose_tails_are_too_heavy(reference_data):
    # By AIC, Bingham's is 3 behind the best, and the other 37. Both match the quartiles.
    view = dirstat.read(reference_data / "avizo_xfiber.xml").sph
    light = view.goodness_of_fit(model="bingham", rng=0).pvalue
    heavy = view.goodness_of_fit(model="acg", rng=0).pvalue
    assert heavy < 0.05 < light


def rate(law, model, size, count):
    row = (law, partial(models.rejected, law=law, model=model), size, None)
    return measure(row, count)[""]


def test_the_test_of_fit_has_its_level_and_power():
    assert 1.5 < rate("Bingham(1, 20)", "bingham", 40, 150) < 9
    assert rate("ACG(0.4, 0.2)", "bingham", 200, 20) > 70
    # An oval sample has nearly the angles of a rotationally symmetric one.
    assert rate("Bingham(4, 12)", "watson", 200, 20) > 90


def test_what_does_not_suit_a_model_is_refused():
    directed = dirstat.VonMisesFisher(UP, 9).sample(30, rng=0).sph
    assert directed.compare_models().model.values.tolist() == ["vmf", "kent"]
    with pytest.raises(ValueError, match="is for axes"):
        directed.goodness_of_fit(model="acg")
    with pytest.raises(ValueError, match="leave out kappa"):
        directed.goodness_of_fit(model="kent", kappa=9)
    with pytest.raises(ValueError, match="above 0"):
        dirstat.AngularCentralGaussian(UP, [1, 0])


def quantile_statistic(cosines, kappa, tau):
    """The formula of the docstring, where the cosine has a truncated exponential distribution."""
    expected = np.log(np.exp(-kappa) + 2 * tau * np.sinh(kappa)) / kappa
    density = kappa * np.exp(kappa * expected) / (2 * np.sinh(kappa))
    errors = np.sqrt(len(cosines)) * (np.quantile(cosines, tau, method="inverted_cdf") - expected)
    covariance = (np.minimum.outer(tau, tau) - np.outer(tau, tau)) / np.outer(density, density)
    return errors @ np.linalg.solve(covariance, errors)


def test_the_statistic_for_each_given_kappa():
    drawn = dirstat.VonMisesFisher(UP, 9).sample(101, rng=0)
    how = {"center": UP, "tau": [0.7, 0.3, 0.7], "calibrate": False}
    test = drawn.sph.goodness_of_fit(kappa=[7, 10], **how)
    expected = [
        quantile_statistic(drawn.values[:, 2], kappa, np.array([0.3, 0.7])) for kappa in (7, 10)
    ]
    assert test.kappa.values.tolist() == [7, 10]
    assert_allclose(test.statistic, expected, rtol=QUADRATURE_ERROR)
    assert_allclose(test.pvalue, stats.chi2.sf(test.statistic, 2))
    assert re.search("given concentration.*about a given centre", dirstat.describe(test))
    xr.testing.assert_allclose(drawn.sph.goodness_of_fit(kappa=10, **how), test.sel(kappa=10))


def test_the_statistic_for_an_estimated_kappa():
    drawn = dirstat.VonMisesFisher(UP, 9).sample(101, rng=0)
    test = drawn.sph.goodness_of_fit(n_resamples=19, rng=0)
    _, kappa = stats.vonmises_fisher.fit(drawn.values)
    cosines = drawn.values @ drawn.sph.median().values
    assert_allclose(test.kappa, kappa)
    expected = quantile_statistic(cosines, kappa, np.array([0.25, 0.5, 0.75]))
    assert_allclose(test.statistic, expected, rtol=QUADRATURE_ERROR)
    assert re.search("estimated concentration.*about the median", dirstat.describe(test))


@pytest.mark.parametrize(
    ("how", "words"),
    [
        ({"tau": [0, 0.2, 0.5]}, "strictly between"),
        ({"tau": [0.2, 0.5, 1]}, "strictly between"),
        ({"kappa": [1, np.inf]}, "must be finite"),
        ({"kappa": [[1]]}, "must be finite"),
        ({"kappa": xr.DataArray([1, 2], dims="site")}, "not fixed beforehand"),
        ({"model": "kent", "center": UP}, "leave out kappa"),
        ({"model": "kent", "kind": "elliptical"}, "leave out kappa"),
        ({"model": "kent", "calibrate": False}, "leave out kappa"),
    ],
)
def test_arguments_that_would_give_no_valid_test_are_refused(how, words):
    with pytest.raises(ValueError, match=words):
        dirstat.VonMisesFisher(UP, 9).sample(30, rng=0).sph.goodness_of_fit(**how)


def test_a_fitted_model_warns_of_a_small_sample_but_not_of_its_shape():
    girdle = dirstat.Bingham(UP, -30).sample(100, rng=0)
    assert "warnings" not in girdle.sph.goodness_of_fit(model="watson", n_resamples=19).attrs
    with pytest.warns(dirstat.DirstatWarning, match="too few"):
        assert girdle[:5].sph.goodness_of_fit(model="watson", n_resamples=19).pvalue.isnull()


def test_correlated_blocks_get_a_warning_and_no_correction(rng):
    noise = ndimage.gaussian_filter(rng.normal(size=(32, 32, 2)), (3, 3, 0), mode="wrap")
    field = xr.DataArray(plain.from_tangent(noise), dims=("y", "x", "component"))
    with pytest.warns(dirstat.DirstatWarning, match="goodness_of_fit may be too small"):
        test = field.sph.nested(y=8, x=8).goodness_of_fit(n_resamples=19, rng=0)
    assert "corrected" not in dirstat.describe(test)
