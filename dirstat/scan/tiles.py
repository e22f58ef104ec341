"""Work on a volume tile by tile, each with a halo, so that the tiles change no value."""

import itertools
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from ..core.geometry import Array
from ..messages import progress

Box = tuple[slice, ...]
# A tile of this many voxels needs about 200 MB while it is filtered.
VOXELS_AT_ONCE = 2**22
_MOST_THREADS = 8
# A chunk that is this many halos wide gains little by being wider.
_WIDE = 8


def _threads() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_THREADS)


def in_threads(work: Callable[..., Any], *items: Sequence[Any]) -> list[Any]:
    """Map over a few items at once. SciPy's filters release the GIL."""
    with ThreadPoolExecutor(_threads()) as pool:
        return list(pool.map(work, *items))


def _tiles(shape: Sequence[int], halo: Array) -> list[Box]:
    """Cut the longest side again and again, until each thread has tiles that are small enough."""
    counts, threads = np.ones(3, int), _threads()
    while True:
        sides = shape / counts
        axis = np.argmax(sides / halo)
        is_enough = sides.prod() <= VOXELS_AT_ONCE and counts.prod() >= threads
        if is_enough or sides[axis] < 4 * halo[axis]:
            break
        counts[axis] += 1
    edges = [
        np.linspace(0, n, count + 1).astype(int) for n, count in zip(shape, counts, strict=True)
    ]
    return list(itertools.product(*(map(slice, each[:-1], each[1:]) for each in edges)))


def with_halo(box: Box, halo: Array) -> tuple[Box, Box]:
    """Return a box widened by the halo, and where the box lies within that."""
    starts = [max(each.start - int(more), 0) for each, more in zip(box, halo, strict=True)]
    return (
        tuple(
            slice(at, each.stop + int(more))
            for at, each, more in zip(starts, box, halo, strict=True)
        ),
        tuple(slice(each.start - at, each.stop - at) for at, each in zip(starts, box, strict=True)),
    )


def each_tile(
    work: Callable[..., Any], arrays: Sequence[Any], halo: Array, description: str
) -> Iterator[tuple[Box, Any]]:
    """Yield each tile's box and `work(its place within the halo, *the arrays' parts)`.

    Lazy arrays are worked on where dask computes them, so that only the results travel.
    """
    boxes = _tiles(arrays[0].shape, halo)
    is_lazy = any(hasattr(each, "dask") for each in arrays)

    def one(box: Box) -> Any:
        padded, wanted = with_halo(box, halo)
        parts = [each[padded] for each in arrays]
        if not is_lazy:
            return work(wanted, *parts)
        import dask

        return dask.delayed(work)(wanted, *parts).compute()

    threads = _threads()
    with progress(description, len(boxes), "tiles") as bar, ThreadPoolExecutor(threads) as pool:
        running = [pool.submit(one, box) for box in boxes[:threads]]
        for at, box in enumerate(boxes):
            found = running.pop(0).result()
            running += [pool.submit(one, each) for each in boxes[at + threads :][:1]]
            yield box, found
            bar.update()


def lazy_tiles(
    work: Callable[..., Array], arrays: Sequence[Any], halo: Array, width: int, name: str
) -> Any:
    """Return `work` of each chunk as one dask array, which has `width` numbers for each voxel."""
    import dask.array as da
    from dask.array.overlap import ensure_minimum_chunksize, overlap

    depth = [int(each) for each in np.minimum(halo, arrays[0].shape)]
    given = next(each.chunks for each in arrays if hasattr(each, "dask"))
    given = tuple(map(ensure_minimum_chunksize, depth, given))
    chunks = _joined(given, halo)

    def one(*parts: Array, block_id: tuple[int, ...] = ()) -> Array:
        starts = [(more if at > 0 else 0) for more, at in zip(depth, block_id, strict=False)]
        places = zip(starts, chunks, block_id, strict=False)
        return work(tuple(slice(start, start + own[at]) for start, own, at in places), *parts)

    padded = [
        overlap(
            da.asarray(each).rechunk(chunks), dict(enumerate(depth)), "none", allow_rechunk=False
        )
        for each in arrays
    ]
    meta = np.empty((0,) * 4, np.float32)
    found = da.map_blocks(
        one, *padded, token=name, chunks=(*chunks, (width,)), new_axis=3, meta=meta
    )
    return found.rechunk((*given, width), method="tasks")


def _joined(chunks: Sequence[tuple[int, ...]], halo: Array) -> list[tuple[int, ...]]:
    """Join small chunks in pairs, since most of their work would be on the halo."""
    joined = list(chunks)
    while True:
        sides = np.array([max(each) for each in joined])
        widths = np.where([len(each) > 1 for each in joined], sides / halo, np.inf)
        axis = int(np.argmin(widths))
        if widths[axis] >= _WIDE or 4 * sides.prod() > VOXELS_AT_ONCE:
            return joined
        own = joined[axis]
        joined[axis] = tuple(sum(own[at : at + 2]) for at in range(0, len(own), 2))
