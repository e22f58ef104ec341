"""The tables that `write` makes, which read back exactly.

Text is quoted and numbers are not. Units follow a name in square brackets. Directions end with
their angles and the columns `axial` and `frame`, by which such a file is known.
"""

import csv
import re
import warnings
from collections.abc import Hashable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...core.geometry import portions
from ...directions.attributes import as_intervals
from ...directions.conventions import CONVENTIONS
from ...directions.marks import MARKS
from ..columns.preview import TablePreview
from ..columns.recognition import ColumnSet
from ..limits import check_cells, check_width
from ..names import is_formula
from ..request import Request
from ..table import Table
from ..text.scanning import ScannedBytes
from .format import Format, Source

# No possessive quantifiers: on a group, Python matches them wrongly before 3.11.5.
_HEADER = re.compile(rb'(?:(?:"[^"]*")+,)+(?<="axial",)"frame"\r?\n')
_CELL = re.compile(r'((?:"[^"]*")+|[^,\r\n]*)(,|\r?\n|$)')
_UNIT = re.compile(r"(.*) \[(.*)\]", re.S)
# From pandas 3.1 on, the default parser keeps every digit, and this keyword is deprecated.
_EXACT_FLOATS = (
    {}
    if tuple(map(int, pd.__version__.split(".")[:2])) >= (3, 1)
    else {"float_precision": "round_trip"}
)
_NAME = "table written by dirstat"
# In place of a unit, this marks labels such as (0, 10] as intervals.
INTERVAL = "interval"


def typed_header(table: pd.DataFrame, units: Mapping[Hashable, str]) -> pd.DataFrame:
    """Return a table of numbers, truth values, times and text, with the units in its names."""
    columns = {}
    for name, column in table.items():
        unit = units.get(name)
        if isinstance(column.dtype, pd.CategoricalDtype):
            if isinstance(column.cat.categories, pd.IntervalIndex):
                unit, column = INTERVAL, column.cat.rename_categories(str)
            column = column.astype(object).infer_objects()
        # Whole numbers with gaps are read as floats, which would round a long identifier.
        is_long = column.dtype.kind in "iu" and column.hasnans and (column.abs() > 2**53).any()
        if is_long or column.dtype.kind not in "fiubM":
            column = column.astype(object).map(str, na_action="ignore").astype(object)
        # Float32's shortest digits would be another number in float64.
        columns[f"{name} [{unit}]" if unit else str(name)] = (
            column.astype(float) if column.dtype.kind == "f" else column
        )
    return pd.DataFrame(columns)


def write(table: pd.DataFrame, path: Path) -> None:
    """Save a table as CSV. An apostrophe keeps a spreadsheet from running text such as =1+1."""

    def quoted(text: str) -> str:
        return '"' + (("'" if is_formula(text) else "") + text).replace('"', '""') + '"'

    header = ",".join(map(quoted, table.columns))
    words = {
        name: {each: quoted(each) for each in column.dropna().unique()}
        for name, column in table.items()
        if column.dtype == object
    }
    # Excel needs the byte-order mark to show accents.
    is_plain = header.isascii() and all(word.isascii() for each in words.values() for word in each)
    with path.open("w", encoding="ascii" if is_plain else "utf-8-sig", newline="") as file:
        file.write(header + "\n")
        for rows in portions(len(table)):
            cells = [
                [
                    words[name][each]
                    if isinstance(each, str)
                    else ""
                    if pd.isna(each)
                    else str(each)
                    for each in column.tolist()
                ]
                for name, column in table.iloc[rows].items()
            ]
            file.writelines(",".join(row) + "\n" for row in zip(*cells, strict=True))


def _unguarded(text: str) -> str:
    return text[1:] if text[:1] == "'" and is_formula(text) else text


def _quoted_columns(text: ScannedBytes, offset: int, width: int) -> list[int]:
    """Return the columns whose first filled cell is text."""
    for size in (2**16, -1):
        found: dict[int, bool] = {}
        for at, cell in enumerate(_CELL.finditer(text.read(size, offset).decode(errors="ignore"))):
            if cell[1]:
                found.setdefault(at % width, cell[1][0] == '"')
            if len(found) == width:
                return [at for at, is_quoted in found.items() if is_quoted]
    return [at for at, is_quoted in found.items() if is_quoted]


def _open(source: Source, request: Request) -> Source | Table:
    header = _HEADER.match(source.content.read(2**20))
    assert header is not None
    names = list(map(_unguarded, next(csv.reader([header[0].decode()]))))
    check_width(len(names))
    check_cells(len(names), source.content.summary.size, source.content.count_lines)
    as_text = _quoted_columns(source.content, header.end(), len(names))
    try:
        with source.content.open(header.end()) as stream, warnings.catch_warnings():
            warnings.simplefilter("error", pd.errors.ParserWarning)
            frame = pd.read_csv(
                stream,
                names=range(len(names)),
                index_col=False,
                dtype=dict.fromkeys(as_text, object),
                keep_default_na=False,
                na_values=[""],
                **_EXACT_FLOATS,
                low_memory=False,
            )
        for at in frame:
            if at in as_text:
                frame[at] = frame[at].map(_unguarded, na_action="ignore").astype(object)
            elif pd.api.types.infer_dtype(frame[at]) == "string":
                # Summer time changes the offset within a column.
                offsets = frame[at].str.extract(r"([+-]\d\d:[\d:]+)$")[0].nunique()
                frame[at] = pd.to_datetime(frame[at], format="ISO8601", utc=offsets > 1)
    except (ValueError, pd.errors.ParserWarning):
        # It has been edited, and is a table like any other.
        return source
    return _table(frame, names, "line") or source


def from_cells(rows: Iterable[Sequence[Any]]) -> Table | None:
    """Return the table in a sheet that `write` made; None if it holds no directions."""
    names, *cells = [*rows] or [()]
    if list(names[-2:]) != list(MARKS) or any(len(row) > len(names) for row in cells):
        return None
    frame = pd.DataFrame(cells).reindex(columns=range(len(names)))
    for at, column in frame.items():
        # A sheet has no infinite numbers.
        if column.dtype == object and all(
            each in ("inf", "-inf") for each in column if isinstance(each, str)
        ):
            frame[at] = (
                pd.to_numeric(column, errors="coerce")
                if any(isinstance(each, float) for each in column)
                else column
            )
    return _table(frame, list(map(str, names)), "row")


def _table(frame: pd.DataFrame, header: list[str], word: str) -> Table | None:
    columns, units = {}, dict[Hashable, str]()
    for typed, (_, column) in zip(header, frame.items(), strict=True):
        name, unit = match.groups() if (match := _UNIT.fullmatch(typed)) else (typed, None)
        if unit == INTERVAL:
            column = pd.Series(as_intervals(column))
        elif unit:
            units[name] = unit
        columns[name] = column
    table = Table(
        pd.DataFrame(columns), _NAME, word, lambda row: row + 2, physical_units=units, is_exact=True
    )
    return table if len(columns) == len(header) and _directions(table) else None


def _directions(table: Table) -> ColumnSet | None:
    names = list(table.df)[:-2]
    if components := [each for each in names if re.fullmatch(r"component_\d+", each)]:
        return ColumnSet({"vector": components})
    pair = next((each.names for each in CONVENTIONS if list(each.names) == names[-2:]), None)
    return ColumnSet(dict(zip(pair, pair, strict=True))) if pair else None


def _columns(preview: TablePreview, sets: list[ColumnSet], request: Request) -> list[ColumnSet]:
    own = preview.table.is_exact and not request.columns and _directions(preview.table)
    if own and len(own.columns.get("vector", ())) == 2:
        _drop_restated_azimuth(preview.table, own)
    return [own] if own else sets


def _drop_restated_azimuth(table: Table, own: ColumnSet) -> None:
    """Leave out the azimuth that follows two components. One that was edited stays as a label."""
    if (last := table.df.columns[-3]) in ("azimuth", "azimuth_of_components"):
        x, y, azimuth = (
            pd.to_numeric(table.df[each], "coerce") for each in (*own.all_columns, last)
        )
        period = np.where(table.df["axial"].eq(True), 180, 360)
        off = (np.degrees(np.arctan2(y, x)) - azimuth + period / 2) % period - period / 2
        if not (off.abs() > 1e-5).any():
            table.df = table.df.drop(columns=last)


FORMAT = Format(lambda source: bool(_HEADER.match(source.content.read(2**20))), _open, _columns)
