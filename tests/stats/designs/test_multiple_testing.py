"""The adjustment of `compare` for many pairs, the draws that it needs, and its warnings."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import dirstat
from tests.stats.studies import table


def test_each_position_is_adjusted_for_its_own_pairs(rng):
    data = table(rng, time=4, mix=3, row=20)
    tested = data.sph.compare("row", along="mix", of="spread")
    expected = np.minimum(3 * tested.pvalue.min("pair"), 1)
    assert_allclose(tested.pvalue_adjusted.min("pair"), expected)


def test_opposite_samples_get_one_warning_for_all_positions(rng):
    data = table(rng, time=4, polarity=2, row=20) * xr.DataArray([1, -1], dims="polarity")
    with pytest.warns(dirstat.DirstatWarning, match="nearly opposite") as caught:
        data.sph.compare("row", along="polarity", n_resamples=19)
    assert len(caught) == 1


def distinct_sites(rng, count, size):
    """Sites 10° apart, each with a spread of 3°."""
    trend = np.repeat(np.arange(count) * 10.0, size) + rng.normal(0, 3, count * size)
    data = dirstat.from_angles(dec=trend, inc=rng.normal(0, 3, count * size))
    return data.assign_coords(site=("sample", np.repeat(np.arange(count), size)))


def test_twelve_distinct_sites_are_all_told_apart(rng):
    view = distinct_sites(rng, 12, 15).sph.groupby("site")
    assert view.compare(of="distribution", rng=rng).pvalue_adjusted.max() < 0.05
    with pytest.warns(dirstat.DirstatWarning, match="none can be found to differ"):
        view.compare(of="distribution", n_resamples=99, rng=rng)
