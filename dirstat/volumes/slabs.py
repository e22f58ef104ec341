"""Which images of some TIFF files make up a volume, and where their grey values are stored.

Only the files' headers are read here, and `loading` reads the values. A *series* is tifffile's name
for one image of a file, of two or more dimensions. Its `kind` says whose description defines it:
"imagej", "ome", or "generic" if tifffile grouped the file's pages by their shape alone.
"""

import math
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..messages import counted, listing, warn
from .metadata import in_stated_order
from .slice_files import MIN_SLICES
from .tiff import (
    count_planes,
    damage_error,
    explain_decoding_errors,
    has_all_pages,
    open_tiff,
    pages_of,
)

if TYPE_CHECKING:
    from tifffile import TiffFile, TiffPageSeries

# A colour image has at most red, green, blue and opacity.
MAX_CHANNELS = 4
# What tifffile's letters mean, for the axes that programs often put in the place of z.
_MISLABELLED_AXES = {"C": "channels", "S": "channels", "T": "times"}


class Slab(NamedTuple):
    """One or more slices that are stored together. A volume is a list of slabs along z.

    Attributes
    ----------
    file
        The file that holds the slab.
    series_index
        Which of the file's series it is.
    shape
        Its size along z, y and x.
    dtype
        The type of its values, in the file's byte order.
    offset
        The byte at which the values begin if they lie uncompressed in one run, and otherwise None.
    ignore_ome
        Whether the file is read without the others that its OME description names.
    """

    file: Path
    series_index: int
    shape: tuple[int, int, int]
    dtype: np.dtype[Any]
    offset: int | None
    ignore_ome: bool


def find_slabs(files: list[Path], *, is_listed: bool) -> list[Slab]:
    """Return the slabs of the volume in some files, in their order along z.

    `is_listed` says that the user listed the files. They then keep their order, and each may hold
    several slices. Those of a folder or a pattern must hold one slice each.
    """
    has_several_files = len(files) > 1
    is_file_per_slice = has_several_files and not is_listed
    if is_file_per_slice:
        files = in_stated_order(files)
    slabs: list[Slab] = []
    for file in files:
        file_slabs = _slabs_in_file(file, ignore_ome=has_several_files)
        n_slices = joined_shape(file_slabs)[0]
        if is_file_per_slice and n_slices > 1:
            raise ValueError(
                f"{file.name} is a stack of {n_slices:,} slices itself, among {len(files):,} "
                "files. Pass one file; or, to join slabs along z, a list of their paths in order."
            )
        if slabs:
            _check_same_format(slabs[0], file_slabs[0])
        slabs += file_slabs
    n_slices = joined_shape(slabs)[0]
    if n_slices < MIN_SLICES:
        raise ValueError(
            f"There is no volume in {listing(file.name for file in files)}, only "
            f"{counted(n_slices, 'image')}. For a file for each slice, pass the folder."
        )
    with open_tiff(files[0]) as tiff:
        if not is_listed:
            _check_one_channel_and_time(tiff, files)
        _warn_of_orientation_tag(tiff, files[0])
    return slabs


def joined_shape(slabs: list[Slab]) -> tuple[int, int, int]:
    """Return the size along z, y and x of slabs that are joined along z."""
    n_slices = sum(slab.shape[0] for slab in slabs)
    return (n_slices, *slabs[0].shape[1:])


def _check_same_format(first: Slab, other: Slab) -> None:
    """Refuse two slabs whose slices differ in their size or in the type of their values."""

    def slice_format(slab: Slab) -> str:
        return f"{slab.shape[1]} × {slab.shape[2]} pixels of {slab.dtype.name}"

    if slice_format(other) != slice_format(first):
        raise ValueError(
            f"The slices differ: {first.file.name} has {slice_format(first)}, but "
            f"{other.file.name} has {slice_format(other)}. Choose those of one scan, with a "
            "pattern or a list of paths."
        )


def _check_one_channel_and_time(tiff: "TiffFile", files: list[Path]) -> None:
    """Refuse more files than the slices in the OME description of the first, which is `tiff`."""
    stated_sizes = re.findall(r'\bSizeZ="(\d+)"', tiff.ome_metadata or "")
    n_slices = max(map(int, stated_sizes), default=1)
    if 1 < n_slices < len(files):
        raise ValueError(
            f"{files[0].name} describes {n_slices:,} slices, so these {len(files):,} files are of "
            "several channels or times. Choose one with a pattern or a list of paths."
        )


def _warn_of_orientation_tag(tiff: "TiffFile", file: Path) -> None:
    """Warn if a file asks viewers to mirror or rotate it, which is not done here."""
    orientation = int(tiff.pages.first.tags.valueof("Orientation", 1))
    if orientation != 1:
        warn(
            f"{file.name} has the Orientation tag {orientation}, so some viewers show it mirrored "
            "or turned, but it is read with x along a row and y rising from the first row. Check "
            "that this is the specimen's frame."
        )


def _slabs_in_file(file: Path, *, ignore_ome: bool) -> list[Slab]:
    """Return the slabs of the first volume in a file or, if it holds none, its largest slices."""
    with open_tiff(file, ignore_ome=ignore_ome) as tiff:
        with explain_decoding_errors(file):
            all_series = tiff.series
            is_complete = bool(all_series) and has_all_pages(tiff)
        if not is_complete:
            raise damage_error(file, "some of its slices are missing")
        n_planes = sum(map(count_planes, all_series))
        # Each file of a stack may carry the description of the whole stack.
        if all_series[0].kind == "generic" and not ignore_ome:
            _check_imagej_count(tiff, file, n_planes)

        main_series = _main_series(all_series)
        slabs = [
            _as_slab(tiff, file, index, ignore_ome=ignore_ome)
            for index, series in enumerate(all_series)
            if series is main_series or _was_appended(series, main_series)
        ]
        if main_series.kind == "generic" and len(slabs) > 1:
            _check_pages_in_order(tiff, slabs)
        for slab in slabs:
            _check_within_file(slab, tiff.filehandle.size)
        _warn_of_several_images(slabs, len(all_series))
        if main_series.kind in ("imagej", "ome"):
            _check_no_further_pages(tiff, file, n_planes)
        return slabs


def _check_imagej_count(tiff: "TiffFile", file: Path, n_planes: int) -> None:
    """Warn if a file has fewer planes than ImageJ's description says, and refuse a lone one."""
    n_described = (tiff.imagej_metadata or {}).get("images", 1)
    if n_planes >= n_described:
        return
    if n_planes == 1:
        raise damage_error(file, f"it has one of its {n_described:,} slices")
    warn(f"{file.name} describes {n_described:,} slices, but has {n_planes:,}. Check its spacing.")


def _main_series(all_series: "list[TiffPageSeries]") -> "TiffPageSeries":
    """Return a file's first series that is a volume, or else the one with the largest pages."""
    for series in all_series:
        if count_planes(series) >= MIN_SLICES:
            return series
    return max(all_series, key=lambda series: math.prod(series.keyframe.shape))


def _was_appended(series: "TiffPageSeries", main_series: "TiffPageSeries") -> bool:
    """Return whether a series is more of the main one, with slices of the same size and type."""
    # OME's images are separate by definition.
    if series.kind == "ome":
        return False
    return bool(series.shape[-2:] == main_series.shape[-2:] and series.dtype == main_series.dtype)


def _as_slab(tiff: "TiffFile", file: Path, series_index: int, *, ignore_ome: bool) -> Slab:
    """Return where and how one series of an open file is stored."""
    series = tiff.series[series_index]
    is_stored_as_read = series.parent is tiff and series.transform is None
    return Slab(
        file=file,
        series_index=series_index,
        shape=_grey_shape(series, file),
        dtype=series.dtype.newbyteorder(tiff.byteorder),
        offset=series.dataoffset if is_stored_as_read else None,
        ignore_ome=ignore_ome,
    )


def _grey_shape(series: "TiffPageSeries", file: Path) -> tuple[int, int, int]:
    """Return a series' size along z, y and x, and refuse colours and further dimensions."""
    axes = ""
    shape: tuple[int, ...] = ()
    for axis, size in zip(series.axes, series.shape, strict=True):
        if size > 1 or axis in "YX":
            axes += axis
            shape += (size,)
    channel_counts = [size for axis, size in zip(axes, shape, strict=True) if axis in "CS"]
    if channel_counts and (min(channel_counts) <= MAX_CHANNELS or len(shape) > 3):
        raise ValueError(
            f"{file.name} has colours or channels: its shape is {shape}, along {axes}. Save one "
            "channel as a grey stack, or pass it as an array along (z, y, x)."
        )
    if len(shape) > 3 or axes[-2:] != "YX":
        raise ValueError(
            f"{file.name} is no stack of grey slices: it has the shape {shape}, along {axes}. "
            "Pass one volume of tifffile.imread(path), as an array along (z, y, x)."
        )
    if axes[0] in _MISLABELLED_AXES:
        warn(
            f"{file.name} calls its {shape[0]:,} images {_MISLABELLED_AXES[axes[0]]}, and they are "
            "taken as slices along z. If they are not, the directions mean nothing."
        )
    return (math.prod(shape[:-2]), shape[-2], shape[-1])


def _check_pages_in_order(tiff: "TiffFile", slabs: list[Slab]) -> None:
    """Refuse the slabs of one file if their pages are interleaved, as joining would sort them."""
    pages = [page.index for slab in slabs for page in pages_of(tiff.series[slab.series_index])]
    if pages != sorted(pages):
        raise ValueError(
            f"The pages of {slabs[0].file.name} alternate between kinds of image. Read those that "
            "you mean with tifffile.imread(path, key=...), and pass the array."
        )


def _check_within_file(slab: Slab, file_bytes: int) -> None:
    """Refuse an uncompressed slab that runs past the end of its file."""
    slab_bytes = math.prod(slab.shape) * slab.dtype.itemsize
    if slab.offset is not None and slab.offset + slab_bytes > file_bytes:
        raise damage_error(slab.file, "it ends before its last slice")


def _warn_of_several_images(slabs: list[Slab], n_series: int) -> None:
    """Warn if the slabs of one file leave out some of its `n_series` series, or join thick ones."""
    name = slabs[0].file.name
    shape = joined_shape(slabs)
    remedy = "pass tifffile.imread(path, series=...) with its voxel_size"
    if len(slabs) < n_series and shape[0] >= MIN_SLICES:
        warn(
            f"{name} holds {n_series:,} images, and only the volume of shape {shape} is read, "
            f"from series {slabs[0].series_index}. For another, {remedy}."
        )
    slice_counts = [slab.shape[0] for slab in slabs]
    if len(slabs) > 1 and max(slice_counts) > 1:
        warn(
            f"{name} holds slabs of {listing(slice_counts, 6)} slices, which are joined along z. "
            f"If they are separate images, {remedy}."
        )


def _check_no_further_pages(tiff: "TiffFile", file: Path, n_planes: int) -> None:
    """Refuse a file with more pages than the `n_planes` of its description, which would be lost."""
    if len(tiff.pages) > n_planes:
        raise ValueError(
            f"{file.name} has {len(tiff.pages):,} pages, more than its description covers. If "
            f"all are slices, pass tifffile.imread(path, key=range({len(tiff.pages)})); if only "
            "the described ones, tifffile.imread(path). Give the voxel_size with either."
        )
