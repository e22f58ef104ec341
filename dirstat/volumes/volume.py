"""A volume from an array, a DataArray or TIFF files, with the coordinates of its voxels.

This is the way into the package. The other modules do the steps of reading TIFF files.
"""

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
from .metadata import StatedVoxelSize, read_voxel_size
from .slabs import MAX_CHANNELS, find_slabs, joined_shape
from .slice_files import MIN_SLICES, find_slice_files

# What a user may give as a volume: an array, or a TIFF stack as one path or a list of them.
Volume = ArrayLike | xr.DataArray | str | os.PathLike[str] | Sequence[str | os.PathLike[str]]
# The side of a cubic voxel, or a voxel's sides along z, y and x.
VoxelSides = float | Sequence[float]

# The dimensions of a volume, in the order in which `as_volume` returns them.
DIMS = ("z", "y", "x")
# A coordinate is evenly spaced if each step is within this fraction of the mean step. Chosen.
_SPACING_TOLERANCE = 0.01


def as_volume(volume: Any, voxel_size: VoxelSides | None) -> xr.DataArray:
    """Check what a user gave as a `Volume`, and return it along z, y and x with coordinates.

    A DataArray keeps its coordinates. Otherwise they are the voxels' centres, counted from a corner
    of the volume. The voxels then have the sides `voxel_size`, or else those that a TIFF file
    states, or else 1.
    """
    length_unit = None
    if _is_path(volume) or _is_list_of_paths(volume):
        volume, stated_size = _read_tiff(volume, has_voxel_size=voxel_size is not None)
        if stated_size is not None:
            voxel_size, length_unit = stated_size
    grey = _as_data_array(volume)
    dims_without_coordinate = [dim for dim in DIMS if dim not in grey.coords]
    if len(dims_without_coordinate) == len(DIMS):
        grey = _with_voxel_centres(grey, voxel_size, length_unit)
    elif voxel_size is not None:
        raise ValueError(
            "The volume's coordinates give its voxel size already. Leave voxel_size out."
        )
    elif dims_without_coordinate:
        raise ValueError(
            f"The volume has no coordinate for {listing(dims_without_coordinate)}, so its voxels' "
            "shape is unknown. Give all three, or none."
        )
    return grey.transpose(*DIMS)


def coordinate_spacing(volume: xr.DataArray) -> Array:
    """Return the step of the coordinates z, y and x, which is negative where one falls.

    Coordinates that are uneven, or in different units of length, are refused.
    """
    length_units = {str(volume[dim].attrs.get("units")) for dim in DIMS} - {"None"}
    if len(length_units) > 1:
        raise ValueError(
            f"The volume's coordinates are in {listing(sorted(length_units))}. Convert them to one "
            "unit."
        )
    return np.array([_even_step(volume, dim) for dim in DIMS])


def _even_step(volume: xr.DataArray, dim: str) -> float:
    """Return the mean step of one coordinate, and refuse one that is too short or uneven."""
    steps = np.diff(volume[dim].values.astype(float))
    if volume.sizes[dim] < MIN_SLICES:
        raise ValueError(
            f"A volume needs three or more evenly spaced slices along {dim}, and this has "
            f"{volume.sizes[dim]}."
        )
    if steps[0] == 0 or not np.allclose(steps, steps.mean(), rtol=_SPACING_TOLERANCE, atol=0):
        raise ValueError(
            f"A volume needs three or more evenly spaced slices along {dim}. Resample uneven "
            f"ones, as with volume.interp({dim}=...)."
        )
    return float(steps.mean())


def _is_path(value: object) -> bool:
    """Return whether a value names a file, a folder or a pattern."""
    return isinstance(value, str | os.PathLike)


def _is_list_of_paths(value: object) -> bool:
    """Return whether a value is a list or tuple of one or more paths."""
    return isinstance(value, list | tuple) and len(value) > 0 and all(map(_is_path, value))


def _read_tiff(source: Any, *, has_voxel_size: bool) -> tuple[xr.DataArray, StatedVoxelSize | None]:
    """Read a file, a folder, a pattern or a list of files, and any voxel size that it states.

    If the user gave a voxel size, that of the files is not read, and so raises no warning.
    """
    is_listed = not _is_path(source)
    if is_listed:
        files = [Path(path).expanduser() for path in source]
    else:
        files = find_slice_files(source, has_voxel_size=has_voxel_size)
    # A lazy stack is read later, perhaps from another working directory.
    files = [file.absolute() for file in files]
    slabs = find_slabs(files, is_listed=is_listed)
    stated_size = None
    if not has_voxel_size:
        shape = joined_shape(slabs)
        stated_size = read_voxel_size(slabs[0].file, shape, is_one_file=len(files) == 1)
    grey = xr.DataArray(load(slabs), dims=DIMS)
    # xarray would name the volume after a dask array's tasks.
    grey.name = None
    return grey, stated_size


def _as_data_array(volume: Any) -> xr.DataArray:
    """Return an array of grey values with the dimensions z, y and x, and refuse anything else."""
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
        _check_not_colour_image(np.shape(volume))
        volume = xr.DataArray(volume, dims=DIMS)
    if set(volume.dims) != set(DIMS):
        raise ValueError(
            "The volume's dimensions must be named z, y and x, in any order, not "
            f"{listing(volume.dims)}. "
            "Say which is which with volume.rename({...})."
        )
    if volume.dtype.kind not in "fiub":
        raise TypeError(f"A volume holds grey values, not {volume.dtype}.")
    return volume


def _check_not_colour_image(shape: tuple[int, ...]) -> None:
    """Tell a colour image, whose array also has three dimensions, from a volume.

    Three or four layers along the last dimension are refused. Along the first they get a warning,
    since they may be a thin stack.
    """
    short_dims = [dim for dim, size in zip(DIMS, shape, strict=True) if size <= MAX_CHANNELS]
    # `coordinate_spacing` refuses fewer slices than this, whatever they are.
    if min(shape) < MIN_SLICES:
        return
    message = (
        f"An array of shape {shape} looks like one colour image, and not like a volume. If it is "
        "a volume, say so with xarray.DataArray(volume, dims=('z', 'y', 'x'))."
    )
    if short_dims == ["x"]:
        raise ValueError(message)
    if short_dims == ["z"]:
        warn(message)


def _with_voxel_centres(
    grey: xr.DataArray, voxel_size: VoxelSides | None, length_unit: str | None
) -> xr.DataArray:
    """Return a volume whose coordinates are its voxels' centres, counted from its corner."""
    if voxel_size is None:
        voxel_size = 1
        length_unit = "voxels"
    sides = np.asarray(voxel_size, dtype=float)
    if sides.shape not in ((), (3,)) or not ((sides > 0) & (sides < np.inf)).all():
        raise ValueError(f"voxel_size is one length, or three as (z, y, x); not {voxel_size!r}.")
    attrs = {"units": length_unit} if length_unit else {}
    centres = {}
    for dim, side in zip(DIMS, np.broadcast_to(sides, 3), strict=True):
        centres[dim] = (dim, (np.arange(grey.sizes[dim]) + 0.5) * side, attrs)
    return grey.assign_coords(centres)
