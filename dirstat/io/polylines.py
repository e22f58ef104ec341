"""Centre lines: a row for each point becomes a row for each segment."""

import numpy as np

from ..messages import counted, listing
from .advice import Option, warn_with_options
from .columns.column_reader import ColumnReader
from .columns.line_ids import further_ids, specimen_columns
from .columns.recognition import ColumnSet


def as_segments(cells: ColumnReader, points: ColumnSet) -> tuple[ColumnReader, ColumnSet]:
    """Pair each point with the next one of its line. A segment has its first point's labels."""
    table, request = cells.table, cells.request
    if "vector" not in points.columns:
        raise ValueError("With polyline, name the columns of the points as vector=.")
    asked = request.polyline if isinstance(request.polyline, list) else [request.polyline]
    ids = [table.require_column(name, "polyline") for name in asked]
    owners = specimen_columns(table, ids)
    places = np.stack([cells.read(column).values for column in points.all_columns], axis=1)
    places[cells.bad_rows] = np.nan
    lines = table.df.groupby([*owners, *ids], sort=False, dropna=False).ngroup().to_numpy()
    named = np.flatnonzero(table.filled_rows(ids))
    order = named[np.argsort(lines[named], kind="stable")]
    joined = lines[order[:-1]] == lines[order[1:]]
    starts, ends = order[:-1][joined], order[1:][joined]
    unused = ~np.isin(np.arange(len(lines)), np.r_[starts, ends])
    if not len(starts):
        raise ValueError(f"No two points have the same {listing(ids)}, so there is no segment.")
    if unused.any():
        warn_with_options(
            request,
            f"Left out {counted(unused.sum(), 'point')} with no id, or alone on a line. The first "
            f"is {table.locate_first(unused)} of {request.source_name}.",
        )
    if needed := further_ids(table, ids, points.all_columns).needed:
        warn_with_options(
            request,
            f"In {request.source_name} the lines jump where {listing(needed)} changes, so separate "
            f"lines with the same {listing(ids)} seem to have been joined.",
            Option("to keep them apart", polyline=[*needed, *ids]),
        )
    elif (ends - starts > 1).any():
        warn_with_options(
            request,
            f"In {request.source_name} the points of a line do not all follow one another. They were "
            "joined in their order; if lines share an id, give polyline a list of columns.",
        )
    following = [f"next {column}" for column in points.all_columns]
    table.df = table.df.iloc[starts].copy()
    table.df[points.all_columns], table.df[following] = places[starts], places[ends]
    table.holds_segments = True
    table.notes.append(f"{counted(len(starts), 'segment')} of the lines in {listing(ids)}")
    segments = ColumnReader(table, request)
    segments.faults = cells.faults
    return segments, ColumnSet({"start": points.all_columns, "end": list(following)})
