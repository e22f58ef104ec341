"""Centre lines, for `polyline=`: a table with a row for each point gets one for each segment.

`read.py` comes here after choosing the rows. The segments are then read like any other fibres that
have two end points.
"""

from collections.abc import Hashable

import numpy as np

from ..core.geometry import Array
from ..messages import counted, listing
from .advice import Option, warn_with_options
from .columns.column_reader import ColumnReader
from .columns.line_ids import further_ids, line_numbers, segment_rows, specimen_columns
from .columns.recognition import ColumnSet
from .request import Request
from .table import Table


def as_segments(reader: ColumnReader, chosen: ColumnSet) -> tuple[ColumnReader, ColumnSet]:
    """Change the table so that each row joins a point to the next one of its line.

    `chosen` has the columns of the points. A segment keeps its first point's labels. Return a
    reader of the changed table, and the columns of the segments' ends.
    """
    table = reader.table
    request = reader.request
    if "vector" not in chosen.columns:
        raise ValueError("With polyline, name the columns of the points as vector=.")
    names = request.polyline if isinstance(request.polyline, list) else [request.polyline]
    ids = [table.require_column(name, "polyline") for name in names]
    start_columns = chosen.all_columns
    positions = np.stack([reader.read_components(column) for column in start_columns], axis=1)
    positions[reader.bad_rows] = np.nan

    starts, ends = _find_segments(table, ids)
    _warn_of_unused_points(table, request, starts, ends)
    _warn_of_joined_lines(table, request, ids, start_columns, has_gaps=(ends - starts > 1).any())

    end_columns = [f"next {column}" for column in start_columns]
    table.df = table.df.iloc[starts].copy()
    table.df[start_columns] = positions[starts]
    table.df[end_columns] = positions[ends]
    table.holds_segments = True
    table.notes.append(f"{counted(len(starts), 'segment')} of the lines in {listing(ids)}")
    segment_reader = ColumnReader(table, request)
    segment_reader.problems = reader.problems
    return segment_reader, ColumnSet({"start": start_columns, "end": end_columns})


def _find_segments(table: Table, ids: list[Hashable]) -> tuple[Array, Array]:
    """Return the rows at which the segments start, and those at which they end.

    The points of a line agree in `ids` and in their specimen. Those with no id are on no line.
    """
    lines = line_numbers(table.df, [*specimen_columns(table, ids), *ids])
    rows_with_id = np.flatnonzero(table.filled_rows(ids))
    starts, ends = segment_rows(lines[rows_with_id])
    if not len(starts):
        raise ValueError(f"No two points have the same {listing(ids)}, so there is no segment.")
    return rows_with_id[starts], rows_with_id[ends]


def _warn_of_unused_points(table: Table, request: Request, starts: Array, ends: Array) -> None:
    """Warn of the table's rows that are among neither the segments' `starts` nor their `ends`."""
    is_unused = np.ones(len(table.df), dtype=bool)
    is_unused[starts] = False
    is_unused[ends] = False
    if is_unused.any():
        warn_with_options(
            request,
            f"Left out {counted(is_unused.sum(), 'point')} with no id, or alone on a line. The "
            f"first is {table.locate_first(is_unused)} of {request.source_name}.",
        )


def _warn_of_joined_lines(
    table: Table,
    request: Request,
    ids: list[Hashable],
    xyz_columns: list[Hashable],
    *,
    has_gaps: bool | np.bool_,
) -> None:
    """Warn if separate lines seem to have the same `ids`.

    They do if the position jumps where another column changes. `has_gaps` is a weaker sign: some
    points of one line have other rows between them.
    """
    needed = further_ids(table, ids, xyz_columns).needed
    if needed:
        warn_with_options(
            request,
            f"In {request.source_name} the lines jump where {listing(needed)} changes, so separate "
            f"lines with the same {listing(ids)} seem to have been joined.",
            Option("to keep them apart", polyline=[*needed, *ids]),
        )
    elif has_gaps:
        warn_with_options(
            request,
            f"In {request.source_name} the points of a line do not all follow one another. They "
            "were joined in their order; if lines share an id, give polyline a list of columns.",
        )
