"""The public function `find_fibres`: one axis for each separate fibre of a volume.

This module checks the arguments, warns, and labels the result. The fibres of a grey volume are
found by `segmentation` and `tracing`, and those of a volume of numbered fibres by `labels`. Unless
a docstring says otherwise, lengths here are in the units of the volume's coordinates.
"""

from __future__ import annotations

from numbers import Real

import numpy as np
import xarray as xr

from ..core.geometry import Array, canonical_axes, divide
from ..directions.attributes import variable_attrs
from ..directions.constructors import from_vectors
from ..directions.typed import DirectionArray, typed
from ..messages import counted, keeps_warnings, warn
from ..volumes.volume import Volume, VoxelSides, as_volume, coordinate_spacing
from .arguments import (
    CheckedMask,
    Mask,
    Region,
    as_mask,
    as_region,
    check_dark,
    crop_mask,
    restrict_to_region,
)
from .labels.detection import binarise_if_labelled, warn_of_negative_labels
from .labels.measurement import measure_labels
from .segmentation.search import NoFibrePhase, find_fibre_phase
from .tracing.fibres import trace_fibres
from .tracing.lines import Lines

# The default of `min_length`, in fibre radii. Chosen.
_MIN_LENGTH_IN_RADII = 6
# If the traced fibres hold less than this fraction of the fibre voxels, many fibres were lost.
_MIN_TRACED_FRACTION = 0.82
# If the fibres fill more than this fraction of the volume, many are mixed up.
_MAX_FIBRE_FRACTION = 0.1
# A fibre that ends within this many radii of a region's edge is taken to reach it. Chosen.
_NEAR_EDGE = 2


@keeps_warnings
def find_fibres(
    volume: Volume,
    *,
    dark: bool = False,
    mask: Mask | None = None,
    region: Region | None = None,
    labelled: bool | None = None,
    voxel_size: VoxelSides | None = None,
    min_length: float | None = None,
) -> DirectionArray:
    """Find one axis for each separate fibre in a grey volume, such as a CT scan.

    Unlike the voxels of `from_volume`, these are independent directions, as tests assume. Fibres
    that touch come apart, and a fibre stays one through its hooks and across an open crack. Its
    axis is that of its straight shaft. Dense or curved fibres cannot be traced, and get a warning.
    What is far thicker than a fibre, such as a reinforcing bar, is left out with a warning.

    Parameters
    ----------
    volume : array, DataArray or path
        The scan: an array along (z, y, x), a DataArray with those dimensions, or a TIFF stack. A
        dask array is computed tile by tile, and its chunks change nothing.
    dark : bool, default False
        True if the fibres are darker than their matrix.
    mask : float or array of bool, optional
        The fibres' voxels: those above a grey value (below it, if `dark`), or those where the
        array is True. By default they are found from the scan.
    region : array of bool, optional
        Where to look, such as the inside of a notched beam. All else is treated as missing. A
        DataArray may lack dimensions, as ``volume.x < 20`` does.
    labelled : bool, optional
        True if the volume is segmented, with a whole number above 0 for each fibre. Each label then
        gives the principal axis of its voxels, and the result has the coordinate `label`. By
        default such a volume gets a warning, and is traced as if all its fibres had one label.
        With True you are warned of numbers below 0, which are no fibres, and of a label whose
        separate parts make no one straight fibre.
    voxel_size : float or (float, float, float), optional
        The voxels' sides as (z, y, x), where the volume does not say. By default they are cubes.
    min_length : float, optional
        Shorter fibres are left out. It is in the units of the volume's coordinates, and by default
        six times the fibres' radius.

    Returns
    -------
    DataArray
        Axes along `sample`, the longest first. Each has its `length`, `radius` and midpoint
        `mid_x`, `mid_y`, `mid_z`, in the units of the volume's coordinates. `truncated` marks those
        that reach a face or the edge of `region`, whose `length` is that of the part within. The
        attribute `traced_share` is the fraction of all fibre voxels that these fibres account for,
        `region_volume` the volume that was searched, and `threshold`, `fibre_share` and
        `min_length` say what was used. `radius` and `fibre_share` include the scan's blur, so a
        thin fibre's radius is 15 to 40% too large, and the fraction is not the volume content.

    Raises
    ------
    ValueError
        If the fibres cannot be told from the matrix.

    See Also
    --------
    from_volume : A direction for each voxel, also where fibres are dense or bent.

    Notes
    -----
    The centre lines are the ridges of the smoothed scan, located to a fraction of a voxel from its
    gradient and Hessian. A straight line is grown through their points, and fitted by weighted
    total least squares. A line that curves by more than about 23° from end to end is left out.
    Where the centre line leads on from one line to another, they are linked into one fibre, whose
    length is measured along its shaft. A crimped fibre has no shaft, and gets its overall axis.

    Examples
    --------
    >>> rod = np.zeros((30, 30, 60))
    >>> rod[13:17, 13:17, 10:50] = 1
    >>> fibres = dirstat.find_fibres(rod)
    >>> fibres.values.round(3), fibres.mid_x.values.round()
    (array([[1., 0., 0.]]), array([30.]))
    """
    check_dark(dark)
    _check_options(labelled, min_length)
    grey = as_volume(volume, voxel_size)
    physical_spacing = coordinate_spacing(grey)
    checked_mask = as_mask(mask, grey, volume)
    checked_region = as_region(region, grey, volume)
    # Only fibre voxels can be traced, so True and "auto" both mean the default.
    if checked_mask is True or isinstance(checked_mask, str):
        checked_mask = None
    if labelled:
        if dark or checked_mask is not None:
            raise ValueError(
                "With labelled=True the labels say which voxels are fibre, so leave out dark and "
                "mask. To look at a part of the volume, use region."
            )
        return typed(_from_labels(grey, physical_spacing, checked_region, min_length or 0))
    if labelled is None and not dark and not isinstance(checked_mask, float):
        grey = binarise_if_labelled(
            grey,
            "Pass labelled=True, so that fibres that touch are not lost, or labelled=False if "
            "these are grey values.",
        )
    return typed(
        _from_grey_values(
            grey, physical_spacing, checked_mask, checked_region, min_length, dark=dark
        )
    )


def _check_options(labelled: object, min_length: object) -> None:
    """Refuse a `labelled` that is no truth value, and a `min_length` that is no length."""
    if labelled not in (None, True, False):
        raise TypeError(
            f"labelled must be True or False, not {labelled!r}. Pass labelled=True for a volume "
            "with a number for each fibre, and labelled=False for grey values."
        )
    is_length = isinstance(min_length, Real) and 0 <= float(min_length) < np.inf
    if min_length is not None and not is_length:
        raise ValueError(
            f"min_length is a length of 0 or more, not {min_length!r}. Leave it out, and it is "
            f"{_MIN_LENGTH_IN_RADII} times the fibres' radius."
        )


def _from_grey_values(
    grey: xr.DataArray,
    physical_spacing: Array,
    mask: CheckedMask,
    region: xr.DataArray | None,
    min_length: float | None,
    *,
    dark: bool,
) -> xr.DataArray:
    """Return the result of `find_fibres` for a grey volume, whose fibres must be traced.

    `physical_spacing` holds the signed steps of the coordinates z, y and x.
    """
    grey, box, region_volume = restrict_to_region(grey, region)
    shortest_side = np.abs(physical_spacing).min()
    spacing = physical_spacing / shortest_side
    phase = find_fibre_phase(grey.data[box], spacing, crop_mask(mask, box), dark=dark)
    if isinstance(phase, NoFibrePhase):
        raise ValueError(f"{phase.cause}. {phase.remedy}")
    levels = phase.levels
    if min_length is None:
        min_length = _MIN_LENGTH_IN_RADII * (levels.radius * shortest_side)

    traced = trace_fibres(grey.data, mask, levels, physical_spacing, min_length)
    _warn_of_doubtful_tracing(len(traced.axes), traced.traced_fraction, phase.volume_fraction)
    truncated = traced.truncated
    if region is not None:
        ends_in_voxels = traced.ends / physical_spacing[::-1]
        radius_in_voxels = levels.radius / np.abs(spacing[::-1])
        truncated = truncated | _reaches_edge(region, ends_in_voxels, radius_in_voxels)
    fibres = _as_fibres(
        grey, traced.axes, traced.lengths, traced.radii, traced.midpoints, truncated
    )
    return fibres.assign_attrs(
        traced_share=traced.traced_fraction,
        threshold=mask if isinstance(mask, float) else levels.threshold,
        fibre_share=float(phase.volume_fraction),
        min_length=float(min_length),
        region_volume=region_volume,
    )


def _warn_of_doubtful_tracing(n_fibres: int, traced_fraction: float, fibre_fraction: float) -> None:
    """Warn if few of the fibre voxels were traced, or if the fibres fill much of the volume."""
    if traced_fraction < _MIN_TRACED_FRACTION:
        warn(
            f"The {counted(n_fibres, 'fibre')} that could be traced account for only "
            f"{traced_fraction:.0%} of the fibre voxels, and may not stand for the rest, which "
            "are too dense, too bent, or shorter than min_length. dirstat.from_volume gives a "
            "direction to every voxel."
        )
    elif fibre_fraction > _MAX_FIBRE_FRACTION:
        warn(
            f"The fibres fill {fibre_fraction:.0%} of the volume, and touch so often that a "
            "traced line may pass from one to another, so lengths and counts are doubtful. "
            "dirstat.from_volume gives a direction to every voxel."
        )


def _from_labels(
    volume: xr.DataArray, physical_spacing: Array, region: xr.DataArray | None, min_length: float
) -> xr.DataArray:
    """Return the result of `find_fibres` for a volume with a whole number for each fibre.

    `physical_spacing` holds the signed steps of the coordinates z, y and x.
    """
    warn_of_negative_labels(volume, region)
    volume, _, region_volume = restrict_to_region(volume, region)
    measured = measure_labels(volume.data, physical_spacing)
    n_long_enough = np.count_nonzero(measured.lengths >= min_length)
    kept = measured.take(np.argsort(-measured.lengths, kind="stable")[:n_long_enough])
    # This is the radius of a cylinder with the fibre's volume and length.
    radii = np.sqrt(kept.volumes / kept.lengths / np.pi)
    truncated = kept.truncated
    if region is not None:
        ends = Lines(kept.midpoints, kept.axes, kept.lengths).ends
        ends_in_voxels = ends / physical_spacing[::-1]
        truncated = truncated | _reaches_edge(region, ends_in_voxels, radius=np.ones(3))
    fibres = _as_fibres(volume, kept.axes, kept.lengths, radii, kept.midpoints, truncated)
    return fibres.assign_coords(label=("sample", kept.labels)).assign_attrs(
        traced_share=float(divide(kept.volumes.sum(), measured.volumes.sum(), 0.0)),
        fibre_share=float(measured.volumes.sum() / region_volume),
        min_length=float(min_length),
        region_volume=region_volume,
    )


def _as_fibres(
    volume: xr.DataArray,
    axes: Array,
    lengths: Array,
    radii: Array,
    midpoints: Array,
    truncated: Array,
) -> xr.DataArray:
    """Return n fibres' axes (n, 3) along `sample`, with their measures as coordinates.

    `midpoints` (n, 3) are x, y, z from the centre of the volume's first voxel.
    """
    length_unit = str(volume.x.attrs.get("units", "units of voxel_size"))
    coords = {
        "length": ("sample", lengths, variable_attrs("length", length_unit)),
        "radius": ("sample", radii, variable_attrs("radius", length_unit)),
    }
    for dim, offsets in zip("xyz", midpoints.T, strict=True):
        positions = float(volume[dim][0]) + offsets
        coords[f"mid_{dim}"] = (
            "sample",
            positions,
            variable_attrs(f"midpoint's {dim}", length_unit),
        )
    coords["truncated"] = ("sample", truncated, {"long_name": "reaches a face of the volume"})
    # Rounding errors must not choose the end by which a horizontal fibre is given.
    fibres = from_vectors(canonical_axes(axes.round(7)), axial=True, component=-1)
    return fibres.assign_coords(coords)


def _reaches_edge(region: xr.DataArray, ends: Array, radius: Array) -> Array:
    """Return whether each fibre has an end near the edge of a region.

    `ends` (n, 2, 3) and the fibres' `radius` (3,) count voxels along x, y and z. The region is
    probed on all six sides of each end.
    """
    probe_offsets = _NEAR_EDGE * np.vstack([np.diag(radius), -np.diag(radius)])
    probes = (ends[:, :, None] + probe_offsets).reshape(-1, 3)
    last_voxel = np.array(region.shape[::-1]) - 1
    voxels = probes.round().astype(int).clip(0, last_voxel)
    indexers = {dim: xr.Variable("probe", voxels[:, column]) for column, dim in enumerate("xyz")}
    is_inside = region.variable.isel(indexers).values.reshape(len(ends), 2 * len(probe_offsets))
    return np.asarray(~is_inside.all(axis=1))
