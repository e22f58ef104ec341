"""Influence functions, against the change of each estimate when one weight grows a little."""

from functools import partial

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy import stats

import dirstat
from dirstat.core.resampling.influence import contour_influence, median_influence
from dirstat.core.resampling.replicates import Sample
from tests import plain

SIZE = 400
N_ROWS_TRIED = 12
ELLIPSE = ["minor_angle", "major_angle", "axis_ratio"]


def hollow_sample(rng, spread):
    """A skewed, elliptical sample with no direction near its median, where the curvature is floored."""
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
def test_the_influence_on_the_axis_ratio_of_a_skewed_sample(rng):
    vectors = hollow_sample(rng, 0.02)
    weights = rng.uniform(0.5, 2, SIZE)
    fit, changed, step = fits_with_one_more_weight(vectors, weights, "covariance")
    sample = Sample(vectors, fit.center.values, False, weights=weights)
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
