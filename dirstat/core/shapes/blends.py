"""The voxels of a field that lie near another set, where directions are a blend of both."""

import numpy as np

from ..geometry import Array

# Fewer voxels of one set than this in a window are strays, even with nothing else around them.
_MIN_VOXELS = 3
# A voxel at exactly the margin is within it, however its distance was rounded.
_ROUNDING = 1e-9


def window_reach(steps: Array, margin: float) -> Array:
    """Return the half-width, in steps, of the window in which a set must lead to be no stray.

    With the usual margin of 2 rho the window is rho wide, and a field resolves nothing finer.
    """
    return np.maximum(np.floor(margin / 4 / steps), 1).astype(int)


def without_blends(labels: Array, steps: Array, margin: float) -> Array:
    """Return labels with NaN within `margin` of another set. Space is the last dimensions."""
    from scipy import ndimage

    window = 2 * window_reach(steps, margin) + 1
    found = labels.copy()
    for at in np.ndindex(labels.shape[: -len(steps)]):
        own = labels[at]
        sets = np.unique(own[~np.isnan(own)])
        most, is_solid = np.zeros(own.shape, np.float32), np.zeros(own.shape, bool)
        for label in sets:
            is_member = own == label
            count = ndimage.uniform_filter(is_member.astype(np.float32), window, mode="constant")
            count = np.rint(count * np.float32(window.prod()))
            is_solid &= count <= most
            is_solid |= is_member & (count >= np.maximum(most, _MIN_VOXELS))
            np.maximum(most, count, out=most)
        for label in sets:
            if (others := is_solid & (own != label)).any():
                distance = ndimage.distance_transform_edt(~others, steps)
                found[at][(own == label) & (distance <= margin * (1 + _ROUNDING))] = np.nan
    return found
