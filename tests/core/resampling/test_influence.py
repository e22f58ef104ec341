"""Influence functions, against the change of each estimate when one weight grows a little."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy import stats

import dirstat
from dirstat.core.resampling.influence import (
    _bofinger_bandwidths,
    contour_influence,
    median_influence,
)
from dirstat.core.resampling.replicates import Sample
from dirstat.core.resampling.rounding import Rounding
from tests import plain

SIZE = 400
N_ROWS_TRIED = 12
ELLIPSE = ["minor_angle", "major_angle", "axis_ratio"]


def hollow_sample(rng, spread):
    """A skewed sample with no direction near its median, where the curvature is floored."""
    tangents = rng.normal(size=(3 * SIZE, 2))
    tangents[:, 0] = np.expm1(0.5 * tangents[:, 0].clip(max=2)) / 0.5
    tangents = tangents[np.linalg.norm(tangents, axis=1) > 0.5][:SIZE]
    return plain.from_tangent(tangents * [spread, 0.6 * spread])


def fits_with_one_more_weight(vectors, weights, scatter, step=1e-4):
    """Return the plain fit, and along `row` the fits in which one direction gains a proportion."""
    table = np.tile(weights / weights.sum() * (1 - step), (N_ROWS_TRIED + 1, 1))
    table[np.arange(N_ROWS_TRIED), np.arange(N_ROWS_TRIED)] += step
    data = dirstat.from_vectors(vectors).expand_dims(row=N_ROWS_TRIED + 1)
    view = data.sph.weighted(xr.DataArray(table, dims=("row", "sample")))
    fits = view.fit("sample", scatter=scatter)
    return fits.isel(row=-1), fits.isel(row=slice(-1)), step


@pytest.mark.filterwarnings("ignore::dirstat.DirstatWarning")
def test_the_influence_on_the_median_of_a_wide_sample(rng):
    vectors = hollow_sample(rng, 0.3)
    weights = rng.uniform(0.5, 2, SIZE)
    fit, changed, step = fits_with_one_more_weight(vectors, weights, "covariance")
    influence = median_influence(Sample(vectors, fit.center.values, False, weights=weights))
    derivatives = (changed.center - fit.center).values / step
    assert_allclose((influence.on_center @ influence.basis)[:N_ROWS_TRIED], derivatives, atol=2e-3)


@pytest.mark.filterwarnings("ignore::dirstat.DirstatWarning")
@pytest.mark.parametrize("scatter", ["covariance", "robust"])
def test_the_influence_on_the_axis_ratio_of_a_skewed_sample(rng, scatter):
    # With three copies of each direction, the floor at the third smallest radius changes nothing.
    vectors = np.tile(hollow_sample(rng, 0.02), (3, 1))
    weights = rng.uniform(0.5, 2, len(vectors))
    fit, changed, step = fits_with_one_more_weight(vectors, weights, scatter)
    sample = Sample(vectors, fit.center.values, False, scatter, weights=weights)
    influence = median_influence(sample)
    *_, on_ratio = contour_influence(sample, influence, sample.analyse().shape, np.array([0.5]))
    derivatives = np.log(changed.axis_ratio / fit.axis_ratio) / step
    assert_allclose(on_ratio[:N_ROWS_TRIED, 0], derivatives, atol=0.01)


def skewed(rng, shape):
    tangents = rng.normal(size=(*shape, 2))
    tangents[..., 0] = np.expm1(0.6 * tangents[..., 0]) / 0.6
    return plain.from_tangent(tangents * [0.08, 0.04])


@pytest.mark.filterwarnings("ignore::dirstat.DirstatWarning")
@pytest.mark.parametrize(
    ("law", "scatter", "names"),
    [
        # In a skewed sample of this size, the interval of an outer circle is about 15% too wide.
        (skewed, "covariance", ELLIPSE),
        (skewed, "robust", ELLIPSE),
        (partial(plain.cloud, spread=(0.08, 0.04)), "covariance", ["circular_angle"]),
    ],
)
def test_intervals_are_as_wide_as_the_estimates_vary_between_samples(rng, law, scatter, names):
    data = dirstat.from_vectors(law(rng, (500, 1000)))
    weights = xr.DataArray(rng.uniform(0.3, 2, (500, 1000)), dims=("dim_0", "sample"))
    estimates = data.sph.weighted(weights).quantile([0.2, 0.7], "sample", scatter=scatter)
    estimates["axis_ratio"] = estimates.major_angle / estimates.minor_angle
    few = data[:40].sph.weighted(weights[:40])
    regions = few.confidence_region(0.9, "sample", tau=[0.2, 0.7], scatter=scatter)
    for name in names:
        widths = np.log(regions[f"{name}_high"] / regions[f"{name}_low"]).mean("dim_0")
        # The standard deviation of 500 estimates is known to 3%.
        ratios = widths / (2 * stats.norm.ppf(0.95)) / np.log(estimates[name]).std("dim_0")
        assert_allclose(ratios, 1, atol=0.12, err_msg=name)


@pytest.mark.parametrize("scatter", ["covariance", "robust"])
@pytest.mark.filterwarnings("ignore::dirstat.DirstatWarning")
def test_the_influence_on_contours_predicts_a_smooth_change_of_the_weights(scatter):
    """A skewed, even lattice of directions stands in for a population."""
    normal = stats.norm.ppf(stats.qmc.Halton(2, scramble=False).random(30_001)[1:])
    skewed_x = np.expm1(0.4 * normal[:, 0]) / 0.4
    vectors = plain.from_tangent(np.c_[0.04 * skewed_x, 0.02 * normal[:, 1]])
    weights = 1.5 + np.tanh(normal[:, 0])
    tau = np.array([0.25, 0.6])

    def log_measures(weights):
        view = dirstat.from_vectors(vectors).sph.weighted(xr.DataArray(weights, dims="sample"))
        angles = view.quantile(tau, scatter=scatter)
        minor, major = np.log([angles.minor_angle, angles.major_angle])
        return np.r_[np.log(angles.circular_angle), (minor + major) / 2, (major - minor)[0]]

    sample = Sample(vectors, vectors[0], False, scatter, weights=weights).recentred()
    influence = median_influence(sample)
    influences = np.hstack(contour_influence(sample, influence, sample.analyse().shape, tau))
    for change in (np.tanh(2 * normal[:, 0]), np.tanh(normal[:, 0] ** 2 - normal[:, 1] ** 2)):
        change = change - influence.weights @ change
        rise = log_measures(weights * (1 + 0.1 * change)) - log_measures(
            weights * (1 - 0.1 * change)
        )
        assert_allclose(influence.weights * change @ influences, rise / 0.2, atol=0.015)


def test_the_bandwidths_are_bofingers_within_the_sample():
    tau = np.array([0.2, 0.5, 0.9])
    z = stats.norm.ppf(tau)
    expected = (4.5 * stats.norm.pdf(z) ** 4 / (2 * z**2 + 1) ** 2 / 5000) ** (1 / 5)
    assert_allclose(_bofinger_bandwidths(tau, 5000), expected)
    assert_allclose(_bofinger_bandwidths(np.array([0.01, 0.98]), 20), [0.005, 0.01])


UP = np.array([0.0, 0, 1])


def about_up(rng, size=300, spread=(0.2, 0.2), n_moved=0, angle=0):
    """A sample about the third axis, of which some directions lie at an angle in degrees."""
    vectors = plain.cloud(rng, size, spread)
    tangents = np.radians(angle) * plain.unit(rng.normal(size=(n_moved, 2)))
    vectors[:n_moved] = plain.from_tangent(tangents)
    return Sample(vectors, UP, axial=False)


@pytest.mark.parametrize(
    ("served", "refused"),
    [
        ({"size": 200}, {"size": 199}),
        ({"n_moved": 5}, {"n_moved": 7}),
        ({"spread": (0.2, 0.1)}, {"spread": (0.2, 0.002)}),
    ],
)
def test_small_tied_and_flat_samples_are_left_to_the_bootstrap(rng, served, refused):
    assert median_influence(about_up(rng, **served)) is not None
    assert median_influence(about_up(rng, **refused)) is None


def test_axes_at_the_rim_flatten_the_mean_angle_as_a_move_of_the_centre_shows():
    """An even lattice stands in for a population of axes that fill the hemisphere."""
    normal = stats.norm.ppf(stats.qmc.Halton(3, scramble=False).random(100_001)[1:])
    vectors = plain.unit(normal * [0.65, 0.45, 1])
    influence = median_influence(Sample(vectors, UP, axial=True))
    inverse_hessian = np.linalg.lstsq(plain.unit(influence.tangents), influence.on_center)[0]
    step = 0.1
    for number, tangent in enumerate(influence.basis):
        centers = plain.unit(UP + np.tan([[-step], [0], [step]]) * tangent)
        mean_angles = np.arccos(np.abs(vectors @ centers.T)).mean(axis=0)
        curvature = np.diff(mean_angles, 2) / step**2
        # Without the rim, the curvatures would be 1.5 and 2.2 times as large.
        assert_allclose(1 / inverse_hessian[number, number], curvature, rtol=0.05)


def test_axes_with_no_minimum_at_their_centre_are_left_to_the_bootstrap(rng):
    vectors = plain.unit(rng.normal(size=(2000, 3)) * [1, 0.5, 0.7])
    assert median_influence(Sample(vectors, UP, axial=True)) is None


@pytest.mark.parametrize(
    "other", [{"of": "mean"}, {"units": np.arange(300)}, {"rounding": Rounding(1)}]
)
def test_only_the_median_of_exact_independent_directions_is_served(rng, other):
    assert median_influence(replace(about_up(rng), **other)) is None


@pytest.mark.parametrize(
    ("tau", "is_served"), [(0.04, False), (0.06, True), (0.94, True), (0.96, False)]
)
def test_a_contour_needs_fifteen_directions_on_either_side(rng, tau, is_served):
    sample = about_up(rng)
    taus = np.array([0.5, tau])
    influences = contour_influence(sample, median_influence(sample), sample.analyse().shape, taus)
    assert (influences is not None) == is_served
