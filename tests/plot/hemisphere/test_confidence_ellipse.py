"""The size of the median's confidence region on the page."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import dirstat
from tests import plain
from tests.plot.artists import curves


@pytest.mark.parametrize("degrees", [True, False])
def test_the_confidence_ellipse_has_its_semi_axes(rng, degrees):
    data = dirstat.from_vectors(plain.cloud(rng, 80))
    region = data.sph.confidence_region(degrees=degrees, rng=0)
    expected = np.radians(region.semi_axes) if degrees else region.semi_axes
    for confidence in (region, 0.95):
        (curve,) = curves(data.sph.plot(confidence=confidence, view="median"), "confidence")
        reach = np.arcsin(np.hypot(*curve.T))
        assert_allclose([reach.max(), reach.min()], expected, rtol=1e-5)
