"""The connected parts of each label, which show whether one number was given to several fibres.

That happens when a program stores more fibres than its integer type can count. `labels.py`
measures each label as a whole, and asks here whether the whole can be one fibre.
"""

from collections.abc import Iterable
from itertools import product
from typing import NamedTuple

import numpy as np

from ..core.geometry import Array, outer

# A label is several fibres if it is this many times as wide, or as long, as its parts account for.
# Both values are our choice: they let a fibre be broken by a crack or by a fibre that crosses it.
_MOST_WIDENING = 2.0
_MOST_LENGTHENING = 1.5
# The steps along z, y and x to a voxel's neighbours in other rows. Corners count as touching.
_NEIGHBOURS = np.array([step for step in product((-1, 0, 1), repeat=3) if any(step[:2])])


class Moments(NamedTuple):
    """Sums over the voxels of each group: their number, their places, and the places' products."""

    sizes: Array
    sums: Array
    squares: Array

    @classmethod
    def of(cls, groups: Array, places: Array, count: int) -> "Moments":
        """Sum over voxels, given the number of each one's group and its place as x, y, z."""
        sums = np.empty((count, 3))
        squares = np.empty((count, 3, 3))
        for first in range(3):
            sums[:, first] = np.bincount(groups, places[:, first], count)
            for second in range(first + 1):
                products = np.bincount(groups, places[:, first] * places[:, second], count)
                squares[:, first, second] = products
                squares[:, second, first] = products
        return cls(np.bincount(groups, minlength=count), sums, squares)

    def pooled(self, groups: Array, count: int) -> "Moments":
        """Add up the rows that have the same number in `groups`."""
        totals = [np.zeros((count, *column.shape[1:])) for column in self]
        for total, column in zip(totals, self, strict=True):
            np.add.at(total, groups, column)
        return Moments(*totals)

    @property
    def means(self) -> Array:
        """The mean place of each group."""
        return self.sums / self.sizes[:, None]

    def covariances(self, sides: Array) -> Array:
        """Return each group's covariance matrix. `sides` are those of a voxel, along z, y, x."""
        # A voxel is a box, which has a variance of its own.
        of_voxel = np.diag(sides[::-1] ** 2) / 12
        return self.squares / self.sizes[:, None, None] - outer(self.means, self.means) + of_voxel


def connected_parts(
    slabs: Iterable[tuple[Array, Array]], shape: tuple[int, ...], sides: Array
) -> tuple[Array, Moments]:
    """Return the label and the moments of each set of touching voxels with one label.

    `slabs` yields the labels and the (z, y, x) indices of a few slices' voxels, in the volume's
    order. A slab's parts are found together with the slice before it, and so joined to that one's.
    """
    part_labels = []
    moments = []
    links = []
    n_parts = 0
    # The voxels of the last slab's last slice: their labels, their indices and their parts.
    edge_labels = np.empty(0, np.int64)
    edge_indices = np.empty((0, 3), np.intp)
    edge_parts = np.empty(0, np.intp)
    for labels, indices in slabs:
        if not len(labels):
            continue
        with_edge = np.r_[edge_labels, labels]
        count, parts = _touching(with_edge, np.r_[edge_indices, indices], shape)
        part_labels.append(with_edge[np.unique(parts, return_index=True)[1]])
        links.append(np.unique(np.c_[edge_parts, n_parts + parts[: len(edge_parts)]], axis=0))
        parts = parts[len(edge_parts) :]
        moments.append(Moments.of(parts, (indices * sides)[:, ::-1], count))
        is_last = indices[:, 0] == indices[-1, 0]
        edge_labels = labels[is_last]
        edge_indices = indices[is_last]
        edge_parts = n_parts + parts[is_last]
        n_parts += count
    if not n_parts:
        return edge_labels, Moments.of(edge_parts, np.empty((0, 3)), 0)
    count, joined = _components(np.concatenate(links).T, n_parts)
    in_slabs = Moments(*map(np.concatenate, zip(*moments, strict=True)))
    firsts = np.unique(joined, return_index=True)[1]
    return np.concatenate(part_labels)[firsts], in_slabs.pooled(joined, count)


def _touching(labels: Array, indices: Array, shape: tuple[int, ...]) -> tuple[int, Array]:
    """Return the number of connected parts among some ordered voxels, and each voxel's part."""
    # An empty row and column keep the neighbours of a face from wrapping round to the next row.
    strides = np.array([(shape[1] + 1) * (shape[2] + 1), shape[2] + 1, 1])
    keys = indices @ strides
    # The graph's nodes are runs along x, which are far fewer than the voxels.
    starts_run = np.r_[True, (np.diff(keys) != 1) | (np.diff(labels) != 0)]
    runs = np.cumsum(starts_run) - 1
    # Where two runs touch, the first voxel of one of them touches the other.
    firsts = np.flatnonzero(starts_run)
    pairs = []
    for step in _NEIGHBOURS @ strides:
        wanted = keys[firsts] + step
        nearest = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
        touches = (keys[nearest] == wanted) & (labels[nearest] == labels[firsts])
        pairs.append(np.array([np.flatnonzero(touches), runs[nearest[touches]]], np.int32))
    count, parts = _components(np.hstack(pairs), len(firsts))
    return count, parts[runs]


def _components(edges: Array, n_nodes: int) -> tuple[int, Array]:
    """Return the number of a graph's connected components, and each node's, given 2 × n edges."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    graph = coo_array((np.ones(edges.shape[1], bool), tuple(edges)), (n_nodes, n_nodes))
    count, components = connected_components(graph, directed=False)
    return count, components.astype(np.intp)


def are_scattered(wholes: Moments, parts: Moments, owners: Array, sides: Array) -> Array:
    """Say which labels have parts that lie side by side, at an angle, or far apart in a line.

    `owners` gives each part's row in `wholes`. Lengths and widths are standard deviations along
    the first two principal axes.
    """
    count = len(wholes.sizes)
    whole_variances = np.linalg.eigvalsh(wholes.covariances(sides))
    part_variances = np.linalg.eigvalsh(parts.covariances(sides))
    mean_width = np.sqrt(
        np.bincount(owners, parts.sizes * part_variances[:, 1], count) / wholes.sizes
    )
    total_length = np.bincount(owners, np.sqrt(part_variances[:, 2]), count)
    is_wider = np.sqrt(whole_variances[:, 1]) > _MOST_WIDENING * mean_width
    is_longer = np.sqrt(whole_variances[:, 2]) > _MOST_LENGTHENING * total_length
    return np.asarray(is_wider | is_longer)
