"""Work on a large volume tile by tile, in threads or with dask, and get the values of the whole.

A *tile* is a box of the volume. A filter's result there depends on a margin of voxels around it,
the *halo*, whose width is given in voxels along z, y and x. The work on a tile is a call
`work(box, *parts)`: `parts` are the arrays' values in the tile and its halo, and `box` says where
the tile lies within them. `direction_field` and `tracing.centre_lines` supply such work.
"""

import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from ..core.geometry import Array
from ..core.threads import count_cores, map_in_threads
from ..messages import progress
from ..volumes.loading import VoxelArray

if TYPE_CHECKING:
    import dask.array

# A slice along each of z, y and x.
Box = tuple[slice, ...]
# The sizes of a dask array's chunks, along each of z, y and x.
_Chunks = Sequence[tuple[int, ...]]
_Result = TypeVar("_Result")

# The box that holds all of a volume.
WHOLE: Box = (slice(None),) * 3
# A tile of this many voxels needs about 200 MB while it is filtered.
VOXELS_AT_ONCE = 2**22
# A side that is shorter than this many halos is not cut, since most work would be on the halo.
_MIN_HALOS_TO_CUT = 4
# A chunk that is this many halos wide gains little by being wider.
_HALOS_IN_WIDE_CHUNK = 8


def is_lazy(array: VoxelArray) -> bool:
    """Return whether an array is one of dask's, without importing dask."""
    return hasattr(array, "dask")


def with_halo(box: Box, halo: Array) -> tuple[Box, Box]:
    """Return a box that is widened by a halo, and where the first box lies within the wider one.

    The wider box starts at 0 or later. It may end beyond the volume, which slicing allows.
    """
    widened = []
    inner = []
    for side, width in zip(box, halo, strict=True):
        start = max(side.start - int(width), 0)
        widened.append(slice(start, side.stop + int(width)))
        inner.append(slice(side.start - start, side.stop - start))
    return tuple(widened), tuple(inner)


def map_tiles(
    work: Callable[..., _Result], arrays: Sequence[VoxelArray], halo: Array, description: str
) -> Iterator[tuple[Box, _Result]]:
    """Yield each tile's box in the volume, and the result of `work(box, *parts)` on it.

    `arrays` all have the volume's shape. Lazy ones are worked on where dask computes them, so that
    only the results travel. `description` labels the progress bar.
    """
    boxes = _tile_boxes(arrays[0].shape, halo)
    has_lazy_array = any(map(is_lazy, arrays))

    def work_on_tile(box: Box) -> _Result:
        widened, inner = with_halo(box, halo)
        parts = [array[widened] for array in arrays]
        if not has_lazy_array:
            return work(inner, *parts)
        import dask

        return dask.delayed(work)(inner, *parts).compute()

    with progress(description, len(boxes), "tiles") as bar:
        for box, result in zip(boxes, map_in_threads(work_on_tile, boxes), strict=True):
            yield box, result
            bar.update()


def map_tiles_lazily(
    work: Callable[..., Array], arrays: Sequence[VoxelArray], halo: Array, n_values: int, name: str
) -> "dask.array.Array":
    """Return `work(box, *parts)` of each chunk, as one dask array of the shape (z, y, x, n_values).

    At least one of the `arrays` is lazy, and the result has its chunks, unless they are narrower
    than the halo. `work` returns float32, and `name` labels its tasks.
    """
    import dask.array as da
    from dask.array.overlap import ensure_minimum_chunksize, overlap

    depths = [int(depth) for depth in np.minimum(halo, arrays[0].shape)]
    given_chunks = da.asarray(next(filter(is_lazy, arrays))).chunks
    result_chunks = tuple(map(ensure_minimum_chunksize, depths, given_chunks))
    tile_chunks = _merge_small_chunks(result_chunks, halo)

    def work_on_chunk(*parts: Array, block_id: tuple[int, ...] = ()) -> Array:
        inner = []
        for depth, sizes, index in zip(depths, tile_chunks, block_id[:3], strict=True):
            # The first chunk along an axis has no halo before it.
            start = depth if index > 0 else 0
            inner.append(slice(start, start + sizes[index]))
        return work(tuple(inner), *parts)

    with_halos = []
    for array in arrays:
        tiled = da.asarray(array).rechunk(tile_chunks)
        with_halos.append(overlap(tiled, dict(enumerate(depths)), "none", allow_rechunk=False))
    result = da.map_blocks(
        work_on_chunk,
        *with_halos,
        token=name,
        chunks=(*tile_chunks, (n_values,)),
        new_axis=3,
        meta=np.empty((0,) * 4, np.float32),
    )
    return result.rechunk((*result_chunks, n_values), method="tasks")


def _tile_boxes(shape: tuple[int, ...], halo: Array) -> list[Box]:
    """Cut a volume's longest side, counted in halos, until each thread has small enough tiles."""
    n_threads = count_cores()
    tile_counts = np.ones(3, int)
    while True:
        sides = np.divide(shape, tile_counts)
        axis = np.argmax(sides / halo)
        is_enough = sides.prod() <= VOXELS_AT_ONCE and tile_counts.prod() >= n_threads
        if is_enough or sides[axis] < _MIN_HALOS_TO_CUT * halo[axis]:
            break
        tile_counts[axis] += 1
    slices_by_axis = []
    for size, n_tiles in zip(shape, tile_counts, strict=True):
        edges = np.linspace(0, size, n_tiles + 1).astype(int)
        slices_by_axis.append([slice(start, stop) for start, stop in itertools.pairwise(edges)])
    return list(itertools.product(*slices_by_axis))


def _merge_small_chunks(chunks: _Chunks, halo: Array) -> _Chunks:
    """Merge narrow chunks in pairs, again and again, since most of their work is on the halo."""
    merged = list(chunks)
    while True:
        sides = np.array([max(sizes) for sizes in merged])
        can_merge = [len(sizes) > 1 for sizes in merged]
        widths_in_halos = np.where(can_merge, sides / halo, np.inf)
        axis = int(np.argmin(widths_in_halos))
        if widths_in_halos[axis] >= _HALOS_IN_WIDE_CHUNK or 4 * sides.prod() > VOXELS_AT_ONCE:
            return merged
        sizes = merged[axis]
        merged[axis] = tuple(sum(sizes[first : first + 2]) for first in range(0, len(sizes), 2))
