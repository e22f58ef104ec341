"""The covariance of a centre, against the plain jackknife and the sandwich formula."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from dirstat.core.resampling.replicates import Draws, Sample
from dirstat.core.resampling.variation import center_covariance
from tests import plain


def sample_about_mean(vectors, weights, **others):
    return Sample(
        vectors, plain.unit(weights @ vectors), False, weights=weights, of="mean", **others
    )


def sandwich(sample):
    """The covariance of a weighted mean of independent tangent vectors."""
    pulls = sample.weights[:, None] * plain.logs(sample.vectors, sample.center)
    return pulls.T @ pulls / sample.weights.sum() ** 2


def test_the_jackknife_leaves_out_whole_units(rng):
    vectors = plain.cloud(rng, 60)
    weights = np.exp(2 * vectors[:, 0])
    units = np.repeat(np.arange(6), [4, 8, 8, 10, 10, 20])
    sample = sample_about_mean(vectors, weights, units=units, variance_fraction=0.8)
    without = plain.unit([weights[units != unit] @ vectors[units != unit] for unit in range(6)])
    errors = plain.logs(without, sample.center)
    covariance, size = center_covariance(sample, Draws(19, rng))
    assert_allclose(covariance, 5 / 6 * errors.T @ errors / 0.8, atol=1e-14)
    assert size == pytest.approx(weights.sum() ** 2 / (np.bincount(units, weights) ** 2).sum())


def test_one_heavy_unit_still_leaves_enough_for_a_region(rng):
    weights = np.r_[100.0, np.ones(5)]
    sample = sample_about_mean(plain.cloud(rng, 6), weights, units=np.arange(6))
    assert center_covariance(sample, Draws(19, rng))[1] == 3


def test_very_many_units_are_left_out_in_200_groups(rng):
    sample = sample_about_mean(
        plain.cloud(rng, 400, (0.1, 0.05)), np.ones(400), units=np.arange(400)
    )
    covariance, size = center_covariance(sample, Draws(19, rng))
    assert size == pytest.approx(200)
    # 200 groups of two fix a variance to 7%.
    assert_allclose(np.diag(covariance)[:2], np.diag(sandwich(sample))[:2], rtol=0.25)


def test_smaller_replicates_are_scaled_to_the_whole_sample(rng):
    vectors = plain.cloud(rng, 12_000, (0.1, 0.05))
    sample = sample_about_mean(vectors, np.exp(5 * vectors[:, 0]))
    covariance, _ = center_covariance(sample, Draws(199, rng))
    # 199 replicates fix a variance to 10%.
    assert_allclose(np.diag(covariance)[:2], np.diag(sandwich(sample))[:2], rtol=0.35)


@pytest.mark.parametrize("axial", [False, True])
def test_a_large_samples_median_has_the_sandwich_covariance(rng, axial):
    vectors = plain.cloud(rng, 400, (0.3, 0.2))
    weights = np.exp(vectors[:, 0])
    stored = plain.flip(rng, vectors) if axial else vectors
    sample = Sample(stored, stored[0], axial, weights=weights).recentred()
    tangents = plain.logs(vectors, sample.center)
    angles = np.linalg.norm(tangents, axis=1)
    unit_tangents = plain.unit(tangents)
    proportions = weights / weights.sum()
    cotangents = np.cos(angles) / np.maximum(np.sin(angles), np.sort(np.sin(angles))[2])
    plane = np.eye(3) - np.outer(sample.center, sample.center)
    hessian = sum(
        p * cot * (plane - np.outer(u, u))
        for p, cot, u in zip(proportions, cotangents, unit_tangents, strict=True)
    )
    inverse = np.linalg.pinv(hessian, 1e-9)
    expected = inverse @ (unit_tangents.T * proportions**2 @ unit_tangents) @ inverse
    covariance, size = center_covariance(sample, Draws(19, rng, is_automatic=True))
    assert_allclose(covariance, expected, atol=1e-10)
    assert size == pytest.approx(1 / (proportions**2).sum())
