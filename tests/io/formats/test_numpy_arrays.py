"""NumPy's files."""

import io

import numpy as np
import pytest
from numpy.testing import assert_allclose

import dirstat
from tests.io.helpers import VECTORS


def saved(save, *array, **arrays):
    content = io.BytesIO()
    save(content, *array, **arrays)
    return content.getvalue()


def test_numpys_files(read):
    assert_allclose(read(saved(np.savez_compressed, VECTORS)), VECTORS)
    assert_allclose(read(saved(np.save, VECTORS.reshape(2, 2, 3))), VECTORS.reshape(2, 2, 3))
    labelled = read(saved(np.savez, vectors=VECTORS, positions=VECTORS + 5, site=list("abcd")))
    assert_allclose(labelled, VECTORS)
    assert labelled.site.values.tolist() == list("abcd")
    assert_allclose(read(saved(np.savez, a=VECTORS, b=VECTORS[:2]), table="b"), VECTORS[:2])
    expected = dirstat.from_angles(dec=[100, 30], inc=[20, -40])
    assert_allclose(read(saved(np.savez, dec=[100, 30], inc=[20, -40])), expected)
    assert_allclose(read(saved(np.save, [[100, 20], [30, -40]]), dec=0, inc=1), expected)


@pytest.mark.parametrize(
    ("array", "words"),
    [
        (np.array([{}]), "could run code"),
        (np.ones((3, 50)), "component=0"),
        (np.ones((3, 5, 5, 5)), "component=0"),
        (np.ones((4, 4, 4)), "three components last"),
        (np.array([[100, 20, 3e4], [30, -40, 2e4]]), "angles or components.*dec= and inc="),
    ],
)
def test_arrays_that_are_not_plainly_vectors(read, array, words):
    with pytest.raises(ValueError, match=words):
        read(saved(np.save, array))
