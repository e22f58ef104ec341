"""What pictures and the explorer ask about a view before they take it apart."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from .accessor import SphericalView
from .groups import find_coordinate, label_names
from .model import Space, read_space


def space_of(view: SphericalView) -> Space:
    """Return how to read the view's vectors."""
    return read_space(view._data)


def label_choices(view: SphericalView) -> list[Hashable]:
    """Return the coordinates that split the data into a handful of groups."""
    data = view._data
    return [
        name
        for name in label_names(data)
        if data[name].dtype.kind in "OUTbiu"
        and data[name].chunks is None
        and 2 <= pd.Series(data[name].values.ravel()).nunique() <= min(50, data.size // 9)
    ]


def as_measure(view: SphericalView, name: Hashable | None) -> xr.DataArray | None:
    """Return the coordinate if it holds too many numbers to be taken for a label."""
    if name is None or name in view._data.dims or any(name == g.name for g in view._groupings):
        return None
    coord = find_coordinate(view._data, name, "groupby")
    return coord if coord.dtype.kind in "fiu" and len(np.unique(coord.values)) > 12 else None


def source_code(view: SphericalView, variables: dict[str, Any]) -> str:
    """Return an expression for the view, in terms of the user's variables where it can."""

    def name_of(value: Any) -> str | None:
        return next((k for k, v in variables.items() if v is value and k[0] != "_"), None)

    if name := name_of(view):
        return name
    code = f"{name_of(view._data) or 'data'}.sph"
    code += "".join(f".groupby({each.code})" for each in view._groupings)
    if (weights := view._weights) is not None:
        coord = view._data.coords.get(weights.name)
        is_coord = coord is not None and coord.variable.equals(weights.variable)
        code += f".weighted({repr(weights.name) if is_coord else name_of(weights) or 'weights'})"
    return code
