"""The units and indexes of angles mean what they say."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import dirstat
from dirstat import DirstatWarning


@pytest.mark.parametrize("chunks", [None, 2])
def test_our_own_radians_are_not_taken_for_degrees(chunks):
    data = dirstat.from_angles(dec=[60, 200], inc=[60, -10])
    angles = (data.chunk(chunks) if chunks else data).sph.to_angles(degrees=False)
    assert_allclose(dirstat.from_angles(**angles), data)
    assert_allclose(dirstat.from_angles(**angles, degrees=False), data)


def test_a_stale_unit_gives_way_with_a_warning():
    data = dirstat.from_angles(dec=[60, 200], inc=[60, -10])
    in_degrees = data.sph.to_angles()
    in_radians = data.sph.to_angles(degrees=False)
    with pytest.warns(DirstatWarning, match="taken as degrees"):
        assert_allclose(dirstat.from_angles(**in_radians.copy(data=in_degrees.data_vars)), data)
    with pytest.warns(DirstatWarning, match="taken as radians"):
        stale = in_degrees.copy(data=in_radians.data_vars)
        assert_allclose(dirstat.from_angles(**stale, degrees=False), data)


def test_series_are_matched_by_index():
    dec = pd.Series({"a": 10, "b": 30})
    inc = pd.Series({"b": 40, "a": 20})
    assert_allclose(
        dirstat.from_angles(dec=dec, inc=inc), dirstat.from_angles(dec=[10, 30], inc=[20, 40])
    )
    with pytest.raises(ValueError, match="different indexes"):
        dirstat.from_angles(dec=dec, inc=inc.rename({"a": "c"}))


@pytest.mark.parametrize(
    ("west", "south", "sign"),
    [
        ("degrees_west", "degrees_south", -1),
        ("degreeW", "degreesS", -1),
        ("°W", "deg S", -1),
        ("West", "S", -1),
        ("degrees_east", "degrees_north", 1),
        ("degrees", "degrees", 1),
        ("DEGREES", "DEGREES", 1),
    ],
)
def test_units_that_count_toward_the_west_or_south(west, south, sign):
    lon = xr.DataArray(np.uint8(70), attrs={"units": west})
    lat = xr.DataArray(40.0, attrs={"units": south})
    angles = dirstat.from_angles(lon=lon, lat=lat).sph.to_angles()
    assert_allclose([angles.lon, angles.lat], [70 * sign, 40 * sign])


def test_labels_are_kept_and_missing_angles_are_missing_directions():
    dec = xr.DataArray([0, 90, np.nan], {"site": ["a", "b", "c"]}, attrs={"units": "degrees"})
    data = dirstat.from_angles(dec=dec, inc=0)
    assert data.dims == ("site", "component")
    assert data.attrs["units"] == "1"
    assert_allclose(data.sel(site=["b", "c"]), [[0, 1, 0], [np.nan] * 3])
