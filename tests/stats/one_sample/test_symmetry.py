"""`symmetry_test` against the textbook formulas. Its level and power are in the calibration."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import dirstat
from benchmarks.calibration.laws import from_tangents
from tests import plain
from tests.stats.studies import QUICK, sites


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


@pytest.mark.parametrize(
    ("spread", "how", "statistic", "pvalue", "source"),
    [
        ((0.2, 0.1), {}, "Watson's U²", "calibrated", "about the median was tested by Watson's U²"),
        ((0.2, 0.1), {"center": [0, 0, 1]}, "Watson's U²", "calibrated", "about a given centre"),
        (
            (0.2, 0.1),
            {"against": "skewness"},
            "location statistic",
            "calibrated",
            "location test",
        ),
        (
            (0.2, 0.1),
            {"null": "elliptical", "scatter": "robust"},
            "Watson's U²",
            "calibrated",
            "(2022) with Tyler's",
        ),
        (
            (0.2, 0.1, 0.1),
            {"null": "elliptical"},
            "scatter statistic",
            "calibrated",
            "(2020), after the transform",
        ),
        (
            (0.2, 0.1, 0.1),
            {"scatter": "robust", "calibrate": False},
            "scatter statistic",
            "uncalibrated",
            "by the scatter",
        ),
    ],
)
def test_the_result_names_its_statistic(rng, spread, how, statistic, pvalue, source):
    result = dirstat.from_vectors(plain.cloud(rng, 30, spread)).sph.symmetry_test(**how, **QUICK)
    assert (result.statistic.long_name, result.pvalue.long_name) == (statistic, f"{pvalue} p-value")
    assert source in dirstat.describe(result)


def test_skewness_is_refused_where_its_test_does_not_hold(rng):
    view = sites(rng).sph
    in_four_dimensions = dirstat.from_vectors(plain.cloud(rng, 30, (0.2, 0.2, 0.2))).sph
    for other, how in (
        (view, {"null": "elliptical"}),
        (view, {"center": [0, 0, 1]}),
        (view.nested("site"), {}),
        (in_four_dimensions, {}),
    ):
        with pytest.raises(ValueError, match="takes no null, center or nested units"):
            other.symmetry_test(against="skewness", **how)


@pytest.mark.parametrize(
    ("spread", "words"), [((0.2,), "no longitudes"), ((0.2,) * 3, "0 for any data")]
)
def test_dimensions_without_such_a_test_are_refused(rng, spread, words):
    view = dirstat.from_vectors(plain.cloud(rng, 30, spread)).sph
    with pytest.raises(ValueError, match=words):
        view.symmetry_test(null="elliptical", scatter="robust")
