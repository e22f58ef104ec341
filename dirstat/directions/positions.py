"""The coordinates that say where directions lie in space, for maps, margins and files."""

from collections.abc import Hashable

import xarray as xr

# The names that a position along an axis may have, in order of preference: that of a voxel, of a
# fibre's midpoint, and of the middle of a bin of either.
_NAME_PATTERNS = ("{}", "mid_{}", "{}_bins_mid", "mid_{}_bins_mid")


def position_names(data: xr.DataArray | xr.Dataset) -> dict[str, Hashable]:
    """Return the name of the position along each of "x", "y" and "z" that the data have.

    It is a numeric coordinate or a dimension without labels, in upper or lower case.
    """
    candidates = {
        str(name).lower(): name for name, coord in data.coords.items() if coord.dtype.kind in "fiu"
    }
    candidates |= {str(dim).lower(): dim for dim in data.dims if dim not in data.coords}
    names = {}
    for axis in "xyz":
        for pattern in _NAME_PATTERNS:
            if pattern.format(axis) in candidates:
                names[axis] = candidates[pattern.format(axis)]
                break
    return names
