"""Lines and the covariance of their slopes, against statsmodels and SciPy's minimiser."""

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import optimize, special

from dirstat.core.designs.regression import fit_line, median_line, slope_cell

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


def test_the_median_line_has_the_least_weighted_sum_of_distances(rng):
    x = rng.uniform(2, 6, 40)
    values = 0.01 * (np.outer(x, [1, -2]) + rng.standard_t(2, (40, 2)))
    weights = np.exp(x / 2)

    def total(parameters):
        fitted = 0.01 * (parameters[:2] + np.outer(x, parameters[2:]))
        return weights @ np.linalg.norm(values - fitted, axis=1)

    best = optimize.minimize(total, [0, 0, 1, -2], tol=1e-10).x
    line = median_line(x, values, weights)
    assert_allclose(line.at(x), 0.01 * (best[:2] + np.outer(x, best[2:])), atol=1e-5)
    assert_allclose(line.origin, np.average(x, weights=weights))
