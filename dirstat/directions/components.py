"""The dimension `component`: its labels, their order, and functions of whole vectors."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import xarray as xr

from ..messages import counted, warn

COMPONENT = "component"
XYZ = ["x", "y", "z"]
_ORDERS = (XYZ, XYZ[:2], ["u", "v", "w"], ["north", "east", "down"])


def label_order(labels: Iterable[Any]) -> list[int] | None:
    """Return where x, y and z are among labels such as vz, vy, vx; None if they do not say."""
    names = [
        (each.decode(errors="replace") if isinstance(each, bytes) else str(each)).casefold().strip()
        for each in labels
    ]
    before, after = map(_shared_start, (names, [name[::-1] for name in names]))
    cores = [name[before : len(name) - after] for name in names]
    for usual in _ORDERS:
        if sorted(cores) == sorted(usual):
            return [cores.index(name) for name in usual]
    return None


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
    cores = [[COMPONENT] * (COMPONENT in each.dims) for each in (data, *others)]
    return xr.apply_ufunc(
        function,
        *(
            each.chunk({COMPONENT: -1}) if each.chunks and core else each
            for each, core in zip((data, *others), cores, strict=True)
        ),
        input_core_dims=cores,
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
