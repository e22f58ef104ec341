"""The density of directions that come in independent units."""

import numpy as np
import pytest
import xarray as xr

import dirstat
from benchmarks.calibration.laws import from_tangents


def test_a_segmented_fibre_does_not_sharpen_the_density(rng):
    tangent = rng.normal(0, 10, (100, 1, 2)) + rng.normal(0, 0.5, (100, 8, 2))
    data = xr.DataArray(from_tangents(tangent), dims=("fibre", "segment", "component"))
    with pytest.warns(dirstat.DirstatWarning, match=r"Neighbouring.*\.sph\.nested"):
        pooled = data.sph.density(points=data.values[:, 0]).max()
    peak = 2 / np.radians(10) ** 2
    assert 0.5 * peak < data.sph.nested("fibre").density().max() < 1.3 * peak < pooled
