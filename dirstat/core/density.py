"""A von Mises-Fisher kernel density on the ordinary sphere, in multiples of uniform."""

import numpy as np

from .geometry import Array, divide, norm, normalise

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
# The number of a cube of this side still fits in 64 bits.
_FINEST_CELL = 2e-6
# This floor spares exp its slow path for numbers that underflow.
_LEAST_EXPONENT = -60


def _exp(exponents: Array, precision: type) -> Array:
    """Return exp, which without AVX-512 is six times as fast in single precision."""
    values: Array = exponents.astype(precision, copy=False)
    return np.exp(values.clip(_LEAST_EXPONENT, 0, out=values), out=values)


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
    others = own * ((np.abs(cosines) if axial else cosines) < 1 - _COPY)
    seen = len(part) / len(vectors)
    if units is not None:
        others *= units[part, None] != units[part]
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


def _cells(vectors: Array, width: float) -> Array:
    """Return the number of each vector's cube, among the occupied cubes of a grid."""
    per_side = int(2 / max(width, _FINEST_CELL)) + 2
    keys = ((vectors + 1) * ((per_side - 1) / 2)).astype(np.int64) @ per_side ** np.arange(3)
    return np.unique(keys, return_inverse=True)[1]


def _binned(vectors: Array, weights: Array, bandwidth: float) -> tuple[Array, Array, Array]:
    """Return each cell's mean direction, its weight, and a κ that adds its spread to the kernel."""
    cells = _cells(vectors, min(_CELL * bandwidth, _WIDEST_CELL))
    totals = np.bincount(cells, weights)
    sums = np.stack([np.bincount(cells, weights * each) for each in vectors.T], axis=1)
    means = normalise(sums)
    # 1 - R is half the mean squared distance, without the rounding of R.
    squares = sum((own - mean[cells]) ** 2 for own, mean in zip(vectors.T, means.T, strict=True))
    return means, totals, 1 / (bandwidth**2 + np.bincount(cells, weights * squares) / (2 * totals))


def density(vectors: Array, weights: Array, points: Array, bandwidth: float, axial: bool) -> Array:
    """Return the density at unit `points`; for a large sample, to within 1% of the peak."""
    weights, is_binned = weights / weights.sum(), len(vectors) > _BINNED_FROM
    if is_binned:
        vectors = vectors * np.copysign(1.0, vectors[:, 2:]) if axial else vectors
        vectors, weights, kappa = _binned(vectors, weights, bandwidth)
    else:
        kappa = np.full(len(vectors), bandwidth**-2)
    if axial:
        vectors = np.concatenate([vectors, -vectors])
        weights, kappa = np.tile(weights / 2, 2), np.tile(kappa, 2)
    precision, cutoff = (np.float32, _BINNED_CUTOFF) if is_binned else (np.float64, _CUTOFF)
    # Sorted by z, the directions near a point lie in one run.
    by_z = np.argsort(vectors[:, 2])
    columns, kappa = vectors.T[:, by_z].copy(), kappa[by_z]
    heights = (weights[by_z] * _height(kappa)).astype(precision)
    # The product of (point, 1) with these is the exponent κ (cos - 1).
    factors = np.vstack([kappa * columns, -kappa]).T.copy()
    extended = np.column_stack([points, np.ones(len(points))])

    result = np.full(len(points), np.nan)
    usable = np.flatnonzero(~np.isnan(points[:, 0]))
    patches = _cells(points[usable], _PATCH)
    for patch in np.split(usable[np.argsort(patches)], np.cumsum(np.bincount(patches)))[:-1]:
        own = extended[patch]
        middle = own[:, :3].sum(axis=0)
        middle /= np.sqrt(middle @ middle)
        chord = norm(own[:, :3] - middle).max() + cutoff * bandwidth
        low, high = np.searchsorted(columns[2], [middle[2] - chord, middle[2] + chord])
        near = low + np.flatnonzero(middle @ columns[:, low:high] >= 1 - chord**2 / 2 - _COPY)
        near_factors, near_heights = factors.take(near, axis=0).T.copy(), heights[near]
        step = max(_PAIRS_AT_ONCE // max(len(near), 1), 1)
        for start in range(0, len(patch), step):
            rows = slice(start, start + step)
            result[patch[rows]] = _exp(own[rows] @ near_factors, precision) @ near_heights
    return result
