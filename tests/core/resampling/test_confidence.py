"""One sample's region and intervals, against a plain jackknife and SciPy's distributions."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize, stats

from dirstat.core.resampling.confidence import (
    _center_region,
    _ratio_freedom,
    _ratio_interval,
    confidence,
)
from dirstat.core.resampling.replicates import Draws, Sample
from dirstat.core.resampling.variation import Variation
from tests import plain

UP = np.array([0.0, 0, 1])
TWELVE = np.tile(UP, (12, 1))


def ratio_limits(observed, n_axes, level):
    """Invert the test of a normal vector's length. Lengths are in standard errors."""
    n_components = n_axes * (n_axes + 1) // 2 - 1

    def excess(true):
        squared_length = stats.ncx2(n_components, true**2)
        distance = abs(observed - true)
        nearer = squared_length.cdf([max(true - distance, 0) ** 2, (true + distance) ** 2])
        return nearer[1] - nearer[0] - level

    low = 0 if excess(1e-9) < 0 else optimize.brentq(excess, 1e-9, observed, xtol=1e-4)
    return np.array([low, optimize.brentq(excess, observed, observed + 8, xtol=1e-4)])


@pytest.mark.parametrize(
    ("observed", "n_axes", "level"),
    [(0.5, 2, 0.8), (0.9, 2, 0.6), (3, 2, 0.95), (12, 2, 0.99), (5, 3, 0.9)],
)
def test_the_interval_of_an_axis_ratio_inverts_rices_distribution(observed, n_axes, level):
    limits = _ratio_interval(np.exp(0.1 * observed), 0.1, n_axes, level)
    assert_allclose(np.log(limits) / 0.1, ratio_limits(observed, n_axes, level), atol=0.006)


def test_far_from_one_that_interval_is_normal():
    limits = _ratio_interval(np.e, 1e-4, 2, 0.95)
    assert_allclose((np.log(limits) - 1) / 1e-4, stats.norm.interval(0.95), atol=0.01)


def test_an_axis_ratio_with_one_axis_or_no_error():
    assert_array_equal(_ratio_interval(1.0, 0.0, 1, 0.95), [1, 1])
    assert_array_equal(_ratio_interval(2.0, 0.0, 2, 0.95), [np.nan, np.nan])


def weighted_quantile(values, weights, tau):
    return np.quantile(values, 1 - tau, weights=weights, method="inverted_cdf")


def test_the_intervals_of_units_follow_from_a_plain_jackknife(rng):
    vectors = plain.cloud(rng, 160, (0.2, 0.12))
    weights = np.exp(2 * vectors[:, 0])
    units = np.arange(160) // 20
    tau = np.array([0.3, 0.6])

    def fit(rows):
        """Return the radii, the mean radii, and the matrix log of the ellipse's spread."""
        center = plain.unit(weights[rows] @ vectors[rows])
        radii = weighted_quantile(plain.angles(vectors[rows], center), weights[rows], tau)
        minor, ratio = plain.elliptical_radii(vectors[rows], center, weights[rows])
        tangents = plain.logs(vectors[rows], center)
        _, axes = np.linalg.eigh(tangents.T * weights[rows] @ tangents)
        return radii, weighted_quantile(minor, weights[rows], tau) * ratio**0.5, ratio, axes[:, 2]

    radius, mean_radius, ratio, major_axis = fit(units >= 0)
    replicates = [fit(units != unit) for unit in range(8)]
    radii, mean_radii, ratios, major_axes = map(np.array, zip(*replicates, strict=True))
    # A replicate's ellipse counts by its elongation along the sample's own major axis.
    log_ratios = np.log(ratios) * (2 * (major_axes @ major_axis) ** 2 - 1)
    n_units = weights.sum() ** 2 / (np.bincount(units, weights) ** 2).sum()
    t = stats.t.ppf(0.95, n_units - 1)
    ratio_error = np.sqrt(7) * log_ratios.std()
    unbiased = np.sqrt(np.log(ratio) ** 2 - 2 * ratio_error**2)

    def interval(estimate, changes):
        return estimate[:, None] * np.exp(np.outer(t * np.sqrt(7) * changes.std(axis=0), [-1, 1]))

    expected = [interval(radius, radii / radius)]
    for power in (-0.5, 0.5):
        changes = mean_radii / mean_radius + power * log_ratios[:, None]
        expected.append(interval(mean_radius * np.exp(power * unbiased), changes))
    center = plain.unit(weights @ vectors)
    sample = Sample(vectors, center, axial=False, weights=weights, units=units, of="mean")
    result = confidence(sample, tau, 0.9, Draws(19, rng))
    assert_allclose(result.angles, expected, rtol=1e-3)
    widened = ratio_error * t / stats.norm.ppf(0.95)
    limits = np.exp(widened * ratio_limits(np.log(ratio) / widened, 2, 0.9))
    assert_allclose(result.axis_ratio, limits, rtol=2e-3)


def test_a_girdles_pole_and_half_width_follow_from_a_plain_jackknife(rng):
    vectors = plain.unit(rng.normal(size=(91, 3)) * [0.15, 1, 1])
    units = np.arange(91) // 13

    def fit(rows):
        pole = np.linalg.eigh(vectors[rows].T @ vectors[rows])[1][:, 0]
        pole *= np.sign(pole[0])
        angles = np.arcsin(np.abs(vectors[rows] @ pole))
        return pole, np.quantile(angles, 0.6, method="inverted_cdf")

    pole, width = fit(units >= 0)
    poles, widths = map(np.array, zip(*(fit(units != unit) for unit in range(7)), strict=True))
    errors = plain.logs(poles, pole)
    variances = np.linalg.eigvalsh(6 / 7 * errors.T @ errors)[:0:-1]
    sample = Sample(vectors, pole, axial=False, units=units, of="pole")
    result = confidence(sample, np.array([0.4]), 0.9, Draws(19, rng))
    assert_allclose(result.semi_axes, np.sqrt(variances * 2 * 6 / 5 * stats.f.ppf(0.9, 2, 5)))
    margin = stats.t.ppf(0.95, 6) * np.sqrt(6) * (widths / width).std()
    assert_allclose(result.angles[0, 0], width * np.exp([-margin, margin]))


def ring_of_errors(radii):
    """Bootstrap errors on a ring, whose squared distances are all 2."""
    turns = np.linspace(0, 2 * np.pi, 40, endpoint=False)
    errors = np.c_[radii[0] * np.cos(turns), radii[1] * np.sin(turns), 0 * turns]
    return Variation(errors, None, 1, 12, is_bootstrap=True)


def test_a_bootstrap_region_ends_at_its_replicates_but_is_widened_for_a_mean():
    sample = Sample(TWELVE, UP, axial=False)
    axes, semi_axes = _center_region(sample, ring_of_errors([0.01, 0.03]), UP, 0.9)
    assert_allclose(axes, [[0, 1, 0], [1, 0, 0]], atol=1e-12)
    assert_allclose(semi_axes, [0.03, 0.01])
    _, widened = _center_region(replace(sample, of="mean"), ring_of_errors([0.01, 0.03]), UP, 0.9)
    hotelling = 2 * 11 / 10 * stats.f.ppf(0.9, 2, 10)
    assert_allclose((widened / semi_axes) ** 2, hotelling / stats.chi2.ppf(0.9, 2) * 12 / 11)


def test_a_medians_region_is_widened_as_far_as_weights_make_its_sample_smaller():
    """The errors are those of an effective size of 12."""
    sample = Sample(np.tile(UP, (20, 1)), UP, axial=False)
    _, semi_axes = _center_region(sample, ring_of_errors([0.01, 0.03]), UP, 0.9)
    small, large = (2 * n / (n - 2) * stats.f.ppf(0.9, 2, n - 2) for n in (12, 20))
    assert_allclose(semi_axes, np.sqrt(small / large) * np.array([0.03, 0.01]))


def test_the_bias_of_rounding_adds_to_the_region():
    reported = plain.from_tangent(np.array([0.004, 0]))
    _, semi_axes = _center_region(
        Sample(TWELVE, UP, False), ring_of_errors([0.003] * 2), reported, 0.9
    )
    assert_allclose(semi_axes, [np.sqrt(0.003**2 + 2 * 0.004**2), 0.003], rtol=1e-4)


@pytest.mark.parametrize("radii", [[0.01, 0], [1e-15, 1e-15]])
def test_errors_on_a_line_or_within_rounding_give_no_region(radii):
    axes, semi_axes = _center_region(Sample(UP[None], UP, False), ring_of_errors(radii), UP, 0.9)
    assert np.isnan(axes).all()
    assert np.isnan(semi_axes).all()


def test_the_freedom_of_a_normal_axis_ratio_is_two_ninths_of_the_size(rng):
    """x² - y² is twice a product of two independent normal values, whose kurtosis is 9."""
    sample = Sample(plain.cloud(rng, 400_000, (0.1, 0.03)), np.array([0.0, 0, 1]), axial=False)
    freedom = _ratio_freedom(sample, sample.analyse().shape)
    assert_allclose(freedom / 400_000, 2 / 9, rtol=0.06)


def test_the_interval_of_the_axis_ratio_is_students_on_that_freedom(rng, monkeypatch):
    sample = Sample(plain.cloud(rng, 1000, (0.2, 0.05)), UP, axial=False)
    widths = []
    for freedom in (4, np.inf):
        monkeypatch.setattr(
            "dirstat.core.resampling.confidence._ratio_freedom", lambda *_, f=freedom: f
        )
        region = confidence(sample, np.array([0.5]), 0.9, Draws(99, rng, is_automatic=True))
        widths.append(np.ptp(np.log(region.axis_ratio)))
    assert_allclose(widths[0] / widths[1], stats.t.ppf(0.95, 4) / stats.norm.ppf(0.95), rtol=0.01)
