"""The grey values of a TIFF stack: in memory, or as a dask array if the stack is large."""

import math
from collections.abc import Iterator
from functools import partial
from importlib.util import find_spec
from itertools import accumulate, groupby, pairwise
from typing import Any

import numpy as np

from ..core.geometry import Array
from ..core.memory import memory
from ..messages import missing_extra
from .tiff import Slab, decoding, opened, shape_of

# A direction and its coherence, in single precision.
_RESULT_BYTES = 16
# A stack is lazy if it takes more than this with its directions, or over half of the memory.
_MOST_EAGER_BYTES = 8 * 2**30
# The directions of such a cube take 108 MiB, under dask's usual 128, and it is several halos wide.
_CHUNK_SIDE = 192
# A compressed slice is decoded whole, so one task keeps up to this much, for many chunks.
_BAND_BYTES = 2**28

# A slab, with the first of its slices to read and the one after the last.
Run = tuple[Slab, int, int]


def load(slabs: list[Slab]) -> Any:
    """Return the slabs as one array along z, y and x."""
    shape = shape_of(slabs)
    needed = math.prod(shape) * (slabs[0].dtype.itemsize + _RESULT_BYTES)
    if needed > min(_MOST_EAGER_BYTES, memory() / 2) and find_spec("dask"):
        return _lazily(slabs)
    if needed <= memory():
        try:
            return _read(_runs(slabs, 0, shape[0]), 0, shape[1])
        except MemoryError:
            if find_spec("dask"):
                return _lazily(slabs)
    raise missing_extra(
        f"A stack of shape {shape} takes {needed / 2**30:.3g} GiB with its directions, which is "
        "too much for the memory. Reading it in chunks",
        "dask",
        "dask",
    )


def _lazily(slabs: list[Slab]) -> Any:
    """Return a dask array in near cubes, since filters need a halo on every side."""
    import dask.array
    from dask.base import tokenize

    # A missing codec shows now, and not in the middle of a computation.
    _read(_runs(slabs, 0, 1), 0, 1)
    shape, dtype = shape_of(slabs), slabs[0].dtype.newbyteorder("=")
    z, y, x = (
        np.linspace(0, size, math.ceil(size / _CHUNK_SIDE) + 1).astype(int).tolist()
        for size in shape
    )
    together = max(_BAND_BYTES // (z[1] * y[1] * shape[2] * dtype.itemsize), 1)
    bands = [*y[:-1:together], y[-1]]
    changed = [file.stat().st_mtime_ns for file in dict.fromkeys(slab.file for slab in slabs)]
    name = f"read_tiff-{tokenize(repr(slabs), changed, z, bands)}"
    tasks = {
        (name, i, j, 0): (partial(_read, runs), *rows)
        for i, runs in enumerate(_runs(slabs, *ends) for ends in pairwise(z))
        for j, rows in enumerate(pairwise(bands))
    }
    meta = np.empty((0, 0, 0), dtype)
    banded = dask.array.Array(tasks, name, (_widths(z), _widths(bands), (shape[2],)), meta=meta)
    return banded.rechunk((_widths(z), _widths(y), _widths(x)), method="tasks")


def _widths(edges: list[int]) -> tuple[int, ...]:
    return tuple(stop - start for start, stop in pairwise(edges))


def _runs(slabs: list[Slab], start: int, stop: int) -> list[Run]:
    """Return where the volume's slices from `start` to `stop` are."""
    edges = pairwise(accumulate((slab.shape[0] for slab in slabs), initial=0))
    return [
        (slab, max(start, first) - first, min(stop, last) - first)
        for slab, (first, last) in zip(slabs, edges, strict=True)
        if first < stop and start < last
    ]


def _read(runs: list[Run], top: int, bottom: int) -> Array:
    """Read the rows from `top` to `bottom` of some slices."""
    some = runs[0][0]
    shape = (sum(stop - start for _, start, stop in runs), bottom - top, some.shape[2])
    grey = np.empty(shape, some.dtype.newbyteorder("="))
    layers = iter(grey)
    for file, own in groupby(runs, lambda run: run[0].file):
        with opened(file, some.is_alone) as tiff, decoding(file):
            for slab, start, stop in own:
                for rows in _rows(tiff, slab, range(start, stop), top, bottom):
                    next(layers)[...] = rows
    return grey


def _rows(tiff: Any, slab: Slab, slices: range, top: int, bottom: int) -> Iterator[Array]:
    """Yield those rows of a slab's slices, and read as little else as its storage allows."""
    depth, height, width = slab.shape
    if slab.offset is not None:
        for at in slices:
            tiff.filehandle.seek(slab.offset + (at * height + top) * width * slab.dtype.itemsize)
            stored = tiff.filehandle.read((bottom - top) * width * slab.dtype.itemsize)
            yield np.frombuffer(stored, slab.dtype).reshape(bottom - top, width)
    elif len(image := tiff.series[slab.series]) == depth:
        for at in slices:
            # An OME file's pages may be in other files, which tifffile keeps closed.
            owner = image[at].parent
            owner.filehandle.open()
            yield image.asarray(key=at).reshape(height, width)[top:bottom]
            if owner is not tiff:
                owner.filehandle.close()
    else:
        yield from image.asarray().reshape(slab.shape)[slices.start : slices.stop, top:bottom]
