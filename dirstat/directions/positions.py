"""The coordinates that say where directions lie in space."""

from collections.abc import Hashable

import xarray as xr

_NAMES = ("{}", "mid_{}", "{}_bins_mid", "mid_{}_bins_mid")


def position_names(data: xr.DataArray | xr.Dataset) -> dict[str, Hashable]:
    """Return the coordinate that stands for each of x, y and z, where there is one."""
    numeric = {
        str(name).lower(): name for name, coord in data.coords.items() if coord.dtype.kind in "fiu"
    }
    numeric |= {str(dim).lower(): dim for dim in data.dims if dim not in data.coords}
    found = {
        axis: [numeric[each.format(axis)] for each in _NAMES if each.format(axis) in numeric]
        for axis in "xyz"
    }
    return {axis: names[0] for axis, names in found.items() if names}
