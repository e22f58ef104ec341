"""The tables that `write` makes, which read back exactly: writing them as CSV, and reading them.

Text is quoted and numbers are not. Units follow a name in square brackets. Directions end with
their angles and the columns `axial` and `frame`, by which such a file is known. One that no longer
fits this form is left to the later formats. `workbooks/xlsx.py` has the same tables as sheets.
"""

import csv
import re
import warnings
from collections.abc import Hashable, Iterable, Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from ...core.geometry import portions
from ...directions.attributes import as_intervals
from ...directions.conventions import CONVENTIONS
from ...directions.marks import MARKS
from ..columns.preview import TablePreview
from ..columns.recognition import ColumnSet
from ..limits import MAX_EXACT_INTEGER, check_cells, check_width
from ..names import is_formula, without_formula_guard
from ..request import Request
from ..table import Table
from ..text.scanning import ScannedBytes
from .format import Format, Source

_FORMAT_NAME = "table written by dirstat"
# No possessive quantifiers: on a group, Python matches them wrongly before 3.11.5.
_HEADER = re.compile(rb'(?:(?:"[^"]*")+,)+(?<="axial",)"frame"\r?\n')
# The header must end within so many bytes. Chosen.
_MAX_HEADER_BYTES = 2**20
# A cell, quoted or not, and what ends it.
_CELL = re.compile(r'((?:"[^"]*")+|[^,\r\n]*)(,|\r?\n|$)')
# So many bytes are searched for each column's first cell, before all of them are. Chosen.
_FIRST_CELLS_BYTES = 2**16
_NAME_AND_UNIT = re.compile(r"(.*) \[(.*)\]", re.S)
# In place of a unit, this marks labels such as (0, 10] as intervals.
_INTERVAL = "interval"
# An azimuth restates two components if it is within so many degrees of theirs. Chosen.
_AZIMUTH_TOLERANCE = 1e-5
_PANDAS_VERSION = tuple(map(int, pd.__version__.split(".")[:2]))
# From pandas 3.1 on, the default parser keeps every digit, and this keyword is deprecated.
_EXACT_FLOATS = {} if _PANDAS_VERSION >= (3, 1) else {"float_precision": "round_trip"}


def as_plain_table(df: pd.DataFrame, physical_units: Mapping[Hashable, str]) -> pd.DataFrame:
    """Return a table of only numbers, truth values, times and text, with the units in its names."""
    columns = {}
    for name, column in df.items():
        physical_unit = physical_units.get(name)
        if isinstance(column.dtype, pd.CategoricalDtype):
            if isinstance(column.cat.categories, pd.IntervalIndex):
                physical_unit = _INTERVAL
                column = column.cat.rename_categories(str)
            column = column.astype(object).infer_objects()
        header = f"{name} [{physical_unit}]" if physical_unit else str(name)
        columns[header] = _plain_column(column)
    return pd.DataFrame(columns)


def _plain_column(column: pd.Series) -> pd.Series:
    """Return a column in a type that reads back with the same values, which is text if no other."""
    kind = column.dtype.kind
    if kind == "f":
        # Float32's shortest digits would be another number in float64.
        return column.astype(float)
    # Whole numbers with gaps are read as floats, which would round a long identifier.
    would_be_rounded = kind in "iu" and column.hasnans and (column.abs() > MAX_EXACT_INTEGER).any()
    if would_be_rounded or kind not in "iubM":
        return column.astype(object).map(str, na_action="ignore").astype(object)
    return column


def write(df: pd.DataFrame, path: Path) -> None:
    """Save a table from `as_plain_table` as CSV, with every digit of its numbers."""
    header = ",".join(map(_quoted, df.columns))
    # Each distinct text is quoted once.
    quoted: dict[str, str] = {}
    for _, column in df.items():
        if column.dtype == object:
            quoted.update((text, _quoted(text)) for text in column.dropna().unique())
    # Excel needs the byte-order mark to show accents.
    is_ascii = header.isascii() and all(text.isascii() for text in quoted)
    with path.open("w", encoding="ascii" if is_ascii else "utf-8-sig", newline="") as file:
        file.write(header + "\n")
        for rows in portions(len(df)):
            columns = [_csv_cells(column, quoted) for _, column in df.iloc[rows].items()]
            file.writelines(",".join(row) + "\n" for row in zip(*columns, strict=True))


def _quoted(text: str) -> str:
    """Return text as a cell. An apostrophe keeps a spreadsheet from running one such as =1+1."""
    if is_formula(text):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"'


def _csv_cells(column: pd.Series, quoted: Mapping[str, str]) -> list[str]:
    """Return a column's cells as they stand in the file. `quoted` has those of its texts."""
    cells = []
    for value in column.tolist():
        if isinstance(value, str):
            cells.append(quoted[value])
        else:
            cells.append("" if pd.isna(value) else str(value))
    return cells


def _match_header(source: Source) -> re.Match[bytes] | None:
    """Return the first line of a text, if it is a header as `write` makes it for directions."""
    return _HEADER.match(source.content.read(_MAX_HEADER_BYTES))


def _open(source: Source, request: Request) -> Source | Table:
    """Return the table in a CSV file of `write`, or the source itself if it has been edited."""
    header = _match_header(source)
    assert header is not None
    names = [without_formula_guard(name) for name in next(csv.reader([header[0].decode()]))]
    check_width(len(names))
    check_cells(len(names), source.content.summary.size, source.content.count_lines)
    try:
        df = _parse_rows(source.content, header.end(), len(names))
    except (ValueError, pd.errors.ParserWarning):
        return source
    return _as_table(df, names, "line") or source


def _parse_rows(text: ScannedBytes, offset: int, width: int) -> pd.DataFrame:
    """Parse the rows from the byte `offset` on into numbered columns of text, numbers and times.

    Raise ValueError or pandas' ParserWarning if they are not as `write` makes them.
    """
    text_columns = _quoted_columns(text, offset, width)
    with text.open(offset) as stream, warnings.catch_warnings():
        warnings.simplefilter("error", pd.errors.ParserWarning)
        df = pd.read_csv(
            stream,
            names=range(width),
            index_col=False,
            dtype=dict.fromkeys(text_columns, object),
            keep_default_na=False,
            na_values=[""],
            low_memory=False,
            **_EXACT_FLOATS,
        )
    for column in df:
        if column in text_columns:
            df[column] = df[column].map(without_formula_guard, na_action="ignore").astype(object)
        elif pd.api.types.infer_dtype(df[column]) == "string":
            # Unquoted text is a time. Summer time changes its offset from UTC within a column.
            n_offsets = df[column].str.extract(r"([+-]\d\d:[\d:]+)$")[0].nunique()
            df[column] = pd.to_datetime(df[column], format="ISO8601", utc=n_offsets > 1)
    return df


def _quoted_columns(text: ScannedBytes, offset: int, width: int) -> list[int]:
    """Return the numbers of the columns whose first filled cell after `offset` is quoted."""
    for n_bytes in (_FIRST_CELLS_BYTES, -1):
        is_quoted: dict[int, bool] = {}
        cells = _CELL.finditer(text.read(n_bytes, offset).decode(errors="ignore"))
        for count, cell in enumerate(cells):
            if cell[1]:
                is_quoted.setdefault(count % width, cell[1].startswith('"'))
            if len(is_quoted) == width:
                break
        if len(is_quoted) == width:
            break
    return [column for column in is_quoted if is_quoted[column]]


def table_from_sheet(rows: Iterable[Sequence[object]]) -> Table | None:
    """Return the table in the rows of a sheet that `write` made; None if it holds no directions."""
    header, *data_rows = list(rows) or [()]
    if tuple(header[-2:]) != MARKS or any(len(row) > len(header) for row in data_rows):
        return None
    df = pd.DataFrame(data_rows).reindex(columns=range(len(header)))
    for number, column in df.items():
        if _holds_floats_and_infinities(column):
            df[number] = pd.to_numeric(column, errors="coerce")
    return _as_table(df, list(map(str, header)), "row")


def _holds_floats_and_infinities(column: pd.Series) -> bool:
    """Return whether a column's only text among floats is "inf", which a sheet holds as text."""
    if column.dtype != object:
        return False
    if any(isinstance(cell, str) and cell not in ("inf", "-inf") for cell in column):
        return False
    return any(isinstance(cell, float) for cell in column)


def _as_table(df: pd.DataFrame, header: list[str], row_noun: str) -> Table | None:
    """Name numbered columns, and take their units from the header.

    Return None if two have the same name, or if they do not end with directions and marks.
    """
    columns = {}
    physical_units: dict[Hashable, str] = {}
    for name, (_, column) in zip(header, df.items(), strict=True):
        if match := _NAME_AND_UNIT.fullmatch(name):
            name, physical_unit = match.groups()
            if physical_unit == _INTERVAL:
                column = pd.Series(as_intervals(column))
            elif physical_unit:
                physical_units[name] = physical_unit
        columns[name] = column
    table = Table(
        pd.DataFrame(columns),
        _FORMAT_NAME,
        row_noun=row_noun,
        # The header is in line 1.
        row_number=lambda row: row + 2,
        physical_units=physical_units,
        is_exact=True,
    )
    return table if len(columns) == len(header) and _direction_columns(table) else None


def _direction_columns(table: Table) -> ColumnSet | None:
    """Return a written table's components, or else the pair of angles before its two marks."""
    names = list(table.df)[: -len(MARKS)]
    components = [name for name in names if re.fullmatch(r"component_\d+", name)]
    if components:
        return ColumnSet({"vector": components})
    for convention in CONVENTIONS:
        if list(convention.names) == names[-2:]:
            return ColumnSet({keyword: keyword for keyword in convention.names})
    return None


def _narrow_columns(
    preview: TablePreview, sets: list[ColumnSet], request: Request
) -> list[ColumnSet]:
    """Take the directions from where `write` put them, whatever the labels are named."""
    if request.columns or not preview.table.is_exact:
        return sets
    written = _direction_columns(preview.table)
    if written is None:
        return sets
    if len(written.columns.get("vector", ())) == 2:
        _drop_restated_azimuth(preview.table, written.all_columns)
    return [written]


def _drop_restated_azimuth(table: Table, components: list[Hashable]) -> None:
    """Leave out the azimuth that follows two components. One that was edited stays as a label."""
    df = table.df
    column = df.columns[-len(MARKS) - 1]
    if column not in ("azimuth", "azimuth_of_components"):
        return
    x = pd.to_numeric(df[components[0]], errors="coerce")
    y = pd.to_numeric(df[components[1]], errors="coerce")
    azimuths = pd.to_numeric(df[column], errors="coerce")
    period = np.where(df["axial"].eq(True), 180, 360)
    differences = (np.degrees(np.arctan2(y, x)) - azimuths + period / 2) % period - period / 2
    if not (differences.abs() > _AZIMUTH_TOLERANCE).any():
        table.df = df.drop(columns=column)


FORMAT = Format(
    recognises=lambda source: _match_header(source) is not None,
    open=_open,
    columns=_narrow_columns,
)
