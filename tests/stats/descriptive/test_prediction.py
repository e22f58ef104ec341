"""`quantile`, `contour` and `inside` with `predict=True`, which is about new directions."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import dirstat
from benchmarks.calibration import measure, new_data
from tests import plain


@pytest.mark.parametrize("fit", new_data.FITS)
@pytest.mark.parametrize("law", new_data.LAWS)
def test_a_contour_of_ten_directions_holds_its_proportion_of_new_ones(law, fit):
    row = (law, lambda *given: new_data.held(*given, law=law, **new_data.FITS[fit]), 10, None)
    assert 89 < measure(row, 500)[""] < 95.5


def test_quantile_contour_and_inside_predict_alike(rng):
    data = dirstat.from_vectors(plain.cloud(rng, 25))
    center = data.sph.median()
    curve = data.sph.contour(0.2, predict=True)
    angles = curve.sph.angle_to(center)
    sizes = data.sph.quantile(0.2, predict=True)
    assert_allclose([angles.min(), angles.max()], [sizes.minor_angle, sizes.major_angle], rtol=1e-4)
    for scale, is_inside in ((0.999, True), (1.001, False)):
        points = center + scale * (curve - center)
        assert (data.sph.inside(0.2, points=points, predict=True) == is_inside).all()
    xr.testing.assert_allclose(
        data.chunk(sample=7).sph.quantile(0.2, predict=True).compute(), sizes
    )
    assert "new directions" in dirstat.describe(data.sph.plot(0.2, predict=True).figure)


def test_each_group_is_predicted_as_if_alone(rng):
    data = dirstat.from_vectors(plain.cloud(rng, 60))
    data = data.assign_coords(site=("sample", rng.permutation(np.repeat([0, 1, 2], [15, 20, 25]))))
    data = data.where(data.site != 1)
    with pytest.warns(dirstat.DirstatWarning, match="No directions"):
        angles = data.sph.groupby("site").quantile(0.2, predict=True).major_angle
    alone = [data[data.site == site].sph.quantile(0.2, predict=True).major_angle for site in (0, 2)]
    assert_allclose(angles, [alone[0], np.nan, alone[1]])


def test_the_limits_of_a_prediction_are_told(rng):
    data = dirstat.from_vectors(plain.cloud(rng, 12))
    with pytest.warns(dirstat.DirstatWarning, match="assumes a normal tail"):
        data.sph.quantile(0.01, predict=True)
    with pytest.warns(dirstat.DirstatWarning, match="too few to predict"):
        assert data[:6].sph.quantile(0.2, predict=True).minor_angle.isnull()
    with pytest.warns(dirstat.DirstatWarning, match="pass predict=True"):
        data.sph.inside(0.1, points=[0, 0, 1])
    with pytest.warns(dirstat.DirstatWarning, match="effective sample size"):
        data.sph.weighted(xr.DataArray(np.arange(12.0), dims="sample")).contour(0.2, predict=True)
    with pytest.raises(ValueError, match="cannot be used with nested units"):
        data.sph.nested(sample=2).contour(0.1, predict=True)
