"""Fibres as chains of straight pieces. Lengths here count fibre radii.

A fibre bends twice in an open crack, and several times in a hook. It is then traced in pieces,
which are linked here end to end. The constants were chosen on the scans of benchmarks/scans.py.
"""

from typing import NamedTuple

import numpy as np

from ..core.geometry import Array, dot, norm, normalise
from .lines import LineFitter, Lines

# Pieces of one shaft agree to this cosine, and their ends may be this far apart.
_PARALLEL, _WIDEST_GAP = np.cos(np.radians(12)), 14.0
# At a kink the pieces agree to this cosine, and their ends are this near.
_KINKED, _KINK_GAP = np.cos(np.radians(80)), 4.0
# All along a gap, a point of some centre line must be this near.
_BRIDGED = 0.8
# Unless the gap is as short as this, their axes must agree with it to this cosine.
_NO_GAP, _ALONG_GAP = 1.0, 0.8
# A piece of a hook or within a crack is at most this long.
_LONGEST_BEND = 12.0
# Linked ends may pass each other by this much.
_OVERLAP = 0.3
_STOPS = np.linspace(0, 1, 15)[:, None]


class Chain(NamedTuple):
    """A fibre: its pieces in their order, its two ends, and the axis of its shaft."""

    pieces: Array
    ends: Array
    axis: Array


def chains(fitter: LineFitter, pieces: Lines, is_inner: Array) -> list[Chain]:
    """Link the pieces that are parts of one fibre. `is_inner` marks the ends off the faces."""
    partner, ends = _partners(fitter, pieces, is_inner.ravel()), pieces.ends.reshape(-1, 3)
    found, is_done = [], np.zeros(len(pieces.lengths), bool)
    for first in np.flatnonzero(partner < 0):
        if is_done[first // 2]:
            continue
        # A piece's ends are numbered 2 i and 2 i + 1.
        entries = [first]
        while partner[entries[-1] ^ 1] >= 0:
            entries.append(partner[entries[-1] ^ 1])
        own = np.array(entries) // 2
        is_done[own] = True
        found.append(Chain(own, ends[[first, entries[-1] ^ 1]], _shaft_axis(pieces.take(own))))
    return found


def _shaft_axis(pieces: Lines) -> Array:
    """Return the mean axis of the longest piece and those that are parallel to it."""
    cosines = pieces.axes @ pieces.axes[pieces.lengths.argmax()]
    # The variance of a fitted axis falls with the cube of its length.
    weights = np.where(np.abs(cosines) >= _PARALLEL, np.sign(cosines) * pieces.lengths**3, 0)
    return normalise((weights + 1e-12 * cosines) @ pieces.axes)


def _partners(fitter: LineFitter, pieces: Lines, is_inner: Array) -> Array:
    """Return the end to which each end is linked, or -1. The likeliest links come first."""
    from scipy.cluster.hierarchy import DisjointSet
    from scipy.spatial import KDTree

    ends = pieces.ends.reshape(-1, 3)
    outward = (pieces.axes[:, None] * [[-1], [1]]).reshape(-1, 3)
    a, b = KDTree(ends).query_pairs(_WIDEST_GAP, output_type="ndarray").T
    apart = ends[b] - ends[a]
    gap, agreement = norm(apart), -dot(outward[a], outward[b])
    is_likely = (agreement >= _PARALLEL) | ((agreement >= _KINKED) & (gap <= _KINK_GAP))
    # A kink leads to a hook or into a crack. Two long pieces at an angle are two fibres.
    shorter = np.minimum(pieces.lengths[a // 2], pieces.lengths[b // 2])
    is_likely &= (agreement >= _PARALLEL) | (shorter <= _LONGEST_BEND)
    is_likely &= is_inner[a] & is_inner[b]
    # Pieces that lie side by side are two fibres.
    is_likely &= np.minimum(dot(apart, outward[a]), -dot(apart, outward[b])) >= -_OVERLAP
    a, b, apart, gap, agreement = (column[is_likely] for column in (a, b, apart, gap, agreement))
    away, nearest = fitter.tree.query(ends[a, None] + _STOPS * apart[:, None])
    # Where two fibres merely touch, their ridges do not run from the one to the other.
    cosines = np.abs(dot(fitter.points.axes[nearest], normalise(apart)[:, None]))
    is_along = (gap <= _NO_GAP) | (cosines.min(axis=1, initial=1) >= _ALONG_GAP)
    is_bridged = (away <= _BRIDGED).all(axis=1) & is_along
    cost = gap / _KINK_GAP + np.arccos(agreement.clip(-1, 1))
    partner, linked = np.full(len(ends), -1), DisjointSet(range(len(pieces.lengths)))
    for at in np.flatnonzero(is_bridged)[np.argsort(cost[is_bridged], kind="stable")]:
        if partner[a[at]] < 0 and partner[b[at]] < 0 and linked.merge(a[at] // 2, b[at] // 2):
            partner[a[at]], partner[b[at]] = b[at], a[at]
    return partner
