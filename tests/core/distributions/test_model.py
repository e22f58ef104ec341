"""What the interface promises of every model."""

import sys

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize
from scipy.spatial.transform import Rotation

import dirstat
from dirstat import Kent, VonMisesFisher
from dirstat.core.distributions import axial as axial_models
from dirstat.core.distributions.registry import MODELS
from dirstat.core.moments import moments
from dirstat.core.samples.in_memory import ArraySamples
from tests import plain
from tests.core.distributions.sphere import belt_rule

pytestmark = pytest.mark.filterwarnings("ignore:The directions (form|.* too widely spread)")

UP = np.array([0.0, 0.0, 1.0])


@pytest.mark.parametrize("axial", [False, True])
@pytest.mark.parametrize(("kappa", "beta"), [(3, 0.8), (12, 5), (10, 9), (1e6, 4e5)])
@pytest.mark.filterwarnings("ignore:(The directions form|No one axis)")
def test_no_optimiser_beats_the_fits(rng, kappa, beta, axial):
    data = Kent(dirstat.from_vectors([1, 2, 2], axial=axial), kappa, beta).sample(80, rng=rng)
    kent = data.sph.fit_kent()
    fisher = data.sph.fit_vmf()

    def kent_loss(p):
        turn = Rotation.from_rotvec(p[:3] / np.sqrt([kappa, kappa, kappa]))
        center, major = turn.apply([kent.center.values, kent["axes"].values[0]])
        law = Kent(
            data[0].copy(data=center), kent.kappa * np.exp(p[3]), kent.beta * np.exp(p[4]), major
        )
        return -law.logpdf(data).values.sum()

    def fisher_loss(p):
        center = fisher.center + p[:3] / np.sqrt(kappa)
        return -VonMisesFisher(center, fisher.kappa * np.exp(p[3])).logpdf(data).values.sum()

    for loss, size in ((kent_loss, 5), (fisher_loss, 4)):
        assert_allclose(optimize.approx_fprime(np.zeros(size), loss, 1e-6), 0, atol=5e-3)
        assert loss(np.zeros(size)) < min(loss(0.02 * rng.normal(size=size)) for _ in range(5))


def test_weighted_fits_equal_repeated_rows(rng):
    data = Kent(UP, 20, 6).sample(50, rng=rng)
    counts = rng.integers(0, 4, 50)
    weighted = data.sph.weighted(xr.DataArray(counts, dims="sample"))
    repeated = data[np.repeat(np.arange(50), counts)].sph
    assert_allclose(weighted.fit_kent().beta, repeated.fit_kent().beta, rtol=1e-6)
    with pytest.warns(dirstat.DirstatWarning, match="alpha95"):
        fit = weighted.fit_vmf()
    assert_allclose(fit.kappa, repeated.fit_vmf().kappa)
    assert np.isnan(fit.alpha95)


def test_identical_directions():
    same = dirstat.from_vectors([[1, 2, 3]] * 4)
    with pytest.warns(dirstat.DirstatWarning, match="infinite"):
        assert same.sph.fit_vmf().kappa == np.inf
    with pytest.warns(dirstat.DirstatWarning, match="vary too little"):
        assert np.isnan(same.sph.fit_kent().kappa)


SHAPES = {
    "vmf": [2.5, 0, 0],
    "kent": [3, 2.2, 0],
    "watson": [-4, -4, 0],
    "bingham": [7, 1, 2],
    "schladitz": [0.4, 0.4, 1],
    "acg": [0.3, 0.8, 0.6],
}
# Each model with axes, and with signs where it can describe them.
CASES = [(name, True) for name in MODELS] + [("vmf", False), ("kent", False)]


def log_density(model, points, frame, shape, axial):
    logs = model.log_density(points, frame, shape)
    if axial:
        return np.logaddexp(logs, model.log_density(-points, frame, shape)) - np.log(2)
    return logs


@pytest.mark.parametrize(("name", "axial"), CASES)
def test_proportions_and_quantiles_are_integrals_of_the_density(name, axial):
    model = MODELS[name]
    shapes = np.array([SHAPES[name], [np.nan] * 3])
    tau = np.array([0.5, 0.02, 0.999])
    angles = model.angle_quantiles(tau, shapes, axial)
    assert np.isnan(angles[1]).all()
    integrals = []
    for angle in angles[0]:
        points, areas = belt_rule(last=angle)
        densities = np.exp(log_density(model, points, np.eye(3), shapes[0], axial))
        integrals.append((2 if axial else 1) * areas @ densities)
    assert_allclose(integrals, 1 - tau, rtol=1e-6)
    assert_allclose(model.proportion_within(angles[:1], shapes[:1], axial), [integrals], rtol=1e-8)


@pytest.mark.parametrize("spreads", [(0.7, 0.4), (1.4, 0.25), (0.02, 0.01)])
@pytest.mark.parametrize(("name", "axial"), CASES)
def test_a_weighted_fit_is_a_maximum_of_the_likelihood_that_it_reports(rng, name, axial, spreads):
    model = MODELS[name]
    vectors = plain.cloud(rng, 80, spreads) @ plain.rotation(rng)
    vectors = plain.flip(rng, vectors) if axial else vectors
    weights = rng.exponential(size=80)
    samples = ArraySamples(vectors, axial=axial, weights=weights)
    fit = model.fit(samples, moments(samples))
    # Each row scales some entries of the shape together, so that a tie stays one.
    free_entries = np.array([[1, 1, 0], [0, 0, 1]]) if model.is_rotational else np.eye(3)

    def mean_log_density(change):
        frame = Rotation.from_rotvec(spreads[1] * change[:3]).apply(fit.frame[0])
        shape = fit.shape[0] * np.exp(change[3:] @ free_entries)
        return np.average(log_density(model, vectors, frame, shape, axial), weights=weights)

    steps = 1e-4 * np.eye(3 + len(free_entries))
    best = mean_log_density(0 * steps[0])
    assert fit.converged.all()
    assert fit.log_density[0] == pytest.approx(best, abs=1e-9)
    assert_allclose(fit.frame[0] @ fit.frame[0].T, np.eye(3), atol=1e-12)
    assert max(map(mean_log_density, [*steps, *-steps])) < best + 1e-10


@pytest.mark.parametrize("name", ["watson", "bingham", "schladitz", "acg"])
def test_a_clusters_own_axis_is_its_centre_and_a_girdles_its_pole(rng, name):
    spreads = np.array([[0.3, 0.2, 1], [1, 0.1, 0.8], [1, 0, 0.8]])
    samples = ArraySamples.from_stack(rng.normal(size=(3, 300, 3)) * spreads[:, None], axial=True)
    fit = MODELS[name].fit(samples, moments(samples)).about_own_axis()
    assert fit.is_girdle[:2].tolist() == [False, True]
    assert_allclose(abs(fit.frame[:2, 2]), [[0, 0, 1], [0, 1, 0]], atol=0.06)
    assert_array_equal(fit.about_own_axis().frame, fit.frame)
    # Axes on one great circle have no fit, though a polar one alone would exist.
    for estimate in (fit.frame, fit.shape, fit.log_density):
        assert np.isnan(estimate[2]).all()


def test_the_numbers_of_parameters():
    counts = {name: model.n_parameters for name, model in MODELS.items()}
    assert counts == {"vmf": 3, "kent": 5, "watson": 3, "bingham": 5, "schladitz": 3, "acg": 5}


@pytest.mark.parametrize("name", MODELS)
def test_a_fit_in_batches_counts_its_samples_and_keeps_them_apart(rng, monkeypatch, name):
    monkeypatch.setattr(axial_models, "_WORK_AT_ONCE", 2 * axial_models._WORK_PER_SAMPLE)
    stack = np.stack([plain.cloud(rng, 40, (spread, 0.1)) for spread in (0.1, 0.2, 0.3, 0.5, 0.9)])

    def log_densities(stack, **keywords):
        samples = ArraySamples.from_stack(stack, axial=True)
        return MODELS[name].fit(samples, moments(samples), **keywords).log_density

    counts = []
    together = log_densities(stack, done=counts.append)
    assert_allclose(together, [log_densities(vectors[None])[0] for vectors in stack], rtol=1e-8)
    assert sum(counts) == 5
    assert max(counts) < 5


@pytest.mark.parametrize("method", ["fit_vmf", "fit_kent", "fit_bingham", "fit_acg"])
def test_a_long_fit_shows_its_progress(rng, monkeypatch, capsys, method):
    monkeypatch.setattr(dirstat.messages.progress_bar, "PROGRESS_DELAY", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.delenv("DIRSTAT_PROGRESS", raising=False)
    data = dirstat.from_vectors(plain.cloud(rng, (3, 40), (0.2, 0.2)), axial=True)
    getattr(data.sph, method)("sample")
    assert "0/3" in capsys.readouterr().err
