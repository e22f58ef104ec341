"""Avizo's tables. Theta is the polar angle in XFiber's, but phi in Label Analysis."""

import re
from dataclasses import replace
from typing import Any

import pandas as pd

from ...directions.components import XYZ
from ..advice import Option
from ..columns.notation import parse_column
from ..columns.preview import TablePreview
from ..columns.recognition import ColumnSet, position_triples
from ..names import normalise_name
from ..request import Request
from ..table import Table
from .format import Format, leave_out

_ANGLE = re.compile(r".*orient(ation)?\d?(phi|theta)")
_LABEL_ANALYSIS = "(volume|area|length|width)3d|barycenter[xyz]"


def _columns(preview: TablePreview, sets: list[ColumnSet], request: Request) -> list[ColumnSet]:
    def is_orientation(each: ColumnSet) -> bool:
        return each.is_angles and all(
            _ANGLE.fullmatch(normalise_name(name)) for name in each.all_columns
        )

    sets = [
        replace(each, implied_marks={"axial": True}) if is_orientation(each) else each
        for each in sets
    ]
    own = [] if request.columns else [each for each in sets if is_orientation(each)]
    if not own:
        return sets
    phi, theta = own[0].all_columns
    phi_is_polar = preview.lies_within(phi, 0, 90) and not preview.lies_within(theta, 0, 90)
    is_label_analysis = preview.table.column_matching(_LABEL_ANALYSIS) is not None
    if phi_is_polar or is_label_analysis:
        # Only the names of Label Analysis support an offer, and not the ranges alone.
        swapped = [each.with_columns(each.all_columns[::-1]) for each in own if is_label_analysis]
        cause = f"{phi!r} seems to be the angle from +z, as in Avizo's Label Analysis, and not"
        options = (Option(columns=each.columns, axial=True) for each in swapped)
        raise preview.ask_for_columns(f"{cause} {theta!r}", *options)
    return sets


def _rows(table: Table, chosen: ColumnSet, request: Request) -> None:
    if (size := table.column_matching("volume3d") or table.column_matching("length3d")) is not None:
        empty = parse_column(table.df[size], "any").values <= 0
        words = "of empty labels, whose direction is a placeholder"
        leave_out(table, request, empty, "empty_labels", words)
    ends = [table.column_matching(f"nodeid{end}") for end in "12"]
    if None not in ends and "Nodes" in table.sheets:
        _add_midpoints(table, ends, table.sheets["Nodes"]())


def _add_midpoints(table: Table, ends: list[Any], nodes: Table) -> None:
    """XFiber keeps the positions of a fibre's ends on a sheet of their own."""
    key, triples = nodes.column_matching("nodeid"), position_triples(list(nodes.df))
    if key is None or len(triples) != 1 or not nodes.df[key].is_unique:
        return
    for axis, column in zip(XYZ, triples[0], strict=True):
        places = pd.Series(parse_column(nodes.df[column], "any").values, nodes.df[key])
        middle = sum(places.reindex(table.df[end]).to_numpy() for end in ends) / 2
        table.df = table.df.assign(**{f"mid_{axis}": middle})
        table.physical_units |= (
            {f"mid_{axis}": unit} if (unit := nodes.physical_unit(column)) else {}
        )


FORMAT = Format(columns=_columns, rows=_rows)
