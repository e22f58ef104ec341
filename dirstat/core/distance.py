"""The energy distance between samples."""

import numpy as np

from .geometry import Array, divide, normalise

# Up to this many directions, all their distances are summed. More are gathered in this many cells.
_MOST_EXACT, _CELLS = 12_000, 4000
_ROWS_AT_ONCE = 256


def separations(first: Array, second: Array, axial: bool) -> Array:
    """Return the chord between each pair of directions, or for axes the sine of their angle."""
    from scipy.spatial.distance import cdist

    chords = cdist(first, second)
    return chords * cdist(first, -second) / 2 if axial else chords


def _in_cells(vectors: Array, axial: bool) -> tuple[Array, Array]:
    """Return the middles of cells that follow the data, and each direction's cell."""
    from scipy.spatial import KDTree

    seeds = vectors[np.random.default_rng(0).choice(len(vectors), _CELLS, replace=False)]
    cells = KDTree(np.vstack([seeds, -seeds]) if axial else seeds).query(vectors)[1]
    signs, cells = np.where(cells < _CELLS, 1, -1), cells % _CELLS
    sums = np.column_stack([np.bincount(cells, signs * part, _CELLS) for part in vectors.T])
    middles = normalise(sums)
    return np.where(np.isnan(middles), seeds, middles), cells


def energy_distances(
    vectors: Array, weights: Array, samples: Array, n_samples: int, axial: bool
) -> Array:
    """Return 2 E|x - y| - E|x - x'| - E|y - y'| for every pair of samples.

    No direction is paired with itself, so samples of one distribution are 0 apart on average.
    """
    from scipy.sparse import csr_array

    shares = weights / np.bincount(samples, weights, n_samples)[samples]
    points, cells = vectors, np.arange(len(vectors))
    if len(vectors) > _MOST_EXACT:
        points, cells = _in_cells(vectors, axial)
    masses = csr_array((shares, (cells, samples)), shape=(len(points), n_samples))
    between = np.zeros((n_samples, n_samples))
    for start in range(0, len(points), _ROWS_AT_ONCE):
        rows = slice(start, start + _ROWS_AT_ONCE)
        between += masses[rows].T @ (masses.T @ separations(points, points[rows], axial)).T
    squares = np.bincount(samples, shares**2, n_samples)
    has_pairs = (squares > 0) & (squares < 1 - 1e-12)
    within = np.where(has_pairs, divide(np.diag(between), 1 - squares), np.nan)
    distances = between + between.T - np.add.outer(within, within)
    np.fill_diagonal(distances, np.where(has_pairs, 0, np.nan))
    return distances


def alike_together(distances: Array) -> Array:
    """Return an order of the samples in which neighbours are alike. Unknown ones come last."""
    from scipy.cluster.hierarchy import leaves_list, linkage

    is_known = ~np.isnan(np.diag(distances))
    known, unknown = np.flatnonzero(is_known), np.flatnonzero(~is_known)
    if len(known) > 2:
        pairs = distances[np.ix_(known, known)][np.triu_indices(len(known), 1)]
        known = known[leaves_list(linkage(pairs.clip(0), "average", optimal_ordering=True))]
    return np.r_[known, unknown]
