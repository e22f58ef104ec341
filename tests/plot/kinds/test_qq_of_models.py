"""The quantile-quantile plot against a fitted model."""

import pytest
from numpy.testing import assert_allclose

import dirstat

UP = [0, 0, 1]


@pytest.mark.parametrize(
    ("law", "model"),
    [
        (dirstat.Bingham(UP, [3, 40]), "bingham"),
        (dirstat.AngularCentralGaussian(UP, 4), "schladitz"),
        (dirstat.Kent(UP, 12, 4), "kent"),
    ],
)
def test_a_large_sample_of_the_model_lies_on_the_diagonal(law, model):
    ax = law.sample(20_000, rng=0).sph.plot.qq(model=model)
    expected, observed = ax.collections[0].get_offsets().T
    assert_allclose(observed[5:-5], expected[5:-5], rtol=0.06)
