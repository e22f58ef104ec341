"""The axis and the size of each fibre, in a volume that holds a number above 0 for each: its label.

This is the work of `find_fibres(labelled=True)`. The volume runs along z, y and x, and is read a
few slices at a time. Lengths are in the units of its coordinates, whose signed steps along z, y and
x are `physical_spacing`. Positions are x, y, z from the first voxel's centre.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...core.geometry import Array, dot
from ...messages import warn
from ...volumes.loading import VoxelArray
from ..tiles import VOXELS_AT_ONCE
from .parts import are_scattered, connected_parts

# A label whose length is under this many of its widths has no clear axis. Chosen.
_MIN_ASPECT = 1.5


class LabelledFibres(NamedTuple):
    """The measures of n labels, a row for each.

    Attributes
    ----------
    labels
        The numbers (n,) that stand in the volume.
    axes
        The principal axes (n, 3) of their voxels, as unit vectors.
    lengths, midpoints
        Their extent (n,) along those axes, and its middle (n, 3).
    volumes
        The volume (n,) of their voxels.
    truncated
        Whether each has a voxel at a face of the volume.
    """

    labels: Array
    axes: Array
    lengths: Array
    midpoints: Array
    volumes: Array
    truncated: Array

    def take(self, rows: Array) -> "LabelledFibres":
        """Return the fibres in these rows, in that order."""
        return LabelledFibres(*(column[rows] for column in self))


def measure_labels(volume: VoxelArray, physical_spacing: Array) -> LabelledFibres:
    """Measure every label of a volume, in rising order, and warn of those that are no one fibre."""
    part_labels, parts = connected_parts(_labelled_voxels(volume), volume.shape, physical_spacing)
    labels, label_rows = np.unique(part_labels, return_inverse=True)
    wholes = parts.pooled(label_rows, len(labels))
    centroids = wholes.centroids
    variances, eigenvectors = np.linalg.eigh(wholes.covariances(physical_spacing))
    axes = eigenvectors[..., 2]

    # A second pass finds each label's first and last voxel along its axis.
    first = np.full(len(labels), np.inf)
    last = np.full(len(labels), -np.inf)
    truncated = np.zeros(len(labels), bool)
    for voxel_labels, indices in _labelled_voxels(volume):
        rows = np.searchsorted(labels, voxel_labels)
        along = dot((indices * physical_spacing)[:, ::-1] - centroids[rows], axes[rows])
        np.minimum.at(first, rows, along)
        np.maximum.at(last, rows, along)
        is_at_face = ((indices == 0) | (indices + 1 == volume.shape)).any(axis=1)
        truncated[rows[is_at_face]] = True

    is_scattered = are_scattered(wholes, parts, label_rows, physical_spacing)
    _warn_of_doubtful_labels(labels, variances, is_scattered)
    # `first` and `last` are the centres of voxels, and half a voxel lies beyond each.
    voxel_lengths = np.linalg.norm(axes * physical_spacing[::-1], axis=1)
    return LabelledFibres(
        labels=labels,
        axes=axes,
        lengths=last - first + voxel_lengths,
        midpoints=centroids + axes * (first + last)[:, None] / 2,
        volumes=wholes.counts * np.abs(physical_spacing).prod(),
        truncated=truncated,
    )


def _labelled_voxels(volume: VoxelArray) -> Iterator[tuple[Array, Array]]:
    """Yield the labels (n,) and (z, y, x) indices (n, 3) of voxels above 0, some slices at once."""
    n_slices = max(VOXELS_AT_ONCE // (volume.shape[1] * volume.shape[2]), 1)
    for start in range(0, volume.shape[0], n_slices):
        slab = np.asarray(volume[start : start + n_slices])
        labels = slab[slab > 0]
        if (labels % 1).any():
            raise ValueError(
                "labelled=True needs a whole number for each fibre, but the volume has fractions. "
                "For grey values, leave labelled out."
            )
        yield labels.astype(np.int64), np.argwhere(slab > 0) + np.array([start, 0, 0])


def _warn_of_doubtful_labels(labels: Array, variances: Array, is_scattered: Array) -> None:
    """Warn of labels that lie in scattered parts, and of others that are too short for an axis.

    `variances` (n, 3) are those of each label's voxels along its principal axes, in rising order.
    """
    if is_scattered.any():
        warn(
            f"{is_scattered.sum():,} of the {len(labels):,} labels, such as "
            f"{labels[is_scattered][0]}, lie in separate parts that make no one straight fibre, "
            "yet each gave one axis and one length. If numbers were used for several fibres, give "
            "each part its own, as skimage.measure.label(volume) does."
        )
    is_short = variances[:, 2] < _MIN_ASPECT**2 * variances[:, 1]
    n_short = np.count_nonzero(is_short & ~is_scattered)
    if n_short:
        warn(
            f"{n_short:,} of the {len(labels):,} labels are hardly longer than they are wide, so "
            "their axes mean little. Leave them out with min_length."
        )
