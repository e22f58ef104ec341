"""Points on the fibres' centre lines: the ridges of the smoothed scan.

A volume becomes about one point for each voxel of fibre length, which fit in memory even where the
scan does not. Places are x, y, z from the first voxel's centre, in shortest sides of a voxel.
"""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..core.geometry import Array, dot, outer, portions
from ..core.linalg import solve_definite
from .filters import reach, smooth
from .levels import Levels
from .structure_tensor import MATRIX, PAIRS, least_eigenvector
from .tiles import Box, each_tile

# Smoothing by this many radii gives a fibre one ridge, and leaves touching fibres two.
_RIDGE_SCALE = 0.45
# A fibre voxel belongs to the nearest point within this many radii.
_VOXEL_REACH = 2.0


class Points(NamedTuple):
    """A row for each point of the centre lines."""

    places: Array
    axes: Array
    # 1 where the ridge is round in section and even along its length, and 0 where it is neither.
    quality: Array
    # The volume of the fibre voxels that are nearest to the point.
    volumes: Array


def centre_points(grey: Any, mask: Any, levels: Levels, steps: Array) -> tuple[Points, float]:
    """Return the points, in an order that tiles do not change, and the volume of all fibres."""
    scale = max(_RIDGE_SCALE * levels.radius, 1.2 * levels.smoothing)
    near = np.ceil(_VOXEL_REACH * levels.radius / np.abs(steps)).astype(int) + 1
    halo = levels.halo(steps, reach(scale, steps)) + 2 * near + 1
    arrays, threshold = ([grey, mask], None) if np.ndim(mask) else ([grey], mask)
    work = partial(_tile, levels, scale, steps, threshold)
    parts, whole = [], 0
    for box, (voxels, *columns, count) in each_tile(work, arrays, halo, "Finding centre lines"):
        parts.append((voxels + [each.start for each in box], *columns))
        whole += count
    voxels, offsets, axes, quality, counts = map(np.concatenate, zip(*parts, strict=True))
    order, size = np.lexsort(voxels.T), np.abs(steps).prod()
    columns = [(voxels * steps)[:, ::-1] + offsets, axes, quality, counts * size]
    return Points(*(each[order] for each in columns)), whole * size


def _tile(
    levels: Levels,
    scale: float,
    steps: Array,
    threshold: float | None,
    wanted: Box,
    grey: Array,
    mask: Array | None = None,
) -> tuple[Any, ...]:
    from scipy.spatial import KDTree

    clipped, is_fibre = levels.separate(grey, steps)
    if mask is None:
        mask = is_fibre if threshold is None else levels.beyond(grey, threshold)
    mask = mask & ~np.isnan(clipped) if levels.air is None else mask
    height = np.pad(smooth(np.nan_to_num(clipped), scale, steps), 1, mode="edge")
    voxels = np.argwhere(mask)
    found = [_ridge(height, voxels[rows], steps) for rows in portions(max(len(voxels), 1))]
    own, offsets, axes, quality = map(np.concatenate, zip(*found, strict=True))
    nearest = KDTree(own * steps + offsets[:, ::-1]).query(
        voxels * steps, distance_upper_bound=_VOXEL_REACH * levels.radius
    )[1]
    counts = np.bincount(nearest, minlength=len(own) + 1)[:-1]
    own = own - [each.start for each in wanted]
    inside = ((own >= 0) & (own < mask[wanted].shape)).all(axis=1)
    columns = (each[inside] for each in (own, offsets, axes, quality, counts))
    return *columns, np.count_nonzero(mask[wanted])


def _ridge(height: Array, voxels: Array, steps: Array) -> tuple[Array, ...]:
    """Return the voxels that hold a ridge, where in each it lies, its axis and its quality.

    The ridge runs along the least curvature, and one Newton step across it leads to its top.
    """
    strides = (np.array(height.strides) // height.itemsize)[::-1]
    middle, sides = (voxels[:, ::-1] + 1) @ strides, steps[::-1]
    flat = height.reshape(-1)

    def at(shift: int) -> Array:
        return flat[middle + shift].astype(float)

    def bend(i: int, j: int) -> Array:
        a, b = strides[i], strides[j]
        if i == j:
            return (2 * at(0) - at(a) - at(-a)) / sides[i] ** 2
        return (at(a - b) + at(b - a) - at(a + b) - at(-a - b)) / (4 * sides[i] * sides[j])

    slope = np.stack([at(each) - at(-each) for each in strides], axis=1) / (2 * sides)
    entries = np.array([bend(*pair) for pair in PAIRS])
    axes, least, second = least_eigenvector(entries)
    largest = entries[:3].sum(axis=0) - least - second
    with np.errstate(all="ignore"):
        across = slope - dot(slope, axes)[:, None] * axes
        firm = entries.T[:, MATRIX] + (largest - least)[:, None, None] * outer(axes, axes)
        offsets, is_peak = solve_definite(firm, across)
        quality = (second - np.abs(least)) / largest
        # A little over half a voxel, since the step overshoots and would leave gaps.
        own = is_peak & (quality > 0) & (np.abs(offsets / sides) <= 0.6).all(axis=1)
    return voxels[own], offsets[own], axes[own], quality[own]
