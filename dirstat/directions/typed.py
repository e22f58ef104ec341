"""The type of directions, by which editors learn of the accessor `.sph`.

xarray adds accessors at run time, where no editor can see them. So functions that return directions
declare a subclass that has one, and that exists only for type checkers.
"""

from typing import TYPE_CHECKING, cast

import xarray as xr

if TYPE_CHECKING:
    from ..accessor import SphericalAccessor

    class DirectionArray(xr.DataArray):
        """A DataArray of directions."""

        @property
        def sph(self) -> SphericalAccessor:
            """The statistics and plots of these directions."""
            return SphericalAccessor(self)

else:
    DirectionArray = xr.DataArray


def typed(directions: xr.DataArray) -> DirectionArray:
    """Return the same array, declared as directions."""
    return cast(DirectionArray, directions)
