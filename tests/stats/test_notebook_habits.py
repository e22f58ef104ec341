"""What a user of xarray types first: reprs, warnings by row, resample and rolling."""

import tracemalloc

import dask
import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import dirstat
from benchmarks.calibration.laws import from_tangents


@pytest.fixture(scope="module")
def wind():
    vectors = from_tangents(np.random.default_rng(0).normal(0, 10, (90, 2, 2)))
    coords = {"time": xr.date_range("2024-01-01", periods=90), "station": ["a", "<b>$"]}
    return xr.DataArray(vectors, coords, ("time", "station", "component"))


def test_the_repr_counts_what_is_present_and_shows_a_few_as_angles(wind):
    sites = dirstat.from_angles(dec=[10, np.nan, 30.25], inc=-45)
    lines = repr(sites.assign_coords(site=("sample", list("abc"))).sph).splitlines()
    assert "2 directed vectors and 1 missing" in lines[0]
    assert [each.split()[1:] for each in lines[-2:]] == [["a", "10", "-45"], ["c", "30.25", "-45"]]
    html = wind.sph.median("time").sph._repr_html_()
    assert "&lt;b&gt;$" in html and "colatitude" in html
    assert "&lt;i&gt;" in wind.rename(station="<i>").sph.groupby("<i>")._repr_html_()


def test_the_repr_computes_nothing(wind, tmp_path):
    with dask.config.set(scheduler=lambda *args, **kwargs: pytest.fail("computed")):
        assert "up to 6 " in wind[:3].chunk().sph._repr_html_()
    wind.to_netcdf(tmp_path / "wind.nc")
    with xr.open_dataarray(tmp_path / "wind.nc") as stored:
        assert "up to 180 " in repr(stored.sph)


@pytest.mark.filterwarnings("ignore::dirstat.DirstatWarning")
@pytest.mark.parametrize("chunks", [None, {"station": 1}])
def test_a_warning_stands_in_its_own_rows(wind, chunks, tmp_path):
    def told(result):
        return [bool(each) for each in dirstat.to_table(result).warnings]

    gap = wind.where((wind.station == "a") | (wind.time.dt.month != 2))
    found = (gap.chunk(chunks) if chunks else gap).sph.resample(time="MS").summary()
    assert told(found) == [False] * 4 + [True, False]
    assert "station='<b>$', time='2024-02-01'" in dirstat.to_table(found).warnings.iloc[4]
    if not chunks:
        found.to_netcdf(tmp_path / "found.nc")
        assert told(xr.load_dataset(tmp_path / "found.nc")) == told(found)
        assert told(found.isel(station=0)) == [False] * 3
        assert told(found.isel(station=1)) == [False, True, False]
        assert all(told(found.assign_coords(station=["renamed", "too"])))


@pytest.mark.filterwarnings("ignore::dirstat.DirstatWarning")
def test_a_warning_stands_in_the_pairs_and_directions_of_its_sample():
    fibres = dirstat.datasets.fibre_specimens()[::10]
    view = fibres[:-62].sph.groupby("specimen")
    table = dirstat.to_table(view.compare(n_resamples=19))
    assert table.index[table.warnings != ""].tolist() == ["A vs D", "B vs D", "C vs D"]
    table = dirstat.to_table(view.depth())
    assert (table.warnings != "").tolist() == (table.specimen == "D").tolist()


def test_a_weak_cluster_gets_no_warning_but_a_long_one_does_for_its_alpha95(rng):
    weak = dirstat.from_vectors(rng.normal(size=(50_000, 3)) * [2.5, 1.47, 1], axial=True)
    assert_allclose(weak.sph.fabric().eigenvalues, [0.53, 0.29, 0.18], atol=0.02)
    assert "warnings" not in weak.sph.summary().attrs
    long = dirstat.from_vectors(from_tangents(rng.normal(size=(60, 2)) * [30, 4]))
    with pytest.warns(dirstat.DirstatWarning, match="nearer a girdle"):
        long.sph.fit_vmf()


@pytest.mark.parametrize(
    ("call", "meant"),
    [
        (lambda view: view.summary(0.25), "summary(tau=0.25)"),
        (lambda view: view.girdle(0.25), "girdle(tau=0.25)"),
        (lambda view: view.outliers(0.99), "outliers(level=0.99)"),
        (lambda view: view.confidence_region("time"), "confidence_region(dim='time')"),
        (lambda view: view.trim("time"), "trim(0.25, dim='time')"),
        (lambda view: view.rolling(time=3).compare(), "coarsen or resample"),
        (lambda view: view.rolling(time=3).anova(), "coarsen or resample"),
        (lambda view: view.rolling(time=3, station=2), "rolling(depth=30)"),
        (lambda view: view.rolling(time=0), "time=8"),
    ],
)
def test_errors_show_the_call_that_was_meant(wind, call, meant):
    with pytest.raises((TypeError, ValueError)) as error:
        call(wind.sph)
    assert meant in str(error.value)


def unit(vectors):
    return vectors / np.sqrt((vectors**2).sum("component", skipna=False))


@pytest.mark.parametrize("how", [{}, {"closed": "right", "label": "right"}])
def test_resample_has_xarrays_spans(wind, how):
    expected = unit(wind.resample(time="20D", **how).mean())
    found = wind.chunk(time=25).sph.resample(time="20D", **how).mean()
    assert found.time.equals(expected.time.assign_coords(found.time.coords))
    assert_allclose(found.transpose(*expected.dims), expected)
    assert wind.sph.resample(time="MS").mean(...).dims == ("time", "component")


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.integers(1, 12), st.booleans(), st.none() | st.just(1), st.integers(0, 99))
def test_rolling_has_xarrays_windows(wind, length, center, least, seed):
    rng = np.random.default_rng(seed)
    gaps = wind.where(xr.DataArray(rng.random((90, 2)) > 0.1, dims=wind.dims[:2]))
    weights = xr.DataArray(rng.random(90) + 0.1, dims="time")
    how = {"time": length, "center": center, "min_periods": least}
    expected = unit((gaps * weights).rolling(**how).mean())
    found = gaps.sph.weighted(weights).rolling(**how).mean()
    assert_allclose(found.transpose(*expected.dims), expected, atol=1e-12)


def test_each_direction_is_judged_in_its_own_window(wind):
    view, window = wind.sph.groupby("station").rolling(time=21, center=True), wind[30:51, 1].sph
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


@pytest.mark.parametrize("kind", ["elliptical", "circular"])
def test_new_directions_against_a_reference_sample(wind, kind):
    own = wind.sph.inside(0.3, "time", kind=kind)
    new = wind.sph.inside(0.3, "time", kind=kind, points=wind.rename(time="day"))
    assert (own.values == new.values.T).all()
    near_and_far = wind.sph.inside(0.05, points=[[0, 0, 1], [1, 0, 1]], kind=kind)
    assert near_and_far.values.tolist() == [True, False]
