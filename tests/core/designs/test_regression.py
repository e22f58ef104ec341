"""Lines and the covariance of their slopes, against statsmodels and SciPy's minimiser."""

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import optimize, special

from dirstat.core.designs.regression import fit_line, slope_cell

FAMILIES = {
    "identity": sm.families.Gaussian(),
    "log": sm.families.Gamma(sm.families.links.Log()),
    "logit": sm.families.Binomial(),
}


@pytest.mark.parametrize("link", FAMILIES)
def test_a_weighted_line_and_its_hc2_covariance(rng, link):
    x = 5 + rng.exponential(2, 15)
    y = special.expit(0.3 * (x - 7) + rng.normal(0, 0.5, 15))
    weights = 0.2 + 3 * y
    design = sm.add_constant(x)
    model = sm.GLM(y, design, FAMILIES[link], var_weights=weights).fit(tol=1e-13)
    line = fit_line(x, y[:, None], weights, link)
    assert_allclose(line.at(x)[:, 0], design @ model.params, atol=1e-7)
    assert_allclose(line.origin, np.average(x, weights=weights))

    roots = np.sqrt(weights * FAMILIES[link].weights(model.mu))
    scaled = roots[:, None] * design
    hc2 = sm.OLS(roots * model.resid_working, scaled).fit(cov_type="HC2")
    rest = np.eye(15) - scaled @ np.linalg.pinv(scaled)
    q = rest @ np.diag(np.linalg.pinv(scaled)[1] ** 2 / np.diag(rest)) @ rest
    cell = slope_cell(line, x, y[:, None], weights, link)
    assert_allclose(cell.covariance, hc2.bse[1] ** 2, rtol=1e-6)
    assert_allclose(cell.freedom, np.trace(q) ** 2 / np.trace(q @ q), rtol=1e-6)


def test_a_slope_that_one_observation_fixes_has_no_covariance(rng):
    x = np.array([0.0, 0, 0, 1])
    values = rng.normal(size=(4, 1))
    line = fit_line(x, values, np.ones(4), "identity")
    assert np.isnan(slope_cell(line, x, values, np.ones(4), "identity").covariance).all()


def test_the_log_of_a_spread_is_fitted_though_a_stray_lies_at_the_end():
    x = np.r_[np.linspace(0, 1, 19), 2]
    angles = np.r_[1 + 0.3 * np.cos(np.arange(19.0)), 1]
    angles[0] = 40

    def deviance(parameters):
        logs = parameters[0] + parameters[1] * x
        return np.sum(logs + angles / np.exp(logs))

    best = optimize.minimize(deviance, [0, 0], tol=1e-10).x
    line = fit_line(x, angles[:, None], np.ones(20), "log")
    assert_allclose(line.at(x)[:, 0], best[0] + best[1] * x, atol=1e-5)


@pytest.mark.parametrize("link", ["log", "logit"])
def test_each_row_of_x_gets_its_own_line(rng, link):
    x = rng.normal(size=(3, 15))
    y = rng.uniform(0.1, 0.9, (15, 1))
    weights = rng.uniform(1, 3, 15)
    together = slope_cell(fit_line(x, y, weights, link), x, y, weights, link)
    for row, places in enumerate(x):
        alone = slope_cell(fit_line(places, y, weights, link), places, y, weights, link)
        for of_all, of_one in zip(together, alone, strict=True):
            assert_allclose(of_all[row], of_one)
