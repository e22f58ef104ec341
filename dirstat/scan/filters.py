"""Gaussian filters in float32, and the dilation and erosion of masks, for all of this package.

Arrays run along z, y and x. Lengths count the shortest side of a voxel, and so does `spacing`: the
steps of the three coordinates, each negative if its coordinate falls. A Gaussian's `scale` is its
standard deviation. Beyond a volume's faces, the outermost voxels are repeated.
"""

import math
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..core.geometry import Array
from .tiles import WHOLE, Box

# Every Gaussian is cut off at this many standard deviations, as SciPy's are by default.
_TRUNCATE = 4.0
# So many voxels are summed at once. They stay in the cache.
_VOXELS_PER_SUM = 2**16


def kernel_radius(scale: float, spacing: Array) -> Array:
    """Return how many voxels a Gaussian filter reaches on each side, along z, y and x."""
    return np.maximum(_TRUNCATE * scale / np.abs(spacing) + 0.5, 1).astype(int)


def smooth(values: Array, scale: float, spacing: Array, box: Box = WHOLE) -> Array:
    """Return a volume after a Gaussian filter, cropped to a box."""
    for axis in range(3):
        values = filter_axis(values, scale, spacing, axis, box)
    return values


def gradient(values: Array, scale: float, spacing: Array, box: Box = WHOLE) -> list[Array]:
    """Return the derivatives of a smoothed volume along x, y and z, each cropped to a box."""
    # A voxel blurs by the variance side² / 12, so a long side needs less smoothing to be like the
    # others. Otherwise fibres would seem to lie along it.
    scales = np.sqrt(np.maximum(scale**2 - (spacing**2 - 1) / 12, scale**2 / 2))

    def smoothed(volume: Array, axis: int) -> Array:
        return filter_axis(volume, scales[axis], spacing, axis, box)

    def differentiated(volume: Array, axis: int) -> Array:
        return filter_axis(volume, scales[axis], spacing, axis, box, derivative=True)

    z, y, x = range(3)
    smoothed_along_z = smoothed(values, z)
    return [
        differentiated(smoothed(smoothed_along_z, y), x),
        smoothed(differentiated(smoothed_along_z, y), x),
        smoothed(smoothed(differentiated(values, z), y), x),
    ]


def filter_axis(
    values: Array,
    scale: float,
    spacing: Array,
    axis: int,
    box: Box = WHOLE,
    *,
    derivative: bool = False,
) -> Array:
    """Filter a volume along one axis, with a Gaussian or its derivative.

    The result is cropped to the box along that axis alone.
    """
    radius = kernel_radius(scale, spacing)[axis]
    offsets = np.arange(-radius, radius + 1) * abs(spacing[axis])
    gaussian = np.exp(-0.5 * (offsets / scale) ** 2)

    start, stop, _ = box[axis].indices(values.shape[axis])
    earlier_axes = WHOLE[:axis]
    # The sums run toward rising coordinates, so that a reversed axis is rounded alike.
    rising = (*earlier_axes, slice(None, None, 1 if spacing[axis] > 0 else -1))
    padded = _padded_layers(values, axis, start - radius, stop + radius)[rising]

    # Each kernel is scaled so that a constant, or a ramp, keeps its value, however narrow it is.
    if derivative:
        kernel = gaussian * offsets / (gaussian @ offsets**2)
        # By way of differences, a constant has no slope at all, in spite of rounding.
        padded = np.diff(padded, axis=axis)
        kernel = -np.cumsum(kernel)[:-1]
    else:
        kernel = gaussian / gaussian.sum()
    filtered = _correlate(padded, kernel.astype(np.float32), axis)
    return filtered[*earlier_axes, : stop - start][rising]


def dilate(mask: Array, length: float, spacing: Array) -> Array:
    """Widen the True part of a mask by a length along each axis, rounded up to whole voxels."""
    from scipy.ndimage import maximum_filter

    if not mask.any():
        return mask
    return maximum_filter(mask, 2 * length_in_voxels(length, spacing) + 1, mode="nearest")


def erode(mask: Array, length: float, spacing: Array) -> Array:
    """Narrow the True part of a mask by a length along each axis, rounded up to whole voxels."""
    return ~dilate(~mask, length, spacing)


def length_in_voxels(length: float, spacing: Array) -> Array:
    """Return how many voxels cover a length along z, y and x, rounded up."""
    return np.ceil(length / np.abs(spacing)).astype(int)


def _padded_layers(values: Array, axis: int, start: int, stop: int) -> Array:
    """Return a copy of the layers `start:stop` along an axis, which may lie beyond either face."""
    earlier_axes = WHOLE[:axis]
    before = values[*earlier_axes, :1].repeat(max(-start, 0), axis)
    inside = values[*earlier_axes, max(start, 0) : stop]
    after = values[*earlier_axes, -1:].repeat(max(stop - values.shape[axis], 0), axis)
    return np.concatenate([before, inside, after], axis)


def _correlate(values: Array, kernel: Array, axis: int) -> Array:
    """Return each voxel's weighted sum with those after it along an axis, in the same shape.

    The last `len(kernel) - 1` layers have too few voxels after them, and hold nothing of use.

    Adding whole shifted runs uses vector instructions, which `scipy.ndimage` does not. Unlike a
    matrix product, it rounds a voxel's sum alike wherever the array begins.
    """
    flat = values.ravel()
    stride = math.prod(values.shape[axis + 1 :])
    windows = sliding_window_view(flat, (len(kernel) - 1) * stride + 1)[:, ::stride]
    sums = np.empty_like(flat)
    n_runs = len(windows) // _VOXELS_PER_SUM + 1
    edges = [len(windows) * run // n_runs for run in range(n_runs + 1)]
    for start, stop in pairwise(edges):
        # The order makes the voxels the inner loop, and not the kernel.
        np.einsum("nk,k->n", windows[start:stop], kernel, out=sums[start:stop], order="F")
    return sums.reshape(values.shape)
