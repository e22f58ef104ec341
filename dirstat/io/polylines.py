"""Centre lines: a row for each point becomes a row for each segment."""

import numpy as np

from ..messages import counted, listing
from .advice import Option, warn_with_options
from .columns.cells import Cells
from .columns.line_ids import further_ids, owner_columns
from .columns.recognition import ColumnSet


def as_segments(cells: Cells, points: ColumnSet) -> tuple[Cells, ColumnSet]:
    """Pair each point with the next one of its line. A segment has its first point's labels."""
    table, request = cells.table, cells.request
    if "vector" not in points.columns:
        raise ValueError("With polyline, name the columns of the points as vector=.")
    asked = request.polyline if isinstance(request.polyline, list) else [request.polyline]
    ids = [table.require(name, "polyline") for name in asked]
    owners = owner_columns(table, ids)
    places = np.stack([cells.read(column).values for column in points.used], axis=1)
    places[cells.bad] = np.nan
    lines = table.frame.groupby([*owners, *ids], sort=False, dropna=False).ngroup().to_numpy()
    named = np.flatnonzero(table.filled(ids))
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
            f"is {table.first(unused)} of {request.source}.",
        )
    if needed := further_ids(table, ids, points.used).needed:
        warn_with_options(
            request,
            f"In {request.source} the lines jump where {listing(needed)} changes, so separate "
            f"lines with the same {listing(ids)} seem to have been joined.",
            Option("to keep them apart", polyline=[*needed, *ids]),
        )
    elif (ends - starts > 1).any():
        warn_with_options(
            request,
            f"In {request.source} the points of a line do not all follow one another. They were "
            "joined in their order; if lines share an id, give polyline a list of columns.",
        )
    following = [f"next {column}" for column in points.used]
    table.frame = table.frame.iloc[starts].copy()
    table.frame[points.used], table.frame[following] = places[starts], places[ends]
    table.holds_segments = True
    table.notes.append(f"{counted(len(starts), 'segment')} of the lines in {listing(ids)}")
    segments = Cells(table, request)
    segments.faults = cells.faults
    return segments, ColumnSet({"start": points.used, "end": list(following)})
