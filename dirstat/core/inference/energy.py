"""The permutation test of whether samples share a whole distribution."""

from typing import Any

import numpy as np

from ..geometry import Array, angle_between, dot
from .comparison import Verdict
from .replicates import Draws, Member, simulated_pvalue

# This bounds the matrix of distances at 12 MB. It affects the test's power, and not its level.
_MAX_CELLS = 1200
# Below this many directions in a cell on average, NumPy draws by "count". Only speed is affected.
_FEW_PER_CELL = 20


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


def _permuted_counts(totals: Array, sizes: list[int], rng: np.random.Generator) -> Array:
    """Return group × cell counts after a random permutation of the labels."""
    left, counts = totals, []
    for size in sizes[:-1]:
        method: Any = "count" if totals.sum() < _FEW_PER_CELL * len(totals) else "marginals"
        counts.append(rng.multivariate_hypergeometric(left, size, method=method))
        left = left - counts[-1]
    return np.stack([*counts, left])


def energy_test(members: list[Member], draws: Draws) -> Verdict:
    """Return the energy statistic of equal distributions, and its permutation p-value.

    The distance is the chord between directions, or for axes the sine of their angle. Whole units
    are permuted, and each row keeps its weight.
    """
    axial, sizes = members[0].axial, [len(each.vectors) for each in members]
    landmarks, cells = _cells(np.concatenate([each.vectors for each in members]), axial, draws.rng)
    angles = angle_between(landmarks[:, None], landmarks[None], axial)
    distances = np.sin(angles) if axial else 2 * np.sin(angles / 2)
    own = [
        np.arange(n) if each.units is None else each.units
        for each, n in zip(members, sizes, strict=True)
    ]
    n_units = np.array([each.max() + 1 for each in own])
    units = np.concatenate(own) + np.repeat(np.cumsum(n_units) - n_units, sizes)
    labels = np.repeat(np.arange(len(members)), n_units)
    weights = None
    if members[0].weights is not None:
        weights = np.concatenate([np.asarray(each.weights) for each in members])
        weights = weights / weights.mean()

    def tally(labels: Array) -> Array:
        places = labels[units] * len(landmarks) + cells
        return np.bincount(places, weights, len(members) * len(landmarks)).reshape(len(members), -1)

    counts = tally(labels)
    totals = counts.sum(axis=0)

    def permute() -> Array:
        if weights is None and members[0].units is None:
            return _permuted_counts(totals, sizes, draws.rng)
        return tally(draws.rng.permutation(labels))

    def energy(tables: Array) -> Array:
        masses = tables.sum(axis=-1)
        excess = (tables - masses[..., None] * totals / totals.sum()).reshape(-1, len(totals))
        terms = -dot(excess @ distances, excess).reshape(len(tables), -1)
        return np.maximum((terms / masses).sum(axis=1), 0)

    replicates = [
        energy(np.stack([permute() for _ in range(count)])) for count in draws.batches(counts.size)
    ]
    observed = float(energy(counts[None])[0])
    return Verdict(observed, simulated_pvalue(observed, np.concatenate(replicates)), {})
