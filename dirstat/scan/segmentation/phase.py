"""The *phase*, or class of grey values, that is shaped most like fibres in a few blocks of a scan.

A scan may hold air, matrix, aggregate and fibres in any proportions, so its histogram cannot say
which class is the fibres. Otsu's split is repeated on the brighter class, and `shape` judges each
class. `search` calls this once for each way to look at the scan, such as with dark fibres.

A block is a box of the scan along z, y and x. Lengths count the shortest side of a voxel, and so
does `spacing`: the signed steps of the three coordinates. The constants were chosen on the scans of
benchmarks/scans.py.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...core.geometry import Array, divide
from ...core.threads import map_in_threads
from ..blocks import finite_values
from ..filters import dilate
from .grey_levels import GreyLevels, otsu_threshold
from .shape import measure_shape

# The scales of smoothing. The least is tried first, and more for as long as noise hides the fibres.
SMOOTHINGS = (0.7, 1.1, 1.8)
# A class with a larger radius is not taken for fibres.
MAX_RADIUS = 12
# A class with a larger impurity is tried with more smoothing, and gets a warning if it is kept.
MAX_IMPURITY = 0.25

# With unequal voxels, the scales of smoothing count this fraction of the longest side.
_LONG_SIDE_FRACTION = 0.85
# Otsu's split is made at most this often.
_MAX_SPLITS = 4
# A class with fewer voxels than this is not split.
_MIN_VOXELS_TO_SPLIT = 10
# Nor is one whose values span less than this fraction of the scan's range.
_MIN_RANGE_TO_SPLIT = 1e-4
# A class whose threshold is within this fraction of its contrast of the last one's is a repeat.
_SAME_THRESHOLD = 0.05
# A class counts as fibres above this elongation. Noise and spheres have about 0.
_MIN_ELONGATION = 0.2
# From this elongation on, no other class is tried. Separate straight fibres have 0.7 or more.
_CLEAR_ELONGATION = 0.5
# A later class must be this much more elongated, because more smoothing costs detail, and a
# brighter class loses the fainter fibres.
_MIN_GAIN = 0.1
# A block must be this many radii long, so that `shape` can step along a fibre within it.
_MIN_BLOCK_LENGTH = 7
# The matrix is measured in a shell around the class, which is this many smoothing scales thick.
_SHELL_THICKNESS = 5
# The grey value of a fibre's core is this quantile of the class.
_CORE_QUANTILE = 0.85


@dataclass(frozen=True)
class FibrePhase:
    """A class of grey values that may be the fibres, with the measures by which it is judged.

    Attributes
    ----------
    blocks
        The grey values of the blocks in which it was measured.
    levels
        The grey levels that define it, and its radius.
    volume_fraction
        The fraction of the blocks' voxels that belong to it.
    elongation
        Near 1 if it goes on in one direction only, and near 0 for noise, spheres or plates.
    impurity
        The fraction of it that is shaped like plates or lumps.
    longest_side
        The longest side of a voxel.
    """

    blocks: list[Array]
    levels: GreyLevels
    volume_fraction: float
    elongation: float
    impurity: float
    longest_side: float

    @property
    def default_sigma(self) -> float:
        """The scale of the structure tensor's gradient.

        A larger one would lose the fibres that graze a face.
        """
        for_radius = 0.45 + 0.16 * self.levels.radius
        # A gradient that is finer than a thick slice turns the fibres toward the slices' normal.
        for_thick_slices = SMOOTHINGS[0] + 1.1 * (self.longest_side - 1)
        return max(self.levels.smoothing, for_radius, for_thick_slices)

    @property
    def default_rho(self) -> float:
        """The scale of the structure tensor's average.

        It is less than a radius, and less again where fibres often touch.
        """
        n_radii = 0.92 - 0.8 * min(self.impurity, 0.2)
        return max(n_radii * self.levels.radius, 2 * self.levels.smoothing)


def most_elongated_phase(
    blocks: list[Array],
    spacing: Array,
    rough: GreyLevels,
    given_masks: list[Array] | None = None,
    smoothings: Sequence[float] = SMOOTHINGS,
) -> FibrePhase | None:
    """Return the class of grey values that is most like fibres, or None if none is like them.

    The `rough` levels scale the grey values so that the fibres' side is the bright one.
    `given_masks`, one for each block, hold the user's own class, which is tried first.
    """
    best = None
    for scale in smoothings:
        smoothing = scale * max(1, _LONG_SIDE_FRACTION * np.abs(spacing).max())
        levels = replace(rough, smoothing=smoothing)
        for phase in _candidate_phases(blocks, spacing, levels, given_masks):
            elongation_to_beat = _MIN_ELONGATION if best is None else best.elongation + _MIN_GAIN
            if phase.elongation > elongation_to_beat:
                best = phase
                if best.elongation >= _CLEAR_ELONGATION:
                    return best
            elif best is not None:
                break
        if best is not None:
            was_no_better = best.levels.smoothing < smoothing
            if was_no_better or best.impurity < MAX_IMPURITY:
                break
    return best


def _candidate_phases(
    blocks: list[Array], spacing: Array, rough: GreyLevels, given_masks: list[Array] | None
) -> Iterator[FibrePhase]:
    """Yield the ever brighter classes that are thin enough for fibres, at one scale of smoothing.

    The `rough` levels give that scale, and make the fibres' side the bright one.
    """
    scaled = map_in_threads(lambda block: rough.scaled_and_smoothed(block, spacing), blocks)
    smoothed = [block for _, block in scaled]
    last_threshold = np.inf
    for masks in _class_masks(smoothed, given_masks):
        levels = _measure_levels(smoothed, masks, rough, spacing)
        if levels is None:
            continue
        # Several splits often lead to the same levels.
        if abs(levels.threshold - last_threshold) < _SAME_THRESHOLD * levels.contrast:
            continue
        last_threshold = levels.threshold
        volume_fraction, elongation, impurity = measure_shape(blocks, levels, spacing)
        longest_side = np.abs(spacing).max()
        yield FibrePhase(blocks, levels, volume_fraction, elongation, impurity, longest_side)


def _class_masks(smoothed: list[Array], given_masks: list[Array] | None) -> Iterator[list[Array]]:
    """Yield a mask for each smoothed block: the user's if any, then those of brighter classes."""
    if given_masks:
        yield given_masks
    values = finite_values(smoothed)
    for _ in range(_MAX_SPLITS):
        if len(values) < _MIN_VOXELS_TO_SPLIT or np.ptp(values) < _MIN_RANGE_TO_SPLIT:
            return
        threshold = otsu_threshold(values)
        yield [block > threshold for block in smoothed]
        values = values[values > threshold]


def _measure_levels(
    smoothed: list[Array], masks: list[Array], rough: GreyLevels, spacing: Array
) -> GreyLevels | None:
    """Return the grey levels within a class and just around it, or None if it is no thin class.

    `smoothed` holds the blocks as the `rough` levels scale them, and `masks` the class in each. The
    class is twice redrawn at the threshold halfway between its two levels.
    """
    block_length = np.abs(spacing * masks[0].shape).max()
    max_radius = min(MAX_RADIUS, block_length / _MIN_BLOCK_LENGTH)
    for _ in range(2):
        if _cylinder_radius(masks, spacing) > max_radius:
            return None
        thickness = _SHELL_THICKNESS * rough.smoothing
        shells = [dilate(mask, thickness, spacing) & ~mask for mask in masks]
        inside = _values_where(smoothed, masks)
        around = _values_where(smoothed, shells)
        if not len(inside) or not len(around):
            return None
        matrix = float(np.median(around))
        fibre = float(np.quantile(inside, _CORE_QUANTILE))
        masks = [block > (matrix + fibre) / 2 for block in smoothed]
    if fibre <= matrix:
        return None
    radius = _cylinder_radius(masks, spacing)
    if radius > max_radius:
        return None
    return replace(rough, matrix=rough.to_grey(matrix), fibre=rough.to_grey(fibre), radius=radius)


def _values_where(blocks: list[Array], masks: list[Array]) -> Array:
    """Return the finite values of all blocks where their masks are True, in one flat array."""
    return finite_values([block[mask] for block, mask in zip(blocks, masks, strict=True)])


def _cylinder_radius(masks: list[Array], spacing: Array) -> float:
    """Return the radius of long cylinders with the masks' ratio of volume to surface.

    It is twice the volume over the surface, which voxels make 1.5 times as large as it is.
    """
    # Both are divided by the volume of a voxel.
    volume = sum(np.count_nonzero(mask) for mask in masks)
    surface = sum(
        np.count_nonzero(np.diff(mask, axis=axis)) / abs(spacing[axis])
        for mask in masks
        for axis in range(3)
    )
    return float(divide(3 * volume, surface, np.inf))
