"""What is as bright as the fibres but far thicker, such as a reinforcing bar.

`search` looks for a bar first, and `GreyLevels` then leaves it out of each tile. Arrays run along
z, y and x. Lengths count the shortest side of a voxel, and so does `spacing`: the signed steps of
the three coordinates. The constants were chosen on simulated scans.
"""

from typing import NamedTuple

import numpy as np

from ...core.geometry import Array
from ...volumes.loading import VoxelArray
from ..blocks import finite_values
from ..filters import dilate, erode, length_in_voxels, smooth

# What is bright lies above the mean of these two quantiles, the matrix's and the brightest voxels'.
_LEVEL_QUANTILES = (0.5, 0.999)
# A bar holds a cube whose half side is this many of the fibres' typical chords. A chord is about a
# diameter, so a circular bar is at least six times as thick as a fibre.
_HALF_SIDE_IN_CHORDS = 2.0
# The half side is at least this long, however thin the fibres are.
_MIN_HALF_SIDE = 4.0
# The scale of the filter that removes noise before chords are measured.
_SMOOTHING = 0.7
# The typical chord is this quantile of all. It is low, so that a bar's few chords do not count.
_CHORD_QUANTILE = 0.3
# Every second voxel along each axis is enough to see whether anything is thick.
_EVERY_SECOND_VOXEL = np.s_[::2, ::2, ::2]


class Bar(NamedTuple):
    """The rule by which a bar is recognised, in any part of a scan.

    It is whatever stays above the grey value `threshold` throughout a cube of this `half_side`.
    """

    threshold: float
    half_side: float

    def halo(self, spacing: Array) -> Array:
        """Return how many voxels on each side have a bearing on `covers`, along z, y and x."""
        return 3 * length_in_voxels(self.half_side, spacing)

    def covers(self, is_bright: Array, spacing: Array) -> Array:
        """Return the thick parts of a mask, with a margin for their curved and blurred surface."""
        return dilate(erode(is_bright, self.half_side, spacing), 2 * self.half_side, spacing)


def find_bar(grey: VoxelArray, blocks: list[Array], spacing: Array) -> Bar | None:
    """Return the rule for a volume's bar, or None if it has none.

    `blocks` are a few boxes of the volume, in which the grey levels and the fibres are measured. A
    volume in memory is then searched whole, and a lazy one only in those blocks.
    """
    values = finite_values([block[_EVERY_SECOND_VOXEL] for block in blocks]).astype(float)
    if not len(values):
        return None
    threshold = float(np.quantile(values, _LEVEL_QUANTILES).mean())
    searched = [grey] if isinstance(grey, np.ndarray) else blocks
    coarse_masks = [part[_EVERY_SECOND_VOXEL] > threshold for part in searched]

    def has_bright_cube(half_side: float) -> bool:
        return any(erode(mask, half_side, 2 * spacing).any() for mask in coarse_masks)

    if not has_bright_cube(_MIN_HALF_SIDE):
        return None
    chord = _typical_chord(blocks, threshold, spacing)
    half_side = max(_HALF_SIDE_IN_CHORDS * chord, _MIN_HALF_SIDE)
    return Bar(threshold, half_side) if has_bright_cube(half_side) else None


def _typical_chord(blocks: list[Array], threshold: float, spacing: Array) -> float:
    """Return the typical length of a *chord*: a run of voxels above a threshold, along any axis."""
    chords_by_axis = []
    for block in blocks:
        is_bright = smooth(np.nan_to_num(block).astype(np.float32), _SMOOTHING, spacing) > threshold
        for axis, side in enumerate(np.abs(spacing)):
            rows = np.moveaxis(is_bright, axis, -1)
            # The changes along a row are in turn the start and the end of a run.
            changes = np.flatnonzero(np.diff(rows, prepend=False, append=False))
            chords_by_axis.append((changes[1::2] - changes[::2]) * side)
    chords = np.concatenate(chords_by_axis)
    return float(np.quantile(chords, _CHORD_QUANTILE)) if len(chords) else 0.0
