"""The fits of the von Mises-Fisher and the Kent distribution."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy import ndimage, stats

import dirstat
from benchmarks.calibration.laws import from_tangents
from dirstat.engine.spatial.blocks import block_variance_fractions
from dirstat.stats.method import selection_of
from tests import plain


def test_kent_is_fitted_to_the_means_of_units():
    study = dirstat.datasets.fibre_study()
    outlets = study[study.position == "outlet"]
    fit = outlets.sph.nested("specimen").fit_kent()
    expected = outlets.sph.groupby("specimen").mean().sph.fit_kent()
    assert_allclose([fit.kappa, fit.beta], [expected.kappa, expected.beta], rtol=1e-5)
    assert (fit.n_units, fit["count"]) == (10, 2000)


def test_a_weak_cluster_gets_no_warning_but_a_long_one_does_for_its_alpha95(rng):
    weak = dirstat.from_vectors(rng.normal(size=(50_000, 3)) * [2.5, 1.47, 1], axial=True)
    assert_allclose(weak.sph.fabric().eigenvalues, [0.53, 0.29, 0.18], atol=0.02)
    assert "warnings" not in weak.sph.summary().attrs
    long = dirstat.from_vectors(from_tangents(rng.normal(size=(60, 2)) * [30, 4]))
    with pytest.warns(dirstat.DirstatWarning, match="nearer a girdle"):
        long.sph.fit_vmf()


def fishers_statistics(vectors):
    n = len(vectors)
    resultant = np.linalg.norm(vectors.sum(axis=0))
    cosine = 1 - (n - resultant) / resultant * (20 ** (1 / (n - 1)) - 1)
    return resultant / n, (n - 1) / (n - resultant), np.degrees(np.arccos(cosine))


@pytest.mark.parametrize("nested", [False, True])
def test_fishers_statistics_of_directions_and_of_site_means(rng, nested):
    vectors = plain.cloud(rng, (12, 5), (0.3, 0.3))
    view = dirstat.from_vectors(vectors).sph
    fit = (view.nested("dim_0") if nested else view).fit_vmf()
    observed = plain.unit(vectors.sum(axis=1)) if nested else vectors.reshape(-1, 3)
    center, kappa = stats.vonmises_fisher.fit(observed)
    assert_allclose(fit.center, center)
    assert_allclose(fit.kappa, kappa)
    assert_allclose([fit.resultant_length, fit.k, fit.alpha95], fishers_statistics(observed))


def test_weights_enter_the_fit_but_leave_no_cone(rng):
    vectors = plain.cloud(rng, 20, (0.3, 0.3))
    copies = rng.integers(1, 4, 20)
    view = dirstat.from_vectors(vectors).sph.weighted(xr.DataArray(copies, dims="sample"))
    with pytest.warns(dirstat.DirstatWarning, match="only for unweighted"):
        fit = view.fit_vmf()
    assert_allclose(fit.kappa, stats.vonmises_fisher.fit(np.repeat(vectors, copies, axis=0))[1])
    assert fit.k.isnull() and fit.alpha95.isnull()


@pytest.mark.filterwarnings("ignore::dirstat.DirstatWarning")
def test_a_cone_needs_two_units(rng):
    data = dirstat.from_vectors(plain.cloud(rng, (2, 10)))
    assert "Fewer than" not in data.sph.nested("dim_0").fit_vmf().attrs.get("warnings", "")
    with pytest.warns(dirstat.DirstatWarning, match="Fewer than 2 independent units"):
        assert data[:1].sph.nested("dim_0").fit_vmf().alpha95.isnull()


def test_the_cone_of_blocks_is_widened_for_their_correlation(rng):
    noise = ndimage.gaussian_filter(rng.normal(size=(32, 32, 2)), (2, 2, 0), mode="wrap")
    field = xr.DataArray(plain.from_tangent(noise), dims=("y", "x", "component"))
    view = field.sph.nested(y=8, x=8)
    (fraction,) = block_variance_fractions(selection_of(view).layout(None, nested=True))
    assert fraction < 0.9
    means = plain.unit(field.values.reshape(4, 8, 4, 8, 3).sum(axis=(1, 3))).reshape(-1, 3)
    assert_allclose(view.fit_vmf().alpha95, fishers_statistics(means)[2] / np.sqrt(fraction))


def test_a_girdle_gets_its_own_warning_and_not_also_that_of_a_long_cluster(rng):
    mat = dirstat.from_vectors(rng.normal(size=(300, 3)) * [1, 1, 0.05], axial=True)
    with pytest.warns(dirstat.DirstatWarning):
        fit = mat.sph.fit_vmf()
    assert "form a girdle" in fit.warnings
    assert "No one axis is determined" in fit.warnings
    assert fit.alpha95.isnull()
    assert "nearer a girdle" not in fit.warnings


@pytest.mark.parametrize("axial", [False, True])
def test_kents_centre_keeps_its_sign_unless_it_is_an_axis(axial):
    center = plain.unit([1, 0, -2])
    drawn = dirstat.Kent(center, 200, 60, [0, 1, 0]).sample(400, rng=0)
    fit = drawn.assign_coords(axial=axial).sph.fit_kent()
    assert_allclose(fit.center, -center if axial else center, atol=0.02)
    assert abs(fit.axes.sel(axis="major", component="y")) > 0.99
    assert (fit.axes.sel(component="z") > 0).all()


def test_kent_has_no_fit_to_identical_directions():
    with pytest.warns(dirstat.DirstatWarning, match="vary too little"):
        assert dirstat.from_vectors([[0, 1, 1]] * 9).sph.fit_kent().kappa.isnull()
