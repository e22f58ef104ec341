"""The test and the QQ plot of a fitted model, against quadrature and the docstrings' formulas."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate

import dirstat
from tests import plain

UP = [0, 0, 1]


def model_of(name, fit):
    """Return the fitted distribution, and the axes to which the test takes the angles."""
    if name == "kent":
        return dirstat.Kent(fit.center, fit.kappa, fit.beta, fit.axes[0]), [fit.center.values]
    law = dirstat.Bingham if name in ("watson", "bingham") else dirstat.AngularCentralGaussian
    shape = fit.kappa if "kappa" in fit else fit.beta
    if "axes" not in fit:
        return law(fit.center, shape), [fit.center.values]
    return law(fit.center, shape, fit.axes[0]), [fit.center.values, fit.axes[1].values]


def proportion_within(law, axis, angles):
    """Integrate a density of axes over the caps about an axis."""
    first, second = np.linalg.svd(axis[None])[2][1:]
    turns = np.linspace(0, 2 * np.pi, 120, endpoint=False)[:, None]
    ring = np.cos(turns) * first + np.sin(turns) * second
    polar = np.linspace(0, np.pi / 2, 901)
    points = np.cos(polar)[:, None, None] * axis + np.sin(polar)[:, None, None] * ring
    densities = np.exp(law.logpdf(points.reshape(-1, 3)).values).reshape(901, 120)
    within = integrate.cumulative_simpson(
        densities.mean(axis=1) * np.sin(polar), x=polar, initial=0
    )
    return np.interp(angles, polar, 4 * np.pi * within)


FITS = {
    "kent": lambda view: view.fit_kent(),
    "watson": lambda view: view.fit_bingham(rotational=True),
    "bingham": lambda view: view.fit_bingham(),
    "schladitz": lambda view: view.fit_acg(rotational=True),
    "acg": lambda view: view.fit_acg(),
}


@pytest.mark.filterwarnings("ignore::dirstat.DirstatWarning")
@pytest.mark.parametrize("spreads", [(0.4, 0.25, 1), (0.8, 0.2, 1)], ids=["cluster", "girdle"])
@pytest.mark.parametrize("name", FITS)
def test_the_statistic_of_a_fitted_model(rng, name, spreads):
    vectors = plain.unit(rng.normal(size=(80, 3)) * spreads)
    view = dirstat.from_vectors(vectors, axial=True).sph
    law, axes = model_of(name, FITS[name](view))
    tau = np.array([0.05, 0.3, 0.6, 0.95])
    covariance = np.minimum.outer(tau, tau) - np.outer(tau, tau)
    expected = 0
    for axis in axes:
        cosines = np.quantile(np.abs(vectors @ axis), tau, method="inverted_cdf")
        errors = proportion_within(law, axis, np.arccos(cosines)) - (1 - tau)
        expected += 80 * errors @ np.linalg.solve(covariance, errors)
    if name in ("watson", "schladitz"):
        headings = plain.unit(plain.logs(vectors, axes[0]))
        expected += 4 * 80 * (((headings.T @ headings / 80) ** 2).sum() - 0.5)
    result = view.goodness_of_fit(model=name, tau=[0.3, 0.6], n_resamples=19, rng=0)
    assert_allclose(result.statistic, expected, rtol=1e-3)


@pytest.mark.parametrize("model", ["vmf", "bingham"])
def test_with_units_the_fit_is_tested_on_their_means(rng, model):
    vectors = plain.cloud(rng, (25, 1), (0.2, 0.15)) + rng.normal(0, 0.02, (25, 4, 3))
    data = dirstat.from_vectors(vectors, axial=True)
    means = dirstat.from_vectors(np.linalg.eigh(data.values.mT @ data.values)[1][..., -1])
    options = {"model": model, "n_resamples": 19, "rng": 0}
    expected = means.assign_coords(axial=True).sph.goodness_of_fit(**options)
    assert_allclose(
        data.sph.nested("dim_0").goodness_of_fit(**options).statistic, expected.statistic
    )


@pytest.mark.parametrize(
    ("model", "law", "axis"),
    [
        ("bingham", dirstat.Bingham(UP, [15, 20]), UP),
        ("bingham", dirstat.Bingham(UP, [1, 20]), [0, 1, 0]),
        ("acg", dirstat.AngularCentralGaussian(UP, [0.3, 0.2]), UP),
        ("acg", dirstat.AngularCentralGaussian(UP, [0.8, 0.1]), [0, 1, 0]),
    ],
)
def test_a_qq_plot_takes_the_angles_to_a_clusters_centre_and_to_a_girdle(model, law, axis):
    data = law.sample(300, rng=0)
    observed = data.sph.plot.qq(model=model).collections[-1].get_offsets()[:, 1]
    expected = np.degrees(np.median(plain.angles(data.values, np.array(axis), axial=True)))
    expected = expected if axis == UP else 90 - expected
    assert np.ma.median(observed) == pytest.approx(expected, abs=2)
