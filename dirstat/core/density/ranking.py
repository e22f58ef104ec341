"""One sample's directions, ranked by their kernel density, and the contours of that (d = 3).

A direction of the sample is ranked by the density that the others give it, and a new one by that
of the whole sample. The two are then alike, so the contour for tau leaves a proportion tau of new
directions outside. A level is the log density along a contour, in multiples of uniform.

The density is that of `kernel.py`, and the contours are traced on the triangles of `mesh.py`.
`regions/highest_density.py` applies this to each of many samples.
"""

from functools import cached_property

import numpy as np

from ..geometry import Array, axis_sign, norm
from ..ranking.ranks import Ranking
from ..samples.passes import Ragged, Rows
from .kernel import KernelDensity
from .mesh import Mesh, can_double, interpolate, loop_length, order_for

# The chosen longest side of a mesh before it is refined, in bandwidths.
_SIDE = 0.5
# The same for a binned sample, which is so large that its density is smooth over several.
_BINNED_SIDE = 1.2
# No side is longer than this, in radians, so that a contour looks smooth.
_MAX_SIDE = 0.06
# A contour that may be more than this many bandwidths from the data starts on a coarser mesh.
_FAR = 7
# Levels within one step of this chosen size, in log density, start from the same mesh.
_LEVEL_STEP = 2
# A mesh is refined until its error moves no more than this proportion of the directions across a
# contour. The bandwidth alone cannot tell: under a wide kernel a tight cluster's density is nearly
# constant.
_RANK_TOLERANCE = 0.003
# A contour that cannot be refined any further gets a warning from this many tolerances on.
_UNRESOLVED_FROM = 5
# The error of a mesh is measured at no more than this chosen number of points.
_N_PROBES = 256
# The slope of the level against tau is taken over this chosen range of tau, on each side.
_SLOPE_RANGE = 0.05
# In a small sample that range is widened to hold this many directions.
_MIN_SLOPE_DIRECTIONS = 3
# With more units than this, they are left out in so many groups, which bounds the time.
_MAX_FOLDS = 30


class DensityRanking:
    """One sample's directions, ranked by their density, with the contour for any tau.

    It keeps the ranks and the meshes, so that further contours of the sample come cheaply.

    Attributes
    ----------
    bandwidth : float
        The kernel's width in radians.
    is_unresolved : bool
        Whether some contour from `loops` has missed its level by far more than the tolerance.
    """

    def __init__(self, rows: Rows, bandwidth: float, axial: bool) -> None:
        self.bandwidth = bandwidth
        self.is_unresolved = False
        self._rows = rows
        self._axial = axial
        self._density = KernelDensity(rows.vectors, rows.weights, bandwidth, axial)
        side_in_bandwidths = _BINNED_SIDE if self._density.is_binned else _SIDE
        self._side = min(bandwidth * side_in_bandwidths, _MAX_SIDE)
        # For each lowest level, the mesh that covers it, with the log density at its nodes.
        self._meshes: dict[float, tuple[Mesh, Array]] = {}

    def log_density(self, points: Array) -> Array:
        """Return the log density at point × 3 unit vectors. A binned sample's is interpolated."""
        if self._density.is_binned:
            return self.interpolated(points)
        return self._density.log(points)

    def interpolated(self, points: Array) -> Array:
        """Return the log density at point × 3 unit vectors from a mesh, which is quick for many."""
        if self._axial:
            points = points * np.copysign(1.0, points[:, 2:])
        return interpolate(self._density.log, points, self._interpolation_order)

    @cached_property
    def _interpolation_order(self) -> int:
        """The order of a mesh on which interpolation keeps the ranks of the directions."""
        order = order_for(self._side)
        vectors = self._rows.vectors
        rows = np.random.default_rng(0).integers(len(vectors), size=_N_PROBES)
        probes = np.unique(vectors[rows], axis=0)
        exact = self._density.log(probes)
        levels = np.unique(exact)
        ranks = np.linspace(0, 1, len(levels))
        exact_ranks = np.interp(exact, levels, ranks)
        while can_double(order):
            interpolated = interpolate(self._density.log, probes, order)
            errors = np.interp(interpolated, levels, ranks) - exact_ranks
            # An error that is common to all directions moves none past another.
            if np.abs(errors - errors.mean()).mean() <= _RANK_TOLERANCE:
                break
            order *= 2
        return order

    @cached_property
    def _logs_at_directions(self) -> Array:
        """The whole sample's log density at each of its directions."""
        return self.log_density(self._rows.vectors)

    @cached_property
    def _left_out_logs(self) -> Array:
        """The log density at each direction of the sample, without that direction or its unit."""
        vectors, weights, units = self._rows
        if units is None:
            return self._density.log_left_out(vectors, self._logs_at_directions)
        logs = np.empty(len(vectors))
        folds = units % _MAX_FOLDS
        for fold in np.unique(folds):
            in_fold = folds == fold
            others = Rows(vectors[~in_fold], weights[~in_fold])
            ranking = DensityRanking(others, self.bandwidth, self._axial)
            logs[in_fold] = ranking.log_density(vectors[in_fold])
        return logs

    def sample_proportions(self, other_points: Array) -> tuple[Array, Array]:
        """Return the weighted proportion of the sample that is no denser than each direction.

        The first result is for the sample's own directions, and the second for `other_points`,
        which are point × 3 unit vectors.
        """
        weights = self._rows.weights
        # A `Ranking` takes radii, which are at least 0 and grow outward.
        radii = np.maximum(self._density.log_peak - self._left_out_logs, 0)
        unequal_weights = None if np.ptp(weights) == 0 else weights
        ranking = Ranking(Ragged(np.array([len(radii)]), radii, unequal_weights), keep_order=True)
        order, in_order = ranking.ranked_proportions()
        proportions = np.empty(len(radii))
        proportions[order] = in_order
        other_radii = np.maximum(self._density.log_peak - self.log_density(other_points), 0)
        sample_numbers = np.zeros(len(other_points), dtype=int)
        return proportions, ranking.proportion_outside(other_radii, sample_numbers)

    @cached_property
    def _level_table(self) -> tuple[Array, Array]:
        """The directions' rising log densities, and the proportion of new directions below each.

        Without weights, that proportion is k / (n + 1) for the k-th.
        """
        order = np.argsort(self._left_out_logs)
        weights = self._rows.weights
        # A new direction adds the mean weight of one that is drawn in proportion to its weight.
        total = weights.sum() + weights @ weights / weights.sum()
        return self._left_out_logs[order], np.cumsum(weights[order]) / total

    @property
    def min_proportion(self) -> float:
        """The proportion of new directions that the widest region leaves out."""
        _, proportions = self._level_table
        return float(proportions[0])

    def level(self, tau: Array | float) -> Array:
        """Return the log density that a proportion tau of new directions falls short of."""
        levels, proportions = self._level_table
        return np.asarray(np.interp(tau, proportions, levels))

    def proportion_below(self, points: Array) -> Array:
        """Return the proportion of new directions that are less dense than each of some points.

        The points are point × 3 unit vectors. The result is NaN for a missing one.
        """
        levels, proportions = self._level_table
        below = np.full(len(points), np.nan)
        is_present = ~np.isnan(points[:, 0])
        logs = self.log_density(points[is_present])
        below[is_present] = np.interp(logs, levels, proportions, left=0, right=1)
        return below

    def loops(self, tau: float) -> list[Array]:
        """Return the closed curves of the contour for tau, each vertex × 3, the longest first.

        For axes, only one of each pair of opposite loops is returned.
        """
        level = float(self.level(tau))
        mesh, values = self._refined_mesh(level, self._level_tolerance(tau))
        loops = mesh.loops(values, level)
        if self._axial:
            loops = [loop for loop in loops if _is_upper_loop(loop)]
        return sorted(loops, key=loop_length, reverse=True)

    def _level_tolerance(self, tau: float) -> float:
        """Return the error of the log density that moves the contour at tau by the tolerance."""
        step = max(_SLOPE_RANGE, _MIN_SLOPE_DIRECTIONS / len(self._rows.vectors))
        rises = np.diff(self.level(np.array([tau - step, tau, tau + step])))
        # Tied directions have no slope between them, and cannot be told apart on any mesh.
        least_rise = rises[rises > 1e-12].min(initial=np.inf)
        return float(least_rise / step * _RANK_TOLERANCE)

    def _refined_mesh(self, level: float, tolerance: float) -> tuple[Mesh, Array]:
        """Return a mesh along one contour, and the log density at its nodes.

        Its error in log density is within `tolerance`, unless no mesh is that fine. If the error
        then remains far larger, this sets `is_unresolved`.
        """
        lowest_level = _LEVEL_STEP * np.floor(level / _LEVEL_STEP)
        if lowest_level not in self._meshes:
            self._meshes[lowest_level] = self._mesh_above(lowest_level)
        mesh, values = self._meshes[lowest_level]
        # This bounds the second derivative of the log density where it is near the level.
        curvature = (self._max_distance(level) / self.bandwidth) ** 2
        error = self._mesh_error(mesh, values, level)
        while error > tolerance:
            finer = mesh.refined_at(values, level, curvature)
            if finer is None:
                self.is_unresolved |= error > _UNRESOLVED_FROM * tolerance
                break
            mesh = finer
            values = mesh.evaluate(self._density.log, self._axial)
            error = self._mesh_error(mesh, values, level)
        return mesh, values

    def _mesh_error(self, mesh: Mesh, values: Array, level: float) -> float:
        """Return the mean error of the interpolated log density, along the contour of a level.

        `values` is the log density at the mesh's nodes.
        """
        midpoints, interpolated = mesh.midpoints_at(values, level)
        if not len(midpoints):
            # Some direction reaches every level, so a mesh that stays below it is too coarse.
            is_too_coarse = len(values) > 0 and values.max() < level
            return np.inf if is_too_coarse else 0.0
        probes = slice(None, None, len(midpoints) // _N_PROBES + 1)
        return float(np.abs(self.log_density(midpoints[probes]) - interpolated[probes]).mean())

    def _max_distance(self, level: float) -> float:
        """Return how far from the nearest direction a contour can lie, in bandwidths.

        At r bandwidths from every direction, the log density is at least r² / 2 below `log_peak`.
        One bandwidth is added as a margin.
        """
        return float(np.sqrt(2 * max(self._density.log_peak - level, 0)) + 1)

    def _mesh_above(self, level: float) -> tuple[Mesh, Array]:
        """Return a mesh over all that is denser than a level, and the log density at its nodes."""
        distance = self._max_distance(level)
        n_doublings = np.ceil(np.log2(max(distance / _FAR, 1)))
        side = min(self._side * 2**n_doublings, _MAX_SIDE)
        order = order_for(side)
        for other_level, (mesh, values) in self._meshes.items():
            # A lower level's mesh covers this one's region too.
            if other_level < level and mesh.order == order:
                return mesh, values
        # The density is hardly lower at the directions that make a region than anywhere in it.
        dense_centers = self._density.centers[self._logs_at_kernels >= level - _LEVEL_STEP]
        mesh = Mesh.around(dense_centers, distance * self.bandwidth, order)
        return mesh, mesh.evaluate(self._density.log, self._axial)

    @cached_property
    def _logs_at_kernels(self) -> Array:
        """The log density at the centre of each kernel."""
        if self._density.is_binned:
            return self.log_density(self._density.centers)
        return np.tile(self._logs_at_directions, 2 if self._axial else 1)


def _is_upper_loop(loop: Array) -> bool:
    """Return whether a loop (vertex × 3) is the upper of two opposite ones, or its own opposite."""
    # Without its rounding errors, the mean of a loop that is its own opposite is zero.
    mean = loop[:-1].mean(axis=0).round(7)
    return bool(norm(mean) == 0 or axis_sign(mean) > 0)
