"""A table, with what is known of where it came from."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from ..messages import alike, listing
from .names import split_unit, squash


@dataclass
class Table:
    """Columns, and what is known of where they came from."""

    frame: pd.DataFrame
    # Says where the row with this index label is, as in "line 12".
    place: Callable[[Any], str]
    format: str = "DataFrame"
    has_header: bool = True
    decimal: str | None = None
    units: dict[Hashable, str] = field(default_factory=dict)
    magic_name: str | None = None
    notes: list[str] = field(default_factory=list)
    # Columns that are known to be text with no space round it, which spares a pass over them.
    trimmed: frozenset[Hashable] = frozenset()

    def unit(self, column: Hashable) -> str | None:
        """Return a column's unit, from its name or from a row of units."""
        return self.units.get(column) or split_unit(column)[1]

    def find(self, name: Any, keyword: str) -> Hashable:
        """Return the column that the user named: exactly, loosely, or by its position."""
        columns = list(self.frame.columns)
        if isinstance(name, Hashable) and name in columns:
            return name
        if isinstance(name, int) and 0 <= name < len(columns):
            return columns[name]
        if not isinstance(name, str | int):
            raise TypeError(
                f"{keyword} must name a column, not be a {type(name).__name__}. For values, use "
                "dirstat.from_angles or dirstat.from_vectors."
            )
        same = [each for each in columns if squash(each) == squash(name)]
        if len(same) != 1:
            meant = same or alike(name, columns)
            advice = f"Try {keyword}={meant[0]!r}" if meant else f"Give one of them as {keyword}="
            raise KeyError(
                f"No one column is named {name!r}; the columns are {listing(columns)}. {advice}."
            )
        return same[0]
