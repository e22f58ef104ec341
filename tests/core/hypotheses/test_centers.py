"""The tests of a common median and of a common mean."""

import numpy as np
from numpy.testing import assert_allclose
from scipy import stats

from dirstat.core.hypotheses.centers import CenterEstimate, center_contrasts


def test_on_a_circle_the_median_test_is_welchs():
    centers = np.array([[1, 0], [np.cos(0.1), np.sin(0.1)]])
    across = centers[:, ::-1] * [-1, 1]
    errors = np.array([0.03, 0.05])
    sizes = np.array([12, 30])
    covariances = errors[:, None, None] ** 2 * across[:, :, None] * across[:, None]
    deviations = errors * np.sqrt(sizes)
    welch = stats.ttest_ind_from_stats(
        0, deviations[0], 12, 0.1, deviations[1], 30, equal_var=False
    )
    result = center_contrasts(CenterEstimate(sizes[None], centers[None], covariances[None]), False)
    assert_allclose([result.wald[0], result.pvalue[0]], [welch.statistic**2, welch.pvalue])
