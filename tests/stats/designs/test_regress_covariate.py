"""`regress` on a covariate whose values are large, or partly missing."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import dirstat

X = [1, 0, 0]


@pytest.mark.parametrize("of", ["median", "spread", "alignment"])
@pytest.mark.parametrize("label", ["time", "northing"])
@pytest.mark.filterwarnings("ignore:Neighbouring")
def test_a_large_label_that_is_constant_in_each_unit_gives_the_slope_between_them(rng, of, label):
    scan = np.repeat(np.arange(8), 500)
    times = pd.date_range("2024-03-04 10:03:17", periods=8, freq="5min")
    labels = {"scan": scan, "time": times[scan], "days": scan / 288}
    labels |= {"northing": 5_432_109.87 + scan / 288, "w": rng.random(4000)}
    data = dirstat.from_vectors(rng.normal(X, 0.15, (4000, 3)) + np.outer(scan, [0, 0.05, 0]))
    data = data.assign_coords({name: ("sample", values) for name, values in labels.items()})
    view = data.sph.weighted("w").nested("scan")
    how = {"reference": X} if of == "alignment" else {}
    trend = view.regress(label, of=of, **how)
    expected = view.regress("days", of=of, **how)
    assert_allclose(trend.slope, expected.slope, rtol=1e-4)


@pytest.mark.parametrize("of", ["median", "spread", "alignment"])
@pytest.mark.filterwarnings("ignore:Neighbouring")
def test_rows_with_no_value_of_on_are_left_out_of_their_units(of):
    study = dirstat.datasets.fibre_study()
    outlets = study[study.position == "outlet"]
    dose = pd.factorize(outlets.specimen.values, sort=True)[0] ** 1.5
    lost = (np.abs(outlets.values[:, 0]) < 0.8) & (dose > 10)
    data = outlets.assign_coords(dose=("sample", np.where(lost, np.nan, dose)))
    how = {"of": of, "reference": X if of == "alignment" else None}
    with pytest.warns(dirstat.DirstatWarning, match=f"missing for {lost.sum()} directions"):
        trend = data.sph.nested("specimen").regress("dose", **how)
    xr.testing.assert_allclose(trend, data[~lost].sph.nested("specimen").regress("dose", **how))
