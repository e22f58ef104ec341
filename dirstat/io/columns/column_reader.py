"""A table's columns as numbers, with every bad cell accounted for.

`notation.py` parses the cells. This module applies the user's `errors=` to those that cannot be
used, whichever step of reading finds them.
"""

import re
from collections.abc import Hashable, Sequence

import numpy as np

from ...core.geometry import Array
from ...messages import counted
from ..advice import Option, Refusal
from ..request import Request
from ..table import Table
from .notation import Notation, ParsedColumn, parse_column

# An angle such as 70W, S 41.5 or 41°30'S.
_WITH_HEMISPHERE = re.compile(r"[NSEW] ?\d[^A-Za-z]*|-?\d[^A-Za-z]*[NSEW]")


class ColumnReader:
    """Reads a table's columns, and remembers which rows the steps of reading have rejected.

    Attributes
    ----------
    table, request
        The table, of n rows, and the user's call.
    bad_rows
        Shape (n,), the rows that will be missing. They stay all False unless errors="coerce".
    problems
        A sentence on each cause of missing rows, for the one warning that reports them.
    """

    def __init__(self, table: Table, request: Request) -> None:
        self.table = table
        self.request = request
        self.bad_rows = np.zeros(len(table.df), dtype=bool)
        self.problems: list[str] = []

    def read_components(self, column: Hashable) -> Array:
        """Return a column of plain numbers, of shape (n,), and reject the rows that have none."""
        cells = self.table.df[column]
        parsed = parse_column(cells, self.table.decimal)
        if np.any(parsed.is_bad):
            is_ambiguous = parsed.is_bad & ~np.asarray(parse_column(cells, "any").is_bad)
            self.reject(
                is_ambiguous, column, "has a mark for either thousands or decimals (see decimal=)"
            )
        self.reject(parsed.is_bad, column, "is not a number")
        return parsed.values

    def read_angles(self, column: Hashable, notation: Notation) -> ParsedColumn:
        """Return a column of angles in their own unit, and reject the rows that have none."""
        cells = self.table.df[column]
        parsed = parse_column(cells, "any", notation)
        problem = "is not a number"
        if notation == "angle" and np.any(parsed.is_bad):
            first_bad = str(cells.iloc[np.argmax(parsed.is_bad)])
            if _WITH_HEMISPHERE.fullmatch(first_bad.strip()):
                problem += ": write west and south as a minus sign, and leave out the letters"
        self.reject(parsed.is_bad, column, problem)
        return parsed

    def reject(
        self,
        rows: Array | bool,
        column: Hashable,
        problem: str,
        *,
        offer_coerce: bool = True,
        options: Sequence[Option] = (),
    ) -> None:
        """Raise for the first of some rows or, with errors="coerce", add them to `bad_rows`.

        Parameters
        ----------
        rows
            A mask of shape (n,). Nothing happens if it is all False.
        column, problem
            The column at fault, and what to say after its cell, such as "is not a number".
        offer_coerce
            Whether to advise errors="coerce". That suits a typing error, but not a sign that the
            whole column is being misread.
        options
            Other calls to advise.
        """
        if not np.any(rows):
            return
        cell = self.table.df[column].iloc[int(np.argmax(rows))]
        shown = f"{cell:.10g}" if isinstance(cell, float) else str(cell)
        n_others = int(np.sum(rows)) - 1
        others = f" ({counted(n_others, 'more row')} too)" if n_others else ""
        place = self.table.locate_first(rows)
        message = f"In {place}, column {column!r}: {shown!r} {problem}{others}."
        if self.request.errors == "raise":
            if offer_coerce:
                when = "to make such rows missing, if you cannot correct them"
                options = [*options, Option(when, errors="coerce")]
            raise Refusal(message, *options)
        self.bad_rows |= rows
        self.problems.append(message)
