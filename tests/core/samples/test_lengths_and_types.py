"""Vectors of any length and type give the results of unit vectors in float64."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import dirstat
from dirstat import DirstatWarning
from tests import plain


def by_hand(vectors):
    return xr.DataArray(vectors, dims=("sample", "component"))


@pytest.mark.parametrize("size", [50, 40_000])
def test_any_length_is_normalised_and_the_input_is_untouched(rng, size):
    points = plain.cloud(rng, size)
    scaled = points * 10.0 ** rng.uniform(-250, 250, (size, 1))
    scaled.flags.writeable = False
    xr.testing.assert_allclose(by_hand(scaled).sph.summary(), by_hand(points).sph.summary())
    assert_allclose(dirstat.from_vectors(scaled), points)


@pytest.mark.parametrize("dtype", [np.int16, np.float32, ">f8"])
@pytest.mark.parametrize("size", [50, 40_000])
def test_other_types(rng, dtype, size):
    vectors = (plain.cloud(rng, size) * 30_000).astype(dtype)
    xr.testing.assert_allclose(
        by_hand(vectors).sph.summary(), by_hand(vectors.astype(float)).sph.summary(), rtol=1e-9
    )


@pytest.mark.parametrize("size", [50, 40_000])
@pytest.mark.parametrize("build", [by_hand, dirstat.from_vectors])
def test_zero_and_infinite_vectors_are_missing_and_counted_once(rng, size, build):
    points = plain.cloud(rng, size)
    spoilt = np.vstack([points, [[0, 0, 0], [np.inf, 0, 1], [np.nan, 0, 1]]])
    with pytest.warns(DirstatWarning, match="2 vectors of zero or infinite length") as caught:
        depth = build(spoilt).sph.depth()
    assert len(caught) == 1
    assert caught[0].filename == __file__
    assert_allclose(depth, np.r_[by_hand(points).sph.depth(), [np.nan] * 3])
