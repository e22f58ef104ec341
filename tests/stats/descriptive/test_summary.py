"""The columns of `summary`."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

import dirstat
from tests import plain


def test_summary_gives_the_long_axis_and_takes_toward():
    oval = dirstat.Kent(dirstat.from_vectors([1, 0, -0.05], axial=True), 60, 20, [0, 1, 1])
    summary = oval.sample(20_000, rng=0).sph.summary(toward=[1, 0, 0])
    assert_allclose([summary.median_azimuth, summary.median_colatitude], [0, 92.86], atol=0.3)
    assert_allclose(
        [summary.major_axis_azimuth, summary.major_axis_colatitude], [87.1, 45.1], atol=1
    )


@pytest.mark.parametrize("degrees", [True, False])
def test_every_column_about_a_given_centre(rng, degrees):
    turn = Rotation.from_euler("yz", [50, 30], degrees=True)
    center = turn.apply([0, 0, 1])
    vectors = turn.apply(plain.cloud(rng, 40))
    weights = rng.random(40)
    view = dirstat.from_vectors(vectors).sph.weighted(xr.DataArray(weights, dims="sample"))
    summary = view.summary(tau=0.3, center=center, degrees=degrees)

    def outer_quantile(radii):
        return -np.quantile(-radii, 0.3, weights=weights, method="inverted_cdf")

    angles = plain.angles(vectors, center)
    radii, ratio = plain.elliptical_radii(vectors, center, weights)
    tangents = plain.logs(vectors, center)
    major = np.linalg.eigh((tangents.T * weights) @ tangents)[1][:, -1]
    x, y, z = major * np.sign(major[2])
    expected = {
        "center_azimuth": np.radians(30),
        "center_colatitude": np.radians(50),
        "mean_angle": np.average(angles, weights=weights),
        "circular_angle": outer_quantile(angles),
        "minor_angle": outer_quantile(radii),
        "major_angle": ratio * outer_quantile(radii),
        "major_axis_azimuth": np.arctan2(y, x) % (2 * np.pi),
        "major_axis_colatitude": np.arccos(z),
    }
    assert set(summary) == {"count", "axis_ratio", *expected}
    assert_allclose(summary.axis_ratio, ratio)
    for name, angle in expected.items():
        assert_allclose(summary[name], np.degrees(angle) if degrees else angle, err_msg=name)


@pytest.mark.parametrize("axial", [False, True])
@pytest.mark.parametrize("dimension", [2, 4])
def test_other_dimensions_give_components_and_only_axes_follow_toward(rng, dimension, axial):
    data = dirstat.from_vectors(plain.cloud(rng, 31, [0.2] * (dimension - 1)), axial=axial)
    summary = data.sph.summary(toward=dirstat.from_vectors(-np.eye(dimension)[-1], axial=True))
    components = [summary[f"median_{index}"] for index in range(dimension)]
    assert_allclose(components, data.sph.median() * (-1 if axial else 1))
    assert summary.attrs["axial"] == axial
    assert ("median_azimuth" in summary) == (dimension == 2)
    assert "major_axis_azimuth" not in summary
