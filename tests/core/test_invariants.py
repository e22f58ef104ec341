"""Medians, ellipses, quantiles and depths agree with each other, and turn with the data."""

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import dirstat
from tests import plain

pytestmark = pytest.mark.filterwarnings(
    "ignore:The directions (form|.* too widely spread)", "ignore:Far directions"
)
TAU = [0.1, 0.5, 0.8]
scatters = st.sampled_from(["covariance", "robust"])


@st.composite
def samples(draw, axial=None):
    """Directions, and a generator for whatever else a test draws."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    dimension = draw(st.sampled_from([2, 3, 3, 3, 4]))
    spread = draw(st.sampled_from([1e-3, 0.2, 0.6])) * rng.uniform(0.3, 1, dimension - 1)
    points = plain.cloud(rng, draw(st.integers(20, 80)), spread)
    points = plain.with_outliers(rng, points, draw(st.sampled_from([0, 0.1])))
    axial = draw(st.booleans()) if axial is None else axial
    return dirstat.from_vectors(points @ plain.rotation(rng, dimension), axial=axial), rng


def assert_same_directions(first, second, axial):
    assert plain.angles(np.asarray(first), np.asarray(second), axial).max() < 1e-8


def assert_same_quantiles(first, second):
    xr.testing.assert_allclose(first, second, rtol=1e-6, atol=1e-9)


@given(samples(), scatters)
def test_rotation_equivariance(sample, scatter):
    data, rng = sample
    turn = plain.rotation(rng, data.sizes["component"])
    one = data.sph
    other = data.copy(data=data.values @ turn).sph
    assert_same_directions(one.median().values @ turn, other.median(), data.axial)
    assert_same_directions(
        one.transform(scatter=scatter).values @ turn, other.transform(scatter=scatter), data.axial
    )
    assert_same_quantiles(one.quantile(TAU, scatter=scatter), other.quantile(TAU, scatter=scatter))
    assert_allclose(one.depth(scatter=scatter), other.depth(scatter=scatter))


@given(samples(axial=True))
def test_signs_change_nothing_for_axes(sample):
    data, rng = sample
    flipped = data.copy(data=plain.flip(rng, data.values))
    for method in ("median", "mean", "fit", "transform", "depth", "summary", "orientation_tensor"):
        xr.testing.assert_allclose(
            getattr(data.sph, method)(), getattr(flipped.sph, method)(), rtol=0, atol=1e-12
        )


def test_signs_change_nothing_at_a_right_angle_to_the_centre(rng):
    data = dirstat.from_vectors(np.vstack([plain.cloud(rng, 30), [0.6, 0.8, 0]]), axial=True)
    assert_allclose(data.sph.transform(center=[0, 0, 1]), (-data).sph.transform(center=[0, 0, 1]))


@given(samples(), scatters)
def test_integer_weights_equal_repeated_rows(sample, scatter):
    data, rng = sample
    counts = rng.integers(0, 4, data.sizes["sample"])
    rows = np.repeat(np.arange(len(counts)), counts)
    weighted = data.sph.weighted(xr.DataArray(counts, dims="sample"))
    repeated = data[rows].sph
    assert_same_directions(weighted.median(), repeated.median(), data.axial)
    assert_same_directions(weighted.mean(), repeated.mean(), data.axial)
    assert_same_quantiles(
        weighted.quantile(TAU, scatter=scatter), repeated.quantile(TAU, scatter=scatter)
    )
    assert_allclose(weighted.depth(scatter=scatter)[rows], repeated.depth(scatter=scatter))


@given(samples(), scatters)
def test_a_group_equals_the_group_alone(sample, scatter):
    data, rng = sample
    others = plain.cloud(rng, 90, [0.5] * (data.sizes["component"] - 1))
    labels = np.r_[np.zeros(len(data)), np.arange(90) % 2 + 1]
    order = rng.permutation(len(labels))
    pooled = dirstat.from_vectors(np.vstack([data, others])[order], axial=bool(data.axial))
    view = pooled.assign_coords(label=("sample", labels[order])).sph.groupby("label")
    assert_same_directions(view.median()[0], data.sph.median(), data.axial)
    assert_same_quantiles(
        view.quantile(TAU, scatter=scatter).isel(label=0, drop=True),
        data.sph.quantile(TAU, scatter=scatter),
    )
    group_rows = np.argsort(order)[: len(data)]
    assert_allclose(view.depth(scatter=scatter)[group_rows], data.sph.depth(scatter=scatter))


@given(samples(), scatters)
def test_the_transform_round_trips(sample, scatter):
    data, _ = sample
    fit = data.sph.fit(scatter=scatter)
    back = data.sph.transform(scatter=scatter).sph.transform(fit=fit, inverse=True)
    assert_same_directions(back, data, data.axial)


@given(samples(), scatters)
def test_major_circular_minor(sample, scatter):
    data, _ = sample
    quantiles = data.sph.quantile(np.linspace(0, 1, 21), scatter=scatter)
    assert (quantiles.major <= quantiles.circular).all()
    assert (quantiles.circular <= quantiles.minor).all()


@given(samples(), st.integers(0, 100), st.sampled_from(["elliptical", "circular"]))
def test_quantile_depth_inside_and_trim_agree(sample, percent, kind):
    data, _ = sample
    tau = percent / 100
    inside = data.sph.inside(tau, kind=kind)
    depth = data.sph.depth(kind=kind)
    assert_array_equal(inside, depth >= tau / (1 + tau))
    assert_array_equal(data.sph.trim(tau, kind=kind, drop=True), data[inside.values])
    points = data if kind == "circular" else data.sph.transform()
    radii = plain.angles(points.values, data.sph.median().values, data.axial)
    limit = data.sph.quantile(tau, degrees=False)[
        "circular_angle" if kind == "circular" else "minor_angle"
    ]
    assert_array_equal(inside, radii <= limit.item() + 1e-12)
