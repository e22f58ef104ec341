"""What directions say about themselves, in the form that a table can hold.

An array has attributes, on which some warnings and numbers depend, and a table has only columns.
`to_table` and `write` use this module to put those facts in a table, and the reader to take them
out again:

- The column `dirstat_altered` says "trimmed", "transformed" or both.
- The column `dirstat_role` has the roles of the directions and of their labels, as in
  "segments; mid_x: unturned".
- The marks `axial` and `frame` are columns in a file. A DataFrame keeps them in its `attrs`, since
  the released tables of axes have no such columns, and likewise the units of its labels.
"""

from collections.abc import Hashable, Iterable

import numpy as np
import pandas as pd
import xarray as xr

from ..directions.attributes import RADIAN, ROLE, degrees_per, role_of
from ..directions.marks import ALTERED, RECORD, alterations
from .names import normalise_name

# The roles on which a warning depends. The others would give ordinary tables a further column.
SAFEGUARD_ROLES = ("segments", "unturned")


def record_columns(directions: Iterable[xr.DataArray]) -> dict[str, str]:
    """Return the text of the columns that a table of these directions needs, if it needs any."""
    altered = []
    roles = []
    for data in directions:
        altered += alterations(data)
        if (role := role_of(data)) in SAFEGUARD_ROLES:
            roles.append(str(role))
        for name, label in data.coords.variables.items():
            if (role := role_of(label)) in SAFEGUARD_ROLES:
                roles.append(f"{name}: {role}")
    columns = {ALTERED: " and ".join(dict.fromkeys(altered)), ROLE: "; ".join(dict.fromkeys(roles))}
    return {name: text for name, text in columns.items() if text}


def with_recorded_roles(data: xr.DataArray) -> xr.DataArray:
    """Turn the label `dirstat_role` back into attributes. A role of any row is that of all."""
    if ROLE not in data.coords:
        return data
    cells = pd.Series(data[ROLE].values).dropna().unique()
    data = data.drop_vars(ROLE)
    for entry in (entry for cell in cells for entry in str(cell).split("; ") if entry):
        name, _, role = entry.rpartition(": ")
        if not name:
            data = data.assign_attrs({ROLE: role})
            continue
        for label in [
            label for label in data.coords if normalise_name(label) == normalise_name(name)
        ]:
            data = data.assign_coords({label: data[label].assign_attrs({ROLE: role}).variable})
    return data


def recorded_marks(table: pd.DataFrame) -> dict[Hashable, tuple[bool, str]]:
    """Return `axial` and `frame` for each column of angles whose name does not imply them."""
    records = table.attrs.get(RECORD)
    marks = {}
    for column, record in records.items() if isinstance(records, dict) else ():
        sort, _, frame = record.partition(" ")
        if column in table.columns:
            marks[column] = (sort == "axial", frame)
    return marks


def recorded_units(table: pd.DataFrame) -> dict[Hashable, str]:
    """Return the units in a DataFrame's `attrs`, where `to_table` puts those of the labels."""
    stated = table.attrs.get("units")
    units = {}
    for column, unit in stated.items() if isinstance(stated, dict) else ():
        if column not in table.columns or not isinstance(unit, str):
            continue
        # pandas keeps the attribute when a column is converted to degrees.
        values = table[column]
        is_radians = degrees_per(unit) == RADIAN and values.dtype.kind in "fiu"
        if not (is_radians and (values.abs() > 2 * np.pi + 0.02).any()):
            units[column] = unit
    return units
