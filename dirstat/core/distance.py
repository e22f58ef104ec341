"""The energy distance between samples."""

import numpy as np

from .geometry import COINCIDENT, Array, angle_between, divide
from .samples.cells import cell_means, seed_cells

# Up to this many directions in all, every pair of them is measured.
_MAX_EXACT = 12_000
# Beyond that, the largest samples share this many cells, and the others stay exact.
_N_CELLS = 4000
# A sample is blurred by its cells if they move its directions by more than this fraction of the
# mean separation within it.
_MAX_BLUR = 0.25
_ROWS_AT_ONCE = 256


def separations(first: Array, second: Array, axial: bool) -> Array:
    """Return the chord between each pair of directions, or for axes the sine of their angle."""
    from scipy.spatial.distance import cdist

    chords = cdist(first, second)
    return chords * cdist(first, -second) / 2 if axial else chords


def _is_gathered(sizes: Array) -> Array:
    """Return for each sample whether it is among the largest, which are gathered into cells."""
    if sizes.sum() <= _MAX_EXACT:
        return np.zeros(len(sizes), dtype=bool)
    rising = np.sort(sizes)
    least_gathered = rising[np.cumsum(rising) > _MAX_EXACT - _N_CELLS][0]
    return np.asarray(sizes >= least_gathered)


def _in_cells(vectors: Array, masses: Array, axial: bool) -> tuple[Array, Array]:
    """Return the mean directions of cells that follow the masses, and each direction's cell."""
    # The least of these keys are a draw without replacement, in proportion to the masses.
    keys = np.random.default_rng(0).exponential(size=len(vectors)) / masses
    seeds = vectors[np.argpartition(keys, _N_CELLS)[:_N_CELLS]]
    cells, signs = seed_cells(vectors, seeds, axial)
    means = cell_means(vectors, signs * masses, cells, _N_CELLS)
    return np.where(np.isnan(means), seeds, means), cells


def energy_distances(
    vectors: Array, weights: Array, samples: Array, n_samples: int, axial: bool
) -> tuple[Array, Array]:
    """Return 2 E|x - y| - E|x - x'| - E|y - y'| for every pair of samples.

    No direction is paired with itself, so samples of one distribution are 0 apart on average.
    `vectors` is direction × component, and `samples` has each direction's sample. The second
    result flags the samples that are tighter than the cells in which they were gathered.
    """
    from scipy.sparse import csr_array

    # Every sample has the mass 1, so a large one cannot take the cells from the others.
    masses = weights / np.bincount(samples, weights, n_samples)[samples]
    is_gathered = _is_gathered(np.bincount(samples, minlength=n_samples))[samples]
    points = vectors[~is_gathered]
    point_of = np.cumsum(~is_gathered) - 1
    blur: Array = np.zeros(n_samples)
    if is_gathered.any():
        means, cells = _in_cells(vectors[is_gathered], masses[is_gathered], axial)
        point_of[is_gathered] = len(points) + cells
        points = np.concatenate([points, means])
        moves = angle_between(vectors[is_gathered], means[cells], axial)
        blur = np.bincount(samples[is_gathered], masses[is_gathered] * moves, n_samples)
    table = csr_array((masses, (point_of, samples)), shape=(len(points), n_samples))
    between = np.zeros((n_samples, n_samples))
    for start in range(0, len(points), _ROWS_AT_ONCE):
        rows = slice(start, start + _ROWS_AT_ONCE)
        between += table[rows].T @ (table.T @ separations(points, points[rows], axial)).T
    squares = np.bincount(samples, masses**2, n_samples)
    has_pairs = (squares > 0) & (squares < 1 - 1e-12)
    within = np.where(has_pairs, divide(np.diag(between), 1 - squares), np.nan)
    distances = between + between.T - np.add.outer(within, within)
    np.fill_diagonal(distances, np.where(has_pairs, 0, np.nan))
    return distances, blur > _MAX_BLUR * within + COINCIDENT


def alike_together(distances: Array) -> Array:
    """Return an order of the samples in which neighbours are alike. Unknown ones come last."""
    from scipy.cluster.hierarchy import leaves_list, linkage

    is_known = ~np.isnan(np.diag(distances))
    known, unknown = np.flatnonzero(is_known), np.flatnonzero(~is_known)
    if len(known) > 2:
        pairs = distances[np.ix_(known, known)][np.triu_indices(len(known), 1)]
        known = known[leaves_list(linkage(pairs.clip(0), "average", optimal_ordering=True))]
    return np.r_[known, unknown]
