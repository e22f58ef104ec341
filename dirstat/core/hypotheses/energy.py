"""The permutation test of whether samples share a whole distribution."""

from typing import Any

import numpy as np

from ..distance import separations
from ..geometry import Array, dot
from ..resampling.replicates import Draws, Sample, draw_enough, simulated_pvalue
from ..samples.cells import seed_cells
from .centers import TestResult

# This bounds the matrix of distances at 12 MB. It affects the test's power, and not its level.
_MAX_CELLS = 1200
# Below this many directions in a cell on average, NumPy draws by "count". Only speed is affected.
_FEW_PER_CELL = 20
_FIRST_DRAWS = 199


def _cells(pooled: Array, axial: bool, rng: np.random.Generator) -> tuple[Array, Array]:
    """Return landmarks and each direction's nearest. Labels play no part, so the test is exact."""
    if len(pooled) <= _MAX_CELLS:
        return pooled, np.arange(len(pooled))
    landmarks = pooled[rng.choice(len(pooled), _MAX_CELLS, replace=False)]
    return landmarks, seed_cells(pooled, landmarks, axial)[0]


def _permuted_counts(totals: Array, sizes: list[int], rng: np.random.Generator) -> Array:
    """Return group × cell counts after a random permutation of the labels."""
    left, counts = totals, []
    for size in sizes[:-1]:
        method: Any = "count" if totals.sum() < _FEW_PER_CELL * len(totals) else "marginals"
        counts.append(rng.multivariate_hypergeometric(left, size, method=method))
        left = left - counts[-1]
    return np.stack([*counts, left])


def energy_test(members: list[Sample], draws: Draws) -> TestResult:
    """Return the energy statistic of equal distributions, and its permutation p-value.

    The distance is the chord between directions, or for axes the sine of their angle. Whole units
    are permuted, and each row keeps its weight.
    """
    axial, sizes = members[0].axial, [len(each.vectors) for each in members]
    landmarks, cells = _cells(np.concatenate([each.vectors for each in members]), axial, draws.rng)
    distances = separations(landmarks, landmarks, axial)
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
        """Return table × group × cell, from table × unit."""
        tables = np.arange(len(labels))[:, None] * len(members)
        places = (tables + labels[:, units]) * len(landmarks) + cells
        masses = None if weights is None else np.tile(weights, len(labels))
        counts = np.bincount(places.ravel(), masses, len(labels) * len(members) * len(landmarks))
        return counts.reshape(len(labels), len(members), -1)

    (counts,) = tally(labels[None])
    totals = counts.sum(axis=0)

    def permute(count: int) -> Array:
        if weights is None and members[0].units is None and len(cells) > _MAX_CELLS:
            return np.stack([_permuted_counts(totals, sizes, draws.rng) for _ in range(count)])
        return tally(draws.rng.permuted(np.tile(labels, (count, 1)), axis=1))

    def energy(tables: Array) -> Array:
        masses = tables.sum(axis=-1)
        # The excess of one of two groups is minus that of the other.
        own = slice(1 if len(members) == 2 else None)
        excess = tables[:, own] - masses[:, own, None] * totals / totals.sum()
        excess = excess.reshape(-1, len(totals))
        terms = -dot(excess @ distances, excess).reshape(len(tables), -1)
        return np.maximum((terms / masses).sum(axis=1), 0)

    def simulate(count: int) -> Array:
        batches = draws.batches(max(counts.size, len(cells)), count)
        return np.concatenate([energy(permute(batch)) for batch in batches])

    observed, most = float(energy(counts[None])[0]), draws.most if len(members) == 2 else 0
    # Among many pairs, those that are plainly alike show it after fewer draws than usual.
    least = _FIRST_DRAWS if most > draws.count else draws.count
    pvalue = simulated_pvalue(
        observed, draw_enough(observed, simulate, least, most), "permutations"
    )
    return TestResult(observed, pvalue, {})
