"""Choosing the rows that are measurements."""

import numpy as np

from .columns import rules
from .columns.cells import Cells
from .columns.recognition import ColumnSet
from .formats.find import FORMATS
from .request import Request
from .table import Table


def choose_rows(table: Table, chosen: ColumnSet, request: Request) -> Cells:
    """Leave out the rows that a format knows to be no measurement, and refuse a summary."""
    for format in FORMATS:
        if format.rows:
            format.rows(table, chosen, request)
    cells = Cells(table, request)
    if request.from_file:
        _refuse_summary_rows(cells)
    return cells


def _refuse_summary_rows(cells: Cells) -> None:
    frame = cells.table.frame
    first, ends = frame.iloc[:, 0], min(len(frame) - 1, 5)
    if ends > 0 and first.dtype.kind == "O":
        flags = [rules.is_summary(cell) for cell in first.iloc[-ends - 1 :]]
        if not flags[0] and any(flags):
            # What follows a summary, such as a count, is no data either.
            wrong = np.arange(len(frame)) >= len(frame) - len(flags) + flags.index(True)
            cells.refuse(wrong, first.name, "looks like a summary of the rows above")
