"""NumPy's .npy and .npz: rows of vectors or angles, a field of vectors, or named columns.

A field is returned as directions at once. The others become a table, like any text.
"""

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

_FORMAT_NAME = "NumPy array"
# An array of two or three rows with more columns than this may have its components first. Chosen.
_MAX_LIKELY_COLUMNS = 16


def _is_numpy(source: Source) -> bool:
    """Return whether a file is an .npy, or a zip archive of nothing but those."""
    if source.content.read(4) == ZIP_START:
        members = zip_members(source)
        return bool(members and all(member.endswith(".npy") for member in members))
    return source.content.read(6) == b"\x93NUMPY"


def _open(source: Source, request: Request) -> Table | xr.DataArray:
    """Return a file's arrays as the columns of one table if they fit, and else one of them."""
    arrays = _load(source)
    non_scalars = {name: array for name, array in arrays.items() if array.ndim}
    if request.table is None and _are_columns(list(non_scalars.values())):
        return _from_columns(non_scalars)
    likely = [name for name, array in arrays.items() if array.ndim > 1]
    name = choose_part("table", request, list(arrays), lambda: likely)
    return _from_array(arrays[name], request)


def _load(source: Source) -> dict[str, Array]:
    """Return a file's arrays by name, and never unpickle any. That of an .npy has the name ""."""
    try:
        with source.content.open() as stream:
            loaded = np.load(stream, allow_pickle=False)
            return {"": loaded} if isinstance(loaded, np.ndarray) else dict(loaded)
    except (ValueError, EOFError, zipfile.BadZipFile) as error:
        if "allow_pickle" in str(error):
            raise ValueError(
                "It holds Python objects, and loading those could run code. Save arrays of numbers."
            ) from None
        raise ValueError(f"The NumPy file is damaged ({error}). Save it again.") from None


def _are_columns(arrays: list[Array]) -> bool:
    """Return whether there are several arrays, each of shape (n,) or (n, 3) with the same n."""
    if len(arrays) < 2 or len({len(array) for array in arrays}) > 1:
        return False
    return all(array.shape[1:] in ((), (3,)) for array in arrays)


def _from_columns(arrays: dict[str, Array]) -> Table:
    """Return a table of arrays of shape (n,) or (n, 3). The latter give name_x, name_y, name_z."""
    columns: dict[str, Array] = {}
    for name, values in arrays.items():
        if values.dtype.kind == "S":
            values = np.char.decode(values, errors="replace")
        values = values.astype(values.dtype.newbyteorder("="))
        if values.ndim == 1:
            columns[name] = values
        else:
            for axis, component in zip(XYZ, values.T, strict=False):
                columns[f"{name}_{axis}"] = component
    return Table(pd.DataFrame(columns), f"{_FORMAT_NAME}s")


def _from_array(array: Array, request: Request) -> Table | xr.DataArray:
    """Return the table of a structured array or of one of shape (n, d), or a field's directions."""
    if array.dtype.names and array.ndim == 1:
        return _from_columns({name: array[name] for name in array.dtype.names})
    if array.dtype.kind not in "fiu" or not array.ndim:
        raise ValueError(f"The array holds {array.dtype} in the shape {array.shape}, not vectors.")
    max_last_size = _MAX_LIKELY_COLUMNS if array.ndim == 2 else 3
    if array.ndim > 1 and array.shape[0] in (2, 3) and array.shape[-1] > max_last_size:
        raise ValueError(
            f"The array has the shape {array.shape}, so its components may come first. If they do, "
            "in the order x, y, z, pass numpy.load's array to from_vectors with component=0."
        )
    if array.ndim <= 2:
        check_width(array.shape[-1])
        rows = np.atleast_2d(array).astype(float, copy=False)
        return Table(pd.DataFrame(rows), _FORMAT_NAME, has_header=False)
    if array.shape[-1] != 3 or request.columns:
        raise ValueError(
            f"The array has the shape {array.shape}. A field is read whole, and needs its three "
            "components last."
        )
    data = from_vectors(array, axial=request.axial, frame=request.frame, component=-1)
    return data.assign_attrs(read_as=f"{_FORMAT_NAME} of vectors")


def _narrow_columns(
    preview: TablePreview, sets: list[ColumnSet], request: Request
) -> list[ColumnSet]:
    """Take an array's three columns as a vector, unless they look like angles and an intensity."""
    if sets or preview.table.format_name != _FORMAT_NAME or preview.table.df.shape[1] != 3:
        return sets
    if _starts_with_degrees(preview):
        raise preview.ask_for_columns("The array's columns may be angles or components")
    return [ColumnSet({"vector": [0, 1, 2]}, may_be_positions=True)]


def _starts_with_degrees(preview: TablePreview) -> bool:
    """Return whether the columns 0 and 1 have the ranges of a bearing and a tilt, in any order."""
    # Numbers as small as these are no evidence of degrees.
    if preview.lies_within(0, -7, 7) and preview.lies_within(1, -7, 7):
        return False
    tilt = 1 if preview.lies_within(1, -90, 90) else 0
    bearing = 1 - tilt
    return (
        preview.lies_within(bearing, -180, 360, proportion=1)
        and preview.lies_within(tilt, -90, 90, proportion=1)
        and preview.lies_within(0, 0, 360)
    )


FORMAT = Format(recognises=_is_numpy, open=_open, columns=_narrow_columns)
