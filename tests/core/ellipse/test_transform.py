"""The transform and the radii against their definitions."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import dirstat
from dirstat.core.ellipse.transform import radii, rescale
from dirstat.core.samples.in_memory import ArraySamples
from tests import plain

UP = np.array([0.0, 0.0, 1.0])


@pytest.mark.parametrize("axial", [False, True])
def test_a_point_with_no_preimage_is_nan(rng, axial):
    fit = dirstat.from_vectors(plain.cloud(rng, 500, (0.4, 0.1)), axial=axial).sph.fit()
    probes = dirstat.from_angles(colatitude=80, azimuth=[0, 90], axial=axial)
    assert_array_equal(probes.sph.transform(fit=fit, inverse=True).isnull(), [[1] * 3, [0] * 3])


def mapped(kernel, points, axial, *params):
    samples = ArraySamples(points, axial=axial)
    return samples.map(kernel, UP[None], *params, missing=np.nan, unlabelled=np.nan)


@pytest.mark.parametrize("axial", [False, True])
def test_the_transform_and_the_radii_follow_from_the_logarithms(rng, axial):
    points = np.vstack([plain.unit(rng.normal(size=(50, 3))), UP, -UP])
    shrink = np.array([[0.6, 0.2, 0], [0.2, 0.9, 0], [0, 0, 0]])
    nearer_ends = points * np.sign(points[:, 2:]) if axial else points
    expected = plain.from_tangent((plain.logs(nearer_ends, UP) @ shrink)[:, :2])
    expected[-1] = nearer_ends[-1]
    angles = plain.angles(points, UP, axial)

    assert_allclose(mapped(rescale, points, axial, shrink[None]), expected, atol=1e-14)
    assert_allclose(mapped(radii, points, axial, shrink[None]), plain.angles(expected, UP))
    assert_allclose(mapped(radii, points, axial, None), angles)
    assert_allclose(mapped(radii, points, axial, np.array([1.0])), np.abs(angles - 1))


@pytest.mark.parametrize("kernel", [radii, rescale])
def test_without_an_ellipse_even_the_centre_is_nan(kernel):
    points = np.array([UP, -UP, [1, 0, 0]])
    assert np.isnan(mapped(kernel, points, False, np.full((1, 3, 3), np.nan))).all()


def test_a_direction_may_be_stretched_exactly_to_the_widest_angle():
    points = plain.from_tangent(np.array([[np.pi / 4, 0], [np.pi / 4 + 1e-6, 0]]))
    stretched = mapped(rescale, points, True, np.diag([2.0, 1, 0])[None])
    assert_allclose(stretched, [[1, 0, 0], [np.nan] * 3], atol=1e-15)
