"""The limit beyond which `outliers` flags a direction."""

import numpy as np
import pytest
from scipy import stats

import dirstat


@pytest.mark.parametrize(("factor", "is_flagged"), [(0.99, False), (1.01, True)])
def test_the_limit_is_that_of_the_docstring(factor, is_flagged):
    radii = np.linspace(1, 5, 41)
    quantile = stats.f.ppf(0.9 ** (1 / 41), 2, 2 * 0.48 * 41)
    radii[-1] = factor * np.median(radii) * np.sqrt(2 * quantile / stats.chi2.median(2))
    view = dirstat.from_angles(colatitude=radii, azimuth=137 * np.arange(41) % 360).sph
    flags = view.outliers(level=0.9, kind="circular", center=[0, 0, 1])
    assert flags.values.tolist() == [False] * 40 + [is_flagged]


@pytest.mark.parametrize("level", [0, 1])
def test_a_level_of_zero_or_one_is_refused(level):
    with pytest.raises(ValueError, match="strictly between"):
        dirstat.datasets.osler().sph.outliers(level=level)
