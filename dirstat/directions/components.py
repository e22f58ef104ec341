"""The dimension `component`: its labels, their order, and functions of whole vectors."""

import re
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np
import xarray as xr

from ..messages import counted, listing, warn

COMPONENT = "component"
XYZ = ["x", "y", "z"]
_ORDERS = (XYZ, XYZ[:2], ["u", "v", "w"], ["north", "east", "down"])


# Each word's component in the frame "ned", and its sign there.
_COMPASS = {
    word[:length]: (at, sign)
    for at, words in enumerate((("north", "south"), ("east", "west"), ("down", "up")))
    for word, sign in zip(words, (1, -1), strict=True)
    for length in (1, None)
}


def cores(labels: Iterable[Any]) -> list[str]:
    """Return labels in lower case, without the start and the end that all of them share."""
    names = [
        (each.decode(errors="replace") if isinstance(each, bytes) else str(each)).casefold().strip()
        for each in labels
    ]
    before, after = map(_shared_start, (names, [name[::-1] for name in names]))
    return [name[before : len(name) - after] for name in names]


def label_order(labels: Iterable[Any]) -> list[int] | None:
    """Return where x, y and z are among labels such as vz, vy, vx; None if they do not say."""
    names = cores(labels)
    for usual in _ORDERS:
        if sorted(names) == sorted(usual):
            return [names.index(name) for name in usual]
    return None


def compass_word(label: Any) -> str | None:
    """Return the way that a name in CF's style points, such as "east" for "eastward_wind"."""
    # In "surface_downward_eastward_stress", it is the flux that is downward.
    for ways in ("east|west|north|south", "up|down"):
        match = re.search(rf"(?<![a-z])({ways})ward(?![a-z])", str(label).casefold())
        if match:
            return match[1]
    return None


def compass_order(labels: Iterable[Any]) -> tuple[list[int], list[int]] | None:
    """Return where north, east and down are among labels such as east, north, up, with signs."""
    labels = list(labels)
    words = [compass_word(label) or core for label, core in zip(labels, cores(labels), strict=True)]
    found = [_COMPASS.get(word, (-1, 0)) for word in words]
    places = [at for at, _ in found]
    if sorted(places) not in ([0, 1], [0, 1, 2]):
        return None
    order = [places.index(at) for at in range(len(places))]
    return order, [found[at][1] for at in order]


def names_components(labels: Iterable[Any]) -> bool:
    """Say whether labels tell which component is which."""
    labels = list(labels)
    return bool(label_order(labels) or compass_order(labels)) or sorted(cores(labels)) == ["u", "v"]


def check_two_labels(labels: Sequence[Any], frame: str) -> None:
    """Warn if the labels of two components contradict the order from which azimuths follow."""
    names, compass = cores(labels), compass_order(labels)
    if frame == "ned" and (names == ["u", "v"] or compass not in (None, ([0, 1], [1, 1]))):
        warn(
            f"In the frame 'ned' the components {listing(labels)} are taken as north and east, in "
            "that order. If they are not, label them by the compass, as 'east' and 'north', and "
            "convert them with dirstat.from_vectors(data, frame='ned')."
        )
    elif frame != "ned" and names == ["v", "u"]:
        warn(
            f"The components {listing(labels)} are taken as x and y in that order, so azimuths run "
            "from v toward u. To measure them from u toward v, use data.isel(component=[1, 0])."
        )


def likely_components(data: xr.DataArray) -> list[Hashable]:
    """Return the dimensions whose labels name components, or else all that are 3 long."""
    short = [dim for dim in data.dims if data.sizes[dim] in (2, 3)]
    named = [dim for dim in short if names_components(data[dim].values)]
    return named or [dim for dim in short if data.sizes[dim] == 3]


def warn_of_other_labels(data: xr.DataArray, result: xr.DataArray | xr.Dataset) -> None:
    """Warn if xarray would match none of a result's components with the data's."""
    if COMPONENT in data.indexes and COMPONENT in result.indexes:
        own = in_xyz_order(data)[COMPONENT].values.tolist()
        if set(own) != set(result[COMPONENT].values.tolist()):
            warn(
                f"The result's components are labelled x, y, z, but the data's {listing(own)}. "
                "xarray matches them by label, so xr.dot of the two would be 0. To combine them, "
                f"use result.assign_coords(component={own!r}). Directions that come from "
                "dirstat.from_vectors(data) do not get this warning."
            )


def _shared_start(names: list[str]) -> int:
    return next((at for at, each in enumerate(zip(*names, strict=False)) if len(set(each)) > 1), 0)


def in_xyz_order(data: Any) -> Any:
    """Put components that are labelled z, y, x, or the like, in the order x, y, z."""
    order = label_order(data.coords[COMPONENT].values) if COMPONENT in data.coords else None
    return data if order is None or order == sorted(order) else data.isel({COMPONENT: order})


def without_component(data: xr.DataArray) -> xr.Coordinates:
    """Return the coordinates that a number for each direction keeps."""
    along = [name for name, coord in data.coords.items() if COMPONENT in coord.dims]
    return data.drop_vars(along).coords


def map_vectors(
    function: Any,
    data: xr.DataArray,
    dtypes: list[Any],
    keeps_component: bool = False,
    others: Sequence[xr.DataArray] = (),
) -> Any:
    """Apply a function of whole vectors, and of any other arrays, lazily if some are chunked."""
    check_sizes_known(data)
    core_dims = [([COMPONENT] if COMPONENT in each.dims else []) for each in (data, *others)]
    return xr.apply_ufunc(
        function,
        *(
            each.chunk({COMPONENT: -1}) if each.chunks and core else each
            for each, core in zip((data, *others), core_dims, strict=True)
        ),
        input_core_dims=core_dims,
        output_core_dims=[[COMPONENT] if keeps_component else []] * len(dtypes),
        dask="parallelized",
        output_dtypes=dtypes,
        keep_attrs=True,
    )


def warn_unusable(count: int) -> None:
    """Count the vectors that have no direction."""
    if count:
        warn(f"{counted(count, 'vector')} of zero or infinite length treated as missing.")


def check_sizes_known(array: Any) -> None:
    """Refuse a dask array that does not know its own shape, as after a boolean mask."""
    if np.isnan(array.shape).any():
        raise ValueError(
            "The dask array has chunks of unknown size. Call its .compute_chunk_sizes() before "
            "you make directions of it."
        )
