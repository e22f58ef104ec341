"""`density` and its default grid."""

import sys
import warnings
from functools import partial

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from tqdm import tqdm

import dirstat
from tests import plain


def direct_density(vectors, weights, points, bandwidth):
    kappa = np.radians(bandwidth) ** -2
    kernels = [stats.vonmises_fisher(vector, kappa).pdf(points) for vector in vectors]
    return 4 * np.pi * np.average(kernels, axis=0, weights=weights)


@pytest.mark.parametrize("axial", [False, True])
def test_it_is_the_weighted_mean_of_scipys_kernels(rng, axial):
    vectors = plain.cloud(rng, (2, 15))
    weights = rng.random(15)
    points = plain.lattice(20)
    view = dirstat.from_vectors(vectors, axial=axial).sph
    view = view.weighted(xr.DataArray(weights, dims="sample"))
    density = view.density("sample", points=points, bandwidth=xr.DataArray([25, 40], dims="dim_0"))
    assert_allclose(density.bandwidth, [25, 40])
    for sample, bandwidth in enumerate([25, 40]):
        expected = direct_density(vectors[sample], weights, points, bandwidth)
        if axial:
            expected = (expected + direct_density(-vectors[sample], weights, points, bandwidth)) / 2
        assert_allclose(density[sample], expected, rtol=1e-5)


@pytest.mark.parametrize(
    ("frame", "first_tilt", "first_bearing"),
    [("xyz", 1, 0), ("ned", -89, 0), ("geographic", -89, -180)],
)
def test_the_default_grid_and_the_areas_of_its_cells(frame, first_tilt, first_bearing):
    view = dirstat.from_vectors([[1, 2, 3]], frame=frame).sph
    density = view.density(bandwidth=30)
    tilt, bearing = density.dims
    assert_array_equal(density[tilt], first_tilt + np.arange(0, 180, 2))
    assert_array_equal(density[bearing], first_bearing + np.arange(0, 360, 2))
    zones = -np.diff(np.cos(np.radians(np.arange(0, 181, 2))))
    assert_allclose(density.solid_angle, np.outer(zones, np.full(180, np.radians(2))))
    in_radians = view.density(bandwidth=np.radians(30), degrees=False)
    assert_allclose(in_radians[tilt], np.radians(density[tilt]))
    assert_allclose(in_radians, density)


def nodes(first_edge, n_strips, split, n_parts):
    """The middles of strips of 2°, of which those that start at the edges `split` are in parts."""
    middles = []
    for edge in range(first_edge, first_edge + 2 * n_strips, 2):
        count = n_parts if edge in split else 1
        middles += [edge + (2 * part + 1) / count for part in range(count)]
    return middles


@pytest.mark.parametrize(("bandwidth", "n_parts"), [(2.01, 1), (1.99, 2), (0.5, 4), (0.45, 5)])
@pytest.mark.parametrize("axial", [False, True])
def test_a_narrow_kernel_splits_the_strips_within_two_of_the_data(bandwidth, n_parts, axial):
    data = dirstat.from_angles(azimuth=[357.1, 359.5], colatitude=[61, 61], axial=axial)
    density = data.sph.density(bandwidth=bandwidth)
    rows = [56, 58, 60, 62, 64]
    columns = [353, 355, 357, -1, 1, 3]
    if axial:
        rows += [114, 116, 118, 120, 122]
        columns += [173, 175, 177, 179, 181, 183]
    assert_allclose(density.colatitude, nodes(0, 90, rows, n_parts))
    assert_allclose(density.azimuth, nodes(-1, 180, columns, n_parts))
    assert (density * density.solid_angle).sum() == pytest.approx(4 * np.pi, rel=0.005)


@pytest.mark.parametrize(("stray_weight", "warns"), [(0.028, False), (0.032, True)])
def test_the_heaviest_strips_are_split_first_and_a_missed_peak_warns(stray_weight, warns):
    # Four strips can be split into 250 parts. They go to the heavy direction, so the stray is lost.
    data = dirstat.from_angles(azimuth=[40, 100.5], colatitude=[61, 130.5])
    view = data.sph.weighted(xr.DataArray([1 - stray_weight, stray_weight], dims="sample"))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        density = view.density(bandwidth=0.007)
    assert any("grid is too coarse" in str(warning.message) for warning in caught) == warns
    assert density.shape == (90 + 4 * 249, 180 + 4 * 249)
    mass = (density * density.solid_angle).sum() / (4 * np.pi)
    assert mass == pytest.approx(1 - stray_weight, abs=1e-4)


def test_all_samples_get_the_grid_that_the_narrowest_needs():
    data = dirstat.from_angles(azimuth=[40, 100, 200], colatitude=[61, 101, 141])
    bandwidths = xr.DataArray([1, 0.5, 9], dims="sample")
    density = data.sph.density([], bandwidth=bandwidths)
    assert_allclose(density.colatitude, nodes(0, 90, [*range(56, 66, 2), *range(96, 106, 2)], 4))


def test_a_sample_with_no_bandwidth_has_no_density():
    with pytest.warns(dirstat.DirstatWarning, match="No bandwidth can be chosen"):
        density = dirstat.from_vectors([[0, 0, 1]] * 5).sph.density(points=[0, 0, 1])
    assert density.isnull()


def test_a_label_may_be_named_line(rng):
    data = dirstat.from_vectors(plain.cloud(rng, (2, 20)))
    expected = data.sph.density("sample", points=[0, 0, 1])
    assert_array_equal(data.rename(dim_0="line").sph.density("sample", points=[0, 0, 1]), expected)


def test_the_grid_of_axes_has_their_usual_angles():
    axis = dirstat.from_angles(trend=[10], plunge=[20])
    assert axis.sph.density(bandwidth=30).dims == ("plunge", "trend")


@pytest.mark.parametrize(
    ("call", "descriptions"),
    [
        (lambda view: view.density(points=[0, 0, 1]), ["bandwidths", "density"]),
        (lambda view: view.depth(kind="density"), ["regions"]),
        (lambda view: view.contour(0.5, kind="density"), ["regions"]),
        (lambda view: view.find_sets(), ["find_sets"]),
        (lambda view: view.plot.density(col="site", bandwidth=20), ["plot"]),
    ],
)
def test_work_on_one_sample_at_a_time_shows_progress(rng, monkeypatch, capsys, call, descriptions):
    monkeypatch.setattr(dirstat.messages.progress_bar, "PROGRESS_DELAY", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setattr("tqdm.tqdm", partial(tqdm, mininterval=0, miniters=1))
    sites = xr.DataArray(np.arange(60) % 2, dims="sample")
    call(dirstat.from_vectors(plain.cloud(rng, 60)).assign_coords(site=sites).sph.groupby("site"))
    shown = capsys.readouterr().err
    for description in descriptions:
        assert f"{description}: 100%" in shown
