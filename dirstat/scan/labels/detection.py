"""Whether a volume holds a *label*, a whole number for each fibre, and whether labels overflowed.

`from_volume` and `find_fibres` ask here, since labels that are read as grey values would make the
fibres with low numbers vanish.
"""

import numpy as np
import xarray as xr

from ...core.geometry import Array
from ...messages import counted, warn
from ..blocks import read_blocks, spread_boxes

# Labels hardly change from one voxel to the next, as measured grey values do. More than this
# fraction of the neighbours other than 0 must be equal. Chosen.
_MIN_EQUAL_FRACTION = 0.8
# Fewer numbers than this are phases, such as paste and aggregate. Chosen.
_MIN_LABELS = 3
# So is a number that fills more than this fraction of the voxels other than 0. Chosen.
_MAX_LABEL_FRACTION = 0.5


def binarise_if_labelled(volume: xr.DataArray, advice: str) -> xr.DataArray:
    """Return a volume as it is or, if it seems to hold labels, which of its voxels have one.

    That gets a warning, which ends with the caller's `advice`.
    """
    if volume.dtype.kind not in "iu":
        return volume
    blocks = read_blocks(volume.data, spread_boxes(volume.shape))
    if not _look_like_labels(blocks):
        return volume
    has_overflowed = any(block.min() < 0 for block in blocks)
    warn(
        "The volume seems to hold a label for each fibre, and not grey values, so every voxel "
        f"{'other than' if has_overflowed else 'above'} 0 is taken for fibre. {advice}"
    )
    return volume != 0 if has_overflowed else volume > 0


def warn_of_negative_labels(volume: xr.DataArray, region: xr.DataArray | None) -> None:
    """Warn that numbers below 0 count as background, since they may be labels that overflowed."""
    if volume.dtype.kind in "ub":
        return
    is_negative = volume < 0 if region is None else (volume < 0) & region
    n_negative = int(is_negative.sum())
    if n_negative == 0:
        return
    if volume.dtype.kind == "i":
        unsigned_type = f"uint{8 * volume.dtype.itemsize}"
        remedy = f"If they are labels that overflowed, pass volume.astype({unsigned_type!r})"
    else:
        remedy = "Give any fibres among them numbers above 0"
    warn(
        f"Numbers below 0 fill {counted(n_negative, 'voxel')}, which were taken for no fibre. "
        f"{remedy}; if they are background, set them to 0."
    )


def _look_like_labels(blocks: list[Array]) -> bool:
    """Return whether some boxes of an integer volume hold labels on a background of 0."""
    if not _is_piecewise_constant(blocks):
        return False
    has_background = not all(block.all() for block in blocks)
    if not has_background:
        return False
    foreground = np.concatenate([block[block != 0] for block in blocks])
    labels, counts = np.unique(foreground, return_counts=True)
    if labels[0] < 0:
        # Labels that overflow start again at the type's least value, unlike a code or air's grey.
        is_near_least_value = labels[0] <= np.iinfo(labels.dtype).min / 2
        if not is_near_least_value or np.count_nonzero(labels < 0) < _MIN_LABELS:
            return False
    return len(labels) >= _MIN_LABELS and counts.max() <= _MAX_LABEL_FRACTION * counts.sum()


def _is_piecewise_constant(blocks: list[Array]) -> bool:
    """Return whether most pairs of neighbours along x are equal, of those in which neither is 0."""
    n_pairs = 0
    n_equal = 0
    for block in blocks:
        left = block[..., :-1]
        right = block[..., 1:]
        is_pair = (left != 0) & (right != 0)
        n_pairs += int(is_pair.sum())
        n_equal += int((is_pair & (left == right)).sum())
    return n_equal > _MIN_EQUAL_FRACTION * n_pairs
