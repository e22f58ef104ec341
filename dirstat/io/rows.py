"""Choosing the rows that are measurements."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from ..messages import likeliest, listing
from .advice import Option, Refusal, warn_with_options
from .columns import rules
from .columns.column_reader import ColumnReader
from .columns.recognition import ColumnSet
from .formats.find import formats
from .names import normalise_name, tidy_label
from .request import Request
from .table import Table


def choose_rows(table: Table, chosen: ColumnSet, request: Request) -> ColumnReader:
    """Leave out the rows that a format knows to be no measurement, and refuse a summary."""
    for name, wanted in (request.select or {}).items():
        _select(table, name, wanted, request)
    for format in formats():
        if format.rows:
            format.rows(table, chosen, request)
    if chosen.is_angles:
        _check_planes_and_lines(table, chosen, request)
    cells = ColumnReader(table, request)
    if request.from_file and not table.is_exact and "averages" not in request.kept_kinds:
        _refuse_summary_rows(cells)
    return cells


def _refuse_summary_rows(cells: ColumnReader) -> None:
    frame = cells.table.df
    first, ends = frame.iloc[:, 0], min(len(frame) - 1, 5)
    if ends > 0 and first.dtype.kind == "O":
        flags = [rules.is_summary(cell) for cell in first.iloc[-ends - 1 :]]
        if not flags[0] and any(flags):
            # What follows a summary, such as a count, is no data either.
            wrong = np.arange(len(frame)) >= len(frame) - len(flags) + flags.index(True)
            keep = Option("to keep such rows as data", keep=[*cells.request.kept_kinds, "averages"])
            cells.refuse(
                wrong, first.name, "looks like a summary of the rows above", options=[keep]
            )


def _select(table: Table, name: Hashable, wanted: Any, request: Request) -> None:
    select = dict(request.select or {})
    column = table.require_column(
        name, "select", lambda meant: {meant if k == name else k: v for k, v in select.items()}
    )
    codes, distinct = pd.factorize(table.df[column])
    present = [_spelt(each) for each in distinct]
    labels = [_spelt(each) for each in (wanted if np.ndim(wanted) else [wanted])]
    if absent := [each for each in labels if each not in present]:
        words = f"No row has {listing(absent)} in {column!r}, only {listing(present, 12)}."
        if not request.attempt.has_several_files:
            meant = [(likeliest(each, present, 0.85) or [each])[0] for each in labels]
            raise Refusal(words, Option(select=select | {name: meant}), error_type=KeyError)
        warn_with_options(request, f"In {request.source_name}: {words}")
    table.df = table.df[np.append(np.isin(present, labels), False)[codes]]
    table.notes.append(f"{column!r} is {listing(labels)}")


def _spelt(label: Any) -> str:
    return f"{label:.15g}" if isinstance(label, float) else tidy_label(label)


def _check_planes_and_lines(table: Table, chosen: ColumnSet, request: Request) -> None:
    """One pair of columns may hold planes in some rows and lines in others."""
    if chosen.columns.keys().isdisjoint({"dip", "plunge"}):
        return
    filled = table.filled_rows(chosen.all_columns)
    for column, cells in table.df.items():
        if (
            cells.dtype.kind != "O"
            or column in chosen.all_columns
            or normalise_name(column) in rules.LABELS
        ):
            continue
        labels = sorted(set(map(tidy_label, cells[filled].dropna().unique())))
        lines = [each for each in labels if rules.LINE_LABELS.fullmatch(each.casefold())]
        planes = [each for each in labels if rules.PLANE_LABELS.fullmatch(each.casefold())]
        planes = [each for each in planes if each not in lines]
        if not (lines and planes and 2 * len(lines + planes) > len(labels)):
            continue
        kind, own = ("planes", planes) if "dip" in chosen.columns else ("lines", lines)
        words = (
            f"Column {column!r} mixes planes ({listing(planes)}) and lines ({listing(lines)}). "
            "Take each kind with select=, and name its columns by the keywords of that kind."
        )
        select = {**(request.select or {}), column: own[0] if len(own) == 1 else own}
        only = Option(f"for the {kind}", columns=chosen.columns, select=select)
        if request.attempt.is_trial or not request.columns:
            raise Refusal(words, only)
        warn_with_options(request, f"{words} All were read as {kind}.", only)
