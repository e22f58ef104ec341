"""Points on the fibres' centre lines, which are the ridges of the smoothed scan.

This is the first step of tracing, and the only one that reads voxels. A volume becomes about one
point for each voxel of fibre length, and those fit in memory even where the scan does not.

Volumes run along z, y and x, but positions are x, y, z from the first voxel's centre. Lengths count
the shortest side of a voxel, and so does `spacing`: the signed steps of the coordinates z, y and x.
The constants were chosen on the scans of benchmarks/scans.py.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from ...core.geometry import Array, dot, outer, portions
from ...core.linalg import solve_definite
from ...volumes.loading import VoxelArray
from ..arguments import CheckedMask, is_array_mask
from ..filters import kernel_radius, length_in_voxels, smooth
from ..segmentation.grey_levels import GreyLevels
from ..structure_tensor import ENTRY_INDICES, as_matrices, least_eigenvector
from ..tiles import Box, map_tiles

# Smoothing by this many fibre radii gives a fibre one ridge, and leaves touching fibres two.
_RIDGE_SCALE_IN_RADII = 0.45
# The smoothing is also at least this many times that which the scan's noise needs.
_RIDGE_SCALE_IN_SMOOTHINGS = 1.2
# A fibre voxel belongs to the nearest point within this many fibre radii.
_MAX_VOXEL_DISTANCE = 2.0
# A voxel holds a ridge whose top is within this many voxels of its centre, along each axis. That is
# a little over a half, since Newton's step overshoots and would leave gaps.
_MAX_OFFSET = 0.6


class CentrePoints(NamedTuple):
    """The n points of all centre lines, which stand for the scan in the rest of the tracing.

    Attributes
    ----------
    positions
        Where each lies (n, 3).
    axes
        The direction (n, 3) of the ridge there, as a unit vector of either sign.
    quality
        1 where the ridge is circular in section and even along its length, falling to 0 (n,).
    volumes
        The volume (n,) of the fibre voxels that are nearest to each.
    """

    positions: Array
    axes: Array
    quality: Array
    volumes: Array


class _RidgeVoxels(NamedTuple):
    """The n voxels that hold the top of a ridge, before they are placed in the whole volume.

    Attributes
    ----------
    indices
        Their indices (n, 3) along z, y and x.
    offsets
        The way (n, 3) from each one's centre to the top, as x, y, z.
    axes, quality
        As in `CentrePoints`.
    """

    indices: Array
    offsets: Array
    axes: Array
    quality: Array


def find_centre_points(
    grey: VoxelArray, mask: CheckedMask, levels: GreyLevels, spacing: Array
) -> tuple[CentrePoints, float]:
    """Return the points on the fibres' centre lines, and the volume of all fibre voxels.

    `grey` is the scan, as z × y × x. A `mask` that is an array or a grey value says which voxels
    are fibre, and otherwise `levels` do. `spacing` has the signed steps along z, y and x. Those,
    and all lengths and volumes in the results, count the shortest side of a voxel. The order of the
    points does not depend on how the scan is cut into tiles.
    """
    scale = max(
        _RIDGE_SCALE_IN_RADII * levels.radius, _RIDGE_SCALE_IN_SMOOTHINGS * levels.smoothing
    )
    # A point's volume depends on the voxels near it, and so on the other points near those.
    voxel_reach = length_in_voxels(_MAX_VOXEL_DISTANCE * levels.radius, spacing) + 1
    halo = levels.halo(spacing, kernel_radius(scale, spacing)) + 2 * voxel_reach + 1
    arrays = [grey, mask] if is_array_mask(mask) else [grey]
    threshold = mask if isinstance(mask, float) else None
    work = partial(_ridges_in_tile, levels, scale, spacing, threshold)

    ridges_by_tile = []
    counts_by_tile = []
    n_fibre_voxels = 0
    for box, (ridges, counts, n_in_tile) in map_tiles(work, arrays, halo, "Finding centre lines"):
        ridges_by_tile.append(ridges._replace(indices=ridges.indices + _corner(box)))
        counts_by_tile.append(counts)
        n_fibre_voxels += n_in_tile
    ridges = _concatenate(ridges_by_tile)

    order = np.lexsort(ridges.indices.T)
    voxel_volume = np.abs(spacing).prod()
    points = CentrePoints(
        positions=((ridges.indices * spacing)[:, ::-1] + ridges.offsets)[order],
        axes=ridges.axes[order],
        quality=ridges.quality[order],
        volumes=np.concatenate(counts_by_tile)[order] * voxel_volume,
    )
    return points, n_fibre_voxels * voxel_volume


def _ridges_in_tile(
    levels: GreyLevels,
    scale: float,
    spacing: Array,
    threshold: float | None,
    box: Box,
    grey: Array,
    mask: Array | None = None,
) -> tuple[_RidgeVoxels, Array, int]:
    """Return a tile's ridge voxels, how many fibre voxels are nearest to each, and how many it has.

    `grey` and any `mask` hold the tile with its halo, and `box` is the tile within them. The ridges
    are those after smoothing by `scale`, and their indices count from the box's corner. The fibre
    voxels are those of `mask`, or else those beyond `threshold`, or else those of `levels`.
    """
    from scipy.spatial import KDTree

    clipped, is_fibre = levels.segment(grey, spacing)
    if mask is not None:
        is_fibre = mask
    elif threshold is not None:
        is_fibre = levels.is_on_fibre_side(grey, threshold)
    if levels.air is None:
        is_fibre = is_fibre & ~np.isnan(clipped)

    padded = np.pad(smooth(np.nan_to_num(clipped), scale, spacing), 1, mode="edge")
    fibre_voxels = np.argwhere(is_fibre)
    # An empty tile gets one empty portion, so that there is something to concatenate.
    all_rows = portions(max(len(fibre_voxels), 1))
    ridges = _concatenate([_find_ridges(padded, fibre_voxels[rows], spacing) for rows in all_rows])

    n_ridges = len(ridges.indices)
    tree = KDTree(ridges.indices * spacing + ridges.offsets[:, ::-1])
    max_distance = _MAX_VOXEL_DISTANCE * levels.radius
    nearest = tree.query(fibre_voxels * spacing, distance_upper_bound=max_distance)[1]
    # The tree answers with `n_ridges` for a voxel that has none near it.
    counts = np.bincount(nearest, minlength=n_ridges + 1)[:-1]

    ridges = ridges._replace(indices=ridges.indices - _corner(box))
    is_in_box = ((ridges.indices >= 0) & (ridges.indices < is_fibre[box].shape)).all(axis=1)
    ridges_in_box = _RidgeVoxels(*(column[is_in_box] for column in ridges))
    return ridges_in_box, counts[is_in_box], int(np.count_nonzero(is_fibre[box]))


def _find_ridges(padded: Array, voxels: Array, spacing: Array) -> _RidgeVoxels:
    """Return those of some voxels that hold the top of a ridge.

    `padded` is the smoothed volume with one more voxel on every side, and the indices `voxels`
    (n, 3) do not count that. The ridge runs along the least curvature, and one Newton step across
    it leads to its top.
    """
    gradient, curvature = _gradient_and_curvature(padded, voxels, spacing)
    axes, least, middle = least_eigenvector(curvature)
    greatest = curvature[:3].sum(axis=0) - least - middle
    with np.errstate(all="ignore"):
        gradient_across = gradient - dot(gradient, axes)[:, None] * axes
        # The curvature along the ridge is near 0. Raising it to the greatest makes the matrix
        # regular, and leaves the step across the ridge as it is.
        regular = as_matrices(curvature) + (greatest - least)[:, None, None] * outer(axes, axes)
        offsets, is_maximum = solve_definite(regular, gradient_across)
        quality = (middle - np.abs(least)) / greatest
        is_within_voxel = (np.abs(offsets / spacing[::-1]) <= _MAX_OFFSET).all(axis=1)
        is_ridge = is_maximum & (quality > 0) & is_within_voxel
    return _RidgeVoxels(voxels[is_ridge], offsets[is_ridge], axes[is_ridge], quality[is_ridge])


def _gradient_and_curvature(padded: Array, voxels: Array, spacing: Array) -> tuple[Array, Array]:
    """Return the gradient (n, 3) and minus the Hessian at some voxels, by central differences.

    `padded` has one more voxel on every side, which the indices `voxels` (n, 3) do not count. The
    Hessians have the shape (6, n), with the rows xx, yy, zz, xy, xz and yz.
    """
    # All of these run along x, y and z.
    strides = (np.array(padded.strides) // padded.itemsize)[::-1]
    sides = spacing[::-1]
    centres = (voxels[:, ::-1] + 1) @ strides
    flat = padded.reshape(-1)

    def shifted(shift: int) -> Array:
        return flat[centres + shift].astype(float)

    differences = [shifted(stride) - shifted(-stride) for stride in strides]
    gradient = np.stack(differences, axis=1) / (2 * sides)
    curvature = np.empty((6, len(voxels)))
    for entry, (row, column) in zip(curvature, ENTRY_INDICES, strict=True):
        a = strides[row]
        b = strides[column]
        if row == column:
            entry[:] = (2 * shifted(0) - shifted(a) - shifted(-a)) / sides[row] ** 2
        else:
            corners = shifted(a - b) + shifted(b - a) - shifted(a + b) - shifted(-a - b)
            entry[:] = corners / (4 * sides[row] * sides[column])
    return gradient, curvature


def _concatenate(parts: list[_RidgeVoxels]) -> _RidgeVoxels:
    """Return the ridge voxels of one or more parts of a volume together."""
    return _RidgeVoxels(*map(np.concatenate, zip(*parts, strict=True)))


def _corner(box: Box) -> list[int]:
    """Return the indices of a box's first voxel, along z, y and x."""
    return [side.start for side in box]
