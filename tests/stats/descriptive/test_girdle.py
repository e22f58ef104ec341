"""The results of `girdle`, against the formulas of its docstring."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import dirstat
from tests import plain


@pytest.mark.parametrize("is_given", [False, True])
def test_the_pole_the_mean_angle_and_the_band(rng, is_given):
    vectors = plain.unit(rng.normal(size=(60, 3)) * [1, 1, 0.1])
    weights = rng.random(60)
    pole = (
        plain.unit([0.1, 0, 1])
        if is_given
        else np.linalg.eigh((vectors.T * weights) @ vectors)[1][:, 0]
    )
    view = dirstat.from_vectors(vectors).sph.weighted(xr.DataArray(weights, dims="sample"))
    girdle = view.girdle(tau=0.3, center=pole if is_given else None)
    angles = np.degrees(np.arcsin(np.abs(vectors @ pole)))
    assert_allclose(girdle.pole, pole * np.sign(pole[2]))
    assert_allclose(girdle.mean_angle, np.average(angles, weights=weights))
    assert_allclose(
        girdle.half_width, -np.quantile(-angles, 0.3, weights=weights, method="inverted_cdf")
    )
    assert girdle.axial
    assert ("a given great circle" in dirstat.describe(girdle)) == is_given


def test_the_record_names_what_was_minimised(rng):
    view = dirstat.from_vectors(rng.normal(size=(60, 3)) * [1, 1, 0.1]).sph
    assert "least sum of squared sines" in dirstat.describe(view.girdle())
    assert "least sum of angles" in dirstat.describe(view.girdle(scatter="robust"))
