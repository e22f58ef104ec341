"""The public function `from_volume`: a direction for each voxel of a grey volume.

This module checks the arguments, chooses the settings, warns, and labels the result. `segmentation`
measures the fibres, and `direction_field` computes the directions. Lengths count the shortest side
of a voxel, and so does `spacing`: the signed steps of the coordinates z, y and x.
"""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from numbers import Real

import numpy as np
import xarray as xr

from ..core.geometry import Array
from ..core.threads import map_in_threads
from ..directions.attributes import variable_attrs
from ..directions.components import COMPONENT
from ..directions.marks import Marks, mark
from ..directions.typed import DirectionArray, typed
from ..messages import keeps_warnings, warn
from ..volumes.loading import VoxelArray
from ..volumes.volume import DIMS, Volume, VoxelSides, as_volume, coordinate_spacing
from .arguments import (
    CheckedMask,
    Mask,
    Region,
    as_mask,
    as_region,
    check_dark,
    crop_mask,
    is_array_mask,
    restrict_to_region,
)
from .blocks import finite_values, read_blocks, spread_boxes
from .direction_field import FieldSettings, direction_field
from .labels.detection import binarise_if_labelled
from .segmentation.grey_levels import otsu_threshold, rough_levels
from .segmentation.phase import FibrePhase
from .segmentation.search import NoFibrePhase, find_fibre_phase
from .tiles import WHOLE

# A sigma below this many of a voxel's longest sides sees no change along that side. Chosen.
_MIN_SIGMA = 0.3
# A given rho gets a warning if it moves an entry of the orientation tensor by more than this.
_TENSOR_TOLERANCE = 0.03
# Keeping every voxel gets a warning if the fibres' fraction of the volume is below this. Chosen.
_MIN_FIBRE_FRACTION = 0.2
# Voxels that are longer than this many of their widths get a warning. It is 2, with some slack.
_MAX_VOXEL_ASPECT = 2.05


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
) -> DirectionArray:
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
        `fibre_share` is the fraction of voxels that look like fibre. It is not their volume
        content, from which it can differ by a half for thin fibres.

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
    _check_lengths(sigma, rho, margin)
    check_dark(dark)
    grey = as_volume(volume, voxel_size)
    physical_spacing = coordinate_spacing(grey)
    spacing = physical_spacing / np.abs(physical_spacing).min()
    _check_sigma_spans_voxels(sigma, spacing)
    if mask is None and (sigma is None or rho is None):
        mask = "auto"
    checked_mask = as_mask(mask, grey, volume)
    if not dark and not isinstance(checked_mask, float):
        grey = binarise_if_labelled(grey, "If they are grey values, pass volume.astype(float).")
    grey, box, region_volume = restrict_to_region(grey, as_region(region, grey, volume))

    phase = find_fibre_phase(grey.data[box], spacing, crop_mask(checked_mask, box), dark=dark)
    _warn_of_long_voxels(spacing)
    if isinstance(phase, FibrePhase):
        settings = FieldSettings(
            levels=phase.levels,
            is_segmented=True,
            sigma=sigma or phase.default_sigma,
            rho=rho or phase.default_rho,
            spacing=spacing,
            mask=_mask_rule(checked_mask),
        )
        fibre_fraction = phase.volume_fraction
        if checked_mask is None:
            _warn_of_background(fibre_fraction)
        _warn_of_large_rho(settings, phase)
    else:
        settings = _unsegmented_settings(
            phase, grey.data, sigma, rho, spacing, checked_mask, dark=dark
        )
        fibre_fraction = np.nan

    keep = checked_mask if is_array_mask(checked_mask) else None
    axes, coherence = direction_field(settings, grey.data, keep)
    field = _as_field(grey, axes, coherence, spacing, margin)
    field.attrs.update(
        sigma=float(settings.sigma),
        rho=float(settings.rho),
        threshold=_threshold_used(settings),
        fibre_share=float(fibre_fraction),
        region_volume=float(region_volume),
    )
    return typed(field)


def _check_lengths(sigma: object, rho: object, margin: object) -> None:
    """Refuse a scale that is neither None nor a length above 0, and a margin below 0."""
    for name, scale in (("sigma", sigma), ("rho", rho)):
        is_length = isinstance(scale, Real) and 0 < float(scale) < np.inf
        if scale is not None and not is_length:
            raise ValueError(
                f"{name} is a length above 0, in voxels, not {scale!r}. Leave it out, and it is "
                "found from the scan."
            )
    if not (isinstance(margin, Real) and float(margin) >= 0):
        raise ValueError(f"margin is a number of voxels, 0 or more, not {margin!r}. Try margin=5.")


def _check_sigma_spans_voxels(sigma: float | None, spacing: Array) -> None:
    """Refuse a sigma that is too small for a derivative along a voxel's longest side."""
    longest_side = np.abs(spacing).max()
    if sigma is not None and sigma / longest_side < _MIN_SIGMA:
        raise ValueError(
            f"sigma={sigma} is too small to see a change between the furthest voxels. Try "
            f"sigma={longest_side / 2:.2g}."
        )


def _mask_rule(mask: CheckedMask) -> str | float | None:
    """Return a mask that is "auto" or a grey value, which a tile can apply alone, or else None."""
    return mask if isinstance(mask, str | float) else None


def _unsegmented_settings(
    failure: NoFibrePhase,
    grey: VoxelArray,
    sigma: float | None,
    rho: float | None,
    spacing: Array,
    mask: CheckedMask,
    *,
    dark: bool,
) -> FieldSettings:
    """Return the settings for a scan in which no fibres were seen, with a warning.

    The user must have given both scales. The mask "auto" becomes Otsu's threshold.
    """
    if sigma is None or rho is None:
        raise ValueError(
            f"{failure.cause}. {failure.remedy} To take the structure tensor of the grey values as "
            "they are, give both scales, as in from_volume(volume, sigma=1.5, rho=5), and check "
            "the result by eye."
        )
    warn(f"{failure.cause}, so noise, cracks, pores and surfaces may prevail. {failure.remedy}")
    blocks = read_blocks(grey, spread_boxes(grey.shape))
    levels = rough_levels(blocks, dark=dark)
    rule = _mask_rule(mask)
    if rule == "auto":
        values = finite_values(blocks).astype(float)
        has_contrast = len(values) > 0 and np.ptp(values) > 0
        rule = otsu_threshold(values) if has_contrast else -np.inf
    return FieldSettings(
        levels=levels, is_segmented=False, sigma=sigma, rho=rho, spacing=spacing, mask=rule
    )


def _threshold_used(settings: FieldSettings) -> float:
    """Return the grey value that parted the fibres from the matrix, or NaN if none did."""
    if isinstance(settings.mask, float):
        return settings.mask
    return float(settings.levels.threshold) if settings.is_segmented else np.nan


def _as_field(
    grey: xr.DataArray, axes: VoxelArray, coherence: VoxelArray, spacing: Array, margin: float
) -> xr.DataArray:
    """Give axes (z, y, x, 3) and their coherence a volume's coordinates, and mask its margin."""
    field = xr.DataArray(axes, grey.coords, (*DIMS, COMPONENT), "direction")
    if margin:
        is_inside = _inside_margin(grey, spacing, margin)
        field = field.where(is_inside)
        coherence = xr.DataArray(coherence, grey.coords, DIMS).where(is_inside).data
    field = mark(field, Marks(axial=True, frame="xyz", dimension=3))
    field.coords["coherence"] = xr.Variable(DIMS, coherence, variable_attrs("coherence"))
    return field


def _inside_margin(grey: xr.DataArray, spacing: Array, margin: float) -> xr.DataArray:
    """Return which voxels are at least `margin` from every face, in the volume's chunks."""
    is_inside = xr.DataArray(data=True)
    for dim, size, side in zip(DIMS, grey.shape, np.abs(spacing), strict=True):
        layers = np.arange(size)
        distance_to_face = np.minimum(layers, layers[::-1]) * side
        is_inner_layer = xr.DataArray(distance_to_face >= margin, dims=dim)
        if grey.chunks:
            is_inner_layer = is_inner_layer.chunk({dim: grey.chunksizes[dim]})
        is_inside = is_inside & is_inner_layer
    return is_inside


def _warn_of_long_voxels(spacing: Array) -> None:
    """Warn if the voxels are so far from cubes that they bias the directions."""
    aspect = np.abs(spacing).max()
    if aspect > _MAX_VOXEL_ASPECT:
        warn(
            f"The voxels are {aspect:.2g} times as long as they are wide, so directions may turn "
            "toward their long side, and close fibres merge. Reconstruct the scan with slices no "
            "thicker than two pixels if you can."
        )


def _warn_of_background(fibre_fraction: float) -> None:
    """Warn, for a call that keeps every voxel by default, if few of them are fibre."""
    if fibre_fraction < _MIN_FIBRE_FRACTION:
        warn(
            f"Only {fibre_fraction:.0%} of the voxels are fibre, so most directions are those of "
            "the background. To keep the fibres alone, pass mask='auto'; to keep all voxels "
            "without this warning, pass mask=True."
        )


def _warn_of_large_rho(settings: FieldSettings, phase: FibrePhase) -> None:
    """Warn if a rho above the default changes the orientation tensor in the measured blocks."""
    if settings.rho <= phase.default_rho:
        return
    given_tensor = _orientation_tensor(settings, phase.blocks)
    default_tensor = _orientation_tensor(replace(settings, rho=phase.default_rho), phase.blocks)
    change = np.abs(given_tensor - default_tensor).max()
    if change > _TENSOR_TOLERANCE:
        warn(
            f"rho={settings.rho:g} averages neighbouring fibres, whose radius is about "
            f"{phase.levels.radius:.1f} voxels, and so changes an entry of the orientation tensor "
            f"by {change:.2f}. Leave rho out, or pass rho={phase.default_rho:.1f}."
        )


def _orientation_tensor(settings: FieldSettings, blocks: list[Array]) -> Array:
    """Return the mean outer product (3, 3) of the fibre voxels' axes in some blocks of a scan."""
    fibre_directions = partial(replace(settings, mask="auto").kept_directions, WHOLE)
    rows = np.concatenate(list(map_in_threads(lambda block: fibre_directions(block)[1], blocks)))
    axes = rows[np.isfinite(rows[:, 0]), :3].astype(float)
    return axes.T @ axes / max(len(axes), 1)
