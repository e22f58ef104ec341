"""The voxel size that a TIFF file states, in ImageJ's or OME's way."""

import re
from typing import Any
from xml.etree import ElementTree

import numpy as np

from ..messages import listing, warn

_METRES = {
    **dict.fromkeys(("µm", "μm", "um", "micron", "microns", "micrometer", "micrometre"), 1e-6),
    **dict.fromkeys(("in", "inch", "inches"), 0.0254),
    **{"pm": 1e-12, "å": 1e-10, "nm": 1e-9, "mm": 1e-3, "cm": 1e-2, "m": 1.0, "meter": 1.0},
}
_REMEDY = "If that is wrong, give voxel_size=(z, y, x)."
# The sides along z, y and x, and their unit.
VoxelSize = tuple[list[float] | None, str | None]


def stated_size(tiff: Any, shape: tuple[int, ...], is_one_file: bool) -> VoxelSize:
    """Return the voxel size of the image of this shape in an open file, if it is known."""
    name, imagej = tiff.filename, tiff.imagej_metadata or {}
    per_x, per_y = tiff.pages.first.resolution
    ome = _ome_pixels(tiff, shape if is_one_file else shape[1:])
    sides = [ome.get(f"PhysicalSize{axis}") for axis in "ZYX"]
    if all(sides):
        units: list[Any] = [ome.get(f"PhysicalSize{axis}Unit", "µm") for axis in "ZYX"]
        return _in_one_unit(name, sides, units)
    if "spacing" in imagej or "unit" in imagej:
        across = [1 / each if each else 0.0 for each in (per_y, per_x)]
        units = [_unescaped(imagej.get(f"{axis}unit", imagej.get("unit"))) for axis in "zyx"]
        if "spacing" in imagej:
            return _in_one_unit(name, [imagej["spacing"], *across], units)
        if is_one_file and imagej.get("images", 1) > 1:
            # ImageJ leaves out a stack's spacing of 1, which it also has if none was set.
            found, unit = _in_one_unit(name, [1.0, *across], units)
            if not np.allclose(found, found[0]):
                warn(
                    f"{name} states no spacing of its slices, so it is taken as {found[0]:g} "
                    f"{unit}, as ImageJ does, beside pixels of {found[2]:g} {unit}. {_REMEDY}"
                )
            return found, unit
        found, unit = _in_one_unit(name, [across[1], *across], [units[2], *units[1:]])
        taken = "voxels are taken as cubes" if found[1] == found[2] else "it is taken as along x"
        warn(f"{name} states no spacing of the slices, so {taken}: {found[0]:g} {unit}. {_REMEDY}")
        return found, unit
    if any(sides) or per_x != per_y:
        warn(f"{name} states only part of its voxel size, so voxels are taken as cubes. {_REMEDY}")
    return None, None


def _ome_pixels(tiff: Any, shape: tuple[int, ...]) -> dict[str, str]:
    """Return what OME says of its first image of this shape, since each has sizes of its own."""
    try:
        root = ElementTree.fromstring(tiff.ome_metadata or "<none/>")
    except ElementTree.ParseError:
        warn(f"The OME description in {tiff.filename} is damaged, and is not used. {_REMEDY}")
        return {}
    for pixels in root.iterfind(".//{*}Pixels"):
        *others, y, x = (int(pixels.get(f"Size{axis}", 1)) for axis in "TCZYX")
        if (np.prod(others), y, x)[-len(shape) :] == shape:
            return pixels.attrib
    return {}


def _unescaped(unit: Any) -> str | None:
    """Undo ImageJ's spelling of a letter such as µ."""
    if unit is None:
        return None
    return re.sub(r"\\u([0-9A-Fa-f]{4})", lambda code: chr(int(code[1], 16)), str(unit))


def _in_one_unit(name: str, sides: list[Any], units: list[Any]) -> tuple[list[float], str | None]:
    """Convert the sides along z, y and x to the unit of x."""
    try:
        lengths = np.array(sides, dtype=float)
    except ValueError:
        lengths = np.zeros(3)
    if not ((lengths > 0) & (lengths < np.inf)).all():
        raise ValueError(
            f"{name} states the voxel size {listing(sides)}, which is not three lengths above 0. "
            "Give voxel_size=(z, y, x)."
        )
    if len(set(units)) > 1:
        metres = np.array([_METRES.get(str(unit).lower(), np.nan) for unit in units])
        if np.isnan(metres).any():
            raise ValueError(
                f"{name} states its voxel size along z, y and x in {listing(units)}, which cannot "
                "be converted to one unit. Give voxel_size=(z, y, x)."
            )
        lengths *= metres / metres[2]
    return lengths.tolist(), units[2]
