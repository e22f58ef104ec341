"""Gaussian filters in float32. Lengths count the shortest side of a voxel."""

import math
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..core.geometry import Array
from .tiles import Box

# Every filter is cut off at this many standard deviations.
_TRUNCATE = 4.0
# So many voxels are summed at once. They stay in the cache.
_RUN = 2**16
WHOLE = (slice(None),) * 3


def reach(scale: float, steps: Array) -> Array:
    """Return how many voxels a filter reaches along z, y and x."""
    return np.maximum(_TRUNCATE * scale / np.abs(steps) + 0.5, 1).astype(int)


def along(
    values: Array,
    scale: float,
    steps: Array,
    axis: int,
    slope: bool = False,
    wanted: Box = WHOLE,
) -> Array:
    """Smooth along one axis, or take the smoothed slope, and keep that axis's wanted part."""
    last = reach(scale, steps)[axis]
    places = np.arange(-last, last + 1) * abs(steps[axis])
    kernel = np.exp(-0.5 * (places / scale) ** 2)
    # Scaled so that a constant, or a ramp, keeps its value, however narrow the kernel is.
    kernel = kernel * places / (kernel @ places**2) if slope else kernel / kernel.sum()
    start, stop, _ = wanted[axis].indices(values.shape[axis])
    before, size = WHOLE[:axis], values.shape[axis]
    parts = (
        values[*before, :1].repeat(max(last - start, 0), axis),
        values[*before, max(start - last, 0) : stop + last],
        values[*before, -1:].repeat(max(stop + last - size, 0), axis),
    )
    # The sums run toward rising coordinates, so that a reversed axis is rounded alike.
    rising = (*before, slice(None, None, 1 if steps[axis] > 0 else -1))
    padded = np.concatenate(parts, axis)[rising]
    if slope:
        # By way of differences, a constant has no slope at all, in spite of rounding.
        padded, kernel = np.diff(padded, axis=axis), -np.cumsum(kernel)[:-1]
    return _correlate(padded, kernel.astype(np.float32), axis)[*before, : stop - start][rising]


def _correlate(values: Array, kernel: Array, axis: int) -> Array:
    """Return each voxel's weighted sum with those after it. The last layers are left over.

    Adding whole shifted runs uses vector instructions, which `scipy.ndimage` does not. Unlike a
    matrix product, it rounds a voxel's sum alike wherever the tile begins.
    """
    flat, stride = values.ravel(), math.prod(values.shape[axis + 1 :])
    windows = sliding_window_view(flat, (len(kernel) - 1) * stride + 1)[:, ::stride]
    found = np.empty_like(flat)
    runs = len(windows) // _RUN + 1
    for start, stop in pairwise(len(windows) * at // runs for at in range(runs + 1)):
        # The order makes the voxels the inner loop, and not the kernel.
        np.einsum("nk,k->n", windows[start:stop], kernel, out=found[start:stop], order="F")
    return found.reshape(values.shape)


def smooth(values: Array, scale: float, steps: Array, wanted: Box = WHOLE) -> Array:
    """Return the wanted part of a smoothed volume."""
    for axis in range(3):
        values = along(values, scale, steps, axis, wanted=wanted)
    return values


def gradient(values: Array, scale: float, steps: Array, wanted: Box = WHOLE) -> list[Array]:
    """Return the wanted part of the smoothed slopes along x, y and z."""
    # A voxel blurs by the variance side² / 12, so a long side needs less smoothing to be like the
    # others. Otherwise fibres would seem to lie along it.
    z, y, x = np.sqrt(np.maximum(scale**2 - (steps**2 - 1) / 12, scale**2 / 2))
    level, rising = (along(values, z, steps, 0, slope, wanted) for slope in (False, True))
    return [
        along(along(each, y, steps, 1, axis == 1, wanted), x, steps, 2, axis == 2, wanted)
        for axis, each in ((2, level), (1, level), (0, rising))
    ]


def dilate(mask: Array, length: float, steps: Array) -> Array:
    """Widen a mask by a length along each axis."""
    from scipy.ndimage import maximum_filter

    if not mask.any():
        return mask
    return maximum_filter(mask, 2 * np.ceil(length / np.abs(steps)).astype(int) + 1, mode="nearest")


def erode(mask: Array, length: float, steps: Array) -> Array:
    """Narrow a mask by a length along each axis."""
    return ~dilate(~mask, length, steps)
