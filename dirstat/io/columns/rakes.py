"""From which end of its plane's strike a rake is measured."""

from collections.abc import Hashable

import numpy as np

from ...core.geometry import Array
from ...directions.attributes import RADIAN, degrees_per
from ...directions.conventions import RAKE_RANGE, RAKE_RULE
from ...messages import counted, listing
from ..advice import warn_with_options
from .column_reader import ColumnReader
from .notation import is_compass, parse_column
from .planes import DOUBTFUL_SIDE, UNCLEAR_SIDE


def read_rakes(
    cells: ColumnReader, used: list[Hashable], strikes: Array, turned: Array, unit_of_dips: float
) -> tuple[Hashable, Array]:
    """Return the column of rakes, and their angles from the right-hand-rule `strikes`.

    `turned` flags the rows whose strike is written by its other end.
    """
    table, request = cells.table, cells.request
    if (column := table.require_column(request.rake, "rake")) in used:
        raise ValueError(f"rake={column!r} names a column of the planes themselves.")
    parsed = cells.read(column, "dip")
    unit = 1.0 if parsed.in_degrees else degrees_per(table.physical_unit(column)) or unit_of_dips
    unit = unit if request.degrees is None else 1.0 if request.degrees else RADIAN
    rakes = parsed.values * unit
    # Rounded radians, such as 3.142, pass 180° by a little.
    outside = (rakes < 0) | (rakes > RAKE_RANGE[1] + (0.3 if unit != 1 else 0))
    ends = np.full(len(rakes), np.nan) if parsed.sides is None else parsed.sides
    bare = np.isnan(ends) & ~np.isnan(rakes)
    # A line along the strike, or straight down the dip, is the same from either end.
    needs_end = np.abs(np.sin(np.radians(2 * rakes))) > 1e-6
    if parsed.sides is not None and (bare & (needs_end | outside)).any():
        fault = "has no letter, as other rakes have, so it may be another angle, such as a trend"
        cells.refuse(bare, column, fault)
        outside, needs_end = outside & ~bare, needs_end & ~bare
    # Unlike a code such as 999, these show another convention, which the other rows would share.
    if (other := outside & (np.abs(rakes) <= 360) & ~cells.bad_rows).any():
        raise ValueError(
            f"In {table.locate_first(other)}, column {column!r}: {rakes[other][0]:g}° is outside the "
            f"range of a rake, 0° to 180°. {RAKE_RULE}"
        )
    cells.refuse(outside, column, "is outside the range of a rake, 0° to 180°")
    if (restated := table.column_matching("strike.*")) not in (None, *used):
        written = parse_column(table.df[restated], "any", "strike").values
        turned = turned | (np.cos(np.radians(written - strikes)) < 0)
    fault = "needs a letter, as in 80E, since that row's strike does not follow the right-hand rule"
    cells.refuse(bare & needs_end & turned, column, fault, is_slip=False)
    fault = "is over 90°, so its letter may name either the end that it starts from or the other"
    cells.refuse(~bare & needs_end & (rakes > 90), column, fault)
    nearness = np.where(needs_end, np.cos(np.radians(strikes - ends)), 1)
    cells.refuse(np.abs(nearness) < UNCLEAR_SIDE, column, "names neither end of the strike")
    if (near := (np.abs(nearness) < DOUBTFUL_SIDE) & ~cells.bad_rows).any():
        warn_with_options(
            request,
            f"In {counted(near.sum(), 'row')} the rake's letter is nearly at right angles to the "
            f"strike, so check that it is right. The first is {table.locate_first(near)} of "
            f"{request.source_name}.",
        )
    letters = [each for each in table.df if each not in used and is_compass(table.df[each])]
    if letters and parsed.sides is None:
        warn_with_options(
            request,
            "The rakes were measured from the right-hand-rule strike. If the compass points in "
            f"{listing(letters)} name the ends that they start from, join them to the rakes, as "
            "in 80E.",
        )
    return column, np.clip(np.where(nearness < 0, 180 - rakes, rakes), *RAKE_RANGE)
