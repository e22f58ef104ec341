"""Fields, maps and fibres in VTK's files."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from vtkmodules import vtkIOLegacy, vtkIOXML
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

import dirstat


def read_vtk(path):
    reader = (
        vtkIOLegacy.vtkDataSetReader()
        if path.suffix == ".vtk"
        else vtkIOXML.vtkXMLGenericDataObjectReader()
    )
    reader.SetFileName(str(path))
    reader.Update()
    geometry = reader.GetOutput()
    points = [geometry.GetPoint(index) for index in range(geometry.GetNumberOfPoints())]
    return np.array(points), geometry.GetPointData()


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


@pytest.mark.parametrize("suffix", ["vti", "vtr", "vtu", "vtk"])
def test_each_vtk_point_has_the_direction_of_its_place(tmp_path, suffix):
    field = dirstat.datasets.laminate()[:3, ::-5, :4].transpose("x", "component", "z", "y")
    path = tmp_path / f"field.{suffix}"
    dirstat.write(field, path)
    places, arrays = read_vtk(path)
    expected = field.sel(
        {axis: xr.DataArray(values) for axis, values in zip("xyz", places.T, strict=True)}
    )
    assert len(places) == 84
    assert_allclose(vtk_to_numpy(arrays.GetVectors()), expected.transpose(..., "component"))
    assert_allclose(vtk_to_numpy(arrays.GetArray("coherence")), expected.coherence)


@pytest.mark.filterwarnings("ignore:The directions form")
def test_maps_and_fibres_go_to_vtk(tmp_path):
    blocks = dirstat.datasets.laminate().sph.robust().coarsen(y=10, x=10)
    maps = blocks.summary()
    dirstat.write(maps, tmp_path / "maps.vtr")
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


@pytest.mark.parametrize("suffix", ["vtu", "vtk"])
@pytest.mark.parametrize("dtype", [">f4", ">f8", ">i2", ">u4", "f2", "g"])
def test_numbers_of_any_type_and_byte_order(tmp_path, suffix, dtype):
    numbers = ("sample", np.array([1, 2, 300], dtype))
    data = dirstat.from_vectors(np.eye(3)).assign_coords(x=numbers, y=numbers, grey=numbers)
    path = tmp_path / f"a.{suffix}"
    dirstat.write(data.copy(data=np.eye(3, dtype=dtype)), path)
    places, arrays = read_vtk(path)
    assert places[:, 0].tolist() == vtk_to_numpy(arrays.GetArray("grey")).tolist() == [1, 2, 300]
    assert_allclose(vtk_to_numpy(arrays.GetVectors()), np.eye(3))
