"""Rows of a MagIC table that repeat an earlier row's direction, and would count twice.

A site, for one, may have a row for its direction and another for its pole, which states the
direction again. `rows.py` has such rows merged here, unless the call has drop_repeats=False.
"""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from ....core.geometry import Array, angle_between
from ....directions.conventions import find_convention
from ....messages import counted
from ...advice import Option, warn_with_options
from ...columns.notation import parse_column
from ...columns.recognition import ColumnSet
from ...request import Request
from ...table import Table
from .columns import COMPONENT_NAME, level_of, magnetisation_prefix, name_column

# A site's second row is a repeat if it lies this near the first, in degrees. Chosen.
_MAX_REPEAT_ANGLE = 2.0


def merge_repeats(
    table: Table, chosen: ColumnSet, tilt_column: Hashable | None, request: Request
) -> None:
    """Merge the rows with the same name, tilt correction and direction into the first of them.

    The name is that of a row's site, sample or the like. Warn of the merged rows, and of the names
    that still have several directions.
    """
    key = name_column(table)
    if key is None:
        return
    identity_columns = [key] if tilt_column is None else [key, tilt_column]
    originals = _original_rows(table, chosen, identity_columns)
    is_repeat = originals != np.arange(len(originals))
    if is_repeat.any():
        # A repeat often carries what the first row lacks, such as the site's position and pole.
        merged = table.df.groupby(originals).transform("first")[~is_repeat]
        # pandas marks a text that no row has as None.
        table.df = merged.where(merged.notna(), np.nan)
        table.notes.append(f"{counted(is_repeat.sum(), 'repeated row')} left out")
        warn_with_options(
            request,
            f"In {request.source_name}: Left out {counted(is_repeat.sum(), 'row')} repeating an "
            f"earlier row's {key} and direction (a site's to within {_MAX_REPEAT_ANGLE:g}°), which "
            "would count twice; their values fill that row's empty cells.",
            Option("to keep them", drop_repeats=False),
        )
    complete = table.df[table.filled_rows([key, *chosen.all_columns])]
    recurring = complete.loc[complete.duplicated(identity_columns), key]
    if len(recurring):
        warn_with_options(
            request,
            f"In {request.source_name}: {recurring.nunique()} values of {key}, such as "
            f"{recurring.iloc[0]!r}, have several different directions, and all of those are kept.",
        )


def _original_rows(table: Table, chosen: ColumnSet, identity_columns: list[Hashable]) -> Array:
    """Return for each row the position of the row that it repeats, or its own; shape (n,).

    `identity_columns` are the column of names, and any of tilt corrections.
    """
    is_complete = table.filled_rows([identity_columns[0], *chosen.all_columns])
    originals = _first_equal_rows(table.df, [*identity_columns, *chosen.all_columns], is_complete)
    if level_of(table) != "site" or not magnetisation_prefix(chosen):
        return originals
    # A site's row for its pole often restates its direction, rounded or computed again.
    first_of_site = _first_equal_rows(table.df, identity_columns, is_complete)
    is_restated = _restates(table, chosen, first_of_site)
    return np.where(is_restated, first_of_site, originals)[originals]


def _first_equal_rows(df: pd.DataFrame, columns: list[Hashable], is_complete: Array) -> Array:
    """Return for each row the position of the first that is equal to it in `columns`; shape (n,).

    Only the rows that `is_complete` selects are compared. Any other gets its own position.
    """
    groups = df.groupby(columns, dropna=False, sort=False).ngroup().where(is_complete, -1)
    _, first_of_group, group_of_row = np.unique(groups, return_index=True, return_inverse=True)
    return np.where(is_complete, first_of_group[group_of_row], np.arange(len(df)))


def _restates(table: Table, chosen: ColumnSet, other_rows: Array) -> Array:
    """Return whether each row has nearly the direction of the row at its entry of `other_rows`.

    The two must not name different components or locations. Both arrays have shape (n,).
    """
    dec_column, inc_column = chosen.all_columns
    vectors = find_convention(chosen.columns, "read").to_vectors(
        parse_column(table.df[dec_column]).values % 360,
        parse_column(table.df[inc_column]).values.clip(-90, 90),
    )
    is_same = np.degrees(angle_between(vectors, vectors[other_rows])) < _MAX_REPEAT_ANGLE
    for pattern in (COMPONENT_NAME, "(er)?location(name)?"):
        column = table.column_matching(pattern)
        if column is not None:
            labels = table.df[column].to_numpy()
            is_blank = table.df[column].isna().to_numpy()
            is_same &= is_blank | is_blank[other_rows] | (labels == labels[other_rows])
    return is_same
