"""The dimension `component`: its labels, their order, and functions of whole vectors."""

from typing import Any

import xarray as xr

from ..messages import counted, warn

COMPONENT = "component"
XYZ = ["x", "y", "z"]


def component_order(data: xr.DataArray | xr.Dataset) -> list[int] | None:
    """Return where x, y and z are, if the labels put them in another order."""
    if COMPONENT not in data.coords:
        return None
    labels = [str(label).lower() for label in data.coords[COMPONENT].values]
    if labels == sorted(labels) or sorted(labels) not in (XYZ, XYZ[:2]):
        return None
    return [labels.index(name) for name in sorted(labels)]


def in_xyz_order(data: Any) -> Any:
    """Put components that are labelled z, y, x, or the like, in the order x, y, z."""
    order = component_order(data)
    return data if order is None else data.isel({COMPONENT: order})


def without_component(data: xr.DataArray) -> xr.Coordinates:
    """Return the coordinates that a number for each direction keeps."""
    along = [name for name, coord in data.coords.items() if COMPONENT in coord.dims]
    return data.drop_vars(along).coords


def map_vectors(
    function: Any, data: xr.DataArray, dtypes: list[Any], keeps_component: bool = False
) -> Any:
    """Apply a function of whole vectors, lazily if the data are chunked."""
    return xr.apply_ufunc(
        function,
        data if data.chunks is None else data.chunk({COMPONENT: -1}),
        input_core_dims=[[COMPONENT]],
        output_core_dims=[[COMPONENT] if keeps_component else []] * len(dtypes),
        dask="parallelized",
        output_dtypes=dtypes,
        keep_attrs=True,
    )


def warn_unusable(count: int) -> None:
    """Count the vectors that have no direction."""
    if count:
        warn(f"{counted(count, 'vector')} of zero or infinite length treated as missing.")
