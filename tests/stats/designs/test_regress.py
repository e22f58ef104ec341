"""`regress` against statsmodels' fits and simulated trends."""

import numpy as np
import pytest
import statsmodels.api as sm
import xarray as xr
from numpy.testing import assert_allclose
from scipy import stats

import dirstat
from benchmarks.calibration.laws import from_tangents
from tests import plain
from tests.stats.studies import ALIGNMENT, warns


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
