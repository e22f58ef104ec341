"""One sample's directions, ranked by their kernel density, and the contours of that (d = 3).

A direction of the sample is ranked by the density that the others give it, and a new one by that
of the whole sample. The two are then alike, so a region holds its share of new directions.
"""

from functools import cached_property

import numpy as np

from ..geometry import Array, axis_sign, norm
from ..ranking.ranks import Ranking
from ..samples.passes import Ragged, Rows
from .kernel import KernelDensity
from .mesh import Mesh, can_double, interpolate, loop_length, order_for

# The mesh's longest side in bandwidths. A large sample's density is smooth over several.
_SIDE, _BINNED_SIDE = 0.5, 1.2
# In radians, so that a contour looks smooth.
_LONGEST_SIDE = 0.06
# A level that is this many bandwidths from the data, or more, is found on a coarser mesh.
_FAR = 7
# In units of the log density.
_LEVELS_APART = 2
# A mesh is refined until its error moves no more than this proportion of the directions across a
# contour. The bandwidth alone cannot tell: under a wide kernel a tight cluster is nearly level.
_RANK_TOLERANCE = 0.003
# A contour that cannot be refined any further gets a warning from this many tolerances on.
_ROUGH_FROM = 5
# The error is measured at so many directions.
_N_PROBES = 256
# The slope of the levels is taken over this range of tau, or at least over three directions.
_SLOPE_RANGE = 0.05
# With more units than this, they are left out in so many groups, which bounds the time.
_MAX_FOLDS = 30


class DensityRanking:
    """One sample's directions, ranked by the log of their density."""

    def __init__(self, rows: Rows, bandwidth: float, axial: bool) -> None:
        self.bandwidth, self._rows, self._axial = bandwidth, rows, axial
        self._kernel = KernelDensity(rows.vectors, rows.weights, bandwidth, axial)
        self._side = bandwidth * (_BINNED_SIDE if self._kernel.is_binned else _SIDE)
        self._side = min(self._side, _LONGEST_SIDE)
        self._meshes: dict[float, tuple[Mesh, Array]] = {}
        # Whether some contour from `loops` missed its level by far more than the tolerance.
        self.is_unresolved = False

    @cached_property
    def _order(self) -> int:
        """The order of a mesh on which interpolation keeps the ranks of the directions."""
        order = order_for(self._side)
        vectors = self._rows.vectors
        rows = np.random.default_rng(0).integers(len(vectors), size=_N_PROBES)
        probes = np.unique(vectors[rows], axis=0)
        exact = self._kernel.log(probes)
        distinct = np.unique(exact)
        ranks = np.linspace(0, 1, len(distinct))
        while can_double(order):
            rough = interpolate(self._kernel.log, probes, order)
            errors = np.interp(rough, distinct, ranks) - np.interp(exact, distinct, ranks)
            # An error that all directions share moves none past another.
            if np.abs(errors - errors.mean()).mean() <= _RANK_TOLERANCE:
                break
            order *= 2
        return order

    def score(self, points: Array) -> Array:
        """Return the log density at unit vectors."""
        return self.interpolated(points) if self._kernel.is_binned else self._kernel.log(points)

    def interpolated(self, points: Array) -> Array:
        """Return it as the contours see it, which is quicker for many points."""
        ends = points * np.copysign(1.0, points[:, 2:]) if self._axial else points
        return interpolate(self._kernel.log, ends, self._order)

    @cached_property
    def own_scores(self) -> Array:
        """The log density at each direction, without that direction or its unit."""
        vectors, weights, units = self._rows
        if units is None:
            return self._kernel.log_without_own(vectors, self.score(vectors))
        scores, folds = np.empty(len(vectors)), units % _MAX_FOLDS
        for fold in np.unique(folds):
            others = Rows(vectors[folds != fold], weights[folds != fold])
            ranking = DensityRanking(others, self.bandwidth, self._axial)
            scores[folds == fold] = ranking.score(vectors[folds == fold])
        return scores

    def ranked_proportions(self, others: Array) -> tuple[Array, Array]:
        """Return the share that is no denser than each direction, and than each of some others."""
        weights = self._rows.weights
        radii = np.maximum(self._kernel.log_peak - self.own_scores, 0)
        sizes, is_equal = np.array([len(radii)]), np.ptp(weights) == 0
        ranking = Ranking(Ragged(sizes, radii, None if is_equal else weights), keep_order=True)
        order, ranked = ranking.ranked_proportions()
        shares = np.empty(len(radii))
        shares[order] = ranked
        beside = np.maximum(self._kernel.log_peak - self.score(others), 0)
        return shares, ranking.proportion_outside(beside, np.zeros(len(others), dtype=int))

    @cached_property
    def _positions(self) -> tuple[Array, Array]:
        """The rising scores, each with the share k / (n + 1) of new directions below it."""
        order, weights = np.argsort(self.own_scores), self._rows.weights
        # A new direction is drawn with a chance in proportion to its weight.
        total = weights.sum() + weights @ weights / weights.sum()
        return self.own_scores[order], np.cumsum(weights[order]) / total

    @property
    def min_proportion(self) -> float:
        """The share of new directions that the widest region leaves out."""
        return float(self._positions[1][0])

    def level(self, tau: Array | float) -> Array:
        """Return the log density that a share tau of new directions falls short of."""
        scores, shares = self._positions
        return np.asarray(np.interp(tau, shares, scores))

    def proportion_below(self, points: Array) -> Array:
        """Return the inverse of `level` at some directions, of which some may be missing."""
        shares, is_known = np.full(len(points), np.nan), ~np.isnan(points[:, 0])
        shares[is_known] = np.interp(self.score(points[is_known]), *self._positions, 0, 1)
        return shares

    def loops(self, tau: float) -> list[Array]:
        """Return the closed curves of a contour, the longest first. Of axes' twin loops, one."""
        level = float(self.level(tau))
        # Levels that are alike share a mesh.
        floor = _LEVELS_APART * np.floor(level / _LEVELS_APART)
        if floor not in self._meshes:
            self._meshes[floor] = self._mesh_above(floor)
        mesh, values = self._meshes[floor]
        tolerance = self._level_tolerance(tau)
        # This bounds the second derivative of the log density where it is near the level.
        curvature = (self._reach(level) / self.bandwidth) ** 2
        while (error := self._mesh_error(mesh, values, level)) > tolerance:
            finer = mesh.refined_at(values, level, curvature)
            if finer is None:
                self.is_unresolved |= error > _ROUGH_FROM * tolerance
                break
            mesh = finer
            values = self._kernel.log(mesh.nodes)
        loops = mesh.loops(values, level)
        if self._axial:
            loops = [loop for loop in loops if _is_first_twin(loop)]
        return sorted(loops, key=loop_length, reverse=True)

    def _level_tolerance(self, tau: float) -> float:
        """Return the error of the log density that moves the contour at tau by the tolerance."""
        step = max(_SLOPE_RANGE, 3 / len(self._rows.vectors))
        rises = np.diff(self.level(np.array([tau - step, tau, tau + step])))
        # Tied directions have no slope between them, and cannot be told apart on any mesh.
        return float(rises[rises > 1e-12].min(initial=np.inf) / step * _RANK_TOLERANCE)

    def _mesh_error(self, mesh: Mesh, values: Array, level: float) -> float:
        """Return the mean error of the log density in the triangles that a contour crosses."""
        middles, interpolated = mesh.middles_at(values, level)
        if not len(middles):
            # Some direction reaches every level, so a mesh that stays below it is too coarse.
            return np.inf if len(values) and values.max() < level else 0.0
        probes = slice(None, None, len(middles) // _N_PROBES + 1)
        return float(np.abs(self.score(middles[probes]) - interpolated[probes]).mean())

    def _reach(self, level: float) -> float:
        """Return how many bandwidths from every direction the density is below a level."""
        return float(np.sqrt(2 * max(self._kernel.log_peak - level, 0)) + 1)

    def _mesh_above(self, level: float) -> tuple[Mesh, Array]:
        """Return a mesh that covers all that is denser than a level, and its nodes' scores."""
        reach = self._reach(level)
        side = min(self._side * 2 ** np.ceil(np.log2(max(reach / _FAR, 1))), _LONGEST_SIDE)
        # The density is hardly lower at the directions that make a region than anywhere in it.
        makers = self._kernel.centers[self._scores_of_kernels >= level - _LEVELS_APART]
        mesh = Mesh.around(makers, reach * self.bandwidth, order_for(side))
        return mesh, self._kernel.log(mesh.nodes)

    @cached_property
    def _scores_of_kernels(self) -> Array:
        return self.score(self._kernel.centers)


def _is_first_twin(loop: Array) -> bool:
    """Say whether a loop is the upper of two opposite ones, or is its own opposite."""
    middle = loop[:-1].mean(axis=0).round(7)
    return bool(norm(middle) == 0 or axis_sign(middle) > 0)
