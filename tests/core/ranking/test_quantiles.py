"""Quantiles of the radii against NumPy, for sorted samples and for bracketed ones."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import dirstat
from dirstat.core.ranking import quantiles as bracketed
from dirstat.core.ranking.quantiles import radius_quantiles
from dirstat.core.samples.in_memory import ArraySamples
from dirstat.core.samples.passes import THINNED_FROM, THINNING_STEP
from tests import plain

UP = np.array([0.0, 0.0, 1.0])
TAU = [0, 0.013, 0.25, 0.5, 0.9, 1]


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize(
    ("size", "spread"),
    [(41, (0.4, 0.2)), (41, (0.5, 0.3, 0.2, 0.1)), (5001, (0.4, 0.2)), (150_001, (0.4, 0.2))],
)
def test_quantiles_match_numpy(rng, size, spread, weighted):
    points = plain.cloud(rng, size, spread)
    weights = rng.random(size) if weighted else None
    view = dirstat.from_vectors(points).sph
    view = view.weighted(xr.DataArray(weights, dims="sample")) if weighted else view
    center = view.median().values
    quantiles = view.quantile(TAU)
    radii, ratio = plain.elliptical_radii(points, center, weights)
    for name, cosines in {"circular": points @ center, "minor": np.cos(radii)}.items():
        expected = np.quantile(cosines, TAU, method="inverted_cdf", weights=weights)
        assert_allclose(quantiles[name], expected, rtol=0, atol=1e-12)
    assert_allclose(quantiles.major_angle, np.minimum(ratio * quantiles.minor_angle, 180))


@pytest.mark.parametrize("size", [140_000, THINNED_FROM + 1])
def test_quantiles_are_exact_where_a_pilot_would_mislead(rng, size):
    points = plain.cloud(rng, size)
    # These are what the pilot of a very large sample looks at.
    seen = np.arange(size) % THINNING_STEP == 0
    points[seen] = plain.cloud(rng, seen.sum(), (0.01, 0.01))
    quantiles = dirstat.from_vectors(points).sph.quantile(TAU, center=UP)
    assert_allclose(
        quantiles.circular, np.quantile(points[:, 2], TAU, method="inverted_cdf"), atol=1e-14
    )


def test_a_large_sample_with_no_shape_has_circular_quantiles(rng):
    turn = rng.normal(size=140_001) * 0.2
    data = dirstat.from_angles(lon=turn, lat=0, degrees=False)
    with pytest.warns(dirstat.DirstatWarning, match="No ellipse"):
        quantiles = data.sph.quantile(0.5, degrees=False)
    assert quantiles.circular_angle == pytest.approx(np.median(np.abs(turn - np.median(turn))))
    assert np.isnan(quantiles.minor)


@pytest.mark.parametrize("scatter", ["covariance", "robust"])
def test_a_spread_of_a_microradian(rng, scatter):
    tangent = rng.normal(size=(300, 2)) * [2, 1]
    turn = plain.rotation(rng)
    tiny = dirstat.from_vectors(plain.from_tangent(1e-6 * tangent) @ turn).sph
    small = dirstat.from_vectors(plain.from_tangent(1e-4 * tangent) @ turn).sph
    assert_array_equal(tiny.depth(scatter=scatter), small.depth(scatter=scatter))
    for name in ("circular_angle", "minor_angle", "major_angle"):
        expected = small.quantile(0.3, scatter=scatter)[name] / 100
        assert_allclose(tiny.quantile(0.3, scatter=scatter)[name], expected, rtol=1e-6)
    expected = np.sort(np.linalg.norm(tangent, axis=1))[-90] * 1e-6
    angle = tiny.quantile(0.3, center=UP @ turn, degrees=False).circular_angle
    assert_allclose(angle, expected, rtol=1e-8)


def test_in_the_plane_elliptical_is_circular(rng):
    quantiles = dirstat.from_vectors(plain.cloud(rng, 31, (0.4,))).sph.quantile([0.2, 0.7])
    assert_allclose(quantiles.minor, quantiles.circular)
    assert_allclose(quantiles.major, quantiles.circular)


def plain_quantiles(radii, tau, weights):
    return -np.quantile(-radii, tau, method="inverted_cdf", weights=weights)


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("tau", [[0.3], [0.9, 0.2, 0.55], np.linspace(0, 1, 12)])
def test_brackets_give_the_quantiles_of_every_metric_and_sample(rng, monkeypatch, tau, weighted):
    """Chunks hold small parts of large samples, so a portion may have several bracketed samples."""
    monkeypatch.setattr(bracketed, "_SORTED_WHOLE", 100)
    sizes = np.array([9001, 0, 703, 41, 307, 203, 203])
    labels = np.repeat(np.arange(len(sizes)), sizes)
    points = plain.cloud(rng, len(labels))
    weights = rng.exponential(size=len(labels)) if weighted else np.ones(len(labels))
    samples = ArraySamples(points, axial=False, weights=weights if weighted else None, sizes=sizes)
    centers = np.tile(UP, (len(sizes), 1))
    centers[5] = np.nan
    circles = rng.uniform(0.2, 0.5, len(sizes))
    shrink = np.array([np.diag([factor, 1, 0]) for factor in np.linspace(0.3, 0.9, len(sizes))])
    shrink[6] = np.nan
    quantiles = radius_quantiles(samples, sizes, np.array(tau), centers, None, circles, shrink)

    expected = np.full((3, len(sizes), len(tau)), np.nan)
    for sample in (0, 2, 3, 4, 6):
        rows = labels == sample
        angles = plain.angles(points[rows], UP)
        shrunk = np.linalg.norm(plain.logs(points[rows], UP) @ shrink[sample], axis=1)
        for metric, radii in enumerate([angles, np.abs(angles - circles[sample]), shrunk]):
            expected[metric, sample] = plain_quantiles(radii, tau, weights[rows])
    assert_allclose(quantiles, expected, rtol=0, atol=1e-14)


@pytest.mark.parametrize("tau", [0.05, 0.3, 0.5, 0.7, 0.95])
def test_brackets_hold_radii_from_zero_to_the_antipode(rng, monkeypatch, tau):
    monkeypatch.setattr(bracketed, "_SORTED_WHOLE", 100)
    # The bins end at about 1e-9, and the first takes all smaller radii.
    smallest = np.r_[np.zeros(100), 2.0**-30 * rng.uniform(0.9, 1.1, 401)]
    angles = np.r_[smallest, np.geomspace(1e-8, 1, 300), rng.uniform(2, np.pi, 200)]
    samples = ArraySamples(plain.from_tangent(np.c_[angles, 0 * angles]), axial=False)
    quantile = radius_quantiles(samples, np.array([len(angles)]), np.array([tau]), UP[None], None)
    assert_allclose(quantile.item(), plain_quantiles(angles, tau, None), rtol=1e-12)


def test_a_pilot_that_misleads_in_one_sample_spoils_neither(rng):
    size = THINNED_FROM + 1
    points = plain.cloud(rng, (2, size))
    points[1, ::THINNING_STEP] = plain.unit([0.01, 0, 1])
    tau = np.array([0.3, 0.6])
    samples = ArraySamples.from_stack(points, axial=False)
    centers = plain.unit([[0.1, 0, 1], [0, 0, 1]])
    (quantiles,) = radius_quantiles(samples, np.full(2, size), tau, centers, None)
    for sample in range(2):
        angles = plain.angles(points[sample], centers[sample])
        assert_allclose(quantiles[sample], plain_quantiles(angles, tau, None), rtol=0, atol=1e-14)


def test_every_quantile_of_a_single_direction_is_its_angle():
    samples = ArraySamples(plain.from_tangent(np.array([[0.3, 0.4]])), axial=False)
    assert_allclose(radius_quantiles(samples, np.array([1]), np.array(TAU), UP[None], None), 0.5)


@pytest.mark.parametrize("tau", [[0.4], [0.2, 0.7]])
def test_bracketed_samples_in_one_portion_keep_their_brackets_apart(rng, monkeypatch, tau):
    monkeypatch.setattr(bracketed, "_SORTED_WHOLE", 100)
    points = np.array([plain.cloud(rng, 501, (spread, spread)) for spread in (0.01, 0.1, 0.5)])
    # The pass after a miss would mend wrong brackets, so there must be none.
    monkeypatch.setattr(bracketed, "take_rows", None)
    samples = ArraySamples.from_stack(points, axial=False)
    params = (np.tile(UP, (3, 1)), None)
    (quantiles,) = bracketed._bracketed_quantiles(
        samples, samples.all_numbers, np.full(3, 501), np.array(tau), params, by_pilot=True
    )
    expected = [plain_quantiles(angles, tau, None) for angles in plain.angles(points, UP)]
    assert_allclose(quantiles, expected, rtol=1e-12)
