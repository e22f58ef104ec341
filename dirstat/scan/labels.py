"""A segmented volume, in which each fibre's voxels hold a number of its own."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from ..core.geometry import Array, dot
from ..messages import counted, warn
from .label_parts import are_scattered, connected_parts
from .survey import sample_blocks
from .tiles import VOXELS_AT_ONCE

# Labels hardly change from one voxel to the next, as measured grey values do. A few numbers, or
# one that fills most of the rest, are phases such as paste and aggregate.
_LEAST_CONSTANT, _FEWEST_LABELS, _LARGEST_LABEL = 0.8, 3, 0.5
# A label whose length is under this many of its widths has no clear axis.
_LEAST_ASPECT = 1.5


class LabelledFibres(NamedTuple):
    """A row for each label. Places are x, y, z from the first voxel's centre."""

    labels: Array
    axes: Array
    lengths: Array
    middles: Array
    volumes: Array
    truncated: Array


def without_labels(grey: xr.DataArray, advice: str) -> xr.DataArray:
    """Return a volume as it is or, if it holds labels, which of its voxels have one."""
    if grey.dtype.kind not in "iu" or not _are_labels(blocks := sample_blocks(grey.data)):
        return grey
    has_overflowed = any(block.min() < 0 for block in blocks)
    warn(
        "The volume seems to hold a label for each fibre, and not grey values, so every voxel "
        f"{'other than' if has_overflowed else 'above'} 0 is taken for fibre. {advice}"
    )
    return grey != 0 if has_overflowed else grey > 0


def _are_labels(blocks: list[Array]) -> bool:
    n_equal = n_pairs = 0
    for block in blocks:
        both = (block[..., 1:] != 0) & (block[..., :-1] != 0)
        n_pairs += int(both.sum())
        n_equal += int((both & (block[..., 1:] == block[..., :-1])).sum())
    if n_equal <= _LEAST_CONSTANT * n_pairs or all(block.all() for block in blocks):
        return False
    labels, counts = np.unique(
        np.concatenate([block[block != 0] for block in blocks]), return_counts=True
    )
    # Labels that overflow start again at the type's least value, unlike a code or the grey of air.
    if labels[0] < 0 and labels[0] > np.iinfo(labels.dtype).min / 2:
        return False
    if 0 < np.count_nonzero(labels < 0) < _FEWEST_LABELS:
        return False
    return len(counts) >= _FEWEST_LABELS and counts.max() <= _LARGEST_LABEL * counts.sum()


def _voxels(volume: Any) -> Iterator[tuple[Array, Array]]:
    """Yield the labelled voxels of a few slices at a time: their labels and their indices."""
    depth = max(VOXELS_AT_ONCE // (volume.shape[1] * volume.shape[2]), 1)
    for start in range(0, volume.shape[0], depth):
        slab = np.asarray(volume[start : start + depth])
        labels = slab[slab > 0]
        if (labels % 1).any():
            raise ValueError(
                "labelled=True needs a whole number for each fibre, but the volume has fractions. "
                "For grey values, leave labelled out."
            )
        yield labels.astype(np.int64), np.argwhere(slab > 0) + np.array([start, 0, 0])


def warn_of_negative_labels(volume: xr.DataArray, region: xr.DataArray | None) -> None:
    """Warn that numbers below 0 count as background, since they may be labels that overflowed."""
    if volume.dtype.kind in "ub":
        return
    is_negative = volume < 0 if region is None else (volume < 0) & region
    if n_negative := int(is_negative.sum()):
        remedy = "Give any fibres among them numbers above 0"
        if volume.dtype.kind == "i":
            unsigned = f"uint{8 * volume.dtype.itemsize}"
            remedy = f"If they are labels that overflowed, pass volume.astype({unsigned!r})"
        warn(
            f"Numbers below 0 fill {counted(n_negative, 'voxel')}, which were taken for no fibre. "
            f"{remedy}; if they are background, set them to 0."
        )


def measure_labels(volume: Any, sides: Array) -> LabelledFibres:
    """Return the principal axis of each label's voxels, and their extent along it."""
    part_labels, parts = connected_parts(_voxels(volume), volume.shape, sides)
    labels, owners = np.unique(part_labels, return_inverse=True)
    count = len(labels)
    wholes = parts.pooled(owners, count)
    sizes = wholes.sizes
    means = wholes.means
    variances, vectors = np.linalg.eigh(wholes.covariances(sides))
    axes, truncated = vectors[..., 2], np.zeros(count, bool)
    first, last = np.full(count, np.inf), np.full(count, -np.inf)
    for own, indices in _voxels(volume):
        rows = np.searchsorted(labels, own)
        along = dot((indices * sides)[:, ::-1] - means[rows], axes[rows])
        np.minimum.at(first, rows, along)
        np.maximum.at(last, rows, along)
        truncated[rows[((indices == 0) | (indices + 1 == volume.shape)).any(axis=1)]] = True
    is_scattered = are_scattered(wholes, parts, owners, sides)
    if is_scattered.any():
        warn(
            f"{is_scattered.sum():,} of the {count:,} labels, such as {labels[is_scattered][0]}, "
            "lie in separate parts that make no one straight fibre, yet each gave one axis and one "
            "length. If numbers were used for several fibres, give each part its own, as "
            "skimage.measure.label(volume) does."
        )
    is_stubby = variances[:, 2] < _LEAST_ASPECT**2 * variances[:, 1]
    if n_stubby := np.count_nonzero(is_stubby & ~is_scattered):
        warn(
            f"{n_stubby:,} of the {count:,} labels are hardly longer than they are wide, so their "
            "axes mean little. Leave them out with min_length."
        )
    lengths = last - first + np.linalg.norm(axes * sides[::-1], axis=1)
    middles = means + axes * (first + last)[:, None] / 2
    return LabelledFibres(labels, axes, lengths, middles, sizes * np.abs(sides).prod(), truncated)
