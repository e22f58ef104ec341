"""The histogram of a sample's tail."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import dirstat

UP = [0, 0, 1]


def test_the_tail_of_a_fisher_sample_follows_the_line(rng):
    ax = dirstat.VonMisesFisher(UP, 20).sample(200_000, rng=rng).sph.plot.tail(bins=100)
    heights, edges, _ = ax.patches[0].get_data()
    line = np.interp((edges[1:] + edges[:-1]) / 2, *ax.lines[0].get_data())
    assert_allclose(heights[:20], line[:20], rtol=0.05)
    assert line[0] == pytest.approx(20 * np.exp(-10 * edges[1]), rel=0.01)
