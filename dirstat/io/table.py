"""A table with its origin, and what the user asked to be done with it."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import pandas as pd

from ..messages import alike, listing
from .conventions import Frame
from .names import split_unit, squash
from .recognition import candidates, paired_names

Errors = Literal["raise", "coerce"]


@dataclass(frozen=True, kw_only=True)
class Request:
    """The arguments of `read` or `from_dataframe`. `columns` holds the keywords that name some."""

    caller: str
    columns: dict[str, Any]
    degrees: bool | None = None
    axial: bool | None = None
    frame: Frame | None = None
    dip_side: Hashable | None = None
    errors: Errors = "raise"
    decimal: str | None = None
    tilt_correction: float | Literal["all"] | None = None
    drop_repeats: bool = True
    encoding: str | None = None
    sheet: str | int | None = None
    table: str | None = None
    # The call's first argument, as it should appear in advice.
    subject: str
    # The one file or table being read, which may be among several.
    source: str = "df"

    @property
    def from_file(self) -> bool:
        """Whether the table was typed or exported, as opposed to built in code."""
        return self.caller == "read"

    def call(self, *more: str) -> str:
        """Spell the user's call, with more arguments."""
        added = {each.split("=")[0] for each in more}
        own = ("sheet", "table", "tilt_correction", "degrees", "axial")
        given = self.columns | {name: getattr(self, name) for name in own}
        kept = [f"{k}={v!r}" for k, v in given.items() if v is not None and k not in added]
        return f"{self.caller}({', '.join([self.subject, *kept, *more])})"

    @property
    def wanted(self) -> set[str]:
        """The columns that were named, as the rules spell them."""
        return {
            squash(name)
            for each in self.columns.values()
            for name in (each if isinstance(each, list) else [each])
            if isinstance(name, str)
        }

    def fits(self, header: Sequence[str]) -> bool:
        """Say whether a row of names has the wanted columns, or any known set."""
        header = [*header, *(half for name in header for half in paired_names(name))]
        return self.wanted <= set(map(squash, header)) if self.wanted else bool(candidates(header))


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
