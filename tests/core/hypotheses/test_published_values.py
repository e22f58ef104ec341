"""Figures published by Hauch and Redenbach, and textbook formulae."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import dirstat
from dirstat.core.hypotheses import goodness, symmetry
from dirstat.core.hypotheses.centers import CenterEstimate, center_contrasts
from dirstat.core.hypotheses.pvalues import holm
from tests import plain

TAU = np.array([0.25, 0.5, 0.75])
TABLE_1 = {
    "circular": [0.8110, 0.9090, 0.9660],
    "minor": [0.9370, 0.9677, 0.9870],
    "major": [0.6847, 0.8347, 0.9245],
}


@pytest.mark.filterwarnings("ignore:The directions form several sets")
def test_table_1_is_a_typical_sample(rng):
    drawn = dirstat.Kent([0, 0, 1], 12, 5).sample(2000 * 200, rng=rng)
    samples = dirstat.from_vectors(drawn.values.reshape(2000, 200, 3)).sph.quantile(TAU, "sample")
    for name, published in TABLE_1.items():
        assert (abs(samples[name].mean("dim_0") - published) < samples[name].std("dim_0")).all()
    population = drawn.sph.quantile(TAU)
    assert_allclose(population.circular, [0.814, 0.912, 0.966], atol=2e-3)
    assert_allclose(population.minor, [0.933, 0.966, 0.985], atol=2e-3)
    assert_allclose(population.major, [0.699, 0.841, 0.931], atol=2e-3)
    assert drawn.sph.fit().axis_ratio == pytest.approx(2.17, abs=0.01)


@pytest.mark.filterwarnings("ignore:Neighbouring directions")
def test_the_concrete_quartiles_are_rejected(rng):
    published = [0.8785, 0.9507, 0.9808]
    cosines = np.repeat([*published, 0.99], [150, 149, 150, 149])
    data = dirstat.from_angles(
        colatitude=np.arccos(cosines), azimuth=rng.random(598), degrees=False
    )
    found = data.sph.goodness_of_fit(kappa=[6, 7, 8], center=[0, 0, 1])
    assert_allclose(found.statistic, [118.9, 86.7, 60.6], atol=0.06)
    assert (found.pvalue < 1e-4).all()


def test_the_quantile_statistic_in_four_dimensions(rng):
    cosines = stats.vonmises_fisher([0, 0, 0, 1], 8).rvs(400_000, random_state=rng)[:, 3]
    angles = np.arccos(np.quantile(cosines, TAU))[None]
    at = [
        goodness.quantile_statistic(angles, 400_000, np.array([k]), TAU, 4, False) for k in (8, 8.1)
    ]
    assert at[0] < stats.chi2.isf(1e-3, 3) < at[1]


def test_watsons_published_pvalue():
    assert symmetry.watson_pvalue(0.03701) == pytest.approx(0.8584, abs=1e-4)


def test_watsons_statistic_is_cramer_von_mises_about_its_mean(rng):
    turns = rng.beta(2, 3, 50)
    expected = stats.cramervonmises(turns, "uniform").statistic - 50 * (turns.mean() - 0.5) ** 2
    data = dirstat.from_angles(colatitude=rng.uniform(5, 40, 50), azimuth=360 * turns)
    found = data.sph.symmetry_test(center=[0, 0, 1], calibrate=False)
    assert found.statistic == pytest.approx(expected)


def test_the_scatter_statistic(rng):
    points = plain.cloud(rng, 100, (0.3, 0.2, 0.2, 0.2))
    headings = plain.unit(points[:, :4])
    expected = (
        100 * 24 / 2 * (np.trace(np.linalg.matrix_power(headings.T @ headings / 100, 2)) - 1 / 4)
    )
    found = dirstat.from_vectors(points).sph.symmetry_test(center=np.eye(5)[4], calibrate=False)
    assert_allclose([found.statistic, found.pvalue], [expected, stats.chi2.sf(expected, 9)])


def test_holm():
    found = holm(np.array([0.04, np.nan, 0.01, 0.03, 0.6]))
    assert_allclose(found, [0.09, np.nan, 0.04, 0.09, 0.6])


def test_on_a_circle_the_median_test_is_welchs():
    centers = np.array([[1, 0], [np.cos(0.1), np.sin(0.1)]])
    across, errors, sizes = centers[:, ::-1] * [-1, 1], np.array([0.03, 0.05]), np.array([12, 30])
    covariances = errors[:, None, None] ** 2 * across[:, :, None] * across[:, None]
    deviations = errors * np.sqrt(sizes)
    welch = stats.ttest_ind_from_stats(
        0, deviations[0], 12, 0.1, deviations[1], 30, equal_var=False
    )
    found = center_contrasts(CenterEstimate(sizes[None], centers[None], covariances[None]), False)
    assert_allclose([found.wald[0], found.pvalue[0]], [welch.statistic**2, welch.pvalue])


def test_the_energy_test_against_scipys_permutations(rng):
    first, second = plain.cloud(rng, 7), plain.cloud(rng, 6, (0.7, 0.6))
    pooled = np.vstack([first, second])
    chords = np.linalg.norm(pooled[:, None] - pooled, axis=-1)

    def energy(a, b):
        within = chords[np.ix_(a, a)].mean() + chords[np.ix_(b, b)].mean()
        return 42 / 13 * (2 * chords[np.ix_(a, b)].mean() - within)

    exact = stats.permutation_test((np.arange(7), np.arange(7, 13)), energy, alternative="greater")
    data = dirstat.from_vectors(pooled).assign_coords(g=("sample", [0] * 7 + [1] * 6))
    found = data.sph.groupby("g").compare(test="distribution", n_resamples=9999, rng=rng)
    assert found.statistic.item() == pytest.approx(exact.statistic)
    assert found.pvalue.item() == pytest.approx(exact.pvalue, abs=0.02)
