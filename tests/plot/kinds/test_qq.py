"""The quantile-quantile plot, against given and fitted distributions."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import dirstat
from tests import plain

UP = [0, 0, 1]


@pytest.mark.parametrize("model", [dirstat.VonMisesFisher(UP, 9), dirstat.Kent(UP, 12, 5)])
@pytest.mark.parametrize("kind", ["circular", "elliptical"])
def test_a_sample_lies_on_the_diagonal_of_its_own_law(rng, model, kind):
    data = model.sample(100_000, rng=rng)
    for other in (model, model.sample(100_000, rng=rng)):
        x, y = data.sph.plot.qq(other, kind=kind).collections[0].get_offsets().T
        assert_allclose(x, y, atol=1)


def test_qq_against_the_closed_form(rng):
    ax = dirstat.from_vectors(plain.cloud(rng, 10)).sph.plot.qq(dirstat.VonMisesFisher(UP, 20))
    expected = np.degrees(np.arccos(1 + np.log((np.arange(10) + 0.5) / 10) / 20))
    assert_allclose(ax.collections[0].get_offsets()[:, 0], expected, rtol=1e-5)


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
