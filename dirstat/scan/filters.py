"""Gaussian filters in float32. Lengths count the shortest side of a voxel."""

import numpy as np

from ..core.geometry import Array
from .tiles import Box

# Every filter is cut off at this many standard deviations.
_TRUNCATE = 4.0
WHOLE = (slice(None),) * 3


def reach(scale: float, steps: Array) -> Array:
    """Return how many voxels a filter reaches along z, y and x."""
    return np.maximum(_TRUNCATE * scale / np.abs(steps) + 0.5, 1).astype(int)


def along(values: Array, scale: float, steps: Array, axis: int, slope: bool = False) -> Array:
    """Smooth along one axis, or take the smoothed slope along it."""
    from scipy.ndimage import correlate1d

    last = reach(scale, steps)[axis]
    places = np.arange(-last, last + 1) * steps[axis]
    kernel = np.exp(-0.5 * (places / scale) ** 2)
    # Scaled so that a constant, or a ramp, comes out exactly, however narrow the kernel is.
    kernel = kernel * places / (kernel @ places**2) if slope else kernel / kernel.sum()
    return correlate1d(values, kernel, axis, mode="nearest")


def smooth(values: Array, scale: float, steps: Array, wanted: Box = WHOLE) -> Array:
    """Return the wanted part of a smoothed volume."""
    for axis in (2, 1, 0):
        values = along(values, scale, steps, axis)[(*WHOLE[:axis], wanted[axis])]
    return values


def gradient(values: Array, scale: float, steps: Array) -> list[Array]:
    """Return the smoothed slopes along x, y and z."""
    level, rising = (along(values, scale, steps, 0, slope) for slope in (False, True))
    return [
        along(along(each, scale, steps, 1, axis == 1), scale, steps, 2, axis == 2)
        for axis, each in ((2, level), (1, level), (0, rising))
    ]


def dilate(mask: Array, length: float, steps: Array) -> Array:
    """Widen a mask by a length along each axis."""
    from scipy.ndimage import maximum_filter

    if not mask.any():
        return mask
    return maximum_filter(mask, 2 * np.ceil(length / np.abs(steps)).astype(int) + 1, mode="nearest")
