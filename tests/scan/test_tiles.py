"""Tiles and dask's chunks change no result."""

import pytest
import xarray as xr
from numpy.testing import assert_array_equal

import dirstat
from benchmarks import volume as benchmark
from dirstat.datasets.phantom import simulate
from tests.scan.specimens import rods


@pytest.mark.parametrize("chunks", [{"z": 16, "x": 19}, {"y": 5}])
def test_chunks_and_slabs_change_no_value(rng, chunks, monkeypatch):
    grey = xr.DataArray(rods() + rng.normal(0, 20, (30, 34, 38)), dims=("z", "y", "x"))
    whole = dirstat.from_volume(grey, 1, 2, mask=90)
    lazy = dirstat.from_volume(grey.chunk(chunks), 1, 2, mask=90)
    assert lazy.chunks
    xr.testing.assert_equal(lazy.compute(), whole)
    assert_array_equal(whole.notnull().all("component"), grey > 90)
    monkeypatch.setattr("dirstat.scan.tiles.VOXELS_AT_ONCE", 1)
    xr.testing.assert_equal(dirstat.from_volume(grey, 1, 2, mask=90), whole)
    # Now small chunks are not joined.
    apart = dirstat.from_volume(grey.chunk(chunks), 1, 2, mask=90)
    assert apart.chunks == lazy.chunks
    xr.testing.assert_equal(apart.compute(), whole)


@pytest.mark.filterwarnings("ignore:Voxels darker")
@pytest.mark.parametrize("dark", [False, True])
def test_chunks_change_nothing_that_is_found_from_the_scan(dark, monkeypatch):
    monkeypatch.setattr("dirstat.scan.tiles._HALOS_IN_WIDE_CHUNK", 0)
    grey = simulate(10, size=56, share=0.04, fibre=10000 if dark else 50000, core=0.9).grey
    lazy = xr.DataArray(grey, dims=("z", "y", "x")).chunk(z=28, x=28)
    whole = dirstat.from_volume(grey, dark=dark, margin=2)
    xr.testing.assert_identical(dirstat.from_volume(lazy, dark=dark, margin=2).compute(), whole)


def test_tiles_chunks_and_masks_keep_a_fibre_whole(monkeypatch):
    grey = simulate(10, size=128, share=0.04).grey[:48, :48]
    monkeypatch.setattr("dirstat.scan.tiles.count_cores", lambda: 1)
    monkeypatch.setattr("dirstat.scan.find_fibres._MIN_TRACED_FRACTION", 0)
    whole = dirstat.find_fibres(grey, mask=33000)
    assert whole.length.max() > 64  # half the volume, where it is cut
    monkeypatch.setattr("dirstat.scan.tiles.VOXELS_AT_ONCE", 1)
    lazy = xr.DataArray(grey, dims=("z", "y", "x")).chunk(20)
    xr.testing.assert_allclose(dirstat.find_fibres(lazy, mask=(lazy > 33000).data), whole)


@pytest.mark.filterwarnings("ignore:Consolidated metadata")
def test_a_volume_in_zarr_becomes_maps_on_a_small_cluster(tmp_path, capsys):
    maps, workers_left, _ = benchmark.run(benchmark.write(tmp_path, 64, chunk=32))
    assert (workers_left, maps["count"].shape) == (2, (4, 4, 4))
    assert benchmark.largest_error(maps) < 1
    assert "Completed" in capsys.readouterr().out
