"""Reversing the directions of one polarity."""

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
