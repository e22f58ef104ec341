"""Linear algebra on stacks of small symmetric matrices, where some may be singular or NaN."""

import numpy as np

from .geometry import Array, tangent_basis


def eigen(matrices: Array) -> tuple[Array, Array]:
    """Return eigenvalues in falling order, and the eigenvectors as rows."""
    values = np.full(matrices.shape[:-1], np.nan)
    vectors = np.full(matrices.shape, np.nan)
    finite = np.isfinite(matrices).all(axis=(-2, -1))
    values[finite], vectors[finite] = np.linalg.eigh(matrices[finite])
    return values[..., ::-1], vectors.mT[..., ::-1, :]


def tangent_eigen(matrices: Array, center: Array) -> tuple[Array, Array]:
    """Return `eigen` of the matrices restricted to the tangent space at `center`."""
    basis = tangent_basis(center)
    values, vectors = eigen(basis @ matrices @ basis.mT)
    return values, vectors @ basis


def solve_definite(matrices: Array, right: Array) -> tuple[Array, Array]:
    """Solve each system, and say which matrices are positive definite.

    Unlike LAPACK, elimination across the stack does not stop at the first bad matrix.
    """
    size = matrices.shape[-1]
    system = np.concatenate([matrices.transpose(1, 2, 0), right.T[:, None, :]], axis=1)
    definite = np.ones(len(matrices), dtype=bool)
    for index in range(size):
        definite &= system[index, index] > 0
        row = system[index] / np.where(definite, system[index, index], np.inf)
        system -= system[:, index, None] * row
        system[index] = row
    return system[:, size].T, definite
