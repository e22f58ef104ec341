"""Reversing the directions of one polarity."""

import numpy as np
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import dirstat


def test_flip_keeps_the_majority_or_the_given_side():
    sites = dirstat.datasets.osler()
    assert_array_equal(sites.sph.flip().flipped, sites.polarity == "normal")
    down = sites.chunk(sample=7).sph.flip([0, 0, 1])
    assert_array_equal(down.flipped, sites.polarity == "reversed")
    assert_allclose(down, sites * xr.where(down.flipped, -1, 1))


def test_a_second_flip_keeps_the_record_of_the_first():
    once = dirstat.datasets.osler().sph.flip()
    assert_array_equal(once.sph.flip().flipped, once.flipped)


def test_two_flips_cancel_and_lengths_and_types_are_kept():
    data = xr.DataArray(np.float32([[0, 0, 2], [0, 1, -3]]), dims=("sample", "component"))
    up = data.sph.flip([0, 0, 1])
    down = up.sph.flip([0, 0, -1])
    assert_array_equal(down, [[0, 0, -2], [0, 1, -3]])
    assert down.flipped.values.tolist() == [True, False]
    assert down.dtype == np.float32


def test_the_weights_decide_the_majority_in_groups_of_any_name():
    data = dirstat.from_vectors([[0, 0, 1], [0, 0.1, 1], [0.1, 0, -1]])
    data = data.assign_coords(axis=("sample", ["a"] * 3), w=("sample", [1, 1, 3]))
    flipped = data.sph.groupby("axis").weighted("w").flip().flipped
    assert flipped.values.tolist() == [True, True, False]
