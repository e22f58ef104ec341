"""Regions of highest density, which follow any shape (d = 3).

`density/ranking.py` has the mathematics for one sample. This module applies it to each sample,
behind the interface of `region.py`, and gives the warnings.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np

from .. import sample_warnings
from ..density.kernel import choose_bandwidth
from ..density.mesh import loop_length, resample_loop
from ..density.ranking import DensityRanking
from ..geometry import Array
from ..ranking.ranks import depth_from_proportion, min_kept_depth
from ..sample_warnings import SampleWarning
from ..samples.passes import Ragged, Rows, Samples, all_vectors, join
from ..samples.portion import Portion
from .outline import NoOutline, Outline, join_pieces
from .region import Region

_Sample = TypeVar("_Sample")

# A loop gets at least this chosen number of vertices, and one more for the NaN that ends it.
_MIN_VERTICES = 6
# A contour is rough unless it also has a vertex for each stretch of this many bandwidths (chosen).
_MAX_VERTEX_SPACING = 2
# A tau within this of the least that a region can leave out is equal to it but for rounding.
_TAU_ROUNDING = 1e-12
# Far from the data the log density falls without bound, so an outline's excess is cut off here.
_MAX_EXCESS = 5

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


def _is_out_of_range(ranking: DensityRanking, tau: Array | float) -> bool:
    """Return whether a sample's widest region leaves out more than some positive tau."""
    return bool(np.any((tau > 0) & (tau < ranking.min_proportion - _TAU_ROUNDING)))


@dataclass(frozen=True)
class DensityOutline(Outline):
    """One sample's region of highest density that leaves the proportion `tau` outside."""

    ranking: DensityRanking
    tau: float

    @cached_property
    def curve(self) -> Array:
        """The contour's loops, the longest first, as vertex × 3 with NaN between them."""
        return join_pieces(self.ranking.loops(self.tau))

    def excess(self, vectors: Array) -> Array:
        """Return how far the log density at ... × 3 unit vectors falls short of the contour's."""
        logs = self.ranking.interpolated(vectors.reshape(-1, 3)).reshape(vectors.shape[:-1])
        return np.clip(self.ranking.level(self.tau) - logs, -_MAX_EXCESS, _MAX_EXCESS)

    @property
    def measures(self) -> tuple[str, list[float]]:
        """The kernel's bandwidth, since no angle gives the size of such a region."""
        return "bandwidth", [self.ranking.bandwidth]

    @property
    def warnings(self) -> list[SampleWarning]:
        """The reasons, if any, why `curve` does not leave the proportion tau outside."""
        reasons = [OUTERMOST] if _is_out_of_range(self.ranking, self.tau) else []
        # Only tracing the curve shows whether a mesh can resolve it.
        if len(self.curve) and self.ranking.is_unresolved:
            reasons.append(UNRESOLVED)
        return reasons


class DensityRegion(Region):
    """The directions whose kernel density reaches some level.

    Its contours always leave their proportion of new directions outside, with or without `predict`.

    Attributes
    ----------
    bandwidths : array with a value for each sample
        The kernel's width in radians. Where none was given, it is filled in when the sample is
        ranked. It is then NaN for a sample that has no density.
    """

    title = "a region of highest density"
    center_type = None
    needs_3d = True
    has_bandwidth = True
    can_predict = True
    uses_units = True

    def fit_bandwidths(self) -> Array:
        """Return each sample's bandwidth in radians, given or chosen; NaN if it has no density."""
        for sample, rows in self._with_progress(self.analysis.iter_samples()):
            self._fit_bandwidth(sample, rows)
        self.analysis.flag(sample_warnings.NO_DENSITY, np.isnan(self.bandwidths))
        return self.bandwidths

    def rankings(self, tau: Array | None = None) -> Iterator[tuple[int, DensityRanking]]:
        """Yield the number and the ranking of each sample that has a density.

        After the last, flag the samples that have none, and those whose widest region leaves out
        more than one of the proportions `tau`.
        """
        is_out_of_range = np.zeros(self.analysis.samples.n_samples, dtype=bool)
        for sample, rows in self._with_progress(self.analysis.iter_samples()):
            ranking = self._rank(sample, rows)
            if ranking is None:
                continue
            if tau is not None:
                is_out_of_range[sample] = _is_out_of_range(ranking, tau)
            yield sample, ranking
        self.analysis.flag(sample_warnings.NO_DENSITY, np.isnan(self.bandwidths))
        self.analysis.flag(OUTERMOST, is_out_of_range)

    def _with_progress(self, samples: Iterable[_Sample]) -> Iterator[_Sample]:
        """Yield each sample, and report it as done when the next is asked for."""
        for sample in samples:
            yield sample
            self.report_progress(1)

    def _fit_bandwidth(self, sample: int, rows: Rows) -> None:
        """Choose one sample's bandwidth unless it was given, or make it NaN for too few rows."""
        axial = self.analysis.samples.axial
        n_independent = len(rows.vectors) if rows.units is None else rows.units.max() + 1
        if n_independent < 2:
            self.bandwidths[sample] = np.nan
        elif np.isnan(self.bandwidths[sample]):
            self.bandwidths[sample] = choose_bandwidth(
                rows.vectors, rows.weights, rows.units, axial
            )

    def _rank(self, sample: int, rows: Rows) -> DensityRanking | None:
        """Return one sample's ranking, or None if it has no density, and note its bandwidth."""
        self._fit_bandwidth(sample, rows)
        if np.isnan(self.bandwidths[sample]):
            return None
        return DensityRanking(rows, self.bandwidths[sample], self.analysis.samples.axial)

    def size(self, tau: Array) -> Array:
        """Return the log density along each contour, in multiples of uniform, as sample × tau."""
        levels = np.full((self.analysis.samples.n_samples, len(tau)), np.nan)
        for sample, ranking in self.rankings(tau):
            levels[sample] = ranking.level(tau)
        return levels

    def contour(self, tau: Array, n_vertices: int) -> Array:
        """Return each contour's loops with NaN between them, as sample × tau × vertex × 3."""
        n_samples = self.analysis.samples.n_samples
        curves = np.full((n_samples, len(tau), n_vertices, 3), np.nan)
        is_rough = np.zeros(n_samples, dtype=bool)
        is_unresolved = np.zeros(n_samples, dtype=bool)
        for sample, ranking in self.rankings(tau):
            for index, proportion in enumerate(tau):
                loops = ranking.loops(proportion)
                curves[sample, index] = _join_loops(loops, n_vertices)
                is_rough[sample] |= _vertices_needed(loops, ranking.bandwidth) > n_vertices
            is_unresolved[sample] = ranking.is_unresolved
        self.analysis.flag(_FEW_VERTICES, is_rough)
        self.analysis.flag(UNRESOLVED, is_unresolved)
        return curves

    def outlines(self, tau: Array) -> list[list[Outline]]:
        """Return for each sample, and within that for each tau, the region as a plot draws it."""
        no_outlines: list[Outline] = [NoOutline()] * len(tau)
        by_sample = [no_outlines] * self.analysis.samples.n_samples
        for sample, ranking in self.rankings():
            by_sample[sample] = [DensityOutline(ranking, proportion) for proportion in tau.tolist()]
        return by_sample

    def depth(self) -> Array:
        """Return the depth of every row of the input in its own sample.

        A direction with no weight, or in no unit, adds nothing to the density but gets a depth.
        """
        samples = self.analysis.samples
        sizes = self.analysis.moments.size
        depth = np.full(samples.n_rows, np.nan)
        gathered = _gather_with_rows(samples)
        assert gathered.rows is not None
        offsets = gathered.offsets
        lacks_units = np.zeros(samples.n_samples, dtype=bool)
        for sample in self._with_progress(np.flatnonzero(sizes).tolist()):
            span = slice(offsets[sample], offsets[sample + 1])
            counted, is_counted = gathered.counted(span)
            lacks_units[sample] = len(counted.vectors) < sizes[sample]
            ranking = self._rank(sample, counted) if len(counted.vectors) else None
            if ranking is None:
                continue
            uncounted = gathered.values[:, span].T[~is_counted]
            proportions = np.empty(len(is_counted))
            proportions[is_counted], proportions[~is_counted] = ranking.sample_proportions(
                uncounted
            )
            depth[gathered.rows[span]] = depth_from_proportion(proportions)
        self.analysis.flag(sample_warnings.NO_UNIT, lacks_units)
        self.analysis.flag(sample_warnings.NO_DENSITY, np.isnan(self.bandwidths))
        return depth

    def depth_of(self, points: Array, tau: Array | None = None) -> Array:
        """Return the depth of other unit vectors, given as sample × point × 3.

        `tau` has any proportions that the depths will be compared with, and serves only to warn.
        """
        depth = np.full(points.shape[:2], np.nan)
        for sample, ranking in self.rankings(tau):
            depth[sample] = depth_from_proportion(ranking.proportion_below(points[sample]))
        return depth

    def inside(self, tau: float) -> Array:
        """Return for every row of the input whether trimming keeps it, as it does if unranked."""
        is_present = self.analysis.samples.map(_all_true, missing=False, unlabelled=True)
        return np.asarray(is_present).reshape(-1) & ~(self.depth() < min_kept_depth(tau))

    def contains(self, points: Array, tau: float) -> Array:
        """Return whether other unit vectors, as sample × point × 3, lie within their contours."""
        return self.depth_of(points, np.array([tau])) >= min_kept_depth(tau)


def _all_true(portion: Portion) -> Array:
    """Return True for each direction of a portion. A portion has none that are missing."""
    return np.ones(portion.length, dtype=bool)


def _gather_with_rows(samples: Samples) -> Ragged:
    """Return all unit vectors by sample, even those of no weight, with their rows in the input."""
    parts = list(samples.stream(all_vectors))
    if samples.in_memory:
        _, only_part = parts[0]
        return only_part
    return join(parts, samples.n_samples)


def _vertices_needed(loops: list[Array], bandwidth: float) -> float:
    """Return how many vertices draw some loops smoothly, for a bandwidth in radians."""
    spacing = _MAX_VERTEX_SPACING * bandwidth
    return sum(_MIN_VERTICES + 1 + loop_length(loop) / spacing for loop in loops)


def _join_loops(loops: list[Array], n_vertices: int) -> Array:
    """Return loops (each vertex × 3) as one curve of n_vertices × 3, with NaN between them.

    Each loop gets the least number of vertices, and the rest are divided by length. Where there are
    too few for all, the last loops are left out.
    """
    # Every loop is followed by a NaN, of which the last is cut off at the end.
    curve = np.full((n_vertices + 1, 3), np.nan)
    max_loops = max(n_vertices // (_MIN_VERTICES + 1), 1)
    loops = loops[:max_loops]
    lengths = np.array([loop_length(loop) + 1e-300 for loop in loops])
    n_spare = len(curve) - (_MIN_VERTICES + 1) * len(loops)
    # Rounding the running total makes the parts add up to the whole.
    spare_so_far = np.round(n_spare * np.cumsum(lengths) / lengths.sum())
    counts = _MIN_VERTICES + np.diff(spare_so_far, prepend=0).astype(int)
    start = 0
    for loop, count in zip(loops, counts, strict=True):
        curve[start : start + count] = resample_loop(loop, count)
        start += count + 1
    return curve[:-1]
