"""The grey levels of a scan's matrix and fibres, and what follows from them for each voxel."""

from dataclasses import dataclass

import numpy as np

from ..core.geometry import Array, divide
from .bars import Bar
from .filters import dilate, reach, smooth

# The constants of this package were chosen on the scans of benchmarks/scans.py.
# Grey values are clipped this far from the matrix toward the fibres.
_CLIP = 0.25
# So much of what is clipped remains that a voxel far from any fibre still has a direction.
_REMAINS = 0.01
# Air is missing together with its blurred border, which is this many smoothing lengths wide.
_AIR_BORDER = 4.0


@dataclass(frozen=True)
class Levels:
    """What tells a scan's fibres from the rest. Lengths count the shortest side of a voxel."""

    matrix: float
    fibre: float
    smoothing: float
    radius: float
    # Beside dark fibres, air is what is darker than this. It would otherwise count as fibre.
    air: float | None = None
    bar: Bar | None = None

    @property
    def is_dark(self) -> bool:
        """Whether the fibres are darker than the matrix."""
        return self.fibre < self.matrix

    @property
    def contrast(self) -> float:
        """How far apart the two levels are."""
        return abs(self.fibre - self.matrix)

    @property
    def threshold(self) -> float:
        """The grey value at a fibre's surface."""
        return (self.matrix + self.fibre) / 2

    def halo(self, steps: Array, later: Array) -> Array:
        """Return how far `separate` reaches, together with filters that follow it."""
        own = reach(self.smoothing, steps)
        if self.bar is not None:
            return own + later + self.bar.reach(steps)
        if self.air is None:
            return np.maximum(own, later)
        return own + later + np.ceil(_AIR_BORDER * self.smoothing / np.abs(steps)).astype(int)

    def beyond(self, grey: Array, threshold: float) -> Array:
        """Return which grey values are on the fibres' side of a threshold."""
        return grey < threshold if self.is_dark else grey > threshold

    def scaled(self, grey: Array) -> Array:
        """Return 0 for the matrix and 1 for a fibre's core, and NaN for what is not finite."""
        scaled = ((grey - np.float64(self.matrix)) / (self.fibre - self.matrix)).astype(np.float32)
        scaled[np.isinf(scaled)] = np.nan
        return scaled

    def smoothed(self, grey: Array, steps: Array) -> tuple[Array, Array]:
        """Return the scaled values and their smoothed form, both NaN if missing or left out."""
        scaled = self.scaled(grey)
        missing = np.isnan(scaled)
        smoothed = smooth(np.where(missing, 0, scaled), self.smoothing, steps)
        if self.air is not None:
            is_air = smoothed > (self.air - self.matrix) / (self.fibre - self.matrix)
            missing |= dilate(is_air, _AIR_BORDER * self.smoothing, steps)
        if self.bar is not None:
            is_bright = smoothed > (self.bar.threshold - self.matrix) / (self.fibre - self.matrix)
            missing |= self.bar.covers(is_bright, steps)
        scaled[missing] = smoothed[missing] = np.nan
        return scaled, smoothed

    def separate(self, grey: Array, steps: Array) -> tuple[Array, Array]:
        """Return the clipped grey values, and which voxels are fibre.

        Clipping leaves cracks, pores and the specimen's surface without edges.
        """
        scaled, smoothed = self.smoothed(grey, steps)
        scaled -= _CLIP
        return np.maximum(scaled, _REMAINS * scaled), smoothed > 0.5


def otsu(values: Array) -> float:
    """Return Otsu's threshold: the one with the largest variance between the two classes."""
    counts, edges = np.histogram(values, 256)
    below = np.cumsum(counts) / counts.sum()
    moment = np.cumsum(counts * (edges[1:] - np.average(edges[1:], weights=counts)))
    return float(edges[1 + np.argmax(divide(moment**2, below * (1 - below), 0.0)[:-1])])
