"""`to_angles` and `angle_to`."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import dirstat
from tests import plain


def test_arguments_are_matched_by_label():
    sites = dirstat.datasets.osler()
    medians = sites.sph.groupby("polarity").median()
    angles = sites.sph.angle_to(medians[::-1]).groupby("polarity").mean()
    assert_allclose(angles, sites.sph.groupby("polarity").summary().mean_angle)


def test_toward_gives_like_axes_like_angles():
    level = dirstat.from_angles(azimuth=[-0.2, 0.1, 0.2], elevation=[0.1, -0.1, -0.2], axial=True)
    assert_allclose(level.sph.to_angles().azimuth, [359.8, 180.1, 180.2])
    assert_allclose(level.sph.to_angles(toward=[1, 0, 0]).azimuth, [-0.2, 0.1, 0.2])
    assert_allclose(dirstat.to_table(level, toward=[1, 0, 0]).colatitude, [89.9, 90.1, 90.2])


@pytest.mark.parametrize("degrees", [True, False])
def test_the_angles_are_spherical_coordinates(rng, degrees):
    vectors = plain.unit(rng.normal(size=(20, 3)))
    x, y, z = vectors.T
    scale = 180 / np.pi if degrees else 1
    bearings = scale * (np.arctan2(y, x) % (2 * np.pi))
    angles = dirstat.from_vectors(vectors, frame="ned").sph.to_angles("inc", "dec", degrees=degrees)
    assert list(angles) == ["inc", "dec"]
    assert_allclose([angles.dec, angles.inc], [bearings, scale * np.arcsin(z)])
    planar = dirstat.from_vectors(vectors[:, :2]).sph.to_angles(degrees=degrees)
    assert_allclose(planar.azimuth, bearings)


@pytest.mark.parametrize("other_is_axial", [False, True])
@pytest.mark.parametrize("axial", [False, True])
def test_an_angle_is_acute_if_either_side_is_an_axis(axial, other_is_axial):
    view = dirstat.from_angles(azimuth=[20, 150], elevation=0, axial=axial).sph
    other = dirstat.from_vectors([1, 0, 0], axial=other_is_axial)
    expected = [20, 30 if axial or other_is_axial else 150]
    assert_allclose(view.angle_to(other), expected)
    assert_allclose(view.angle_to(other, degrees=False), np.radians(expected))
