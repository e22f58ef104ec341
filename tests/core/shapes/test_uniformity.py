"""The test of uniformity, and its warning of shapes that it cannot see."""

import warnings

import numpy as np
import pytest
from scipy import stats

import dirstat


@pytest.mark.parametrize("axial", [False, True])
@pytest.mark.filterwarnings("ignore:Neighbouring directions")
def test_uniformity_pvalues_are_uniform_only_for_uniform_data(rng, axial):
    noise = rng.normal(size=(1000, 60, 3))
    with warnings.catch_warnings(action="ignore", category=dirstat.DirstatWarning):
        null = dirstat.from_vectors(noise, axial=axial).sph.uniformity_test("sample")
    # About one in 1,000 is said to be far from uniform.
    assert null.attrs.get("warnings", "").count("dim_0=") <= 5
    assert stats.kstest(null.pvalue, "uniform").pvalue > 0.005
    shifted = dirstat.from_vectors(noise + np.array([0, 0, 2]), axial=axial)
    assert (shifted.sph.uniformity_test("sample").pvalue < 0.05).all()


@pytest.mark.parametrize(
    ("centers", "axial", "cause"),
    [
        ([[0, 0, 1], [0, 0, -1]], False, "opposite ones cancel"),
        (np.eye(3), True, "sets that balance"),
        (np.eye(2), True, "sets that balance"),
    ],
)
def test_a_sample_that_passes_as_uniform_and_plainly_is_not(rng, centers, axial, cause):
    vectors = np.tile(centers, (40, 1))
    data = dirstat.from_vectors(vectors + 0.05 * rng.normal(size=vectors.shape), axial=axial)
    with pytest.warns(dirstat.DirstatWarning, match=f"far from uniform, but .*{cause}"):
        assert data.sph.uniformity_test().pvalue > 0.05
