"""Scatter, quantiles, depth and contours against their definitions."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import minimize

import dirstat
from tests import plain

UP = np.array([0.0, 0.0, 1.0])
TAU = [0, 0.013, 0.25, 0.5, 0.9, 1]


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize(
    ("size", "spread"),
    [(41, (0.4, 0.2)), (41, (0.5, 0.3, 0.2, 0.1)), (5001, (0.4, 0.2)), (150_001, (0.4, 0.2))],
)
def test_quantiles_match_numpy(rng, size, spread, weighted):
    points, weights = plain.cloud(rng, size, spread), rng.random(size) if weighted else None
    view = dirstat.from_vectors(points).sph
    view = view.weighted(xr.DataArray(weights, dims="sample")) if weighted else view
    center, found = view.median().values, view.quantile(TAU)
    radii, ratio = plain.elliptical_radii(points, center, weights)
    for name, cosines in {"circular": points @ center, "minor": np.cos(radii)}.items():
        expected = np.quantile(cosines, TAU, method="inverted_cdf", weights=weights)
        assert_allclose(found[name], expected, rtol=0, atol=1e-12)
    assert_allclose(found.major_angle, np.minimum(ratio * found.minor_angle, 180))


def test_quantiles_are_exact_where_a_pilot_would_mislead(rng):
    points = plain.cloud(rng, 140_000)
    # The pilot of a large sample looks at every thirteenth direction of a block.
    seen = np.arange(len(points)) % 2**15 % 13 == 0
    points[seen] = plain.cloud(rng, seen.sum(), (0.01, 0.01))
    found = dirstat.from_vectors(points).sph.quantile(TAU, center=UP)
    assert_allclose(
        found.circular, np.quantile(points[:, 2], TAU, method="inverted_cdf"), atol=1e-14
    )


def test_a_large_sample_with_no_shape_has_circular_quantiles(rng):
    turn = rng.normal(size=140_001) * 0.2
    with pytest.warns(dirstat.DirstatWarning, match="No ellipse"):
        found = dirstat.from_angles(lon=turn, lat=0, degrees=False).sph.quantile(0.5, degrees=False)
    assert found.circular_angle == pytest.approx(np.median(np.abs(turn - np.median(turn))))
    assert np.isnan(found.minor)


@pytest.mark.parametrize("size", [60, 4500])
@pytest.mark.parametrize("weighted", [False, True])
def test_depth_matches_counting(rng, size, weighted):
    points = plain.cloud(rng, size)[rng.integers(size, size=size)]
    weights = rng.integers(0, 4, size) if weighted else None
    view = dirstat.from_vectors(points).sph
    view = view.weighted(xr.DataArray(weights, dims="sample")) if weighted else view
    center = view.median().values
    radii = plain.elliptical_radii(points, center, weights)[0].round(13)
    assert_allclose(view.depth(), plain.depths(radii, weights))
    assert_allclose(view.depth(points=points), plain.depths(radii, weights))
    assert_allclose(
        view.depth(kind="circular"), plain.depths(plain.angles(points, center), weights)
    )


def test_directions_on_one_circle_tie():
    ring = dirstat.from_angles(colatitude=[20] * 7 + [40] * 7, azimuth=np.arange(14) * 37)
    assert_allclose(ring.sph.depth(kind="circular", center=UP), [1 / 2] * 7 + [1 / 3] * 7)


@pytest.mark.parametrize("weight", [None, 0.1])
def test_n_tau_that_is_whole_only_up_to_rounding(rng, weight):
    view = dirstat.from_vectors(plain.cloud(rng, 100)).sph
    view = view.weighted(xr.DataArray(weight)) if weight else view
    for percent in (7, 14, 28, 29, 55, 57, 58):
        assert view.inside(percent / 100).sum() == 101 - percent
    assert view.inside(np.float32(0.07)).sum() == 94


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


@pytest.mark.parametrize("scatter", ["covariance", "robust"])
def test_a_spread_of_a_microradian(rng, scatter):
    tangent, turn = rng.normal(size=(300, 2)) * [2, 1], plain.rotation(rng)
    tiny, small = (
        dirstat.from_vectors(plain.from_tangent(scale * tangent) @ turn).sph
        for scale in (1e-6, 1e-4)
    )
    assert_array_equal(tiny.depth(scatter=scatter), small.depth(scatter=scatter))
    for name in ("circular_angle", "minor_angle", "major_angle"):
        expected = small.quantile(0.3, scatter=scatter)[name] / 100
        assert_allclose(tiny.quantile(0.3, scatter=scatter)[name], expected, rtol=1e-6)
    expected = np.sort(np.linalg.norm(tangent, axis=1))[-90] * 1e-6
    found = tiny.quantile(0.3, center=UP @ turn, degrees=False).circular_angle
    assert_allclose(found, expected, rtol=1e-8)


@pytest.mark.parametrize("axial", [False, True])
def test_robust_scatter_recovers_the_ratio_despite_outliers(rng, axial):
    points = plain.with_outliers(rng, plain.cloud(rng, (100, 600), (0.3, 0.1)), 0.05)
    view = dirstat.from_vectors(points, axial=axial).sph
    robust = view.fit("sample", scatter="robust", degrees=False).median("dim_0")
    assert robust.axis_ratio == pytest.approx(3, rel=0.1)
    assert_allclose(robust.spread, [0.3, 0.1], rtol=0.1)
    assert view.fit("sample").axis_ratio.median() < 2


def test_robust_scatter_maximises_the_angular_gaussian_likelihood(rng):
    tangent = rng.normal(size=(40, 2)) @ [[0.3, 0.1], [0, 0.1]]

    def root(parameters):
        return np.array([[np.exp(parameters[0]), parameters[1]], [0, np.exp(-parameters[0])]])

    best = minimize(lambda p: np.log(((tangent @ root(p)) ** 2).sum(axis=1)).sum(), [0, 0])
    fit = dirstat.from_vectors(plain.from_tangent(tangent)).sph.fit(center=UP, scatter="robust")
    assert fit.axis_ratio == pytest.approx(np.linalg.cond(root(best.x)), rel=1e-5)


def test_robust_scatter_that_does_not_exist_is_nan():
    tangent = np.array([[x, 0] for x in (-0.3, -0.2, 0.1, 0.2, 0.3)] + [[0.1, 0.1], [0.1, -0.2]])
    with pytest.warns(dirstat.DirstatWarning, match="No robust ellipse"):
        fit = dirstat.from_vectors(plain.from_tangent(tangent)).sph.fit(center=UP, scatter="robust")
    assert np.isnan(fit.axis_ratio)


@pytest.mark.parametrize("axial", [False, True])
def test_a_point_with_no_preimage_is_nan(rng, axial):
    fit = dirstat.from_vectors(plain.cloud(rng, 500, (0.4, 0.1)), axial=axial).sph.fit()
    probes = dirstat.from_angles(colatitude=80, azimuth=[0, 90], axial=axial)
    assert_array_equal(probes.sph.transform(fit=fit, inverse=True).isnull(), [[1] * 3, [0] * 3])


@pytest.mark.parametrize("axial", [False, True])
def test_contours_span_the_semi_axes_and_never_wrap(rng, axial):
    points = plain.with_outliers(rng, plain.cloud(rng, 300, (0.5, 0.1)), 0.05)
    view, tau = dirstat.from_vectors(points, axial=axial).sph, [0, 0.5]
    center, expected = view.median().values, view.quantile(tau, degrees=False)
    curves = view.contour(tau).values
    assert_array_equal(curves[:, 0], curves[:, -1])
    reach = plain.angles(curves, center)
    assert_allclose(reach.min(axis=1), expected.minor_angle)
    assert_allclose(reach.max(axis=1), expected.major_angle)
    assert reach.max() == pytest.approx(np.pi / 2 if axial else np.pi)
    circle = plain.angles(view.contour(0.5, kind="circular").values, center)
    assert_allclose(circle, expected.circular_angle[1].item())


def test_in_the_plane_elliptical_is_circular(rng):
    found = dirstat.from_vectors(plain.cloud(rng, 31, (0.4,))).sph.quantile([0.2, 0.7])
    assert_allclose(found.minor, found.circular)
    assert_allclose(found.major, found.circular)
