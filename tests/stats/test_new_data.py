"""Contours that predict, the test against skewness, and the tensor of order 4."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import dirstat
from benchmarks.calibration import measure, new_data
from tests import plain

warns = lambda words: pytest.warns(dirstat.DirstatWarning, match=words)  # noqa: E731


@pytest.mark.parametrize("fit", new_data.FITS)
@pytest.mark.parametrize("law", new_data.LAWS)
def test_a_contour_of_ten_directions_holds_its_share_of_new_ones(law, fit):
    row = (law, lambda *given: new_data.held(*given, law=law, **new_data.FITS[fit]), 10, None)
    assert 89 < measure(row, 500)[""] < 95.5


def test_quantile_contour_and_inside_predict_alike(rng):
    data = dirstat.from_vectors(plain.cloud(rng, 25))
    center, curve = data.sph.median(), data.sph.contour(0.2, predict=True)
    angles, sizes = curve.sph.angle_to(center), data.sph.quantile(0.2, predict=True)
    assert_allclose([angles.min(), angles.max()], [sizes.minor_angle, sizes.major_angle], rtol=1e-4)
    for share, is_inside in ((0.999, True), (1.001, False)):
        points = center + share * (curve - center)
        assert (data.sph.inside(0.2, points=points, predict=True) == is_inside).all()
    xr.testing.assert_allclose(
        data.chunk(sample=7).sph.quantile(0.2, predict=True).compute(), sizes
    )
    assert "new directions" in dirstat.describe(data.sph.plot(0.2, predict=True).figure)


def test_each_group_is_predicted_as_if_alone(rng):
    data = dirstat.from_vectors(plain.cloud(rng, 60))
    data = data.assign_coords(site=("sample", rng.permutation(np.repeat([0, 1, 2], [15, 20, 25]))))
    data = data.where(data.site != 1)
    with warns("No directions"):
        found = data.sph.groupby("site").quantile(0.2, predict=True).major_angle
    alone = [data[data.site == site].sph.quantile(0.2, predict=True).major_angle for site in (0, 2)]
    assert_allclose(found, [alone[0], np.nan, alone[1]])


def test_the_limits_of_a_prediction_are_told(rng):
    data = dirstat.from_vectors(plain.cloud(rng, 12))
    with warns("assumes a normal tail"):
        data.sph.quantile(0.01, predict=True)
    with warns("too few to predict"):
        assert data[:6].sph.quantile(0.2, predict=True).minor_angle.isnull()
    with warns("pass predict=True"):
        data.sph.inside(0.1, points=[0, 0, 1])
    with warns("effective sample size"):
        data.sph.weighted(xr.DataArray(np.arange(12.0), dims="sample")).contour(0.2, predict=True)
    with pytest.raises(ValueError, match="cannot be used with nested units"):
        data.sph.nested(sample=2).contour(0.1, predict=True)


def test_mcmurdos_normal_sites_are_lopsided_as_in_rotasym():
    sites = dirstat.datasets.mcmurdo()
    normal = sites[sites.polarity == "normal"]
    pvalue = normal.sph.symmetry_test(against="skewness", rounding=0).pvalue
    assert pvalue == pytest.approx(0.0096, abs=5e-5)


def test_the_tensor_of_order_four(rng):
    vectors, weights = plain.cloud(rng, (3, 40)), rng.random((3, 40))
    data = xr.DataArray(vectors, dims=("specimen", "fibre", "component"))
    view = data.sph.weighted(xr.DataArray(weights, dims=data.dims[:2]))
    expected = np.einsum(
        "sn,sni,snj,snk,snl->sijkl", weights / weights.sum(axis=1)[:, None], *[vectors] * 4
    )
    assert_allclose(view.orientation_tensor("fibre", order=4), expected, atol=1e-14)
