"""One sample's von Mises-Fisher kernel density, and the choice of its bandwidth (d = 3).

The density is a weighted mean of kernels, one at each direction, in multiples of the uniform
density. A kernel is in proportion to exp(κ (cos θ - 1)) at the angle θ from its centre, and its
bandwidth is 1 / √κ, in radians. An axis has half a kernel at each end. `ranking.py` ranks
directions by this density.
"""

from collections.abc import Callable
from functools import cache, cached_property
from typing import TYPE_CHECKING

import numpy as np

from ..geometry import Array, divide, norm
from ..samples.cells import cell_means, cube_cells

if TYPE_CHECKING:
    from scipy.spatial import KDTree

# Cross-validation compares all pairs of at most this many directions.
_MAX_CROSS_VALIDATED = 1000
# The candidates, in radians and about 26% apart.
_BANDWIDTHS = np.geomspace(1e-4, 1.0, 41)
# Every fourth candidate is tried first, and then those beside the best.
_COARSE_STEP = 4
# A faint uniform background in the likelihood stops a few outliers from forcing a wide kernel.
_BACKGROUND = 0.05
# Cosines that differ by this are equal but for rounding.
_COSINE_ROUNDING = 1e-13
# The far end of an axis adds at most κ exp(-κ) to a density. From this κ on that is below 5e-8,
# which is the rounding of single precision.
_MAX_KAPPA_FOR_FAR_ENDS = 20
# This floor spares exp its slow path for numbers that underflow.
_MIN_EXPONENT = -60

# Samples above this chosen size are binned: the directions in each cell of a grid get one kernel.
_MAX_UNBINNED = 5000
# The side of the cubic cells, in bandwidths. The worst case is two clumps at opposite corners,
# a = √3 / 8 bandwidths from their mean. A kernel with their variance is then off by a² / 2e, or
# 0.86%, of the peak.
_CELL_SIDE = 0.25
# That bound is for a flat cell, and in one this wide, in radians, the curvature adds little.
_MAX_CELL_SIDE = 0.1
# A sample in fewer cells is tight beside its kernel. Its density is then nearly constant, and
# single precision could not rank the directions.
_SINGLE_PRECISION_FROM = 200

# The kernel is cut off at r bandwidths, which leaves out exp(-r² / 2) of it: here 2e-8.
_CUTOFF = 6
# For a binned sample the cutoff leaves out 4e-5.
_BINNED_CUTOFF = 4.5
# Up to this many pairs of a point and a kernel, it is quicker to take all than to find the near.
_MAX_UNSEARCHED_PAIRS = 2**18
# The points in one cube, a patch, have one search for the kernels near them. Its side is this
# fraction of the cutoff. With smaller patches the searches cost more than they save.
_PATCH_SIDE = 0.5
# For the same reason no side is shorter than this, in radians.
_MIN_PATCH_SIDE = 0.15
# So many kernel values fit the cache.
_PAIRS_AT_ONCE = 2**16
# Below this fraction of the height of one direction's kernel, the cutoff matters.
_FAINT = 1e-3
# So faint a density is taken from this chosen number of the nearest kernels, which outweigh all
# others there.
_N_NEAREST = 24
# A binned density is too rough to take a kernel off, unless the rest is this many times as high.
_MIN_BINNED_REST = 3


def _exp(exponents: Array, precision: type[np.floating]) -> Array:
    """Return the exponential of numbers up to 0, overwriting them if they have that precision.

    Without AVX-512 it is six times as fast in single precision.
    """
    values: Array = exponents.astype(precision, copy=False)
    values.clip(_MIN_EXPONENT, 0, out=values)
    return np.exp(values, out=values)


def _height(kappa: Array) -> Array:
    """Return for each concentration the kernel's value at its centre, in multiples of uniform."""
    return 2 * kappa / -np.expm1(-2 * kappa)


class _LeaveOneOut:
    """The likelihood of a bandwidth, where each direction is judged by the density of the others.

    It is built from direction × 3 unit vectors, their weights, and the number of each one's unit or
    None. A direction's copies and its unit are left out with it.

    The matrix of pairs is symmetric, so only its upper triangle is kept. That is cut into blocks
    of rows, each of which runs from the diagonal to the last column.

    Attributes
    ----------
    has_pairs : bool
        Whether any direction has another to be judged by.
    """

    def __init__(self, vectors: Array, weights: Array, units: Array | None, axial: bool) -> None:
        self._weights = (weights / weights.max()).astype(np.float32)
        self._axial = axial
        # The blocks of cos θ - 1, which is the exponent for κ = 1, or -∞ for a pair that is left
        # out. For axes, θ is the angle to the nearer end.
        self._exponents = []
        n_rows = _PAIRS_AT_ONCE // len(vectors)
        for start in range(0, len(vectors), n_rows):
            rows = slice(start, start + n_rows)
            cosines = vectors[rows] @ vectors[start:].T
            exponents = ((np.abs(cosines) if axial else cosines) - 1).astype(np.float32)
            exponents[exponents > -_COSINE_ROUNDING] = -np.inf
            if units is not None:
                exponents[units[rows, None] == units[start:]] = -np.inf
            self._exponents.append(exponents)
        # For each direction, the total weight of those by which it is judged.
        self._other_weights = self._row_sums(np.isfinite)
        self.has_pairs = bool(self._other_weights.any())

    def log_likelihood(self, bandwidth: float) -> float:
        """Return the weighted sum of the log of the density that the others give each direction."""
        kappa = float(bandwidth**-2)

        def near_kernels(exponents: Array) -> Array:
            return _exp(kappa * exponents, np.float32)

        def far_kernels(exponents: Array) -> Array:
            far_exponents = np.where(np.isfinite(exponents), -2 - exponents, -np.inf)
            return near_kernels(far_exponents)

        sums = self._row_sums(near_kernels)
        if self._axial:
            if kappa < _MAX_KAPPA_FOR_FAR_ENDS:
                sums += self._row_sums(far_kernels)
            sums /= 2
        densities = divide(sums, self._other_weights, 0.0) * _height(np.array(kappa))
        return float(self._weights @ np.log(densities + _BACKGROUND))

    def _row_sums(self, of_pairs: Callable[[Array], Array]) -> Array:
        """Return for each direction the weighted sum, over all, of a function of the exponents."""
        sums = np.zeros(len(self._weights))
        start = 0
        for exponents in self._exponents:
            values = of_pairs(exponents)
            end = start + len(values)
            sums[start:end] += values @ self._weights[start:]
            # These columns of the block are the mirror image of rows below the diagonal.
            sums[end:] += self._weights[start:end] @ values[:, len(values) :]
            start = end
        return sums


def choose_bandwidth(vectors: Array, weights: Array, units: Array | None, axial: bool) -> float:
    """Return the bandwidth, in radians, with the best leave-one-out likelihood.

    `vectors` is direction × 3, and `units` numbers each direction's independent unit from 0. Units,
    and copies of a direction, are left out whole, or they would drive the bandwidth to zero. The
    result is NaN if that leaves nothing. A large sample is judged by a random subsample, and the
    result is scaled by the rule that the best bandwidth falls as n^(-1/6).
    """
    rows = np.arange(len(vectors))
    if len(rows) > _MAX_CROSS_VALIDATED:
        rows = np.random.default_rng(0).choice(rows, _MAX_CROSS_VALIDATED, replace=False)
    if units is None:
        fraction_used = len(rows) / len(vectors)
    else:
        fraction_used = len(np.unique(units[rows])) / (units.max() + 1)
        units = units[rows]
    pairs = _LeaveOneOut(vectors[rows], weights[rows], units, axial)
    if not pairs.has_pairs:
        return np.nan
    # The best of the coarse candidates is among the nearby ones too.
    log_likelihood = cache(pairs.log_likelihood)
    coarse_scores = [log_likelihood(bandwidth) for bandwidth in _BANDWIDTHS[::_COARSE_STEP]]
    coarse_best = _COARSE_STEP * int(np.argmax(coarse_scores))
    nearby = _BANDWIDTHS[max(coarse_best - _COARSE_STEP + 1, 0) : coarse_best + _COARSE_STEP]
    return float(max(nearby, key=log_likelihood) * fraction_used ** (1 / 6))


def _bin_directions(
    vectors: Array, weights: Array, bandwidth: float
) -> tuple[Array, Array, Array, Array]:
    """Replace the unit vectors (direction × 3) in each cell of a fine grid by one kernel.

    Return the kernels' centres (cell × 3), their weights, their κ, and each direction's cell. Each
    κ is lowered to add the spread within the cell to the kernel's own.
    """
    cells = cube_cells(vectors, min(_CELL_SIDE * bandwidth, _MAX_CELL_SIDE))
    cell_weights = np.bincount(cells, weights)
    centers = cell_means(vectors, weights, cells)
    squared_distances = sum((vectors[:, axis] - centers[cells, axis]) ** 2 for axis in range(3))
    # The variance along one tangent axis. It equals 1 - R, without the rounding of that resultant.
    variances = np.bincount(cells, weights * squared_distances) / (2 * cell_weights)
    return centers, cell_weights, 1 / (bandwidth**2 + variances), cells


def _patches(points: Array, rows: Array, cutoff: float) -> list[Array]:
    """Split some row numbers of the unit vectors `points` into groups, small beside `cutoff`."""
    patch_numbers = cube_cells(points[rows], max(_PATCH_SIDE * cutoff, _MIN_PATCH_SIDE))
    ends = np.cumsum(np.bincount(patch_numbers))
    return np.split(rows[np.argsort(patch_numbers)], ends[:-1])


def _near_patch(columns: Array, patch_points: Array, cutoff: float) -> Array:
    """Return the numbers of the kernels that may be within the distance `cutoff` of some point.

    `columns` has the kernels' centres as 3 × kernel, sorted by z. `patch_points` is point × 3.
    """
    middle = patch_points.sum(axis=0)
    middle /= np.sqrt(middle @ middle)
    distance = norm(patch_points - middle).max() + cutoff
    low, high = np.searchsorted(columns[2], [middle[2] - distance, middle[2] + distance])
    is_near = middle @ columns[:, low:high] >= 1 - distance**2 / 2 - _COSINE_ROUNDING
    return low + np.flatnonzero(is_near)


class KernelDensity:
    """One sample's density, as a function of unit vectors.

    It is built from direction × 3 unit vectors, their weights and a bandwidth in radians. A large
    sample is binned, and its density is then right to within 1% of the peak.

    Attributes
    ----------
    centers : array of kernel × 3
        The kernels' centres. For axes, the second half is the opposite of the first.
    is_binned : bool
        Whether a kernel stands for the directions in a cell, and not for one direction.
    log_peak : float
        The log of the density at the centre of a kernel that has all the weight. No log density
        exceeds it.
    """

    def __init__(self, vectors: Array, weights: Array, bandwidth: float, axial: bool) -> None:
        self.is_binned = len(vectors) > _MAX_UNBINNED
        self.log_peak = float(np.log(_height(np.array(bandwidth**-2))))
        self._bandwidth = bandwidth
        self._axial = axial
        self._direction_weights = weights / weights.sum()
        if self.is_binned:
            if axial:
                vectors = vectors * np.copysign(1.0, vectors[:, 2:])
            centers, kernel_weights, kappa, self._kernel_of_direction = _bin_directions(
                vectors, self._direction_weights, bandwidth
            )
        else:
            centers = vectors
            kernel_weights = self._direction_weights
            kappa = np.full(len(vectors), bandwidth**-2)
            self._kernel_of_direction = np.arange(len(vectors))
        # The two halves of an axis's kernel count as one here.
        self._n_kernels = len(centers)
        if axial:
            centers = np.concatenate([centers, -centers])
            kernel_weights = np.tile(kernel_weights / 2, 2)
            kappa = np.tile(kappa, 2)
        self.centers = centers
        self._kernel_weights = kernel_weights
        self._kappa = kappa

    def __call__(self, points: Array) -> Array:
        """Return the density, in multiples of uniform, at point × 3 unit vectors; NaN at NaN."""
        cutoff = self._bandwidth * (_BINNED_CUTOFF if self.is_binned else _CUTOFF)
        is_single = self.is_binned and self._n_kernels >= _SINGLE_PRECISION_FROM
        precision = np.float32 if is_single else np.float64
        # Sorted by z, the kernels near a point lie in one run.
        by_z = np.argsort(self.centers[:, 2])
        columns = self.centers.T[:, by_z].copy()
        kappa = self._kappa[by_z]
        heights = (self._kernel_weights[by_z] * _height(kappa)).astype(precision)
        # The product of (point, 1) with a kernel's coefficients is the exponent κ (cos θ - 1).
        coefficients = np.vstack([kappa * columns, -kappa]).T.copy()
        if self._axial:
            # Both ends have the same density, and the upper ones fill half as many patches.
            points = points * np.copysign(1.0, points[:, 2:])
        extended_points = np.column_stack([points, np.ones(len(points))])

        densities = np.full(len(points), np.nan)
        present = np.flatnonzero(~np.isnan(points[:, 0]))
        takes_all_pairs = len(present) * len(kappa) <= _MAX_UNSEARCHED_PAIRS
        for patch in [present] if takes_all_pairs else _patches(points, present, cutoff):
            patch_points = extended_points[patch]
            if takes_all_pairs:
                near = np.arange(len(kappa))
            else:
                near = _near_patch(columns, patch_points[:, :3], cutoff)
            near_coefficients = coefficients.take(near, axis=0).T.copy()
            near_heights = heights[near]
            step = max(_PAIRS_AT_ONCE // max(len(near), 1), 1)
            for start in range(0, len(patch), step):
                rows = slice(start, start + step)
                densities[patch[rows]] = (
                    _exp(patch_points[rows] @ near_coefficients, precision) @ near_heights
                )
        return densities

    def log(self, points: Array) -> Array:
        """Return the log density at point × 3 unit vectors.

        Unlike the density with its cutoff, it goes on falling however far a point is from the data.
        """
        densities = self(points)
        is_faint = densities < _FAINT * np.exp(self.log_peak) / len(self._direction_weights)
        logs = np.log(np.where(is_faint, 1, densities))
        if is_faint.any():
            logs[is_faint] = self._log_of_nearest(points[is_faint])
        return logs

    def log_left_out(self, vectors: Array, log_densities: Array) -> Array:
        """Return the log density that the other directions give each direction of the sample.

        `vectors` are those that the density was built from, and `log_densities` is the log of the
        whole sample's density at them.
        """
        contributions = self._direction_weights * np.exp(self.log_peak)
        if self._axial:
            # Half of the kernel is at the axis's other end.
            contributions *= (1 + np.exp(-2 * self._bandwidth**-2)) / 2
        rest = np.exp(log_densities) - contributions
        # Where a direction is nearly alone, that difference is mostly error.
        min_ratio = _MIN_BINNED_REST if self.is_binned else _FAINT
        isolated = np.flatnonzero(rest < contributions * min_ratio)
        rest[isolated] = 1
        logs = np.log(rest)
        if len(isolated):
            logs[isolated] = self._log_of_nearest(vectors[isolated], left_out=isolated)
        # The other directions' weights are scaled to add up to 1.
        return np.asarray(logs - np.log(np.maximum(1 - self._direction_weights, 1e-300)))

    def _log_of_nearest(self, points: Array, left_out: Array | None = None) -> Array:
        """Return the log of the sum of the nearest few kernels, at point × 3 unit vectors.

        `left_out` gives for each point the number of a direction that is not to count there.
        """
        from scipy.special import logsumexp

        n_nearest = min(_N_NEAREST, len(self.centers))
        chords, nearest = self._tree.query(points, k=range(1, n_nearest + 1))
        weights = self._kernel_weights[nearest]
        kappa = self._kappa[nearest]
        if left_out is not None:
            n_ends = 2 if self._axial else 1
            removed = self._direction_weights[left_out, None] / n_ends
            holds_it = nearest % self._n_kernels == self._kernel_of_direction[left_out, None]
            # A remainder that is only rounding could still outweigh the kernels further off.
            remainder = np.where(weights > removed * (1 + 1e-9), weights - removed, 0)
            weights = np.where(holds_it, remainder, weights)
        return np.asarray(logsumexp(-kappa * chords**2 / 2, axis=1, b=weights * _height(kappa)))

    @cached_property
    def _tree(self) -> "KDTree":
        """The search tree of the kernels' centres."""
        from scipy.spatial import KDTree

        return KDTree(self.centers, balanced_tree=False)
