"""Straight fibres through the points of the centre lines. Lengths here count fibre radii.

A line grows from each point that no line has yet passed. Lines may share points while they grow, so
a fibre goes on through those that it touches. The best supported lines then take their points.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.geometry import Array, dot, norm
from ..messages import progress
from .centre_lines import Points

# A point supports a line if it lies this near, and its own axis agrees to this cosine.
_NEAR, _AGREES = 0.5, np.cos(np.radians(17))
# Where fibres touch, the ridge is displaced. A line goes on while there is any point this near,
# with no longer gap between two of them.
_TOUCHING, _LONGEST_GAP = 1.5, 3.5
# A line starts with this half length, and grows at each end by half its length, up to a limit.
_FIRST_STEP, _LONGEST_STEP = 2.5, 30.0
_MOST_STEPS = 200
# A line is kept if better ones have left it this share of its points, or this length of fibre.
_LEAST_OWN, _LONG_REST = 0.5, 5.0
# A fibre is nearly straight if its middle is off its chord by at most this share of its length.
# On a circle that is a turn of 23° from end to end.
_MOST_SAG = 0.05
# A line whose points sag by this much is part of a bent fibre, which may go on in another line.
# A shorter line may owe its sag to a fibre that touches it.
_BENT, _SHOWS_BEND, _JOINS = 0.3, 8.0, np.cos(np.radians(40))


@dataclass
class Line:
    """A stretch of a line, and the points that support it."""

    middle: Array
    axis: Array
    length: float
    members: Array

    @property
    def ends(self) -> Array:
        """The two ends, as rows."""
        return self.middle + np.outer([-0.5, 0.5], self.length * self.axis)


class Tracer:
    """Fits lines to points. `weights` say how far each point's place can be trusted."""

    def __init__(self, points: Points, weights: Array) -> None:
        from scipy.spatial import KDTree

        self.points, self.weights, self.tree = points, weights, KDTree(points.places)

    def lines(self) -> list[Line]:
        """Return the nearly straight fibres."""
        grown, passed = [], ~self._are_seeds()
        with progress("Tracing fibres", len(passed), "points") as bar:
            for seed in np.argsort(-self.weights, kind="stable"):
                if not passed[seed]:
                    line, near = self._grow(seed)
                    passed[near] = True
                    if line.length >= 2 * _FIRST_STEP - 1:
                        grown.append(line)
                bar.update()
        kept, taken = [], np.zeros(len(passed), bool)
        for line in sorted(grown, key=lambda each: -self.weights[each.members].sum()):
            own = line.members[~taken[line.members]]
            is_long = self.points.volumes[own].sum() > np.pi * _LONG_REST
            if len(own) > 3 and (is_long or len(own) > _LEAST_OWN * len(line.members)):
                kept.append(self._fit(own))
                taken[self.around(kept[-1], 1.0)[0]] = taken[own] = True
        return [
            each
            for each in self._joined(kept)
            if self._sag(each) <= max(_MOST_SAG * each.length, _NEAR)
        ]

    def around(self, line: Line, reach: float, more: float = 0) -> tuple[Array, Array, Array]:
        """Return the points near a line, how far along it each lies, and how far from it."""
        half = line.length / 2 + more
        stops = np.linspace(-half, half, int(half / reach / 2) + 2)[:, None] * line.axis
        balls = self.tree.query_ball_point(line.middle + stops, reach * 5**0.5, return_sorted=False)
        rows = np.unique(np.concatenate(balls)).astype(np.intp)
        offsets = self.points.places[rows] - line.middle
        along = offsets @ line.axis
        away = norm(offsets - along[:, None] * line.axis)
        near = (away <= reach) & (np.abs(along) <= half + _NEAR)
        return rows[near], along[near], away[near]

    def _are_seeds(self) -> Array:
        """Say which points have support on both sides, which is quick to find for all at once."""
        places, axes = self.points.places, self.points.axes
        sides = places + np.multiply.outer([-_TOUCHING, _TOUCHING], axes)
        nearest = self.tree.query(sides, distance_upper_bound=_NEAR)[1]
        # The tree names no point by the number of points.
        others = np.vstack([axes, np.zeros(3)])[nearest]
        return (np.abs(dot(others, axes)) >= _AGREES).all(axis=0)

    def _fit(self, rows: Array) -> Line:
        """Fit a line by weighted total least squares. A short one follows its points' own axes."""
        places, axes, weights = self.points.places[rows], self.points.axes[rows], self.weights[rows]
        middle = weights @ places / weights.sum()
        offsets = places - middle
        axis = np.linalg.eigh((offsets.T * weights) @ offsets + (axes.T * weights) @ axes / 4)[1][
            :, 2
        ]
        along = offsets @ axis
        return Line(middle + axis * (along.min() + along.max()) / 2, axis, np.ptp(along), rows)

    def _grow(self, seed: int) -> tuple[Line, Array]:
        """Return the line through a point, and the points that need not start one of their own."""
        line = self._fit(np.array([seed]))
        for _ in range(_MOST_STEPS):
            step = np.clip(
                line.length / 2, _FIRST_STEP + (line.length > 0) * _LONGEST_GAP, _LONGEST_STEP
            )
            rows, along, away = self.around(line, _TOUCHING, step)
            order = np.argsort(along)
            rows, along, away = rows[order], along[order], away[order]
            runs = np.cumsum(np.diff(along, prepend=along[0]) > _LONGEST_GAP)
            agrees = np.abs(self.points.axes[rows] @ line.axis) >= _AGREES
            members = rows[(runs == runs[np.abs(along).argmin()]) & (away <= _NEAR) & agrees]
            if not len(members):
                break
            before, line = line, self._fit(members)
            if len(members) <= len(before.members) and line.length < before.length + _NEAR:
                break
        within = np.abs(along) <= line.length / 2 + _NEAR
        return line, rows[within & (away <= 1) & agrees]

    def _sag(self, line: Line) -> float:
        """Return how far the middle of a parabola through a line's points is from its chord."""
        offsets = self.points.places[line.members] - line.middle
        along, root = offsets @ line.axis, np.sqrt(self.weights[line.members])[:, None]
        powers = np.vander(2 * along / max(line.length, _NEAR), 3)
        return float(norm(np.linalg.lstsq(root * powers, root * offsets)[0][0]))

    def _joined(self, lines: list[Line]) -> list[Line]:
        """Join the lines that are parts of one bent fibre, so that no fibre counts twice."""
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components
        from scipy.spatial import KDTree

        if not lines:
            return []
        ends = np.concatenate([each.ends for each in lines])
        outward = np.concatenate([[-each.axis, each.axis] for each in lines])
        is_bent = np.repeat([k.length > _SHOWS_BEND and self._sag(k) >= _BENT for k in lines], 2)
        a, b = KDTree(ends).query_pairs(_LONGEST_GAP, output_type="ndarray").T
        apart = ends[b] - ends[a]
        aside = norm(apart - dot(apart, outward[a])[:, None] * outward[a])
        meet = (
            (dot(outward[a], outward[b]) <= -_JOINS)
            & (aside <= _TOUCHING)
            & (is_bent[a] | is_bent[b])
        )
        links = coo_array((np.ones(meet.sum()), (a[meet] // 2, b[meet] // 2)), (len(lines),) * 2)
        chains: dict[Any, list[Array]] = {}
        for line, chain in zip(lines, connected_components(links, directed=False)[1], strict=True):
            chains.setdefault(chain, []).append(line.members)
        return [self._fit(np.concatenate(each)) for each in chains.values()]
