"""The voxel size and the order of slices that a TIFF file states, in ImageJ's or OME's way."""

import re
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from ..messages import listing, warn

_METRES = {
    **dict.fromkeys(("µm", "μm", "um", "micron", "microns", "micrometer", "micrometre"), 1e-6),
    **dict.fromkeys(("in", "inch", "inches"), 0.0254),
    **{"pm": 1e-12, "å": 1e-10, "nm": 1e-9, "mm": 1e-3, "cm": 1e-2, "m": 1.0, "meter": 1.0},
}
_PER_CENTIMETRE = 3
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
        if tiff.pages.first.resolutionunit == _PER_CENTIMETRE and _METRES.get(units[2]) == 1e-6:
            # ImageJ then takes the resolution as it is stated, and converts it.
            across = [1e4 * side for side in across]
        if "spacing" in imagej:
            spacing = imagej["spacing"]
            if isinstance(spacing, int | float) and spacing < 0:
                warn(
                    f"{name} states a negative spacing of its slices. z is taken to rise from the "
                    "first slice all the same. If it falls, the directions are mirrored in z."
                )
                spacing = -spacing
            return _in_one_unit(name, [spacing, *across], units)
        if _METRES.get(units[2]) == _METRES["inch"] and per_x == per_y:
            warn(
                f"{name} states {per_x:g} pixels an inch and no spacing of its slices. That looks "
                f"like a printer's resolution, so voxels are taken as cubes of side 1. {_REMEDY}"
            )
            return None, None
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


def in_stated_order(tiff: Any, files: list[Path]) -> list[Path]:
    """Return the files in the order of OME's FirstZ if it names them all, or else as they are."""
    places = {
        uuid.get("FileName"): int(data.get("FirstZ", 0))
        for data in _ome_root(tiff).iterfind(".//{*}TiffData")
        for uuid in data.iterfind("{*}UUID")
    }
    stated = {places.get(file.name) for file in files} - {None}
    return sorted(files, key=lambda file: places[file.name]) if len(stated) == len(files) else files


def _ome_root(tiff: Any) -> ElementTree.Element:
    """Return OME's description, from the companion file beside the image if it names one."""
    try:
        root = ElementTree.fromstring(tiff.ome_metadata or "<none/>")
        link = root.find("{*}BinaryOnly")
        if link is not None:
            companion = Path(tiff.filehandle.dirname, Path(link.get("MetadataFile", "")).name)
            root = ElementTree.fromstring(companion.read_bytes())
    except (ElementTree.ParseError, OSError):
        warn(
            f"The OME description in {tiff.filename} is damaged, or in a companion file that "
            f"cannot be read, and is not used. {_REMEDY}"
        )
        return ElementTree.Element("none")
    return root


def _ome_pixels(tiff: Any, shape: tuple[int, ...]) -> dict[str, str]:
    """Return what OME says of its first image of this shape, since each has sizes of its own."""
    for pixels in _ome_root(tiff).iterfind(".//{*}Pixels"):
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
