"""A margin between the sets of a field, from its coordinates to its voxels."""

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
from .fibres import check_one_unit

# A set that keeps less than this chosen share of its voxels gets a warning.
_MIN_KEPT = 0.1
# Steps may differ by this share, as they do in coordinates that were stored with few digits.
_UNEVENNESS = 0.01


def grid_steps(layout: Layout, margin: Any) -> dict[Hashable, float]:
    """Return the step along each dimension of space, once it is clear that a margin can apply."""
    if isinstance(margin, bool) or not isinstance(margin, Real) or not 0 <= float(margin) < np.inf:
        raise ValueError(
            f"margin is a distance in the coordinates' units, not {margin!r}. Try twice the rho "
            "of from_volume, times the voxel size."
        )
    if not margin:
        return {}
    data = layout.data
    dims = [name for name in position_names(data).values() if data.sizes.get(name, 0) > 1]
    if not dims:
        raise ValueError(
            f"margin is for a field along x, y and z, but these directions lie along "
            f"{listing(layout.order)}. Separate fibres do not blend, so leave margin out."
        )
    split = {*layout.kept, *(dim for each in layout.groupings for dim in each.codes.dims)}
    if split & set(dims):
        raise ValueError(
            "With a margin the whole field must be one sample, since each sample numbers its own "
            "sets. Call field.sph.find_sets(margin=...) first, and group afterwards."
        )
    check_one_unit({str(dim): data[dim] for dim in dims})
    steps = {}
    for dim in dims:
        gaps = np.diff(data[dim].values.astype(float))
        # The last block of `coarsen` may be short.
        even = gaps[:-1] if len(gaps) > 1 and 0.5 <= gaps[-1] / gaps[0] < 1 else gaps
        if not even[0] or not np.allclose(even, even.mean(), rtol=_UNEVENNESS, atol=0):
            raise ValueError(f"margin needs evenly spaced voxels, and those along {dim} are not.")
        steps[dim] = abs(float(even.mean()))
    if float(margin) * (1 + 1e-9) < min(steps.values()):
        warn(
            f"margin={margin:g} leaves nothing out, as voxels are {min(steps.values()):g} or more "
            "apart. It is a distance in the coordinates' units."
        )
    return steps


def with_margin(labels: xr.DataArray, steps: dict[Hashable, float], margin: float) -> xr.DataArray:
    """Leave voxels near another set in no set, and warn of sets that keep little."""
    ordered, sizes = labels.transpose(..., *steps), np.array(list(steps.values()))
    if ordered.chunks is None:
        kept = without_blends(ordered.values, sizes, margin)
    else:
        overlap = np.ceil(margin / sizes).astype(int) + window_reach(sizes, margin)
        depth = np.minimum([0] * (ordered.ndim - len(steps)) + overlap.tolist(), ordered.shape)
        kept = ordered.data.map_overlap(
            without_blends,
            depth=tuple(depth.tolist()),
            boundary="none",
            meta=np.empty((0,) * ordered.ndim),
            steps=sizes,
            margin=margin,
        ).rechunk(ordered.chunks)
    before, after = _sizes(ordered.data, kept)
    if little := [
        f"{after[label] / before[label]:.0%} of set {label}"
        for label in range(1, len(before))
        if after[label] < _MIN_KEPT * before[label]
    ]:
        warn(
            f"margin={margin:g} leaves only {', '.join(little)}. The margin, in the coordinates' "
            "units, is too wide for such thin plies, or the sets are mingled and form no plies."
        )
    return ordered.copy(data=kept).transpose(*labels.dims)


def _sizes(before: Any, after: Any) -> tuple[Array, Array]:
    """Count each label's voxels in two arrays, in one pass if they are chunked."""
    counts = [np.bincount(np.nan_to_num(each).astype(int).ravel()) for each in (before, after)]
    if not isinstance(before, np.ndarray):
        import dask

        counts = dask.compute(*counts)
    return counts[0], np.pad(counts[1], (0, len(counts[0]) - len(counts[1])))
