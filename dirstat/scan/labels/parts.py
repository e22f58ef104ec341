"""The connected parts of each label, which show whether one number was given to several fibres.

That happens when a program stores more fibres than its integer type can count. `measurement` takes
each label as a whole, and asks here whether the whole can be one fibre. Lengths are in the units of
the volume's coordinates, whose signed steps along z, y and x are `physical_spacing`.
"""

from collections.abc import Iterable
from itertools import product
from typing import NamedTuple

import numpy as np

from ...core.geometry import Array, outer
from ..graphs import connected_components

# A label is several fibres if it is this many times as wide as its parts are. Chosen, to let a
# fibre be broken by a crack or by a fibre that crosses it.
_MAX_WIDENING = 2.0
# So it is if it is this many times as long as its parts together. Chosen likewise.
_MAX_LENGTHENING = 1.5
# The steps along z, y and x to a voxel's neighbours in other rows. Corners count as touching.
_NEIGHBOURS = np.array([step for step in product((-1, 0, 1), repeat=3) if any(step[:2])])


class VoxelMoments(NamedTuple):
    """Sums over the voxels of n groups, which can be added up as groups are joined.

    Attributes
    ----------
    counts
        The number of voxels (n,).
    sums
        The sum (n, 3) of their positions, as x, y, z.
    products
        The sum (n, 3, 3) of the positions' outer products.
    """

    counts: Array
    sums: Array
    products: Array

    @classmethod
    def from_voxels(cls, groups: Array, positions: Array, n_groups: int) -> "VoxelMoments":
        """Sum over m voxels, given the number of each one's group (m,) and its position (m, 3)."""
        sums = np.empty((n_groups, 3))
        products = np.empty((n_groups, 3, 3))
        for row in range(3):
            sums[:, row] = np.bincount(groups, positions[:, row], n_groups)
            for column in range(row + 1):
                entry = np.bincount(groups, positions[:, row] * positions[:, column], n_groups)
                products[:, row, column] = entry
                products[:, column, row] = entry
        return cls(np.bincount(groups, minlength=n_groups), sums, products)

    def pooled(self, groups: Array, n_groups: int) -> "VoxelMoments":
        """Add up the rows that have the same number in `groups` (n,), into `n_groups` rows."""
        totals = [np.zeros((n_groups, *column.shape[1:])) for column in self]
        for total, column in zip(totals, self, strict=True):
            np.add.at(total, groups, column)
        return VoxelMoments(*totals)

    @property
    def centroids(self) -> Array:
        """The mean position (n, 3) of each group."""
        return self.sums / self.counts[:, None]

    def covariances(self, physical_spacing: Array) -> Array:
        """Return the covariance matrix (n, 3, 3) of the space that each group fills."""
        mean_products = self.products / self.counts[:, None, None]
        # A voxel is a box, and so adds the variance of a uniform distribution.
        within_voxel = np.diag(physical_spacing[::-1] ** 2) / 12
        return mean_products - outer(self.centroids, self.centroids) + within_voxel


def connected_parts(
    slabs: Iterable[tuple[Array, Array]], shape: tuple[int, ...], physical_spacing: Array
) -> tuple[Array, VoxelMoments]:
    """Return the label and the moments of each *part*: a set of touching voxels with one label.

    `slabs` yields the labels (m,) and the (z, y, x) indices (m, 3) of a few slices' voxels, in the
    order of a volume of this `shape`. A slab's parts are found together with the slice before it,
    the *seam*, and so linked to the parts of the slab before.
    """
    labels_by_slab = []
    moments_by_slab = []
    links = []
    n_parts = 0
    seam_labels = np.empty(0, np.int64)
    seam_indices = np.empty((0, 3), np.intp)
    seam_parts = np.empty(0, np.intp)
    for labels, indices in slabs:
        if not len(labels):
            continue
        labels_with_seam = np.concatenate([seam_labels, labels])
        n_new_parts, parts = _touching_voxels(
            labels_with_seam, np.concatenate([seam_indices, indices]), shape
        )
        labels_by_slab.append(labels_with_seam[_first_occurrences(parts)])
        # Each voxel of the seam now has two parts, the last slab's and this one's.
        n_seam = len(seam_parts)
        links.append(np.unique(np.column_stack([seam_parts, n_parts + parts[:n_seam]]), axis=0))
        parts = parts[n_seam:]
        moments_by_slab.append(
            VoxelMoments.from_voxels(parts, (indices * physical_spacing)[:, ::-1], n_new_parts)
        )
        is_in_last_slice = indices[:, 0] == indices[-1, 0]
        seam_labels = labels[is_in_last_slice]
        seam_indices = indices[is_in_last_slice]
        seam_parts = n_parts + parts[is_in_last_slice]
        n_parts += n_new_parts
    if not n_parts:
        return seam_labels, VoxelMoments.from_voxels(seam_parts, np.empty((0, 3)), 0)

    n_joined, joined_parts = connected_components(np.concatenate(links).T, n_parts)
    moments = VoxelMoments(*map(np.concatenate, zip(*moments_by_slab, strict=True)))
    part_labels = np.concatenate(labels_by_slab)[_first_occurrences(joined_parts)]
    return part_labels, moments.pooled(joined_parts, n_joined)


def _first_occurrences(numbers: Array) -> Array:
    """Return where each distinct number first stands, in the order of rising numbers."""
    return np.unique(numbers, return_index=True)[1]


def _touching_voxels(labels: Array, indices: Array, shape: tuple[int, ...]) -> tuple[int, Array]:
    """Return the number of connected parts among some voxels, and each voxel's part (m,).

    Their `labels` (m,) and (z, y, x) `indices` (m, 3) are in the order of a volume of this `shape`.
    """
    # An empty row and column keep the neighbours of a face from wrapping round to the next row.
    strides = np.array([(shape[1] + 1) * (shape[2] + 1), shape[2] + 1, 1])
    flat_indices = indices @ strides
    # The graph's nodes are runs along x, which are far fewer than the voxels.
    starts_run = np.r_[True, (np.diff(flat_indices) != 1) | (np.diff(labels) != 0)]
    run_of_voxel = np.cumsum(starts_run) - 1
    # Where two runs touch, the first voxel of one of them touches the other.
    run_starts = np.flatnonzero(starts_run)
    edges = []
    for offset in _NEIGHBOURS @ strides:
        neighbours = flat_indices[run_starts] + offset
        nearest = np.searchsorted(flat_indices, neighbours).clip(max=len(flat_indices) - 1)
        touches = (flat_indices[nearest] == neighbours) & (labels[nearest] == labels[run_starts])
        edges.append(np.array([np.flatnonzero(touches), run_of_voxel[nearest[touches]]], np.int32))
    n_parts, part_of_run = connected_components(np.hstack(edges), len(run_starts))
    return n_parts, part_of_run[run_of_voxel]


def are_scattered(
    wholes: VoxelMoments, parts: VoxelMoments, label_rows: Array, physical_spacing: Array
) -> Array:
    """Return whether each label has parts side by side, at an angle, or far apart in a line.

    `wholes` has a row for each label, and `label_rows` gives that row for each of the `parts`.
    Lengths and widths are standard deviations along the first two principal axes.
    """
    n_labels = len(wholes.counts)
    whole_variances = np.linalg.eigvalsh(wholes.covariances(physical_spacing))
    part_variances = np.linalg.eigvalsh(parts.covariances(physical_spacing))
    summed_variances = np.bincount(label_rows, parts.counts * part_variances[:, 1], n_labels)
    mean_part_width = np.sqrt(summed_variances / wholes.counts)
    total_part_length = np.bincount(label_rows, np.sqrt(part_variances[:, 2]), n_labels)
    is_wider = np.sqrt(whole_variances[:, 1]) > _MAX_WIDENING * mean_part_width
    is_longer = np.sqrt(whole_variances[:, 2]) > _MAX_LENGTHENING * total_part_length
    return np.asarray(is_wider | is_longer)
