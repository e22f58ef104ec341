"""The grey levels of a scan's matrix and fibres, and what follows from them for each voxel.

`phase` measures the levels, and `direction_field` and `tracing` apply them to each tile. Arrays run
along z, y and x. Lengths count the shortest side of a voxel, and so does `spacing`: the signed
steps of the three coordinates. The constants were chosen on the scans of benchmarks/scans.py.
"""

from dataclasses import dataclass

import numpy as np

from ...core.geometry import Array, divide
from ..blocks import finite_values
from ..filters import dilate, kernel_radius, length_in_voxels, smooth
from .bars import Bar

# Grey values are clipped at this fraction of the way from the matrix to the fibres.
_CLIP_LEVEL = 0.25
# This fraction of what is clipped remains, so that a voxel far from any fibre has a direction.
_CLIP_LEAK = 0.01
# Air is left out together with its blurred border, which is this many smoothing scales wide.
_AIR_BORDER = 4.0
# The bins of the histogram in which Otsu's threshold is sought.
_OTSU_BINS = 256


@dataclass(frozen=True)
class GreyLevels:
    """What tells a scan's fibres from the rest, so that every tile is segmented alike.

    Attributes
    ----------
    matrix, fibre
        The grey values of the matrix and of a fibre's core.
    smoothing
        The scale of the Gaussian filter that removes noise before a voxel is judged.
    radius
        The fibres' typical radius. It and `smoothing` count the shortest side of a voxel.
    air
        Beside dark fibres, what is darker than this is left out. It would otherwise count as fibre.
    bar
        What is as bright as the fibres but far thicker, and is left out.
    """

    matrix: float
    fibre: float
    smoothing: float = 0
    radius: float = 0
    air: float | None = None
    bar: Bar | None = None

    @property
    def contrast(self) -> float:
        """How far apart the grey values of matrix and fibre are."""
        return abs(self.fibre - self.matrix)

    @property
    def threshold(self) -> float:
        """The grey value at a fibre's surface."""
        return (self.matrix + self.fibre) / 2

    def halo(self, spacing: Array, later_halo: Array) -> Array:
        """Return how many voxels on each side have a bearing on `segment` and the work after it.

        `later_halo` is how far that work reaches in the clipped grey values, along z, y and x.
        """
        smoothing_halo = kernel_radius(self.smoothing, spacing)
        if self.bar is not None:
            return smoothing_halo + later_halo + self.bar.halo(spacing)
        if self.air is not None:
            border = length_in_voxels(_AIR_BORDER * self.smoothing, spacing)
            return smoothing_halo + later_halo + border
        # Nothing is left out, so the clipped values do not depend on the smoothed ones.
        return np.maximum(smoothing_halo, later_halo)

    def is_on_fibre_side(self, grey: Array, threshold: float) -> Array:
        """Return which grey values are above a threshold or, for dark fibres, below it."""
        return grey < threshold if self.fibre < self.matrix else grey > threshold

    def to_scaled(self, grey_value: float) -> float:
        """Return one grey value on the scale that has the matrix at 0 and the fibres at 1."""
        return (grey_value - self.matrix) / (self.fibre - self.matrix)

    def to_grey(self, scaled_value: float) -> float:
        """Return the grey value at a fraction of the way from the matrix to the fibres."""
        return self.matrix + scaled_value * (self.fibre - self.matrix)

    def scaled(self, grey: Array) -> Array:
        """Return float32 values: 0 for the matrix, 1 for a fibre's core, and NaN if not finite."""
        scaled = ((grey - np.float64(self.matrix)) / (self.fibre - self.matrix)).astype(np.float32)
        scaled[np.isinf(scaled)] = np.nan
        return scaled

    def scaled_and_smoothed(self, grey: Array, spacing: Array) -> tuple[Array, Array]:
        """Return the `scaled` values before and after smoothing, with NaN also for air or a bar."""
        scaled = self.scaled(grey)
        is_missing = np.isnan(scaled)
        smoothed = smooth(np.where(is_missing, 0, scaled), self.smoothing, spacing)
        if self.air is not None:
            is_air = smoothed > self.to_scaled(self.air)
            is_missing |= dilate(is_air, _AIR_BORDER * self.smoothing, spacing)
        if self.bar is not None:
            is_bright = smoothed > self.to_scaled(self.bar.threshold)
            is_missing |= self.bar.covers(is_bright, spacing)
        scaled[is_missing] = np.nan
        smoothed[is_missing] = np.nan
        return scaled, smoothed

    def segment(self, grey: Array, spacing: Array) -> tuple[Array, Array]:
        """Return the scaled and clipped grey values, and which voxels are fibre.

        Clipping makes the matrix and all beyond it nearly equal. That leaves cracks, pores and the
        specimen's surface without edges.
        """
        scaled, smoothed = self.scaled_and_smoothed(grey, spacing)
        scaled -= _CLIP_LEVEL
        return np.maximum(scaled, _CLIP_LEAK * scaled), smoothed > 0.5


def rough_levels(blocks: list[Array], *, dark: bool) -> GreyLevels:
    """Return levels that only scale some blocks' grey values, before any fibre is known.

    The median becomes 0 and the range 1, and the fibres' side is the positive one.
    """
    values = finite_values(blocks)
    if not len(values):
        return GreyLevels(matrix=0, fibre=1)
    median = float(np.median(values.astype(float)))
    span = float(values.max()) - float(values.min())
    if span == 0:
        span = 1.0
    return GreyLevels(matrix=median, fibre=median - span if dark else median + span)


def otsu_threshold(values: Array) -> float:
    """Return Otsu's threshold: the one with the largest variance between the two classes."""
    counts, edges = np.histogram(values, _OTSU_BINS)
    thresholds = edges[1:]
    fraction_below = np.cumsum(counts) / counts.sum()
    deviation_below = np.cumsum(counts * (thresholds - np.average(thresholds, weights=counts)))
    # This is proportional to the variance between the classes.
    separation = divide(deviation_below**2, fraction_below * (1 - fraction_below), 0.0)
    return float(thresholds[np.argmax(separation[:-1])])
