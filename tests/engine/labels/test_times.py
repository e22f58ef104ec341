"""Labels that are times, in any calendar or zone, with xarray's habits."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from xarray.groupers import SeasonGrouper

import dirstat
from dirstat.engine.labels.times import from_numbers, to_numbers
from tests import plain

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
    trend = over(times[:20], inc=np.tile([1, -1, -1, 1], 5) / 100).sph.regress("time")
    assert_allclose(trend.slope, [0.5, 0], atol=1e-6)
    assert trend.slope.units == "degrees / day"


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


@pytest.fixture
def berlin(rng):
    time = pd.date_range("2024-03-01", periods=300, freq="7h", tz="Europe/Berlin")
    return dirstat.from_vectors(
        xr.DataArray(plain.cloud(rng, 300), {"time": time}, ("time", "component"))
    )


def test_months_in_a_time_zone_keep_their_names(berlin):
    months = berlin.sph.resample(time="MS")
    titles = [ax.get_title()[:15] for ax in months.plot().axs.flat]
    assert titles == ["time 2024-03-01", "time 2024-04-01", "time 2024-05-01"]
    assert months.plot(select={"time": "2024-04-01"}).figure.axes[0].get_title()[:15] == titles[1]
    distances = months.distance()
    assert distances.indexes["time_other"].equals(distances.indexes["time"])


def test_months_in_a_time_zone_are_compared_as_on_the_clock(berlin):
    on_clock = berlin.assign_coords(time=berlin.indexes["time"].tz_localize(None))
    tested = berlin.sph.resample(time="MS").compare(of="spread")
    assert_allclose(tested.pvalue, on_clock.sph.resample(time="MS").compare(of="spread").pvalue)
    assert tested["second"][0].item() == "2024-04-01 00:00:00+02:00"


def test_a_warning_names_a_month_in_its_zone_and_stands_in_its_row(berlin):
    gap = berlin.isel(time=berlin.indexes["time"].month != 4)
    with pytest.warns(dirstat.DirstatWarning, match="No directions in time='2024-04-01 00:00"):
        table = dirstat.to_table(gap.sph.resample(time="MS").summary())
    assert_array_equal(table["warnings"] != "", [False, True, False])


def test_the_hour_that_comes_twice_gets_two_panels(rng):
    time = pd.date_range("2024-10-27 00:00", periods=120, freq="min", tz="UTC")
    coords = {"time": time.tz_convert("Europe/Berlin")}
    data = xr.DataArray(plain.cloud(rng, 120), coords, ("time", "component"))
    titles = [ax.get_title() for ax in data.sph.resample(time="h").plot().axs.flat]
    assert sorted(title[-6:] for title in titles) == ["+01:00", "+02:00"]


@pytest.mark.parametrize("name", ["plain", "durations", "cftime"])
def test_times_become_days_and_come_back(name):
    times = over(TIMES[name]).time
    days = to_numbers(times)
    assert_allclose(np.diff(days), 1)
    assert_array_equal(from_numbers(days, times), times)
