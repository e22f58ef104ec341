"""Samples binned into a bounded number of cells, in memory, for work that needs many passes."""

import numpy as np

from ..geometry import Array
from ..linalg import eigen
from .in_memory import ArraySamples
from .passes import Samples, Totals
from .portion import Portion

# This allows 32 × 32 cells, about 3° wide, on each face of a cube.
_MAX_CELLS = 6200
# Keeps a direction on a face's edge in the last cell.
_JUST_BELOW_ONE = 1 - 1e-12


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
    cell += portion.each(np.arange(len(frames)) * n_cells)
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
