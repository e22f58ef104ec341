"""Studies of many specimens."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import dirstat
from benchmarks.calibration import studies
from tests import plain


def sites(rng, count, size):
    """Sites 10° apart, each with a spread of 3°."""
    trend = np.repeat(np.arange(count) * 10.0, size) + rng.normal(0, 3, count * size)
    data = dirstat.from_angles(dec=trend, inc=rng.normal(0, 3, count * size))
    return data.assign_coords(site=("sample", np.repeat(np.arange(count), size)))


@pytest.mark.parametrize("of", ["median", "alignment"])
def test_ten_mixes_of_three_keep_their_power(rng, of):
    assert studies.many_mixes(rng, 40, 50, of, levels=10, effect=5)[""].mean() > 0.8


def test_twelve_distinct_sites_are_all_told_apart(rng):
    view = sites(rng, 12, 15).sph.groupby("site")
    assert view.compare(of="distribution", rng=rng).pvalue_adjusted.max() < 0.05
    with pytest.warns(dirstat.DirstatWarning, match="none can be found to differ"):
        view.compare(of="distribution", n_resamples=99, rng=rng)


@pytest.mark.parametrize("scatter", ["covariance", "robust"])
def test_a_large_samples_formulas_agree_with_the_bootstrap(rng, scatter):
    view = dirstat.from_vectors(plain.cloud(rng, 1500)).sph
    formulas = view.confidence_region(scatter=scatter)
    bootstrap = view.confidence_region(scatter=scatter, n_resamples=499, rng=rng)
    assert_allclose(formulas.semi_axes, bootstrap.semi_axes, rtol=0.15)
    widths = [each.axis_ratio_high - each.axis_ratio_low for each in (formulas, bootstrap)]
    assert_allclose(*widths, rtol=0.15)


def test_a_far_specimen_gets_a_warning_of_its_leverage(rng):
    data = xr.DataArray(plain.cloud(rng, (6, 30)), dims=("specimen", "fibre", "component"))
    data = data.assign_coords(dose=("specimen", [0, 1, 2, 3, 4, 40]))
    with pytest.warns(dirstat.DirstatWarning, match="decides the slope"):
        data.sph.nested("specimen").regress("dose", of="spread")
