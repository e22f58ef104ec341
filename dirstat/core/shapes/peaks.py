"""The peaks of a sample's kernel density (d = 3), each with how clearly it stands out."""

from functools import cache
from typing import NamedTuple

import numpy as np

from ..geometry import Array, axis_sign, normalise
from ..linalg import eigen

# The narrowest still smooths over angles that were read to 10°.
_BANDWIDTHS = np.radians([15, 10, 7, 5, 3.5])
# A peak is a set if its saddle is this much lower, both as a ratio and in standard errors.
# A narrow kernel has more places at which chance can make a peak.
_SADDLE, _CRITICAL_Z = 0.6, (1.9, 2.3, 2.6, 2.8, 3.0)
# At most 20 sets can hold the default least share of 5%, and this leaves room for a few that fail.
_MAX_PEAKS = 24
# Steps along an octahedron's edge, which put nodes closer than the narrowest bandwidth. Each node
# is compared with so many nearest, itself included: all of the ring round it.
_DIVISIONS, _NEIGHBOURS = 36, 9
# So many directions' kernels at all nodes fit the cache.
_ROWS_AT_ONCE = 64
# This floor spares exp its slow path for numbers that underflow.
_MIN_EXPONENT = -30
# Far from all data the density is constant, and every node would be a peak. A floor of this share
# of the highest value, rising from node to node, prevents that.
_FLOOR = 1e-6


class Peak(NamedTuple):
    """A peak with the share of its basin, and its saddle toward any higher peak."""

    direction: Array
    share: float
    saddle_ratio: float
    # How many standard errors it stands above that saddle.
    z_score: float


@cache
def _lattice(axial: bool) -> tuple[Array, Array]:
    """Return nodes about 3° apart, the same if any axis is reversed, and their neighbours."""
    from scipy.spatial import KDTree

    steps = np.arange(-_DIVISIONS, _DIVISIONS + 1)
    whole = np.stack(np.meshgrid(steps, steps, steps), axis=-1).reshape(-1, 3)
    nodes = normalise(whole[np.abs(whole).sum(axis=1) == _DIVISIONS])
    nodes = nodes[axis_sign(nodes) > 0] if axial else nodes
    ends = np.concatenate([nodes, -nodes]) if axial else nodes
    return nodes, KDTree(ends).query(nodes, _NEIGHBOURS)[1] % len(nodes)


def _peaks(nodes: Array, neighbours: Array, counts: Array, shares: Array) -> list[Peak]:
    """Follow each node uphill, and join the basins from the highest saddle down."""
    top = neighbours[np.arange(len(nodes)), counts[neighbours].argmax(axis=1)]
    while not np.array_equal(higher := top[top], top):
        top = higher
    mass = np.bincount(top, shares, len(nodes))
    here, there = np.nonzero(top[:, None] != top[neighbours])
    there = neighbours[here, there]
    heights = np.minimum(counts[here], counts[there])
    order = np.argsort(-heights, kind="stable")
    pairs = np.sort(np.stack([top[here], top[there]], axis=1)[order], axis=1)
    firsts = np.sort(np.unique(pairs @ [len(nodes), 1], return_index=True)[1])
    joined: dict[int, int] = {}
    found = []

    def root(node: int) -> int:
        while node in joined:
            node = joined[node]
        return node

    for pair, saddle in zip(pairs[firsts].tolist(), heights[order][firsts], strict=True):
        lower, upper = sorted(map(root, pair), key=lambda node: counts[node])
        if lower != upper:
            # A kernel's weighted count has about half the variance of a plain one.
            z_score = (counts[lower] - saddle) / np.sqrt((counts[lower] + saddle) / 2)
            found.append(Peak(nodes[lower], mass[lower], saddle / counts[lower], z_score))
            joined[lower] = upper
            mass[upper] += mass[lower]
    return [
        Peak(nodes[counts.argmax()], 1, 0, np.inf),
        *sorted(found, key=lambda each: -each.z_score),
    ]


def find_peaks(
    vectors: Array, shares: Array, size: float, axial: bool, n_sets: int | None, least_share: float
) -> tuple[Array, float]:
    """Return the peaks and the bandwidth that shows most sets, or `n_sets` of them most clearly."""
    nodes, neighbours = _lattice(axial)
    nodes = nodes @ eigen(((vectors.T * shares) @ vectors)[None])[1][0]
    counts, nearest = np.zeros((len(_BANDWIDTHS), len(nodes))), np.zeros(len(nodes))
    for start in range(0, len(vectors), _ROWS_AT_ONCE):
        rows = slice(start, start + _ROWS_AT_ONCE)
        cosines = vectors[rows] @ nodes.T
        gaps = ((np.abs(cosines) if axial else cosines) - 1).astype(np.float32)
        np.add.at(nearest, gaps.argmax(axis=1), shares[rows])
        for own, bandwidth in zip(counts, _BANDWIDTHS.tolist(), strict=True):
            exponents = np.maximum(gaps / bandwidth**2, _MIN_EXPONENT)
            own += shares[rows].astype(np.float32) @ np.exp(exponents)
    choices = []
    for own, bandwidth, critical in zip(size * counts, _BANDWIDTHS, _CRITICAL_Z, strict=True):
        own = np.maximum(own, _FLOOR * own.max() * (1 + np.arange(len(own)) / len(own)))
        peaks = _peaks(nodes, neighbours, own, nearest)
        if n_sets is None:
            peaks = [
                each for each in peaks if each.saddle_ratio < _SADDLE and each.z_score > critical
            ]
            score: tuple[float, ...] = (sum(each.share >= least_share for each in peaks),)
        else:
            peaks = [each for each in peaks if each.share > 0][:n_sets]
            score = (len(peaks), peaks[-1].z_score)
        choices.append((score, sorted(peaks, key=lambda each: -each.share), bandwidth))
    _, peaks, bandwidth = max(choices, key=lambda each: each[0])
    return np.stack([each.direction for each in peaks[: n_sets or _MAX_PEAKS]]), bandwidth
