"""`regress` against statsmodels' fits and simulated trends."""

import warnings

import numpy as np
import pytest
import statsmodels.api as sm
import xarray as xr
from numpy.testing import assert_allclose
from scipy import special, stats
from scipy.spatial.transform import Rotation

import dirstat
from benchmarks.calibration.laws import from_tangents
from tests import plain
from tests.stats.studies import ALIGNMENT, both_sorts, table, warnings_of, warns, weighted


def test_a_slope_between_units_is_hc2_with_bell_and_mccaffreys_freedom(study, logits):
    view = study.sph.weighted(2 - np.abs(study.isel(component=0, drop=True)))
    distance = study.flow_distance**2
    result = view.groupby("mix").nested(["specimen", "position"]).regress(distance, **ALIGNMENT)
    design = sm.add_constant(np.tile([100.0, 300, 500], 5) ** 2)
    fit = sm.OLS(logits[0].ravel(), design).fit(cov_type="HC2")
    rest = np.eye(15) - design @ np.linalg.pinv(design)
    matrix = rest @ np.diag(np.linalg.pinv(design)[1] ** 2 / np.diag(rest)) @ rest
    reach = stats.t.ppf(0.975, np.trace(matrix) ** 2 / np.trace(matrix @ matrix)) * fit.bse[1]
    assert_allclose([result.slope[0], result.slope_high[0]], fit.params[1] + np.array([0, reach]))


def test_slopes_within_units_are_students_test_of_their_own(study):
    fluid = study[study.mix.values == "fluid"]
    cosines = np.abs(fluid.values[:, 0])
    design = sm.add_constant(fluid.flow_distance.values)
    slopes = [
        sm.GLM(cosines[rows], design[rows], sm.families.Binomial()).fit().params[1]
        for rows in np.arange(3000).reshape(5, -1)
    ]
    result = fluid.sph.nested("specimen").regress("flow_distance", **ALIGNMENT)
    assert_allclose([result.slope, result.origin], [np.mean(slopes), 300])
    assert_allclose(result.pvalue, stats.ttest_1samp(slopes, 0).pvalue, rtol=1e-5)


def test_the_slope_of_the_spread_is_the_simulated_one(study):
    result = study.sph.groupby("mix").nested("specimen").regress("flow_distance", of="spread")
    truth = [np.log(15 / 26) / 400, 0]
    assert ((result.slope_low < truth) & (truth < result.slope_high)).all()
    assert result.slope_high[0] < 0


@pytest.mark.parametrize(("names", "tilt"), [(("dec", "inc"), 60), (("azimuth", "colatitude"), 30)])
def test_a_turn_is_in_degrees_of_arc_a_day_along_the_named_angles(rng, names, tilt):
    days = np.arange(200)
    angles = 40 + 0.02 * (days - 99.5), tilt - 0.03 * (days - 99.5)
    noisy = (angle + rng.normal(0, 0.1, 200) for angle in angles)
    data = dirstat.from_angles(**dict(zip(names, noisy, strict=True)))
    result = data.assign_coords(time=("sample", np.datetime64("2020-01-01") + days)).sph.regress(
        "time"
    )
    assert result.axis.values.tolist() == list(names)
    assert_allclose(result.slope, [0.01, -0.03], atol=5e-4)
    assert result.slope.units == "degrees / day"
    assert result.origin == np.datetime64("2020-04-09T12")


def test_a_trend_that_wraps_round_is_refused(rng):
    depth = np.linspace(0, 200, 100)
    axes = dirstat.from_angles(trend=depth, plunge=rng.normal(0, 3, 100))
    with pytest.raises(ValueError, match="shorter stretches"):
        axes.assign_coords(depth=("sample", depth)).sph.regress("depth")


@pytest.mark.filterwarnings("ignore::dirstat.DirstatWarning")
def test_small_units_are_refused_for_a_long_trend_but_not_for_a_stray(rng):
    def trend(step, stray):
        azimuth = np.tile(step * np.arange(3.0), (12, 1)) + rng.normal(0, 1, (12, 3))
        azimuth[3, 1] += stray
        data = dirstat.from_angles(azimuth=azimuth, elevation=rng.normal(0, 1, (12, 3)), axial=True)
        return data.assign_coords(sample=np.arange(3)).sph.nested("dim_0").regress("sample")

    assert trend(3, stray=85).slope[0] == pytest.approx(3, abs=0.6)
    with pytest.raises(ValueError, match="too far for one straight line"):
        trend(80, stray=0)


def test_dependent_residuals_get_a_warning(rng):
    tangent = rng.normal(0, 5, (10, 1, 2)) + rng.normal(0, 5, (10, 64, 2))
    data = dirstat.from_vectors(from_tangents(tangent).reshape(-1, 3))
    with warns("same side of the trend"):
        data.sph.regress("sample")


def test_a_far_specimen_gets_a_warning_of_its_leverage(rng):
    data = xr.DataArray(plain.cloud(rng, (6, 30)), dims=("specimen", "fibre", "component"))
    data = data.assign_coords(dose=("specimen", [0, 1, 2, 3, 4, 40]))
    with pytest.warns(dirstat.DirstatWarning, match="decides the slope"):
        data.sph.nested("specimen").regress("dose", of="spread")


@both_sorts
@pytest.mark.parametrize("within", [False, True])
def test_a_turn_along_a_great_circle_is_found_exactly(rng, axial, within):
    """Each unit has three directions, which for `within` lie at three values of x."""
    unit = np.arange(18) // 3
    x = 2.0 * unit + (np.arange(18) % 3 if within else 0)
    vectors = dirstat.from_angles(azimuth=40, elevation=20 + 3 * x).values
    vectors = vectors + rng.normal(0, 1e-7, (18, 3))
    stored = plain.flip(rng, vectors) if axial else vectors
    view = weighted(stored, 1 + unit**2.0, axial, unit=unit, x=x).nested("unit")
    result = view.regress("x")
    assert result.axis.values.tolist() == ["azimuth", "colatitude"]
    assert_allclose(result.slope, [0, -3], atol=1e-4)
    assert_allclose([result.origin, result.n_units], [x.mean(), 6])
    elevation = 20 + 3 * x.mean()
    expected = dirstat.from_angles(azimuth=[40, 130, 40], elevation=[elevation, 0, elevation - 90])
    assert_allclose(np.vstack([result.intercept, result["axes"]]), expected, atol=1e-6)


def test_small_units_are_fitted_by_their_weighted_means(rng):
    vectors = plain.cloud(rng, 40)
    cosines = np.abs(vectors[:, 0])
    weights = 0.2 + cosines
    unit = np.arange(40) // 4
    totals = np.bincount(unit, weights)
    means = np.bincount(unit, weights * cosines) / totals
    x = np.arange(10.0) ** 1.2
    origin = np.average(x, weights=totals)
    fit = sm.GLM(
        means, sm.add_constant(x - origin), sm.families.Binomial(), var_weights=totals
    ).fit()
    result = (
        weighted(vectors, weights, unit=unit, x=x[unit]).nested("unit").regress("x", **ALIGNMENT)
    )
    assert_allclose(
        [special.logit(result.intercept), result.slope, result.origin], [*fit.params, origin]
    )


def test_a_block_stands_at_the_weighted_mean_of_its_x(rng):
    x = np.arange(120.0) ** 1.1
    weights = 1.0 + np.arange(120) % 12
    view = weighted(plain.cloud(rng, 120), weights, x=x, block=np.arange(120) // 12)
    means = np.average(x.reshape(10, 12), axis=1, weights=weights.reshape(10, 12))
    result = view.nested(sample=12).regress("x", **ALIGNMENT)
    expected = view.nested("block").regress(
        xr.DataArray(np.repeat(means, 12), dims="sample"), **ALIGNMENT
    )
    assert_allclose([result.slope, result.origin], [expected.slope, means.mean()])


@both_sorts
def test_the_spread_of_single_directions_is_their_angle_to_the_trend(rng, axial):
    """Four directions lie evenly about the trend at each x."""
    x = np.repeat(np.arange(11.0), 4)
    offsets = (
        2 * np.exp(0.1 * (x - 5))[:, None] * np.tile([[1, 0], [0, 1], [-1, 0], [0, -1]], (11, 1))
    )
    turns = Rotation.from_euler("y", 4 * x[:, None], degrees=True)
    vectors = turns.apply(from_tangents(offsets))
    stored = plain.flip(rng, vectors) if axial else vectors
    with warnings.catch_warnings(action="ignore", category=dirstat.DirstatWarning):
        result = weighted(stored, np.ones(44), axial, x=x).regress("x", of="spread")
    assert_allclose([result.slope, result.intercept], [0.1, 2], rtol=0.01)
    assert (result.slope.units, result.intercept.units) == ("1", "degrees")


@pytest.mark.parametrize(("axial", "limit"), [(True, 75), (False, 150)])
def test_a_trend_may_go_five_sixths_of_the_way_round(axial, limit):
    def regress(reach):
        azimuth = np.repeat([-reach, 0, 0, 0, 0, 0, 0, reach], 10)
        data = dirstat.from_angles(azimuth=azimuth, elevation=np.tile([1, -1], 40), axial=axial)
        return data.assign_coords(sample=np.arange(80)).sph.regress("sample")

    assert "same side" in warnings_of(regress, limit - 1)
    with pytest.raises(ValueError, match=f"lie {limit + 1}° from"):
        regress(limit + 1)


@pytest.mark.parametrize(("last", "is_warned"), [(7.3, False), (7.6, True)])
def test_leverage_is_high_beyond_six_tenths(rng, last, is_warned):
    x = np.array([0, 1, 2, 3, 4, last])
    assert ((x - x.mean())[-1] ** 2 / 6 / x.var() > 0.6) == is_warned
    view = table(rng, row=6).assign_coords(x=("row", x)).sph
    assert ("decides the slope" in warnings_of(view.regress, "x")) == is_warned


@pytest.mark.parametrize(("n_flat", "ending"), [(8, "unit=7."), (10, "unit=7 and 2 more.")])
def test_units_with_one_value_of_x_are_left_out_and_named(rng, n_flat, ending):
    data = table(rng, unit=n_flat + 3, row=4).assign_coords(unit=np.arange(n_flat + 3))
    view = data.assign_coords(x=data.row * (data.unit >= n_flat)).sph.nested("unit")
    with warns("left out: unit=0; unit=1") as caught:
        assert view.regress("x", **ALIGNMENT).n_units == 3
    assert str(caught[0].message).endswith(ending)


@pytest.mark.parametrize(("n_rows", "has_trend"), [(10, True), (9, False)])
def test_a_units_own_slope_of_the_spread_needs_ten_directions(rng, n_rows, has_trend):
    view = table(rng, unit=3, row=n_rows).assign_coords(row=np.arange(n_rows)).sph.nested("unit")
    assert ("no trend to fit" not in warnings_of(view.regress, "row", of="spread")) == has_trend


def test_blocks_that_each_span_the_whole_trend_are_said_to_be_the_cause(rng):
    field = table(rng, x=24, z=12).assign_coords(x=np.arange(24), z=np.arange(12))
    with warns("blocks whose centres differ in 'z'"):
        assert field.sph.nested(x=4).regress("z").pvalue.isnull()
    assert field.sph.nested(x=4, z=4).regress("z").pvalue.notnull()
