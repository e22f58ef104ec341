"""Directions in netCDF files and Zarr stores."""

import json
import os
import shutil

import netCDF4
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import dirstat
from tests import plain
from tests.io.helpers import SAMPLE, VECTORS


def test_byte_labels_of_netcdf3_become_text(tmp_path):
    coords = {"component": np.array([b"z", b"y", b"x"]), "frame": np.bytes_(b"ned")}
    stored = xr.DataArray([[1.0, 0, 0]] * 3, coords, ("sample", "component"), "direction")
    stored.to_netcdf(tmp_path / "classic.nc", engine="scipy")
    data = dirstat.read(tmp_path / "classic.nc")
    assert data.component.values.tolist() == ["z", "y", "x"] and data.frame == "ned"
    np.testing.assert_allclose(xr.dot(data, data.sph.median(), dim="component"), 1)


@pytest.mark.filterwarnings("ignore:The result's components are labelled")
@pytest.mark.parametrize("engine", ["netcdf4", "scipy"])
@pytest.mark.parametrize("labels", [list("zyx"), [b"z", b"y", b"x"], ["vz", "vy", "vx"]])
def test_stored_components_go_by_label_in_a_list_too(tmp_path, labels, engine):
    coords = {"component": labels, "mix": "M1", "depth": ((), 2.5, {"units": "m"})}
    xr.DataArray(VECTORS[:, ::-1], coords, ("sample", "component")).to_netcdf(
        tmp_path / "a.nc", engine=engine
    )
    joined = dirstat.read([tmp_path / "a.nc"])
    assert_allclose(joined, VECTORS)
    assert_allclose(dirstat.read(tmp_path / "a.nc").sph.mean(), plain.unit(VECTORS.sum(axis=0)))
    assert (joined.mix.values.tolist(), joined.depth.units) == (["M1"] * 4, "m")


def test_a_quantity_since_a_date_is_no_time(tmp_path):
    ages = ("sample", [1.5, 2, 3, 4], {"units": "years since 1950"})
    dirstat.from_vectors(VECTORS).assign_coords(age=ages).to_netcdf(tmp_path / "a.nc")
    assert dirstat.read(tmp_path / "a.nc").age.values.tolist() == [1.5, 2, 3, 4]


def test_a_huge_index_is_refused_before_it_is_loaded(tmp_path):
    with netCDF4.Dataset(tmp_path / "a.nc", "w") as file:
        file.createDimension("sample", 10**11)
        file.createDimension("component", 3)
        file.createVariable("sample", "f8", ("sample",), chunksizes=[1000])
        file.createVariable("v", "f8", ("sample", "component"), chunksizes=[1000, 3])
    with pytest.raises(ValueError, match="over the limit"):
        dirstat.read(tmp_path / "a.nc")


@pytest.mark.filterwarnings("ignore:Consolidated metadata")
def test_what_we_store_or_export_reads_back(tmp_path):
    planes = dirstat.from_angles(strike=[10, 200], dip=[30, 80]).assign_coords(
        bed=("sample", [1, 2])
    )
    planes.to_netcdf(tmp_path / "a")
    planes.to_netcdf(tmp_path / "b", engine="scipy")
    planes.to_zarr(tmp_path / "c")
    planes.sph.to_angles("dec", "inc").to_dataframe().to_csv(tmp_path / "d", index=False)
    for name in "abcd":
        back = dirstat.read(tmp_path / name)
        assert_allclose(back, planes, atol=1e-14)
        assert (back.axial, back.frame, back.bed.values.tolist()) == (True, "ned", [1, 2])


@pytest.mark.parametrize("suffix", [".nc", ".zarr"])
def test_a_backslash_in_a_name_is_kept(tmp_path, suffix):
    data = SAMPLE[:3].assign_coords({"a\\b": ("sample", [1, 2, 3])})
    path = tmp_path / f"named{suffix}"
    dirstat.write(data, path)
    assert dirstat.read(path)["a\\b"].values.tolist() == [1, 2, 3]


@pytest.mark.parametrize("part", ["direction/c/2", "number/c/1"])
def test_a_lost_chunk_is_told_from_a_masked_one(tmp_path, part):
    data = SAMPLE.assign_coords(number=("sample", np.arange(300)))
    path = tmp_path / "a.zarr"
    dirstat.write(data.where(data.number >= 50).chunk(sample=50), path)
    assert dirstat.read(path).count() == 3 * 250
    remove = shutil.rmtree if (path / part).is_dir() else os.remove
    remove(path / part)
    with pytest.raises(ValueError, match=f"lost chunks of '{part.split('/')[0]}'"):
        dirstat.read(path)


def test_a_released_store_with_a_gap_opens_with_a_warning(tmp_path):
    path = tmp_path / "old.zarr"
    dirstat.write(SAMPLE.chunk(sample=50), path)
    metadata = json.loads((path / "zarr.json").read_text())
    del metadata["attributes"]["dirstat_all_chunks"]
    (path / "zarr.json").write_text(json.dumps(metadata))
    shutil.rmtree(path / "direction/c/2")
    with pytest.warns(dirstat.DirstatWarning, match="read as missing"):
        vectors = dirstat.read(path)
    # An older xarray fills the gap with zeros, which are missing directions just as NaN is.
    assert ((vectors**2).sum("component") > 0).sum() == 250
