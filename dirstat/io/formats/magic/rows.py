"""Which rows of a MagIC table are measurements.

These rules also apply to MagIC's columns in any other table, such as a DataFrame. Bedding and
repeats are dealt with only in a MagIC file, which says what its rows stand for.
"""

import re
from collections.abc import Hashable

import numpy as np
import pandas as pd

from ....core.geometry import Array
from ....messages import counted, listing
from ...advice import Option, warn_with_options
from ...columns.notation import parse_column
from ...columns.recognition import ColumnSet
from ...names import normalise_name
from ...request import Request
from ...table import Table
from ..format import leave_out
from .columns import COMPONENT_NAME, PREFIX, level_of, magnetisation_prefix
from .lookups import complete_bedding
from .repeats import merge_repeats
from .tilt import find_tilt_column, select_tilt_correction

# The normalised names of the columns that flag a row as good ("g") or bad ("b").
_QUALITY = re.compile(f"(result|orientation)?quality|({PREFIX}|anisotropy)?(orientation)?flag")
_UNORIENTED = "unoriented, so directions of different specimens cannot be compared"
# What the negative tilt corrections mean. Any other is taken as unoriented, as -1 is.
_NEGATIVE_TILT_CORRECTIONS = {
    -3: "unknown, so they may be geographic, tilt-corrected or neither",
    -2: "partly oriented, so their declinations cannot be compared",
}


def choose_measurements(table: Table, chosen: ColumnSet, request: Request) -> None:
    """Keep one tilt correction, and leave out what is no measurement or repeats one.

    A table that is not MagIC's, by its format or its columns, stays as it is.
    """
    tilt_column = find_tilt_column(table, chosen)
    if table.magic_name:
        complete_bedding(table)
    select_tilt_correction(table, chosen, tilt_column, request)
    if not (table.magic_name or magnetisation_prefix(chosen) or tilt_column is not None):
        return
    _leave_out_flagged(table, chosen, request)
    _leave_out_plane_poles(table, chosen, request)
    _leave_out_averages(table, chosen, request)
    if table.magic_name and request.drop_repeats:
        merge_repeats(table, chosen, tilt_column, request)
    measurements = table.df[table.filled_rows(chosen.all_columns)]
    _warn_of_pooled_components(table, measurements, request)
    _warn_of_unoriented(table, measurements, tilt_column, request)


def _text_cells(table: Table, pattern: str) -> pd.Series:
    """Return the stripped text of the column that matches a pattern; all empty if none does."""
    column = table.column_matching(pattern)
    cells = pd.Series("", table.df.index) if column is None else table.df[column]
    return cells.astype(object).fillna("").astype(str).str.strip()


def _leave_out_flagged(table: Table, chosen: ColumnSet, request: Request) -> None:
    """Leave out the directions that any column of quality flags as bad."""
    is_bad: Array = np.zeros(len(table.df), dtype=bool)
    for name in filter(_QUALITY.fullmatch, set(map(normalise_name, table.df))):
        flags = _text_cells(table, name).str.lower()
        # On a scale of a to d, b is good.
        if not flags.isin(["a", "c"]).any():
            is_bad |= (flags == "b").to_numpy()
    is_bad &= table.filled_rows(chosen.all_columns)
    leave_out(table, request, is_bad, "flagged_bad", "flagged as bad")


def _leave_out_plane_poles(table: Table, chosen: ColumnSet, request: Request) -> None:
    """Leave out the specimens and samples whose direction is the pole of a best-fit plane."""
    level = level_of(table)
    if not magnetisation_prefix(chosen) or level not in ("specimen", "sample"):
        return
    method_codes = _text_cells(table, "(magic)?methodcodes").str.upper()
    is_plane = method_codes.str.contains("DE-BFP")
    if level == "sample":
        # The code is also inherited by a true mean of lines and planes.
        is_plane &= ~method_codes.str.contains("DE-FM|DE-BFL")
    is_plane |= _text_cells(table, f"{PREFIX}?directiontype") == "p"
    rows = is_plane.to_numpy() & table.filled_rows(chosen.all_columns)
    reason = "with the pole of a fitted plane (DE-BFP), which is no direction of magnetisation"
    leave_out(table, request, rows, "plane_poles", reason)


def _leave_out_averages(table: Table, chosen: ColumnSet, request: Request) -> None:
    """Leave out the directions of the type "a" (average), if others have "i" (individual)."""
    has_direction = table.filled_rows(chosen.all_columns)
    result_types = _text_cells(table, "resulttype|datatype").where(has_direction, "")
    if (result_types == "i").any():
        is_average = (result_types == "a").to_numpy()
        leave_out(table, request, is_average, "averages", "with an average of other rows")


def _warn_of_pooled_components(table: Table, measurements: pd.DataFrame, request: Request) -> None:
    """Warn if the table's rows with a direction have several components of magnetisation."""
    column = table.column_matching(COMPONENT_NAME)
    if column is None:
        return
    commonest_first = measurements[column].value_counts().index.tolist()
    if len(commonest_first) > 1:
        select = {**(request.select or {}), column: commonest_first[0]}
        warn_with_options(
            request,
            f"In {request.source_name}, the components {listing(commonest_first, 8)} are pooled "
            f"unless you group by {column!r}.",
            Option("for the commonest alone", select=select),
        )


def _warn_of_unoriented(
    table: Table, measurements: pd.DataFrame, tilt_column: Hashable | None, request: Request
) -> None:
    """Warn if some of the table's rows with a direction may not be in geographic coordinates."""
    codes = np.empty(0) if tilt_column is None else parse_column(measurements[tilt_column]).values
    negative_codes, counts = np.unique(codes[codes < 0], return_counts=True)
    for code, count in zip(negative_codes, counts, strict=True):
        warn_with_options(
            request,
            f"In {request.source_name}, the tilt correction of {counted(count, 'row')} is "
            f"{code:g}: {_NEGATIVE_TILT_CORRECTIONS.get(code, _UNORIENTED)}.",
        )
    holds_steps = (table.magic_name or "").endswith("measurements")
    if holds_steps and len(measurements) and not len(negative_codes):
        warn_with_options(
            request, f"In {request.source_name}, each row is one step of a specimen, {_UNORIENTED}."
        )
