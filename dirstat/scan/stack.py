"""A grey volume from an array, a DataArray or TIFF files, with its voxels' coordinates."""

import os
import re
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from ..core.geometry import Array
from ..io.limits import check_size
from ..io.paths import expand
from ..messages import listing, missing_extra, warn

AXES = ("z", "y", "x")


def as_volume(volume: Any, voxel_size: Any) -> xr.DataArray:
    """Return a volume along z, y and x, each with a coordinate."""
    unit = None
    if isinstance(volume, str | os.PathLike):
        volume, stated, unit = _read_tiff(volume)
        voxel_size, unit = (stated, unit) if voxel_size is None else (voxel_size, None)
    if np.ndim(volume) != 3:
        raise ValueError(
            f"A volume has the three dimensions z, y and x, not the shape {np.shape(volume)}."
        )
    if not isinstance(volume, xr.DataArray):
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
        if (
            len(steps) < 2
            or not steps[0]
            or not np.allclose(steps, steps.mean(), rtol=0.01, atol=0)
        ):
            raise ValueError(
                f"A volume needs three or more evenly spaced slices along {axis}. Resample uneven "
                f"ones, "
                f"as with volume.interp({axis}=...)."
            )
        found.append(steps.mean())
    return np.array(found)


def _read_tiff(path: Any) -> tuple[Array, Any, str | None]:
    """Read one file of many pages, or one for each slice, with any voxel size that it states."""
    try:
        import tifffile
    except ImportError:
        raise missing_extra("Reading TIFF", "tifffile", "ct") from None
    path = Path(path).expanduser()
    files = expand([path / "*.[tT][iI][fF]*" if path.is_dir() else path])
    # Slice 10 comes after slice 9.
    files.sort(key=lambda each: re.sub(r"\d+", lambda digits: digits[0].zfill(12), str(each)))
    with files[0].open("rb") as file:
        if file.read(2) not in (b"II", b"MM"):
            raise ValueError(
                f"{files[0].name} is no TIFF. A raw volume does not state its type and shape: pass "
                "numpy.fromfile(path, dtype).reshape(nz, ny, nx)."
            )
    with tifffile.TiffFile(files[0]) as first:
        series = first.series[0]
        shape = series.shape if len(files) == 1 else (len(files), *series.shape)
        if len(shape) != 3 or series.axes[-2:] != "YX":
            raise ValueError(
                f"{files[0].name} is no stack of grey slices: it has the shape {shape}, along "
                f"{series.axes}."
            )
        check_size(int(np.prod(shape)) * series.dtype.itemsize, "The stack")
        grey = (
            series.asarray()
            if len(files) == 1
            else np.stack([tifffile.imread(each) for each in files])
        )
        imagej, across = first.imagej_metadata or {}, first.pages.first.resolution[::-1]
        if stated := dict(
            re.findall(r'PhysicalSize([XYZ](?:Unit)?)="([^"]+)"', first.ome_metadata or "")
        ):
            if len(units := {stated.get(f"{axis}Unit", "µm") for axis in "ZYX"}) == 1 and set(
                "ZYX"
            ) <= set(stated):
                return grey, [float(stated[axis]) for axis in "ZYX"], units.pop()
        elif "spacing" in imagej or "unit" in imagej:
            return grey, [imagej.get("spacing", 1.0), *(1 / np.array(across))], imagej.get("unit")
    if stated or across[0] != across[1]:
        warn(
            f"{files[0].name} states only part of its voxel size, so voxels are taken as cubes, "
            f"unless voxel_size= says otherwise."
        )
    return grey, None, None
