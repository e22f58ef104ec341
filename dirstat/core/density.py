"""A von Mises-Fisher kernel density on the ordinary sphere, in multiples of uniform."""

import numpy as np

from .geometry import Array, angle_between, divide, normalise

_CROSS_VALIDATED = 1000
_BANDWIDTHS = np.geomspace(1e-4, 1.0, 41)
# A faint uniform background in the likelihood stops a few strays from forcing a wide kernel.
_BACKGROUND = 0.05
_BINNED_FROM = 5000
_KERNEL_REACH = 6


def _kernel(cosines: Array, bandwidth: float, axial: bool) -> Array:
    kappa = bandwidth**-2
    # The floor spares exp its slow path for numbers that underflow.
    values = np.exp(np.maximum(kappa * (cosines - 1), -60))
    if axial:
        values = (values + np.exp(np.maximum(kappa * (-cosines - 1), -60))) / 2
    return values * (2 * kappa / -np.expm1(-2 * kappa))


def choose_bandwidth(vectors: Array, weights: Array, units: Array | None, axial: bool) -> float:
    """Return the bandwidth 1 / √κ, in radians, with the best leave-one-out likelihood.

    Units, and copies of a direction, are left out whole, or they would drive it to zero.
    A large sample is judged by a part, and the result scaled by n^(-1/6).
    """
    part = np.arange(len(vectors))
    if len(part) > _CROSS_VALIDATED:
        part = np.random.default_rng(0).choice(part, _CROSS_VALIDATED, replace=False)
    cosines, own = vectors[part] @ vectors[part].T, weights[part]
    others = own * ((np.abs(cosines) if axial else cosines) < 1 - 1e-13)
    seen = len(part) / len(vectors)
    if units is not None:
        others *= units[part, None] != units[part]
        seen = len(np.unique(units[part])) / (units.max() + 1)
    if not others.any():
        return np.nan
    others = divide(others, others.sum(axis=1, keepdims=True), 0.0)

    def score(bandwidth: float) -> float:
        left_out = np.einsum("ij,ij->i", others, _kernel(cosines, bandwidth, axial))
        return float(own @ np.log(left_out + _BACKGROUND))

    coarse = 4 * int(np.argmax([score(each) for each in _BANDWIDTHS[::4]]))
    best = max(_BANDWIDTHS[max(coarse - 3, 0) : coarse + 4], key=score)
    return float(best * seen ** (1 / 6))


def _cells(vectors: Array, width: float) -> Array:
    """Return the number of each vector's cube, among the occupied cubes of a grid."""
    per_side = int(2 / max(width, 2e-6)) + 1
    keys = ((vectors + 1) * ((per_side - 1) / 2)).astype(np.int64) @ per_side ** np.arange(3)
    return np.unique(keys, return_inverse=True)[1]


def density(vectors: Array, weights: Array, points: Array, bandwidth: float, axial: bool) -> Array:
    """Return the density at unit `points`. Large samples are first binned at bandwidth / 4."""
    weights = weights / weights.sum()
    if len(vectors) > _BINNED_FROM:
        cells = _cells(vectors, bandwidth / 4)
        vectors = normalise(np.stack([np.bincount(cells, weights * each) for each in vectors.T], 1))
        weights = np.bincount(cells, weights)
    result = np.full(len(points), np.nan)
    usable = np.flatnonzero(~np.isnan(points[:, 0]))
    patches = _cells(points[usable], 0.15)
    order = np.argsort(patches)
    for patch in np.split(usable[order], np.flatnonzero(np.diff(patches[order])) + 1):
        for start in range(0, len(patch), 256):
            rows = patch[start : start + 256]
            reach = angle_between(points[rows], points[rows[0]]).max() + _KERNEL_REACH * bandwidth
            along = vectors @ points[rows[0]]
            near = (np.abs(along) if axial else along) >= np.cos(min(reach, np.pi)) - 1e-12
            result[rows] = _kernel(points[rows] @ vectors[near].T, bandwidth, axial) @ weights[near]
    return result
