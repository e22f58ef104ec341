"""Finds a place for a point's name that leaves no doubt which point is meant.

A name stands right beside its point if no other point is near. Otherwise it stands further off, at
the end of a leader line. Lengths and boxes are in points, as in `occupancy.py`.
"""

from copy import copy
from typing import NamedTuple

import numpy as np

from ...core.geometry import Array
from .occupancy import Occupancy, boxes_about, offsets_beside, overlaps, padded


def _unit_vectors(degrees: Array) -> Array:
    """Return the unit vectors (n × 2) at angles from the right of the page, anticlockwise."""
    return np.column_stack([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])


# The sides of its point on which a name with no leader may stand, the best first.
_SIDES = _unit_vectors(np.array([0, 180, 90, 270, 45, 135, 315, 225]))
# A name needs a leader if another point is this near to it, about three times as far as its own.
_DOUBTFUL_DISTANCE = 7
# The leaders that are tried have each of these lengths in each of these directions.
_LEADER_LENGTHS = np.array([8, 13, 19, 27, 36, 46])
_LEADER_DIRECTIONS = _unit_vectors(np.arange(0, 360, 15))
# A leader is tested at this many places, which leaves no gap for another to slip through.
_N_PROBES = 20
# A leader that runs over another point is as bad as one that is longer by this, for each probe.
_COST_OF_TOUCHING = 20
# The same for one that meets another leader, which is easier to follow.
_COST_OF_CROSSING = 15
# The radius of a symbol for which the usual gap to a name is enough.
_USUAL_RADIUS = 2
# Names are placed up to this many times over, in other orders, to find room for them all.
_MAX_ATTEMPTS = 4
# But if more than this many have no room, the panel is just too full.
_MAX_LEFT_OUT = 12


class Placement(NamedTuple):
    """Where a name goes.

    Attributes
    ----------
    offset : array of 2
        From the point to the middle of the name.
    leader : array of 2 × 2, or None
        The start and the end of the leader line on the page, if there is one.
    """

    offset: Array
    leader: Array | None


def place_names(points: Array, half_sizes: Array, occupancy: Occupancy) -> list[Placement | None]:
    """Return a place for each name, or None where there is no room. Earlier ones choose first.

    `points` and the names' `half_sizes` are n × 2. A name can wall in the point of a later one, so
    the names that were left out get the first choice in another attempt.
    """
    order = list(range(len(points)))
    attempts = []
    for _ in range(_MAX_ATTEMPTS):
        trial = copy(occupancy)
        placements = {row: _place_name(points[row], half_sizes[row], trial) for row in order}
        attempts.append([placements[row] for row in range(len(points))])
        left_out = [row for row in order if placements[row] is None]
        if not left_out or len(left_out) > _MAX_LEFT_OUT:
            break
        order = left_out + [row for row in order if placements[row] is not None]
    return max(attempts, key=lambda attempt: sum(map(bool, attempt)))


def _place_name(point: Array, half_size: Array, occupancy: Occupancy) -> Placement | None:
    """Take room for a name of a given half width and height, or return None if there is none."""
    placement = _beside(point, half_size, occupancy) or _with_leader(point, half_size, occupancy)
    if placement is not None:
        occupancy.take(boxes_about(point + placement.offset, half_size))
    return placement


def _beside(point: Array, half_size: Array, occupancy: Occupancy) -> Placement | None:
    """Return a place right beside the point that is near no other point, if there is one."""
    extra_radius = max(occupancy.symbol_radius - _USUAL_RADIUS, 0)
    offsets = offsets_beside(half_size, _SIDES) + extra_radius * _SIDES
    boxes = boxes_about(point + offsets, half_size)
    # The surroundings of a name take in its own point, which a slanting side leaves further off.
    surroundings = padded(boxes, _DOUBTFUL_DISTANCE + extra_radius)
    surroundings[:, 0] = np.minimum(surroundings[:, 0], point - _USUAL_RADIUS)
    surroundings[:, 1] = np.maximum(surroundings[:, 1], point + _USUAL_RADIUS)
    is_clear = occupancy.is_free(boxes) & (occupancy.points.count(surroundings) <= 1)
    return Placement(offsets[is_clear.argmax()], None) if is_clear.any() else None


def _with_leader(point: Array, half_size: Array, occupancy: Occupancy) -> Placement | None:
    """Return the place with the best leader that crosses no text, and take that leader."""
    radius = occupancy.symbol_radius
    directions = np.tile(_LEADER_DIRECTIONS, (len(_LEADER_LENGTHS), 1))
    lengths = np.repeat(_LEADER_LENGTHS, len(_LEADER_DIRECTIONS)) + radius
    # A leader aims at the middle of its name, and stops just short of the name's box.
    to_edge = 1 / (np.abs(directions) / (half_size + 1)).max(axis=1)
    offsets = directions * (lengths + to_edge)[:, None]
    boxes = boxes_about(point + offsets, half_size)
    is_free = occupancy.is_free(boxes) & (occupancy.points.count(padded(boxes, radius + 1)) == 0)
    if not is_free.any():
        return None
    directions = directions[is_free]
    lengths = lengths[is_free]
    offsets = offsets[is_free]

    # The probes, as leader × probe × 2, start where they no longer touch the point itself.
    distances = np.linspace(1.5 * (radius + 1), lengths, _N_PROBES, axis=1)
    probes = point + directions[:, None] * distances[..., None]
    n_touching = (occupancy.points.count(boxes_about(probes, radius)) > 0).sum(axis=1)
    best = _best_leader(probes, lengths + _COST_OF_TOUCHING * n_touching, occupancy)
    if best is None:
        return None
    occupancy.take_leader(probes[best])
    return Placement(offsets[best], np.stack([point, point + lengths[best] * directions[best]]))


def _best_leader(probes: Array, costs: Array, occupancy: Occupancy) -> int | None:
    """Return the index of the cheapest leader that crosses no text, or None if all do.

    `probes` is leader × probe × 2. The `costs` do not yet allow for meeting other leaders.
    """
    region = np.stack([probes.min(axis=(0, 1)), probes.max(axis=(0, 1))])
    texts = occupancy.taken[overlaps(occupancy.taken, region)]
    other_leaders = occupancy.leaders[overlaps(occupancy.leaders, region)]
    best = None
    lowest_cost = np.inf
    for index in np.argsort(costs, kind="stable"):
        if costs[index] >= lowest_cost:
            break
        boxes = boxes_about(probes[index], 0)
        if overlaps(boxes, texts).any():
            continue
        cost = costs[index] + _COST_OF_CROSSING * overlaps(boxes, other_leaders).sum()
        if cost < lowest_cost:
            best = int(index)
            lowest_cost = cost
    return best
