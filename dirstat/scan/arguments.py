"""The arguments `dark`, `mask` and `region`, which `from_volume` and `find_fibres` share.

In this module `volume` is what the user gave, and `grey` is that volume along z, y and x.
"""

from numbers import Real
from typing import Any, Literal, TypeGuard

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ..messages import check_choice, listing, warn
from ..volumes.loading import VoxelArray
from ..volumes.volume import DIMS, Volume, coordinate_spacing
from .tiles import WHOLE, Box

# What a user may give as `region`: truth values, which say where to look.
Region = ArrayLike | xr.DataArray
# What a user may give as `mask`, which says which voxels are fibre.
Mask = float | bool | Literal["auto"] | Region
# A mask after `as_mask`: None if none was given, True for all voxels, "auto", a grey value as a
# float, or truth values along z, y and x.
CheckedMask = bool | str | float | VoxelArray | None


def check_dark(dark: object) -> None:
    """Refuse a `dark` that is no truth value, such as the text "False"."""
    if not isinstance(dark, bool | np.bool_):
        raise TypeError(f"dark must be True or False, not {dark!r}. Try dark=True.")


def as_mask(mask: Mask | None, grey: xr.DataArray, volume: Volume) -> CheckedMask:
    """Check a user's mask, and return it in one of the forms of a `CheckedMask`."""
    if mask is None or mask is True:
        return mask
    if isinstance(mask, str):
        check_choice("mask", mask, ["auto"])
        return mask
    if isinstance(mask, Real) and mask is not False:
        return float(mask)
    return _as_truth_values(
        mask, grey, volume, rule="mask is a grey value, 'auto', or", example="volume > 140"
    )


def is_array_mask(mask: CheckedMask) -> TypeGuard[VoxelArray]:
    """Return whether a mask has a truth value for each voxel."""
    return getattr(mask, "ndim", 0) > 0


def crop_mask(mask: CheckedMask, box: Box) -> CheckedMask:
    """Return the mask for a box of the volume. Only an array differs from that for the whole."""
    return mask[box] if is_array_mask(mask) else mask


def as_region(region: Region | None, grey: xr.DataArray, volume: Volume) -> xr.DataArray | None:
    """Check a user's region, and return it as truth values along z, y and x."""
    if region is None:
        return None
    is_inside = _as_truth_values(region, grey, volume, rule="region is", example="volume.x < 20")
    if not is_inside.any():
        raise ValueError("region is False everywhere. It must be True where the fibres are sought.")
    return xr.DataArray(is_inside, grey.coords, DIMS)


def restrict_to_region(
    grey: xr.DataArray, region: xr.DataArray | None
) -> tuple[xr.DataArray, Box, float]:
    """Return a volume with NaN outside a region, the region's bounding box, and its volume.

    The last is in the cubed units of the coordinates. No region stands for the whole volume.
    """
    voxel_volume = float(np.abs(coordinate_spacing(grey)).prod())
    if region is None:
        return grey, WHOLE, grey.size * voxel_volume
    box = []
    for dim in DIMS:
        layers = np.flatnonzero(region.any(set(DIMS) - {dim}).values)
        box.append(slice(layers[0], layers[-1] + 1))
    return grey.where(region), tuple(box), int(region.sum()) * voxel_volume


def _as_truth_values(
    values: Any, grey: xr.DataArray, volume: Volume, *, rule: str, example: str
) -> VoxelArray:
    """Return a mask or a region along z, y and x. `rule` and `example` word the error.

    A DataArray is aligned by its names. A bare array runs along the user's volume, whose dimensions
    may be in another order.
    """
    if isinstance(values, xr.DataArray):
        _, aligned = xr.align(grey, values, join="exact")
        values = aligned.broadcast_like(grey).transpose(*DIMS).data
    elif (
        isinstance(volume, xr.DataArray)
        and volume.dims != DIMS
        and np.shape(values) == volume.shape
    ):
        # If both orders have the same shape, the user may have meant either.
        if volume.shape == grey.shape:
            warn(
                f"An array without names was taken to run along {listing(volume.dims)}, as the "
                "volume does. If it does not, give it as a DataArray with its own dimensions."
            )
        values = xr.DataArray(values, dims=volume.dims).transpose(*DIMS).data
    if np.shape(values) != grey.shape or getattr(values, "dtype", None) != np.dtype(bool):
        raise ValueError(
            f"{rule} truth values in the volume's shape {grey.shape}, such as {example}."
        )
    return values
