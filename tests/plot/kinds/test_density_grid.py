"""The grid on which a density is drawn."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import dirstat


@pytest.mark.parametrize("axial", [False, True])
def test_the_densitys_grid_resolves_a_tight_sample(axial):
    center = dirstat.from_vectors([1, 1, 3], axial=axial)
    found = dirstat.VonMisesFisher(center, 36_000).sample(2000, rng=0).sph.density()
    assert_allclose(found.max(), 72_000 / (1 + axial), rtol=0.2)
    assert_allclose((found * found.solid_angle).sum(), 4 * np.pi, rtol=0.01)
