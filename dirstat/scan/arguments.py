"""The arguments that `from_volume` and `find_fibres` share."""

from numbers import Real
from typing import Any, Literal

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ..messages import check_choice, listing, warn
from ..volumes.volume import AXES, spacing
from .filters import WHOLE
from .tiles import Box

Region = ArrayLike | xr.DataArray
Mask = float | bool | Literal["auto"] | Region


def check_dark(dark: Any) -> None:
    """Refuse anything but a truth value, such as the text "False"."""
    if not isinstance(dark, bool | np.bool_):
        raise TypeError(f"dark must be True or False, not {dark!r}. Try dark=True.")


def as_mask(mask: Any, grey: xr.DataArray, volume: Any) -> Any:
    """Return None, True, "auto", a grey value as a float, or truth values along z, y and x."""
    if isinstance(mask, str):
        check_choice("mask", mask, ["auto"])
    if mask is None or mask is True or isinstance(mask, str):
        return mask
    if isinstance(mask, Real) and mask is not False:
        return float(mask)
    return _truth_values(mask, grey, volume, "mask is a grey value, 'auto', or", "volume > 140")


def as_region(region: Any, grey: xr.DataArray, volume: Any) -> xr.DataArray | None:
    """Return where to look, along z, y and x."""
    if region is None:
        return None
    values = _truth_values(region, grey, volume, "region is", "volume.x < 20")
    if not values.any():
        raise ValueError("region is False everywhere. It must be True where the fibres are sought.")
    return xr.DataArray(values, grey.coords, AXES)


def within(grey: xr.DataArray, region: xr.DataArray | None) -> tuple[xr.DataArray, Box, float]:
    """Return a volume that is missing outside a region, the region's box, and its volume."""
    voxel = float(np.abs(spacing(grey)).prod())
    if region is None:
        return grey, WHOLE, grey.size * voxel
    used = [np.flatnonzero(region.any(set(AXES) - {axis}).values) for axis in AXES]
    box = tuple(slice(rows[0], rows[-1] + 1) for rows in used)
    return grey.where(region), box, int(region.sum()) * voxel


def _truth_values(given: Any, grey: xr.DataArray, volume: Any, rule: str, example: str) -> Any:
    if isinstance(given, xr.DataArray):
        given = xr.align(grey, given, join="exact")[1].broadcast_like(grey).transpose(*AXES).data
    elif (
        isinstance(volume, xr.DataArray) and volume.dims != AXES and np.shape(given) == volume.shape
    ):
        if volume.shape == grey.shape:
            warn(
                f"An array without names was taken to run along {listing(volume.dims)}, as the "
                "volume does. If it does not, give it as a DataArray with its own dimensions."
            )
        given = xr.DataArray(given, dims=volume.dims).transpose(*AXES).data
    if np.shape(given) != grey.shape or getattr(given, "dtype", None) != np.dtype(bool):
        raise ValueError(
            f"{rule} truth values in the volume's shape {grey.shape}, such as {example}."
        )
    return given
