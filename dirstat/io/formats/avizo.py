"""The tables of Avizo's modules XFiber and Label Analysis, known by their columns.

Both give axes as "OrientationTheta" and "OrientationPhi". Theta is the colatitude in XFiber's, as
`columns/rules.py` assumes, but phi is in those of Label Analysis.
"""

import re
from collections.abc import Hashable
from dataclasses import replace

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

# The normalised name of either angle.
_ANGLE = re.compile(r".*orient(ation)?\d?(phi|theta)")
# Those of the columns that show a table to be from Label Analysis.
_LABEL_ANALYSIS = "(volume|area|length|width)3d|barycenter[xyz]"


def _is_orientation(column_set: ColumnSet) -> bool:
    """Return whether a set of columns is Avizo's phi and theta."""
    names = map(normalise_name, column_set.all_columns)
    return column_set.is_angles and all(map(_ANGLE.fullmatch, names))


def _narrow_columns(
    preview: TablePreview, sets: list[ColumnSet], request: Request
) -> list[ColumnSet]:
    """Mark Avizo's angles as axes. Unless they were named, refuse them if phi is the colatitude."""
    orientations = [column_set for column_set in sets if _is_orientation(column_set)]
    if orientations and not request.columns:
        _refuse_phi_as_colatitude(preview, orientations)
    return [
        replace(column_set, implied_marks={"axial": True})
        if column_set in orientations
        else column_set
        for column_set in sets
    ]


def _refuse_phi_as_colatitude(preview: TablePreview, orientations: list[ColumnSet]) -> None:
    """Refuse a table of Label Analysis, or one in which only phi stays within 0° to 90°."""
    phi, theta = orientations[0].all_columns
    cause = (
        f"{phi!r} seems to be the angle from +z, as in Avizo's Label Analysis, and not {theta!r}"
    )
    if preview.table.column_matching(_LABEL_ANALYSIS) is not None:
        swapped = [angles.with_columns(angles.all_columns[::-1]) for angles in orientations]
        options = [Option(columns=angles.columns, axial=True) for angles in swapped]
        raise preview.ask_for_columns(cause, *options)
    if preview.lies_within(phi, 0, 90) and not preview.lies_within(theta, 0, 90):
        # Only the names of Label Analysis support an offer, and not the ranges alone.
        raise preview.ask_for_columns(cause)


def _prepare_rows(table: Table, chosen: ColumnSet, request: Request) -> None:
    """Leave out the empty labels of Label Analysis, and give XFiber's segments their midpoints."""
    size_column = table.column_matching("volume3d") or table.column_matching("length3d")
    if size_column is not None:
        is_empty = parse_column(table.df[size_column]).values <= 0
        reason = "of empty labels, whose direction is a placeholder"
        leave_out(table, request, is_empty, "empty_labels", reason)
    end_columns = [table.column_matching("nodeid1"), table.column_matching("nodeid2")]
    if None not in end_columns and "Nodes" in table.sheets:
        _add_midpoints(table, end_columns, table.sheets["Nodes"]())


def _add_midpoints(table: Table, end_columns: list[Hashable], nodes: Table) -> None:
    """Add `mid_x`, `mid_y` and `mid_z` to a table of XFiber's segments.

    `end_columns` hold the ids of each segment's two ends, whose positions are in the sheet `nodes`.
    """
    id_column = nodes.column_matching("nodeid")
    triples = position_triples(list(nodes.df))
    if id_column is None or len(triples) != 1 or not nodes.df[id_column].is_unique:
        return
    for axis, column in zip(XYZ, triples[0], strict=True):
        by_node = pd.Series(parse_column(nodes.df[column]).values, index=nodes.df[id_column])
        midpoints = sum(by_node.reindex(table.df[end]).to_numpy() for end in end_columns) / 2
        table.df = table.df.assign(**{f"mid_{axis}": midpoints})
        if length_unit := nodes.physical_unit(column):
            table.physical_units[f"mid_{axis}"] = length_unit


FORMAT = Format(columns=_narrow_columns, rows=_prepare_rows)
