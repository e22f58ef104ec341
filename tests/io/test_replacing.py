"""Writing onto what exists loses nothing else, and changes no array."""

import shutil
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
import zarr
from numpy.testing import assert_allclose

import dirstat

pytestmark = pytest.mark.filterwarnings("ignore:Consolidated metadata")
UP = dirstat.from_vectors([[0, 0, 1.0]] * 3)
GREY = xr.DataArray(
    np.arange(8.0).reshape(2, 2, 2),
    dims=("z", "y", "x"),
    attrs={"long_name": "mean grey value", "units": "1"},
)
SCAN = xr.Dataset({"grey": GREY})


def contents(path):
    return {each: each.read_bytes() for each in [path, *path.rglob("*")] if each.is_file()}


def assert_refused(path, cause, data=UP):
    before = contents(path)
    with pytest.raises(ValueError, match=f"{cause}.*Choose another name"):
        dirstat.write(data, path)
    assert contents(path) == before


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (SCAN.to_zarr, "'grey'"),
        (lambda path: SCAN.to_zarr(path, zarr_format=2), "'grey'"),
        (SCAN.assign(direction=UP).to_zarr, "'grey'"),
        (xr.Dataset({"B": (("sample", "component"), UP.values)}).to_zarr, "'B'"),
        (GREY.assign_attrs(long_name="concentration").to_dataset(name="c").to_zarr, "'c'"),
        (lambda path: zarr.save_array(path, GREY.values), "did not write"),
        (lambda path: zarr.save_group(path, **{"0": GREY.values}), "did not write"),
        (lambda path: SCAN.to_zarr(path, group="raw"), "'raw'"),
        (lambda path: path.write_bytes(b"PK"), "is a file"),
    ],
)
def test_a_store_of_others_is_kept(tmp_path, make, cause):
    make(tmp_path / "scan.zarr")
    assert_refused(tmp_path / "scan.zarr", cause)


@pytest.fixture(params=["released", "new"])
def own(request, tmp_path):
    if request.param == "new":
        dirstat.write(UP, tmp_path / "a.zarr")
    else:
        shutil.copytree(
            Path(__file__).parents[1] / "stored/directions_v2.zarr", tmp_path / "a.zarr"
        )
    return tmp_path / "a.zarr"


def test_our_own_store_is_replaced(own):
    (own / ".DS_Store").touch()
    dirstat.write(SCAN, own)
    dirstat.write(-UP, own)
    assert_allclose(dirstat.read(own), -UP)


@pytest.mark.parametrize(
    ("add", "cause"),
    [
        (lambda path: SCAN.to_zarr(path, mode="a"), "'grey'"),
        (lambda path: SCAN.to_zarr(path, mode="a", consolidated=False), "'grey'"),
        (lambda path: SCAN.to_zarr(path, group="7"), "'7"),
        (lambda path: (path / "notes.txt").touch(), "'notes.txt'"),
        (lambda path: (path / "direction/notes.txt").touch(), "'direction/notes.txt'"),
    ],
)
def test_what_was_added_to_our_store_is_kept(own, add, cause):
    add(own)
    assert_refused(own, cause)


def test_appended_rows_are_kept(tmp_path):
    dirstat.write(UP, path := tmp_path / "a.zarr")
    # With zarr 3.0, xarray cannot append to text coordinates.
    xr.load_dataset(path).drop_vars(["component", "frame"]).to_zarr(path, append_dim="sample")
    assert_refused(path, "'direction'")


@pytest.mark.parametrize(
    "method", ["fit", "fit_vmf", "summary", "fabric", "depth", "to_angles", "uniformity_test"]
)
def test_a_result_stored_with_no_list_of_its_variables_is_replaced(tmp_path, method):
    getattr(dirstat.datasets.osler().sph.flip().sph, method)().to_zarr(path := tmp_path / "a.zarr")
    dirstat.write(UP, path)
    assert_allclose(dirstat.read(path), UP)


def test_a_netcdf_scan_is_not_replaced_by_what_is_read_from_it(tmp_path):
    SCAN.to_netcdf(path := tmp_path / "scan.nc")
    with xr.open_dataset(path, chunks={}) as scan:
        assert_refused(path, "'grey'", UP * scan.grey.max())


@pytest.mark.parametrize("suffix", [".nc", ".zarr"])
@pytest.mark.parametrize("chunks", [{}, None])
def test_lazy_data_written_onto_their_source_keep_their_values(tmp_path, suffix, chunks):
    dirstat.write(dirstat.from_vectors(np.eye(3)), path := tmp_path / f"a{suffix}")
    (link := tmp_path / f"link{suffix}").symlink_to(path)
    with xr.open_dataset(link, chunks=chunks, cache=False) as stored:
        changed, expected = stored.direction[::-1], np.eye(3)[::-1]
        if chunks is not None:
            changed = changed.sph.rotate(axis=[1, 0, 0], angle=90)
            expected = [[0, -1, 0], [0, 0, 1], [1, 0, 0]]
        with pytest.warns(dirstat.DirstatWarning, match="read lazily from"):
            dirstat.write(changed, path)
    assert_allclose(changed, expected, atol=1e-15)
    assert_allclose(dirstat.read(link), expected, atol=1e-15)


def test_lazy_data_from_elsewhere_stay_lazy(own):
    dirstat.write(UP, other := own.with_name("a.zarr2.zarr"))
    lazy = xr.open_zarr(other).direction.assign_attrs(source=str(own))
    dirstat.write(lazy, own)
    assert lazy.chunks


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".nc", ".zarr", ".vtu"])
def test_permissions_are_kept(tmp_path, suffix):
    data = UP.assign_coords(x=("sample", [1, 2, 3]), y=("sample", [1, 2, 3]))
    dirstat.write(data, path := tmp_path / f"a{suffix}")
    for each in [path, *path.rglob("*")]:
        each.chmod(0o770 if each.is_dir() else 0o660)
    dirstat.write(data, path)
    for each in [path, *path.rglob("*")]:
        assert each.stat().st_mode & 0o777 == (0o770 if each.is_dir() else 0o660)
