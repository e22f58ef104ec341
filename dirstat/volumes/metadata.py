"""What a TIFF file states about its volume: the voxel size, and the order of the slices.

Two conventions are read. ImageJ keeps a few settings in the first page's description, and the
pixels' size in the TIFF's resolution. OME, the Open Microscopy Environment, keeps an XML document
there or in a companion file. `volume` asks for the size, and `slabs` for the order.
"""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple
from xml.etree import ElementTree

import numpy as np

from ..messages import listing, warn
from .tiff import open_tiff

if TYPE_CHECKING:
    from tifffile import TiffFile

# The units of length that files name, in metres.
_METRES = {
    "pm": 1e-12,
    "å": 1e-10,
    "nm": 1e-9,
    **dict.fromkeys(("µm", "μm", "um", "micron", "microns", "micrometer", "micrometre"), 1e-6),
    "mm": 1e-3,
    "cm": 1e-2,
    **dict.fromkeys(("in", "inch", "inches"), 0.0254),
    **dict.fromkeys(("m", "meter"), 1.0),
}
# The value of TIFF's tag ResolutionUnit for pixels per centimetre.
_PER_CENTIMETRE = 3
# How every warning about a guessed voxel size ends.
_REMEDY = "If that is wrong, give voxel_size=(z, y, x)."


class StatedVoxelSize(NamedTuple):
    """A voxel's `sides` along z, y and x, and their `length_unit` if the file names one."""

    sides: list[float]
    length_unit: str | None


def read_voxel_size(
    file: Path, shape: tuple[int, int, int], *, is_one_file: bool
) -> StatedVoxelSize | None:
    """Return the voxel size that a volume's first file states, or None if it states none.

    `shape` is that of the whole volume, and `is_one_file` says that this file holds all of it.
    """
    with open_tiff(file) as tiff:
        imagej = tiff.imagej_metadata or {}
        ome = _ome_pixels(tiff, shape if is_one_file else shape[1:])
        ome_sides = [ome.get(f"PhysicalSize{axis}") for axis in "ZYX"]
        if all(ome_sides):
            length_units = [ome.get(f"PhysicalSize{axis}Unit", "µm") for axis in "ZYX"]
            return _in_unit_of_x(tiff.filename, ome_sides, length_units)
        if "spacing" in imagej or "unit" in imagej:
            return _imagej_voxel_size(tiff, imagej, is_one_file=is_one_file)
        resolution_x, resolution_y = tiff.pages.first.resolution
        if any(ome_sides) or resolution_x != resolution_y:
            warn(
                f"{tiff.filename} states only part of its voxel size, so voxels are taken as "
                f"cubes. {_REMEDY}"
            )
        return None


def in_stated_order(files: list[Path]) -> list[Path]:
    """Sort files by the slice, FirstZ, that the first one's OME description gives to each.

    They keep their order unless it gives a different slice to every file.
    """
    with open_tiff(files[0]) as tiff:
        description = _ome_description(tiff)
    slice_of_file = {}
    for plane in description.iterfind(".//{*}TiffData"):
        for uuid in plane.iterfind("{*}UUID"):
            slice_of_file[uuid.get("FileName")] = int(plane.get("FirstZ", 0))
    stated_slices = {slice_of_file[file.name] for file in files if file.name in slice_of_file}
    if len(stated_slices) < len(files):
        return files
    return sorted(files, key=lambda file: slice_of_file[file.name])


def _imagej_voxel_size(
    tiff: "TiffFile", imagej: dict[str, Any], *, is_one_file: bool
) -> StatedVoxelSize | None:
    """Return the voxel size from ImageJ's settings. A missing side along z is guessed."""
    name = tiff.filename
    unit_z, unit_y, unit_x = [_imagej_length_unit(imagej, axis) for axis in "zyx"]
    side_y, side_x = _imagej_pixel_sides(tiff, unit_x)
    if "spacing" in imagej:
        side_z = _positive_spacing(name, imagej["spacing"])
        return _in_unit_of_x(name, [side_z, side_y, side_x], [unit_z, unit_y, unit_x])

    resolution_x, resolution_y = tiff.pages.first.resolution
    if _METRES.get(str(unit_x)) == _METRES["inch"] and resolution_x == resolution_y:
        warn(
            f"{name} states {resolution_x:g} pixels an inch and no spacing of its slices, which "
            f"looks like a printer's resolution, so voxels are taken as cubes of side 1. {_REMEDY}"
        )
        return None

    if is_one_file and imagej.get("images", 1) > 1:
        # ImageJ leaves out a stack's spacing of 1, which it also has if none was set.
        sides, length_unit = _in_unit_of_x(name, [1.0, side_y, side_x], [unit_z, unit_y, unit_x])
        if not np.allclose(sides, sides[0]):
            warn(
                f"{name} states no spacing of its slices, so it is taken as {sides[0]:g} "
                f"{length_unit}, as ImageJ does, beside pixels of {sides[2]:g} {length_unit}. "
                f"{_REMEDY}"
            )
    else:
        sides, length_unit = _in_unit_of_x(name, [side_x, side_y, side_x], [unit_x, unit_y, unit_x])
        guess = "voxels are taken as cubes" if sides[1] == sides[2] else "it is taken as along x"
        warn(
            f"{name} states no spacing of the slices, so {guess}: {sides[0]:g} {length_unit}. "
            f"{_REMEDY}"
        )
    return StatedVoxelSize(sides, length_unit)


def _imagej_length_unit(imagej: dict[str, Any], axis: str) -> str | None:
    """Return ImageJ's unit of length along "z", "y" or "x", with letters such as µ unescaped."""
    length_unit = imagej.get(f"{axis}unit", imagej.get("unit"))
    if length_unit is None:
        return None
    return re.sub(r"\\u([0-9A-Fa-f]{4})", lambda code: chr(int(code[1], 16)), str(length_unit))


def _imagej_pixel_sides(tiff: "TiffFile", unit_x: str | None) -> list[float]:
    """Return a pixel's sides along y and x in ImageJ's units, or 0 where the resolution is 0."""
    page = tiff.pages.first
    sides = [1 / resolution if resolution else 0.0 for resolution in reversed(page.resolution)]
    if page.resolutionunit == _PER_CENTIMETRE and _METRES.get(str(unit_x)) == _METRES["µm"]:
        # ImageJ then takes the resolution as it is stated, and converts centimetres to µm.
        return [1e4 * side for side in sides]
    return sides


def _positive_spacing(file_name: str, spacing: object) -> object:
    """Return ImageJ's spacing of the slices without its sign, and warn if it was negative."""
    if isinstance(spacing, int | float) and spacing < 0:
        warn(
            f"{file_name} states a negative spacing of its slices, but z is taken to rise from "
            "the first slice. If it falls, the directions are mirrored in z."
        )
        return -spacing
    return spacing


def _ome_description(tiff: "TiffFile") -> ElementTree.Element:
    """Return a file's OME document, or that of the companion file beside it if it names one.

    The document is empty if there is none or, with a warning, if it cannot be read.
    """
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


def _ome_pixels(tiff: "TiffFile", shape: tuple[int, ...]) -> dict[str, str]:
    """Return OME's attributes of the first image whose shape ends in `shape`, or else none.

    A file may describe several images, each with a different voxel size.
    """
    for pixels in _ome_description(tiff).iterfind(".//{*}Pixels"):
        sizes = {axis: int(pixels.get(f"Size{axis}", 1)) for axis in "TCZYX"}
        n_planes = sizes["T"] * sizes["C"] * sizes["Z"]
        if (n_planes, sizes["Y"], sizes["X"])[-len(shape) :] == shape:
            return pixels.attrib
    return {}


def _in_unit_of_x(
    file_name: str, stated_sides: Sequence[object], length_units: Sequence[str | None]
) -> StatedVoxelSize:
    """Check the sides that a file states along z, y and x, and convert them to the unit of x."""
    try:
        sides = np.array(stated_sides, dtype=float)
    except ValueError:
        sides = np.zeros(3)
    if not ((sides > 0) & (sides < np.inf)).all():
        raise ValueError(
            f"{file_name} states the voxel size {listing(stated_sides)}, which is not three "
            "lengths above 0. Give voxel_size=(z, y, x)."
        )
    if len(set(length_units)) > 1:
        metres = np.array([_METRES.get(str(name).lower(), np.nan) for name in length_units])
        if np.isnan(metres).any():
            raise ValueError(
                f"{file_name} states its voxel size along z, y and x in {listing(length_units)}, "
                "which cannot be converted to one unit. Give voxel_size=(z, y, x)."
            )
        sides *= metres / metres[2]
    return StatedVoxelSize(sides.tolist(), length_units[2])
