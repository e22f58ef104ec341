"""Tests of whether samples share a median, or a whole distribution."""

from typing import Any

import numpy as np

from ..geometry import Array, angle_between, dot, norm, tangent_basis
from ..linalg import eigen
from .replicates import Draws, simulated_pvalue

_MAX_CELLS = 1200


def holm(pvalues: Array) -> Array:
    """Return Holm's adjusted p-values. NaN ones are not counted as tests."""
    order = np.argsort(pvalues)
    remaining = np.count_nonzero(~np.isnan(pvalues)) - np.arange(len(pvalues))
    adjusted = np.empty(len(pvalues))
    adjusted[order] = np.minimum(np.maximum.accumulate(pvalues[order] * remaining), 1)
    return adjusted


def _common_plane(centers: Array, covariances: Array, axial: bool) -> tuple[Array, Array]:
    """Carry the medians and their covariances to one tangent space, along great circles."""
    base = eigen(centers.T @ centers)[1][0]
    base = base * np.copysign(1, centers.sum(axis=0) @ base)
    if axial:
        centers = centers * np.copysign(1, centers @ base)[:, None]
    basis, angle = tangent_basis(base), angle_between(centers, base)[:, None]
    heading = centers @ basis.T
    # At the base and its antipode any heading will do.
    heading[norm(heading) < 1e-14] = np.eye(len(basis))[0]
    heading /= norm(heading)[:, None]
    turned = (np.cos(angle) - 1) * (heading @ basis) - np.sin(angle) * base
    carried = basis + heading[:, :, None] * turned[:, None, :]
    return angle * heading, carried @ covariances @ carried.mT


def common_median_test(
    centers: Array, covariances: Array, sizes: Array, axial: bool
) -> tuple[float, float]:
    """Return the Wald statistic of a common median, and its p-value.

    Each median is weighed by its own covariance, so spreads and sizes may differ. Johansen's
    (1980) F approximation allows for the covariances being estimated.
    """
    from scipy.special import fdtrc

    places, covariances = _common_plane(centers, covariances, axial)
    precisions = np.linalg.inv(covariances)
    shares = np.linalg.solve(precisions.sum(axis=0), precisions)
    offsets = places - np.einsum("kij,kj->i", shares, places)
    statistic = float(dot(offsets, np.einsum("kij,kj->ki", precisions, offsets)).sum())
    rest = np.eye(places.shape[1]) - shares
    traces = np.einsum("kij,kji->k", rest, rest) + np.einsum("kii->k", rest) ** 2
    doubt, freedom = (traces / (2 * (sizes - 1))).sum(), places.shape[1] * (len(places) - 1)
    scale = freedom + 2 * doubt - 6 * doubt / (freedom + 2)
    return statistic, float(
        fdtrc(freedom, freedom * (freedom + 2) / (3 * doubt), statistic / scale)
    )


def _cells(pooled: Array, axial: bool, rng: np.random.Generator) -> tuple[Array, Array]:
    """Return landmarks and each direction's nearest. Labels play no part, so the test is exact."""
    if len(pooled) <= _MAX_CELLS:
        return pooled, np.arange(len(pooled))
    landmarks = pooled[rng.choice(len(pooled), _MAX_CELLS, replace=False)]
    nearest = []
    for start in range(0, len(pooled), 512):
        cosines = pooled[start : start + 512] @ landmarks.T
        nearest.append((np.abs(cosines) if axial else cosines).argmax(axis=1))
    return landmarks, np.concatenate(nearest)


def _deal(totals: Array, sizes: list[int], rng: np.random.Generator) -> Array:
    """Return group × cell counts after a random permutation of the labels."""
    left, hands = totals, []
    for size in sizes[:-1]:
        method: Any = "count" if totals.sum() < 20 * len(totals) else "marginals"
        hands.append(rng.multivariate_hypergeometric(left, size, method=method))
        left = left - hands[-1]
    return np.stack([*hands, left])


def energy_test(groups: list[Array], axial: bool, draws: Draws) -> tuple[float, float]:
    """Return the energy statistic of equal distributions, and its permutation p-value.

    The distance is the chord between directions, or for axes the sine of their angle.
    """
    sizes = [len(each) for each in groups]
    landmarks, cells = _cells(np.concatenate(groups), axial, draws.rng)
    angles = angle_between(landmarks[:, None], landmarks[None], axial)
    distances = np.sin(angles) if axial else 2 * np.sin(angles / 2)
    own = np.split(cells, np.cumsum(sizes)[:-1])
    counts = np.stack([np.bincount(each, minlength=len(landmarks)) for each in own])
    totals = counts.sum(axis=0)

    def energy(dealt: Array) -> Array:
        excess = (dealt - np.outer(sizes, totals) / sum(sizes)).reshape(-1, len(totals))
        terms = -dot(excess @ distances, excess).reshape(len(dealt), -1)
        return np.maximum((terms / sizes).sum(axis=1), 0)

    replicates = [
        energy(np.stack([_deal(totals, sizes, draws.rng) for _ in range(count)]))
        for count in draws.batches(counts.size)
    ]
    observed = float(energy(counts[None])[0])
    return observed, simulated_pvalue(observed, np.concatenate(replicates))
