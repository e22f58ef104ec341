"""Fits to the means of independent units."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import dirstat
from tests import plain
from tests.stats.studies import sites

pytestmark = pytest.mark.filterwarnings("ignore:The directions form several sets")


def test_fit_vmf_is_the_mean_of_the_sites_means(rng):
    data = sites(rng)[3:60]
    means = plain.unit(data.groupby("site").sum().values)
    fit = data.sph.nested("site").fit_vmf()
    length = np.linalg.norm(means.sum(axis=0))
    assert_allclose(fit.center, means.sum(axis=0) / length)
    assert_allclose([fit.k, fit["count"]], [11 / (12 - length), 57])


def test_directions_in_no_unit_are_named(rng):
    data = sites(rng)
    with pytest.warns(dirstat.DirstatWarning, match="in no unit"):
        assert data.sph.nested(data.site.where(data.site > 0)).fit_vmf().n_units == 11
