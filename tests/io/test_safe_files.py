"""Nothing of a user's is lost on the way to a file, or back."""

import json
import math
import os
import shutil
import sys
from pathlib import Path

import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

import dirstat
from dirstat.core.memory import memory

SAMPLE = dirstat.VonMisesFisher([1, 0, 0], 9).sample(300, rng=0)


def test_a_lazy_write_keeps_a_files_groups(tmp_path):
    dirstat.write(SAMPLE, path := tmp_path / "both.nc")
    xr.Dataset({"grey": ("q", [1, 2, 3])}).to_netcdf(path, mode="a", group="scan")
    with xr.open_dataset(path) as stored, pytest.raises(ValueError, match="holds 'scan/'"):
        dirstat.write(stored["direction"], path)
    with netCDF4.Dataset(path) as file:
        assert list(file.groups) == ["scan"]


@pytest.mark.parametrize("name", ["kept.csv", "kept.zarr"])
def test_a_read_only_file_is_kept(tmp_path, name):
    dirstat.write(SAMPLE, path := tmp_path / name)
    path.chmod(0o555)
    with pytest.raises(PermissionError, match="read-only"):
        dirstat.write(SAMPLE[:3], path)
    path.chmod(0o755)
    assert len(dirstat.read(path)) == 300


def test_a_link_to_another_format_is_refused(tmp_path):
    dirstat.write(SAMPLE, tmp_path / "target.nc")
    (tmp_path / "link.csv").symlink_to("target.nc")
    with pytest.raises(ValueError, match="different formats"):
        dirstat.write(SAMPLE, tmp_path / "link.csv")


@pytest.mark.parametrize("suffix", [".nc", ".zarr"])
def test_a_backslash_in_a_name_is_kept(tmp_path, suffix):
    data = SAMPLE[:3].assign_coords({"a\\b": ("sample", [1, 2, 3])})
    dirstat.write(data, path := tmp_path / f"named{suffix}")
    assert dirstat.read(path)["a\\b"].values.tolist() == [1, 2, 3]


@pytest.mark.parametrize("part", ["direction/c/2", "number/c/1"])
def test_a_lost_chunk_is_told_from_a_masked_one(tmp_path, part):
    data = SAMPLE.assign_coords(number=("sample", np.arange(300)))
    dirstat.write(data.where(data.number >= 50).chunk(sample=50), path := tmp_path / "a.zarr")
    assert dirstat.read(path).count() == 3 * 250
    (shutil.rmtree if (path / part).is_dir() else os.remove)(path / part)
    with pytest.raises(ValueError, match=f"lost chunks of '{part.split('/')[0]}'"):
        dirstat.read(path)


def test_a_released_store_with_a_gap_opens_with_a_warning(tmp_path):
    dirstat.write(SAMPLE.chunk(sample=50), path := tmp_path / "old.zarr")
    metadata = json.loads((path / "zarr.json").read_text())
    del metadata["attributes"]["dirstat_all_chunks"]
    (path / "zarr.json").write_text(json.dumps(metadata))
    shutil.rmtree(path / "direction/c/2")
    with pytest.warns(dirstat.DirstatWarning, match="read as missing"):
        assert dirstat.read(path).count() == 3 * 250


@pytest.mark.skipif(not Path("/proc/self/fd").is_dir(), reason="needs the list of open files")
def test_a_file_is_closed_and_the_draft_not_private_when_it_is_replaced(tmp_path, monkeypatch):
    dirstat.write(SAMPLE, path := tmp_path / "source.nc")
    (usual := tmp_path / "usual").mkdir()
    seen, replace = [], os.replace

    def noting(draft, target):
        is_open = path in [link.resolve() for link in Path("/proc/self/fd").iterdir()]
        seen.append((is_open, Path(draft).parent.stat().st_mode))
        replace(draft, target)

    monkeypatch.setattr(os, "replace", noting)
    with xr.open_dataset(path) as stored, pytest.warns(dirstat.DirstatWarning, match="lazily"):
        dirstat.write(stored["direction"][:5], path)
    assert seen == [(False, usual.stat().st_mode)]


def test_reading_needs_no_module_resource(tmp_path, monkeypatch):
    dirstat.write(SAMPLE, path := tmp_path / "a.csv")
    monkeypatch.setitem(sys.modules, "resource", None)
    assert memory() == math.inf
    assert len(dirstat.read(path)) == 300


def magic(tmp_path, tilt, dip):
    path = tmp_path / "sites.txt"
    head = "site\tdir_dec\tdir_inc\tdir_tilt_correction\tbed_dip\tbed_dip_direction"
    path.write_text(
        f"tab\tsites\n{head}\na\t10\t40\t{tilt}\t{dip}\t20\nb\t10\t40\t{tilt}\t30\t200\n"
    )
    return dirstat.read(path)


def test_a_negative_dip_in_magic_is_the_opposite_way(tmp_path):
    level = magic(tmp_path, 0, -30).sph.untilt("bed_dip_direction", "bed_dip").sph.to_angles()
    assert_allclose([level.dec, level.inc], [[358.2] * 2, [69.0] * 2], atol=0.05)


def test_an_unknown_tilt_correction_is_named_and_stays_unknown(tmp_path):
    with pytest.warns(dirstat.DirstatWarning, match="-3: unknown"):
        sites = magic(tmp_path, -3, 30)
    with pytest.warns(dirstat.DirstatWarning, match="unknown"):
        assert sites.sph.untilt(20, 30).dir_tilt_correction.values.tolist() == [-3, -3]


def test_vtk_gets_east_north_and_up_at_map_positions(tmp_path):
    def stored(data):
        dirstat.write(data, tmp_path / "lines.vtu")
        reader = vtkXMLUnstructuredGridReader()
        reader.SetFileName(str(tmp_path / "lines.vtu"))
        reader.Update()
        return vtk_to_numpy(reader.GetOutput().GetPointData().GetArray(0))

    table = {"x": [5e5, 500010], "y": 4e6, "z": [100.0, 90], "trend": [0.0, 90], "plunge": [45, 0]}
    lines = dirstat.from_dataframe(pd.DataFrame(table), trend="trend", plunge="plunge")
    expected = np.array([[0, 0.5**0.5, -(0.5**0.5)], [1, 0, 0]])
    assert_allclose(stored(lines), expected, atol=1e-12)
    tensors = lines.sph.orientation_tensor([])
    assert_allclose(stored(tensors)[0], np.outer(expected[0], expected[0]).ravel(), atol=1e-12)
    assert_allclose(stored(lines.rename(x="mid_x", y="mid_y", z="mid_z")), lines, atol=1e-12)
