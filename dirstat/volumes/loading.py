"""The grey values of a TIFF stack: in memory, or as a dask array if the stack is large.

`slabs` has found where the values are stored. A *slab* is one or more slices that are stored
together in one file.
"""

import math
from collections.abc import Iterator
from functools import partial
from importlib.util import find_spec
from itertools import groupby, pairwise
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, Union

import numpy as np

from ..core.geometry import Array
from ..core.memory import memory
from ..messages import missing_extra, warn
from .slabs import Slab, joined_shape
from .tiff import explain_decoding_errors, open_tiff, pages_of

if TYPE_CHECKING:
    import dask.array
    from tifffile import TiffFile

# A value for each voxel along z, y and x, in memory or lazy.
VoxelArray = Union[Array, "dask.array.Array"]

# What a voxel's direction and coherence will take: four numbers in single precision.
_RESULT_BYTES = 16
# A stack is lazy if it takes more than this with its directions, or over half the memory. Chosen.
_MAX_EAGER_BYTES = 8 * 2**30
# The directions of a cube of this side take 108 MiB, under dask's usual 128. It is also several
# times as wide as the halo, the margin that a filter needs around a chunk.
_CHUNK_SIDE = 192
# A compressed slice is decoded whole, so one task keeps up to this much of it, for many chunks.
_BAND_BYTES = 2**28
# The value of ImageJ's setting "cf", the calibration function, for a straight line.
_LINEAR_CALIBRATION = 0


class _SlabPart(NamedTuple):
    """The `slices` to read from one `slab`, counted from that slab's first."""

    slab: Slab
    slices: range


def load(slabs: list[Slab]) -> VoxelArray:
    """Return the grey values of slabs as one array along z, y and x."""
    return _apply_calibration(_stored_values(slabs), slabs[0].file)


def _stored_values(slabs: list[Slab]) -> VoxelArray:
    """Read slabs at once if they fit in memory with their directions, and otherwise lazily."""
    shape = joined_shape(slabs)
    n_bytes = math.prod(shape) * (slabs[0].dtype.itemsize + _RESULT_BYTES)
    if n_bytes > min(_MAX_EAGER_BYTES, memory() / 2) and find_spec("dask"):
        return _read_lazily(slabs)
    if n_bytes <= memory():
        try:
            return _read(_locate_slices(slabs, 0, shape[0]), 0, shape[1])
        except MemoryError:
            if find_spec("dask"):
                return _read_lazily(slabs)
    raise missing_extra(
        f"A stack of shape {shape} takes {n_bytes / 2**30:.3g} GiB with its directions, which is "
        "too much for the memory. Reading it in chunks",
        "dask",
        "dask",
    )


def _read_lazily(slabs: list[Slab]) -> "dask.array.Array":
    """Return slabs as a dask array in near cubes, since filters need a halo on every side.

    Each task reads a *band*: one chunk's slices, the rows of one or more chunks, and all columns.
    The bands are then cut into chunks.
    """
    import dask.array
    from dask.base import tokenize

    # A missing codec shows now, and not in the middle of a computation.
    _read(_locate_slices(slabs, 0, 1), 0, 1)
    shape = joined_shape(slabs)
    dtype = slabs[0].dtype.newbyteorder("=")
    z_edges, y_edges, x_edges = map(_chunk_edges, shape)
    bytes_per_row_of_chunks = z_edges[1] * y_edges[1] * shape[2] * dtype.itemsize
    chunk_rows_per_band = max(_BAND_BYTES // bytes_per_row_of_chunks, 1)
    band_edges = [*y_edges[:-1:chunk_rows_per_band], y_edges[-1]]

    files = dict.fromkeys(slab.file for slab in slabs)
    modification_times = [file.stat().st_mtime_ns for file in files]
    name = f"read_tiff-{tokenize(repr(slabs), modification_times, z_edges, band_edges)}"
    tasks = {}
    for z_index, (start, stop) in enumerate(pairwise(z_edges)):
        read_band = partial(_read, _locate_slices(slabs, start, stop))
        for y_index, (top, bottom) in enumerate(pairwise(band_edges)):
            tasks[name, z_index, y_index, 0] = (read_band, top, bottom)
    band_sizes = (_sizes(z_edges), _sizes(band_edges), (shape[2],))
    bands = dask.array.Array(tasks, name, band_sizes, meta=np.empty((0, 0, 0), dtype))
    return bands.rechunk((_sizes(z_edges), _sizes(y_edges), _sizes(x_edges)), method="tasks")


def _chunk_edges(size: int) -> list[int]:
    """Return the edges, from 0 to `size`, of nearly equal chunks along one dimension."""
    n_chunks = math.ceil(size / _CHUNK_SIDE)
    return np.linspace(0, size, n_chunks + 1).astype(int).tolist()


def _sizes(edges: list[int]) -> tuple[int, ...]:
    """Return the sizes of the chunks between rising edges."""
    return tuple(stop - start for start, stop in pairwise(edges))


def _locate_slices(slabs: list[Slab], start: int, stop: int) -> list[_SlabPart]:
    """Return the parts of slabs that hold the volume's slices `start:stop`."""
    parts = []
    slab_start = 0
    for slab in slabs:
        n_slices = slab.shape[0]
        slices = range(max(start - slab_start, 0), min(stop - slab_start, n_slices))
        if slices:
            parts.append(_SlabPart(slab, slices))
        slab_start += n_slices
    return parts


def _read(parts: list[_SlabPart], top: int, bottom: int) -> Array:
    """Read the rows `top:bottom` of some slices into one array along z, y and x."""
    first_slab = parts[0].slab
    n_slices = sum(len(part.slices) for part in parts)
    shape = (n_slices, bottom - top, first_slab.shape[2])
    grey = np.empty(shape, first_slab.dtype.newbyteorder("="))
    unfilled_slices = iter(grey)
    for file, parts_in_file in groupby(parts, lambda part: part.slab.file):
        with (
            open_tiff(file, ignore_ome=first_slab.ignore_ome) as tiff,
            explain_decoding_errors(file),
        ):
            for part in parts_in_file:
                for rows in _read_rows(tiff, part, top, bottom):
                    next(unfilled_slices)[...] = rows
    return grey


def _read_rows(tiff: "TiffFile", part: _SlabPart, top: int, bottom: int) -> Iterator[Array]:
    """Yield the rows `top:bottom` of each slice, and read as little else as the storage allows."""
    slab, slices = part
    n_slices, height, width = slab.shape
    if slab.offset is not None:
        # Uncompressed rows can be read by themselves.
        row_bytes = width * slab.dtype.itemsize
        for index in slices:
            tiff.filehandle.seek(slab.offset + (index * height + top) * row_bytes)
            stored = tiff.filehandle.read((bottom - top) * row_bytes)
            yield np.frombuffer(stored, slab.dtype).reshape(bottom - top, width)
        return
    series = tiff.series[slab.series_index]
    if len(series) != n_slices:
        # The slices are not a page each, so all must be decoded.
        yield from series.asarray().reshape(slab.shape)[slices.start : slices.stop, top:bottom]
        return
    for index in slices:
        # An OME file's pages may be in other files, which tifffile keeps closed.
        page_file = pages_of(series)[index].parent
        page_file.filehandle.open()
        yield series.asarray(key=index).reshape(height, width)[top:bottom]
        if page_file is not tiff:
            page_file.filehandle.close()


def _apply_calibration(grey: VoxelArray, file: Path) -> VoxelArray:
    """Return the grey values that ImageJ shows, if the file they came from has a linear scale."""
    with open_tiff(file, ignore_ome=True) as tiff:
        imagej = tiff.imagej_metadata or {}
    if "cf" not in imagej:
        return grey
    if imagej["cf"] != _LINEAR_CALIBRATION:
        warn(
            f"{file.name} has a curved calibration of its grey values, which is not applied. A "
            "grey value in mask refers to the stored numbers."
        )
        return grey
    intercept = np.float32(imagej.get("c0", 0))
    slope = np.float32(imagej.get("c1", 1))
    return intercept + slope * grey
