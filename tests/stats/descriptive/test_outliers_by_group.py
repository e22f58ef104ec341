"""Outliers within groups, in memory and in chunks."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import dirstat
from tests.stats.studies import sites

pytestmark = pytest.mark.filterwarnings("ignore:The directions form several sets")


def test_outliers_by_group_and_chunk(rng):
    data = sites(rng, 40, 1, between=2, within=1)
    data[[3, 50]] = [1, 0, 0]
    data[7] = np.nan
    for stored in (data, data.chunk(sample=25)):
        assert_array_equal(
            np.flatnonzero(stored.sph.groupby("region").outliers(level=0.999)), [3, 50]
        )
    with pytest.warns(dirstat.DirstatWarning, match="too few to detect outliers"):
        assert not data[:6].sph.outliers().any()
