"""Stacks of matrices against NumPy, one matrix at a time."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from dirstat.core.linalg import eigen, solve_definite, tangent_eigen
from tests import plain


def test_eigenvalues_fall_and_a_missing_matrix_spoils_no_other(rng):
    axes = plain.rotation(rng)
    matrix = axes.T @ np.diag([1.0, 5, 3]) @ axes
    spoilt = matrix.copy()
    spoilt[0, 0] = np.nan
    values, vectors = eigen(np.array([spoilt, matrix]))
    assert_allclose(values, [[np.nan] * 3, [5, 3, 1]])
    assert np.isnan(vectors[0]).all()
    assert_allclose(np.abs(vectors[1] @ axes[[1, 2, 0]].T), np.eye(3), atol=1e-14)

    values, vectors = tangent_eigen(matrix, axes[1])
    assert_allclose(values, [3, 1])
    assert_allclose(np.abs(vectors @ axes[[2, 0]].T), np.eye(2), atol=1e-14)


@pytest.mark.parametrize("size", [2, 3, 5])
def test_definite_systems_are_recognised_and_solved(rng, size):
    roots = rng.normal(size=(200, size, size))
    matrices = (roots @ roots.mT - 0.1 * np.eye(size)) / 10
    matrices[0] = 0
    right = rng.normal(size=(200, size))
    solutions, is_definite = solve_definite(matrices, right)
    assert_array_equal(is_definite, np.linalg.eigvalsh(matrices)[:, 0] > 0)
    expected = np.linalg.solve(matrices[is_definite], right[is_definite, :, None])[..., 0]
    assert_allclose(solutions[is_definite], expected)
