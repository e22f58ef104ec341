"""The fits of the von Mises-Fisher and the Kent distribution."""

import pytest
from numpy.testing import assert_allclose

import dirstat
from benchmarks.calibration.laws import from_tangents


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
