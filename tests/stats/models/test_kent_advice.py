"""The advice for a mistaken major axis works when it is followed."""

import re

import numpy as np
import pytest
from numpy.testing import assert_allclose

import dirstat


def test_the_advice_for_a_fits_two_axes_keeps_its_ellipse():
    fit = dirstat.Kent([1, 0, 0], 40, 15, [0, 1, 0]).sample(2000, rng=0).sph.fit_kent()
    with pytest.raises(ValueError, match="major_axis must be one direction") as error:
        dirstat.Kent(fit.center, fit.kappa, fit.beta, fit.axes)
    (advised,) = re.findall(r"major_axis=(\S+)\.$", str(error.value))
    model = dirstat.Kent(fit.center, fit.kappa, fit.beta, eval(advised, {"fit": fit}))
    assert_allclose(np.abs(model.major_axis), [0, 1, 0], atol=0.05)
