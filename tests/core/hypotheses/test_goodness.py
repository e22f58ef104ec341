"""The quantile test of fit, against Hauch and Redenbach's figures and plain formulas."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import dirstat
from dirstat.core.hypotheses import goodness

TAU = np.array([0.25, 0.5, 0.75])


@pytest.mark.filterwarnings("ignore:Neighbouring directions")
def test_the_concrete_quartiles_are_rejected(rng):
    published = [0.8785, 0.9507, 0.9808]
    cosines = np.repeat([*published, 0.99], [150, 149, 150, 149])
    data = dirstat.from_angles(
        colatitude=np.arccos(cosines), azimuth=rng.random(598), degrees=False
    )
    result = data.sph.goodness_of_fit(kappa=[6, 7, 8], center=[0, 0, 1])
    assert_allclose(result.statistic, [118.9, 86.7, 60.6], atol=0.06)
    assert (result.pvalue < 1e-4).all()


def test_the_quantile_statistic_in_four_dimensions(rng):
    cosines = stats.vonmises_fisher([0, 0, 0, 1], 8).rvs(400_000, random_state=rng)[:, 3]
    angles = np.arccos(np.quantile(cosines, TAU))[None]
    at = [
        goodness.quantile_statistic(angles, 400_000, np.array([k]), TAU, 4, False) for k in (8, 8.1)
    ]
    assert at[0] < stats.chi2.isf(1e-3, 3) < at[1]
