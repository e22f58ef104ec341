"""A table's cells as numbers, with every bad one accounted for."""

import re
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from ...messages import counted
from ..advice import Option, Refusal
from ..request import Request
from ..table import Table
from .notation import Notation, ParsedColumn, parse_column

# An angle such as 70W, S 41.5 or 41°30'S.
_WITH_HEMISPHERE = re.compile(r"[NSEW] ?\d[^A-Za-z]*|-?\d[^A-Za-z]*[NSEW]")


class ColumnReader:
    """Reads columns, and raises or records the rows that cannot be used."""

    def __init__(self, table: Table, request: Request) -> None:
        self.table, self.request = table, request
        self.bad_rows = np.zeros(len(table.df), dtype=bool)
        self.faults: list[str] = []

    def refuse(
        self,
        wrong: Any,
        column: Hashable,
        fault: str,
        is_slip: bool = True,
        options: Sequence[Option] = (),
    ) -> None:
        """Stop at the first wrong cell or, if asked to, mark the rows as missing.

        That is advised only for a slip, and not where the whole reading may be wrong. `options`
        are any other ways on.
        """
        if not np.any(wrong):
            return
        row, others = int(np.argmax(wrong)), int(np.sum(wrong)) - 1
        cell = self.table.df[column].iloc[row]
        shown = f"{cell:.10g}" if isinstance(cell, float) else str(cell)
        more = f" ({counted(others, 'more row')} too)" if others else ""
        place = self.table.locate_first(wrong)
        words = f"In {place}, column {column!r}: {shown!r} {fault}{more}."
        if self.request.errors == "raise":
            missing = Option(
                "to make such rows missing, if you cannot correct them", errors="coerce"
            )
            raise Refusal(words, *options, missing) if is_slip else Refusal(words, *options)
        self.bad_rows |= wrong
        self.faults.append(words)

    def read(self, column: Hashable, role: Notation | None = None) -> ParsedColumn:
        """Read a column of components or, with a role, of angles."""
        parsed = parse_column(self.table.df[column], "any" if role else self.table.decimal, role)
        if np.any(parsed.bad) and role is None:
            unclear = parsed.bad & ~np.asarray(parse_column(self.table.df[column], "any").bad)
            self.refuse(
                unclear, column, "has a mark for either thousands or decimals (see decimal=)"
            )
        fault = "is not a number"
        if role == "angle" and np.any(parsed.bad):
            first_bad = str(self.table.df[column].iloc[np.argmax(parsed.bad)])
            if _WITH_HEMISPHERE.fullmatch(first_bad.strip()):
                fault += ": write west and south as a minus sign, and leave out the letters"
        self.refuse(parsed.bad, column, fault)
        return parsed
