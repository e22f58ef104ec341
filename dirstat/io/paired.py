"""Columns that hold two angles in each cell, such as 030/45NW under "Strike/Dip"."""

import numpy as np
import pandas as pd

from .names import squash
from .notation import PAIR_DIVIDER, is_pair
from .recognition import candidates, paired_names
from .table import Request, Table


def split_pairs(table: Table, request: Request) -> None:
    """Make two columns of each such one, unless the directions can be had without that."""
    header = list(table.frame)
    if request.columns:
        needed = not request.wanted <= set(map(squash, header))
    else:
        needed = all(each.weak for each in candidates(header))
    for column in header if needed else ():
        halves, cells = paired_names(column), table.frame[column]
        if halves and cells.dtype.kind == "O" and not set(halves) & set(table.frame):
            parts = np.array([_halves(cell) for cell in cells], dtype=object).reshape(-1, 2)
            table.frame = table.frame.drop(columns=[column]).assign(
                **dict(zip(halves, parts.T, strict=True))
            )
            table.units |= {name: unit for name in halves if (unit := table.units.get(column))}
            table.notes.append(f"{column!r} split in two")


def _halves(cell: object) -> list[str]:
    return ["", ""] if pd.isna(cell) else [*PAIR_DIVIDER.split(str(cell), maxsplit=1), ""][:2]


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
