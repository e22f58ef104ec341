"""Following the centre line through its bends, from each end of the straight pieces of `pieces`.

A *walk* steps from one point of the centre lines to the next. Where it leads tells `chains` which
pieces belong to one fibre. Piece i has the ends 2i and 2i + 1, and a walk has the number of the end
that it starts from. Lengths count fibre radii. The constants were chosen on simulated scans.
"""

from typing import NamedTuple

import numpy as np

from ...core.geometry import Array, divide, dot, norm, normalise
from .lines import LineFitter, Lines

# Stands for no piece, or for no point.
NONE = -1

# A step aims this far ahead.
_AIM_DISTANCE = 1.2
# It goes to a point within this distance of its aim.
_SEARCH_RADIUS = 1.5
# It chooses among this many points that are nearest to its aim.
_N_CANDIDATES = 12
# A step is at least this long.
_MIN_STEP = 0.5
# The step, and the ridge at its point, must both run within this angle of the walk's heading.
_MAX_TURN = np.radians(45)
# A step goes to the cheapest point. The cost is its distance from the aim, plus this times 1 - cos
# of the angle between its ridge and the heading.
_TURN_COST = 2
# Points of a lower quality lie on the rounded end of a fibre, or are noise.
_MIN_QUALITY = 0.2
# A walk has at most this many steps.
_MAX_STEPS = 60


class Walks(NamedTuple):
    """Where the n walks led, with a row for each end of a piece.

    Attributes
    ----------
    tips, headings
        The position (n, 3) where each stopped, and its direction (n, 3) there.
    lengths
        How far (n,) it went along the centre line.
    reached_pieces
        The piece (n,) that it ran into, or `NONE`.
    visited_rows
        The row of the point that each step went to, or `NONE` after the last: (n, most steps).
    quality
        The mean quality (n,) of the ridge at those points, which is low where two fibres meet.
    """

    tips: Array
    headings: Array
    lengths: Array
    reached_pieces: Array
    visited_rows: Array
    quality: Array


def walk_from_ends(fitter: LineFitter, pieces: Lines, inliers: list[Array]) -> Walks:
    """Walk on from each end until the centre line stops, or runs into another piece.

    `inliers` holds the rows of each piece's points.
    """
    points = fitter.points
    piece_of_point = np.full(len(points.positions), NONE)
    for piece, rows in enumerate(inliers):
        piece_of_point[rows] = piece

    tips = pieces.numbered_ends
    headings = pieces.outward
    lengths = np.zeros(len(tips))
    reached_pieces = np.full(len(tips), NONE)
    visited_rows = np.full((len(tips), _MAX_STEPS), NONE)
    walking = np.arange(len(tips))
    for step in range(_MAX_STEPS):
        if not len(walking):
            break
        goes_on, rows = _choose_next_points(
            fitter, tips[walking], headings[walking], walking // 2, piece_of_point
        )
        walking = walking[goes_on]
        steps = points.positions[rows] - tips[walking]
        # The new heading is two parts the ridge's axis, pointing forward, and one part the step.
        forward_axes = points.axes[rows] * np.sign(dot(points.axes[rows], steps))[:, None]
        headings[walking] = normalise(2 * forward_axes + normalise(steps))
        tips[walking] = points.positions[rows]
        lengths[walking] += norm(steps)
        visited_rows[walking, step] = rows
        reached_pieces[walking] = piece_of_point[rows]
        walking = walking[piece_of_point[rows] == NONE]

    # `NONE` indexes the appended 0.
    total_quality = np.append(points.quality, 0)[visited_rows].sum(axis=1)
    mean_quality = divide(total_quality, np.count_nonzero(visited_rows != NONE, axis=1), 0.0)
    return Walks(tips, headings, lengths, reached_pieces, visited_rows, mean_quality)


def _choose_next_points(
    fitter: LineFitter, tips: Array, headings: Array, start_pieces: Array, piece_of_point: Array
) -> tuple[Array, Array]:
    """Return whether each of n walks can go on, and the next point's row for those that can.

    The walks are at `tips` (n, 3) with unit `headings` (n, 3). None may return to its piece in
    `start_pieces` (n,), and `piece_of_point` gives the piece of every point.
    """
    points = fitter.points
    distances, candidates = fitter.tree.query(
        tips + _AIM_DISTANCE * headings, _N_CANDIDATES, distance_upper_bound=_SEARCH_RADIUS
    )
    # Where the tree finds too few points, their distance is infinite, and so is their cost.
    candidates = np.where(np.isfinite(distances), candidates, 0)
    steps = points.positions[candidates] - tips[:, None]
    step_cosines = dot(normalise(steps), headings[:, None])
    ridge_cosines = np.abs(dot(points.axes[candidates], headings[:, None]))
    is_allowed = (
        (step_cosines >= np.cos(_MAX_TURN))
        & (ridge_cosines >= np.cos(_MAX_TURN))
        & (norm(steps) >= _MIN_STEP)
        & (piece_of_point[candidates] != start_pieces[:, None])
        & (points.quality[candidates] >= _MIN_QUALITY)
    )
    costs = np.where(is_allowed, distances + _TURN_COST * (1 - ridge_cosines), np.inf)
    goes_on = np.isfinite(costs.min(axis=1))
    return goes_on, candidates[goes_on, costs[goes_on].argmin(axis=1)]
