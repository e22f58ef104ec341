"""From which end of its plane's strike a rake is measured.

A rake is the angle in a plane from the strike down to a line. A bare number is measured from the
strike by the right-hand rule, which `planes.py` has found, and "80E" from the strike's eastern end.
Angles are in degrees, and arrays have shape (n,), with an entry for each row of the table.
"""

from collections.abc import Hashable

import numpy as np

from ...core.geometry import Array
from ...directions.attributes import degrees_per
from ...directions.conventions import RAKE_RANGE, RAKE_RULE
from ...messages import counted, listing
from ..advice import warn_with_options
from ..table import Table
from .angle_units import ROUNDING_OF_RADIANS, requested_scale
from .column_reader import ColumnReader
from .notation import holds_compass_points, parse_column
from .planes import DOUBTFUL_SIDE, UNCLEAR_SIDE


def read_rakes(
    reader: ColumnReader,
    plane_columns: list[Hashable],
    strikes: Array,
    is_reversed: Array,
    scale_of_dips: float,
) -> tuple[Hashable, Array]:
    """Return the column that `rake=` names, and its angles from the right-hand-rule strike.

    Parameters
    ----------
    reader
        The table and the call. Rows whose rake may mean two lines are rejected.
    plane_columns
        The columns that give the planes.
    strikes
        The strikes by the right-hand rule.
    is_reversed
        The rows whose strike is written by its other end.
    scale_of_dips
        The degrees in the dips' unit, which is also that of rakes that state none.
    """
    table = reader.table
    column = table.require_column(reader.request.rake, "rake")
    if column in plane_columns:
        raise ValueError(f"rake={column!r} names a column of the planes themselves.")
    parsed = reader.read_angles(column, "dip")
    stated_scale = 1.0 if parsed.in_degrees else degrees_per(table.physical_unit(column))
    scale = requested_scale(reader.request) or stated_scale or scale_of_dips
    rakes = parsed.values * scale
    # The bearing of each rake's letter, which names the end that it starts from.
    ends = np.full(len(rakes), np.nan) if parsed.sides is None else parsed.sides

    is_outside = (rakes < 0) | (rakes > RAKE_RANGE[1] + (0 if scale == 1 else ROUNDING_OF_RADIANS))
    is_bare = np.isnan(ends) & ~np.isnan(rakes)
    # A line along the strike, or straight down the dip, is the same from either end.
    needs_end = np.abs(np.sin(np.radians(2 * rakes))) > 1e-6
    if parsed.sides is not None and (is_bare & (needs_end | is_outside)).any():
        reader.reject(
            is_bare,
            column,
            "has no letter, as other rakes have, so it may be another angle, such as a trend",
        )
        is_outside &= ~is_bare
        needs_end &= ~is_bare
    _reject_out_of_range(reader, column, rakes, is_outside)

    is_reversed = is_reversed | _reversed_in_unused_column(table, plane_columns, strikes)
    reader.reject(
        is_bare & needs_end & is_reversed,
        column,
        "needs a letter, as in 80E, since that row's strike does not follow the right-hand rule",
        offer_coerce=False,
    )
    reader.reject(
        ~is_bare & needs_end & (rakes > 90),
        column,
        "is over 90°, so its letter may name either the end that it starts from or the other",
    )
    cosines_to_strike = np.where(needs_end, np.cos(np.radians(strikes - ends)), 1)
    _check_letters(reader, column, cosines_to_strike)
    if parsed.sides is None:
        _warn_of_separate_letters(reader, plane_columns)
    return column, np.clip(np.where(cosines_to_strike < 0, 180 - rakes, rakes), *RAKE_RANGE)


def _reject_out_of_range(
    reader: ColumnReader, column: Hashable, rakes: Array, is_outside: Array
) -> None:
    """Reject rakes outside 0° to 180°. Within ±360° they are an error even with "coerce"."""
    # Unlike a code such as 999, these show another convention, which the other rows would share.
    in_other_convention = is_outside & (np.abs(rakes) <= 360) & ~reader.bad_rows
    if in_other_convention.any():
        raise ValueError(
            f"In {reader.table.locate_first(in_other_convention)}, column {column!r}: "
            f"{rakes[in_other_convention][0]:g}° is outside the range of a rake, 0° to 180°. "
            f"{RAKE_RULE}"
        )
    reader.reject(is_outside, column, "is outside the range of a rake, 0° to 180°")


def _reversed_in_unused_column(
    table: Table, plane_columns: list[Hashable], strikes: Array
) -> Array | bool:
    """Return where a strike that did not give the planes is opposite to `strikes`.

    A table read by its dip directions may have strikes too, from which its rakes were measured.
    """
    column = table.column_matching("strike.*")
    if column is None or column in plane_columns:
        return False
    written = parse_column(table.df[column], notation="strike").values
    return np.cos(np.radians(written - strikes)) < 0


def _check_letters(reader: ColumnReader, column: Hashable, cosines_to_strike: Array) -> None:
    """Reject a rake whose letter is at right angles to the strike, and warn if it nearly is."""
    is_unclear = np.abs(cosines_to_strike) < UNCLEAR_SIDE
    reader.reject(is_unclear, column, "names neither end of the strike")
    is_doubtful = (np.abs(cosines_to_strike) < DOUBTFUL_SIDE) & ~reader.bad_rows
    if is_doubtful.any():
        warn_with_options(
            reader.request,
            f"In {counted(is_doubtful.sum(), 'row')} the rake's letter is nearly at right angles "
            "to the strike, so check that it is right. The first is "
            f"{reader.table.locate_first(is_doubtful)} of {reader.request.source_name}.",
        )


def _warn_of_separate_letters(reader: ColumnReader, plane_columns: list[Hashable]) -> None:
    """Warn of other columns of compass points, which may name the ends of bare rakes."""
    df = reader.table.df
    others = [column for column in df if column not in plane_columns]
    compass_columns = [column for column in others if holds_compass_points(df[column])]
    if compass_columns:
        warn_with_options(
            reader.request,
            "The rakes were measured from the right-hand-rule strike. If the compass points in "
            f"{listing(compass_columns)} name the ends that they start from, join them to the "
            "rakes, as in 80E.",
        )
