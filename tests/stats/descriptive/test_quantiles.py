"""`quantile` against the formulas of its docstring, and the arguments of `contour`."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import dirstat
from tests import plain


def test_the_cosines_and_the_angles(rng):
    vectors = plain.cloud(rng, 40)
    weights = rng.random(40)
    tau = [0.2, 0.6]
    view = dirstat.from_vectors(vectors).sph.weighted(xr.DataArray(weights, dims="sample"))
    quantiles = view.quantile(tau, center=[0, 0, 1])
    radii, ratio = plain.elliptical_radii(vectors, np.array([0, 0, 1]), weights)
    minor = np.quantile(np.cos(radii), tau, weights=weights, method="inverted_cdf")
    expected = {
        "circular": np.quantile(vectors[:, 2], tau, weights=weights, method="inverted_cdf"),
        "minor": minor,
        "major": np.cos(ratio * np.arccos(minor)),
    }
    for name, cosines in expected.items():
        assert_allclose(quantiles[name], cosines)
        assert_allclose(quantiles[f"{name}_angle"], np.degrees(np.arccos(cosines)))


def test_a_density_contour_gives_its_bandwidth_in_degrees(rng):
    view = dirstat.from_vectors(plain.cloud(rng, 40)).sph
    assert view.contour(0.5, kind="density", bandwidth=12).bandwidth == pytest.approx(12)


@pytest.mark.parametrize("ignored", [{"center": [0, 0, 1]}, {"scatter": "robust"}])
def test_a_density_contour_refuses_what_it_would_ignore(rng, ignored):
    with pytest.raises(ValueError, match="no centre and no ellipse"):
        dirstat.from_vectors(plain.cloud(rng, 40)).sph.contour(0.5, kind="density", **ignored)
