"""Straight line segments, fitted to the points of `centre_lines`, for the later steps of tracing.

Lengths count fibre radii. A line's *inliers* are the points that it is fitted to, given as their
rows among all points. A line has few of them, so NumPy's calls would cost more than their work.
Everything here therefore takes many lines at once.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...core.geometry import Array, dot, norm, outer
from .centre_lines import CentrePoints

# A point can be an inlier of a line if it lies this near. Chosen on simulated scans.
INLIER_DISTANCE = 0.5
# So many lines are worked on at once, which bounds the memory.
BATCH_SIZE = 128


class Lines(NamedTuple):
    """A table of n line segments.

    Their ends are numbered from 0 to 2n - 1. Line i runs along its axis from end 2i to end 2i + 1.

    Attributes
    ----------
    midpoints
        Their middles (n, 3), as x, y, z.
    axes
        Their directions (n, 3), as unit vectors whose sign means nothing.
    lengths
        Their lengths (n,).
    """

    midpoints: Array
    axes: Array
    lengths: Array

    @property
    def ends(self) -> Array:
        """The positions (n, 2, 3) of each line's two ends."""
        return self.midpoints[:, None] + outer(np.outer(self.lengths, [-0.5, 0.5]), self.axes)

    @property
    def numbered_ends(self) -> Array:
        """The positions (2n, 3) of all ends, by their numbers."""
        return self.ends.reshape(-1, 3)

    @property
    def outward(self) -> Array:
        """The unit vectors (2n, 3) in which the lines would go on, by the numbers of their ends."""
        return (self.axes[:, None] * [[-1], [1]]).reshape(-1, 3)

    def take(self, rows: Array | slice) -> "Lines":
        """Return some of the lines, by their numbers, a mask or a slice."""
        return Lines(self.midpoints[rows], self.axes[rows], self.lengths[rows])


class NearPairs(NamedTuple):
    """The m pairs of a line and a point near it, ordered by line and then along the line.

    Attributes
    ----------
    line_numbers, point_rows
        Which line and which point each pair (m,) is.
    along
        How far (m,) the point lies from the line's midpoint, along its axis.
    distances
        How far (m,) the point lies from the line, across its axis.
    """

    line_numbers: Array
    point_rows: Array
    along: Array
    distances: Array

    def rows_by_line(self, n_lines: int, where: Array | slice = slice(None)) -> list[Array]:
        """Return the rows of each line's points, among the pairs that the mask `where` selects."""
        rows = self.point_rows[where]
        edges = np.searchsorted(self.line_numbers[where], np.arange(n_lines + 1)).tolist()
        return [rows[edges[line] : edges[line + 1]] for line in range(n_lines)]


def batches(n_lines: int) -> list[slice]:
    """Cut so many lines into batches, of which there is at least one."""
    return [slice(start, start + BATCH_SIZE) for start in range(0, max(n_lines, 1), BATCH_SIZE)]


class LineFitter:
    """The points of all centre lines with an index of them, to fit lines and search around those.

    Attributes
    ----------
    points
        The points.
    weights
        How far each point's position can be trusted, from 0 to 1.
    tree
        A k-d tree of their positions.
    """

    def __init__(self, points: CentrePoints, weights: Array) -> None:
        from scipy.spatial import KDTree

        self.points = points
        self.weights = weights
        self.tree = KDTree(points.positions, leafsize=32, balanced_tree=False)

    def near_pairs(self, lines: Lines, radius: float, extension: Array | float = 0) -> NearPairs:
        """Return the points in a tube of this radius around each line of a batch.

        The tube goes on past both ends by `INLIER_DISTANCE` and the `extension`, which may differ
        from line to line.
        """
        from scipy.spatial import KDTree

        # Each tube is cut into short cylinders, each of which fits into a ball.
        half_lengths = lines.lengths / 2 + extension + INLIER_DISTANCE
        tube_starts = lines.midpoints - half_lengths[:, None] * lines.axes
        n_cylinders = np.ceil(half_lengths / radius).astype(np.intp)
        heights = 2 * half_lengths / n_cylinders
        line_of_ball, first_balls = _ragged_layout(n_cylinders)
        rank_in_tube = np.arange(len(line_of_ball)) - first_balls[line_of_ball]
        ball_along = (rank_in_tube + 0.5) * heights[line_of_ball]
        centres = tube_starts[line_of_ball] + ball_along[:, None] * lines.axes[line_of_ball]
        in_balls = KDTree(centres, leafsize=1).sparse_distance_matrix(
            self.tree, radius * 2**0.5, output_type="ndarray"
        )

        balls = in_balls["i"].copy()
        rows = in_balls["j"].copy()
        line_numbers = line_of_ball[balls]
        offsets = self.points.positions.take(rows, 0) - tube_starts.take(line_numbers, 0)
        along = dot(offsets, lines.axes.take(line_numbers, 0))
        distances = np.sqrt(np.maximum(in_balls["v"] ** 2 - (along - ball_along[balls]) ** 2, 0))

        # The balls overlap, so a point counts only for the one whose cylinder holds it.
        along_in_heights = along / heights[line_numbers]
        is_in_cylinder = (distances <= radius) & (np.floor(along_in_heights) == rank_in_tube[balls])
        kept = np.flatnonzero(is_in_cylinder)
        # One key sorts by line, and then along the line.
        kept = kept[np.argsort(2 * first_balls[line_numbers[kept]] + along_in_heights[kept])]
        line_numbers = line_numbers[kept]
        from_midpoint = along[kept] - half_lengths[line_numbers]
        return NearPairs(line_numbers, rows[kept], from_midpoint, distances[kept])

    def near_rows(self, lines: Lines, radius: float, extension: float = 0) -> Iterator[Array]:
        """Yield the rows of the points that `near_pairs` gives, for each of any number of lines."""
        for batch in batches(len(lines.lengths)):
            some_lines = lines.take(batch)
            pairs = self.near_pairs(some_lines, radius, extension)
            yield from pairs.rows_by_line(len(some_lines.lengths))

    def fit(self, inliers: Sequence[Array]) -> Lines:
        """Fit a line to each array of inliers, by weighted total least squares.

        A line ends at its outermost inliers. A short one follows the ridge's axes at its points.
        """
        parts = [self._fit_batch(inliers[batch]) for batch in batches(len(inliers))]
        return Lines(*map(np.concatenate, zip(*parts, strict=True)))

    def _fit_batch(self, inliers: Sequence[Array]) -> Lines:
        """Do `fit` for one batch. Vectors lie along the first axis here, in the shape (3, m)."""
        rows, line_numbers, starts = _flatten(inliers)
        positions = self.points.positions.take(rows, 0).T.copy()
        ridge_axes = self.points.axes.take(rows, 0).T.copy()
        weights = self.weights[rows]
        total_weights = np.add.reduceat(weights, starts)
        centroids = np.add.reduceat(weights * positions, starts, -1) / total_weights
        offsets = positions - centroids.take(line_numbers, 1)
        # Each point scatters as if it lay half a radius to either side along its ridge.
        products = (
            weights * offsets * offsets[:, None] + weights / 4 * ridge_axes * ridge_axes[:, None]
        )
        scatter_matrices = np.add.reduceat(products, starts, -1).T
        axes = np.linalg.eigh(scatter_matrices).eigenvectors[..., 2]
        along = (offsets * axes.T.take(line_numbers, 1)).sum(axis=0)
        first = np.minimum.reduceat(along, starts)
        last = np.maximum.reduceat(along, starts)
        return Lines(centroids.T + axes * (first + last)[:, None] / 2, axes, last - first)

    def sags(self, lines: Lines, inliers: Sequence[Array]) -> Array:
        """Return each line's *sag*: how far a parabola through its inliers is from its chord."""
        parts = [
            self._batch_sags(lines.take(batch), inliers[batch]) for batch in batches(len(inliers))
        ]
        return np.concatenate(parts)

    def _batch_sags(self, lines: Lines, inliers: Sequence[Array]) -> Array:
        """Do `sags` for one batch, by weighted least squares.

        The parabola is a t² + b t + c with t from -1 to 1 along the line, so its sag is |a|.
        """
        rows, line_numbers, starts = _flatten(inliers)
        offsets = self.points.positions[rows] - lines.midpoints[line_numbers]
        lengths = np.maximum(lines.lengths, INLIER_DISTANCE)
        t = 2 * dot(offsets, lines.axes[line_numbers]) / lengths[line_numbers]
        powers = np.vander(t, 3)
        weighted_powers = powers * self.weights[rows, None]
        normal_matrices = np.add.reduceat(outer(weighted_powers, powers), starts)
        right_sides = np.add.reduceat(outer(weighted_powers, offsets), starts)
        coefficients = np.linalg.pinv(normal_matrices) @ right_sides
        return norm(coefficients[:, 0])


def _flatten(inliers: Sequence[Array]) -> tuple[Array, Array, Array]:
    """Return all lines' inliers in one array, the line of each, and where each line's start."""
    counts = np.array([len(rows) for rows in inliers], np.intp)
    line_numbers, starts = _ragged_layout(counts)
    return np.concatenate([np.empty(0, np.intp), *inliers]), line_numbers, starts


def _ragged_layout(counts: Array) -> tuple[Array, Array]:
    """For groups of these sizes laid end to end, return each element's group, and their starts."""
    return np.repeat(np.arange(len(counts)), counts), np.cumsum(counts) - counts
