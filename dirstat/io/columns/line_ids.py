"""Whether the ids in a table of points tell its lines apart.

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

# A step that is this many times the usual one leads to another object. The value is our choice.
_JUMP = 3.0
# So many rows are enough to judge by.
_MOST_ROWS = 20_000


class FurtherIds(NamedTuple):
    """The other columns whose labels change between points with the same id."""

    # At these changes the position jumps, so the points belong to separate lines.
    needed: list[Hashable]
    # At these it does not, so they may name other lines or only parts of one.
    possible: list[Hashable]


def specimen_columns(table: Table, ids: list[Hashable]) -> list[Hashable]:
    """Return the columns of specimens, each of which may number its own lines from 1."""
    return [
        name
        for name in table.df
        if normalise_name(name) in ("specimen", "sample") and name not in ids
    ]


def further_ids(table: Table, ids: list[Hashable], points: list[Hashable]) -> FurtherIds:
    """Return the columns that may be needed beside `ids`. `points` are those of x, y and z."""
    frame = table.df.iloc[:_MOST_ROWS]
    places = np.stack([parse_column(frame[name], "any").values for name in points], axis=1)
    known = [*specimen_columns(table, ids), *ids]
    labels = [name for name in frame if name not in (*known, *points) and _are_labels(frame[name])]
    needed: list[Hashable] = []
    while True:
        lines = _line_numbers(frame, [*needed, *known])
        divided = {name: _line_numbers(frame, [*needed, *known, name]) for name in labels}
        jumps = {name: _jump(places, lines, parts) for name, parts in divided.items()}
        largest = max(jumps, key=jumps.__getitem__, default=None)
        if largest is None or jumps[largest] <= _JUMP:
            possible = [name for name in labels if jumps[name] and _are_runs(divided[name])]
            return FurtherIds(needed, possible)
        needed.append(largest)


def _are_labels(column: pd.Series) -> bool:
    """Say whether a column holds text or whole numbers, and no measurements."""
    return column.dtype.kind != "f" or bool((column.dropna().round() == column.dropna()).all())


def _line_numbers(frame: pd.DataFrame, ids: list[Hashable]) -> Array:
    """Return a number for each row, the same for rows that agree in all of `ids`."""
    return frame.groupby(ids, sort=False, dropna=False, observed=True).ngroup().to_numpy()


def _are_runs(lines: Array) -> bool:
    """Say whether the points of each line follow one another."""
    return bool(np.count_nonzero(np.diff(lines)) == lines.max())


def _segments(lines: Array) -> tuple[Array, Array]:
    """Return the rows at which the segments of some lines start, and those at which they end."""
    order = np.argsort(lines, kind="stable")
    joined = lines[order[:-1]] == lines[order[1:]]
    return order[:-1][joined], order[1:][joined]


def _jump(places: Array, lines: Array, parts: Array) -> float:
    """Return the median step from one part of a line to another, over that within the parts.

    It is 0 if no line is divided, or if many parts would be single points.
    """

    def median_step(starts: Array, ends: Array) -> float:
        steps = norm(places[ends] - places[starts])
        steps = steps[steps > 0]
        return float(np.median(steps)) if len(steps) else 0.0

    if not len(parts) or np.mean(np.bincount(parts) == 1) > 0.1:
        return 0.0
    starts, ends = _segments(lines)
    crosses = parts[starts] != parts[ends]
    within = median_step(*_segments(parts))
    return median_step(starts[crosses], ends[crosses]) / within if within else 0.0
