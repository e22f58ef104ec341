"""`inside` and `trim`."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_array_equal

import dirstat
from tests import plain


@pytest.mark.parametrize("kind", ["elliptical", "circular"])
def test_new_directions_against_a_reference_sample(wind, kind):
    in_sample = wind.sph.inside(0.3, "time", kind=kind)
    new = wind.sph.inside(0.3, "time", kind=kind, points=wind.rename(time="day"))
    assert (in_sample.values == new.values.T).all()
    near_and_far = wind.sph.inside(0.05, points=[[0, 0, 1], [1, 0, 1]], kind=kind)
    assert near_and_far.values.tolist() == [True, False]


@pytest.mark.parametrize("drop", [False, True])
def test_trimming_is_xarrays_where_even_if_labels_repeat(rng, drop):
    colatitudes = np.array([[1, 2, 30], [3, 31, 32], [33, 34, 35]])
    data = dirstat.from_angles(colatitude=colatitudes, azimuth=360 * rng.random((3, 3)))
    expected = data.where(xr.DataArray(colatitudes < 10, dims=data.dims[:2]), drop=drop)
    labelled = data.assign_coords({data.dims[0]: ["a", "a", "b"]})
    trimmed = labelled.sph.trim(0.75, kind="circular", center=[0, 0, 1], drop=drop)
    assert_array_equal(trimmed, expected)


@pytest.mark.parametrize("tau", [0, 0.1])
def test_only_a_trim_that_can_remove_something_is_remembered(rng, tau):
    trimmed = dirstat.from_vectors(plain.cloud(rng, 30)).sph.trim(tau)
    assert ("trimmed beforehand" in dirstat.describe(trimmed.sph.fit())) == (tau > 0)
