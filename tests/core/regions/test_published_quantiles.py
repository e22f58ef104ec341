"""Table 1 of Hauch and Redenbach (2022)."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import dirstat

TAU = np.array([0.25, 0.5, 0.75])


TABLE_1 = {
    "circular": [0.8110, 0.9090, 0.9660],
    "minor": [0.9370, 0.9677, 0.9870],
    "major": [0.6847, 0.8347, 0.9245],
}


@pytest.mark.filterwarnings("ignore:The directions form several sets")
def test_table_1_is_a_typical_sample(rng):
    drawn = dirstat.Kent([0, 0, 1], 12, 5).sample(2000 * 200, rng=rng)
    samples = dirstat.from_vectors(drawn.values.reshape(2000, 200, 3)).sph.quantile(TAU, "sample")
    for name, published in TABLE_1.items():
        assert (abs(samples[name].mean("dim_0") - published) < samples[name].std("dim_0")).all()
    population = drawn.sph.quantile(TAU)
    assert_allclose(population.circular, [0.814, 0.912, 0.966], atol=2e-3)
    assert_allclose(population.minor, [0.933, 0.966, 0.985], atol=2e-3)
    assert_allclose(population.major, [0.699, 0.841, 0.931], atol=2e-3)
    assert drawn.sph.fit().axis_ratio == pytest.approx(2.17, abs=0.01)
