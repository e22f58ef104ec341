"""What a table's values show, and the question to ask where its names settle nothing."""

from collections.abc import Callable, Hashable
from functools import cache

import numpy as np

from ...core.geometry import Array, norm
from ...directions.conventions import CONVENTIONS
from ...messages import listing
from ..advice import Option, Refusal
from ..names import LENGTH_UNITS
from ..table import Table
from .notation import parse_column

_MOST_LISTED = 40
_HOW_TO_NAME = (
    "Name the right ones as vector=, as start= and end=, or as one of these pairs: "
    + "; ".join(f"{each.bearing}= and {each.tilt}=" for each in CONVENTIONS)
    + ". For two components, give azimuth= alone."
)


class TablePreview:
    """The first rows of a table as numbers, each column parsed once."""

    def __init__(self, table: Table) -> None:
        self.table, self._head = table, table.df.iloc[:1000]
        self.values: Callable[[Hashable], Array] = cache(
            lambda column: parse_column(self._head[column], "any", "any").values
        )

    def is_numeric(self, column: Hashable) -> bool:
        """Say whether at least half of a column's filled cells are numbers."""
        return bool(2 * np.isfinite(self.values(column)).sum() >= (self._head[column].count() or 1))

    def vectors(self, columns: list[Hashable]) -> Array:
        """Return the rows that have a length."""
        vectors = np.stack([self.values(each) for each in columns], axis=1)
        return vectors[norm(vectors) > 0]

    def are_unit_vectors(self, columns: list[Hashable]) -> bool:
        """Say whether some columns hold unit vectors."""
        lengths = norm(self.vectors(columns))
        return bool(len(lengths) and (np.abs(lengths - 1) < 0.02).all())

    def have_length_unit(self, columns: list[Hashable]) -> bool:
        """Say whether some columns are in a unit of length."""
        return any(self.table.physical_unit(each) in LENGTH_UNITS for each in columns)

    def unit_vector_columns(self, taken: list[Hashable]) -> list[list[Hashable]]:
        """Return the runs of three other columns that hold unit vectors, without any of zeros."""
        skipped = {*taken, *self.table.position_columns}
        columns = [each for each in self._head if each not in skipped and self.is_numeric(each)]
        found: list[list[Hashable]] = []
        for at in range(len(columns) - 2):
            triple = columns[at : at + 3]
            if not (found and triple[0] in found[-1]) and self.are_unit_vectors(triple):
                # A constant 1 beside two small columns has unit length too, and proves nothing.
                vectors = self.vectors(triple)
                is_zero = (vectors == 0).all(axis=0) & (len(vectors) > 1)
                if len(vectors) > 1 and (vectors == 1).all(axis=0).any():
                    continue
                # Nor does a constant 0, such as a slice's number, say which component it is.
                if is_zero.sum() < 2:
                    found.append(
                        [name for name, zero in zip(triple, is_zero, strict=True) if not zero]
                    )
        return found

    def lies_within(self, column: Hashable, low: float, high: float, share: float = 0.9) -> bool:
        """Say whether this share of a column lies in a range."""
        known = self.values(column)[~np.isnan(self.values(column))]
        return bool(len(known) and ((known >= low) & (known <= high)).mean() >= share)

    def ask_for_columns(self, cause: str, *options: Option) -> Refusal:
        """Return a refusal that shows what the table holds, and how to name its columns."""
        numeric = dict.fromkeys(filter(self.is_numeric, self._head))
        spans = [self._span(each) for each in list(numeric)[:_MOST_LISTED]]
        if len(numeric) > len(spans):
            spans.append(f"and {len(numeric) - len(spans)} more")
        words = f"The numeric columns are {', '.join(spans)}." if spans else "No column is numeric."
        if others := [each for each in self._head if each not in numeric]:
            words += f" The other columns are {listing(others)}."
        return Refusal(f"{cause}. {words} {_HOW_TO_NAME}", *options)

    def _span(self, column: Hashable) -> str:
        values = parse_column(self.table.df[column], "any", "any").values
        return f"{column!r} ({np.nanmin(values):g} to {np.nanmax(values):g})"
