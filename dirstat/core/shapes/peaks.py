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
_SADDLE, _SURE = 0.6, (1.9, 2.3, 2.6, 2.8, 3.0)
_MOST_PEAKS = 24
_DIVISIONS = 36


class Peak(NamedTuple):
    """A peak with the share of its basin, and its saddle toward any higher peak."""

    direction: Array
    share: float
    saddle_ratio: float
    # How many standard errors it stands above that saddle.
    clearance: float


@cache
def _lattice(axial: bool) -> tuple[Array, Array]:
    """Return nodes about 3° apart, the same if any axis is reversed, and their neighbours."""
    from scipy.spatial import KDTree

    steps = np.arange(-_DIVISIONS, _DIVISIONS + 1)
    whole = np.stack(np.meshgrid(steps, steps, steps), axis=-1).reshape(-1, 3)
    nodes = normalise(whole[np.abs(whole).sum(axis=1) == _DIVISIONS])
    nodes = nodes[axis_sign(nodes) > 0] if axial else nodes
    ends = np.concatenate([nodes, -nodes]) if axial else nodes
    return nodes, KDTree(ends).query(nodes, 9)[1] % len(nodes)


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
            clearance = (counts[lower] - saddle) / np.sqrt((counts[lower] + saddle) / 2)
            found.append(Peak(nodes[lower], mass[lower], saddle / counts[lower], clearance))
            joined[lower] = upper
            mass[upper] += mass[lower]
    return [
        Peak(nodes[counts.argmax()], 1, 0, np.inf),
        *sorted(found, key=lambda each: -each.clearance),
    ]


def find_peaks(
    vectors: Array, shares: Array, size: float, axial: bool, n_sets: int | None, least_share: float
) -> tuple[Array, float]:
    """Return the peaks and the bandwidth that shows most sets, or `n_sets` of them most clearly."""
    nodes, neighbours = _lattice(axial)
    nodes = nodes @ eigen(((vectors.T * shares) @ vectors)[None])[1][0]
    counts, nearest = np.zeros((len(_BANDWIDTHS), len(nodes))), np.zeros(len(nodes))
    for start in range(0, len(vectors), 64):
        rows = slice(start, start + 64)
        cosines = vectors[rows] @ nodes.T
        gaps = ((np.abs(cosines) if axial else cosines) - 1).astype(np.float32)
        np.add.at(nearest, gaps.argmax(axis=1), shares[rows])
        for own, bandwidth in zip(counts, _BANDWIDTHS.tolist(), strict=True):
            # The floor spares exp its slow path for numbers that underflow.
            own += shares[rows].astype(np.float32) @ np.exp(np.maximum(gaps / bandwidth**2, -30))
    choices = []
    for own, bandwidth, sure in zip(size * counts, _BANDWIDTHS, _SURE, strict=True):
        # Far from all data the density is a plain, on which every node would be a peak.
        own = np.maximum(own, 1e-6 * own.max() * (1 + np.arange(len(own)) / len(own)))
        peaks = _peaks(nodes, neighbours, own, nearest)
        if n_sets is None:
            peaks = [
                each for each in peaks if each.saddle_ratio < _SADDLE and each.clearance > sure
            ]
            merit: tuple[float, ...] = (sum(each.share >= least_share for each in peaks),)
        else:
            peaks = [each for each in peaks if each.share > 0][:n_sets]
            merit = (len(peaks), peaks[-1].clearance)
        choices.append((merit, sorted(peaks, key=lambda each: -each.share), bandwidth))
    _, peaks, bandwidth = max(choices, key=lambda each: each[0])
    return np.stack([each.direction for each in peaks[: n_sets or _MOST_PEAKS]]), bandwidth
