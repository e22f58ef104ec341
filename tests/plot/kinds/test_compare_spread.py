"""The spreads that `plot.compare` draws for small specimens."""

import numpy as np
import pytest

import dirstat


@pytest.mark.filterwarnings("ignore::dirstat.DirstatWarning")
def test_the_spread_of_small_specimens_is_not_biased_low(rng):
    """For normal tangents with the deviation s, the mean angle to the true centre is s √(π/2)."""
    data = dirstat.from_vectors(rng.normal([0, 0, 1], [0.02, 0.02, 0], (2, 3000, 10, 3)))
    ax = data.sph.groupby("dim_0").nested("dim_1").plot.compare(of="spread")
    (units,) = (line.get_ydata() for line in ax.lines if line.get_gid() == "units")
    assert np.mean(units) == pytest.approx(np.degrees(0.02 * np.sqrt(np.pi / 2)), rel=0.015)
    pooled = data.sph.groupby("dim_1").plot.compare(
        dim=["dim_1", "sample"], of="spread", select={"dim_0": 0}
    )
    (centres,) = (line.get_ydata() for line in pooled.lines if line.get_gid() == "profile")
    assert np.mean(centres) == pytest.approx(np.degrees(0.02 * np.sqrt(np.pi / 2)), rel=0.025)
