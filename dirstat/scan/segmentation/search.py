"""The search for a scan's fibre *phase*: the class of grey values that is shaped like fibres.

`phase` finds the best class in some *blocks*, which are small boxes of the scan. This module
decides which blocks, and what to leave out first: a reinforcing bar beside bright fibres, or air
beside dark ones. It also explains a failure. `from_volume` and `find_fibres` both begin here.

Arrays run along z, y and x. Lengths count the shortest side of a voxel, and so does `spacing`: the
signed steps of the three coordinates. The constants were chosen on the scans of
benchmarks/scans.py.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.geometry import Array
from ...messages import warn
from ...volumes.loading import VoxelArray
from ..arguments import CheckedMask, is_array_mask
from ..blocks import central_box, finite_values, read_blocks, spread_boxes
from ..tiles import Box, with_halo
from .bars import find_bar
from .grey_levels import GreyLevels, rough_levels
from .phase import MAX_IMPURITY, MAX_RADIUS, SMOOTHINGS, FibrePhase, most_elongated_phase

# A phase with this elongation is surely fibres, so the opposite contrast is not tried. Noise and
# spheres have an elongation near 0, and separate straight fibres 0.7 or more.
_SURE_ELONGATION = 0.4
# The opposite contrast is advised if its phase is this much more elongated.
_OPPOSITE_GAIN = 0.2
# Dark fibres with a larger fraction of plates and lumps may include pores and cracks.
_MAX_DARK_IMPURITY = 0.05
# From bright to dark, the quantiles of the matrix and of the darkest voxels. The air may be most of
# the volume, so the matrix is sought among the brightest tenth.
_AIR_QUANTILES = (0.1, 0.9995)
# Air is what lies beyond this fraction of the way from the matrix to the darkest voxels.
_AIR_LEVEL = 0.7
# Beyond this ratio of a voxel's sides, bright fibres cannot be told from dark ones: the specimen's
# surface and the gaps between bright fibres then look like dark fibres.
_MAX_VOXEL_ASPECT = 2.5


class NoFibrePhase(NamedTuple):
    """The outcome of a search that failed. The caller raises it, or warns of it.

    Attributes
    ----------
    cause : str
        A clause, with no full stop.
    remedy : str
        One sentence.
    """

    cause: str
    remedy: str


def find_fibre_phase(
    grey: VoxelArray, spacing: Array, mask: CheckedMask, *, dark: bool
) -> FibrePhase | NoFibrePhase:
    """Return the fibres' phase in a volume, or else why they cannot be told from the matrix.

    A mask that is a grey value or an array is the first class to be tried. `dark` says that the
    fibres are darker than their matrix.
    """
    blocks, phase = _search_boxes(grey, spread_boxes(grey.shape), spacing, mask, dark=dark)
    if phase is None and len(blocks) > 1:
        # The fibres may be too thick for small blocks.
        blocks, phase = _search_boxes(grey, [central_box(grey.shape)], spacing, mask, dark=dark)

    voxel_aspect = np.abs(spacing).max()
    if voxel_aspect <= _MAX_VOXEL_ASPECT:
        if _has_opposite_contrast(blocks, spacing, phase, dark=dark):
            seen, stated = ("brighter", "darker") if dark else ("darker", "brighter")
            return NoFibrePhase(
                f"The fibres appear to be {seen} than their matrix, not {stated}",
                f"If they are, pass dark={not dark}.",
            )
    elif phase is None:
        return NoFibrePhase(
            f"The fibres cannot be told from the matrix in voxels that are {voxel_aspect:.3g} "
            "times as long as they are wide",
            "If they are not, give the right voxel_size, and leave out any air with region.",
        )
    if phase is None:
        too_dark = ", or as dark as the pores and cracks" if dark else ""
        return NoFibrePhase(
            "The fibres cannot be told from the matrix",
            f"Check that the scan has some that are not too noisy, thin or close{too_dark}, and "
            f"reduce its resolution if their radius is over {MAX_RADIUS} voxels.",
        )
    _warn_of_other_phases(phase)
    return phase


def _search_boxes(
    grey: VoxelArray, boxes: list[Box], spacing: Array, mask: CheckedMask, *, dark: bool
) -> tuple[list[Array], FibrePhase | None]:
    """Return a volume's blocks in some boxes, and the fibres' phase in them if there is one."""
    blocks = read_blocks(grey, boxes)
    given_masks = None
    if is_array_mask(mask):
        given_masks = read_blocks(mask, boxes)
    elif isinstance(mask, float):
        given_masks = [block < mask if dark else block > mask for block in blocks]

    if dark:
        return blocks, _dark_phase(blocks, spacing, given_masks)
    phase = _phase_beside_bar(grey, boxes, blocks, spacing, given_masks)
    if phase is None:
        phase = most_elongated_phase(blocks, spacing, rough_levels(blocks, dark=False), given_masks)
    return blocks, phase


def _phase_beside_bar(
    grey: VoxelArray,
    boxes: list[Box],
    blocks: list[Array],
    spacing: Array,
    given_masks: list[Array] | None,
) -> FibrePhase | None:
    """Return the bright fibres' phase once a bar is left out, or None without a bar or sure fibres.

    `blocks` are the volume's values in the `boxes`, and `given_masks` the user's class in each.
    """
    bar = find_bar(grey, blocks, spacing)
    if bar is None:
        return None
    blocks_without_bar = []
    for box in boxes:
        # A block may hold only a sliver of the bar, which is not thick there.
        widened, inner = with_halo(box, bar.halo(spacing))
        values = np.asarray(grey[widened])
        is_bar = bar.covers(values > bar.threshold, spacing)
        blocks_without_bar.append(np.where(is_bar, np.nan, values)[inner])
    rough = rough_levels(blocks_without_bar, dark=False)
    phase = most_elongated_phase(blocks_without_bar, spacing, rough, given_masks)
    if phase is None or phase.elongation < _SURE_ELONGATION:
        return None
    return replace(phase, levels=replace(phase.levels, bar=bar))


def _dark_phase(
    blocks: list[Array], spacing: Array, given_masks: list[Array] | None
) -> FibrePhase | None:
    """Return the dark fibres' phase, with the darkest voxels left out as air if that is better.

    `given_masks` hold the user's class in each block.
    """
    rough = rough_levels(blocks, dark=True)
    phase = most_elongated_phase(blocks, spacing, rough, given_masks)
    if phase is not None and phase.impurity <= _MAX_DARK_IMPURITY:
        return phase
    rough_with_air = _with_air_level(rough, blocks, spacing)
    beside_air = most_elongated_phase(blocks, spacing, rough_with_air, given_masks)
    return beside_air if _elongation(beside_air) > _elongation(phase) else phase


def _with_air_level(rough: GreyLevels, blocks: list[Array], spacing: Array) -> GreyLevels:
    """Return the rough levels of dark fibres, with the blocks' darkest voxels taken for air."""
    levels = replace(rough, smoothing=1)
    values = finite_values([levels.scaled_and_smoothed(block, spacing)[1] for block in blocks])
    if not len(values):
        return rough
    matrix, darkest = np.quantile(values, _AIR_QUANTILES)
    air = matrix + _AIR_LEVEL * (darkest - matrix)
    return replace(rough, air=float(rough.to_grey(air)))


def _has_opposite_contrast(
    blocks: list[Array], spacing: Array, phase: FibrePhase | None, *, dark: bool
) -> bool:
    """Return whether the opposite of `dark` shows clearly better fibres than `phase` is."""
    if _elongation(phase) >= _SURE_ELONGATION:
        return False
    rough = rough_levels(blocks, dark=not dark)
    opposite = most_elongated_phase(blocks, spacing, rough, smoothings=SMOOTHINGS[:1])
    if opposite is None:
        return False
    is_better = opposite.elongation > _elongation(phase) + _OPPOSITE_GAIN
    return is_better and opposite.impurity < MAX_IMPURITY


def _elongation(phase: FibrePhase | None) -> float:
    """Return how much a phase is shaped like fibres, up to 1, or 0 if there is none."""
    return 0 if phase is None else phase.elongation


def _warn_of_other_phases(phase: FibrePhase) -> None:
    """Warn where air or a bar took parts of fibres with it, or where lumps count as fibre."""
    if phase.levels.air is not None:
        warn(
            f"Voxels darker than {phase.levels.air:.4g} were taken for air, and left out with the "
            "parts of fibres within a few voxels of a pore, a crack or the surface. So a fibre "
            "that bridges a crack may count as two, neither of which crosses it."
        )
    if phase.levels.bar is not None:
        warn(
            "Something as bright as the fibres but far thicker, such as a reinforcing bar, was "
            "left out, together with the parts of fibres that lie within a few radii of it. To "
            "choose yourself where to look, pass region."
        )
    if phase.impurity > MAX_IMPURITY:
        warn(
            f"{phase.impurity:.0%} of the voxels that have the fibres' grey value lie in lumps or "
            "plates, such as pores, cracks, grains or bundles, and their directions mean little. "
            "Look at the result with .sph.plot.map(background=volume), and pass a mask= if needed."
        )
