"""A table's other columns, as arrays that can label and weigh directions and be stored."""

import unicodedata
from collections.abc import Hashable

import numpy as np
import pandas as pd

from ...core.geometry import Array
from .. import names
from ..request import Request
from ..table import Table
from . import rules
from .notation import parse_column


def _numbers(values: Array) -> Array:
    """Return whole numbers as integers: blank rows make pandas read them as floats."""
    whole = values.dtype.kind == "f" and (np.abs(values[:100]) % 1 == 0).all()
    whole = whole and (np.abs(values) < 2**53).all() and (values % 1 == 0).all()
    return values.astype(np.int64) if whole else values


def _typed_values(table: Table, name: Hashable) -> Array:
    """Return a file's column as numbers if all of it is numbers, and else as trimmed text."""
    column = table.frame[name]
    if column.dtype.kind in "fiub":
        return _numbers(column.to_numpy())
    is_text = names.squash(name) in rules.LABELS
    is_text = is_text or bool(np.any(parse_column(column.iloc[:20], table.decimal).bad))
    cells = column.to_numpy(dtype=object)
    if is_text and name in table.trimmed:
        return cells
    distinct = {each for each in set(cells.tolist()) if each == each}
    # An accent may be stored with its letter or after it, which must not split a group.
    words = [unicodedata.normalize("NFC", str(each).strip()) for each in distinct]
    if not is_text and not any(map(names.is_code, words)):
        parsed = parse_column(column, table.decimal)
        if not np.any(parsed.bad):
            return _numbers(parsed.values)
    if set(words) == distinct:
        return cells
    labels = (np.nan if word in names.MISSING else word for word in words)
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
    rest = [column for column in table.frame if column not in used]
    short = [names.split_unit(column, bare=False)[0] for column in rest]
    found: dict[str, tuple[Array, str | None]] = {}
    for column, name in zip(rest, short, strict=True):
        if not isinstance(column, str):
            name = f"column_{column}"
        elif not request.from_file or short.count(name) > 1:
            name = column
        if request.from_file:
            name = names.storable(name)
            values = _typed_values(table, column)
        else:
            values = _plain_values(table.frame[column])
        while name in found:
            name += "_"
        found[name] = values, table.unit(column) if values.dtype.kind in "fiu" else None
    return found
