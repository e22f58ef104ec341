"""Columns that hold two angles in each cell, such as 030/45NW under "Strike/Dip"."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from ..names import MISSING_CELLS, normalise_name
from ..request import Request
from ..table import Table
from .column_reader import ColumnReader
from .notation import PAIR_DIVIDER, is_angle_pair
from .recognition import candidate_sets, paired_names


def split_pairs(table: Table, request: Request) -> None:
    """Make two columns of each such one, unless the directions can be had without that."""
    header = list(table.df)
    if request.columns:
        needed = not request.normalised_names <= set(map(normalise_name, header))
    else:
        needed = all(each.may_be_positions for each in candidate_sets(header))
    for column in header if needed else ():
        halves = paired_names(column)
        if halves and table.df[column].dtype.kind == "O" and not set(halves) & set(table.df):
            _split(table, request, column, halves)


def _split(table: Table, request: Request, column: Hashable, halves: list[str]) -> None:
    typed = ["" if pd.isna(cell) else str(cell).strip() for cell in table.df[column]]
    parts = [["", ""] if cell in MISSING_CELLS else PAIR_DIVIDER.split(cell) for cell in typed]
    wrong = np.array([len(each) != 2 for each in parts], dtype=bool)
    ColumnReader(table, request).refuse(
        wrong, column, "is not two angles such as 030/45 or N30E, 45NW"
    )
    pairs = np.array([each if len(each) == 2 else ["", ""] for each in parts], dtype=object)
    table.df = table.df.drop(columns=[column]).assign(
        **dict(zip(halves, pairs.reshape(-1, 2).T, strict=True))
    )
    table.physical_units |= {
        name: unit for name in halves if (unit := table.physical_units.get(column))
    }
    table.notes.append(f"{column!r} split in two")


def unnamed_pairs(table: Table) -> str:
    """Say how to head a column that holds pairs of angles; nothing if there is none."""
    for column, cells in table.df.iloc[:20].items():
        filled = cells.dropna().astype(str).tolist() if cells.dtype.kind == "O" else []
        if filled and all(map(is_angle_pair, filled)):
            return (
                f"Column {column!r} may hold two angles in each cell, such as {filled[0]!r}. If "
                "so, head it with their names in that order: 'strike/dip', 'dip direction/dip', "
                "'dip/dip direction', 'trend/plunge' or 'dec/inc'."
            )
    return ""
