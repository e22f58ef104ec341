"""A table's other columns, as arrays that can label and weigh directions and be stored."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ...core.geometry import Array
from ...messages import counted
from .. import names
from ..advice import Option, warn_with_options
from ..names import tidy_label
from ..request import Request
from ..table import Table
from . import rules
from .notation import looks_numeric, parse_column
from .rules import are_labels


def _numbers(values: Array) -> Array:
    """Return whole numbers as integers: blank rows make pandas read them as floats."""
    whole = values.dtype.kind == "f" and (np.floor(values[:100]) == values[:100]).all()
    whole = whole and (np.abs(values) < 2**53).all() and (values % 1 == 0).all()
    return values.astype(np.int64) if whole else values


def _numbers_with_slips(table: Table, name: Hashable, request: Request) -> Array | None:
    """Name a cell that keeps a quantity from being numbers, or make it missing if asked to."""
    column = table.df[name]
    if not any(looks_numeric(str(each)) for each in column.iloc[:1000].dropna().unique()[:20]):
        return None
    parsed = parse_column(column, table.decimal)
    if not (slips := column[np.broadcast_to(parsed.bad, len(column))].astype(str).tolist()):
        return None
    is_quantity = rules.is_measure(name) and len(slips) <= np.isfinite(parsed.values).sum()
    if not (is_quantity or all(names.SPREADSHEET_ERROR.match(each.strip()) for each in slips)):
        return None
    words = (
        f"In {table.locate_first(parsed.bad)} of {request.source_name}, column {name!r}: {slips[0]!r} is not a "
        "number, so "
    )
    if request.errors == "coerce":
        warn_with_options(request, f"{words}{counted(len(slips), 'such cell')} became missing.")
        return parsed.values
    missing = Option("to make such cells missing", errors="coerce")
    warn_with_options(request, f"{words}the whole column is text.", missing)
    return None


def _typed_values(table: Table, name: Hashable, request: Request) -> Array:
    """Return a file's column as numbers if all of it is numbers, and else as trimmed text."""
    column = table.df[name]
    if column.dtype.kind in "fiub":
        return _numbers(column.to_numpy())
    is_text = names.normalise_name(name) in rules.LABELS
    if not is_text and (numbers := _numbers_with_slips(table, name, request)) is not None:
        return numbers
    is_text = is_text or bool(np.any(parse_column(column.iloc[:20], table.decimal).bad))
    if is_text and name in table.stripped_columns:
        return column.to_numpy(dtype=object)
    # None, NA and NaT are missing too, and must not become their own names.
    cells = column.to_numpy(dtype=object, na_value=np.nan)
    distinct = {each for each in set(cells.tolist()) if not pd.isna(each)}
    words = [tidy_label(each) for each in distinct]
    if not is_text and not are_labels(name, words):
        parsed = parse_column(column, table.decimal)
        if not np.any(parsed.bad):
            return _numbers(parsed.values)
    if set(words) == distinct:
        return cells
    labels = (np.nan if word in names.MISSING_CELLS else word for word in words)
    return column.map(dict(zip(distinct, labels, strict=True))).to_numpy(dtype=object)


def _plain_values(column: pd.Series) -> Array:
    """Return a DataFrame's column as a NumPy array."""
    if isinstance(column.dtype, np.dtype):
        return column.to_numpy()
    if isinstance(column.dtype, pd.CategoricalDtype) and column.dtype.ordered:
        return column.array
    if column.dtype.kind in "fiub":
        return column.to_numpy(float, na_value=np.nan) if column.hasnans else column.to_numpy()
    return column.to_numpy(dtype=object, na_value=np.nan)


def other_columns(
    table: Table, request: Request, used: list[Hashable]
) -> dict[str, tuple[Array, str | None]]:
    """Return the values and unit of every other column. A file's names lose their units."""
    rest = [column for column in table.df if column not in used]
    is_typed = request.from_file and not table.is_exact
    short = [names.split_unit(column, bare=False)[0] for column in rest]
    uses = Counter(short)
    found: dict[str, tuple[Array, str | None]] = {}
    for column, name in zip(rest, short, strict=True):
        if not isinstance(column, str):
            name = f"column_{column}"
        elif not is_typed or uses[name] > 1:
            name = column
        if is_typed:
            name = names.storable(name)
            values = _typed_values(table, column, request)
        else:
            values = _plain_values(table.df[column])
        while name in found:
            name += "_"
        found[name] = values, table.physical_unit(column) if values.dtype.kind in "fiu" else None
    return found


def with_coords(data: xr.DataArray, coords: Mapping[Any, Any]) -> xr.DataArray:
    """Assign coordinates through a Dataset, since a DataArray takes quadratic time."""
    key = object()
    labelled = data.to_dataset(name=key).assign_coords(coords)[key]
    labelled.name = data.name
    return labelled


def check_labels(data: xr.DataArray, request: Request) -> None:
    """Warn of labels that would make two groups, though they are most likely one."""
    found = []
    for name, coord in data.coords.variables.items():
        if coord.dtype == object and coord.ndim == 1:
            spellings = defaultdict(list)
            for label in sorted(
                each for each in set(coord.values.tolist()) if isinstance(each, str)
            ):
                spellings[" ".join(tidy_label(label).casefold().split())].append(label)
            if alike := [each for each in spellings.values() if len(each) > 1]:
                found.append(f"{' and '.join(map(repr, alike[0][:3]))} in {name!r}")
    if found:
        words = (
            "Some labels differ only in case or spacing, and make separate groups: "
            f"{'; '.join(found)}."
        )
        warn_with_options(request, words)
