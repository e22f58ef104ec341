"""GeoJSON: each feature's properties are a row, and its point is the row's position.

This format takes all JSON, so as to refuse any other kind with advice.
"""

import json
import re
from typing import Any

import numpy as np
import pandas as pd

from ...core.geometry import Array
from ...directions.components import XYZ
from ...messages import counted
from ..advice import warn_with_options
from ..limits import check_cells, check_width
from ..names import normalise_name
from ..request import Request
from ..table import Table
from .format import HEAD_BYTES, Format, Source

# The start of an object with a key, or of a list of objects or lists.
_JSON_START = re.compile(rb'\s*(\{\s*"[^"\n]*"\s*:|\[\s*[\[{])')
_ADVICE = (
    "Make a table of it, with a row for each direction, and pass that to from_dataframe. If it is "
    "a list of flat records, pandas.read_json makes the table."
)


def _is_json(source: Source) -> bool:
    """Return whether a text starts like JSON."""
    return bool(_JSON_START.match(source.content.read(HEAD_BYTES)))


def _open(source: Source, request: Request) -> Table:
    """Return the table of a collection of features, or of a single one."""
    try:
        document = json.loads(source.content.read())
    except (ValueError, RecursionError) as error:
        raise ValueError(f"This is JSON, but not one sound document ({error}). {_ADVICE}") from None
    features = document.get("features", [document]) if isinstance(document, dict) else None
    if not isinstance(features, list) or not all(map(_is_feature, features)):
        raise ValueError(f"This is JSON, but no GeoJSON collection of features. {_ADVICE}")
    rows = [feature.get("properties") or {} for feature in features]
    width = len({name for row in rows for name in row})
    check_width(width)
    check_cells(width, source.content.summary.size, lambda: len(rows))
    df = pd.DataFrame([_without_nesting(row) for row in rows], index=range(len(rows)))
    table = Table(df, "GeoJSON", row_noun="feature", row_number=lambda row: row + 1)

    positions = np.array([_position(feature) for feature in features]).reshape(-1, 3)
    has_no_point = np.isnan(positions[:, 0])
    if has_no_point.any():
        warn_with_options(
            request,
            f"In {request.source_name}, {counted(has_no_point.sum(), 'feature')} with no point got "
            f"no position; the first is {table.locate_first(has_no_point)}.",
        )
    _add_positions(table, positions, document.get("crs"))
    return table


def _is_feature(entry: object) -> bool:
    """Return whether a JSON value is a feature, whose properties are an object or missing."""
    if not isinstance(entry, dict) or entry.get("type") != "Feature":
        return False
    return isinstance(entry.get("properties") or {}, dict)


def _without_nesting(properties: dict[str, object]) -> dict[str, object]:
    """Return a feature's properties, with lists and objects as their JSON text."""
    return {
        name: json.dumps(value) if isinstance(value, list | dict) else value
        for name, value in properties.items()
    }


def _position(feature: dict[str, Any]) -> list[float]:
    """Return the three coordinates of a feature's point, NaN where it lacks one or is no point."""
    try:
        coordinates = [float(number) for number in feature["geometry"]["coordinates"]]
    except (KeyError, TypeError, ValueError):
        coordinates = []
    return [*coordinates, np.nan, np.nan, np.nan][:3]


def _add_positions(table: Table, positions: Array, crs: object) -> None:
    """Add `positions` of shape (n, 3) to the table, as lon, lat and height or as x, y and z.

    `crs` is the file's coordinate reference system, or None.
    """
    # The standard has only longitudes and latitudes, but older files name another system.
    is_geographic = bool(re.search("^None$|CRS84|4326", str(crs)))
    is_in_range = not (np.abs(positions[:, :2]) > [360, 90]).any()
    names = ("lon", "lat", "height") if is_geographic and is_in_range else XYZ
    taken = set(map(normalise_name, table.df))
    for name, values in zip(names, positions.T, strict=True):
        if not np.isnan(values).all():
            column = f"point_{name}" if name in taken else name
            table.df[column] = values
            table.position_columns |= {column}


FORMAT = Format(recognises=_is_json, open=_open)
