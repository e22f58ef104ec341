"""NumPy's .npy and .npz: rows of vectors or angles, a field of vectors, or named columns."""

import zipfile

import numpy as np
import pandas as pd
import xarray as xr

from ...core.geometry import Array
from ...directions.components import XYZ
from ...directions.constructors import from_vectors
from ..columns.preview import TablePreview
from ..columns.recognition import ColumnSet
from ..limits import check_width
from ..request import Request
from ..table import Table
from .format import ZIP_START, Format, Source, choose_part, zip_members

_NAME = "NumPy array"


def _recognise(source: Source) -> bool:
    if source.content.read(4) == ZIP_START:
        members = zip_members(source) or [""]
        return all(name.endswith(".npy") for name in members)
    return source.content.read(6) == b"\x93NUMPY"


def _open(source: Source, request: Request) -> Table | xr.DataArray:
    try:
        with source.content.open() as stream:
            loaded = np.load(stream, allow_pickle=False)
            arrays = {"": loaded} if isinstance(loaded, np.ndarray) else dict(loaded)
    except (ValueError, EOFError, zipfile.BadZipFile) as error:
        if "allow_pickle" in str(error):
            raise ValueError(
                "It holds Python objects, and loading those could run code. Save arrays of numbers."
            ) from None
        raise ValueError(f"The NumPy file is damaged ({error}). Save it again.") from None
    filled = {name: each for name, each in arrays.items() if each.ndim}
    are_columns = len(filled) > 1 and len({len(each) for each in filled.values()}) == 1
    if (
        request.table is None
        and are_columns
        and all(each.shape[1:] in ((), (3,)) for each in filled.values())
    ):
        return _from_columns(filled)
    likely = [name for name, each in filled.items() if each.ndim > 1]
    return _from_array(arrays[choose_part("table", request, list(arrays), lambda: likely)], request)


def _from_columns(arrays: dict[str, Array]) -> Table:
    columns: dict[str, Array] = {}
    for name, values in arrays.items():
        values = np.char.decode(values, errors="replace") if values.dtype.kind == "S" else values
        values = values.astype(values.dtype.newbyteorder("="))
        columns |= (
            {name: values}
            if values.ndim == 1
            else {f"{name}_{axis}": each for axis, each in zip(XYZ, values.T, strict=False)}
        )
    return Table(pd.DataFrame(columns), f"{_NAME}s")


def _from_array(array: Array, request: Request) -> Table | xr.DataArray:
    if array.dtype.names and array.ndim == 1:
        return _from_columns({name: array[name] for name in array.dtype.names})
    if array.dtype.kind not in "fiu" or not array.ndim:
        raise ValueError(f"The array holds {array.dtype} in the shape {array.shape}, not vectors.")
    is_wide = array.ndim > 1 and array.shape[-1] > (16 if array.ndim == 2 else 3)
    if is_wide and array.shape[0] in (2, 3):
        raise ValueError(
            f"The array has the shape {array.shape}, so its components may come first. If they do, "
            "in the order x, y, z, pass numpy.load's array to from_vectors with component=0."
        )
    if array.ndim <= 2:
        check_width(array.shape[-1])
        rows = np.atleast_2d(array).astype(float, copy=False)
        return Table(pd.DataFrame(rows), _NAME, has_header=False)
    if array.shape[-1] != 3 or request.columns:
        raise ValueError(
            f"The array has the shape {array.shape}. A field is read whole, and needs its three "
            "components last."
        )
    data = from_vectors(array, axial=request.axial, frame=request.frame, component=-1)
    return data.assign_attrs(read_as=f"{_NAME} of vectors")


def _columns(preview: TablePreview, sets: list[ColumnSet], request: Request) -> list[ColumnSet]:
    """Three columns are a vector, unless they look like two angles and an intensity."""
    if sets or preview.table.format_name != _NAME or preview.table.df.shape[1] != 3:
        return sets
    is_small = all(preview.lies_within(each, -7, 7) for each in (0, 1))
    tilt = 1 if preview.lies_within(1, -90, 90) else 0
    fits = preview.lies_within(1 - tilt, -180, 360, 1) and preview.lies_within(tilt, -90, 90, 1)
    if fits and preview.lies_within(0, 0, 360) and not is_small:
        raise preview.ask_for_columns("The array's columns may be angles or components")
    return [ColumnSet({"vector": [0, 1, 2]}, may_be_positions=True)]


FORMAT = Format(_recognise, _open, _columns)
