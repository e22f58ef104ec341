"""The voxels of a field that lie near another set, where directions are a blend of both.

This works on the labels from `sets.py`, laid out on the field's grid. Only a solid voxel has a
margin around it: one whose set is the most frequent in a small window about it. Any other is a
stray, which would otherwise punch a hole in the set that surrounds it.
"""

import numpy as np

from ..geometry import Array

# Fewer voxels of one set than this in a window are strays, even with nothing else around them.
_MIN_VOXELS = 3
# A voxel at exactly the margin is within it, however its distance was rounded.
_ROUNDING = 1e-9


def window_reach(steps: Array, margin: float) -> Array:
    """Return the half-width, in voxels along each dimension, of the window that tells strays.

    `steps` are the voxel's sides, in the same physical unit as `margin`. The usual margin is twice
    the `rho` over which `from_volume` averages. The window is then rho wide, and a field resolves
    nothing finer.
    """
    return np.maximum(np.floor(margin / 4 / steps), 1).astype(int)


def without_blends(labels: Array, steps: Array, margin: float) -> Array:
    """Return a copy of the labels, with NaN within `margin` of a solid voxel of another set.

    `labels` has each voxel's set, or NaN for none. Its last dimensions are those of space, along
    which the voxel has the sides `steps`, in the same physical unit as `margin`. Any dimensions
    before them hold separate fields.
    """
    from scipy import ndimage

    window = 2 * window_reach(steps, margin) + 1
    kept = labels.copy()
    for index in np.ndindex(labels.shape[: -len(steps)]):
        field = labels[index]
        set_labels = np.unique(field[~np.isnan(field)])
        is_solid = _is_solid(field, set_labels, window)
        for label in set_labels:
            is_other_set = is_solid & (field != label)
            if is_other_set.any():
                distance = ndimage.distance_transform_edt(~is_other_set, sampling=steps)
                kept[index][(field == label) & (distance <= margin * (1 + _ROUNDING))] = np.nan
    return kept


def _is_solid(field: Array, set_labels: Array, window: Array) -> Array:
    """Return for each voxel whether its set is the most frequent, or tied for that, in its window.

    `field` has the voxels' labels, of which `set_labels` lists the distinct ones. `window` has the
    window's width in voxels along each dimension.
    """
    from scipy import ndimage

    highest_count = np.zeros(field.shape, np.float32)
    is_solid = np.zeros(field.shape, bool)
    for label in set_labels:
        is_member = field == label
        count = ndimage.uniform_filter(is_member.astype(np.float32), window, mode="constant")
        count = np.rint(count * np.float32(window.prod()))
        # The voxels of earlier sets stay solid only where this set does not outnumber them.
        is_solid &= count <= highest_count
        is_solid |= is_member & (count >= np.maximum(highest_count, _MIN_VOXELS))
        np.maximum(highest_count, count, out=highest_count)
    return is_solid
