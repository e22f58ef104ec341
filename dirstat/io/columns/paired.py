"""Columns that hold two angles in each cell, such as 030/45NW under "Strike/Dip"."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from ..names import MISSING, squash
from ..request import Request
from ..table import Table
from .cells import Cells
from .notation import PAIR_DIVIDER, is_pair
from .recognition import candidates, paired_names


def split_pairs(table: Table, request: Request) -> None:
    """Make two columns of each such one, unless the directions can be had without that."""
    header = list(table.frame)
    if request.columns:
        needed = not request.wanted <= set(map(squash, header))
    else:
        needed = all(each.weak for each in candidates(header))
    for column in header if needed else ():
        halves = paired_names(column)
        if halves and table.frame[column].dtype.kind == "O" and not set(halves) & set(table.frame):
            _split(table, request, column, halves)


def _split(table: Table, request: Request, column: Hashable, halves: list[str]) -> None:
    typed = ["" if pd.isna(cell) else str(cell).strip() for cell in table.frame[column]]
    parts = [["", ""] if cell in MISSING else PAIR_DIVIDER.split(cell) for cell in typed]
    wrong = np.array([len(each) != 2 for each in parts], dtype=bool)
    Cells(table, request).refuse(wrong, column, "is not two angles such as 030/45 or N30E, 45NW")
    pairs = np.array([each if len(each) == 2 else ["", ""] for each in parts], dtype=object)
    table.frame = table.frame.drop(columns=[column]).assign(
        **dict(zip(halves, pairs.reshape(-1, 2).T, strict=True))
    )
    table.units |= {name: unit for name in halves if (unit := table.units.get(column))}
    table.notes.append(f"{column!r} split in two")


def unnamed_pairs(table: Table) -> str:
    """Say how to head a column that holds pairs of angles; nothing if there is none."""
    for column, cells in table.frame.iloc[:20].items():
        filled = cells.dropna().astype(str).tolist() if cells.dtype.kind == "O" else []
        if filled and all(map(is_pair, filled)):
            return (
                f"Column {column!r} may hold two angles in each cell, such as {filled[0]!r}. If "
                "so, head it with their names in that order: 'strike/dip', 'dip direction/dip', "
                "'dip/dip direction', 'trend/plunge' or 'dec/inc'."
            )
    return ""
