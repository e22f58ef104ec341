"""VTK's formats, for ParaView. They are written, not read."""

import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ..core.geometry import Array
from ..directions.components import COMPONENT, in_xyz_order
from ..directions.marks import read_frame
from ..directions.positions import position_names
from ..messages import listing, missing_extra
from .to_table import as_dataset, column_word, native, with_vectors

SUFFIXES = (".vti", ".vtr", ".vtu", ".vtk")


def write(data: xr.DataArray | xr.Dataset, path: Path) -> None:
    """Save a field or map as a grid, and anything else as points. All values belong to points."""
    try:
        from vtkmodules import vtkCommonCore, vtkCommonDataModel, vtkIOLegacy, vtkIOXML
        from vtkmodules.util import numpy_support
    except ImportError:
        raise missing_extra("Writing VTK", "vtk", "vtk") from None
    model: Any = vtkCommonDataModel
    convert: Any = numpy_support

    def array(values: Array, name: str = "") -> Any:
        if values.dtype.kind in "fiub":
            dtype = np.uint8 if values.dtype == bool else native(values.dtype)
            made = convert.numpy_to_vtk(np.ascontiguousarray(values, dtype), deep=True)
        else:
            made = vtkCommonCore.vtkStringArray()
            for each in values:
                made.InsertNextValue("" if pd.isna(each) else str(each))
        made.SetName(name)
        return made

    whole = as_dataset(data)
    names = position_names(whole)
    if len(names) < 2:
        raise ValueError(
            "VTK needs positions: coordinates x, y and z, or mid_x, mid_y and mid_z; these data "
            f"have {listing(whole.coords)}. If they have other names, rename them first."
        )
    places = [
        whole[names[axis]].variable if axis in names else xr.Variable((), 0.0) for axis in "zyx"
    ]
    dims = list(dict.fromkeys(dim for each in places for dim in each.dims))
    is_grid = all(each.ndim <= 1 for each in places) and len(dims) == sum(
        each.ndim for each in places
    )
    if is_grid and path.suffix != ".vtu":
        whole = whole.isel({each.dims[0]: np.argsort(each.values) for each in places if each.ndim})
        lines = [np.sort(np.atleast_1d(each.values)).astype(float) for each in places[::-1]]
        made = model.vtkImageData() if path.suffix == ".vti" else model.vtkRectilinearGrid()
        made.SetDimensions(*map(len, lines))
        if path.suffix == ".vti":
            steps = [np.ptp(each) / (len(each) - 1) if len(each) > 1 else 1.0 for each in lines]
            if not all(
                np.allclose(np.diff(each), step, rtol=1e-5, atol=0)
                for each, step in zip(lines, steps, strict=True)
            ):
                raise ValueError(
                    "A .vti file needs even steps, which partial blocks have not. Write .vtr."
                )
            made.SetOrigin(*(each[0] for each in lines))
            made.SetSpacing(*steps)
        else:
            for axis, line in zip("XYZ", lines, strict=True):
                getattr(made, f"Set{axis}Coordinates")(array(line, axis.lower()))
    elif path.suffix in (".vti", ".vtr"):
        raise ValueError(
            f"A {path.suffix} file holds a grid, but these positions are scattered. Write .vtu."
        )
    else:
        sizes = {dim: whole.sizes[dim] for dim in dims}
        spots = np.stack(
            [each.set_dims(sizes).transpose(*dims).values.ravel() for each in places[::-1]], 1
        ).astype(float)
        made, points, cells = (
            model.vtkUnstructuredGrid(),
            vtkCommonCore.vtkPoints(),
            model.vtkCellArray(),
        )
        points.SetData(array(spots))
        placed = np.flatnonzero(np.isfinite(spots).all(axis=1))
        cells.SetData(
            *(
                convert.numpy_to_vtkIdTypeArray(each, deep=True)
                for each in (np.arange(len(placed) + 1), placed)
            )
        )
        made.SetPoints(points)
        made.SetCells(model.VTK_VERTEX, cells)
    # Midpoints lie along the components' own axes, but x, y and z are those of a map.
    is_on_map = read_frame(whole) == "ned" and not any(
        str(n).startswith("mid_") for n in names.values()
    )
    for name, values in _point_data(whole, dims, set(names.values()), is_on_map):
        made.GetPointData().AddArray(array(values, name))
        if values.shape[1:] == (3,) and made.GetPointData().GetVectors() is None:
            made.GetPointData().SetActiveVectors(name)
    writer: Any = (
        vtkIOLegacy.vtkDataSetWriter() if path.suffix == ".vtk" else vtkIOXML.vtkXMLDataSetWriter()
    )
    if path.suffix == ".vtk":
        writer.SetFileTypeToBinary()
    writer.SetFileName(str(path))
    writer.SetInputData(made)
    if not writer.Write():
        raise OSError("VTK could not write the file.")


def _point_data(
    whole: xr.Dataset, dims: list[Any], positions: set[Any], is_on_map: bool
) -> Iterator[tuple[str, Array]]:
    """Yield each variable and label with a row for each point. Other dimensions go into names."""
    labels = {
        name: each
        for name, each in whole.coords.items()
        if name not in positions and each.ndim and set(each.dims) <= set(dims)
    }
    sizes = {dim: whole.sizes[dim] for dim in dims}
    for name, values in (with_vectors(whole, True) | dict(whole.data_vars) | labels).items():
        core = [dim for dim in (COMPONENT, "component2") if dim in values.dims]
        others = [dim for dim in values.dims if dim not in (*dims, *core)]
        if is_on_map:
            values = _east_north_up(values, core)
        for at in np.ndindex(*(values.sizes[dim] for dim in others)):
            words = [
                column_word(values[dim].values[index], dim)
                for dim, index in zip(others, at, strict=True)
            ]
            part = values.variable.to_base_variable().isel(dict(zip(others, at, strict=True)))
            part = part.set_dims(sizes | {dim: part.sizes[dim] for dim in core}).transpose(
                *dims, *core
            )
            rows = np.asarray(part.values).reshape(math.prod(sizes.values()), -1)
            # VTK does not escape names in its XML.
            yield (
                re.sub(r'[<>&"\x00-\x1f]', "_", "_".join([str(name), *words])),
                rows if core else rows[:, 0],
            )


def _east_north_up(values: xr.DataArray, core: list[str]) -> xr.DataArray:
    """Convert vectors and tensors from north, east and down."""
    for dim in core:
        order, signs = [1, 0, 2][: values.sizes[dim]], [1, 1, -1][: values.sizes[dim]]
        turned = in_xyz_order(values).variable[{dim: order}] * xr.Variable(
            dim, np.array(signs, np.int8)
        )
        values = values.drop_vars(dim, errors="ignore").copy(data=turned.data + 0)
    return values
