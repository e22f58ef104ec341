"""Profiles of whole fibres and of their pieces."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import dirstat
from tests.stats.geometry.fibres import from_ends


def test_a_profile_of_midpoints_points_to_cut(rng):
    heights = rng.uniform(0, 4, (2000, 1)) * [0, 0, 1]
    fibres = from_ends(heights - [0, 0, 0.5], heights + np.array([0, 0, 0.5]))
    # A fibre as long as its step has on average a quarter of its length outside it.
    with pytest.warns(dirstat.DirstatWarning, match=r"2[456]% of the fibres' length.*cut\(z="):
        fibres.sph.plot.profile("z", of="zz", bins=4)
    pieces = fibres.sph.cut(z=range(5)).sph.weighted("length")
    pieces.plot.profile("mid_z", of="zz", bins=range(5))
    assert_allclose(pieces.plot.profile("layer_z", of="zz").lines[0].get_xdata(), np.r_[0.5:4])
