"""Opening a TIFF file with tifffile, and telling whether it is damaged.

`slabs`, `metadata` and `loading` all open their files here. A file stores its pixels in *pages*,
usually one for each slice. tifffile groups the pages into *series*, each of which is one image of
two or more dimensions.
"""

import math
import struct
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, cast

import numpy as np

from ..messages import missing_extra

if TYPE_CHECKING:
    from tifffile import TiffFile, TiffPage, TiffPageSeries


def is_tiff(file: Path) -> bool:
    """Return whether a file begins as a TIFF does, with one of the two marks of byte order."""
    with file.open("rb") as stream:
        return stream.read(2) in (b"II", b"MM")


@contextmanager
def open_tiff(file: Path, *, ignore_ome: bool = False) -> Iterator["TiffFile"]:
    """Open a TIFF file, and name it in any failure to do so.

    A description in the OME format may name other files, which tifffile then takes as part of this
    one. With `ignore_ome`, the file is read alone.
    """
    try:
        import tifffile
    except ImportError:
        raise missing_extra("Reading TIFF", "tifffile", "ct") from None
    if not is_tiff(file):
        raise ValueError(
            f"{file.name} is no TIFF. A raw volume does not state its type and shape: pass "
            "numpy.fromfile(path, dtype).reshape(nz, ny, nx)."
        )
    with explain_decoding_errors(file):
        tiff = tifffile.TiffFile(file, is_ome=False if ignore_ome else None)
    with tiff:
        yield tiff


@contextmanager
def explain_decoding_errors(file: Path) -> Iterator[None]:
    """Report what tifffile and its codecs raise, of whatever type, as damage or a missing codec."""
    try:
        yield
    except (MemoryError, OSError, Warning):
        raise
    except Exception as error:
        if "imagecodecs" in str(error) and find_spec("imagecodecs") is None:
            raise missing_extra(f"The compression of {file.name}", "imagecodecs", "ct") from None
        raise damage_error(file, str(error)) from error


def damage_error(file: Path, cause: str) -> ValueError:
    """Return the error for a damaged file. `cause` is a clause, such as "it ends early"."""
    return ValueError(f"{file.name} is damaged or incomplete: {cause}. Copy or export it again.")


def count_planes(series: "TiffPageSeries") -> int:
    """Count the two-dimensional planes of a series. The colours of a pixel are one plane."""
    sizes = zip(series.axes, series.shape, strict=True)
    return math.prod(size for axis, size in sizes if axis not in "YXS")


def pages_of(series: "TiffPageSeries") -> "Sequence[TiffPage]":
    """Return a series as its pages, for callers that know that none is missing, and so None."""
    return cast("Sequence[TiffPage]", series)


def has_all_pages(tiff: "TiffFile") -> bool:
    """Return whether every page of a file is there.

    tifffile only logs a loss, and then skips the page or fills it with 0.
    """
    if _lacks_ome_page(tiff) or _has_truncated_tag(tiff) or _has_truncated_page(tiff):
        return False
    # Some writers store one page's header, and then all slices in one run. `slabs` checks its size.
    has_one_header = all(
        series.dataoffset is not None and count_planes(series) > len(tiff.pages)
        for series in tiff.series
    )
    return has_one_header or _ends_with_last_page(tiff)


def _lacks_ome_page(tiff: "TiffFile") -> bool:
    """Return whether the file's OME description names a page that tifffile could not find."""
    ome_series = [series for series in tiff.series if series.kind == "ome"]
    return any(page is None for series in ome_series for page in series)


def _has_truncated_tag(tiff: "TiffFile") -> bool:
    """Return whether a tag of the first page, such as OME's description, runs past the file's end.

    A tag holds its value if that is short, and otherwise the value's offset in the file.
    """
    import tifffile

    # Classic TIFF and BigTIFF have fields of different sizes.
    variant = tiff.tiff
    tag_format = tiff.byteorder + ("HHQ8s" if tiff.is_bigtiff else "HHI4s")
    stream = tiff.filehandle
    stream.seek(tiff.pages.first.offset)
    (n_tags,) = struct.unpack(variant.tagnoformat, stream.read(variant.tagnosize))
    for _ in range(n_tags):
        header = stream.read(variant.tagsize)
        _, data_type, n_values, value_or_offset = struct.unpack(tag_format, header)
        n_bytes = n_values * struct.calcsize(tifffile.TIFF.DATA_FORMATS.get(data_type, "0B"))
        if n_bytes > len(value_or_offset):
            (offset,) = struct.unpack(variant.offsetformat, value_or_offset)
            if offset + n_bytes > stream.size:
                return True
    return False


def _has_truncated_page(tiff: "TiffFile") -> bool:
    """Return whether a page's data run past the file's end, which some codecs pad with zeros."""
    for series in tiff.series:
        # `slabs` checks the size of values that lie uncompressed in one run.
        if series.dataoffset is not None:
            continue
        for page in pages_of(series):
            ends = np.add(page.dataoffsets, page.databytecounts)
            if ends.max(initial=0) > page.parent.filehandle.size:
                return True
    return False


def _ends_with_last_page(tiff: "TiffFile") -> bool:
    """Return whether the last page that tifffile could read links to no further one."""
    tiff.filehandle.seek(cast(int, tiff.pages.next_page_offset))
    link = tiff.filehandle.read(tiff.tiff.offsetsize)
    return bool(link == bytes(tiff.tiff.offsetsize))
