"""A von Mises-Fisher kernel density on the ordinary sphere, in multiples of uniform."""

from functools import cached_property
from typing import Any

import numpy as np

from ..geometry import Array, divide, norm
from ..samples.cells import cell_means, cube_cells

# Cross-validation compares all pairs of at most this many directions.
_CROSS_VALIDATED = 1000
# In radians, about 26% apart. Every fourth is tried first, and then those beside the best.
_BANDWIDTHS, _COARSE_STEP = np.geomspace(1e-4, 1.0, 41), 4
# Directions whose cosine is this near to 1 are copies of each other, but for rounding.
_COPY = 1e-13
# A faint uniform background in the likelihood stops a few strays from forcing a wide kernel.
_BACKGROUND = 0.05
# Larger samples are binned into cubes whose side is this share of the bandwidth. The worst case
# is two clumps at opposite corners, a = √3 / 8 bandwidths from their mean. A kernel with their
# variance is then off by a² / 2e, or 0.86%, of the peak.
_BINNED_FROM, _CELL = 5000, 0.25
# A sample in fewer cells is tight beside its kernel. Its density is then nearly level, and single
# precision could not rank the directions.
_SINGLE_PRECISION_FROM = 200
# That bound is for a flat cell, and in one this wide the sphere's curvature adds little.
_WIDEST_CELL = 0.1
# The kernel is cut off at r bandwidths, which leaves out exp(-r² / 2) of it: 2e-8, and for
# binned samples 4e-5.
_CUTOFF, _BINNED_CUTOFF = 6, 4.5
# Points in one cube of this side share a search for the directions near them. With smaller
# cubes the searches cost more than they save.
_PATCH = 0.15
# So many kernel values fit the cache.
_PAIRS_AT_ONCE = 2**16
# Up to this many, it is quicker to take all pairs than to search for the near ones.
_UNSEARCHED_PAIRS = 2**18
# Below this share of one direction's kernel, the cutoff matters. The density is then that of the
# nearest few kernels, which outweigh all others there.
_FAINT, _N_NEAREST = 1e-3, 24
# A binned density is too rough to take a kernel off, unless the rest is this many times as high.
_BINNED_ALONE = 3
# This floor spares exp its slow path for numbers that underflow.
_MIN_EXPONENT = -60


def _exp(exponents: Array, precision: type) -> Array:
    """Return exp, which without AVX-512 is six times as fast in single precision."""
    values: Array = exponents.astype(precision, copy=False)
    return np.exp(values.clip(_MIN_EXPONENT, 0, out=values), out=values)


def _height(kappa: Array) -> Array:
    """Return the kernel's value at its centre."""
    return 2 * kappa / -np.expm1(-2 * kappa)


def choose_bandwidth(vectors: Array, weights: Array, units: Array | None, axial: bool) -> float:
    """Return the bandwidth 1 / √κ, in radians, with the best leave-one-out likelihood.

    Units, and copies of a direction, are left out whole, or they would drive it to zero.
    A large sample is judged by a part, and the result scaled by n^(-1/6).
    """
    part = np.arange(len(vectors))
    if len(part) > _CROSS_VALIDATED:
        part = np.random.default_rng(0).choice(part, _CROSS_VALIDATED, replace=False)
    cosines, own = vectors[part] @ vectors[part].T, weights[part]
    others = np.where((np.abs(cosines) if axial else cosines) < 1 - _COPY, own, 0)
    seen = len(part) / len(vectors)
    if units is not None:
        others[units[part, None] == units[part]] = 0
        seen = len(np.unique(units[part])) / (units.max() + 1)
    if not others.any():
        return np.nan
    others = divide(others, others.sum(axis=1, keepdims=True), 0.0).astype(np.float32)
    ends = [(sign * cosines - 1).astype(np.float32) for sign in ((1, -1) if axial else (1,))]

    def score(bandwidth: Array) -> float:
        kappa = bandwidth**-2
        sums = [np.vecdot(others, _exp(float(kappa) * each, np.float32)) for each in ends]
        return float(own @ np.log(np.mean(sums, axis=0) * _height(kappa) + _BACKGROUND))

    coarse = _COARSE_STEP * int(np.argmax([score(each) for each in _BANDWIDTHS[::_COARSE_STEP]]))
    best = max(_BANDWIDTHS[max(coarse - _COARSE_STEP + 1, 0) : coarse + _COARSE_STEP], key=score)
    return float(best * seen ** (1 / 6))


def _binned(vectors: Array, weights: Array, bandwidth: float) -> tuple[Array, ...]:
    """Return each cell's mean direction, its weight, and a κ that adds its spread to the kernel.

    Also return each vector's cell.
    """
    cells = cube_cells(vectors, min(_CELL * bandwidth, _WIDEST_CELL))
    totals = np.bincount(cells, weights)
    means = cell_means(vectors, weights, cells)
    # 1 - R is half the mean squared distance, without the rounding of R.
    squares = sum((own - mean[cells]) ** 2 for own, mean in zip(vectors.T, means.T, strict=True))
    kappa = 1 / (bandwidth**2 + np.bincount(cells, weights * squares) / (2 * totals))
    return means, totals, kappa, cells


class KernelDensity:
    """One sample's density. That of a large one is right to within 1% of the peak."""

    def __init__(self, vectors: Array, weights: Array, bandwidth: float, axial: bool) -> None:
        self._bandwidth, self._axial = bandwidth, axial
        self._shares = weights = weights / weights.sum()
        self.is_binned = len(vectors) > _BINNED_FROM
        # The log of the density at the centre of a kernel that has all the weight.
        self.log_peak = float(np.log(_height(np.array(bandwidth**-2))))
        if self.is_binned:
            vectors = vectors * np.copysign(1.0, vectors[:, 2:]) if axial else vectors
            vectors, weights, kappa, self._kernel_of = _binned(vectors, weights, bandwidth)
        else:
            kappa, self._kernel_of = np.full(len(vectors), bandwidth**-2), np.arange(len(vectors))
        self._n_kernels = len(vectors)
        if axial:
            vectors = np.concatenate([vectors, -vectors])
            weights, kappa = np.tile(weights / 2, 2), np.tile(kappa, 2)
        self.centers, self._weights, self._kappa = vectors, weights, kappa

    def __call__(self, points: Array) -> Array:
        """Return the density at unit vectors."""
        cutoff = _BINNED_CUTOFF if self.is_binned else _CUTOFF
        is_single = self.is_binned and self._n_kernels >= _SINGLE_PRECISION_FROM
        precision = np.float32 if is_single else np.float64
        # Sorted by z, the directions near a point lie in one run.
        by_z = np.argsort(self.centers[:, 2])
        columns, kappa = self.centers.T[:, by_z].copy(), self._kappa[by_z]
        heights = (self._weights[by_z] * _height(kappa)).astype(precision)
        # The product of (point, 1) with these is the exponent κ (cos - 1).
        factors = np.vstack([kappa * columns, -kappa]).T.copy()
        extended = np.column_stack([points, np.ones(len(points))])

        result = np.full(len(points), np.nan)
        usable = np.flatnonzero(~np.isnan(points[:, 0]))
        is_small = len(usable) * len(kappa) <= _UNSEARCHED_PAIRS
        patches = (
            np.zeros(len(usable), dtype=int) if is_small else cube_cells(points[usable], _PATCH)
        )
        for patch in np.split(usable[np.argsort(patches)], np.cumsum(np.bincount(patches)))[:-1]:
            own, near = extended[patch], np.arange(len(kappa))
            if not is_small:
                middle = own[:, :3].sum(axis=0)
                middle /= np.sqrt(middle @ middle)
                chord = norm(own[:, :3] - middle).max() + cutoff * self._bandwidth
                low, high = np.searchsorted(columns[2], [middle[2] - chord, middle[2] + chord])
                is_near = middle @ columns[:, low:high] >= 1 - chord**2 / 2 - _COPY
                near = low + np.flatnonzero(is_near)
            near_factors, near_heights = factors.take(near, axis=0).T.copy(), heights[near]
            step = max(_PAIRS_AT_ONCE // max(len(near), 1), 1)
            for start in range(0, len(patch), step):
                rows = slice(start, start + step)
                result[patch[rows]] = _exp(own[rows] @ near_factors, precision) @ near_heights
        return result

    @cached_property
    def _tree(self) -> Any:
        from scipy.spatial import KDTree

        return KDTree(self.centers, balanced_tree=False)

    def _log_of_nearest(self, points: Array, left_out: Array | None = None) -> Array:
        """Return the log of the nearest kernels' sum, perhaps each without one direction."""
        from scipy.special import logsumexp

        count = min(_N_NEAREST, len(self.centers))
        chords, nearest = self._tree.query(points, range(1, count + 1))
        weights, kappa = self._weights[nearest], self._kappa[nearest]
        if left_out is not None:
            own = self._shares[left_out, None] / (2 if self._axial else 1)
            is_own = nearest % self._n_kernels == self._kernel_of[left_out, None]
            rest = np.where(weights > own * (1 + 1e-9), weights - own, 0)
            weights = np.where(is_own, rest, weights)
        return np.asarray(logsumexp(-kappa * chords**2 / 2, 1, weights * _height(kappa)))

    def log(self, points: Array) -> Array:
        """Return the log density, which goes on falling however far a point is from the data."""
        values = self(points)
        is_faint = values < _FAINT * np.exp(self.log_peak) / len(self._shares)
        logs = np.log(np.where(is_faint, 1, values))
        if is_faint.any():
            logs[is_faint] = self._log_of_nearest(points[is_faint])
        return logs

    def log_without_own(self, vectors: Array, logs: Array) -> Array:
        """Return the log density at the sample's own vectors, each left out. `logs` has them in."""
        own = self._shares * np.exp(self.log_peak)
        if self._axial:
            own *= (1 + np.exp(-2 * self._bandwidth**-2)) / 2
        others = np.exp(logs) - own
        # Where a direction is nearly alone, that difference is mostly error.
        lonely = np.flatnonzero(others < own * (_BINNED_ALONE if self.is_binned else _FAINT))
        others[lonely] = 1
        logs = np.log(others)
        if len(lonely):
            logs[lonely] = self._log_of_nearest(vectors[lonely], lonely)
        return np.asarray(logs - np.log(np.maximum(1 - self._shares, 1e-300)))
