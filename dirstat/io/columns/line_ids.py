"""Which rows of a table of points belong to the same line, and whether its ids suffice to say so.

A program often numbers the objects of each image from 1, so that a line is named only by its id
together with another column. `positions.py` and `polylines.py` use this for their advice.
"""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...core.geometry import Array, norm
from ..names import normalise_name
from ..table import Table
from .notation import parse_column

# A step that is this many times the usual one leads to another object. Chosen.
_JUMP_RATIO = 3.0
# So many rows are enough to judge by. Chosen.
_MAX_ROWS = 20_000
# A column names no lines if a larger proportion of them would have only one point. Chosen.
_MAX_SINGLE_POINTS = 0.1


class FurtherIds(NamedTuple):
    """The other columns whose labels change between points with the same id.

    Attributes
    ----------
    needed
        At their changes the position jumps, so the points belong to separate lines.
    possible
        At theirs it does not, so they may name other lines or only parts of one.
    """

    needed: list[Hashable]
    possible: list[Hashable]


def specimen_columns(table: Table, ids: list[Hashable]) -> list[Hashable]:
    """Return the columns of specimens, other than `ids`. Each may number its own lines from 1."""
    return [
        column
        for column in table.df
        if normalise_name(column) in ("specimen", "sample") and column not in ids
    ]


def line_numbers(df: pd.DataFrame, ids: list[Hashable]) -> Array:
    """Return a number from 0 for each row, the same for rows that agree in all of `ids`."""
    return df.groupby(ids, sort=False, dropna=False, observed=True).ngroup().to_numpy()


def segment_rows(lines: Array) -> tuple[Array, Array]:
    """Return the row at which each segment starts, and that at which it ends.

    `lines` has shape (n,), and numbers each point's line. A segment joins a point to the next one
    of its line.
    """
    order = np.argsort(lines, kind="stable")
    is_same_line = lines[order[:-1]] == lines[order[1:]]
    return order[:-1][is_same_line], order[1:][is_same_line]


def further_ids(table: Table, ids: list[Hashable], xyz_columns: list[Hashable]) -> FurtherIds:
    """Return the columns that may be needed beside `ids` to tell the lines apart.

    The column with the largest jumps is added to the ids, again and again until none is left.
    """
    df = table.df.iloc[:_MAX_ROWS]
    positions = np.stack([parse_column(df[column]).values for column in xyz_columns], axis=1)
    known = [*specimen_columns(table, ids), *ids]
    others = [column for column in df if column not in (*known, *xyz_columns)]
    labels = [column for column in others if _could_be_ids(df[column])]
    needed: list[Hashable] = []
    while True:
        lines = line_numbers(df, [*needed, *known])
        parts = {column: line_numbers(df, [*needed, *known, column]) for column in labels}
        jumps = {column: _jump_ratio(positions, lines, parts[column]) for column in labels}
        largest = max(jumps, key=jumps.__getitem__, default=None)
        if largest is None or jumps[largest] <= _JUMP_RATIO:
            possible = [column for column in labels if jumps[column] and _are_runs(parts[column])]
            return FurtherIds(needed, possible)
        needed.append(largest)


def _could_be_ids(column: pd.Series) -> bool:
    """Return whether a column holds text or whole numbers, and no measurements."""
    if column.dtype.kind != "f":
        return True
    numbers = column.dropna()
    return bool((numbers.round() == numbers).all())


def _are_runs(lines: Array) -> bool:
    """Return whether the points of each line follow one another, given their `line_numbers`."""
    return bool(np.count_nonzero(np.diff(lines)) == lines.max())


def _jump_ratio(positions: Array, lines: Array, parts: Array) -> float:
    """Return the median step from one part of a line to another, over that within the parts.

    `positions` has shape (n, d). `lines` and `parts`, of shape (n,), number each point's line and
    its part of that. The ratio is 0 if no line is divided, or if many parts are single points.
    """
    if not len(parts) or np.mean(np.bincount(parts) == 1) > _MAX_SINGLE_POINTS:
        return 0.0
    within_parts = _median_step(positions, *segment_rows(parts))
    if not within_parts:
        return 0.0
    starts, ends = segment_rows(lines)
    changes_part = parts[starts] != parts[ends]
    return _median_step(positions, starts[changes_part], ends[changes_part]) / within_parts


def _median_step(positions: Array, starts: Array, ends: Array) -> float:
    """Return the median positive distance between two sets of rows of `positions`; 0 if none."""
    steps = norm(positions[ends] - positions[starts])
    steps = steps[steps > 0]
    return float(np.median(steps)) if len(steps) else 0.0
