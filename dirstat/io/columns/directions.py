"""A table's vectors, marks and other columns as one array."""

from typing import Any, cast

import numpy as np
import pandas as pd
import xarray as xr

from ...core.geometry import norm
from ...directions.attributes import ROLE, UNTILTED, describe
from ...directions.components import COMPONENT, XYZ
from ...directions.conventions import FRAMES, Frame
from ...directions.marks import MARKS, Marks, check_axial, mark, read_axial, read_frame
from ...messages import check_choice
from ..advice import warn_with_options
from ..records import with_recorded_roles
from ..table import Table
from .cells import Cells
from .coordinates import other_columns, with_coords
from .recognition import ColumnSet
from .vectors import extract


def make_directions(cells: Cells, chosen: ColumnSet) -> xr.DataArray:
    """Label the directions in the chosen columns."""
    table, request, found = cells.table, cells.request, extract(cells, chosen)
    columns = other_columns(table, request, found.used)
    coords = {
        name: xr.Variable(
            "sample", values, {"units": unit} if unit else {}, fastpath=values.dtype == object
        )
        for name, (values, unit) in columns.items()
    }
    # A table that was exported from directions says what they were.
    exported = xr.Dataset(coords={name: coords.pop(name) for name in _marks_among(columns)})
    usual_axial, usual_frame = _recorded_marks(table, chosen) or (bool(found.axial), "xyz")
    axial = read_axial(exported, usual_axial) if request.axial is None else request.axial
    frame = request.frame or found.frame or read_frame(exported, cast(Frame, usual_frame))
    for name in {COMPONENT, *MARKS} & set(coords):
        warn_with_options(
            request,
            f"The column {name!r} became the coordinate '{name}_label', as its name is taken.",
        )
        coords[f"{name}_label"] = coords.pop(name)
    if found.ends is not None:
        unit, (start, end) = table.unit(found.used[0]) or "1", found.ends
        name = "chord_length" if "length" in coords else "length"
        attrs = describe("distance between the end points", unit, "chord")
        coords[name] = xr.Variable("sample", norm((end - start).T), attrs)
        for axis, middle in zip(XYZ, (start + end) / 2, strict=False):
            attrs = describe(f"{axis} of the midpoint", unit)
            coords.setdefault(f"mid_{axis}", xr.Variable("sample", middle, attrs))
    check_choice("frame", frame, FRAMES)
    marks = Marks(check_axial(axial), frame, found.vectors.shape[1])
    data = mark(xr.DataArray(found.vectors, dims=("sample", COMPONENT)), marks)
    if table.holds_segments:
        data.attrs[ROLE] = "segments"
    read_as = "; ".join([table.format, found.how, *table.notes])
    if UNTILTED in coords and len(pd.unique(coords[UNTILTED].values)) > 1:
        warn_with_options(
            request,
            f"The rows of {request.source} repeat the same directions for each step of untilt, "
            f"and would be pooled. Keep the steps apart with .sph.groupby({UNTILTED!r}).",
        )
    return with_recorded_roles(with_coords(data, coords)).assign_attrs(read_as=read_as)


def _recorded_marks(table: Table, chosen: ColumnSet) -> tuple[bool, str] | None:
    """Return `axial` and `frame`, if `to_table` recorded the same for all the chosen columns."""
    marks = {table.marks.get(column) for column in chosen.used}
    # A plane's pole is an axis, whatever its angles were before.
    return marks.pop() if len(marks) == 1 and "dip" not in chosen.columns else None


def _marks_among(columns: dict[str, Any]) -> list[str]:
    valid = {"axial": (True, False), "frame": FRAMES}
    return [
        name
        for name in MARKS
        if name in columns
        and all(each in valid[name] for each in pd.unique(np.asarray(columns[name][0])))
    ]
