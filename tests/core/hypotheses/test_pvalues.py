"""Simulated and adjusted p-values."""

import numpy as np
from numpy.testing import assert_allclose

from dirstat.core.hypotheses.pvalues import holm


def test_holm():
    adjusted = holm(np.array([0.04, np.nan, 0.01, 0.03, 0.6]))
    assert_allclose(adjusted, [0.09, np.nan, 0.04, 0.09, 0.6])
