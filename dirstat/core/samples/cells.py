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


def condense(samples: Samples, which: Array, tensor: Array) -> ArraySamples:
    """Replace each of the samples `which` by the weighted mean directions of a few thousand cells.

    `tensor` has their orientation tensors, and the grid is laid out in the principal axes. Each
    cell has the weight of its directions. Unlike a subsample this keeps the sample's unevenness,
    which decides between the minima of a diffuse sample, and it does not depend on order or chunks.
    """
    (sums,) = samples.sum(_cell_sums, which, eigen(tensor)[1])
    sizes = np.count_nonzero(sums[..., -1], axis=1)
    cells = sums.reshape(-1, samples.dimension + 1)
    cells = cells[cells[:, -1] > 0]
    return ArraySamples(cells[:, :-1], axial=samples.axial, weights=cells[:, -1], sizes=sizes)


def _cell_sums(portion: Portion, frames: Array) -> Totals:
    """Return Σw x and then Σw in each cell of a grid on a cube, as sample × cell × (d + 1).

    `frames` has the axes of each sample's cube in rows, as sample × d × d.
    """
    n_samples = len(frames)
    local = portion.apply(frames, portion.vectors)
    face, height = _largest_component(local)
    cells, n_cells = _cells_on_faces(local, face, height, portion.axial)
    cells += portion.broadcast(np.arange(n_samples) * n_cells)
    # The axes in a cell must be added by the same ends.
    vectors = portion.weigh(portion.vectors * np.sign(height) if portion.axial else portion.vectors)
    # Without weights the last of these is None, for which `bincount` counts.
    summands = (*vectors, portion.weights)
    sums = [np.bincount(cells, summand, n_samples * n_cells) for summand in summands]
    return (np.stack(sums, axis=-1).reshape(n_samples, n_cells, -1),)


def _largest_component(columns: Array) -> tuple[Array, Array]:
    """Return the index and the value of each column's component of the largest magnitude."""
    indices = np.zeros(columns.shape[1], dtype=np.intp)
    values = columns[0].copy()
    for index in range(1, len(columns)):
        is_larger = np.abs(columns[index]) > np.abs(values)
        indices[is_larger] = index
        np.copyto(values, columns[index], where=is_larger)
    return indices, values


def _cells_on_faces(local: Array, face: Array, height: Array, axial: bool) -> tuple[Array, int]:
    """Return the cell in which each direction pierces a gridded cube, and the number of cells.

    `local` is component × direction, along the cube's axes. `face` and `height` are the index and
    the value of each direction's largest component. For axes, opposite faces are one.
    """
    dimension = len(local)
    n_faces = dimension if axial else 2 * dimension
    per_side = max(1, int((_MAX_CELLS / (2 * dimension)) ** (1 / (dimension - 1))))
    # On its face, a direction has the coordinates `local / height`, from -1 to 1.
    positions = ((local / height + 1) * (per_side / 2 * _JUST_BELOW_ONE)).astype(np.intp)
    # The digits of a cell's number are its face, and its positions along all axes but the face's.
    cells = face.copy() if axial else face + np.where(height < 0, dimension, 0)
    for index in range(dimension - 1):
        cells = cells * per_side + np.where(face > index, positions[index], positions[index + 1])
    return cells, n_faces * per_side ** (dimension - 1)


def cube_cells(vectors: Array, width: float) -> Array:
    """Return the cell of each unit vector, direction × 3, in a grid of cubes at most `width` wide.

    Only the occupied cubes are numbered, from 0. None is much narrower than `_FINEST_CELL`.
    """
    per_side = int(2 / max(width, _FINEST_CELL)) + 2
    place_values = per_side ** np.arange(3)
    keys = ((vectors + 1) * ((per_side - 1) / 2)).astype(np.int64) @ place_values
    return np.unique(keys, return_inverse=True)[1]


def seed_cells(vectors: Array, seeds: Array, axial: bool) -> tuple[Array, Array]:
    """Return the number of the seed that is nearest to each vector, and the sign that faces it.

    Both arguments are unit vectors in rows. The sign is -1 for an axis nearer the seed's opposite.
    """
    from scipy.spatial import KDTree

    ends = np.vstack([seeds, -seeds]) if axial else seeds
    nearest_end = KDTree(ends).query(vectors)[1]
    return nearest_end % len(seeds), np.where(nearest_end < len(seeds), 1, -1)


def cell_means(vectors: Array, weights: Array, cells: Array, n_cells: int = 0) -> Array:
    """Return the weighted mean direction of each cell, as cell × component; NaN if it is empty.

    `vectors` is direction × component, and `cells` has each direction's cell. The result has at
    least `n_cells` rows.
    """
    sums = [np.bincount(cells, weights * component, n_cells) for component in vectors.T]
    return normalise(np.column_stack(sums))
