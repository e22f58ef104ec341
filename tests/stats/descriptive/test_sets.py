"""The arguments and the warnings of `find_sets`."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import dirstat
from tests import plain


@pytest.fixture
def two_sets(rng):
    clusters = [rng.normal([1, 0, 0], 0.05, (170, 3)), rng.normal([0, 1, 0], 0.05, (30, 3))]
    return dirstat.from_vectors(np.vstack(clusters), axial=True).sph


@pytest.mark.parametrize(("least_share", "small_label"), [(0.13, 2), (0.17, np.nan)])
def test_a_set_below_the_least_proportion_joins_the_background(two_sets, least_share, small_label):
    labels = two_sets.find_sets(least_share=least_share)
    assert_array_equal(labels, np.repeat([1, small_label], [170, 30]))


def test_fewer_sets_than_were_asked_for_get_a_warning(two_sets):
    assert two_sets.find_sets(n_sets=2).max() == 2
    with pytest.warns(dirstat.DirstatWarning, match="fewer than n_sets"):
        two_sets.find_sets(n_sets=30)


def test_a_uniform_sample_has_no_set():
    with pytest.warns(dirstat.DirstatWarning, match="No set stands out"):
        assert dirstat.from_vectors(plain.lattice(300)).sph.find_sets().isnull().all()
