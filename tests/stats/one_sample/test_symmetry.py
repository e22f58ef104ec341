"""`symmetry_test` against the textbook formulas. Its level and power are in the calibration."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import dirstat
from benchmarks.calibration.laws import from_tangents
from tests import plain


def test_watsons_statistic_is_cramer_von_mises_about_its_mean(rng):
    turns = rng.beta(2, 3, 50)
    expected = stats.cramervonmises(turns, "uniform").statistic - 50 * (turns.mean() - 0.5) ** 2
    data = dirstat.from_angles(colatitude=rng.uniform(5, 40, 50), azimuth=360 * turns)
    result = data.sph.symmetry_test(center=[0, 0, 1], calibrate=False)
    assert result.statistic == pytest.approx(expected)


def test_the_scatter_statistic(rng):
    points = plain.cloud(rng, 100, (0.3, 0.2, 0.2, 0.2))
    headings = plain.unit(points[:, :4])
    expected = (
        100 * 24 / 2 * (np.trace(np.linalg.matrix_power(headings.T @ headings / 100, 2)) - 1 / 4)
    )
    result = dirstat.from_vectors(points).sph.symmetry_test(center=np.eye(5)[4], calibrate=False)
    assert_allclose([result.statistic, result.pvalue], [expected, stats.chi2.sf(expected, 9)])


def test_the_textbook_symmetry_test_in_four_dimensions(rng):
    """A traceless symmetric 3 × 3 matrix has five free entries."""
    view = dirstat.from_vectors(from_tangents(rng.normal(0, 10, (100, 3)))).sph
    result = view.symmetry_test(calibrate=False)
    assert_allclose(result.pvalue, stats.chi2.sf(result.statistic, 5))
