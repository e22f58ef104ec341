"""The dimension `component`: its labels, their order, and functions of whole vectors.

The mathematics takes components by position, in the order x, y, z. Users label them in many ways,
such as vz, vy, vx or east, north, up, and the functions here read the order from such labels.
"""

import re
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np
import xarray as xr

from ..messages import counted, listing, warn

COMPONENT = "component"
XYZ = ["x", "y", "z"]
# Labels that name the first, second and third component.
_STANDARD_ORDERS = (XYZ, XYZ[:2], ["u", "v", "w"], ["north", "east", "down"])
# For each compass word, its component in the frame "ned" and its sign there.
_COMPASS_WORDS = {
    "north": (0, 1),
    "south": (0, -1),
    "east": (1, 1),
    "west": (1, -1),
    "down": (2, 1),
    "up": (2, -1),
}
# A word's initial means the same.
_COMPASS_WORDS |= {word[0]: meaning for word, meaning in _COMPASS_WORDS.items()}

_Labelled = TypeVar("_Labelled", xr.DataArray, xr.Dataset)


class CompassOrder(NamedTuple):
    """How to convert components that are labelled by the compass to the frame "ned".

    Attributes
    ----------
    positions : list of int
        Where north, east and, if there is a third component, down are among the labels.
    signs : list of int
        For each of these 1, or -1 if its label is the opposite: south, west or up.
    """

    positions: list[int]
    signs: list[int]


# Two components that need no conversion.
NORTH_EAST = CompassOrder(positions=[0, 1], signs=[1, 1])


def direction_dims(data: xr.DataArray) -> list[Hashable]:
    """Return the dimensions along which the directions lie: all but `component`."""
    return [dim for dim in data.dims if dim != COMPONENT]


def direction_sizes(data: xr.DataArray) -> dict[Hashable, int]:
    """Return the lengths of the dimensions along which the directions lie."""
    return {dim: data.sizes[dim] for dim in direction_dims(data)}


def label_stems(labels: Iterable[Any]) -> list[str]:
    """Return labels in lower case, without the start and the end that all have in common.

    So the stems of "Vx (mm)" and "Vy (mm)" are "x" and "y".
    """
    names = []
    for label in labels:
        name = label.decode(errors="replace") if isinstance(label, bytes) else str(label)
        names.append(name.casefold().strip())
    prefix_length = _common_prefix_length(names)
    suffix_length = _common_prefix_length([name[::-1] for name in names])
    return [name[prefix_length : len(name) - suffix_length] for name in names]


def _common_prefix_length(names: list[str]) -> int:
    """Return the first position at which names differ, or 0 if the shortest starts all others."""
    for position, letters in enumerate(zip(*names, strict=False)):
        if len(set(letters)) > 1:
            return position
    return 0


def label_order(labels: Iterable[Any]) -> list[int] | None:
    """Return where x, y and z are among labels such as vz, vy, vx; None if they do not say."""
    stems = label_stems(labels)
    for standard in _STANDARD_ORDERS:
        if sorted(stems) == sorted(standard):
            return [stems.index(name) for name in standard]
    return None


def in_xyz_order(data: _Labelled) -> _Labelled:
    """Put components that are labelled z, y, x, or the like, in the order x, y, z."""
    if COMPONENT not in data.coords:
        return data
    order = label_order(data.coords[COMPONENT].values)
    if order is None or order == sorted(order):
        return data
    return data.isel({COMPONENT: order})


def compass_word(label: Any) -> str | None:
    """Return the compass word in a CF standard name, such as "east" for "eastward_wind"."""
    # Horizontal words come first: in "surface_downward_eastward_stress", the flux is downward.
    for words in ("east|west|north|south", "up|down"):
        match = re.search(rf"(?<![a-z])({words})ward(?![a-z])", str(label).casefold())
        if match:
            return match[1]
    return None


def compass_order(labels: Iterable[Any]) -> CompassOrder | None:
    """Return how labels such as east, north, up convert to "ned"; None if they are not such."""
    labels = list(labels)
    components = []
    signs = []
    for label, stem in zip(labels, label_stems(labels), strict=True):
        word = compass_word(label) or stem
        if word not in _COMPASS_WORDS:
            return None
        component, sign = _COMPASS_WORDS[word]
        components.append(component)
        signs.append(sign)
    if sorted(components) not in ([0, 1], [0, 1, 2]):
        return None
    positions = [components.index(component) for component in range(len(components))]
    return CompassOrder(positions, [signs[position] for position in positions])


def are_component_names(labels: Iterable[Any]) -> bool:
    """Return whether labels tell which component is which."""
    labels = list(labels)
    if label_order(labels) or compass_order(labels):
        return True
    return sorted(label_stems(labels)) == ["u", "v"]


def likely_component_dims(data: xr.DataArray) -> list[Hashable]:
    """Return the dimensions whose labels name components, or else all that are 3 long."""
    short = [dim for dim in data.dims if data.sizes[dim] in (2, 3)]
    named = [dim for dim in short if are_component_names(data[dim].values)]
    return named or [dim for dim in short if data.sizes[dim] == 3]


def warn_of_order_of_two(labels: Sequence[Any], frame: str) -> None:
    """Warn if the labels of two components contradict the order from which azimuths follow."""
    stems = label_stems(labels)
    if frame == "ned" and (stems == ["u", "v"] or compass_order(labels) not in (None, NORTH_EAST)):
        warn(
            f"In the frame 'ned' the components {listing(labels)} are taken as north and east, in "
            "that order. If they are not, label them by the compass, as 'east' and 'north', and "
            "convert them with dirstat.from_vectors(data, frame='ned')."
        )
    elif frame != "ned" and stems == ["v", "u"]:
        warn(
            f"The components {listing(labels)} are taken as x and y in that order, so azimuths run "
            "from v toward u. To measure them from u toward v, use data.isel(component=[1, 0])."
        )


def warn_of_other_labels(data: xr.DataArray, result: xr.DataArray | xr.Dataset) -> None:
    """Warn if a result's components are labelled unlike the data's, so xarray cannot match them."""
    if COMPONENT not in data.indexes or COMPONENT not in result.indexes:
        return
    labels = in_xyz_order(data)[COMPONENT].values.tolist()
    if set(labels) != set(result[COMPONENT].values.tolist()):
        warn(
            f"The result's components are labelled x, y, z, but the data's {listing(labels)}, so "
            "xr.dot of the two would be 0. To combine them, use "
            f"result.assign_coords(component={labels!r})."
        )


def without_component(data: xr.DataArray) -> xr.Coordinates:
    """Return the coordinates that do not lie along `component`, for a number per direction."""
    along_component = [name for name, coord in data.coords.items() if COMPONENT in coord.dims]
    return data.drop_vars(along_component).coords


def map_vectors(
    function: Callable[..., Any],
    data: xr.DataArray,
    dtypes: list[Any],
    keeps_component: bool = False,
    others: Sequence[xr.DataArray] = (),
) -> Any:
    """Apply a NumPy function of whole vectors to labelled arrays, lazily if some are chunked.

    The function gets the values of `data` and then of `others`, which broadcast against each other
    and have their components, if any, along the last axis. It returns an array for each of
    `dtypes`, with a number for each direction, or with a vector if `keeps_component`. These come
    back as one DataArray, or as a tuple of several.
    """
    check_sizes_known(data)
    arrays = []
    core_dims = []
    for array in (data, *others):
        has_components = COMPONENT in array.dims
        arrays.append(array.chunk({COMPONENT: -1}) if has_components and array.chunks else array)
        core_dims.append([COMPONENT] if has_components else [])
    result_dims = [COMPONENT] if keeps_component else []
    return xr.apply_ufunc(
        function,
        *arrays,
        input_core_dims=core_dims,
        output_core_dims=[result_dims] * len(dtypes),
        dask="parallelized",
        output_dtypes=dtypes,
        keep_attrs=True,
    )


def warn_unusable(count: int) -> None:
    """Warn that this many vectors have no direction, if there are any."""
    if count:
        warn(f"{counted(count, 'vector')} of zero or infinite length treated as missing.")


def check_sizes_known(array: Any) -> None:
    """Refuse a dask array that does not know its own shape, as after a boolean mask."""
    if np.isnan(array.shape).any():
        raise ValueError(
            "The dask array has chunks of unknown size. Call its .compute_chunk_sizes() before "
            "you make directions of it."
        )
