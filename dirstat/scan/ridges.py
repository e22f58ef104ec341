"""Following a centre line round its bends. Lengths here count fibre radii."""

from typing import NamedTuple

import numpy as np

from ..core.geometry import Array, divide, dot, norm, normalise
from .lines import LineFitter, Lines

# A step aims this far ahead, and goes to a point within this reach of its aim.
_STEP, _REACH = 1.2, 1.5
# The step and the point's own axis must agree with the heading to this cosine.
_AHEAD = np.cos(np.radians(45))
# Points of a lower quality lie on the rounded end of a fibre, or are noise.
_LEAST_QUALITY = 0.2
_SHORTEST_STEP, _MOST_STEPS, _N_CANDIDATES = 0.5, 60, 12


class Walks(NamedTuple):
    """A row for each end of the pieces, of which piece i has 2 i and 2 i + 1."""

    # Where the centre line stops, and how far that is along it.
    tips: Array
    lengths: Array
    # The piece that it runs into there, or -1, and the direction in which it does.
    reached: Array
    headings: Array
    # The points that it passed, or -1, for each step.
    passed: Array
    # Their mean quality, which is low where two fibres meet.
    quality: Array


def follow(fitter: LineFitter, pieces: Lines, members: list[Array]) -> Walks:
    """Walk on from each end until the centre line stops, or runs into another piece."""
    places, axes = fitter.points.places, fitter.points.axes
    owners = np.full(len(places), -1)
    for piece, rows in enumerate(members):
        owners[rows] = piece
    tips, headings = pieces.ends.reshape(-1, 3), pieces.outward.reshape(-1, 3)
    lengths, reached = np.zeros(len(tips)), np.full(len(tips), -1)
    passed, walking = np.full((len(tips), _MOST_STEPS), -1), np.arange(len(tips))
    for step in range(_MOST_STEPS):
        if not len(walking):
            break
        tip, heading = tips[walking, None], headings[walking, None]
        away, rows = fitter.tree.query(
            (tip + _STEP * heading)[:, 0], _N_CANDIDATES, distance_upper_bound=_REACH
        )
        # Where the tree finds too few points, their distance is infinite, and so is their cost.
        rows = np.where(np.isfinite(away), rows, 0)
        strides = places[rows] - tip
        along_stride = dot(normalise(strides), heading)
        along_axis = np.abs(dot(axes[rows], heading))
        is_ahead = (along_stride >= _AHEAD) & (along_axis >= _AHEAD)
        is_ahead &= (norm(strides) >= _SHORTEST_STEP) & (owners[rows] != walking[:, None] // 2)
        is_ahead &= fitter.points.quality[rows] >= _LEAST_QUALITY
        cost = np.where(is_ahead, away + 2 * (1 - along_axis), np.inf)
        goes_on = np.isfinite(cost.min(axis=1))
        rows, walking = rows[goes_on, cost[goes_on].argmin(axis=1)], walking[goes_on]
        strides = places[rows] - tips[walking]
        own_axes = axes[rows] * np.sign(dot(axes[rows], strides))[:, None]
        headings[walking] = normalise(2 * own_axes + normalise(strides))
        tips[walking], passed[walking, step], reached[walking] = places[rows], rows, owners[rows]
        lengths[walking] += norm(strides)
        walking = walking[owners[rows] < 0]
    total = np.append(fitter.points.quality, 0)[passed].sum(axis=1)
    quality = divide(total, np.count_nonzero(passed >= 0, axis=1), 0.0)
    return Walks(tips, lengths, reached, headings, passed, quality)
