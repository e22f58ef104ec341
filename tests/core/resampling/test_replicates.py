"""A sample, the fits of its replicates, and their batches."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from dirstat.core.resampling.replicates import BATCH_DIRECTIONS, Draws, Sample, sample_keys
from dirstat.core.resampling.rounding import Rounding
from tests import plain

UP = np.array([0.0, 0, 1])


def weighted_mean(vectors, weights, axial):
    if axial:
        axis = np.linalg.eigh(vectors.T * weights @ vectors)[1][:, -1]
        return axis * np.sign(axis[2])
    return plain.unit(weights @ vectors)


@pytest.mark.parametrize("axial", [False, True])
def test_replicates_and_units_are_fitted_with_their_weights(rng, axial):
    vectors = plain.cloud(rng, 30)
    weights = np.exp(3 * vectors[:, 0])
    vectors = plain.flip(rng, vectors) if axial else vectors
    units = np.arange(30) // 10
    sample = Sample(vectors, UP, axial, weights=weights, units=units, of="mean")
    means = np.array(
        [weighted_mean(vectors[units == u], weights[units == u], axial) for u in range(3)]
    )
    assert_allclose(sample.by_unit().center, means)
    assert_allclose(sample.analyse_rows(np.arange(10, 30), np.array([10, 10])).center, means[1:])
    of_means = sample.of_unit_means()
    assert_allclose(of_means.vectors, means)
    assert_allclose(of_means.center, weighted_mean(means, np.ones(3), axial))
    assert (sample.size, of_means.size) == (3, 3)


def test_replicates_keep_a_given_centre(rng):
    stack = plain.cloud(rng, (2, 20))
    sample = Sample(stack[0], UP, axial=False, center_is_given=True)
    assert_allclose(sample.analyse_simulated(stack).center, [UP, UP])


@pytest.mark.parametrize(("factor", "is_spread"), [(1.05, True), (0.95, False)])
def test_rounding_matters_while_the_mean_angle_is_under_four_root_n_steps(rng, factor, is_spread):
    vectors = plain.cloud(rng, 25)
    step = factor * np.degrees(plain.angles(vectors, UP).mean()) / (4 * 5)
    unrounded = Sample(vectors, UP, axial=False, rounding=Rounding(step, step)).unrounded(rng)
    assert (unrounded.vectors != vectors).any() == is_spread
    assert bool(unrounded.rounding.step) == is_spread


def test_batches_are_bounded_and_add_up(rng):
    reported = []
    draws = Draws(25, rng, reported.append)
    assert list(draws.batches(BATCH_DIRECTIONS // 10)) == reported == [10, 10, 5]
    assert list(draws.batches(2 * BATCH_DIRECTIONS, count=3)) == [1, 1, 1]


def test_keys_tell_samples_apart_but_not_their_rotations(rng):
    vectors = plain.cloud(rng, (2, 20))
    vectors = np.concatenate([vectors, vectors[:1] @ plain.rotation(rng)])
    first, second, rotated = sample_keys(vectors.mT @ vectors / 20)
    assert first == rotated != second
