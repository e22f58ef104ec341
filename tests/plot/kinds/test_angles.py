"""The histogram of the angles to a reference."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import dirstat
from benchmarks.calibration import laws


@pytest.mark.parametrize("axial", [False, True])
def test_uniform_angles_follow_the_curve(rng, axial):
    ax = dirstat.from_vectors(rng.normal(size=(200_000, 3)), axial=axial).sph.plot.angles([1, 2, 3])
    heights, edges, _ = ax.patches[0].get_data()
    assert_allclose(
        heights, np.interp((edges[1:] + edges[:-1]) / 2, *ax.lines[0].get_data()), atol=0.05
    )
    assert_allclose(heights @ np.diff(edges), 100)


def test_out_of_plane_angles_and_a_label_given_as_an_array(rng):
    mat = dirstat.from_vectors(laws.mat(rng, 1, 20_000, 8)[0], axial=True)
    heights = mat.sph.plot.angles(kind="girdle", bins=[0, 8, 90]).patches[0].get_data().values
    assert_allclose(8 * heights[0], 68.3, atol=1)
    field = dirstat.datasets.laminate().sel(y=slice(0, 100))
    assert (
        field.sph.robust()
        .plot(col=field.sph.find_sets())
        .axs[0, 0]
        .get_title()
        .startswith("set 1 ")
    )
