"""Straight *pieces* of fibre through the points of the centre lines, which `chains` then links.

A line grows from each point that no line has yet passed. Lines may share points while they grow, so
a fibre goes on through those that it touches. The best supported lines then claim their points.
Lines are worked on in batches, with the result of taking them one by one: work that an earlier line
of the batch makes needless is thrown away.

Lengths count fibre radii. A line's *inliers* are the points that it is fitted to, given as their
rows among all points. The constants were chosen on the scans of benchmarks/scans.py.
"""

from collections import defaultdict
from itertools import islice

import numpy as np

from ...core.geometry import Array, dot, norm
from ...messages import progress
from ..graphs import connected_components
from .lines import BATCH_SIZE, INLIER_DISTANCE, LineFitter, Lines, NearPairs, batches

# A near point is an inlier only if the ridge there runs within this angle of the line.
_MAX_INLIER_ANGLE = np.radians(17)
# Where fibres touch, the ridge is displaced. So a line goes on while any point is this near to it.
_TOUCHING_DISTANCE = 1.5
# It stops at a longer gap than this between two such points.
_MAX_GAP = 3.5
# A point this near to a line is inside its fibre, so it starts no other line and can be claimed.
_FIBRE_RADIUS = 1.0

# A line starts with this half length, and then grows at each end by half its length.
_FIRST_EXTENSION = 2.5
# It grows by no more than this at once.
_MAX_EXTENSION = 30.0
# It grows at most this often.
_MAX_ITERATIONS = 200
# A line that stays shorter than this has not filled its first extension, and is dropped.
_MIN_LENGTH = 2 * _FIRST_EXTENSION - 1

# A line needs this many inliers that no better line has claimed.
_MIN_INLIERS = 4
# They must also be more than this fraction of its inliers,
_MIN_UNCLAIMED_FRACTION = 0.5
# or else have the volume of more than this length of fibre.
_MIN_UNCLAIMED_LENGTH = 5.0

# A piece is nearly straight if its middle is off its chord, or *sags*, by at most this fraction of
# its length. On a circle that is a turn of 23° from end to end.
_MAX_RELATIVE_SAG = 0.05
# A line that sags by this much is part of a bent fibre, which may go on in another line.
_BENT_SAG = 0.3
# A line of at most this length may owe its sag to a fibre that touches it, and is not called bent.
_MIN_BENT_LENGTH = 8.0
# The two parts of a bent fibre meet at no more than this angle.
_MAX_JOINT_ANGLE = np.radians(40)


def find_pieces(fitter: LineFitter) -> tuple[Lines, list[Array]]:
    """Return the nearly straight pieces of fibre, and the inliers of each."""
    inliers = _join_bent_lines(fitter, _claim_points(fitter, _grow_candidates(fitter)))
    lines = fitter.fit(inliers)
    max_sags = np.maximum(_MAX_RELATIVE_SAG * lines.lengths, INLIER_DISTANCE)
    straight = np.flatnonzero(fitter.sags(lines, inliers) <= max_sags)
    return lines.take(straight), [inliers[line] for line in straight]


def _are_aligned(axes: Array, other_axes: Array) -> Array:
    """Return whether pairs of unit vectors (..., 3) are parallel enough for an inlier."""
    return np.abs(dot(axes, other_axes)) >= np.cos(_MAX_INLIER_ANGLE)


def _find_seeds(fitter: LineFitter) -> Array:
    """Return the rows of the points whose ridge goes on to both sides, the most trusted first."""
    axes = fitter.points.axes
    offsets = np.multiply.outer([-_TOUCHING_DISTANCE, _TOUCHING_DISTANCE], axes)
    probes = fitter.points.positions + offsets
    nearest = fitter.tree.query(probes, distance_upper_bound=INLIER_DISTANCE)[1]
    # Where no point is near, the tree answers with the row after the last. That gets a zero axis.
    neighbour_axes = np.vstack([axes, np.zeros(3)])[nearest]
    seeds = np.flatnonzero(_are_aligned(neighbour_axes, axes).all(axis=0))
    return seeds[np.argsort(-fitter.weights[seeds], kind="stable")]


def _grow_candidates(fitter: LineFitter) -> list[Array]:
    """Grow a line from each seed point that no line has yet passed, and return their inliers."""
    seeds = _find_seeds(fitter)
    candidates: list[Array] = []
    is_passed = np.zeros(len(fitter.weights), bool)
    # This is lazy, so each batch skips the seeds that earlier batches have passed.
    waiting = (rank for rank, seed in enumerate(seeds) if not is_passed[seed])
    last_rank = 0
    with progress("Tracing fibres", len(seeds), "points") as bar:
        while True:
            ranks = list(islice(waiting, BATCH_SIZE))
            if not ranks:
                return candidates
            lengths, inliers, passed_rows = _grow_lines(fitter, seeds[ranks])
            for line, seed in enumerate(seeds[ranks]):
                if is_passed[seed]:
                    continue
                is_passed[passed_rows[line]] = True
                if lengths[line] >= _MIN_LENGTH:
                    candidates.append(inliers[line])
            bar.update(ranks[-1] - last_rank)
            last_rank = ranks[-1]


def _grow_lines(fitter: LineFitter, seeds: Array) -> tuple[Array, list[Array], list[Array]]:
    """Grow a line from each of a batch of points, by extending it and fitting it again.

    Return for each line its length, its inliers, and the rows of the points that it *passed*: those
    inside its fibre, which need not start another line.
    """
    inliers = list(seeds[:, None])
    passed_rows = list(seeds[:, None])
    lengths = np.zeros(len(seeds))
    # The numbers of the lines that still grow, and those lines.
    growing = np.arange(len(seeds))
    lines = fitter.fit(inliers)
    for _ in range(_MAX_ITERATIONS):
        old_lengths = lengths[growing]
        old_counts = np.array([len(inliers[line]) for line in growing])
        pairs = fitter.near_pairs(lines, _TOUCHING_DISTANCE, _next_extensions(old_lengths))
        is_aligned = _are_aligned(
            fitter.points.axes[pairs.point_rows], lines.axes[pairs.line_numbers]
        )

        is_inlier = is_aligned & (pairs.distances <= INLIER_DISTANCE) & _is_in_middle_run(pairs)
        new_inliers = pairs.rows_by_line(len(growing), is_inlier)
        new_counts = np.array([len(rows) for rows in new_inliers])
        for index in np.flatnonzero(new_counts):
            inliers[growing[index]] = new_inliers[index]
        lines = fitter.fit([inliers[line] for line in growing])
        lengths[growing] = lines.lengths

        is_beside = np.abs(pairs.along) <= lines.lengths[pairs.line_numbers] / 2 + INLIER_DISTANCE
        is_passed = is_aligned & is_beside & (pairs.distances <= _FIBRE_RADIUS)
        for line, rows in zip(growing, pairs.rows_by_line(len(growing), is_passed), strict=True):
            passed_rows[line] = rows

        is_longer = lines.lengths >= old_lengths + INLIER_DISTANCE
        has_grown = (new_counts > 0) & ((new_counts > old_counts) | is_longer)
        lines = lines.take(has_grown)
        growing = growing[has_grown]
        if not len(growing):
            break
    return lengths, inliers, passed_rows


def _next_extensions(lengths: Array) -> Array:
    """Return how far beyond its ends each line of these lengths looks for more points."""
    # After its first extension, a line must be able to see across a gap.
    shortest = np.where(lengths > 0, _FIRST_EXTENSION + _MAX_GAP, _FIRST_EXTENSION)
    return np.clip(lengths / 2, shortest, _MAX_EXTENSION)


def _is_in_middle_run(pairs: NearPairs) -> Array:
    """Return for each pair whether no long gap parts its point from the middle of its line.

    Long gaps cut a line's points into *runs*. The middle run has the point nearest to the midpoint.
    """
    starts_line = np.diff(pairs.line_numbers, prepend=-1) > 0
    follows_gap = np.diff(pairs.along, prepend=0) > _MAX_GAP
    runs = np.cumsum(starts_line | follows_gap)
    from_midpoint = np.abs(pairs.along)
    least_of_line = np.minimum.reduceat(from_midpoint, np.flatnonzero(starts_line))
    is_nearest = from_midpoint == least_of_line[np.cumsum(starts_line) - 1]
    return np.isin(runs, runs[is_nearest], kind="table")


def _claim_points(fitter: LineFitter, candidates: list[Array]) -> list[Array]:
    """Let lines claim the points inside their fibres, in the order of their inliers' weight.

    `candidates` holds each line's inliers. Return those that were still unclaimed, for each line
    that had enough of them.
    """
    candidates = sorted(candidates, key=lambda rows: -fitter.weights[rows].sum())
    is_claimed = np.zeros(len(fitter.weights), bool)
    kept = []
    for batch in batches(len(candidates)):
        # Each line that is still viable, as its inliers and those of them unclaimed so far.
        viable = []
        for inliers in candidates[batch]:
            unclaimed = _unclaimed_inliers(fitter, inliers, is_claimed)
            if unclaimed is not None:
                viable.append((inliers, unclaimed))
        lines = fitter.fit([unclaimed for _, unclaimed in viable])
        claims = fitter.near_rows(lines, _FIBRE_RADIUS)
        for (inliers, unclaimed_before), claim in zip(viable, claims, strict=True):
            unclaimed = _unclaimed_inliers(fitter, inliers, is_claimed)
            if unclaimed is None:
                continue
            if len(unclaimed) < len(unclaimed_before):
                # An earlier line of this batch took some, so the line has to be fitted again.
                claim = next(fitter.near_rows(fitter.fit([unclaimed]), _FIBRE_RADIUS))
            is_claimed[claim] = True
            is_claimed[unclaimed] = True
            kept.append(unclaimed)
    return kept


def _unclaimed_inliers(fitter: LineFitter, inliers: Array, is_claimed: Array) -> Array | None:
    """Return those of a line's inliers that are not claimed, or None if they are too few."""
    unclaimed = inliers[~is_claimed[inliers]]
    if len(unclaimed) < _MIN_INLIERS:
        return None
    if len(unclaimed) > _MIN_UNCLAIMED_FRACTION * len(inliers):
        return unclaimed
    # A fibre's section is π, since its radius is 1.
    is_long = fitter.points.volumes[unclaimed].sum() > np.pi * _MIN_UNCLAIMED_LENGTH
    return unclaimed if is_long else None


def _join_bent_lines(fitter: LineFitter, inliers: list[Array]) -> list[Array]:
    """Pool the inliers of lines that are parts of one bent fibre, so that no fibre counts twice."""
    from scipy.spatial import KDTree

    if not inliers:
        return []
    lines = fitter.fit(inliers)
    is_bent = (lines.lengths > _MIN_BENT_LENGTH) & (fitter.sags(lines, inliers) >= _BENT_SAG)
    ends = lines.numbered_ends
    outward = lines.outward
    close_ends = KDTree(ends).query_pairs(_MAX_GAP, output_type="ndarray").T
    first, second = close_ends
    # Line i has the ends 2i and 2i + 1.
    close_lines = close_ends // 2

    gaps = ends[second] - ends[first]
    sideways = norm(gaps - dot(gaps, outward[first])[:, None] * outward[first])
    face_each_other = -dot(outward[first], outward[second]) >= np.cos(_MAX_JOINT_ANGLE)
    is_joint = face_each_other & (sideways <= _TOUCHING_DISTANCE) & is_bent[close_lines].any(axis=0)

    _, fibre_of_line = connected_components(close_lines[:, is_joint], len(inliers))
    inliers_by_fibre = defaultdict(list)
    for fibre, rows in zip(fibre_of_line, inliers, strict=True):
        inliers_by_fibre[fibre].append(rows)
    return [np.concatenate(parts) for parts in inliers_by_fibre.values()]
