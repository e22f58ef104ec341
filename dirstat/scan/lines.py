"""Stretches of straight lines, fitted to points. Lengths here count fibre radii.

A line has few points, so NumPy's calls would cost more than their work. All of this therefore
takes many lines at once.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..core.geometry import Array, dot, norm, outer
from .centre_lines import Points

# A point supports a line if it lies this near.
NEAR = 0.5
# So many lines are worked on at once, which bounds the memory.
BATCH = 128


class Lines(NamedTuple):
    """A row for each stretch of a line."""

    middles: Array
    axes: Array
    lengths: Array

    @property
    def ends(self) -> Array:
        """The two ends of each."""
        return self.middles[:, None] + outer(np.outer(self.lengths, [-0.5, 0.5]), self.axes)

    @property
    def outward(self) -> Array:
        """The direction in which each runs out at its two ends."""
        return self.axes[:, None] * [[-1], [1]]

    def take(self, which: Array | slice) -> "Lines":
        """Return some of the lines."""
        return Lines(self.middles[which], self.axes[which], self.lengths[which])


def batches(count: int) -> list[slice]:
    """Cut so many lines into batches, of which there is at least one."""
    return [slice(start, start + BATCH) for start in range(0, max(count, 1), BATCH)]


def split(owners: Array, rows: Array, count: int) -> list[Array]:
    """Return the rows of each of `count` lines. `owners` is in ascending order."""
    edges = np.searchsorted(owners, np.arange(count + 1)).tolist()
    return [rows[edges[at] : edges[at + 1]] for at in range(count)]


def _joined(members: Sequence[Array]) -> tuple[Array, Array, Array]:
    """Return all lines' rows, the line that each belongs to, and where each line's rows start."""
    counts = np.array([len(each) for each in members], np.intp)
    rows = np.concatenate([np.empty(0, np.intp), *members])
    return rows, np.repeat(np.arange(len(counts)), counts), np.cumsum(counts) - counts


class LineFitter:
    """Fits lines to points. `weights` say how far each point's place can be trusted."""

    def __init__(self, points: Points, weights: Array) -> None:
        from scipy.spatial import KDTree

        self.points, self.weights = points, weights
        self.tree = KDTree(points.places, leafsize=32, balanced_tree=False)

    def around(self, lines: Lines, reach: float, more: Array | float = 0) -> tuple[Array, ...]:
        """Return the pairs of a line and a point near it, ordered along each line.

        A pair is the line's number, the point's row, how far along it lies, and how far away.
        """
        from scipy.spatial import KDTree

        # The tube around a line is cut into short cylinders, each of which fits into a ball.
        halves = lines.lengths / 2 + more + NEAR
        counts = np.ceil(halves / reach).astype(np.intp)
        heights, firsts = 2 * halves / counts, np.cumsum(counts) - counts
        starts = lines.middles - halves[:, None] * lines.axes
        owners = np.repeat(np.arange(len(counts)), counts)
        within = np.arange(len(owners)) - firsts[owners]
        stops = (within + 0.5) * heights[owners]
        balls = KDTree(starts[owners] + stops[:, None] * lines.axes[owners], leafsize=1)
        pairs = balls.sparse_distance_matrix(self.tree, reach * 2**0.5, output_type="ndarray")
        ball, rows = pairs["i"].copy(), pairs["j"].copy()
        owners = owners[ball]
        offsets = self.points.places.take(rows, 0) - starts.take(owners, 0)
        along = dot(offsets, lines.axes.take(owners, 0))
        away = np.sqrt(np.maximum(pairs["v"] ** 2 - (along - stops[ball]) ** 2, 0))
        near = np.flatnonzero((away <= reach) & (np.floor(along / heights[owners]) == within[ball]))
        near = near[np.argsort(2 * firsts[owners[near]] + along[near] / heights[owners[near]])]
        return owners[near], rows[near], along[near] - halves[owners[near]], away[near]

    def near(self, lines: Lines, reach: float, more: float = 0) -> Iterator[Array]:
        """Yield the rows of the points near each line."""
        for some in map(lines.take, batches(len(lines.lengths))):
            owners, rows, *_ = self.around(some, reach, more)
            yield from split(owners, rows, len(some.lengths))

    def fit(self, members: Sequence[Array]) -> Lines:
        """Fit by weighted total least squares. A short line follows its points' own axes."""
        parts = [self._fit(members[some]) for some in batches(len(members))]
        return Lines(*map(np.concatenate, zip(*parts, strict=True)))

    def _fit(self, members: Sequence[Array]) -> Lines:
        rows, owners, starts = _joined(members)
        places, own = (each.take(rows, 0).T.copy() for each in self.points[:2])
        weights = self.weights[rows]
        middles = np.add.reduceat(weights * places, starts, -1) / np.add.reduceat(weights, starts)
        offsets = places - middles.take(owners, 1)
        squares = weights * offsets * offsets[:, None] + weights / 4 * own * own[:, None]
        axes = np.linalg.eigh(np.add.reduceat(squares, starts, -1).T)[1][..., 2]
        along = (offsets * axes.T.take(owners, 1)).sum(axis=0)
        first, last = np.minimum.reduceat(along, starts), np.maximum.reduceat(along, starts)
        return Lines(middles.T + axes * (first + last)[:, None] / 2, axes, last - first)

    def sags(self, lines: Lines, members: Sequence[Array]) -> Array:
        """Return how far the middle of a parabola through each line's points is from its chord."""
        parts = [self._sags(lines.take(some), members[some]) for some in batches(len(members))]
        return np.concatenate(parts)

    def _sags(self, lines: Lines, members: Sequence[Array]) -> Array:
        rows, owners, starts = _joined(members)
        offsets = self.points.places[rows] - lines.middles[owners]
        along = 2 * dot(offsets, lines.axes[owners]) / np.maximum(lines.lengths, NEAR)[owners]
        powers = np.vander(along, 3)
        weighted = powers * self.weights[rows, None]
        left, right = (np.add.reduceat(outer(weighted, each), starts) for each in (powers, offsets))
        return norm((np.linalg.pinv(left) @ right)[:, 0])
