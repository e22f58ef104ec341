"""VTK's formats, for ParaView. `write.py` writes them, and nothing reads them.

Positions that each run along a dimension of their own make a grid, and any others scattered points.
All values belong to the points, and none to cells. VTK is optional, so it is imported only here,
within the functions.
"""

import math
import re
from collections.abc import Hashable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ..core.geometry import Array
from ..directions.components import COMPONENT, in_xyz_order
from ..directions.conventions import CONVENTIONS
from ..directions.marks import read_frame
from ..directions.positions import position_names
from ..messages import listing, missing_extra
from .results import (
    COMPONENT2,
    angles_as_vectors,
    as_dataset,
    broadcast_to_rows,
    native_dtype,
    slice_words,
)

# A grid with even steps, a grid with any steps, scattered points, and the legacy format for either.
SUFFIXES = (".vti", ".vtr", ".vtu", ".vtk")
# Steps are even if they agree to this fraction. Chosen.
_STEP_TOLERANCE = 1e-5

# One of VTK's objects, whose own type annotations are incomplete.
_VtkObject = Any


def write(data: xr.DataArray | xr.Dataset, path: Path) -> None:
    """Save a field or a map as a grid, and anything else as points, in the extension's format."""
    try:
        import vtkmodules.util.numpy_support
        import vtkmodules.vtkIOLegacy
        import vtkmodules.vtkIOXML  # noqa: F401
    except ImportError:
        raise missing_extra("Writing VTK", "vtk", "vtk") from None
    dataset = as_dataset(data)
    names = position_names(dataset)
    if len(names) < 2:
        raise ValueError(
            "VTK needs positions: coordinates x, y and z, or mid_x, mid_y and mid_z; these data "
            f"have {listing(dataset.coords)}. If they have other names, rename them first."
        )
    xyz = [
        dataset[names[axis]].variable if axis in names else xr.Variable((), 0.0) for axis in "xyz"
    ]
    # VTK's points run fastest along x.
    point_sizes = {dim: dataset.sizes[dim] for position in reversed(xyz) for dim in position.dims}

    if _is_grid(xyz) and path.suffix != ".vtu":
        order = {position.dims[0]: np.argsort(position.values) for position in xyz if position.ndim}
        dataset = dataset.isel(order)
        axes = [np.sort(np.atleast_1d(position.values)).astype(float) for position in xyz]
        geometry = _even_grid(axes) if path.suffix == ".vti" else _rectilinear_grid(axes)
    elif path.suffix in (".vti", ".vtr"):
        raise ValueError(
            f"A {path.suffix} file holds a grid, but these positions are scattered. Write .vtu."
        )
    else:
        columns = [broadcast_to_rows(position, point_sizes) for position in xyz]
        geometry = _scattered_points(np.stack(columns, axis=1).astype(float))

    point_data = geometry.GetPointData()
    for name, values in _point_arrays(dataset, point_sizes, set(names.values())):
        point_data.AddArray(_vtk_array(values, name))
        if values.shape[1:] == (3,) and point_data.GetVectors() is None:
            point_data.SetActiveVectors(name)
    _save(geometry, path)


def _is_grid(xyz: list[xr.Variable]) -> bool:
    """Return whether each of x, y and z is a scalar, or runs along a dimension of its own."""
    dims = [dim for position in xyz for dim in position.dims]
    return all(position.ndim <= 1 for position in xyz) and len(set(dims)) == len(dims)


def _even_grid(axes: list[Array]) -> _VtkObject:
    """Return VTK's image for sorted coordinates along x, y and z. Refuse uneven steps."""
    from vtkmodules.vtkCommonDataModel import vtkImageData

    steps = [np.ptp(axis) / (len(axis) - 1) if len(axis) > 1 else 1.0 for axis in axes]
    for axis, step in zip(axes, steps, strict=True):
        if not np.allclose(np.diff(axis), step, rtol=_STEP_TOLERANCE, atol=0):
            raise ValueError(
                "A .vti file needs even steps, which partial blocks have not. Write .vtr."
            )
    grid: _VtkObject = vtkImageData()
    grid.SetDimensions(*map(len, axes))
    grid.SetOrigin(*(axis[0] for axis in axes))
    grid.SetSpacing(*steps)
    return grid


def _rectilinear_grid(axes: list[Array]) -> _VtkObject:
    """Return VTK's grid for sorted coordinates along x, y and z, with any steps."""
    from vtkmodules.vtkCommonDataModel import vtkRectilinearGrid

    x, y, z = axes
    grid = vtkRectilinearGrid()
    grid.SetDimensions(len(x), len(y), len(z))
    grid.SetXCoordinates(_vtk_array(x, "x"))
    grid.SetYCoordinates(_vtk_array(y, "y"))
    grid.SetZCoordinates(_vtk_array(z, "z"))
    return grid


def _scattered_points(positions: Array) -> _VtkObject:
    """Return VTK's points for `positions` of shape (n, 3). Each finite one gets a vertex cell."""
    from vtkmodules.util.numpy_support import numpy_to_vtkIdTypeArray
    from vtkmodules.vtkCommonCore import vtkPoints
    from vtkmodules.vtkCommonDataModel import VTK_VERTEX, vtkCellArray, vtkUnstructuredGrid

    points = vtkPoints()
    points.SetData(_vtk_array(positions))
    finite_points = np.flatnonzero(np.isfinite(positions).all(axis=1))
    cell_offsets = np.arange(len(finite_points) + 1)
    cells = vtkCellArray()
    cells.SetData(
        numpy_to_vtkIdTypeArray(cell_offsets, deep=True),
        numpy_to_vtkIdTypeArray(finite_points, deep=True),
    )
    geometry = vtkUnstructuredGrid()
    geometry.SetPoints(points)
    geometry.SetCells(VTK_VERTEX, cells)
    return geometry


def _vtk_array(values: Array, name: str = "") -> _VtkObject:
    """Return a copy for VTK of numbers of shape (n,) or (n, k), or of n other values as text."""
    from vtkmodules.util.numpy_support import numpy_to_vtk
    from vtkmodules.vtkCommonCore import vtkStringArray

    if values.dtype.kind in "fiub":
        dtype = np.uint8 if values.dtype == bool else native_dtype(values.dtype)
        array = numpy_to_vtk(np.ascontiguousarray(values, dtype), deep=True)
    else:
        array = vtkStringArray()
        for value in values:
            array.InsertNextValue("" if pd.isna(value) else str(value))
    array.SetName(name)
    return array


def _save(geometry: _VtkObject, path: Path) -> None:
    """Write one of VTK's data sets: in the binary legacy format for .vtk, and else as XML."""
    from vtkmodules.vtkIOLegacy import vtkDataSetWriter
    from vtkmodules.vtkIOXML import vtkXMLDataSetWriter

    writer: _VtkObject
    if path.suffix == ".vtk":
        writer = vtkDataSetWriter()
        writer.SetFileTypeToBinary()
    else:
        writer = vtkXMLDataSetWriter()
    writer.SetFileName(str(path))
    writer.SetInputData(geometry)
    if not writer.Write():
        raise OSError("VTK could not write the file.")


def _point_arrays(
    dataset: xr.Dataset, point_sizes: Mapping[Hashable, int], position_coords: set[Hashable]
) -> Iterator[tuple[str, Array]]:
    """Yield the name and the values of each variable and label, with a row for each point.

    The points run over the dimensions of `point_sizes`. Pairs of angles come as vectors too.
    """
    labels = {
        name: coord
        for name, coord in dataset.coords.items()
        if name not in position_coords and coord.ndim and set(coord.dims) <= set(point_sizes)
    }
    # Midpoints lie along the components' own axes, but x, y and z are those of a map.
    has_midpoints = any(str(name).startswith("mid_") for name in position_coords)
    is_on_map = read_frame(dataset) == "ned" and not has_midpoints
    variables = angles_as_vectors(dataset, CONVENTIONS) | dict(dataset.data_vars) | labels
    for name, variable in variables.items():
        if is_on_map:
            variable = _east_north_up(variable)
        yield from _slices_by_point(name, variable, point_sizes)


def _slices_by_point(
    name: Hashable, variable: xr.DataArray, point_sizes: Mapping[Hashable, int]
) -> Iterator[tuple[str, Array]]:
    """Yield a named array for each slice along the dimensions that are not points or components.

    For n points its shape is (n,) for scalars, (n, d) for vectors and (n, d²) for tensors.
    """
    component_sizes: dict[Hashable, int] = {
        dim: variable.sizes[dim] for dim in _component_dims(variable)
    }
    sizes = {**point_sizes, **component_sizes}
    slice_dims = [dim for dim in variable.dims if dim not in sizes]
    for position in np.ndindex(*(variable.sizes[dim] for dim in slice_dims)):
        indices = dict(zip(slice_dims, position, strict=True))
        values = broadcast_to_rows(variable.variable.to_base_variable().isel(indices), sizes)
        rows = np.asarray(values).reshape(math.prod(point_sizes.values()), -1)
        slice_name = "_".join([str(name), *slice_words(variable, indices)])
        # VTK does not escape names in its XML.
        slice_name = re.sub(r'[<>&"\x00-\x1f]', "_", slice_name)
        yield slice_name, rows if component_sizes else rows[:, 0]


def _component_dims(variable: xr.DataArray) -> list[str]:
    """Return a vector's one dimension of components, a tensor's two, or a scalar's none."""
    return [dim for dim in (COMPONENT, COMPONENT2) if dim in variable.dims]


def _east_north_up(variable: xr.DataArray) -> xr.DataArray:
    """Convert vectors or tensors from north, east and down. Scalars stay as they are."""
    for dim in _component_dims(variable):
        n_components = variable.sizes[dim]
        order = [1, 0, 2][:n_components]
        signs = xr.Variable(dim, np.array([1, 1, -1][:n_components], np.int8))
        converted = in_xyz_order(variable).variable[{dim: order}] * signs
        # Adding 0 turns -0 into 0.
        variable = variable.drop_vars(dim, errors="ignore").copy(data=converted.data + 0)
    return variable
