"""A table, with what is known of where it came from."""

import re
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from ..core.geometry import Array
from ..messages import likeliest, listing
from .advice import Option, Refusal
from .names import normalise_name, split_unit, storable


@dataclass
class Table:
    """Columns, and what is known of where they came from."""

    df: pd.DataFrame
    format_name: str = "DataFrame"
    # What the user calls a row, and its number, given its index label.
    row_noun: str = "row"
    row_number: Callable[[Any], Any] = lambda label: label
    has_header: bool = True
    decimal: str | None = None
    physical_units: dict[Hashable, str] = field(default_factory=dict)
    # `axial` and `frame`, for the columns of a table from `to_table` that need them.
    marks: Mapping[Hashable, tuple[bool, str]] = field(default_factory=dict)
    magic_name: str | None = None
    notes: list[str] = field(default_factory=list)
    # Columns that are known to be text with no space round it, which spares a pass over them.
    stripped_columns: frozenset[Hashable] = frozenset()
    # Columns that the format knows to say where a row is, and never to be its direction.
    position_columns: frozenset[Hashable] = frozenset()
    # Columns of angles that are counted toward the west or the south.
    negated_columns: frozenset[Hashable] = frozenset()
    # Whether the cells have their types, and the names their spelling, as `write` stores them.
    is_exact: bool = False
    # Whether each row is a segment of a longer line.
    holds_segments: bool = False
    # Why there is no header, if a line above the data shows it.
    header_fault: str = ""
    # The place of each of a text's columns in its lines.
    column_numbers: dict[Hashable, int] = field(default_factory=dict)
    # The other sheets of a workbook, parsed on demand.
    sheets: Mapping[str, Callable[[], "Table"]] = field(default_factory=dict)

    def copy(self) -> "Table":
        """Return a table that the steps of reading may change."""
        return replace(self, physical_units=dict(self.physical_units), notes=list(self.notes))

    def locate_first(self, flagged: Any) -> str:
        """Say where the first flagged row is, as in "line 12"."""
        return f"{self.row_noun} {self.row_number(self.df.index[np.argmax(flagged)])}"

    def column_matching(self, pattern: str) -> Hashable | None:
        """Return the first column whose name, as the rules spell it, is such a one."""
        return next((each for each in self.df if re.fullmatch(pattern, normalise_name(each))), None)

    def filled_rows(self, columns: list[Hashable]) -> Array:
        """Say which rows have something in all of these columns."""
        return self.df[columns].notna().all(axis=1).to_numpy()

    def physical_unit(self, column: Hashable) -> str | None:
        """Return a column's unit, from its name or from a row of units."""
        return self.physical_units.get(column) or split_unit(column)[1]

    def find_column(self, name: Any, keyword: str) -> Hashable | None:
        """Return the column that the user named: exactly, loosely, or by its position."""
        columns = list(self.df.columns)
        # Python would take True for the position 1.
        if isinstance(name, bool | np.bool_) and not any(label is name for label in columns):
            raise TypeError(f"{keyword} must name a column, not be {name}. Give its name.")
        if isinstance(name, Hashable) and name in columns:
            return name
        if isinstance(name, int) and 0 <= name < len(columns):
            return columns[name]
        if not isinstance(name, str | int):
            raise TypeError(
                f"{keyword} must name a column, not be a {type(name).__name__}. For values, use "
                "dirstat.from_angles or dirstat.from_vectors."
            )
        same = [each for each in columns if normalise_name(each) == normalise_name(name)]
        same = same or [each for each in columns if storable(split_unit(each, False)[0]) == name]
        return same[0] if len(same) == 1 else None

    def require_column(
        self, name: Any, keyword: str, change: Callable[[Any], Any] = lambda meant: meant
    ) -> Hashable:
        """Return the column that an option names. `change` makes the option of another name."""
        if (found := self.find_column(name, keyword)) is None:
            options = [Option(**{keyword: change(each)}) for each in likeliest(name, self.df, 0.8)]
            raise self.unknown_column(name, *options)
        return found

    def unknown_column(self, name: Any, *options: Option) -> Refusal:
        """Return the refusal of a name."""
        cause = f"No one column is named {name!r}; the columns are {listing(self.df)}."
        return Refusal(cause, *options, error_type=KeyError)
