"""A look at a table's first rows, for choosing its columns where their names are not enough.

`recognition.py` goes by names alone. `choice.py` and the formats check its sets against the values
here, and show those values to the user when they have to ask.
"""

from collections.abc import Hashable

import numpy as np

from ...core.geometry import Array, norm
from ...directions.conventions import CONVENTIONS
from ...messages import listing
from ..advice import Option, Refusal
from ..names import LENGTH_UNITS
from ..table import Table
from .notation import parse_column

# So many rows are looked at. Chosen.
_PREVIEW_ROWS = 1000
# How far rounding may take the length of a unit vector from 1. Chosen.
_LENGTH_TOLERANCE = 0.02
# A message gives the ranges of at most so many columns. Chosen.
_MAX_LISTED = 40
_HOW_TO_NAME = (
    "Name the right ones as vector=, as start= and end=, or as one of these pairs: "
    + "; ".join(f"{convention.bearing}= and {convention.tilt}=" for convention in CONVENTIONS)
    + ". For two components, give azimuth= alone."
)


class TablePreview:
    """The first rows of a table as numbers, so that questions about a large table stay cheap.

    Attributes
    ----------
    table
        The whole table.
    """

    def __init__(self, table: Table) -> None:
        self.table = table
        self._first_rows = table.df.iloc[:_PREVIEW_ROWS]
        self._parsed: dict[Hashable, Array] = {}

    def _numbers(self, column: Hashable) -> Array:
        """Return a column's first cells as numbers, NaN where they are none. It is parsed once."""
        if column not in self._parsed:
            self._parsed[column] = parse_column(self._first_rows[column], notation="any").values
        return self._parsed[column]

    def is_numeric(self, column: Hashable) -> bool:
        """Return whether a column has numbers, in at least half of its filled cells."""
        n_filled = self._first_rows[column].count()
        return bool(2 * np.isfinite(self._numbers(column)).sum() >= max(n_filled, 1))

    def lies_within(
        self, column: Hashable, low: float, high: float, proportion: float = 0.9
    ) -> bool:
        """Return whether at least this proportion of a column's numbers lies in a closed range."""
        numbers = self._numbers(column)
        numbers = numbers[~np.isnan(numbers)]
        return bool(len(numbers) and ((numbers >= low) & (numbers <= high)).mean() >= proportion)

    def vectors(self, columns: list[Hashable]) -> Array:
        """Return d columns as vectors of shape (rows, d), without the missing and the zero ones."""
        vectors = np.stack([self._numbers(column) for column in columns], axis=1)
        return vectors[norm(vectors) > 0]

    def are_unit_vectors(self, columns: list[Hashable]) -> bool:
        """Return whether some columns are the components of vectors of length 1."""
        lengths = norm(self.vectors(columns))
        return bool(len(lengths) and (np.abs(lengths - 1) < _LENGTH_TOLERANCE).all())

    def have_length_unit(self, columns: list[Hashable]) -> bool:
        """Return whether any of some columns is in a unit of length, such as mm."""
        return any(self.table.physical_unit(column) in LENGTH_UNITS for column in columns)

    def unit_vector_columns(self, excluded: list[Hashable]) -> list[list[Hashable]]:
        """Return each run of three numeric columns, not `excluded`, that holds unit vectors.

        A column of zeros is left out of its run, which then has two components.
        """
        skipped = {*excluded, *self.table.position_columns}
        columns = [
            column
            for column in self._first_rows
            if column not in skipped and self.is_numeric(column)
        ]
        runs: list[list[Hashable]] = []
        for first in range(len(columns) - 2):
            triple = columns[first : first + 3]
            overlaps_last = bool(runs) and triple[0] in runs[-1]
            if not overlaps_last and self.are_unit_vectors(triple):
                components = self._informative_components(triple)
                if len(components) >= 2:
                    runs.append(components)
        return runs

    def _informative_components(self, triple: list[Hashable]) -> list[Hashable]:
        """Return those of three columns whose unit length shows that they are components."""
        vectors = self.vectors(triple)
        if len(vectors) == 1:
            return triple
        # A constant 1 beside two small columns has unit length too, and proves nothing.
        if (vectors == 1).all(axis=0).any():
            return []
        # Nor does a constant 0, such as a slice's number, say which component it is.
        return [column for column, values in zip(triple, vectors.T, strict=True) if values.any()]

    def ask_for_columns(self, cause: str, *options: Option) -> Refusal:
        """Return a refusal that follows its `cause` with the columns, and with how to name them."""
        numeric = [column for column in self._first_rows if self.is_numeric(column)]
        ranges = [self._with_range(column) for column in numeric[:_MAX_LISTED]]
        if len(numeric) > _MAX_LISTED:
            ranges.append(f"and {len(numeric) - _MAX_LISTED} more")
        contents = "No column is numeric."
        if ranges:
            contents = f"The numeric columns are {', '.join(ranges)}."
        others = [column for column in self._first_rows if not self.is_numeric(column)]
        if others:
            contents += f" The other columns are {listing(others)}."
        return Refusal(f"{cause}. {contents} {_HOW_TO_NAME}", *options)

    def _with_range(self, column: Hashable) -> str:
        """Return a column's name with the range of all its rows, as in "'dip' (5 to 80)"."""
        values = parse_column(self.table.df[column], notation="any").values
        return f"{column!r} ({np.nanmin(values):g} to {np.nanmax(values):g})"
