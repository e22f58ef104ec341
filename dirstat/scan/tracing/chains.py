"""Fibres as *chains* of the straight pieces of `pieces`.

A fibre bends twice in an open crack, and several times in a hook. It is then traced in pieces,
which are linked here where a walk of `walks`, along the centre line, leads from one to the next.
The fibre's *shaft* is its straight main part, which may itself be in several pieces.

Piece i has the ends 2i and 2i + 1, so an end belongs to the piece `end // 2`, whose other end is
`end ^ 1`. Lengths count fibre radii. The constants were chosen on the scans of benchmarks/scans.py
and benchmarks/opened_scans.py, with the seeds 0 to 14.
"""

from typing import NamedTuple

import numpy as np

from ...core.geometry import Array, dot, norm, normalise
from .lines import LineFitter, Lines
from .walks import NONE, Walks, walk_from_ends

# Two pieces belong to one straight shaft if their axes are within this angle.
_MAX_SHAFT_ANGLE = np.radians(6)
# A wider angle is allowed across a long gap, where a crack may have bent the fibre.
_MAX_ANGLE_ACROSS_GAP = np.radians(12)
# The length beyond which a gap counts as long.
_LONG_GAP = 3.0
# A piece of a hook, or within a crack, is at most this long.
_MAX_KINK_LENGTH = 12.0
# A centre line may meet the next piece this far from its end.
_MAX_DISTANCE_TO_END = 4.0
# Two ends that face each other may overlap by this much.
_MAX_OVERLAP = 0.3
# The least mean quality of the ridge in a bend. It is lower where two fibres meet.
_MIN_BEND_QUALITY = 0.62

# A ridge bridges a gap if its points are this near to the straight line across, all the way.
_MAX_BRIDGE_DISTANCE = 0.8
# Their axes must also agree with that line to this cosine,
_MIN_BRIDGE_COSINE = 0.8
# unless the gap is as short as this.
_NEGLIGIBLE_GAP = 1.0
# A gap is probed at so many evenly spaced places.
_N_BRIDGE_PROBES = 15

# A *tail*, such as a stub beyond a crack, is too short or too bent to be a piece. One that is
# shorter than this is only the fibre's rounded end.
_MIN_TAIL_LENGTH = 2.0
# The least mean quality of the ridge in a tail. It is lower where two fibres meet.
_MIN_TAIL_QUALITY = 0.55

# In a crimped fibre, the pieces along any one axis have less than this fraction of its length.
_CRIMPED_SHAFT_FRACTION = 0.55
# And its longest piece has less than this fraction.
_CRIMPED_PIECE_FRACTION = 0.35


class Chain(NamedTuple):
    """One fibre.

    Attributes
    ----------
    pieces
        The numbers of its pieces, in their order along it.
    ends
        The positions (2, 3) of its two ends, with any tails.
    axis
        The unit vector (3,) along its shaft or, if it is crimped, along its waves.
    """

    pieces: Array
    ends: Array
    axis: Array


def link_pieces(
    fitter: LineFitter, pieces: Lines, inliers: list[Array], is_inner_end: Array
) -> list[Chain]:
    """Return the fibres that n pieces make up.

    `inliers` holds the rows of each piece's points. `is_inner_end` (2n,) marks the ends that are
    away from the volume's faces, since only there can a fibre go on.
    """
    walks = walk_from_ends(fitter, pieces, inliers)
    partners = _pair_ends(fitter, pieces, walks, is_inner_end)
    has_tail = (
        is_inner_end
        & (walks.reached_pieces == NONE)
        & (walks.lengths >= _MIN_TAIL_LENGTH)
        & (walks.quality >= _MIN_TAIL_QUALITY)
    )
    tips = np.where(has_tail[:, None], walks.tips, pieces.numbered_ends)
    is_walk_on_fibre = has_tail | (partners != NONE)

    chains = []
    is_chained = np.zeros(len(pieces.lengths), bool)
    for first_end in np.flatnonzero(partners == NONE).tolist():
        # Every chain has two free ends, and is followed from the first.
        if is_chained[first_end // 2]:
            continue
        piece_numbers, last_end = _follow_links(partners, first_end)
        is_chained[piece_numbers] = True
        ends = tips[[first_end, last_end]]
        chain_pieces = pieces.take(piece_numbers)
        axis = _shaft_axis(chain_pieces)
        if _is_crimped(chain_pieces, axis, float(norm(ends[1] - ends[0]))):
            rows = _all_point_rows(piece_numbers, inliers, walks, is_walk_on_fibre)
            axis = fitter.fit([rows]).axes[0]
        chains.append(Chain(piece_numbers, ends, axis))
    return chains


def _follow_links(partners: Array, first_end: int) -> tuple[Array, int]:
    """Return the pieces of the chain that starts at a free end, in order, and its last end.

    `partners` gives the end to which each end is linked, or `NONE`.
    """
    piece_numbers = [first_end // 2]
    far_end = first_end ^ 1
    while partners[far_end] != NONE:
        near_end = partners[far_end]
        piece_numbers.append(near_end // 2)
        far_end = near_end ^ 1
    return np.array(piece_numbers), far_end


def _all_point_rows(
    piece_numbers: Array, inliers: list[Array], walks: Walks, is_walk_on_fibre: Array
) -> Array:
    """Return the rows of a chain's points: its pieces' inliers, and those in its bends and tails.

    `is_walk_on_fibre` marks the ends from which a bend or a tail leads on.
    """
    ends = np.concatenate([2 * piece_numbers, 2 * piece_numbers + 1])
    visited_rows = walks.visited_rows[ends[is_walk_on_fibre[ends]]]
    piece_rows = [inliers[piece] for piece in piece_numbers]
    return np.unique(np.concatenate([visited_rows[visited_rows != NONE], *piece_rows]))


def _shaft_axis(pieces: Lines) -> Array:
    """Return the mean axis (3,) of a chain's longest piece and those that are parallel to it."""
    cosines = pieces.axes @ pieces.axes[pieces.lengths.argmax()]
    is_parallel = np.abs(cosines) >= np.cos(_MAX_ANGLE_ACROSS_GAP)
    # The variance of a fitted axis falls with the cube of its length.
    weights = np.where(is_parallel, np.sign(cosines) * pieces.lengths**3, 0)
    # The tiny term gives an axis even to pieces of no length.
    return normalise((weights + 1e-12 * cosines) @ pieces.axes)


def _is_crimped(pieces: Lines, shaft_axis: Array, length: float) -> bool:
    """Return whether a chain's pieces are the flanks of waves, none of which runs along the fibre.

    `length` is the distance between the chain's two ends.
    """
    is_in_shaft = np.abs(pieces.axes @ shaft_axis) >= np.cos(_MAX_SHAFT_ANGLE)
    has_short_shaft = pieces.lengths[is_in_shaft].sum() < _CRIMPED_SHAFT_FRACTION * length
    return bool(has_short_shaft and pieces.lengths.max() < _CRIMPED_PIECE_FRACTION * length)


def _pair_ends(fitter: LineFitter, pieces: Lines, walks: Walks, is_inner_end: Array) -> Array:
    """Return the end to which each end is linked, or `NONE`.

    Only the ends in `is_inner_end` are linked, each at most once, and never so as to close a loop.
    """
    from scipy.cluster.hierarchy import DisjointSet

    partners = np.full(len(is_inner_end), NONE)
    chains = DisjointSet(range(len(pieces.lengths)))

    def link(pairs: Array) -> None:
        for first, second in pairs[is_inner_end[pairs].all(axis=1)]:
            are_free = partners[first] == NONE and partners[second] == NONE
            # `merge` is False for pieces that are in one chain already.
            if are_free and chains.merge(first // 2, second // 2):
                partners[first] = second
                partners[second] = first

    link(_pairs_along_ridges(fitter, pieces, walks))
    link(_pairs_across_kinks(pieces, partners))
    return partners


def _pairs_along_ridges(fitter: LineFitter, pieces: Lines, walks: Walks) -> Array:
    """Return the pairs of ends (m, 2) that one fibre's centre line joins, the likeliest first."""
    ends = pieces.numbered_ends
    outward = pieces.outward
    sources = np.flatnonzero(walks.reached_pieces != NONE)
    reached = walks.reached_pieces[sources]
    # A walk that runs against a piece's axis has come in at its second end.
    targets = 2 * reached + (dot(walks.headings[sources], pieces.axes[reached]) < 0)
    gaps = ends[targets] - ends[sources]
    gap_lengths = norm(gaps)
    cosines = -dot(outward[sources], outward[targets])

    # A kink leads to a hook or into a crack. Two long pieces at an angle are two fibres.
    is_kink = np.minimum(pieces.lengths[sources // 2], pieces.lengths[reached]) <= _MAX_KINK_LENGTH
    is_across_crack = (gap_lengths > _LONG_GAP) & (cosines >= np.cos(_MAX_ANGLE_ACROSS_GAP))
    clearances = np.minimum(dot(gaps, outward[sources]), -dot(gaps, outward[targets]))
    is_bridged = (clearances >= -_MAX_OVERLAP) & _is_bridged(fitter, ends[sources], gaps)
    has_clear_ridge = is_bridged | (walks.quality[sources] >= _MIN_BEND_QUALITY)
    is_bend = (is_kink | is_across_crack) & has_clear_ridge

    is_in_line = cosines >= np.cos(_MAX_SHAFT_ANGLE)
    arrives_at_end = norm(walks.tips[sources] - ends[targets]) <= _MAX_DISTANCE_TO_END
    is_likely = (is_in_line | is_bend) & arrives_at_end
    costs = gap_lengths / _MAX_DISTANCE_TO_END + np.arccos(cosines.clip(-1, 1))
    pairs = np.column_stack([sources, targets])[is_likely]
    return pairs[np.argsort(costs[is_likely], kind="stable")]


def _pairs_across_kinks(pieces: Lines, partners: Array) -> Array:
    """Return the pairs (m, 2) of a kinked piece's far end and the end where its shaft goes on.

    However sharp or crowded the second kink in a crack is, the shaft runs on in line beyond it.
    `partners` holds the links so far, among them that of the first kink.
    """
    from scipy.spatial import KDTree

    pairs = KDTree(pieces.numbered_ends).query_pairs(_MAX_DISTANCE_TO_END, output_type="ndarray")
    pairs = np.concatenate([pairs, pairs[:, ::-1]])
    kink_ends, next_ends = pairs.T
    shaft_ends = partners[kink_ends ^ 1]
    outward = pieces.outward
    is_in_line = -dot(outward[shaft_ends], outward[next_ends]) >= np.cos(_MAX_SHAFT_ANGLE)
    return pairs[(shaft_ends != NONE) & is_in_line]


def _is_bridged(fitter: LineFitter, starts: Array, gaps: Array) -> Array:
    """Return whether a ridge runs straight along each gap, as it does not where two fibres touch.

    A gap is the vector (m, 3) from its position in `starts` (m, 3) to the other piece's end.
    """
    fractions = np.linspace(0, 1, _N_BRIDGE_PROBES)[:, None]
    distances, nearest = fitter.tree.query(starts[:, None] + fractions * gaps[:, None])
    is_near = (distances <= _MAX_BRIDGE_DISTANCE).all(axis=1)
    cosines = np.abs(dot(fitter.points.axes[nearest], normalise(gaps)[:, None]))
    is_parallel = cosines.min(axis=1, initial=1) >= _MIN_BRIDGE_COSINE
    return np.asarray(is_near & (is_parallel | (norm(gaps) <= _NEGLIGIBLE_GAP)))
