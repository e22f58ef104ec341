"""Finding the coordinate that a user names."""

from collections.abc import Hashable
from itertools import combinations
from typing import Any

import numpy as np
import xarray as xr

from ...directions.components import COMPONENT, check_sizes_known
from ...directions.marks import MARKS
from ...io.names import split_unit, storable
from ...messages import listing, suggest
from .times import with_dates_parsed


def label_names(data: xr.DataArray) -> list[Hashable]:
    """Return the coordinates that can label or weigh directions."""
    return [
        name
        for name, coord in data.coords.items()
        if name not in MARKS and COMPONENT not in coord.dims
    ]


def find_coordinate(
    data: xr.DataArray, key: Any, method: str, is_method: bool = True
) -> xr.DataArray:
    """Return a coordinate by its name, or check that a DataArray can serve as one.

    `method` names the method, or else the argument, that it was given to.
    """
    check_sizes_known(data)
    found, own = key, [dim for dim in data.dims if dim != COMPONENT]
    if not isinstance(key, xr.DataArray):
        if not isinstance(key, Hashable):
            raise TypeError(
                f"{method} takes a coordinate's name or a DataArray, not {type(key).__name__}."
                + _labelling_advice(data, np.shape(key), method, "values")
            )
        if (
            key not in data.coords
            and (stored := storable(split_unit(key, bare=False)[0])) in data.coords
        ):
            # The column's name as the file had it.
            key = stored
        if isinstance(key, str) and key not in data.coords and key.partition(".")[0] in data.coords:
            # Such as "time.month", where the times may be text from a file.
            dates = with_dates_parsed(data[key.partition(".")[0]])
            data = data.assign_coords({dates.name: dates.variable})
        try:
            found = data[key] if isinstance(key, str) else data.coords[key]
        except (KeyError, AttributeError):
            known = label_names(data)
            call = f".sph.{method}({{!r}})" if is_method else f"{method}={{!r}}"
            hint = suggest(call.format, key, known) or (
                f" Add it with data.assign_coords({{{key!r}: ({tuple(own)!r}, values)}})."
            )
            raise KeyError(
                f"No coordinate is named {key!r}; these data have {listing(known)}.{hint}"
            ) from None
    if not set(found.dims) <= set(own):
        raise ValueError(
            f"What is given to {method} may vary along {listing(own)}, but it has "
            f"{listing(found.dims)}." + _labelling_advice(data, found.shape, method, "values.data")
        )
    try:
        xr.align(data, found, join="exact", copy=False)
    except ValueError as error:
        raise ValueError(
            f"What is given to {method} does not line up with the directions ({error}). "
            f"Try .sph.{method}(values.reindex_like(data))."
        ) from None
    return found


def _labelling_advice(data: xr.DataArray, shape: tuple[int, ...], method: str, values: str) -> str:
    """Name the dimensions of bare values, if their shape leaves no doubt."""
    own = [dim for dim in data.dims if dim != COMPONENT]
    fitting = [
        dims
        for dims in combinations(own, len(shape))
        if tuple(data.sizes[dim] for dim in dims) == shape
    ]
    if len(fitting) != 1:
        sizes = {dim: data.sizes[dim] for dim in own}
        return f" Its shape {shape} does not show along which of the dimensions {sizes} it lies."
    return f" Try .sph.{method}(xr.DataArray({values}, dims={fitting[0]!r}))."
