"""Fill values among a vector's components: codes such as 99999, which stand for no measurement.

Unlike an angle, a component has no range that would give such a code away. So `vectors.py` has each
column's extremes compared here with the codes that instruments write.
"""

import re
from collections.abc import Hashable

import numpy as np

from ...core.geometry import Array
from ...messages import counted
from ..advice import Option, warn_with_options
from .column_reader import ColumnReader

# Nines and eights, Campbell's 6999 and 7999, the largest short integer, and huge powers of ten.
_FILL_VALUE = re.compile(r"9{3,}(\.9+)?|8{5,}(\.8+)?|[67]999|3276[78]|[\d.]+e\+(20|3\d)")
# A coordinate may well end at 999, but then its other values reach this fraction of it. Chosen.
_NEAR_FRACTION = 0.9


def without_fill_values(
    reader: ColumnReader, columns: list[Hashable], components: list[Array]
) -> list[Array]:
    """Return the components with their fill values as NaN if errors="coerce", and else warn.

    `components` has the values of each of `columns`, of shape (n,).
    """
    cleaned = []
    for column, values in zip(columns, components, strict=True):
        is_fill = _is_fill_value(values)
        if not is_fill.any():
            cleaned.append(values)
        elif reader.request.errors == "coerce":
            problem = "looks like a code for a missing value"
            reader.reject(is_fill & ~reader.bad_rows, column, problem)
            cleaned.append(np.where(is_fill, np.nan, values))
        else:
            codes = " or ".join(f"{code:.10g}" for code in np.unique(values[is_fill]))
            warn_with_options(
                reader.request,
                f"{column!r} holds {codes} in {counted(is_fill.sum(), 'row')}, first in "
                f"{reader.table.locate_first(is_fill)}, which looks like a code for a missing "
                "value but was read as a component.",
                Option("to make those rows missing", errors="coerce"),
            )
            # One warning is enough for a vector.
            return components
    return cleaned


def _is_fill_value(values: Array) -> Array:
    """Return which values, of shape (n,), are known codes that lie well beyond all the others."""
    is_fill = np.zeros(len(values), dtype=bool)
    for remaining in (values, -values):
        largest = np.fmax.reduce(remaining, initial=0)
        # A column may have several codes, such as 99999 and 88888.
        while _FILL_VALUE.fullmatch(f"{largest:.10g}"):
            is_largest = remaining == largest
            remaining = np.where(is_largest, np.nan, remaining)
            next_largest = np.fmax.reduce(remaining, initial=0)
            if next_largest >= _NEAR_FRACTION * largest:
                break
            is_fill |= is_largest
            largest = next_largest
    return is_fill
