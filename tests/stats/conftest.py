"""Data that several of these files use."""

import numpy as np
import pytest
import xarray as xr

from benchmarks.calibration.laws import from_tangents


@pytest.fixture(scope="module")
def wind():
    vectors = from_tangents(np.random.default_rng(0).normal(0, 10, (90, 2, 2)))
    coords = {"time": xr.date_range("2024-01-01", periods=90), "station": ["a", "<b>$"]}
    return xr.DataArray(vectors, coords, ("time", "station", "component"))
