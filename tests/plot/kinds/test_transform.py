"""`plot.transform`."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import dirstat


@pytest.fixture(scope="module")
def fibres():
    # Shuffled, since some tests pool the specimens as if they were independent.
    return dirstat.datasets.fibre_specimens()[::6][np.random.default_rng(0).permutation(403)]


def test_the_transform_ends_in_a_circle(fibres):
    grid = fibres.sph.robust().plot.transform(select={"specimen": "D"})
    expected = fibres.sph.robust().groupby("specimen").quantile(0.5).sel(specimen="D")
    before, after = (np.hypot(*grid.axs[0, col].lines[0].get_xydata().T) for col in (1, 2))
    assert_allclose([before.min(), before.max()], [expected.minor_angle, expected.major_angle])
    assert_allclose(after, expected.minor_angle.item())
