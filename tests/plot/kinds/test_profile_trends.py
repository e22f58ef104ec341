"""A profile's trends and their confidence bands."""

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import stats

import dirstat
from tests.plot.artists import legend_words


def trends(ax):
    return [line for line in ax.lines if line.get_gid() == "trend"]


def limits_at(ax, x, number=0):
    bands = [band for band in ax.collections if band.get_gid() == "confidence"]
    vertices = bands[number].get_paths()[0].vertices
    return np.unique(vertices[np.isclose(vertices[:, 0], x), 1])


def test_the_trend_is_that_of_regress():
    view = dirstat.datasets.fibre_study()[:3000].sph.nested("specimen")
    fit = view.regress("flow_distance", of="spread")
    (line,) = trends(view.plot.profile("flow_distance", of="spread", trend=True))
    expected = fit.intercept.item() * np.exp([-200, 200] * fit.slope.values)
    assert_allclose(line.get_ydata()[[0, -1]], expected)


@pytest.mark.parametrize("axial", [False, True])
def test_a_trend_over_dates_passes_north_with_its_points(rng, axial):
    days = np.arange(400)
    data = dirstat.from_angles(dec=350 + 0.05 * days, inc=rng.normal(0, 0.2, 400), axial=axial)
    data = data.assign_coords(time=("sample", np.datetime64("2020-01-01") + days))
    ax = data.sph.plot.profile("time", of="dec", trend=True)
    (points,) = (line.get_ydata() for line in ax.lines if line.get_gid() == "dec")
    assert_allclose(trends(ax)[0].get_ydata()[5::10], points, atol=0.3)
    assert_allclose(np.ptp(trends(ax)[0].get_ydata()), 20, atol=0.1)


@pytest.mark.filterwarnings("ignore:No directions")
def test_each_trend_spans_its_own_group_even_along_durations(rng):
    days = np.r_[0:10, 20:30].repeat(3)
    data = dirstat.from_angles(dec=rng.normal(days, 2), inc=rng.normal(0, 2, 60))
    data = data.assign_coords(
        age=("sample", days.astype("timedelta64[D]")), late=("sample", days > 15)
    )
    ax = data.sph.plot.profile("age", of="dec", hue="late", trend=True)
    assert_allclose([line.get_xdata()[[0, -1]] for line in trends(ax)], [[0, 9], [20, 29]])


def test_the_band_of_close_sites_is_that_of_their_angles_by_least_squares(rng):
    """At two values of x, HC2 with Bell and McCaffrey's freedom is Student's interval at each."""
    x = np.repeat([0.0, 1], [8, 12])
    angles = {"dec": rng.normal(40 + 0.02 * x, 0.03), "inc": rng.normal(60, 0.01, 20)}
    data = dirstat.from_angles(**angles).assign_coords(x=("sample", x))
    view = data.assign_coords(site=("sample", np.arange(20))).sph.nested("site")
    ax = view.plot.profile("x", trend=True, level=0.8)
    for number, degrees in enumerate(angles.values()):
        for end in (0, 1):
            expected = stats.ttest_1samp(degrees[x == end], 0).confidence_interval(0.8)
            assert_allclose(limits_at(ax, end, number), expected, atol=5e-5)


def test_under_nested_the_band_rests_on_the_specimens(rng):
    x = np.arange(6.0)
    dec = 30 + x + rng.normal(0, 2, 6)
    # Each specimen's directions lie evenly about its own declination, which is so their median.
    turns = np.linspace(0, 2 * np.pi, 20, endpoint=False)
    data = dirstat.from_angles(
        dec=(dec[:, None] + np.cos(turns)).ravel(), inc=np.tile(np.sin(turns), 6)
    )
    data = data.assign_coords(
        specimen=("sample", np.repeat(list("ABCDEF"), 20)), x=("sample", x.repeat(20))
    )
    ax = data.sph.nested("specimen").plot.profile("x", of="dec", trend=True)
    prediction = sm.OLS(dec, sm.add_constant(x)).fit(cov_type="HC2").get_prediction([1, 5])
    rest = np.eye(6) - sm.add_constant(x) @ np.linalg.pinv(sm.add_constant(x))
    q = rest @ np.diag(([1, 5] @ np.linalg.pinv(sm.add_constant(x))) ** 2 / np.diag(rest)) @ rest
    freedom = np.trace(q) ** 2 / np.trace(q @ q)
    expected = stats.t.interval(0.95, freedom, prediction.predicted_mean[0], prediction.se_mean[0])
    assert_allclose(limits_at(ax, 5), expected, atol=1e-3)
    assert "95% confidence band" in legend_words(ax.figure)
    assert "pointwise 95% confidence band, which takes the specimens as" in dirstat.describe(ax)


@pytest.mark.filterwarnings("ignore:The directions form a girdle")
def test_the_band_of_widely_spread_axes_allows_for_those_that_change_ends(rng):
    """The median of n angles modulo π has the variance 1 / (n H²), with H = 2 f(0) - 2 f(π/2).

    For normal vectors in a plane whose deviations have the ratio r, the density f(0) is 1 / (π r),
    and f(π/2) is r / π. Without the second term the band would have 64% of its width.
    """
    vectors = rng.normal(size=(20_000, 3)) * [1, 0.6, 0.001]
    data = dirstat.from_vectors(vectors, axial=True)
    data = data.assign_coords(depth=("sample", np.linspace(-1, 1, 20_000)))
    ax = data.sph.plot.profile("depth", of="azimuth", trend=True)
    error = np.degrees(np.pi / (2 * (1 / 0.6 - 0.6)) / np.sqrt(20_000))
    assert np.ptp(limits_at(ax, 0)) / (2 * 1.96) == pytest.approx(error, rel=0.12)
