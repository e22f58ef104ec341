"""A table's vectors, marks and other columns as one array."""

from typing import Any, cast

import pandas as pd
import xarray as xr

from ...core.geometry import norm
from ...directions.attributes import ROLE, UNTILTED, describe, text
from ...directions.components import COMPONENT, XYZ
from ...directions.conventions import FRAMES, Frame
from ...directions.marks import ALTERED, MARKS, Marks, check_axial, mark, read_axial, read_frame
from ...messages import check_choice
from ..advice import warn_with_options
from ..names import normalise_name
from ..records import with_recorded_roles
from ..table import Table
from .column_reader import ColumnReader
from .coordinates import other_columns, with_coords
from .recognition import ColumnSet
from .vectors import extract

_TRUTH_VALUES = {"true": True, "1": True, "1.0": True, "false": False, "0": False, "0.0": False}


def make_directions(cells: ColumnReader, chosen: ColumnSet) -> xr.DataArray:
    """Label the directions in the chosen columns."""
    table, request, found = cells.table, cells.request, extract(cells, chosen)
    columns = other_columns(table, request, found.all_columns)
    coords = {
        name: xr.Variable(
            "sample", values, {"units": unit} if unit else {}, fastpath=values.dtype == object
        )
        for name, (values, unit) in columns.items()
    }
    # A table that was exported from directions says what they were.
    coords = _with_our_spelling(coords)
    exported = _take_marks(coords)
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
        unit, (start, end) = table.physical_unit(found.all_columns[0]) or "1", found.ends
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
    read_as = "; ".join([table.format_name, found.how, *table.notes])
    if UNTILTED in coords and len(pd.unique(coords[UNTILTED].values)) > 1:
        warn_with_options(
            request,
            f"The rows of {request.source_name} repeat the same directions for each step of untilt, "
            f"and would be pooled. Keep the steps apart with .sph.groupby({UNTILTED!r}).",
        )
    return with_recorded_roles(with_coords(data, coords)).assign_attrs(read_as=read_as)


def _recorded_marks(table: Table, chosen: ColumnSet) -> tuple[bool, str] | None:
    """Return `axial` and `frame`, if `to_table` recorded the same for all the chosen columns."""
    marks = {table.marks.get(column) for column in chosen.all_columns}
    # A plane's pole is an axis, whatever its angles were before.
    return marks.pop() if len(marks) == 1 and "dip" not in chosen.columns else None


def _with_our_spelling(coords: dict[str, xr.Variable]) -> dict[str, xr.Variable]:
    """Name the columns that `write` adds as it does, though their case or spacing was changed."""
    ours = [ALTERED, ROLE]
    # Other tables may have an "Axial" or a "Frame" too, so these count only as the closing pair.
    last = list(coords)[-2:]
    if [normalise_name(name) for name in last] == list(MARKS) and all(
        _mark_values(normalise_name(name), coords[name]) is not None for name in last
    ):
        ours += MARKS
    spellings = {normalise_name(name): name for name in ours if name not in coords}
    return {spellings.pop(normalise_name(name), name): coord for name, coord in coords.items()}


def _mark_values(name: str, column: xr.Variable) -> list[Any] | None:
    """Return the distinct values in a column named `axial` or `frame`; None if it is no mark."""
    # An empty row, or quotes round every cell, makes text of the truth values.
    valid: dict[str, Any] = _TRUTH_VALUES if name == "axial" else {frame: frame for frame in FRAMES}
    cells = pd.Series(column.values).dropna().unique()
    values = [valid.get(str(cell).casefold()) for cell in cells]
    return None if None in values or (column.size and not values) else values


def _take_marks(coords: dict[str, xr.Variable]) -> xr.Dataset:
    """Remove the columns that hold marks, and return their distinct values as coordinates."""
    marks = {}
    for name in MARKS:
        if name in coords and (values := _mark_values(name, coords[name])) is not None:
            marks[name] = (f"{name}_value", text(values))
            del coords[name]
    return xr.Dataset(coords=marks)
