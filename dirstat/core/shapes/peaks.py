"""The peaks of one sample's kernel density, from which `sets.py` starts its sets (d = 3).

The density is taken at the nodes of a lattice, for several bandwidths. It is a kernel count: the
number of directions near a node, each counted with the factor exp((cos θ - 1) / bandwidth²). A
peak's basin is the nodes from which the way uphill ends there. Its saddle is the lowest point on
the best way to a higher peak.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from ..geometry import Array, axis_sign, normalise
from ..linalg import eigen

# The narrowest bandwidth still smooths over angles that were read to 10°.
_BANDWIDTHS = np.radians([15, 10, 7, 5, 3.5])
# A peak is a set only if its saddle is below this chosen fraction of its height.
_MAX_SADDLE_RATIO = 0.6
# For each bandwidth, the saddle must also be this many standard errors lower. A narrow kernel has
# more places at which chance can make a peak.
_CRITICAL_Z = (1.9, 2.3, 2.6, 2.8, 3.0)
# At most 20 sets can each hold the default of 5%, and this leaves room for a few that fail.
_MAX_PEAKS = 24
# The lattice has so many steps along an octahedron's edge, which puts its nodes closer than the
# narrowest bandwidth.
_N_DIVISIONS = 36
# Each node is compared with so many nearest, itself included: all of the ring round it.
_N_NEIGHBOURS = 9
# So many directions' kernels at all nodes fit the cache.
_DIRECTIONS_AT_ONCE = 64
# This floor spares exp its slow path for numbers that underflow.
_MIN_EXPONENT = -30
# Far from all data the density is constant, and every node would be a peak. A floor of this
# fraction of the highest value, rising from node to node, prevents that.
_FLOOR = 1e-6


class _Peak(NamedTuple):
    """A local maximum of the density, with how clearly it stands out.

    Attributes
    ----------
    direction : array of 3
        The unit vector of its node.
    proportion : float
        The weighted proportion of the sample in its basin, and in those of the lower peaks that
        join it above its saddle. For the highest peak that is 1.
    saddle_ratio : float
        The height of its saddle over its own; 0 for the highest peak.
    z_score : float
        How many standard errors it stands above its saddle; infinite for the highest peak.
    """

    direction: Array
    proportion: float
    saddle_ratio: float
    z_score: float


def find_peaks(
    vectors: Array,
    weights: Array,
    size: float,
    axial: bool,
    n_sets: int | None,
    min_proportion: float,
) -> tuple[Array, float]:
    """Return a sample's peaks as peak × 3, the largest first, and their bandwidth in radians.

    `vectors` is direction × 3, with `weights` that add up to 1 and the effective sample size
    `size`. Without `n_sets`, the peaks are all the significant ones, at the bandwidth where most of
    those hold `min_proportion` of the sample. With it they are the `n_sets` clearest, at the
    bandwidth where the last of them is clearest. Of equally good bandwidths the widest is taken.
    """
    nodes, neighbours = _lattice(axial)
    # The lattice is turned to the principal axes, so that the result turns with the data.
    _, axes = eigen((vectors.T * weights) @ vectors)
    nodes = nodes @ axes
    kernel_means, node_weights = _kernel_means(vectors, weights, nodes, axial)
    rising = 1 + np.arange(len(nodes)) / len(nodes)
    peaks_by_bandwidth = []
    scores: list[tuple[float, ...]] = []
    for counts, critical_z in zip(size * kernel_means, _CRITICAL_Z, strict=True):
        counts = np.maximum(counts, _FLOOR * counts.max() * rising)
        peaks = _all_peaks(nodes, neighbours, counts, node_weights)
        if n_sets is None:
            peaks = [peak for peak in peaks if _is_significant(peak, critical_z)]
            n_large = sum(peak.proportion >= min_proportion for peak in peaks)
            scores.append((n_large,))
        else:
            peaks = [peak for peak in peaks if peak.proportion > 0][:n_sets]
            scores.append((len(peaks), peaks[-1].z_score))
        peaks_by_bandwidth.append(peaks)
    best = scores.index(max(scores))
    by_size = sorted(peaks_by_bandwidth[best], key=lambda peak: -peak.proportion)
    largest = by_size[: n_sets or _MAX_PEAKS]
    return np.stack([peak.direction for peak in largest]), _BANDWIDTHS[best]


def _is_significant(peak: _Peak, critical_z: float) -> bool:
    """Return whether a peak's saddle is low enough, both as a ratio and in standard errors."""
    return peak.saddle_ratio < _MAX_SADDLE_RATIO and peak.z_score > critical_z


@cache
def _lattice(axial: bool) -> tuple[Array, Array]:
    """Return unit vectors about 3° apart, as node × 3, and the node × neighbour numbers.

    The lattice is the same if any coordinate axis is reversed. For axes it has one end of each.
    """
    from scipy.spatial import KDTree

    steps = np.arange(-_N_DIVISIONS, _N_DIVISIONS + 1)
    cube = np.stack(np.meshgrid(steps, steps, steps), axis=-1).reshape(-1, 3)
    nodes = normalise(cube[np.abs(cube).sum(axis=1) == _N_DIVISIONS])
    if axial:
        nodes = nodes[axis_sign(nodes) > 0]
    ends = np.concatenate([nodes, -nodes]) if axial else nodes
    _, nearest_ends = KDTree(ends).query(nodes, _N_NEIGHBOURS)
    return nodes, nearest_ends % len(nodes)


def _kernel_means(vectors: Array, weights: Array, nodes: Array, axial: bool) -> tuple[Array, Array]:
    """Return the kernels' weighted mean as bandwidth × node, and the weight nearest each node.

    `vectors` and `nodes` are unit vectors in rows, and `weights` add up to 1.
    """
    means = np.zeros((len(_BANDWIDTHS), len(nodes)))
    node_weights = np.zeros(len(nodes))
    for start in range(0, len(vectors), _DIRECTIONS_AT_ONCE):
        rows = slice(start, start + _DIRECTIONS_AT_ONCE)
        cosines = vectors[rows] @ nodes.T
        cosines_less_one = ((np.abs(cosines) if axial else cosines) - 1).astype(np.float32)
        np.add.at(node_weights, cosines_less_one.argmax(axis=1), weights[rows])
        # As Python's floats, the bandwidths leave the arrays in single precision.
        for index, bandwidth in enumerate(_BANDWIDTHS.tolist()):
            exponents = np.maximum(cosines_less_one / bandwidth**2, _MIN_EXPONENT)
            means[index] += weights[rows].astype(np.float32) @ np.exp(exponents)
    return means, node_weights


def _all_peaks(nodes: Array, neighbours: Array, counts: Array, node_weights: Array) -> list[_Peak]:
    """Return every peak of the kernel counts on a lattice, by falling z-score.

    `counts` and `node_weights`, the proportions of the sample, have a value for each node. Basins
    are joined from the highest saddle down, and at each join the lower of the two peaks is listed.
    """
    summits = _summits(neighbours, counts)
    basin_weights = np.bincount(summits, node_weights, len(nodes))
    joined_to: dict[int, int] = {}

    def highest_joined(summit: int) -> int:
        """Return the highest summit among the basins that have been joined with this one."""
        while summit in joined_to:
            summit = joined_to[summit]
        return summit

    lower_peaks = []
    pairs, saddles = _saddles(neighbours, counts, summits)
    for pair, saddle in zip(pairs.tolist(), saddles, strict=True):
        lower, upper = sorted(map(highest_joined, pair), key=lambda summit: counts[summit])
        if lower != upper:
            height = counts[lower]
            # A kernel count has about half the variance of a plain one.
            z_score = (height - saddle) / np.sqrt((height + saddle) / 2)
            lower_peaks.append(_Peak(nodes[lower], basin_weights[lower], saddle / height, z_score))
            joined_to[lower] = upper
            basin_weights[upper] += basin_weights[lower]
    highest = _Peak(nodes[counts.argmax()], proportion=1, saddle_ratio=0, z_score=np.inf)
    return [highest, *sorted(lower_peaks, key=lambda peak: -peak.z_score)]


def _summits(neighbours: Array, counts: Array) -> Array:
    """Return for each node the number of the node at which its steepest way uphill ends."""
    uphill = neighbours[np.arange(len(counts)), counts[neighbours].argmax(axis=1)]
    # Each pass doubles the number of steps taken.
    while True:
        further = uphill[uphill]
        if np.array_equal(further, uphill):
            return uphill
        uphill = further


def _saddles(neighbours: Array, counts: Array, summits: Array) -> tuple[Array, Array]:
    """Return the pairs of basins that touch, and the count at the highest crossing between each.

    A basin is named by its summit, which `summits` gives for each node. The pairs are pair × 2, and
    the highest crossing comes first.
    """
    border_nodes, columns = np.nonzero(summits[:, None] != summits[neighbours])
    across_border = neighbours[border_nodes, columns]
    heights = np.minimum(counts[border_nodes], counts[across_border])
    falling = np.argsort(-heights, kind="stable")
    pairs = np.stack([summits[border_nodes], summits[across_border]], axis=1)
    pairs = np.sort(pairs[falling], axis=1)
    _, first_rows = np.unique(pairs @ [len(counts), 1], return_index=True)
    first_rows.sort()
    return pairs[first_rows], heights[falling][first_rows]
