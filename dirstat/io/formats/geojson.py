"""GeoJSON: each feature's properties are a row, and its point is the row's position."""

import json
import re
from typing import Any

import numpy as np
import pandas as pd

from ...directions.components import XYZ
from ...messages import counted
from ..advice import warn_with_options
from ..limits import check_cells, check_width
from ..names import normalise_name
from ..request import Request
from ..table import Table
from .format import Format, Source

_JSON = re.compile(rb'\s*(\{\s*"[^"\n]*"\s*:|\[\s*[\[{])')
_WAY_IN = (
    "Make a table of it, with a row for each direction, and pass that to from_dataframe. If it is "
    "a list of flat records, pandas.read_json makes the table."
)


def _open(source: Source, request: Request) -> Table:
    try:
        whole = json.loads(source.content.read())
    except (ValueError, RecursionError) as error:
        raise ValueError(f"This is JSON, but not one sound document ({error}). {_WAY_IN}") from None
    features = whole.get("features", [whole]) if isinstance(whole, dict) else None
    if not isinstance(features, list) or not all(map(_is_feature, features)):
        raise ValueError(f"This is JSON, but no GeoJSON collection of features. {_WAY_IN}")
    rows = [each.get("properties") or {} for each in features]
    check_width(width := len({name for row in rows for name in row}))
    check_cells(width, source.content.summary.size, rows.__len__)
    frame = pd.DataFrame(
        [
            {k: json.dumps(v) if isinstance(v, list | dict) else v for k, v in row.items()}
            for row in rows
        ],
        index=range(len(rows)),
    )
    places = np.array([_point(each) for each in features]).reshape(-1, 3)
    table = Table(frame, "GeoJSON", "feature", lambda row: row + 1)
    if (unplaced := np.isnan(places[:, 0])).any():
        count = counted(unplaced.sum(), "feature")
        warn_with_options(
            request,
            f"In {request.source_name}, {count} with no point got no position; the first is "
            f"{table.locate_first(unplaced)}.",
        )
    # The standard has only longitudes and latitudes, but older files name another system.
    in_degrees = not (np.abs(places[:, :2]) > [360, 90]).any() and bool(
        re.search("^None$|CRS84|4326", str(whole.get("crs")))
    )
    taken = set(map(normalise_name, frame))
    for name, values in zip(("lon", "lat", "height") if in_degrees else XYZ, places.T, strict=True):
        if not np.isnan(values).all():
            frame[name := f"point_{name}" if name in taken else name] = values
            table.position_columns |= {name}
    return table


def _is_feature(entry: Any) -> bool:
    is_named = isinstance(entry, dict) and entry.get("type") == "Feature"
    return is_named and isinstance(entry.get("properties") or {}, dict)


def _point(feature: dict[str, Any]) -> list[float]:
    try:
        numbers = [float(each) for each in feature["geometry"]["coordinates"]]
    except (KeyError, TypeError, ValueError):
        numbers = []
    return [*numbers, *[np.nan] * 3][:3]


FORMAT = Format(lambda source: bool(_JSON.match(source.content.read(2000))), _open)
