"""The covariance ellipse and its outline against their definitions."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import dirstat
from dirstat.core.ellipse.scatter import Ellipse, covariance_ellipse, shape_freedom
from dirstat.core.samples.in_memory import ArraySamples
from tests import plain

UP = np.array([0.0, 0.0, 1.0])


def test_fit_of_a_cross():
    tangent = np.array([[0.3, 0], [-0.3, 0], [0, 0.1], [0, -0.1]])
    fit = dirstat.from_vectors(plain.from_tangent(tangent)).sph.fit(degrees=False)
    assert_allclose(fit.center, UP, atol=1e-12)
    assert_allclose(fit.axes, np.eye(3)[:2], atol=1e-12)
    assert_allclose(fit.spread, np.array([0.3, 0.1]) / np.sqrt(2))
    assert fit.axis_ratio == pytest.approx(3)


def test_the_antipode_is_left_out_stays_put_and_is_least_deep(rng):
    points = plain.cloud(rng, 30)
    data = dirstat.from_vectors(np.vstack([points, -UP]))
    xr.testing.assert_allclose(
        data.sph.fit(center=UP).spread, data[:-1].sph.fit(center=UP).spread, rtol=1e-12
    )
    assert_allclose(data.sph.transform(center=UP)[-1], -UP, atol=1e-15)
    for kind in ("elliptical", "circular"):
        assert data.sph.depth(center=UP, kind=kind)[-1] == pytest.approx(1 / 32)


@pytest.mark.parametrize("axial", [False, True])
@pytest.mark.filterwarnings("ignore:Far directions")
def test_contours_span_the_semi_axes_and_never_wrap(rng, axial):
    points = plain.with_outliers(rng, plain.cloud(rng, 300, (0.5, 0.1)), 0.05)
    view = dirstat.from_vectors(points, axial=axial).sph
    tau = [0, 0.5]
    center = view.median().values
    expected = view.quantile(tau, degrees=False)
    curves = view.contour(tau).values
    assert_array_equal(curves[:, 0], curves[:, -1])
    reach = plain.angles(curves, center)
    assert_allclose(reach.min(axis=1), expected.minor_angle)
    assert_allclose(reach.max(axis=1), expected.major_angle)
    assert reach.max() == pytest.approx(np.pi / 2 if axial else np.pi)
    circle = plain.angles(view.contour(0.5, kind="circular").values, center)
    assert_allclose(circle, expected.circular_angle[1].item())


@pytest.mark.parametrize("axial", [False, True])
@pytest.mark.parametrize("spread", [(0.7, 0.3), (0.7, 0.5, 0.3, 0.1)])
def test_the_ellipse_is_that_of_the_weighted_mean_of_the_squared_logarithms(rng, spread, axial):
    center = np.eye(len(spread) + 1)[-1]
    points = np.vstack([plain.cloud(rng, 60, spread), center, -center])
    weights = rng.exponential(size=len(points))
    ellipse = covariance_ellipse(ArraySamples(points, axial=axial, weights=weights), center[None])
    if axial:
        points = points * np.sign(points @ center)[:, None]
    else:
        weights[-1] = 0
    logs = plain.logs(points, center)
    axes = ellipse.axes[0]
    expected = (logs.T * weights) @ logs / weights.sum()
    assert_allclose(axes.T @ np.diag(ellipse.spread[0] ** 2) @ axes, expected, atol=1e-14)
    variances = np.linalg.eigvalsh(expected)
    assert_allclose(ellipse.ratio, np.sqrt(variances[-1] / variances[1]))
    assert (axes[:, -2] > 0).all()


@pytest.mark.parametrize(
    ("spread", "dtype", "is_defined"),
    [
        ((0.1, 1e-6), float, True),
        ((0.1, 1e-8), float, False),
        ((1e-8, 1e-8), float, True),
        ((1e-8, 1e-8), np.float32, False),
        ((1e-15, 1e-15), float, False),
        ((0.1, 0.1, 0), float, False),
    ],
)
def test_a_sample_that_is_flat_or_within_rounding_has_no_ellipse(rng, spread, dtype, is_defined):
    samples = ArraySamples(plain.cloud(rng, 50, spread).astype(dtype), axial=False)
    ellipse = covariance_ellipse(samples, np.eye(len(spread) + 1)[-1:])
    assert ellipse.defined.item() == is_defined
    assert np.isfinite(ellipse.axes).any() == is_defined


def test_an_outline_passes_through_the_ends_of_the_axes():
    ellipse = Ellipse(UP[None], np.eye(3)[None, :2], np.array([[3.0, 1.0]]))
    outline = ellipse.outline(np.array([[0.1]]), axial=False, n_vertices=5)
    ends = np.array([[0.3, 0], [0, 0.1], [-0.3, 0], [0, -0.1], [0.3, 0]])
    assert_allclose(outline[0, 0], plain.from_tangent(ends), atol=1e-15)


def test_a_shape_has_the_freedom_of_a_symmetric_matrix_less_its_size():
    assert [shape_freedom(n_axes) for n_axes in (1, 2, 3, 4)] == [0, 2, 5, 9]
