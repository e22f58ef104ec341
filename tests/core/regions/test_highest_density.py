"""Regions of highest density, against sums over all pairs."""

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.special import logsumexp
from scipy.stats import rankdata

import dirstat
from benchmarks.calibration import measure, new_data
from benchmarks.calibration.laws import from_tangents, with_outliers
from dirstat.core.analysis import Analysis
from dirstat.core.regions.highest_density import DensityRegion, _join_loops
from dirstat.core.samples.in_memory import ArraySamples
from tests import plain
from tests.plot.artists import curves, symbols


def warns(words):
    return pytest.warns(dirstat.DirstatWarning, match=words)


def log_density(vectors, points, degrees, weights=None, axial=False, apart=None):
    """The log of the kernel density but for a constant, from the pairs that are `apart`."""
    exponents = (points @ vectors.T - 1) / np.radians(degrees) ** 2
    if axial:
        exponents = np.logaddexp(exponents, -exponents - 2 / np.radians(degrees) ** 2)
    weights = np.ones(len(vectors)) if weights is None else weights
    weights = np.broadcast_to(weights, exponents.shape) * (True if apart is None else apart)
    return logsumexp(exponents, 1, weights / weights.sum(axis=1, keepdims=True))


def two_sets(rng, size):
    vectors = with_outliers(rng, new_data.shaped(rng, 1, size, "two sets")[0], 0.05)
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


@pytest.mark.parametrize("axial", [False, True])
@pytest.mark.parametrize("how", ["plain", "weighted", "nested"])
def test_depth_ranks_each_direction_by_the_density_of_the_others(rng, axial, how):
    vectors = two_sets(rng, 120)
    units = np.arange(120) // (6 if how == "nested" else 1)
    weights = rng.uniform(0.1, 1, 120) if how == "weighted" else np.ones(120)
    labels = {"unit": ("sample", units), "weight": ("sample", weights)}
    view = dirstat.from_vectors(vectors, axial=axial).assign_coords(labels).sph.weighted("weight")
    view = view.nested("unit") if how == "nested" else view
    scores = log_density(vectors, vectors, 3, weights, axial, units[:, None] != units)
    # Two strays that are each other's nearest have the same score, but for rounding.
    proportions = (scores <= scores[:, None] + 1e-9) @ weights / weights.sum()
    assert_allclose(
        view.depth(kind="density", bandwidth=3), proportions / (1 + proportions), atol=0.011
    )
    is_clear = np.abs(proportions - 0.2) > 0.011
    inside = view.inside(0.2, kind="density", bandwidth=3)
    assert (inside.values == (proportions >= 0.2))[is_clear].all()


def test_a_large_sample_is_ranked_nearly_as_by_all_pairs(rng):
    vectors = two_sets(rng, 6000)
    scores = log_density(vectors, vectors[:1000], 2, apart=~np.eye(1000, 6000, dtype=bool))
    data = dirstat.from_vectors(vectors)
    depth = data.sph.depth(kind="density", bandwidth=2)
    ranks = rankdata(scores)
    depth_ranks = rankdata(depth[:1000])
    assert np.abs(depth_ranks - ranks).max() < 50
    # The strays too are in their order, so that a small tau trims the right ones.
    assert np.abs(depth_ranks - ranks)[ranks < 50].max() <= 2
    xr.testing.assert_allclose(
        data.chunk(sample=2500).sph.depth(kind="density", bandwidth=2), depth
    )


@pytest.mark.parametrize("degrees", [0.01, 4])
def test_the_contour_is_a_level_of_the_density_with_a_loop_for_each_set(rng, degrees):
    tangent = rng.normal(size=(300, 2)) + rng.choice([-6, 6], (300, 1)) * [1, 0]
    vectors = from_tangents(degrees * tangent)
    contour = dirstat.from_vectors(vectors).sph.contour(0.3, kind="density", bandwidth=degrees)
    is_gap = contour.isnull().any("component").values
    assert is_gap.sum() == 1
    for loop in np.split(contour.values, np.flatnonzero(is_gap)):
        assert_allclose(loop[~np.isnan(loop[:, 0])][0], loop[-1])
    left_out = log_density(vectors, vectors, degrees, apart=~np.eye(300, dtype=bool))
    level = np.quantile(left_out, 0.3, method="weibull")
    assert_allclose(log_density(vectors, contour.values[~is_gap], degrees), level, atol=0.03)
    assert contour.bandwidth == pytest.approx(degrees)


def test_a_girdle_of_axes_has_one_loop_that_stands_for_both_sides(rng):
    mat = dirstat.from_vectors(new_data.shaped(rng, 1, 2000, "girdle")[0], axial=True)
    contour = mat.sph.contour(0.05, kind="density", bandwidth=6)
    # 95% of the axes lie within 1.96 times 8° of the plane.
    assert_allclose(np.degrees(np.arcsin(np.abs(contour[:, 2]))), 15.7, atol=3)


@pytest.mark.parametrize("shape", new_data.SHAPES)
def test_a_region_of_thirty_directions_holds_its_proportion_of_new_ones(shape):
    row = (shape, lambda *given: new_data.held_by_density(*given, shape=shape), 30, None)
    assert 88 < measure(row, 600)[""] < 93


@given(st.integers(0, 2**16), st.floats(0.05, 0.95))
def test_trimming_removes_its_proportion_whatever_the_signs(seed, tau):
    rng = np.random.default_rng(seed)
    vectors = two_sets(rng, 60)
    first, second = (
        dirstat.from_vectors(axes, axial=True).sph.inside(tau, kind="density", bandwidth=9)
        for axes in (vectors, plain.flip(rng, vectors))
    )
    assert abs((~first).sum() - 60 * tau) <= 2
    assert (first == second).all()


@pytest.mark.parametrize("chunks", [None, 50, 100])
def test_groups_gaps_and_weights_of_zero(rng, chunks):
    data = dirstat.from_vectors(two_sets(rng, 200))
    data = data.assign_coords(site=data.sample // 100, weight=1.0 * (data.sample != 3))
    data = data.where(data.sample != 7)
    lazy = data if chunks is None else data.chunk(sample=chunks)
    kept = lazy.sph.groupby("site").weighted("weight").inside(0.25, kind="density").compute()
    for rows in (np.setdiff1d(np.arange(100), [3, 7]), np.arange(100, 200)):
        assert (kept[rows].values == data[rows].sph.inside(0.25, kind="density").values).all()
    assert not kept[7]


def test_what_has_no_meaning_is_refused_or_warned_of(rng):
    view = dirstat.from_vectors(two_sets(rng, 12)).sph
    for arguments in ({"center": [0, 0, 1]}, {"scatter": "robust"}):
        with pytest.raises(ValueError, match="no centre and no ellipse"):
            view.depth(kind="density", **arguments)
    for call in (view.trim, view.plot):
        with pytest.raises(ValueError, match="kind='density' too"):
            call(0.1, bandwidth=5)
    with pytest.raises(ValueError, match="needs a radius"):
        view.outliers(kind="density")
    for call in (view.contour, view.plot):
        with warns("leaves out more than tau"):
            call(0.01, kind="density")
    with warns("too many loops"):
        view.contour(0.1, kind="density", bandwidth=0.5, n_vertices=8)
    with warns("cannot be ranked"):
        assert dirstat.from_vectors([[0, 0, 1]] * 5).sph.inside(0.5, kind="density").all()


def test_the_plot_shows_what_trim_and_contour_give(rng):
    data = dirstat.from_vectors(new_data.shaped(rng, 1, 200, "two sets")[0])
    ax = data.sph.plot.trim(0.3, kind="density", view=[0, 0, 1])
    assert_allclose(symbols(ax, "kept"), data.sph.trim(0.3, kind="density", drop=True)[:, :2])
    drawn = np.concatenate(curves(ax))
    drawn = drawn[~np.isnan(drawn[:, 0])]
    on_curve = np.c_[drawn, np.sqrt(1 - (drawn**2).sum(axis=1))]
    assert_allclose(data.sph.depth(kind="density", points=on_curve), 0.3 / 1.3, atol=0.02)
    assert "highest density" in dirstat.describe(ax)


def plain_left_out_densities(vectors, weights, bandwidth):
    kernels = np.exp((vectors @ vectors.T - 1) / np.radians(bandwidth) ** 2)
    np.fill_diagonal(kernels, 0)
    return kernels @ weights / (weights.sum() - weights)


@pytest.mark.parametrize("tau", [0.25, 0.9])
@pytest.mark.parametrize(("spread", "bandwidth"), [(1, 5), (1, 20), (0.02, 5), (10, 5)])
def test_a_weighted_contour_is_its_level_however_wide_the_kernel(rng, spread, bandwidth, tau):
    vectors = plain.cloud(rng, 200, np.radians([spread, spread / 2])) @ plain.rotation(rng)
    weights = rng.exponential(size=200)
    view = dirstat.from_vectors(vectors).sph.weighted(xr.DataArray(weights, dims="sample"))
    curve = view.contour(tau, kind="density", bandwidth=bandwidth, n_vertices=2000)
    points = curve.dropna("vertex").values
    densities = np.exp((points @ vectors.T - 1) / np.radians(bandwidth) ** 2) @ weights
    left_out = plain_left_out_densities(vectors, weights, bandwidth)
    order = np.argsort(left_out)
    # A new direction adds the weight that one drawn in proportion to its weight has on average.
    below = np.cumsum(weights[order]) / (weights.sum() + weights @ weights / weights.sum())
    ranks = np.interp(np.log(densities / weights.sum()), np.log(left_out[order]), below)
    assert abs(np.median(ranks) - tau) < 0.01
    depth = view.depth(kind="density", bandwidth=bandwidth, points=points).values
    assert_allclose(depth / (1 - depth), ranks, atol=1e-5)


@pytest.mark.parametrize("spread", [1, 0.02])
def test_a_large_tight_sample_is_ranked_as_by_all_pairs_under_a_wide_kernel(rng, spread):
    vectors = plain.cloud(rng, 5001, np.radians([spread, spread])) @ plain.rotation(rng)
    left_out = plain_left_out_densities(vectors, np.ones(5001), 5)
    is_kept = dirstat.from_vectors(vectors).sph.inside(0.5, kind="density", bandwidth=5)
    assert np.mean(is_kept != (left_out >= np.median(left_out))) < 0.005


def test_a_contour_finer_than_any_mesh_gets_a_warning(rng):
    data = dirstat.from_vectors(plain.cloud(rng, 50, (3e-6, 3e-6)) @ plain.rotation(rng))
    with warns("could not be traced"):
        data.sph.contour(0.5, kind="density", bandwidth=1)


def test_the_size_is_the_log_density_along_the_contour(rng):
    stack = plain.cloud(rng, (3, 30))
    stack[1, 1:] = np.nan
    bandwidths = np.radians([10, 10, 15])
    analysis = Analysis(ArraySamples.from_stack(stack, axial=False))
    region = DensityRegion(analysis, bandwidths=bandwidths)
    sizes = region.size(np.array([0.2, 0.7]))
    for sample, degrees in ((0, 10), (2, 15)):
        left_out = log_density(stack[sample], stack[sample], degrees, apart=1 - np.eye(30))
        log_height = np.log(2 / bandwidths[sample] ** 2)
        expected = log_height + np.quantile(left_out, [0.2, 0.7], method="weibull")
        assert_allclose(sizes[sample], expected)
    # A single direction has no density.
    assert np.isnan(sizes[1]).all()
    assert np.isnan(region.bandwidths).tolist() == [False, True, False]
    assert not np.isnan(bandwidths).any()


def test_two_directions_or_two_units_are_enough_for_a_density(rng):
    data = dirstat.from_vectors(plain.cloud(rng, 6))
    assert data[:2].sph.depth(kind="density", bandwidth=20).notnull().all()
    nested = data.assign_coords(unit=data.sample // 3).sph.nested("unit")
    assert nested.depth(kind="density", bandwidth=20).notnull().all()


def test_the_warning_of_a_small_tau_starts_below_one_over_n_plus_one(rng):
    view = dirstat.from_vectors(plain.cloud(rng, 19)).sph
    options = {"kind": "density", "bandwidth": 20, "points": [[0, 0, 1], [0, 0, -1]]}
    assert view.inside(0, **options).values.tolist() == [True, True]
    assert view.inside(0.05, **options).values.tolist() == [True, False]
    with warns("leaves out more than tau"):
        view.inside(0.049, **options)


def test_a_contour_needs_seven_vertices_and_one_for_every_two_bandwidths(rng):
    view = dirstat.from_vectors(plain.cloud(rng, 200, (0.2, 0.2))).sph
    options = {"kind": "density", "bandwidth": 8}
    loop = view.contour(0.3, **options).values
    length = np.degrees(np.linalg.norm(np.diff(loop, axis=0), axis=1).sum())
    needed = int(np.ceil(7 + length / 16))
    assert "warnings" not in view.contour(0.3, n_vertices=needed, **options).attrs
    with warns("too many loops"):
        view.contour(0.3, n_vertices=needed - 1, **options)


@pytest.mark.parametrize(
    ("n_vertices", "counts"), [(80, [36, 26, 16]), (20, [10, 9]), (22, [7, 7, 6]), (6, [6])]
)
def test_the_loops_get_six_vertices_each_and_the_rest_by_length(n_vertices, counts):
    longitudes = np.linspace(0, 2 * np.pi, 200)
    circle = np.stack([np.cos(longitudes), np.sin(longitudes)], axis=1)
    loops = [plain.from_tangent(radius * circle) for radius in (0.03, 0.02, 0.01)]
    radii = plain.angles(_join_loops(loops, n_vertices), [0, 0, 1])
    expected = []
    for radius, count in zip((0.03, 0.02, 0.01), counts, strict=False):
        expected += [radius] * count + [np.nan]
    assert_allclose(radii, expected[:-1], rtol=1e-3)
