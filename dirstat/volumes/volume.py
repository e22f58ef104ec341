"""A grey volume from an array, a DataArray or TIFF files, with its voxels' coordinates."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ..core.geometry import Array
from ..messages import listing, warn
from .loading import load
from .slices import FEWEST_SLICES, slice_files
from .stated_size import VoxelSize
from .tiff import MOST_CHANNELS, calibrated, survey

Volume = ArrayLike | xr.DataArray | str | os.PathLike[str] | Sequence[str | os.PathLike[str]]
VoxelSides = float | Sequence[float]

AXES = ("z", "y", "x")


def as_volume(volume: Any, voxel_size: Any) -> xr.DataArray:
    """Return a volume along z, y and x, each with a coordinate."""
    unit = None
    is_list = isinstance(volume, list | tuple) and len(volume) > 0 and all(map(_is_path, volume))
    if is_list or _is_path(volume):
        grey, (stated, unit) = _read_tiff(volume, voxel_size is not None)
        volume, voxel_size = xr.DataArray(grey, dims=AXES), stated or voxel_size
        volume.name = None
    if isinstance(volume, xr.Dataset):
        raise TypeError(
            f"A volume is one variable of a Dataset, and this has {listing(volume.data_vars)}. "
            "Choose it, as in dataset[name]."
        )
    if np.ndim(volume) != 3:
        shape = np.shape(volume)
        advice = {2: " One image is no volume.", 4: " Choose one channel or time."}
        raise ValueError(
            f"A volume has the three dimensions z, y and x, not the shape {shape}."
            + advice.get(len(shape), "")
        )
    if not isinstance(volume, xr.DataArray):
        _check_not_colours(np.shape(volume))
        volume = xr.DataArray(volume, dims=AXES)
    if set(volume.dims) != set(AXES):
        raise ValueError(
            f"The volume's dimensions must be named z, y and x, in any order, not "
            f"{listing(volume.dims)}. "
            "Say which is which with volume.rename({...})."
        )
    if volume.dtype.kind not in "fiub":
        raise TypeError(f"A volume holds grey values, not {volume.dtype}.")
    bare = [axis for axis in AXES if axis not in volume.coords]
    if voxel_size is not None and len(bare) < 3:
        raise ValueError(
            "The volume's coordinates give its voxel size already. Leave voxel_size out."
        )
    if 0 < len(bare) < 3:
        raise ValueError(
            f"The volume has no coordinate for {listing(bare)}, so its voxels' shape is unknown. "
            f"Give all three, or none."
        )
    sizes = np.asarray(1 if voxel_size is None else voxel_size, dtype=float)
    if sizes.shape not in ((), (3,)) or not ((sizes > 0) & (sizes < np.inf)).all():
        raise ValueError(f"voxel_size is one length, or three as (z, y, x); not {voxel_size!r}.")
    units = {"units": unit or "voxels"} if unit or voxel_size is None else {}
    centres = {
        axis: (axis, (np.arange(volume.sizes[axis]) + 0.5) * size, units)
        for axis, size in zip(bare, np.broadcast_to(sizes, 3), strict=False)
    }
    return volume.assign_coords(centres).transpose(*AXES)


def spacing(volume: xr.DataArray) -> Array:
    """Return the step along z, y and x, which is negative where a coordinate falls."""
    if len(units := {str(volume[axis].attrs.get("units")) for axis in AXES} - {"None"}) > 1:
        raise ValueError(
            f"The volume's coordinates are in {listing(sorted(units))}. Convert them to one unit."
        )
    found = []
    for axis in AXES:
        steps = np.diff(volume[axis].values.astype(float))
        if volume.sizes[axis] < FEWEST_SLICES:
            raise ValueError(
                f"A volume needs three or more evenly spaced slices along {axis}, and this has "
                f"{volume.sizes[axis]}."
            )
        if not steps[0] or not np.allclose(steps, steps.mean(), rtol=0.01, atol=0):
            raise ValueError(
                f"A volume needs three or more evenly spaced slices along {axis}. Resample uneven "
                f"ones, as with volume.interp({axis}=...)."
            )
        found.append(steps.mean())
    return np.array(found)


def _is_path(volume: Any) -> bool:
    return isinstance(volume, str | os.PathLike)


def _read_tiff(source: Any, is_sized: bool) -> tuple[Any, VoxelSize]:
    """Read a file, a folder, a pattern or a list of files, with any voxel size that it states."""
    if _is_path(source):
        files = slice_files(source, is_sized)
    else:
        files = [Path(each).expanduser() for each in source]
    # A lazy stack is read later, perhaps from another working directory.
    slabs, stated = survey([file.absolute() for file in files], not _is_path(source), is_sized)
    return calibrated(load(slabs), slabs[0].file), stated


def _check_not_colours(shape: tuple[int, ...]) -> None:
    """Tell a colour image, whose array also has three dimensions, from a volume."""
    thin = [axis for axis, size in enumerate(shape) if size <= MOST_CHANNELS]
    if thin not in ([0], [2]) or shape[thin[0]] < FEWEST_SLICES:
        return
    message = (
        f"An array of shape {shape} looks like one colour image, and not like a volume. If it is "
        "a volume, say so with xarray.DataArray(volume, dims=('z', 'y', 'x'))."
    )
    if thin == [2]:
        raise ValueError(message)
    warn(message)
