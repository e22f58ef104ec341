"""The direction field of a grey volume: from the settings and the scan to a labelled array."""

from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np
import xarray as xr

from ..core.geometry import Array
from ..directions.attributes import COSTLY, describe
from ..directions.components import COMPONENT
from ..directions.marks import Marks, mark
from ..messages import keeps_warnings, warn
from ..volumes.volume import AXES, Volume, VoxelSides, as_volume, spacing
from .arguments import Mask, Region, as_mask, as_region, check_dark, within
from .filters import WHOLE
from .labels import without_labels
from .levels import Levels, otsu
from .structure_tensor import directions, halo, structure_tensor
from .survey import Survey, rough_levels, sample_blocks, survey
from .tiles import Box, each_tile, in_threads, lazy_tiles

# Names its tasks in a dask graph.
STRUCTURE_TENSOR = "structure_tensor"
# A given rho gets a warning if it moves an entry of the orientation tensor by more than this.
_TENSOR_TOLERANCE = 0.03
# Keeping every voxel gets a warning if the fibres' share of the volume is below this.
_MOSTLY_BACKGROUND = 0.2
# Voxels that are longer than this many of their widths get a warning.
_THICKEST_SLICES = 2.05


@keeps_warnings
def from_volume(
    volume: Volume,
    sigma: float | None = None,
    rho: float | None = None,
    *,
    dark: bool = False,
    mask: Mask | None = None,
    region: Region | None = None,
    margin: float = 0,
    voxel_size: VoxelSides | None = None,
) -> xr.DataArray:
    """Find the fibre direction at each voxel of a grey volume, such as a CT scan.

    It is the direction in which the grey values change least. With no settings, the fibres' grey
    level and radius are measured in the scan, and only the fibres' voxels get a direction.

    Parameters
    ----------
    volume : array, DataArray or path
        An array along (z, y, x); a DataArray with those dimensions, whose coordinates give the
        voxel size; or a TIFF stack, as one file, a folder, a pattern or a list of files. With
        dask the result is lazy, and the chunks change no value. Eight small blocks are read at
        once, to measure the fibres.
    sigma : float, optional
        The scale of the noise to smooth away, in voxels. For unequal voxels it counts the shortest
        side. By default it is 0.7 or more, and grows with the fibres' radius and the noise.
    rho : float, optional
        The scale over which a direction is averaged, likewise. By default it is about 0.9 radii.
    dark : bool, default False
        True if the fibres are darker than their matrix.
    mask : float, "auto", True or array of bool, optional
        The voxels to keep: those above a grey value (below it, if `dark`), those that are found
        to be fibre, all, or those where the array is True. The default is "auto", unless both
        scales are given: then all are kept, with a warning if most are not fibre.
    region : array of bool, optional
        Where to look, such as the inside of a notched beam. All else is treated as missing. A
        DataArray may lack dimensions, as ``volume.x < 20`` does.
    margin : float, default 0
        Mask this many voxels at each face.
    voxel_size : float or (float, float, float), optional
        The voxels' sides as (z, y, x), where the volume does not say. By default they are cubes.

    Returns
    -------
    DataArray
        Axes along z, y, x and `component`; missing where masked, or where the grey is constant or
        missing. The coordinate `coherence` is (λ₂ - λ₁) / (λ₂ + λ₁) for the two least eigenvalues:
        1 in a clear fibre, and 0 where no direction stands out. The attributes `sigma`, `rho` and
        `threshold` say what was used, and `region_volume` is the volume that was searched.
        `fibre_share` is the share of voxels that look like fibre. It is not their volume content,
        from which it can differ by a half for thin fibres.

    Raises
    ------
    ValueError
        If a scale is left to be found, and the fibres cannot be told from the matrix.

    See Also
    --------
    find_fibres : One axis for each fibre, where the fibres are separate and straight.

    Notes
    -----
    The direction is the least eigenvector of the structure tensor G(rho) ∗ (∇g ∇gᵀ), where G is a
    Gaussian filter and ∇g the gradient at the scale `sigma`. Grey values at or beyond the matrix's
    are first made equal, so that cracks, pores and the specimen's surface have no edges. Gradients
    within 2 `sigma` of a face or of a missing voxel get no weight.

    Examples
    --------
    >>> rod = np.zeros((30, 30, 30))
    >>> rod[13:17, 13:17, :] = 1
    >>> dirstat.from_volume(rod).sph.median().values.round(6)
    array([1., 0., 0.])
    """
    _check_settings(sigma, rho, margin)
    check_dark(dark)
    grey = as_volume(volume, voxel_size)
    steps = spacing(grey)
    steps = steps / np.abs(steps).min()
    if sigma is not None and sigma / np.abs(steps).max() < 0.3:
        raise ValueError(
            f"sigma={sigma} is too small to see a change between the furthest voxels. Try "
            f"sigma={np.abs(steps).max() / 2:.2g}."
        )
    kept = as_mask("auto" if mask is None and None in (sigma, rho) else mask, grey, volume)
    if not dark and not isinstance(kept, float):
        grey = without_labels(grey, "If they are grey values, pass volume.astype(float).")
    grey, box, region_volume = within(grey, as_region(region, grey, volume))
    found = survey(grey.data[box], steps, dark, kept[box] if np.ndim(kept) else kept)
    if (ratio := np.abs(steps).max()) > _THICKEST_SLICES:
        warn(
            f"The voxels are {ratio:.2g} times as long as they are wide. Beyond 2, directions "
            "may turn toward their long side, and close fibres merge. Reconstruct the scan with "
            "thinner slices if you can."
        )
    if isinstance(found, Survey):
        levels, share = found.levels, found.share
        method = _Method(levels, True, sigma or found.sigma, rho or found.rho, steps, kept)
        _warn_of_limits(method, found)
    elif sigma is None or rho is None:
        raise ValueError(
            f"{found} To take the structure tensor of the grey values as they are, give both "
            "scales, as in from_volume(volume, sigma=1.5, rho=5), and check the result by eye."
        )
    else:
        warn(f"{found} Cracks, pores and surfaces were not corrected for, and noise may prevail.")
        blocks = sample_blocks(grey.data)
        levels, share = rough_levels(blocks, dark), np.nan
        if isinstance(kept, str):
            values = np.concatenate([each[np.isfinite(each)] for each in blocks]).astype(float)
            kept = otsu(values) if len(values) and np.ptp(values) else -np.inf
        method = _Method(levels, False, sigma, rho, steps, kept)

    arrays = [grey.data, *([kept] if np.ndim(kept) else [])]
    axes, coherence = _field(replace(method, mask=None) if np.ndim(kept) else method, arrays)
    field = xr.DataArray(axes, grey.coords, (*AXES, COMPONENT), "direction")
    coherence = xr.DataArray(coherence, grey.coords, AXES)
    if margin:
        inner = _inner(grey, steps, margin)
        field, coherence = field.where(inner), coherence.where(inner)
    field = mark(field, Marks(True, "xyz", 3))
    field.coords["coherence"] = xr.Variable(AXES, coherence.data, describe("coherence"))
    threshold = kept if isinstance(kept, float) else levels.threshold if method.clips else np.nan
    used = {"sigma": method.sigma, "rho": method.rho, "threshold": threshold, "fibre_share": share}
    used["region_volume"] = region_volume
    field.attrs.update({name: float(value) for name, value in used.items()})
    return field


def _check_settings(sigma: Any, rho: Any, margin: Any) -> None:
    for name, value in (("sigma", sigma), ("rho", rho)):
        if value is not None and (not isinstance(value, Real) or not 0 < float(value) < np.inf):
            raise ValueError(
                f"{name} is a length above 0, in voxels, not {value!r}. Leave it out, and it is "
                "found from the scan."
            )
    if not isinstance(margin, Real) or not float(margin) >= 0:
        raise ValueError(f"margin is a number of voxels, 0 or more, not {margin!r}. Try margin=5.")


@dataclass(frozen=True)
class _Method:
    """All that a tile needs to know. It is sent to workers."""

    levels: Levels
    clips: bool
    sigma: float
    rho: float
    steps: Array
    mask: Any

    def rows(self, wanted: Box, grey: Array, keep: Array | None = None) -> tuple[Array, Array]:
        """Return which of the wanted voxels are kept, and their x, y, z and coherence."""
        if self.clips:
            values, is_fibre = self.levels.separate(grey, self.steps)
        else:
            values = self.levels.scaled(grey)
        if isinstance(self.mask, str):
            keep = is_fibre
        elif isinstance(self.mask, float):
            keep = self.levels.beyond(grey, self.mask)
        known = ~np.isnan(values[wanted])
        keep = known if keep is None else known & keep[wanted]
        entries = structure_tensor(values, keep, self.sigma, self.rho, self.steps, wanted)
        return keep, directions(entries)

    def tile(self, wanted: Box, *parts: Array) -> Array:
        """Return x, y, z and the coherence of all wanted voxels."""
        keep, rows = self.rows(wanted, *parts)
        found = np.full((*keep.shape, 4), np.nan, np.float32)
        found[keep] = rows
        return found


def _field(method: _Method, arrays: list[Any]) -> tuple[Any, Any]:
    """Return the axes and their coherence, which are lazy if the scan or its mask is."""
    reach = method.levels.halo(method.steps, halo(method.sigma, method.rho, method.steps))
    if any(hasattr(each, "dask") for each in arrays):
        import dask

        # The engine keeps a small field in memory, since each of its passes would filter the scan.
        with dask.annotate(**{COSTLY: True}):
            found = lazy_tiles(method.tile, arrays, reach, 4, STRUCTURE_TENSOR)
        return found[..., :3], found[..., 3]
    shape = arrays[0].shape
    axes, coherence = (np.full(each, np.nan, np.float32) for each in ((*shape, 3), shape))
    for box, (keep, rows) in each_tile(method.rows, arrays, reach, "Finding directions"):
        axes[box][keep], coherence[box][keep] = rows[:, :3], rows[:, 3]
    return axes, coherence


def _inner(grey: xr.DataArray, steps: Array, margin: float) -> xr.DataArray:
    """Return which voxels are at least `margin` from every face."""
    inner = xr.DataArray(True)
    for axis, size, step in zip(AXES, grey.shape, np.abs(steps), strict=True):
        depth = np.minimum(np.arange(size), np.arange(size)[::-1]) * step
        along = xr.DataArray(depth >= margin, dims=axis)
        inner = inner & (along.chunk({axis: grey.chunksizes[axis]}) if grey.chunks else along)
    return inner


def _warn_of_limits(method: _Method, found: Survey) -> None:
    """Warn where the settings make the directions doubtful."""
    levels, blocks = found.levels, found.blocks
    if method.mask is None and found.share < _MOSTLY_BACKGROUND:
        warn(
            f"Only {found.share:.0%} of the voxels are fibre, so most directions are those of the "
            "background. To keep the fibres alone, pass mask='auto'; to keep all voxels without "
            "this warning, pass mask=True."
        )
    if method.rho <= found.rho:
        return

    def tensor(rho: float) -> Array:
        own = replace(method, rho=rho, mask="auto")
        axes = np.concatenate(in_threads(lambda block: own.rows(WHOLE, block)[1], blocks))[:, :3]
        axes = axes[np.isfinite(axes[:, 0])].astype(float)
        return axes.T @ axes / max(len(axes), 1)

    if (change := np.abs(tensor(method.rho) - tensor(found.rho)).max()) > _TENSOR_TOLERANCE:
        warn(
            f"rho={method.rho:g} averages neighbouring fibres, whose radius is about "
            f"{levels.radius:.1f} voxels. That changes an entry of the orientation tensor by "
            f"{change:.2f}. Leave rho out, or pass rho={found.rho:.1f}."
        )
