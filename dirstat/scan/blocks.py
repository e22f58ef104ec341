"""A few small boxes of a volume, its *blocks*, which stand for the whole when it is measured.

`segmentation` finds the grey levels in them, and `labels` sees there whether a volume holds labels.
Where they lie depends only on the volume's shape, so dask's chunks change nothing.
"""

import numpy as np

from ..core.geometry import Array
from ..volumes.loading import VoxelArray
from .tiles import Box, is_lazy

# Where the eight blocks lie along z, y and x, from 0 at one face to 1 at the other. This is a Latin
# hypercube: no two are in the same layer along any axis.
_POSITIONS = (np.arange(8)[:, None] * [1, 3, 5] + 4) % 8 / 8 + 1 / 16
# A block's side is that of a cube with the volume's size, divided by this. Chosen.
_BLOCKS_PER_SIDE = 5
# The least and the greatest side of a block, in voxels. Chosen.
_SIDE_LIMITS = (48, 96)
# The side of the one block in which thick fibres are sought, in voxels. Chosen.
_LARGE_SIDE = 128


def spread_boxes(shape: tuple[int, ...]) -> list[Box]:
    """Return eight small boxes that are spread over a volume, or one that is all of a small one."""
    sizes = np.array(shape)
    side = np.clip(sizes.prod(dtype=float) ** (1 / 3) / _BLOCKS_PER_SIDE, *_SIDE_LIMITS)
    sides = np.minimum(sizes, int(side))
    # Blocks would save little if they held half of the volume.
    if sizes.prod() <= 2 * len(_POSITIONS) * sides.prod():
        return [tuple(slice(0, size) for size in shape)]
    return [_box_at(position, sides, shape) for position in _POSITIONS]


def central_box(shape: tuple[int, ...]) -> Box:
    """Return one large box in the middle of a volume, for fibres too thick for the small ones."""
    return _box_at(np.full(3, 0.5), np.minimum(shape, _LARGE_SIDE), shape)


def read_blocks(volume: VoxelArray, boxes: list[Box]) -> list[Array]:
    """Return a volume's values in each box, in memory. A lazy volume is computed once for all."""
    blocks = [volume[box] for box in boxes]
    if is_lazy(volume):
        import dask

        blocks = list(dask.compute(*blocks))
    return [np.asarray(block) for block in blocks]


def finite_values(blocks: list[Array]) -> Array:
    """Return the finite values of all blocks, in one flat array."""
    return np.concatenate([block[np.isfinite(block)] for block in blocks])


def _box_at(position: Array, sides: Array, shape: tuple[int, ...]) -> Box:
    """Return the box with these sides in voxels, at a position from 0 to 1 along each axis."""
    corner = (position * np.subtract(shape, sides)).round().astype(int)
    return tuple(slice(start, start + side) for start, side in zip(corner, sides, strict=True))
