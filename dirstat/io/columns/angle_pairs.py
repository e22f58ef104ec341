"""Columns that hold two angles in each cell, such as 030/45NW under "Strike/Dip".

`choice.py` has them split in two before it looks at the names, so later steps never meet one.
"""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from ..names import MISSING_CELLS, normalise_name
from ..request import Request
from ..table import Table
from .column_reader import ColumnReader
from .notation import PAIR_DIVIDER, is_angle_pair
from .recognition import candidate_sets, split_paired_name

# So many rows show whether a column with an unknown name holds pairs. Chosen.
_PREVIEW_ROWS = 20


def split_angle_pairs(table: Table, request: Request) -> None:
    """Replace each column headed like "Strike/Dip" by two, unless the directions are elsewhere."""
    header = list(table.df)
    if request.columns:
        are_elsewhere = request.normalised_names <= set(map(normalise_name, header))
    else:
        are_elsewhere = not all(candidate.may_be_positions for candidate in candidate_sets(header))
    if are_elsewhere:
        return
    for column in header:
        new_names = split_paired_name(column)
        if new_names and table.df[column].dtype.kind == "O" and set(new_names).isdisjoint(table.df):
            _split_column(table, request, column, new_names)


def _split_column(table: Table, request: Request, column: Hashable, new_names: list[str]) -> None:
    """Replace a column of the table by its two halves, as text. Other cells become empty."""
    pairs = []
    is_no_pair = np.zeros(len(table.df), dtype=bool)
    for row, cell in enumerate(table.df[column]):
        typed = "" if pd.isna(cell) else str(cell).strip()
        halves = ["", ""] if typed in MISSING_CELLS else PAIR_DIVIDER.split(typed)
        if len(halves) != 2:
            is_no_pair[row] = True
            halves = ["", ""]
        pairs.append(halves)
    ColumnReader(table, request).reject(
        is_no_pair, column, "is not two angles such as 030/45 or N30E, 45NW"
    )
    new_columns = dict(zip(new_names, np.array(pairs, dtype=object).reshape(-1, 2).T, strict=True))
    table.df = table.df.drop(columns=[column]).assign(**new_columns)
    if angle_unit := table.physical_units.get(column):
        table.physical_units.update(dict.fromkeys(new_names, angle_unit))
    table.notes.append(f"{column!r} split in two")


def advice_on_unnamed_pairs(table: Table) -> str:
    """Return how to head the first column whose cells are pairs of angles; "" if there is none."""
    for column, cells in table.df.iloc[:_PREVIEW_ROWS].items():
        if cells.dtype.kind != "O":
            continue
        filled = cells.dropna().astype(str).tolist()
        if filled and all(map(is_angle_pair, filled)):
            return (
                f"Column {column!r} may hold two angles in each cell, such as {filled[0]!r}. If "
                "so, head it with their names in that order: 'strike/dip', 'dip direction/dip', "
                "'dip/dip direction', 'trend/plunge' or 'dec/inc'."
            )
    return ""
