"""What is as bright as the fibres but far thicker, such as a reinforcing bar."""

from typing import Any, NamedTuple

import numpy as np

from ..core.geometry import Array
from .filters import dilate, erode, smooth

# A bar holds a cube whose half side is this many of the fibres' typical chords, and this many
# voxels. A chord is about a diameter, so a bar is at least six times as thick as a fibre.
_CHORDS, _THINNEST = 2.0, 4.0
_SMOOTHING = 0.7


class Bar(NamedTuple):
    """What is far thicker than a fibre: all that is brighter than this over a cube of that size."""

    threshold: float
    half_side: float

    def reach(self, steps: Array) -> Array:
        """Return how many voxels on each side have a bearing on `covers`."""
        return 3 * np.ceil(self.half_side / np.abs(steps)).astype(int)

    def covers(self, is_bright: Array, steps: Array) -> Array:
        """Return the thick parts of a mask, with a margin for their round and blurred surface."""
        return dilate(erode(is_bright, self.half_side, steps), 2 * self.half_side, steps)


def find_bar(volume: Any, blocks: list[Array], steps: Array) -> Bar | None:
    """Look for a bar in a whole volume or, if it is lazy, in some blocks of it."""
    values = np.concatenate([block[::2, ::2, ::2].ravel() for block in blocks]).astype(float)
    values = values[np.isfinite(values)]
    if not len(values):
        return None
    threshold = float(np.quantile(values, [0.5, 0.999]).mean())
    # Every second voxel is enough to see whether anything is thick.
    searched = [volume] if isinstance(volume, np.ndarray) else blocks
    coarse = [part[::2, ::2, ::2] > threshold for part in searched]

    def has_cube(half_side: float) -> bool:
        return any(erode(mask, half_side, 2 * steps).any() for mask in coarse)

    if not has_cube(_THINNEST):
        return None
    greys = (np.nan_to_num(block).astype(np.float32) for block in blocks)
    chord = _typical_chord([smooth(grey, _SMOOTHING, steps) > threshold for grey in greys], steps)
    bar = Bar(threshold, max(_CHORDS * chord, _THINNEST))
    return bar if has_cube(bar.half_side) else None


def _typical_chord(masks: list[Array], steps: Array) -> float:
    """Return a low quantile of the lengths of the runs of True, of which a bar has few."""
    lengths = []
    for mask in masks:
        for axis, step in enumerate(np.abs(steps)):
            rows = np.moveaxis(mask, axis, -1)
            edges = np.flatnonzero(np.diff(rows, prepend=False, append=False))
            lengths.append((edges[1::2] - edges[::2]) * step)
    runs = np.concatenate(lengths)
    return float(np.quantile(runs, 0.3)) if len(runs) else 0.0
