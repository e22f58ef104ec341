"""Many directions gathered into few cells, for work whose cost would grow too fast with them.

`condense` has a fixed grid, so it takes one pass over any number of chunks, and does not depend on
the order of the rows. `cube_cells` has a grid of any fineness, for a bound on the error.
`seed_cells` has a fixed number of cells that follow the data, for work on all pairs of them.
"""

import numpy as np

from ..geometry import Array, normalise
from ..linalg import eigen
from .in_memory import ArraySamples
from .passes import Samples, Totals
from .portion import Portion

# This allows 32 × 32 cells, about 3° wide, on each face of a cube.
_MAX_CELLS = 6200
# Keeps a direction on a face's edge in the last cell.
_JUST_BELOW_ONE = 1 - 1e-12
# The number of a cube of this side still fits in 64 bits.
_FINEST_CELL = 2e-6


def _cell_sums(portion: Portion, frames: Array) -> Totals:
    """Sum the vectors in each cell of a grid on the faces of a cube."""
    dimension, size = portion.vectors.shape
    local = portion.apply(frames, portion.vectors)
    face, height = np.zeros(size, dtype=np.intp), local[0].copy()
    for index in range(1, dimension):
        higher = np.abs(local[index]) > np.abs(height)
        face[higher] = index
        np.copyto(height, local[index], where=higher)
    divisions = max(1, int((_MAX_CELLS / (2 * dimension)) ** (1 / (dimension - 1))))
    steps = ((local / height + 1) * (divisions / 2 * _JUST_BELOW_ONE)).astype(np.intp)
    cell = face.copy() if portion.axial else face + np.where(height < 0, dimension, 0)
    for index in range(dimension - 1):
        cell = cell * divisions + np.where(face > index, steps[index], steps[index + 1])
    n_cells = (1 if portion.axial else 2) * dimension * divisions ** (dimension - 1)
    cell += portion.broadcast(np.arange(len(frames)) * n_cells)
    vectors = portion.weigh(portion.vectors * np.sign(height) if portion.axial else portion.vectors)
    sums = [np.bincount(cell, each, len(frames) * n_cells) for each in (*vectors, portion.weights)]
    return (np.stack(sums, axis=-1).reshape(len(frames), n_cells, -1),)


def condense(samples: Samples, which: Array, tensor: Array) -> ArraySamples:
    """Replace each sample by the weighted mean directions of a few thousand cells.

    Unlike a subsample this keeps the sample's own unevenness, which decides between the
    minima of a diffuse sample, and it does not depend on order or chunks.
    """
    (sums,) = samples.sum(_cell_sums, which, eigen(tensor)[1])
    cells = sums.reshape(-1, samples.dimension + 1)
    sizes = np.count_nonzero(sums[..., -1], axis=1)
    cells = cells[cells[:, -1] > 0]
    return ArraySamples(cells[:, :-1], axial=samples.axial, weights=cells[:, -1], sizes=sizes)


def cube_cells(vectors: Array, width: float) -> Array:
    """Return the number of each vector's cube, among the occupied cubes of a grid."""
    per_side = int(2 / max(width, _FINEST_CELL)) + 2
    keys = ((vectors + 1) * ((per_side - 1) / 2)).astype(np.int64) @ per_side ** np.arange(3)
    return np.unique(keys, return_inverse=True)[1]


def seed_cells(vectors: Array, seeds: Array, axial: bool) -> tuple[Array, Array]:
    """Return the number of the seed that is nearest to each vector, and the sign that faces it.

    Both arguments are unit vectors in rows. The sign is -1 for an axis nearer the seed's opposite.
    """
    from scipy.spatial import KDTree

    nearest_end = KDTree(np.vstack([seeds, -seeds]) if axial else seeds).query(vectors)[1]
    return nearest_end % len(seeds), np.where(nearest_end < len(seeds), 1, -1)


def cell_means(vectors: Array, weights: Array, cells: Array, n_cells: int = 0) -> Array:
    """Return the weighted mean direction of each cell, as cell × component; NaN if it is empty."""
    sums = [np.bincount(cells, weights * component, n_cells) for component in vectors.T]
    return normalise(np.column_stack(sums))
