"""Linear algebra on stacks of small symmetric matrices, usually one for each sample.

NumPy's routines fail for the whole stack if one matrix is singular or NaN, as that of an empty or
degenerate sample is. These go on with the others.
"""

import numpy as np

from .geometry import Array, tangent_basis


def eigen(matrices: Array) -> tuple[Array, Array]:
    """Return the eigenvalues in falling order, ... × d, and the eigenvectors as rows, ... × d × d.

    Both are NaN for a matrix that is not finite.
    """
    values = np.full(matrices.shape[:-1], np.nan)
    vectors = np.full(matrices.shape, np.nan)
    is_finite = np.isfinite(matrices).all(axis=(-2, -1))
    values[is_finite], vectors[is_finite] = np.linalg.eigh(matrices[is_finite])
    return values[..., ::-1], vectors.mT[..., ::-1, :]


def tangent_eigen(matrices: Array, center: Array) -> tuple[Array, Array]:
    """Return the eigenvalues and eigenvectors of symmetric matrices, within a tangent space.

    `matrices` is ... × d × d, and `center` has the unit vector at which each one's tangent space
    lies, as ... × d. The eigenvalues are ... × (d - 1), and fall. The eigenvectors are rows in the
    original coordinates, as ... × (d - 1) × d.
    """
    basis = tangent_basis(center)
    values, vectors = eigen(basis @ matrices @ basis.mT)
    return values, vectors @ basis


def solve_definite(matrices: Array, right: Array) -> tuple[Array, Array]:
    """Solve A x = b for `matrices` A, system × d × d, and `right` sides b, system × d.

    The results are x, and whether each A is positive definite. Where it is not, x is meaningless.
    """
    size = matrices.shape[-1]
    # Gauss-Jordan elimination of all systems at once, as row × column × system.
    augmented = np.concatenate([matrices.transpose(1, 2, 0), right.T[:, None, :]], axis=1)
    is_definite = np.ones(len(matrices), dtype=bool)
    for pivot in range(size):
        is_definite &= augmented[pivot, pivot] > 0
        row = augmented[pivot] / np.where(is_definite, augmented[pivot, pivot], np.inf)
        augmented -= augmented[:, pivot, None] * row
        augmented[pivot] = row
    return augmented[:, size].T, is_definite
