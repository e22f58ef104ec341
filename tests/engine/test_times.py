"""xarray's habits with time, checked against xarray."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from xarray.groupers import SeasonGrouper

import dirstat

DAYS = pd.date_range("2024-03-01", periods=120)
TIMES = {
    "plain": DAYS,
    "zone": DAYS.tz_localize("Europe/Berlin"),
    "durations": DAYS - DAYS[0],
    "cftime": xr.date_range("2024-03-01", periods=120, calendar="360_day", use_cftime=True),
}
pytestmark = pytest.mark.filterwarnings("ignore:(A test of|Neighbouring|The directions form)")


def over(times, inc=0):
    data = dirstat.from_angles(dec=0.5 * np.arange(len(times)), inc=inc)
    return data.rename(sample="time").assign_coords(time=times)


def assert_like_xarray(ours, theirs, dim="time"):
    theirs = theirs.transpose(*ours.dims)
    assert_allclose(ours, theirs / np.sqrt((theirs**2).sum("component", skipna=False)))
    assert ours[dim].dtype == theirs[dim].dtype or dim == "season"
    assert list(ours.indexes[dim]) == list(theirs.indexes[dim])


@pytest.mark.parametrize("times", TIMES.values(), ids=TIMES)
def test_resample_keeps_the_sort_of_time(times):
    data = over(times)
    assert_like_xarray(data.sph.resample(time="30D").mean(), data.resample(time="30D").mean())


@pytest.mark.parametrize("times", TIMES.values(), ids=TIMES)
def test_blocks_are_labelled_by_their_middle_time(times):
    blocks = over(times)[:9].sph.coarsen(time=3).mean()
    assert list(blocks.indexes["time"]) == list(times[1:9:3])


@pytest.mark.parametrize("times", [*TIMES.values(), DAYS.strftime("%Y-%m-%d")], ids=[*TIMES, "ISO"])
def test_a_trend_counts_days(times):
    found = over(times[:20], inc=np.tile([1, -1, -1, 1], 5) / 100).sph.regress("time")
    assert_allclose(found.slope, [0.5, 0], atol=1e-6)
    assert found.slope.units == "degrees / day"


@pytest.mark.parametrize("center", [False, True])
def test_center_may_be_a_dict(center):
    data, how = over(DAYS), {"time": 5, "center": {"time": center}}
    assert_like_xarray(data.sph.rolling(**how).mean(), data.rolling(**how).mean())
    with pytest.raises(ValueError, match="lies along 'time'"):
        data.sph.rolling(time=5, center={"depth": True})


def test_a_window_needs_enough_directions_that_have_weight():
    data = over(DAYS[:5]).assign_coords(w=("time", [1, 0, 0, 1, 1]))
    means = data.sph.weighted("w").rolling(time=3, min_periods=2).mean()
    assert means.notnull().all("component").values.tolist() == [False] * 4 + [True]


def test_overlapping_seasons_are_described_but_not_compared():
    data = over(pd.date_range("2024", periods=90, freq="4D"), inc=40)
    seasons = {"time": SeasonGrouper(["DJFM", "MAMJ", "JJAS", "SOND"])}
    view = data.sph.groupby(seasons)
    for mean in (view.mean(), view.mean("time"), data.chunk(time=40).sph.groupby(seasons).mean()):
        assert_like_xarray(mean, data.groupby(seasons).mean(), "season")
    assert view.summary()["count"].sum() == data.groupby(seasons).count().isel(component=0).sum()
    assert len(view.plot().axs.flat) == 4
    for call in (view.depth, view.compare, view.anova, lambda: view.angle_to(view.mean())):
        with pytest.raises(ValueError, match="groups overlap"):
            call()


def test_iso_dates_from_a_file_are_dates(tmp_path):
    path = tmp_path / "dated.csv"
    path.write_text("time,dec,inc\n2024-01-01,10,0\n2024-01-02,20,0\n2024-02-01,30,0\n")
    data = dirstat.read(path)
    for view in (data.sph.resample(time="MS"), data.sph.groupby("time.month")):
        assert_allclose(view.mean().sph.to_angles().dec, [15, 30])
    with pytest.raises(TypeError, match=r"pandas\.to_datetime"):
        data.assign_coords(time=("sample", ["1/2/24"] * 3)).sph.resample(time="MS")


def test_millions_of_empty_spans_are_refused_at_once():
    data = over(DAYS)
    with pytest.raises(ValueError, match="limit is 1,000,000") as refusal:
        data.sph.resample(time="ms")
    advised = str(refusal.value).rpartition("as in ")[2].rstrip(".")
    assert eval(f"data{advised}").mean().shape == (120, 3)


@pytest.mark.filterwarnings("ignore::dirstat.DirstatWarning")
def test_a_fold_test_in_moving_windows_uses_each_windows_own_beds(rng):
    beds = {"facing": ("time", np.tile([90, 270], 15)), "dip": ("time", rng.uniform(10, 50, 30))}
    level = dirstat.from_angles(dec=rng.normal(0, 5, 30), inc=rng.normal(40, 5, 30))
    data = level.rename(sample="time").assign_coords(beds).sph.untilt("facing", "dip", fraction=-1)
    moving = data.sph.rolling(time=12).fold_test("facing", "dip", n_resamples=19)
    for end in (12, 30):
        own = data[end - 12 : end].sph.fold_test("facing", "dip", n_resamples=19)
        assert moving.fraction[end - 1] == pytest.approx(own.fraction.item())
