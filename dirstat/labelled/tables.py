"""Directions from tables."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any, Literal, get_args

import numpy as np
import pandas as pd
import xarray as xr

from ..io.conventions import ANGLE_NAMES, FRAMES, Frame
from ..io.coordinates import other_columns
from ..io.extraction import extract
from ..io.table import Errors, Request, Table
from ..messages import check_choice, closest, listing, warn
from .model import COMPONENT, MARKS, Space, check_axial, describe, mark, read_axial, read_frame

CHORD = "distance between the end points"


def from_dataframe(
    df: pd.DataFrame,
    *,
    vector: Sequence[Hashable] | None = None,
    start: Sequence[Hashable] | None = None,
    end: Sequence[Hashable] | None = None,
    degrees: bool | None = None,
    axial: bool | None = None,
    frame: Frame | None = None,
    dip_side: Hashable | None = None,
    tilt_correction: float | Literal["all"] | None = None,
    errors: Errors = "raise",
    **pair: Hashable,
) -> xr.DataArray:
    """Make a direction of each row of a table. The other columns become coordinates.

    Columns with the usual names are recognised; naming them always overrides that. Rows with
    no direction are kept as missing, with a warning that counts them.

    Parameters
    ----------
    df : DataFrame
        The table. Cells may be text, such as "N30E", "61S" or "12°". A named index is taken as
        a column.
    vector : list of str, optional
        The columns of a vector's components.
    start, end : list of str, optional
        The columns of a fibre's two ends, which also give the coordinate `length`.
    degrees : bool, optional
        False for radians. By default the unit in the columns' names, or else degrees.
    axial : bool, optional
        Whether x and -x are the same. By default planes, trend and plunge, and end points are.
    frame : {"xyz", "ned", "geographic", "celestial"}, optional
        What a vector's axes mean.
    dip_side : str or False, optional
        The column of the sides to which planes dip ("S", "NW"), or False if there is none.
        Without sides, strikes follow the right-hand rule.
    tilt_correction : float or "all", optional
        Which rows to take where a MagIC `dir_tilt_correction` column has several values.
    errors : {"raise", "coerce"}, default "raise"
        Whether a value that is no number, or is out of range, is an error or makes its row
        missing.
    **pair : str
        The columns of a pair of angles, by the keywords of `from_angles`.

    Returns
    -------
    DataArray
        Unit vectors along `sample` and `component`. The attribute `read_as` says how the
        table was read.

    Examples
    --------
    >>> beds = pd.DataFrame({"Strike": ["N30E", "N10W"], "Dip": ["45NW", "20E"]})
    >>> dirstat.from_dataframe(beds).sph.to_angles("dip_direction", "dip").dip_direction.values
    array([300.,  80.])
    """
    if not isinstance(df, pd.DataFrame):
        raise TypeError(
            f"df must be a DataFrame, not {type(df).__name__}. For a file, use dirstat.read."
        )
    if not df.columns.is_unique:
        repeated = df.columns[df.columns.duplicated()]
        raise ValueError(f"Several columns are named {listing(repeated)}. Rename them first.")
    request = Request(
        caller="from_dataframe",
        columns=named_columns(from_dataframe, vector, start, end, pair),
        degrees=degrees,
        axial=axial,
        frame=frame,
        dip_side=dip_side,
        errors=errors,
        tilt_correction=tilt_correction,
        subject="df",
    )
    levels = [name for name in df.index.names if name is not None and name not in df.columns]
    if levels:
        df = df.assign(**{str(name): df.index.get_level_values(name) for name in levels})
    return from_table(Table(df, lambda label: f"row {label}"), request)


def named_columns(
    function: Any, vector: Any, start: Any, end: Any, pair: dict[str, Any]
) -> dict[str, Any]:
    """Return the keywords that name columns, and refuse unknown ones."""
    for keyword in pair.keys() - set(ANGLE_NAMES):
        caller, known = function.__name__, [*function.__kwdefaults__, *ANGLE_NAMES]
        raise TypeError(
            f"{caller} has no keyword {keyword!r}; it takes {listing(known)}. "
            f"Try {caller}(..., {closest(keyword, known)}=...)."
        )
    lists = {"vector": vector, "start": start, "end": end}
    return pair | {
        keyword: list(names)
        if isinstance(names, Iterable) and not isinstance(names, str)
        else names
        for keyword, names in lists.items()
        if names is not None
    }


def from_table(table: Table, request: Request) -> xr.DataArray:
    """Label a table's directions."""
    check_choice("errors", request.errors, get_args(Errors))
    found = extract(table, request)
    columns = other_columns(table, request, found.used)
    coords = {
        name: xr.Variable(
            "sample", values, {"units": unit} if unit else {}, fastpath=values.dtype == object
        )
        for name, (values, unit) in columns.items()
    }
    # A table that was exported from directions says what they were.
    exported = xr.Dataset(coords={name: coords.pop(name) for name in _marks_among(columns)})
    axial = read_axial(exported, bool(found.axial)) if request.axial is None else request.axial
    frame = request.frame or found.frame or read_frame(exported)
    for name in {COMPONENT, *MARKS} & set(coords):
        warn(f"The column {name!r} became the coordinate '{name}_label', as its name is taken.")
        coords[f"{name}_label"] = coords.pop(name)
    if found.lengths is not None:
        attrs = describe(CHORD, table.unit(found.used[0]) or "1")
        name = "chord_length" if "length" in coords else "length"
        coords[name] = xr.Variable("sample", found.lengths, attrs)
    check_choice("frame", frame, FRAMES)
    space = Space(check_axial(axial), frame, found.vectors.shape[1])
    data = mark(xr.DataArray(found.vectors, dims=("sample", COMPONENT)), space)
    read_as = "; ".join([table.format, found.how, *table.notes])
    return data.assign_coords(coords).assign_attrs(read_as=read_as)


def _marks_among(columns: dict[str, Any]) -> list[str]:
    valid = {"axial": (True, False), "frame": FRAMES}
    return [
        name
        for name in MARKS
        if name in columns
        and all(each in valid[name] for each in pd.unique(np.asarray(columns[name][0])))
    ]
