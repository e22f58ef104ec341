"""Which images of some TIFF files make up a volume, and where their grey values are."""

import math
import re
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..messages import counted, listing, missing_extra, warn
from .slices import FEWEST_SLICES, is_tiff
from .stated_size import VoxelSize, in_stated_order, stated_size

# Red, green, blue and opacity.
MOST_CHANNELS = 4


class Slab(NamedTuple):
    """One or more slices that are stored together."""

    file: Path
    series: int
    shape: tuple[int, int, int]
    dtype: np.dtype[Any]
    # Where the values begin, if they lie uncompressed in one run.
    offset: int | None
    # Whether the file is read without the others that its OME description names.
    is_alone: bool


@contextmanager
def opened(file: Path, is_alone: bool = False) -> Iterator[Any]:
    """Open a TIFF file, and name it in any failure to decode it."""
    try:
        import tifffile
    except ImportError:
        raise missing_extra("Reading TIFF", "tifffile", "ct") from None
    if not is_tiff(file):
        raise ValueError(
            f"{file.name} is no TIFF. A raw volume does not state its type and shape: pass "
            "numpy.fromfile(path, dtype).reshape(nz, ny, nx)."
        )
    with decoding(file):
        tiff = tifffile.TiffFile(file, is_ome=False if is_alone else None)
    with tiff:
        yield tiff


@contextmanager
def decoding(file: Path) -> Iterator[None]:
    """Explain what tifffile and its codecs raise, which is of many types."""
    try:
        yield
    except (MemoryError, OSError, Warning):
        raise
    except Exception as error:
        if "imagecodecs" in str(error) and find_spec("imagecodecs") is None:
            raise missing_extra(f"The compression of {file.name}", "imagecodecs", "ct") from None
        raise _damaged(file, str(error)) from error


def survey(files: list[Path], is_listed: bool, is_sized: bool) -> tuple[list[Slab], VoxelSize]:
    """Return a volume's slabs in order, and its voxel size unless the user gave one."""
    slabs: list[Slab] = []
    if len(files) > 1 and not is_listed:
        with opened(files[0]) as tiff:
            files = in_stated_order(tiff, files)
    for file in files:
        with opened(file, is_alone=len(files) > 1) as tiff:
            own = _slabs(tiff, file, is_alone=len(files) > 1)
        if len(files) > 1 and not is_listed and (depth := shape_of(own)[0]) > 1:
            raise ValueError(
                f"{file.name} is a stack of {depth:,} slices itself, among {len(files):,} files. "
                "Pass one file; or, to join slabs along z, a list of their paths in order."
            )
        if slabs and _layout(own[0]) != _layout(slabs[0]):
            raise ValueError(
                f"The slices differ: {files[0].name} has {_layout(slabs[0])}, but {file.name} has "
                f"{_layout(own[0])}. Choose those of one scan, with a pattern or a list of paths."
            )
        slabs += own
    shape = shape_of(slabs)
    if shape[0] < FEWEST_SLICES:
        raise ValueError(
            f"There is no volume in {listing(file.name for file in files)}, only "
            f"{counted(shape[0], 'image')}. For a file for each slice, pass the folder."
        )
    with opened(files[0]) as tiff:
        depth = max(map(int, re.findall(r'\bSizeZ="(\d+)"', tiff.ome_metadata or "")), default=1)
        if not is_listed and 1 < depth < len(files):
            raise ValueError(
                f"{files[0].name} describes {depth:,} slices, so these {len(files):,} files are of "
                "several channels or times. Choose one with a pattern or a list of paths."
            )
        if (orientation := int(tiff.pages.first.tags.valueof("Orientation", 1))) != 1:
            warn(
                f"{files[0].name} has the Orientation tag {orientation}, so some viewers show it "
                "mirrored or turned. It is read as it is stored, with x along a row and y rising "
                "from the first row. Check that this is the specimen's frame."
            )
        return slabs, (None, None) if is_sized else stated_size(tiff, shape, len(files) == 1)


def shape_of(slabs: list[Slab]) -> tuple[int, int, int]:
    """Return the shape of slabs that are joined along z."""
    return (sum(slab.shape[0] for slab in slabs), *slabs[0].shape[1:])


def _slabs(tiff: Any, file: Path, is_alone: bool) -> list[Slab]:
    """Return the slabs of the first volume in a file, or else its slices."""
    with decoding(file):
        images = tiff.series
        is_whole = bool(images) and _is_whole(tiff)
    if not is_whole:
        raise _damaged(file, "some of its slices are missing")
    described, found = (tiff.imagej_metadata or {}).get("images", 1), sum(map(_depth, images))
    if images[0].kind == "generic" and found < described and not is_alone:
        if found == 1:
            raise _damaged(file, f"it has one of its {described:,} slices")
        warn(f"{file.name} describes {described:,} slices, but has {found:,}. Check its spacing.")
    first = next((each for each in images if _depth(each) >= FEWEST_SLICES), None)
    first = first or max(images, key=lambda each: math.prod(each.keyframe.shape))
    # OME's images are separate by definition. Others of one layout were appended.
    kept = {
        index: each
        for index, each in enumerate(images)
        if each is first
        or (each.kind != "ome" and (each.shape[-2:], each.dtype) == (first.shape[-2:], first.dtype))
    }
    slabs = [
        Slab(
            file,
            index,
            _grey_shape(each, file),
            each.dtype.newbyteorder(tiff.byteorder),
            each.dataoffset if each.parent is tiff and each.transform is None else None,
            is_alone,
        )
        for index, each in kept.items()
    ]
    if first.kind == "generic" and len(kept) > 1:
        pages = [page.index for each in kept.values() for page in each]
        if pages != sorted(pages):
            raise ValueError(
                f"The pages of {file.name} alternate between kinds of image. Read those that you "
                "mean with tifffile.imread(path, key=...), and pass the array."
            )
    for slab in slabs:
        size = math.prod(slab.shape) * slab.dtype.itemsize
        if slab.offset is not None and slab.offset + size > tiff.filehandle.size:
            raise _damaged(file, "it ends before its last slice")
    choose = "pass tifffile.imread(path, series=...) with its voxel_size"
    if len(kept) < len(images) and shape_of(slabs)[0] >= FEWEST_SLICES:
        warn(
            f"{file.name} holds {len(images):,} images, and only the volume of shape "
            f"{shape_of(slabs)} is read, from series {min(kept)}. For another, {choose}."
        )
    if len(slabs) > 1 and any(slab.shape[0] > 1 for slab in slabs):
        warn(
            f"{file.name} holds slabs of {listing((slab.shape[0] for slab in slabs), 6)} slices, "
            f"which are joined along z. If they are separate images, {choose}."
        )
    if first.kind in ("imagej", "ome") and len(tiff.pages) > found:
        raise ValueError(
            f"{file.name} has {len(tiff.pages):,} pages, more than its description covers. If "
            f"all are slices, pass tifffile.imread(path, key=range({len(tiff.pages)})); if only "
            "the described ones, tifffile.imread(path). Give the voxel_size with either."
        )
    return slabs


def _is_whole(tiff: Any) -> bool:
    """Say whether every page is there: tifffile only logs a loss, and skips it or fills in 0."""
    if any(each.kind == "ome" and any(page is None for page in each) for each in tiff.series):
        return False
    if _has_cut_tag(tiff):
        return False
    for image in tiff.series:
        # Some codecs pad what is cut short with zeros.
        for page in image if image.dataoffset is None else ():
            ends = np.add(page.dataoffsets, page.databytecounts)
            if ends.max(initial=0) > page.parent.filehandle.size:
                return False
    if all(each.dataoffset is not None and _depth(each) > len(tiff.pages) for each in tiff.series):
        return True
    tiff.filehandle.seek(tiff.pages.next_page_offset)
    link = tiff.filehandle.read(tiff.tiff.offsetsize)
    # The last page links to none.
    return bool(link == bytes(tiff.tiff.offsetsize))


def _has_cut_tag(tiff: Any) -> bool:
    """Say whether a tag of the first page, such as OME's description, runs past the file's end."""
    import tifffile

    form, file = tiff.tiff, tiff.filehandle
    file.seek(tiff.pages.first.offset)
    (count,) = struct.unpack(form.tagnoformat, file.read(form.tagnosize))
    for _ in range(count):
        _, kind, length, value = struct.unpack(form.tagheaderformat, file.read(form.tagsize))
        size = length * struct.calcsize(tifffile.TIFF.DATA_FORMATS.get(kind, "0B"))
        if size > len(value) and struct.unpack(form.offsetformat, value)[0] + size > file.size:
            return True
    return False


def calibrated(grey: Any, file: Path) -> Any:
    """Return the grey values that ImageJ shows, if a file has a linear calibration."""
    with opened(file, is_alone=True) as tiff:
        imagej = tiff.imagej_metadata or {}
    if "cf" not in imagej:
        return grey
    if imagej["cf"] != 0:
        warn(
            f"{file.name} has a curved calibration of its grey values, which is not applied. A "
            "grey value in mask refers to the stored numbers."
        )
        return grey
    return np.float32(imagej.get("c0", 0)) + np.float32(imagej.get("c1", 1)) * grey


def _depth(image: Any) -> int:
    """Count an image's planes, but not the colours of a pixel."""
    return math.prod(
        n for axis, n in zip(image.axes, image.shape, strict=True) if axis not in "YXS"
    )


def _grey_shape(image: Any, file: Path) -> tuple[int, int, int]:
    """Return an image's shape along z, y and x, and refuse colours and further dimensions."""
    sized = [(a, n) for a, n in zip(image.axes, image.shape, strict=True) if n > 1 or a in "YX"]
    axes, shape = "".join(axis for axis, _ in sized), tuple(n for _, n in sized)
    if any(axis in "CS" and (n <= MOST_CHANNELS or len(shape) > 3) for axis, n in sized):
        raise ValueError(
            f"{file.name} has colours or channels: its shape is {shape}, along {axes}. Save one "
            "channel as a grey stack, or pass it as an array along (z, y, x)."
        )
    if len(shape) > 3 or axes[-2:] != "YX":
        raise ValueError(
            f"{file.name} is no stack of grey slices: it has the shape {shape}, along {axes}. "
            "Pass one volume of tifffile.imread(path), as an array along (z, y, x)."
        )
    # Programs often label slices so, unless they are told otherwise.
    if called := {"C": "channels", "S": "channels", "T": "times"}.get(axes[0]):
        warn(
            f"{file.name} calls its {shape[0]:,} images {called}, and they are taken as slices "
            "along z. If they are not, the directions mean nothing."
        )
    return (math.prod(shape[:-2]), shape[-2], shape[-1])


def _layout(slab: Slab) -> str:
    return f"{slab.shape[1]} × {slab.shape[2]} pixels of {slab.dtype.name}"


def _damaged(file: Path, cause: str) -> ValueError:
    return ValueError(f"{file.name} is damaged or incomplete: {cause}. Copy or export it again.")
