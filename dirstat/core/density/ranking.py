"""Regions of highest density: depth, trimming and contours that follow any shape (d = 3).

A direction of the sample is ranked by the density that the others give it, and a new one by that
of the whole sample. The two are then alike, so a region holds its share of new directions.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from .. import sample_warnings
from ..analysis import Analysis, Kind
from ..geometry import Array, axis_sign, norm
from ..ranking.ranks import Ranking, depth_from_share, least_kept_depth
from ..sample_warnings import SampleWarning
from ..samples.passes import Ragged, Rows, all_vectors, join
from ..samples.portion import Portion
from .kernel import KernelDensity, choose_bandwidth
from .mesh import Mesh, can_double, interpolate, loop_length, order_for, resample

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
_MOST_FOLDS = 30
# A loop gets at least this many vertices, and one more for the NaN that ends it.
_LEAST_VERTICES = 6

OUTERMOST = SampleWarning(
    "No region of highest density can leave out less than 1 / (n + 1) of new directions, so the "
    "one for {} leaves out more than tau. Use a larger tau.",
    "assumed",
)
UNRESOLVED = SampleWarning(
    "The density of {} is so level that its contour could not be traced exactly, and it may hold "
    "the wrong proportion. Use a smaller bandwidth.",
    "misleading",
)
_FEW_VERTICES = SampleWarning(
    "The contour of {} has too many loops for n_vertices, so it is rough and may lack the "
    "smallest. Try n_vertices=5000.",
    "misleading",
)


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
        scores, folds = np.empty(len(vectors)), units % _MOST_FOLDS
        for fold in np.unique(folds):
            others = Rows(vectors[folds != fold], weights[folds != fold])
            ranking = DensityRanking(others, self.bandwidth, self._axial)
            scores[folds == fold] = ranking.score(vectors[folds == fold])
        return scores

    def own_shares(self, others: Array) -> tuple[Array, Array]:
        """Return the share that is no denser than each direction, and than each of some others."""
        weights = self._rows.weights
        radii = np.maximum(self._kernel.log_peak - self.own_scores, 0)
        sizes, is_equal = np.array([len(radii)]), np.ptp(weights) == 0
        ranking = Ranking(Ragged(sizes, radii, None if is_equal else weights), keep_order=True)
        order, ranked = ranking.own_shares()
        shares = np.empty(len(radii))
        shares[order] = ranked
        beside = np.maximum(self._kernel.log_peak - self.score(others), 0)
        return shares, ranking.share_outside(beside, np.zeros(len(others), dtype=int))

    @cached_property
    def _positions(self) -> tuple[Array, Array]:
        """The rising scores, each with the share k / (n + 1) of new directions below it."""
        order, weights = np.argsort(self.own_scores), self._rows.weights
        # A new direction is drawn with a chance in proportion to its weight.
        total = weights.sum() + weights @ weights / weights.sum()
        return self.own_scores[order], np.cumsum(weights[order]) / total

    @property
    def least_share(self) -> float:
        """The share of new directions that the widest region leaves out."""
        return float(self._positions[1][0])

    def level(self, tau: Array | float) -> Array:
        """Return the log density that a share tau of new directions falls short of."""
        scores, shares = self._positions
        return np.asarray(np.interp(tau, shares, scores))

    def share_below(self, points: Array) -> Array:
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


def one_curve(loops: list[Array], n_vertices: int) -> Array:
    """Share out vertices among as many of the loops as they suffice for, with NaN between them."""
    curve, loops = (
        np.full((n_vertices + 1, 3), np.nan),
        loops[: max(n_vertices // (_LEAST_VERTICES + 1), 1)],
    )
    lengths = np.array([loop_length(loop) + 1e-300 for loop in loops])
    spare = n_vertices + 1 - (_LEAST_VERTICES + 1) * len(loops)
    extra = np.diff(np.round(spare * np.cumsum(lengths) / lengths.sum()), prepend=0).astype(int)
    start = 0
    for loop, count in zip(loops, _LEAST_VERTICES + extra, strict=True):
        curve[start : start + count] = resample(loop, count)
        start += count + 1
    return curve[:-1]


class DensityRegions(Analysis):
    """An analysis that ranks directions by density. A bandwidth that is NaN is chosen."""

    def __init__(self, fitted: Analysis, bandwidths: Array) -> None:
        super().__init__(fitted.samples)
        self.findings, self.bandwidths = fitted.findings, bandwidths.copy()

    def _rank(self, sample: int, rows: Rows) -> DensityRanking | None:
        n_independent = len(rows.vectors) if rows.units is None else rows.units.max() + 1
        if n_independent < 2:
            self.bandwidths[sample] = np.nan
        elif np.isnan(self.bandwidths[sample]):
            self.bandwidths[sample] = choose_bandwidth(*rows, self.samples.axial)
        if np.isnan(self.bandwidths[sample]):
            return None
        return DensityRanking(rows, self.bandwidths[sample], self.samples.axial)

    def rankings(self, tau: Array | None = None) -> Iterator[tuple[int, DensityRanking]]:
        """Yield each sample that has a density. `tau` are the shares that will be asked of it."""
        is_beyond = np.zeros(self.samples.n_samples, dtype=bool)
        for sample, rows in self.iter_samples():
            if (ranking := self._rank(sample, rows)) is not None:
                if tau is not None:
                    is_beyond[sample] = ((tau > 0) & (tau < ranking.least_share - 1e-12)).any()
                yield sample, ranking
        self.note(sample_warnings.NO_DENSITY, np.isnan(self.bandwidths))
        self.note(OUTERMOST, is_beyond)

    def contour(self, tau: Array, kind: Kind, n_vertices: int) -> Array:
        """Return the loops of each contour, as sample × tau × vertex × component."""
        curves = np.full((self.samples.n_samples, len(tau), n_vertices, 3), np.nan)
        is_rough = np.zeros(self.samples.n_samples, dtype=bool)
        is_unresolved = np.zeros(self.samples.n_samples, dtype=bool)
        for sample, ranking in self.rankings(tau):
            for at, share in enumerate(tau):
                loops = ranking.loops(share)
                curves[sample, at] = one_curve(loops, n_vertices)
                needed = sum(
                    _LEAST_VERTICES + 1 + loop_length(loop) / ranking.bandwidth / 2
                    for loop in loops
                )
                is_rough[sample] |= needed > n_vertices
            is_unresolved[sample] = ranking.is_unresolved
        self.note(_FEW_VERTICES, is_rough)
        self.note(UNRESOLVED, is_unresolved)
        return curves

    def depth_of(self, points: Array, kind: Kind, tau: Array | None = None) -> Array:
        """Return the depth of sample × point × component, each in its sample."""
        depth = np.full(points.shape[:2], np.nan)
        for sample, ranking in self.rankings(tau):
            depth[sample] = depth_from_share(ranking.share_below(points[sample]))
        return depth

    def holds(self, points: Array, tau: float, kind: Kind) -> Array:
        """Say whether sample × point × component lie within their samples' contours."""
        return self.depth_of(points, kind, np.array([tau])) >= least_kept_depth(tau)

    def depth(self, kind: Kind) -> Array:
        """Return the depth of every direction in its own sample."""
        samples, depth = self.samples, np.full(self.samples.n_rows, np.nan)
        parts = list(samples.stream(all_vectors))
        run = parts[0][1] if samples.in_memory else join(parts, samples.n_samples)
        assert run.rows is not None
        has_strays = np.zeros(samples.n_samples, dtype=bool)
        for sample in np.flatnonzero(self.moments.size).tolist():
            own = slice(*run.offsets[sample : sample + 2])
            rows, counts = run.counted(own)
            has_strays[sample] = len(rows.vectors) < self.moments.size[sample]
            if len(rows.vectors) and (ranking := self._rank(sample, rows)) is not None:
                shares = np.empty(len(counts))
                shares[counts], shares[~counts] = ranking.own_shares(run.values[:, own].T[~counts])
                depth[run.rows[own]] = depth_from_share(shares)
        self.note(sample_warnings.NO_UNIT, has_strays)
        self.note(sample_warnings.NO_DENSITY, np.isnan(self.bandwidths))
        return depth

    def inside(self, tau: float, kind: Kind) -> Array:
        """Say for every direction whether trimming keeps it, as it does those with no depth."""
        is_present = np.asarray(self.samples.map(_present, missing=False, unlabelled=True))
        return is_present.reshape(-1) & ~(self.depth(kind) < least_kept_depth(tau))


def _present(portion: Portion) -> Array:
    return np.ones(portion.length, dtype=bool)
