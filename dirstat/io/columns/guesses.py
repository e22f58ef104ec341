"""What a table's first rows show, and which readings of unknown columns they make likely."""

from collections.abc import Callable, Hashable, Iterable
from functools import cache, cached_property
from itertools import product

import numpy as np

from ...core.geometry import Array, norm
from ...directions.attributes import degrees_per
from ...directions.conventions import CONVENTIONS, Convention
from ...messages import listing
from ..advice import Option, Refusal
from ..names import LENGTH_UNITS, squash, words
from ..table import Table
from . import rules
from .notation import is_compass, parse_column
from .recognition import ColumnSet

_PLURALS = {
    "dec": "declinations and inclinations",
    "strike": "strikes and dips",
    "dip_direction": "dip directions and dips",
    "trend": "trends and plunges",
}
_GUESSED = [each for name in _PLURALS for each in CONVENTIONS if each.bearing == name]


class Survey:
    """The first rows of a table as numbers, each column parsed once."""

    def __init__(self, table: Table) -> None:
        self.table, self._head = table, table.frame.iloc[:1000]
        self.values: Callable[[Hashable], Array] = cache(
            lambda column: parse_column(self._head[column], "any", "any").values
        )

    @cached_property
    def measured(self) -> list[Hashable]:
        """The columns of numbers, but for labels, row numbers and known positions."""
        found = []
        for name in self.table.frame:
            known = self.values(name)[np.isfinite(self.values(name))]
            counts_rows = len(known) > 2 and (np.diff(known) == 1).all()
            is_label = (
                squash(name) in rules.LABELS | rules.ROW_NUMBERS or name in self.table.positions
            )
            if 2 * len(known) >= max(self._head[name].count(), 1) and not (is_label or counts_rows):
                found.append(name)
        return found

    def vectors(self, columns: list[Hashable]) -> Array:
        """Return the rows that have a length."""
        vectors = np.stack([self.values(each) for each in columns], axis=1)
        return vectors[norm(vectors) > 0]

    def are_unit(self, columns: list[Hashable]) -> bool:
        """Say whether some columns hold unit vectors."""
        lengths = norm(self.vectors(columns))
        return bool(len(lengths) and (np.abs(lengths - 1) < 0.02).all())

    def have_lengths(self, columns: list[Hashable]) -> bool:
        """Say whether some columns are in a unit of length."""
        return any(self.table.unit(each) in LENGTH_UNITS for each in columns)

    def unit_triple(self, taken: list[Hashable]) -> list[Hashable] | None:
        """Return the first three neighbouring columns that hold unit vectors."""
        columns = [each for each in self.measured if each not in taken]
        triples = (columns[at : at + 3] for at in range(len(columns) - 2))
        return next((each for each in triples if self.are_unit(each)), None)

    def within(self, column: Hashable, low: float, high: float, share: float = 0.9) -> bool:
        """Say whether a column lies in a range, or this share of it does."""
        known = self.values(column)[~np.isnan(self.values(column))]
        return bool(len(known) and ((known >= low) & (known <= high)).mean() >= share)

    def guesses(self, taken: list[Hashable]) -> list[Option]:
        """Return the likely readings of the other columns, and none where any would be wild."""
        if triple := self.unit_triple(taken):
            return [ColumnSet({"vector": triple}).option()]
        columns = [each for each in self.measured if each not in taken]
        found = self._by_name(columns) or self.by_value(columns)
        if not found and len(columns) == 3 and not self.table.has_header:
            return [ColumnSet({"vector": columns}).option("if they are a vector's components")]
        return found

    def _options(
        self, pairs: Iterable[tuple[Convention, Hashable, Hashable]], share: float
    ) -> list[Option]:
        return [
            Option(f"if they are {_PLURALS[each.bearing]}", columns={each.bearing: a, each.tilt: b})
            for each, a, b in pairs
            if a != b
            and self.within(a, -180, 360, share)
            and self.within(b, *each.tilt_range, share)
        ]

    def _by_name(self, columns: list[Hashable]) -> list[Option]:
        def hinted(keyword: str) -> list[Hashable]:
            return [each for each in columns if {squash(each), *words(each)} & rules.HINTS[keyword]]

        pairs = [
            (each, bearing, tilt)
            for each in _GUESSED
            # "Dip dir." has the word dip too.
            for bearing, tilt in product(hinted(each.bearing), hinted(each.tilt))
            if tilt not in hinted("dip_direction") and len(hinted(each.bearing)) == 1
        ]
        return self._options(pairs, 0.9)

    def by_value(self, columns: list[Hashable]) -> list[Option]:
        """Return the readings of two columns that can only be a bearing and a tilt."""
        unknown = [
            each
            for each in columns
            if degrees_per(self.table.unit(each)) or not rules.is_measure(each)
        ]
        if len(unknown) < 2 or len(unknown) > (2 if self.table.has_header else 3):
            return []
        first, second = unknown[:2]
        if all(self.within(each, -7, 7) for each in (first, second)):
            return []
        if not self.within(second, -90, 90):
            first, second = second, first
        # A third number is usually an intensity; without one, field data are the more common.
        has_sides = any(is_compass(self._head[each]) for each in self._head)
        order = _GUESSED if len(columns) > 2 and not has_sides else [*_GUESSED[1:], _GUESSED[0]]
        hints = [
            {keyword for keyword, known in rules.HINTS.items() if words(each) & known}
            for each in (first, second)
        ]
        pairs = [
            (each, first, second)
            for each in order
            if all(not own or name in own for name, own in zip(each.names, hints, strict=True))
        ]
        # With no names to go by, one value out of range is enough to rule a reading out.
        return self._options(pairs, 1)


def meaning(pair: ColumnSet) -> str:
    """Say when a reading of two angles is right."""
    plural = _PLURALS.get(next(iter(pair.columns)))
    return f"if they are {plural}" if plural else ""


def unknown_columns(table: Table, cause: str, options: list[Option]) -> Refusal:
    """Return a refusal that lists the columns, and says how to name them if there is no guess."""
    how = "" if options else " Name the right ones with vector=, or a pair such as dec= and inc=."
    return Refusal(f"{cause}. The columns are {listing(table.frame)}.{how}", *options)
