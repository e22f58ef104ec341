"""The argument `margin` of `find_sets`: a gap between the sets of a field.

Where two sets meet, as plies do, a voxel's direction is a blend of both, so voxels within the
margin of another set are left in none. This module turns that distance into steps of the grid, and
`core/shapes/blends.py` finds the voxels.
"""

from collections.abc import Hashable
from numbers import Real
from typing import Any

import numpy as np
import xarray as xr

from ...core.geometry import Array
from ...core.shapes.blends import window_reach, without_blends
from ...directions.positions import position_names
from ...messages import listing, warn
from ..layout import Layout
from .fibres import check_one_length_unit

# A set that keeps less than this fraction of its voxels gets a warning. Chosen.
_MIN_KEPT = 0.1
# Steps may differ by this fraction, as they do in coordinates that were stored with few digits.
_UNEVENNESS = 0.01
# A margin of exactly one step reaches the next voxel, if rounding made it shorter by this fraction.
_ROUNDING = 1e-9


def grid_steps(layout: Layout, margin: Any) -> dict[Hashable, float]:
    """Check that a margin can apply, and return the voxel size along each dimension of space.

    Both are in the coordinates' unit of length. For a margin of 0 the result is empty.
    """
    if isinstance(margin, bool) or not isinstance(margin, Real) or not 0 <= float(margin) < np.inf:
        raise ValueError(
            f"margin is a distance in the coordinates' units, not {margin!r}. Try twice the rho "
            "of from_volume, times the voxel size."
        )
    if not margin:
        return {}
    dims = _dims_of_space(layout)
    check_one_length_unit({str(dim): layout.data[dim] for dim in dims})
    steps = {dim: _even_step(layout.data[dim]) for dim in dims}
    smallest = min(steps.values())
    if float(margin) * (1 + _ROUNDING) < smallest:
        warn(
            f"margin={margin:g} leaves nothing out, as voxels are {smallest:g} or more "
            "apart. It is a distance in the coordinates' units."
        )
    return steps


def _dims_of_space(layout: Layout) -> list[Hashable]:
    """Return a field's dimensions of space. Refuse other data, and a field of several samples."""
    data = layout.data
    dims = [name for name in position_names(data).values() if data.sizes.get(name, 0) > 1]
    if not dims:
        raise ValueError(
            f"margin is for a field along x, y and z, but these directions lie along "
            f"{listing(layout.order)}. Separate fibres do not blend, so leave margin out."
        )
    grouped_dims = [dim for grouping in layout.groupings for dim in grouping.codes.dims]
    if set(dims) & {*layout.kept, *grouped_dims}:
        raise ValueError(
            "With a margin the whole field must be one sample, since each sample numbers its own "
            "sets. Call field.sph.find_sets(margin=...) first, and group afterwards."
        )
    return dims


def _even_step(coordinate: xr.DataArray) -> float:
    """Return the distance between a coordinate's values, and refuse uneven ones."""
    gaps = np.diff(coordinate.values.astype(float))
    # The last block of `coarsen` may be short, which makes the last gap up to half as long.
    if len(gaps) > 1 and 0.5 <= gaps[-1] / gaps[0] < 1:
        gaps = gaps[:-1]
    if not gaps[0] or not np.allclose(gaps, gaps.mean(), rtol=_UNEVENNESS, atol=0):
        raise ValueError(
            f"margin needs evenly spaced voxels, and those along {coordinate.name} are not."
        )
    return abs(float(gaps.mean()))


def with_margin(labels: xr.DataArray, steps: dict[Hashable, float], margin: float) -> xr.DataArray:
    """Return the labels of sets with NaN within `margin` of another set. Warn if little is left.

    `labels` numbers each voxel's set from 1, and `steps` comes from `grid_steps`.
    """
    space_last = labels.transpose(..., *steps)
    voxel_size = np.array(list(steps.values()))
    if space_last.chunks is None:
        kept = without_blends(space_last.values, voxel_size, margin)
    else:
        # A chunk must see the voxels within the margin, and the window that judges each of those.
        reach = np.ceil(margin / voxel_size).astype(int) + window_reach(voxel_size, margin)
        n_other_dims = space_last.ndim - len(steps)
        overlap = np.minimum([0] * n_other_dims + reach.tolist(), space_last.shape)
        kept = space_last.data.map_overlap(
            without_blends,
            depth=tuple(overlap.tolist()),
            boundary="none",
            meta=np.empty((0,) * space_last.ndim),
            steps=voxel_size,
            margin=margin,
        ).rechunk(space_last.chunks)
    _warn_of_thinned_sets(space_last.data, kept, margin)
    return space_last.copy(data=kept).transpose(*labels.dims)


def _warn_of_thinned_sets(labels: Any, kept: Any, margin: float) -> None:
    """Warn of sets that have few voxels left in `kept`, the `labels` after the margin."""
    n_before, n_after = _count_voxels(labels, kept)
    remains = [
        f"{n_after[label] / n_before[label]:.0%} of set {label}"
        for label in range(1, len(n_before))
        if n_after[label] < _MIN_KEPT * n_before[label]
    ]
    if remains:
        warn(
            f"margin={margin:g} leaves only {', '.join(remains)}. The margin, in the coordinates' "
            "units, is too wide for such thin plies, or the sets are mingled and form no plies."
        )


def _count_voxels(before: Any, after: Any) -> tuple[Array, Array]:
    """Count each label's voxels in two arrays, in one pass if they are chunked. NaN counts as 0."""
    counts = [np.bincount(np.nan_to_num(labels).astype(int).ravel()) for labels in (before, after)]
    if not isinstance(before, np.ndarray):
        import dask

        counts = dask.compute(*counts)
    n_before, n_after = counts
    # The last sets may have no voxel left.
    return n_before, np.pad(n_after, (0, len(n_before) - len(n_after)))
