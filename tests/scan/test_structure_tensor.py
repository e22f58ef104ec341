"""The structure tensor's eigenvectors, against LAPACK's."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from dirstat.scan.structure_tensor import ENTRY_INDICES, as_matrices, least_eigenvector


@given(st.integers(0, 2**32), st.sampled_from([0, 1e-6, 0.5]), st.booleans())
def test_the_closed_form_agrees_with_lapack(seed, least, is_diagonal):
    rng = np.random.default_rng(seed)
    turn = rng.permutation(np.eye(3)) if is_diagonal else np.linalg.qr(rng.normal(size=(3, 3)))[0]
    matrix = turn.T @ np.diag([least, 1, rng.choice([1, 30])]) @ turn
    entries = np.array([[matrix[index]] for index in ENTRY_INDICES])
    assert_allclose(as_matrices(entries)[0], matrix, atol=1e-12)
    axis, *values = least_eigenvector(entries)
    assert abs(axis[0] @ turn[0]) == pytest.approx(1, abs=1e-9)
    assert_allclose(np.ravel(values), np.linalg.eigvalsh(matrix)[:2], atol=1e-6)
