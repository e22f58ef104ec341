"""Fibres as chains of straight pieces. Lengths here count fibre radii.

A fibre bends twice in an open crack, and several times in a hook. It is then traced in pieces,
which are linked here where the centre line leads from one to the next. The constants were chosen
on the scans of benchmarks/scans.py and benchmarks/opened_scans.py, with the seeds 0 to 14.
"""

from typing import NamedTuple

import numpy as np

from ..core.geometry import Array, dot, norm, normalise
from .lines import LineFitter, Lines
from .ridges import Walks, follow

# Pieces of one shaft agree to the first cosine or, across a gap of this length, to the second.
_IN_LINE, _PARALLEL, _GAP = np.cos(np.radians(6)), np.cos(np.radians(12)), 3.0
# A piece of a hook or within a crack is at most this long.
_LONGEST_BEND = 12.0
# A centre line may meet the next piece this far from its end.
_PAST_END = 4.0
# The least mean quality of the ridge in a bend, and in a tail. It is lower where two fibres meet.
_CLEAR_BEND, _CLEAR_TAIL = 0.62, 0.55
# Two ends that face each other may pass by this much.
_OVERLAP = 0.3
# A gap is bridged if the points of a ridge are this near all along it. Unless it is as short as
# the second figure, their axes must agree with it to the cosine that is the third.
_BRIDGED, _NO_GAP, _ALONG_GAP = 0.8, 1.0, 0.8
_STOPS = np.linspace(0, 1, 15)[:, None]
# A shorter tail is only the fibre's rounded end.
_SHORTEST_TAIL = 2.0
# In a crimped fibre, the pieces along any one axis and the longest piece have at most these
# shares of its length.
_CRIMPED_SHAFT, _CRIMPED_PIECE = 0.55, 0.35


class Chain(NamedTuple):
    """A fibre: its pieces in their order, its two ends, and the axis of its shaft."""

    pieces: Array
    ends: Array
    axis: Array


def chains(fitter: LineFitter, pieces: Lines, members: list[Array], is_inner: Array) -> list[Chain]:
    """Link the pieces that are parts of one fibre. `is_inner` marks the ends off the faces."""
    walks, is_inner = follow(fitter, pieces, members), is_inner.ravel()
    partner = _partners(fitter, pieces, walks, is_inner)
    # A tail, such as a stub beyond a crack, is too short or too bent to be a piece.
    has_tail = is_inner & (walks.reached < 0) & (walks.lengths >= _SHORTEST_TAIL)
    has_tail &= walks.quality >= _CLEAR_TAIL
    tips = np.where(has_tail[:, None], walks.tips, pieces.ends.reshape(-1, 3))
    fibres, is_done = [], np.zeros(len(pieces.lengths), bool)
    for first in np.flatnonzero(partner < 0):
        if is_done[first // 2]:
            continue
        # A piece's ends are numbered 2 i and 2 i + 1.
        entries = [first]
        while partner[entries[-1] ^ 1] >= 0:
            entries.append(partner[entries[-1] ^ 1])
        own, ends = np.array(entries) // 2, tips[[first, entries[-1] ^ 1]]
        is_done[own] = True
        axis = _shaft_axis(pieces.take(own))
        if _is_crimped(pieces.take(own), axis, float(norm(ends[1] - ends[0]))):
            joints = np.r_[2 * own, 2 * own + 1]
            bends = walks.passed[joints[has_tail[joints] | (partner[joints] >= 0)]]
            rows = np.concatenate([bends[bends >= 0], *(members[piece] for piece in own)])
            axis = fitter.fit([np.unique(rows)]).axes[0]
        fibres.append(Chain(own, ends, axis))
    return fibres


def _shaft_axis(pieces: Lines) -> Array:
    """Return the mean axis of the longest piece and those that are parallel to it."""
    cosines = pieces.axes @ pieces.axes[pieces.lengths.argmax()]
    # The variance of a fitted axis falls with the cube of its length.
    weights = np.where(np.abs(cosines) >= _PARALLEL, np.sign(cosines) * pieces.lengths**3, 0)
    return normalise((weights + 1e-12 * cosines) @ pieces.axes)


def _is_crimped(pieces: Lines, axis: Array, length: float) -> bool:
    """Say whether the pieces are the flanks of waves, none of which runs along the fibre."""
    shaft = pieces.lengths[np.abs(pieces.axes @ axis) >= _IN_LINE].sum()
    return bool(shaft < _CRIMPED_SHAFT * length and pieces.lengths.max() < _CRIMPED_PIECE * length)


def _partners(fitter: LineFitter, pieces: Lines, walks: Walks, is_inner: Array) -> Array:
    """Return the end to which each end is linked, or -1."""
    from scipy.cluster.hierarchy import DisjointSet
    from scipy.spatial import KDTree

    ends, outward = pieces.ends.reshape(-1, 3), pieces.outward.reshape(-1, 3)
    partner, linked = np.full(len(ends), -1), DisjointSet(range(len(pieces.lengths)))

    def link(pairs: Array) -> None:
        for a, b in pairs[is_inner[pairs].all(axis=1)]:
            if partner[a] < 0 and partner[b] < 0 and linked.merge(a // 2, b // 2):
                partner[a], partner[b] = b, a

    link(_along_ridges(fitter, pieces, walks))
    # However sharp or crowded the second kink in a crack is, the shaft runs on in line beyond it.
    near = KDTree(ends).query_pairs(_PAST_END, output_type="ndarray")
    near = np.concatenate([near, near[:, ::-1]])
    shaft = partner[near[:, 0] ^ 1]
    link(near[(shaft >= 0) & (-dot(outward[shaft], outward[near[:, 1]]) >= _IN_LINE)])
    return partner


def _along_ridges(fitter: LineFitter, pieces: Lines, walks: Walks) -> Array:
    """Return the pairs of ends that one fibre's centre line joins, the likeliest first."""
    ends, outward = pieces.ends.reshape(-1, 3), pieces.outward.reshape(-1, 3)
    a = np.flatnonzero(walks.reached >= 0)
    b = 2 * walks.reached[a] + (dot(walks.headings[a], pieces.axes[walks.reached[a]]) < 0)
    apart = ends[b] - ends[a]
    gap, agreement = norm(apart), -dot(outward[a], outward[b])
    # A kink leads to a hook or into a crack. Two long pieces at an angle are two fibres.
    is_kink = np.minimum(pieces.lengths[a // 2], pieces.lengths[b // 2]) <= _LONGEST_BEND
    may_bend = is_kink | ((gap > _GAP) & (agreement >= _PARALLEL))
    face_each_other = np.minimum(dot(apart, outward[a]), -dot(apart, outward[b])) >= -_OVERLAP
    is_clear = walks.quality[a] >= _CLEAR_BEND
    is_clear |= face_each_other & _is_bridged(fitter, ends[a], apart)
    is_likely = (agreement >= _IN_LINE) | (may_bend & is_clear)
    is_likely &= norm(walks.tips[a] - ends[b]) <= _PAST_END
    cost = gap / _PAST_END + np.arccos(agreement.clip(-1, 1))
    return np.c_[a, b][is_likely][np.argsort(cost[is_likely], kind="stable")]


def _is_bridged(fitter: LineFitter, starts: Array, gaps: Array) -> Array:
    """Say whether a ridge runs straight along each gap, as it does not where two fibres touch."""
    away, nearest = fitter.tree.query(starts[:, None] + _STOPS * gaps[:, None])
    cosines = np.abs(dot(fitter.points.axes[nearest], normalise(gaps)[:, None]))
    is_along = (norm(gaps) <= _NO_GAP) | (cosines.min(axis=1, initial=1) >= _ALONG_GAP)
    return np.asarray((away <= _BRIDGED).all(axis=1) & is_along)
