"""The statistics of symmetry and their replicates, against plain formulas."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from dirstat.core.hypotheses import symmetry
from dirstat.core.resampling import replicates
from dirstat.core.resampling.replicates import Draws, Sample
from tests import plain


def test_watsons_published_pvalue():
    assert symmetry.watson_pvalue(0.03701) == pytest.approx(0.8584, abs=1e-4)


UP = np.array([0.0, 0, 1])


def u_squared(tangents):
    """Watson's U² of ... × direction × 2, from Cramér and von Mises' statistic."""
    turns = np.sort(np.arctan2(tangents[..., 1], tangents[..., 0]) / (2 * np.pi) % 1)
    size = turns.shape[-1]
    cramer = ((turns - (np.arange(size) + 0.5) / size) ** 2).sum(axis=-1) + 1 / (12 * size)
    return cramer - size * (turns.mean(axis=-1) - 0.5) ** 2


def whitened(tangents):
    return tangents @ np.linalg.cholesky(np.linalg.inv(tangents.mT @ tangents))


def about_up(tangents, **others):
    return Sample(plain.from_tangent(tangents), UP, False, center_is_given=True, **others)


def test_directions_on_the_centre_are_skipped(rng):
    for n_axes in (2, 3):
        tangents = rng.normal(0, 0.2, (1, 20, n_axes))
        with_center = np.concatenate([tangents, np.zeros((1, 3, n_axes))], axis=1)
        assert_allclose(symmetry._statistic(with_center), symmetry._statistic(tangents))


def test_elliptical_replicates_keep_the_radii_and_are_fitted_afresh(rng):
    tangents = rng.standard_t(4, (30, 2)) * [0.15, 0.04]
    statistic, pvalue = symmetry.symmetry_test(about_up(tangents), "elliptical", Draws(1999, rng))
    assert statistic == pytest.approx(u_squared(whitened(tangents)))
    radii = np.linalg.norm(whitened(tangents), axis=1, keepdims=True)
    simulated = u_squared(whitened(radii * plain.unit(rng.normal(size=(4000, 30, 2)))))
    assert pvalue == pytest.approx(np.mean(simulated >= statistic), abs=0.05)


@pytest.mark.parametrize("replicate_size", [3000, 150])
def test_each_unit_is_rotated_as_a_whole(rng, monkeypatch, replicate_size):
    """Copies of one direction in each unit then say no more than that direction alone."""
    monkeypatch.setattr(replicates, "REPLICATE_SIZE", replicate_size)
    tangents = rng.normal(0, 0.2, (16, 2))
    units = np.arange(160) // 10
    statistic, pvalue = symmetry.symmetry_test(
        about_up(tangents[units], units=units), "rotational", Draws(999, rng)
    )
    assert statistic == pytest.approx(u_squared(tangents[units]))
    assert pvalue == pytest.approx(symmetry.watson_pvalue(u_squared(tangents)), abs=0.1)


def test_smaller_replicates_of_independent_directions_give_the_textbook_pvalue(rng, monkeypatch):
    monkeypatch.setattr(replicates, "REPLICATE_SIZE", 50)
    tangents = rng.normal(0, 0.2, (500, 2))
    statistic, pvalue = symmetry.symmetry_test(about_up(tangents), "rotational", Draws(1999, rng))
    assert pvalue == pytest.approx(symmetry.watson_pvalue(statistic), abs=0.04)


def test_random_matrices_are_orthogonal(rng):
    matrices = symmetry._random_orthogonal(rng, (5, 2, 3, 3))
    assert_allclose(matrices @ matrices.mT - np.eye(3), 0, atol=1e-12)


def test_the_location_statistic_of_axes(rng):
    vectors = plain.from_tangent(rng.exponential(0.3, (50, 2)))
    mean = plain.unit(vectors.sum(axis=0))
    angles = plain.angles(vectors, mean)
    scores = 1 - np.mean(1 / np.tan(angles)) / (2 * np.cos(angles).mean()) * np.sin(angles)
    expected = 2 * ((scores @ plain.unit(plain.logs(vectors, mean))) ** 2).sum() / (scores**2).sum()
    tested = symmetry.skewness_test(Sample(plain.flip(rng, vectors), mean, axial=True), None)
    assert_allclose(tested, [expected, stats.chi2.sf(expected, 2)])
