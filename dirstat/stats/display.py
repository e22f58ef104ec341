"""What a view shows of itself, as text and as HTML. It computes nothing on large or lazy data."""

from html import escape

import numpy as np
import pandas as pd
import xarray as xr

from ..directions.attributes import ROLE
from ..directions.components import COMPONENT
from ..directions.marks import ALTERED, read_marks
from ..engine.groups import Grouping
from ..engine.selection import Selection
from ..io.to_table import to_table
from ..messages import counted

# Counting this many takes about 20 ms.
_MAX_COUNTED = 2 * 10**6
_MAX_ROWS, _MAX_LABELS = 20, 6


def _is_at_hand(data: xr.DataArray) -> bool:
    """Say whether the values can be looked at without delay, and without reading a file."""
    is_loaded = data.chunks is None and data.variable._in_memory  # noqa: SLF001
    return is_loaded and data.size <= _MAX_COUNTED * data.sizes.get(COMPONENT, 1)


def _present(data: xr.DataArray) -> xr.Variable:
    dims = [dim for dim in data.dims if dim != COMPONENT]
    parts = np.moveaxis(data.values, data.get_axis_num(COMPONENT), 0)
    is_finite = np.logical_and.reduce([np.isfinite(each) for each in parts])
    return xr.Variable(dims, is_finite & np.logical_or.reduce([each != 0 for each in parts]))


def _describe(grouping: Grouping, present: xr.Variable | None) -> str:
    if grouping.window:
        return f"rolling along {grouping.name} in windows of {grouping.window.length}"
    facts = counted(len(grouping.labels), "group")
    if present is not None and grouping.codes.chunks is None:
        lost = int((present & (grouping.codes < 0)).sum())
        if lost:
            facts += f", {counted(lost, 'vector')} in none"
    return f"grouped by {grouping.name} ({facts})"


def _summarise(name: str, selection: Selection) -> tuple[list[str], pd.DataFrame | None]:
    """Return lines of text, and for a few directions their table."""
    data, groupings, weights, nesting = selection
    try:
        marks = read_marks(data)
    except (TypeError, ValueError) as error:
        return [f"{name}: not directions", str(error)], None
    size, noun = data.size // marks.dimension, f"{'axial' if marks.axial else 'directed'} vector"
    present = _present(data) if _is_at_hand(data) else None
    if present is None:
        vectors = f"up to {counted(size, noun)}"
    else:
        count = int(present.sum())
        vectors = counted(count, noun) + (f" and {size - count:,} missing" if count < size else "")
    lines = [f"{name}: {vectors}, d = {marks.dimension}, frame {marks.frame!r}"]
    lines += [_describe(each, present) for each in groupings]
    if weights is not None:
        lines.append(f"weighted by {weights.name or 'an array'}")
    if nesting:
        units = (each.code if each.block else str(each.name) for each in nesting)
        lines.append(f"nested in {', '.join(units)}")
    if "read_as" in data.attrs:
        lines.append(f"read as {data.attrs['read_as']}")
    if present is None or not 0 < count <= _MAX_ROWS or size > 100 * _MAX_ROWS or groupings:
        return lines, None
    labels = [key for key, each in data.coords.items() if each.ndim and key not in data.dims]
    lazy = [key for key in labels if not _is_at_hand(data[key])]
    hidden = lazy + [key for key in labels if key not in lazy][_MAX_LABELS:]
    table = to_table(data.drop_vars(hidden).rename("direction"))
    return lines, table[present.values.ravel()].drop(
        columns=["warnings", ALTERED, ROLE], errors="ignore"
    )


def _number(value: float) -> str:
    return f"{value:.4g}" if abs(value) < 1000 else f"{value:.10g}"


def as_text(name: str, selection: Selection) -> str:
    """Return the repr."""
    (first, *lines), table = _summarise(name, selection)
    if table is not None:
        lines.append(table.to_string(float_format=_number, index=any(table.index.names)))
    return "\n".join([f"<{first}>", *lines])


def as_html(name: str, selection: Selection) -> str:
    """Return the repr for a notebook, in which all of the user's text is escaped."""
    (first, *lines), table = _summarise(name, selection)
    rows = "".join(f"<br>{escape(each)}" for each in lines)
    shown = (
        ""
        if table is None
        else table.to_html(float_format=_number, index=any(table.index.names), border=0)
    )
    # These classes keep MathJax from taking a label with dollar signs for a formula.
    start = '<div class="tex2jax_ignore mathjax_ignore">'
    return f"{start}<p><b>{escape(first)}</b>{rows}</p>{shown}</div>"
