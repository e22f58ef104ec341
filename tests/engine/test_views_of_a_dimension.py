"""Blocks and spans of time take their dimension's name, and dates may have a time zone."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import dirstat
from tests import plain

X = [1, 0, 0]


@pytest.fixture
def field(rng):
    dose = rng.uniform(0, 10, (12, 42))
    vectors = plain.cloud(rng, (12, 42), (0.05, 0.05)) + np.radians(dose)[..., None] * X
    data = dirstat.from_vectors(xr.DataArray(vectors, dims=("y", "x", "component")))
    return data.assign_coords(x=np.arange(42.0), y=np.arange(12.0), dose=(("y", "x"), dose))


@pytest.mark.parametrize("on", ["dose", "x"])
def test_every_voxel_of_a_block_is_a_unit_of_its_trend(field, on):
    trends = field.sph.coarsen(x=21).regress(on, of="alignment", reference=X)
    alone = field.isel(x=slice(21, None)).sph.regress(on, of="alignment", reference=X)
    assert trends.n_units.values.tolist() == [252, 252]
    assert_allclose([trends.slope[1], trends.pvalue[1]], [alone.slope, alone.pvalue])


def test_the_voxels_of_two_blocks_are_no_pairs(field):
    with pytest.raises(ValueError, match="none is in more than one"):
        field.sph.coarsen(x=21).compare(paired=True)


def test_an_argument_along_the_dimension_is_not_taken_at_the_blocks_centres(field, rng):
    others = field.copy(data=plain.cloud(rng, (12, 42)))
    angles = plain.angles(field.values, others.values)
    assert_allclose(field.sph.coarsen(x=21).angle_to(others, degrees=False), angles)
    cosines = np.abs(field.values @ others.values[0].T).diagonal(axis1=1, axis2=2)
    fabric = field.sph.coarsen(x=21).fabric(reference=others.isel(y=0, drop=True))
    assert_allclose(fabric.orientation_number, cosines.reshape(12, 2, 21).mean(axis=(0, 2)))


def test_an_argument_for_each_block_goes_to_its_voxels(field):
    blocks = field.sph.coarsen(x=21)
    medians = blocks.median()
    expected = plain.angles(field.values, np.repeat(medians.values, 21, axis=0))
    assert_allclose(blocks.angle_to(medians, degrees=False), expected)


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


def test_a_transform_with_the_fits_of_windows(rng):
    core = dirstat.from_vectors(plain.cloud(rng, 30))
    windows = core.sph.rolling(sample=21, center=True, min_periods=5)
    assert_allclose(windows.transform(fit=windows.fit()), windows.transform())
