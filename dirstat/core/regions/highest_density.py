"""Regions of highest density, which follow any shape (d = 3).

`density.ranking` has the mathematics for one sample, and this module applies it to each.
"""

from collections.abc import Iterator

import numpy as np

from .. import sample_warnings
from ..analysis import Analysis
from ..density.kernel import choose_bandwidth
from ..density.mesh import loop_length, resample
from ..density.ranking import DensityRanking
from ..geometry import Array
from ..ranking.ranks import depth_from_proportion, min_kept_depth
from ..sample_warnings import SampleWarning
from ..samples.passes import Rows, all_vectors, join
from ..samples.portion import Portion
from .region import Region

# A loop gets at least this many vertices, and one more for the NaN that ends it.
_MIN_VERTICES = 6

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


def one_curve(loops: list[Array], n_vertices: int) -> Array:
    """Share out vertices among as many of the loops as they suffice for, with NaN between them."""
    curve, loops = (
        np.full((n_vertices + 1, 3), np.nan),
        loops[: max(n_vertices // (_MIN_VERTICES + 1), 1)],
    )
    lengths = np.array([loop_length(loop) + 1e-300 for loop in loops])
    spare = n_vertices + 1 - (_MIN_VERTICES + 1) * len(loops)
    extra = np.diff(np.round(spare * np.cumsum(lengths) / lengths.sum()), prepend=0).astype(int)
    start = 0
    for loop, count in zip(loops, _MIN_VERTICES + extra, strict=True):
        curve[start : start + count] = resample(loop, count)
        start += count + 1
    return curve[:-1]


class DensityRegion(Region):
    """The directions whose kernel density reaches some level.

    Its contours always leave their proportion of new directions outside, with or without `predict`.
    """

    title = "a region of highest density"
    center_type = None
    needs_3d = True
    has_bandwidth = True
    can_predict = True
    uses_units = True
    bandwidths: Array

    def __init__(
        self, analysis: Analysis, predict: bool = False, bandwidths: Array | None = None
    ) -> None:
        n_samples = analysis.samples.n_samples
        # The chosen bandwidths are written into this array.
        widths = np.full(n_samples, np.nan) if bandwidths is None else bandwidths.copy()
        super().__init__(analysis, predict, widths)

    def _rank(self, sample: int, rows: Rows) -> DensityRanking | None:
        n_independent = len(rows.vectors) if rows.units is None else rows.units.max() + 1
        if n_independent < 2:
            self.bandwidths[sample] = np.nan
        elif np.isnan(self.bandwidths[sample]):
            self.bandwidths[sample] = choose_bandwidth(*rows, self.analysis.samples.axial)
        if np.isnan(self.bandwidths[sample]):
            return None
        return DensityRanking(rows, self.bandwidths[sample], self.analysis.samples.axial)

    def rankings(self, tau: Array | None = None) -> Iterator[tuple[int, DensityRanking]]:
        """Yield each sample that has a density. `tau` are the shares that will be asked of it."""
        is_beyond = np.zeros(self.analysis.samples.n_samples, dtype=bool)
        for sample, rows in self.analysis.iter_samples():
            if (ranking := self._rank(sample, rows)) is not None:
                if tau is not None:
                    is_beyond[sample] = ((tau > 0) & (tau < ranking.min_proportion - 1e-12)).any()
                yield sample, ranking
        self.analysis.flag(sample_warnings.NO_DENSITY, np.isnan(self.bandwidths))
        self.analysis.flag(OUTERMOST, is_beyond)

    def size(self, tau: Array) -> Array:
        """Return the log of the density along each contour, in multiples of uniform."""
        levels = np.full((self.analysis.samples.n_samples, len(tau)), np.nan)
        for sample, ranking in self.rankings(tau):
            levels[sample] = ranking.level(tau)
        return levels

    def contour(self, tau: Array, n_vertices: int) -> Array:
        """Return the loops of each contour, as sample × tau × vertex × component."""
        curves = np.full((self.analysis.samples.n_samples, len(tau), n_vertices, 3), np.nan)
        is_rough = np.zeros(self.analysis.samples.n_samples, dtype=bool)
        is_unresolved = np.zeros(self.analysis.samples.n_samples, dtype=bool)
        for sample, ranking in self.rankings(tau):
            for at, share in enumerate(tau):
                loops = ranking.loops(share)
                curves[sample, at] = one_curve(loops, n_vertices)
                needed = sum(
                    _MIN_VERTICES + 1 + loop_length(loop) / ranking.bandwidth / 2 for loop in loops
                )
                is_rough[sample] |= needed > n_vertices
            is_unresolved[sample] = ranking.is_unresolved
        self.analysis.flag(_FEW_VERTICES, is_rough)
        self.analysis.flag(UNRESOLVED, is_unresolved)
        return curves

    def depth_of(self, points: Array, tau: Array | None = None) -> Array:
        """Return the depth of sample × point × component, each in its sample."""
        depth = np.full(points.shape[:2], np.nan)
        for sample, ranking in self.rankings(tau):
            depth[sample] = depth_from_proportion(ranking.proportion_below(points[sample]))
        return depth

    def contains(self, points: Array, tau: float) -> Array:
        """Say whether sample × point × component lie within their samples' contours."""
        return self.depth_of(points, np.array([tau])) >= min_kept_depth(tau)

    def depth(self) -> Array:
        """Return the depth of every direction in its own sample."""
        samples, depth = self.analysis.samples, np.full(self.analysis.samples.n_rows, np.nan)
        parts = list(samples.stream(all_vectors))
        run = parts[0][1] if samples.in_memory else join(parts, samples.n_samples)
        assert run.rows is not None
        has_strays = np.zeros(samples.n_samples, dtype=bool)
        for sample in np.flatnonzero(self.analysis.moments.size).tolist():
            own = slice(*run.offsets[sample : sample + 2])
            rows, counts = run.counted(own)
            has_strays[sample] = len(rows.vectors) < self.analysis.moments.size[sample]
            if len(rows.vectors) and (ranking := self._rank(sample, rows)) is not None:
                shares = np.empty(len(counts))
                shares[counts], shares[~counts] = ranking.ranked_proportions(
                    run.values[:, own].T[~counts]
                )
                depth[run.rows[own]] = depth_from_proportion(shares)
        self.analysis.flag(sample_warnings.NO_UNIT, has_strays)
        self.analysis.flag(sample_warnings.NO_DENSITY, np.isnan(self.bandwidths))
        return depth

    def inside(self, tau: float) -> Array:
        """Say for every direction whether trimming keeps it, as it does those with no depth."""
        is_present = np.asarray(self.analysis.samples.map(_present, missing=False, unlabelled=True))
        return is_present.reshape(-1) & ~(self.depth() < min_kept_depth(tau))


def _present(portion: Portion) -> Array:
    return np.ones(portion.length, dtype=bool)
