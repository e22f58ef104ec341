"""From grey volumes to fields, and from fields to VTK."""

import numpy as np
import pytest
import tifffile
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from vtkmodules import vtkIOLegacy, vtkIOXML
from vtkmodules.util.numpy_support import vtk_to_numpy

import dirstat
from benchmarks import volume as benchmark
from tests import plain

TRUTH = plain.unit([1, -2, 4])


def rods(sizes=(1, 1, 1), shape=(30, 34, 38)):
    """A volume along z, y, x that is constant along TRUTH."""
    z, y, x = (np.indices(shape).T * sizes).T
    across = np.stack([x, y, z], axis=-1) @ np.linalg.svd([TRUTH])[2][1:].T
    return 100 + 40 * np.cos(0.4 * across).sum(axis=-1)


def error(field):
    return field.isel(dict.fromkeys("zyx", slice(10, -10))).sph.angle_to(TRUTH).max().item()


def test_the_components_are_x_y_z_whatever_the_order_and_sense_of_the_dimensions():
    field = dirstat.from_volume(rods(), 1, 2)
    assert error(field) < 0.2
    assert field.coherence[15, 15, 15] > 0.99
    labelled = xr.DataArray(rods(), {axis: field[axis] for axis in "zyx"})
    backwards = labelled.transpose("x", "z", "y").isel(y=slice(None, None, -1))
    xr.testing.assert_allclose(dirstat.from_volume(backwards, 1, 2).sortby("y"), field, atol=1e-5)


def test_unequal_voxels_are_allowed_for(tmp_path):
    grey = rods((2, 1, 1.5)).astype(np.float32)
    assert error(dirstat.from_volume(grey, 1.5, 2, voxel_size=(2, 1, 1.5))) < 0.5
    assert error(dirstat.from_volume(grey, 1.5, 2)) > 10
    stated = {"spacing": 2, "unit": "um", "axes": "ZYX"}
    tifffile.imwrite(
        path := tmp_path / "a.tif", grey, imagej=True, resolution=(1 / 1.5, 1), metadata=stated
    )
    assert error(field := dirstat.from_volume(path, 1.5, 2)) < 0.5
    assert (field.z[0], field.z.units) == (1, "um")


def test_slices_are_read_in_the_order_of_their_numbers(tmp_path):
    for number, layer in enumerate(grey := rods().astype(np.uint8)):
        tifffile.imwrite(tmp_path / f"slice{number}.tif", layer)
    for path in (tmp_path, tmp_path / "slice*.tif"):
        xr.testing.assert_equal(dirstat.from_volume(path, 1, 2), dirstat.from_volume(grey, 1, 2))


@pytest.mark.parametrize("chunks", [{"z": 16, "x": 19}, {"y": 5}])
def test_chunks_and_slabs_change_no_value(rng, chunks, monkeypatch):
    grey = xr.DataArray(rods() + rng.normal(0, 20, (30, 34, 38)), dims=("z", "y", "x"))
    whole, lazy = (dirstat.from_volume(each, 1, 2, mask=90) for each in (grey, grey.chunk(chunks)))
    assert lazy.chunks
    xr.testing.assert_equal(lazy.compute(), whole)
    assert_array_equal(whole.notnull().all("component"), grey > 90)
    monkeypatch.setattr("dirstat.scan.from_volume._VOXELS_AT_ONCE", 1)
    xr.testing.assert_equal(dirstat.from_volume(grey, 1, 2, mask=90), whole)


def test_a_volume_that_is_mostly_background_warns_and_a_flat_one_has_no_direction():
    grey = np.zeros((40, 9, 9))
    grey[:5, 4, 4] = 1
    with pytest.warns(dirstat.DirstatWarning, match="pass mask="):
        assert dirstat.from_volume(grey, 1, 1)[-1].isnull().all()
    assert dirstat.from_volume(grey, 1, 1, mask="auto").count() == 15


@pytest.mark.parametrize(
    ("volume", "how", "words"),
    [
        (np.ones((5, 5)), {}, "three dimensions"),
        (xr.DataArray(np.ones((5, 5, 5))), {}, "named z, y and x"),
        (
            xr.DataArray(np.ones((3, 3, 3)), {"z": [0, 1, 5], "y": range(3), "x": range(3)}),
            {},
            "evenly spaced",
        ),
        (np.ones((5, 5, 5)), {"mask": np.ones((5, 5, 5))}, "truth values"),
        (np.ones((5, 5, 5)), {"voxel_size": (10, 1, 1)}, "sigma=5"),
    ],
)
def test_mistakes(volume, how, words):
    with pytest.raises(ValueError, match=words):
        dirstat.from_volume(volume, 1, 2, **how)


@pytest.mark.filterwarnings("ignore:Consolidated metadata")
def test_a_volume_in_zarr_becomes_maps_on_a_small_cluster(tmp_path, capsys):
    maps, workers_left = benchmark.run(benchmark.write(tmp_path, 64, chunk=32))
    assert (workers_left, maps["count"].shape) == (2, (4, 4, 4))
    assert benchmark.largest_error(maps) < 1
    assert "Completed" in capsys.readouterr().out


def read_vtk(path):
    reader = (
        vtkIOLegacy.vtkDataSetReader()
        if path.suffix == ".vtk"
        else vtkIOXML.vtkXMLGenericDataObjectReader()
    )
    reader.SetFileName(str(path))
    reader.Update()
    found = reader.GetOutput()
    return np.array(
        [found.GetPoint(at) for at in range(found.GetNumberOfPoints())]
    ), found.GetPointData()


@pytest.mark.parametrize("suffix", ["vti", "vtr", "vtu", "vtk"])
def test_each_vtk_point_has_the_direction_of_its_place(tmp_path, suffix):
    field = dirstat.datasets.laminate()[:3, ::-5, :4].transpose("x", "component", "z", "y")
    dirstat.write(field, path := tmp_path / f"field.{suffix}")
    places, arrays = read_vtk(path)
    expected = field.sel(
        {axis: xr.DataArray(each) for axis, each in zip("xyz", places.T, strict=True)}
    )
    assert len(places) == 84
    assert_allclose(vtk_to_numpy(arrays.GetVectors()), expected.transpose(..., "component"))
    assert_allclose(vtk_to_numpy(arrays.GetArray("coherence")), expected.coherence)


@pytest.mark.filterwarnings("ignore:The directions form")
def test_maps_and_fibres_go_to_vtk(tmp_path):
    blocks = dirstat.datasets.laminate().sph.coarsen(y=10, x=10)
    dirstat.write(maps := blocks.summary(), tmp_path / "maps.vtr")
    places, arrays = read_vtk(tmp_path / "maps.vtr")
    assert_allclose(places[:4, 0], maps.x)
    assert_allclose(
        vtk_to_numpy(arrays.GetArray("median")), blocks.median().values.reshape(-1, 3), atol=1e-12
    )
    with pytest.raises(ValueError, match=r"Write \.vtr"):
        dirstat.write(maps, tmp_path / "maps.vti")
    fibres = dirstat.datasets.fibre_specimens().rename(length='a "<b>')
    dirstat.write(fibres, tmp_path / "fibres.vtu")
    places, arrays = read_vtk(tmp_path / "fibres.vtu")
    assert_allclose(places.T, [fibres.x, fibres.y, fibres.z])
    assert arrays.GetAbstractArray("specimen").GetValue(700) == "B"
    assert_allclose(vtk_to_numpy(arrays.GetArray("a __b_")), fibres['a "<b>'])


def test_a_margin_masks_the_biased_voxels():
    whole, inner = (
        dirstat.from_volume(rods(), 1, 2, margin=each).sph.angle_to(TRUTH) for each in (0, 6)
    )
    assert inner.count() == 18 * 22 * 26
    assert inner.max() < 1 < 10 < whole.max()
