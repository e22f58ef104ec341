"""Chunked data give the in-memory answers, lazily wherever no chunk needs another."""

import sys
import tracemalloc

import dask
import dask.array as da
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from xarray.groupers import BinGrouper

import dirstat
from benchmarks import cluster
from dirstat.engine.labels import groups
from tests import plain
from tests.engine.test_layout import METHODS, each_method
from tests.plot.artists import curves, symbols
from tests.stats.test_resampling import CALLS

LAZY = METHODS | {
    "angles": lambda view, dim: view.to_angles(),
    "density": lambda view, dim: view.density(dim, points=[0, 0, 1]),
    "vmf": lambda view, dim: view.fit_vmf(dim),
    "kent": lambda view, dim: view.fit_kent(dim),
    "stored fit": lambda view, dim: view.transform(dim, fit=view.fit(dim)),
    "lazy centre": lambda view, dim: view.depth(dim, center=view.mean(dim)),
    **{
        name: lambda view, dim, call=call: call(view, dim=dim, rng=0)
        for name, call in CALLS.items()
        if name != "permute"
    },
}


def never_computes():
    def refuse(*args, **kwargs):
        raise AssertionError("dask was asked to compute")

    return dask.config.set(scheduler=refuse)


@pytest.fixture(autouse=True)
def _one_thread():
    with dask.config.set(scheduler="synchronous"):
        yield


@pytest.fixture
def field(rng):
    vectors = np.moveaxis(plain.cloud(rng, (4, 6, 10)), -1, 0)
    vectors[:, 1, 2, 3] = np.nan
    coords = {"z": np.arange(4), "y": np.arange(6), "x": np.arange(10)}
    field = xr.DataArray(vectors, coords, ("component", "z", "y", "x"))
    labels = rng.choice([1.0, 2.0, np.nan], (4, 6, 10), p=[0.45, 0.45, 0.1])
    return field.assign_coords(w=(("y", "x"), rng.random((6, 10))), phase=(("z", "y", "x"), labels))


@pytest.mark.parametrize("method", LAZY.values(), ids=LAZY)
@pytest.mark.parametrize("regions", [False, True])
def test_many_samples_stay_lazy(field, method, regions):
    def run(data):
        if regions:
            return method(
                data.sph.groupby(z=BinGrouper([-1, 1, 3]), x=BinGrouper([-1, 4, 9])), dim=None
            )
        return method(data.sph, dim=["y", "x"])

    with never_computes():
        lazy = run(field.chunk(z=2, x=5, component=1) if regions else field.chunk(z=3))
    assert dask.is_dask_collection(lazy)
    xr.testing.assert_allclose(lazy.compute(), run(field), atol=1e-9)


@each_method
@pytest.mark.parametrize("case", ["one", "slices", "groups", "lazy groups"])
def test_samples_that_span_chunks(field, method, case, monkeypatch):
    def run(data):
        view = data.sph.weighted("w")
        if "groups" in case:
            return method(view.groupby("phase"))
        return method(view, dim=["y", "x"] if case == "slices" else None)

    if case == "lazy groups":
        monkeypatch.setattr(groups, "_MAX_LOADED_LABELS", 0)
    xr.testing.assert_allclose(run(field.chunk(z=3, x=7)).compute(), run(field), atol=1e-9)


def test_a_stored_fit_transforms_one_large_sample_lazily(field):
    fit = field.sph.fit()
    with never_computes():
        lazy = dirstat.from_vectors(field.chunk(x=3)).sph.transform(fit=fit)
    assert_allclose(lazy, field.sph.transform())


@pytest.mark.parametrize("axial", [False, True])
@pytest.mark.filterwarnings("ignore:The directions (form|.* too widely spread)")
def test_a_large_diffuse_sample(rng, axial):
    data = dirstat.from_vectors(
        rng.normal(size=(150_000, 3)) * [1, 1, 0.5] + [0.2, 0, 0], axial=axial
    )
    chunked = data.chunk(sample=40_000)
    xr.testing.assert_allclose(chunked.sph.summary(), data.sph.summary(), rtol=1e-8)


@pytest.mark.parametrize(
    ("method", "fraction"), [("quantile", 0.25), ("inside", 0.25), ("depth", 1)]
)
def test_the_vectors_are_never_gathered(method, fraction):
    noise = da.random.default_rng(0).normal(size=(2_000_000, 3), chunks=(50_000, 3))
    data = xr.DataArray(0.2 * noise + np.array([0, 0, 1]), dims=("sample", "component"))
    data[:60_000].sph.quantile(0.5)
    tracemalloc.start()
    result = data.sph.depth() if method == "depth" else getattr(data.sph, method)(0.5)
    if dask.is_dask_collection(result):
        result.sum().compute()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < fraction * data.nbytes


def test_warnings_and_errors_reach_the_user(field):
    field[:, 0] = np.nan
    field[:, 3, 0, 0] = 0
    for chunks in ({"z": 2}, {"x": 5}):
        with pytest.warns(dirstat.DirstatWarning) as caught:
            field.chunk(chunks).sph.median(["y", "x"]).compute()
        assert sorted(str(warning.message)[:20] for warning in caught) == [
            "1 vector of zero or ",
            "No directions in z=0",
        ]
    with pytest.raises(ValueError, match="negative"):
        field.chunk(x=5).sph.weighted(-field.w.chunk(x=2)).median()


def test_plots_draw_a_stated_part_with_contours_of_all(rng):
    data = dirstat.from_vectors(plain.cloud(rng, 130_000))
    chunked = data.chunk(sample=50_000)
    ax = chunked.sph.plot.trim(0.5)
    drawn = [symbols(ax, gid, filled) for gid in ("kept", "trimmed") for filled in (True, False)]
    assert sum(map(len, drawn)) == 100_000
    assert "100,000 of the 130,000" in dirstat.describe(ax)
    assert_allclose(curves(ax)[0][::2], data.sph.contour(0.5)[:, :2], atol=1e-7)
    assert "<b>65,001</b> kept" in chunked.sph.explore(0.5).readout.value


def test_passes_show_progress(field, monkeypatch, capsys):
    monkeypatch.setattr(dirstat.messages.progress_bar, "PROGRESS_DELAY", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    field.chunk(x=5).sph.median()
    assert "chunks" in capsys.readouterr().err


@pytest.mark.filterwarnings("ignore:Consolidated metadata")
def test_a_cluster_that_loses_a_worker(tmp_path):
    path = cluster.write(tmp_path, 400_000, chunk=50_000)
    expected = cluster.analyse(xr.load_dataarray(path, engine="zarr", consolidated=False))
    result, workers_left = cluster.run(path, stop_a_worker=True)
    assert workers_left == 1
    xr.testing.assert_allclose(result, expected, rtol=0, atol=1e-8)


@pytest.mark.parametrize("max_bytes", [0, 2**25])
def test_maps_of_a_chunked_field_are_in_the_order_of_their_blocks(rng, max_bytes, monkeypatch):
    monkeypatch.setattr("dirstat.engine.chunks._MAX_SORTED_BYTES", max_bytes)
    field = xr.DataArray(rng.normal(4, 1, (8, 10, 12, 3)), dims=("z", "y", "x", "component"))
    chunked = field.chunk(z=4, y=4, x=6)
    whole = field.sph.coarsen(z=2, y=2, x=3).median()
    lazy = chunked.sph.coarsen(z=2, y=2, x=3).median()
    xr.testing.assert_allclose(lazy.compute(), whole)
