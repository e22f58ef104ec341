"""How much a class of grey values is shaped like fibres, by which `phase` chooses among classes.

A fibre goes on in one direction, and ends in the other two. So from voxels of the class we step
along the structure tensor's least eigenvector, and across it along the middle one, and see how
often each step leaves the class. The tensor's eigenvalues are λ₁ ≤ λ₂ ≤ λ₃.

A block is a box of the scan along z, y and x. Lengths count the shortest side of a voxel, and so
does `spacing`: the signed steps of the three coordinates. The constants were chosen on the scans of
benchmarks/scans.py.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from ...core.geometry import Array, divide
from ...core.threads import map_in_threads
from ..structure_tensor import as_matrices, structure_tensor
from .grey_levels import GreyLevels

# A structure tensor is that of a plate if λ₂ / λ₃ is below this.
_PLATE_RATIO = 0.1
# It is that of a lump if λ₁ / λ₂ is above this.
_LUMP_RATIO = 0.6
# At most about this many voxels of the class are tested, in all blocks together.
_MAX_TESTED_VOXELS = 20_000


class _Counts(NamedTuple):
    """What is counted in each block, and then summed over the blocks.

    Attributes
    ----------
    n_voxels, n_in_class
        The voxels that are not missing, and those of the class.
    n_tested, n_impure
        The voxels of the class that were tested, and those of them in plates or lumps.
    n_steps, n_exits
        The steps that ended within the block, and those of them that left the class. Each is a
        pair: along the supposed fibre, and across it.
    """

    n_voxels: int
    n_in_class: int
    n_tested: int
    n_impure: int
    n_steps: Array
    n_exits: Array


def measure_shape(
    blocks: list[Array], levels: GreyLevels, spacing: Array
) -> tuple[float, float, float]:
    """Return the volume fraction, the elongation and the impurity of the class that levels define.

    The elongation is 1 - p / q, where p is the proportion of steps along the supposed fibre that
    leave the class, and q that of steps across it. The impurity is the fraction of the class that
    is shaped like plates or lumps.
    """
    count = partial(_count_in_block, levels=levels, spacing=spacing, n_blocks=len(blocks))
    counts_by_block = list(map_in_threads(count, blocks))
    totals = [np.sum(column, axis=0) for column in zip(*counts_by_block, strict=True)]
    counts = _Counts(*totals)
    exits_along, exits_across = divide(counts.n_exits, counts.n_steps, 1.0)
    elongation = float(1 - divide(exits_along, exits_across, 1.0))
    impurity = float(divide(counts.n_impure, counts.n_tested))
    return counts.n_in_class / counts.n_voxels, elongation, impurity


def _count_in_block(grey: Array, levels: GreyLevels, spacing: Array, n_blocks: int) -> _Counts:
    """Test evenly spread voxels of the class in one of `n_blocks` blocks of grey values."""
    # Each length follows the fibres' radius, unless the smoothing is coarser.
    sigma = max(0.35 * levels.radius, levels.smoothing)
    rho = max(1.2 * levels.radius, 2 * levels.smoothing)
    step_length = max(4 * levels.radius, 8 * levels.smoothing)

    clipped, is_in_class = levels.segment(grey, spacing)
    n_in_class = int(np.count_nonzero(is_in_class))
    tested = slice(None, None, n_in_class * n_blocks // _MAX_TESTED_VOXELS + 1)
    entries = structure_tensor(clipped, is_in_class, sigma, rho, spacing)
    eigenvalues, eigenvectors = np.linalg.eigh(as_matrices(entries[:, tested]))
    least, middle, greatest = eigenvalues.T
    is_plate = middle < _PLATE_RATIO * greatest
    is_lump = least > _LUMP_RATIO * middle

    # The two least eigenvectors of each voxel, in voxels along z, y and x: (n, 2, 3).
    headings = eigenvectors.mT[:, :2, ::-1] / spacing
    # Each is followed forward and backward: (2, n, 2, 3).
    steps = np.multiply.outer([step_length, -step_length], headings)
    ends = (np.argwhere(is_in_class)[tested, None] + steps).round().astype(int)
    is_in_block = ((ends >= 0) & (ends < is_in_class.shape)).all(axis=-1)
    ends[~is_in_block] = 0
    ends_in_class = is_in_class[*np.moveaxis(ends, -1, 0)]
    # Both steps from a plate count as exits, so that a plate has no elongation.
    is_exit = is_in_block & (~ends_in_class | is_plate[:, None])
    return _Counts(
        n_voxels=int(np.isfinite(grey).sum()),
        n_in_class=n_in_class,
        n_tested=len(eigenvalues),
        n_impure=int((is_plate | is_lump).sum()),
        n_steps=is_in_block.sum(axis=(0, 1)),
        n_exits=is_exit.sum(axis=(0, 1)),
    )
