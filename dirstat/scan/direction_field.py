"""The direction and the coherence at every voxel of a volume, once all settings are known.

`from_volume` chooses the settings and labels the result. This module applies `structure_tensor`
tile by tile, in memory or lazily.
"""

from dataclasses import dataclass

import numpy as np

from ..core.geometry import Array
from ..directions.attributes import COSTLY
from ..volumes.loading import VoxelArray
from .segmentation.grey_levels import GreyLevels
from .structure_tensor import directions, structure_tensor, tensor_halo
from .tiles import Box, is_lazy, map_tiles, map_tiles_lazily


@dataclass(frozen=True)
class FieldSettings:
    """All that the work on a tile needs besides its voxels. It is sent to dask's workers.

    Lengths count the shortest side of a voxel.

    Attributes
    ----------
    levels
        The grey levels of the matrix and the fibres.
    is_segmented
        Whether those were measured. If not, they only scale the grey values, and clip nothing.
    sigma, rho
        The scale of the gradient, and that over which its products are averaged.
    spacing
        The signed steps of the coordinates z, y and x.
    mask
        Which voxels get a direction. "auto" keeps the fibres, and needs `is_segmented`. A float
        keeps the fibres' side of that grey value. None keeps all, or those of a separate array.
    """

    levels: GreyLevels
    is_segmented: bool
    sigma: float
    rho: float
    spacing: Array
    mask: str | float | None

    def kept_directions(
        self, box: Box, grey: Array, keep: Array | None = None
    ) -> tuple[Array, Array]:
        """Return which voxels of a box are kept, and a row of x, y, z and coherence for those.

        `grey`, and `keep` if the mask is an array, hold the box together with its halo.
        """
        if self.is_segmented:
            values, is_fibre = self.levels.segment(grey, self.spacing)
        else:
            values = self.levels.scaled(grey)
        if self.mask == "auto":
            keep = is_fibre
        elif isinstance(self.mask, float):
            keep = self.levels.is_on_fibre_side(grey, self.mask)
        is_kept = ~np.isnan(values[box])
        if keep is not None:
            is_kept &= keep[box]
        entries = structure_tensor(values, is_kept, self.sigma, self.rho, self.spacing, box)
        return is_kept, directions(entries)

    def all_directions(self, box: Box, grey: Array, keep: Array | None = None) -> Array:
        """Return `kept_directions` in the shape (z, y, x, 4) of the box, with NaN for the rest."""
        is_kept, rows = self.kept_directions(box, grey, keep)
        field = np.full((*is_kept.shape, 4), np.nan, np.float32)
        field[is_kept] = rows
        return field


def direction_field(
    settings: FieldSettings, grey: VoxelArray, keep: VoxelArray | None
) -> tuple[VoxelArray, VoxelArray]:
    """Return the axes (z, y, x, 3) and their coherence (z, y, x), with NaN where masked.

    `keep` is the mask, if that is an array. The results are lazy if it or `grey` is.
    """
    arrays = [grey] if keep is None else [grey, keep]
    spacing = settings.spacing
    halo = settings.levels.halo(spacing, tensor_halo(settings.sigma, settings.rho, spacing))
    if any(map(is_lazy, arrays)):
        import dask

        # The engine keeps a small field in memory, since each of its passes would filter the scan.
        with dask.annotate(**{COSTLY: True}):
            field = map_tiles_lazily(
                settings.all_directions, arrays, halo, n_values=4, name="structure_tensor"
            )
        return field[..., :3], field[..., 3]
    axes = np.full((*grey.shape, 3), np.nan, np.float32)
    coherence = np.full(grey.shape, np.nan, np.float32)
    tiles = map_tiles(settings.kept_directions, arrays, halo, "Finding directions")
    for box, (is_kept, rows) in tiles:
        axes[box][is_kept] = rows[:, :3]
        coherence[box][is_kept] = rows[:, 3]
    return axes, coherence
