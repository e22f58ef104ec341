"""The views `resample` and `rolling`, against xarray's methods of those names."""

import tracemalloc

import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import dirstat
from benchmarks.calibration.laws import from_tangents


def unit(vectors):
    return vectors / np.sqrt((vectors**2).sum("component", skipna=False))


@pytest.mark.parametrize("how", [{}, {"closed": "right", "label": "right"}])
def test_resample_has_xarrays_spans(wind, how):
    expected = unit(wind.resample(time="20D", **how).mean())
    means = wind.chunk(time=25).sph.resample(time="20D", **how).mean()
    assert means.time.equals(expected.time.assign_coords(means.time.coords))
    assert_allclose(means.transpose(*expected.dims), expected)
    assert wind.sph.resample(time="MS").mean(...).dims == ("time", "component")


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.integers(1, 12), st.booleans(), st.none() | st.just(1), st.integers(0, 99))
def test_rolling_has_xarrays_windows(wind, length, center, least, seed):
    rng = np.random.default_rng(seed)
    gaps = wind.where(xr.DataArray(rng.random((90, 2)) > 0.1, dims=wind.dims[:2]))
    weights = xr.DataArray(rng.random(90) + 0.1, dims="time")
    how = {"time": length, "center": center, "min_periods": least}
    expected = unit((gaps * weights).rolling(**how).mean())
    means = gaps.sph.weighted(weights).rolling(**how).mean()
    assert_allclose(means.transpose(*expected.dims), expected, atol=1e-12)


def test_each_direction_is_judged_in_its_own_window(wind):
    view = wind.sph.groupby("station").rolling(time=21, center=True)
    window = wind[30:51, 1].sph
    assert_allclose(view.median().isel(time=40).sel(station="<b>$"), window.median(), atol=1e-9)
    assert_allclose(view.depth()[40, 1], window.depth()[10])
    assert view.depth()[:10].isnull().all()
    with pytest.warns(dirstat.DirstatWarning, match="window is incomplete at 40 directions"):
        assert view.inside(0.5)[:10].all()


def test_rolling_keeps_the_labels_along_its_dimension(wind):
    rows = wind.drop_indexes("time").rename(time="row").assign_coords(date=("row", wind.time.data))
    assert (rows.sph.rolling(row=5).mean().date == wind.time.values).all()


def test_rolling_does_not_copy_all_windows_at_once(rng):
    core = dirstat.from_vectors(from_tangents(rng.normal(0, 10, (8000, 2))))
    tracemalloc.start()
    core.sph.rolling(sample=1000).orientation_tensor()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 7000 * 1000 * 24 / 2
