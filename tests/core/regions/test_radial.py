"""Circles, ellipses and bands, each against the ranks of radii that are computed plainly."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import dirstat
from tests import plain

UP = np.array([0.0, 0, 1])


def plain_radii(kind, points, vectors, weights):
    """The radii of some points about the z axis, for the ellipse of a weighted sample of axes."""
    points = points * np.sign(points[..., 2:])
    if kind == "circular":
        return plain.angles(points, UP)
    if kind == "girdle":
        return np.arcsin(points[:, 2])
    tangents = plain.logs(vectors * np.sign(vectors[:, 2:]), UP)[:, :2]
    variances, axes = np.linalg.eigh((tangents.T * weights) @ tangents)
    shrunk = plain.logs(points, UP)[:, :2] @ axes * np.sqrt(variances[0] / variances)
    return np.linalg.norm(shrunk, axis=1)


@pytest.mark.parametrize("chunk_size", [None, 25])
@pytest.mark.parametrize("kind", ["circular", "elliptical", "girdle"])
def test_depth_trimming_and_contours_follow_the_radii_of_weighted_axes(rng, kind, chunk_size):
    vectors = plain.flip(rng, plain.cloud(rng, 60))
    weights = rng.exponential(size=60)
    points = plain.flip(rng, plain.cloud(rng, 50))
    data = dirstat.from_vectors(vectors, axial=True)
    data = data if chunk_size is None else data.chunk(sample=chunk_size)
    view = data.sph.weighted(xr.DataArray(weights, dims="sample"))
    options = {"kind": kind, "center": UP}
    radii = plain_radii(kind, vectors, vectors, weights)
    for at, more in ((vectors, {}), (points, {"points": points})):
        is_outside = radii >= plain_radii(kind, at, vectors, weights)[:, None]
        outside = is_outside @ weights / weights.sum()
        assert_allclose(view.depth(**options, **more), outside / (1 + outside))
        assert_array_equal(view.inside(0.3, **options, **more), outside >= 0.3)
    limit = -np.quantile(-radii, 0.3, weights=weights, method="inverted_cdf")
    contour = view.contour(0.3, **options).values.reshape(-1, 3)
    assert_allclose(plain_radii(kind, contour, vectors, weights), limit)


@pytest.mark.parametrize(("size", "warns"), [(9, False), (10, True), (29, True), (30, False)])
def test_new_directions_in_a_small_samples_contour_get_a_warning(rng, recwarn, size, warns):
    view = dirstat.from_vectors(plain.cloud(rng, size, (0.05, 0.03))).sph
    view.inside(0, points=UP)
    view.inside(0.5, points=UP, center=UP)
    assert len(recwarn) == 0
    view.inside(0.5, points=UP)
    assert any("pass predict=True" in str(warning.message) for warning in recwarn) == warns


def test_with_predict_a_point_is_inside_up_to_the_predicted_radius(rng):
    view = dirstat.from_vectors(plain.cloud(rng, 19)).sph
    radius = view.quantile(0.2, center=UP, predict=True, degrees=False).circular_angle.item()
    points = plain.from_tangent(radius * np.array([[0.999, 0], [0, 1.001]]))
    is_inside = view.inside(0.2, kind="circular", center=UP, predict=True, points=points)
    assert is_inside.values.tolist() == [True, False]
