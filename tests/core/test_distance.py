"""The energy distance against a loop over all pairs of directions."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from dirstat.core import distance
from dirstat.core.distance import alike_together, energy_distances
from tests import plain


def mean_separation(points, weights, first, second, axial):
    angles = plain.angles(points[first, None], points[second])
    separations = np.sin(angles) if axial else 2 * np.sin(angles / 2)
    pair_weights = np.outer(weights[first], weights[second]) * (first[:, None] != second)
    return np.average(separations, weights=pair_weights)


def plain_distances(points, weights, labels, axial):
    rows = [np.flatnonzero(labels == label) for label in np.unique(labels)]
    means = np.zeros((len(rows), len(rows)))
    for i, j in np.ndindex(means.shape):
        means[i, j] = mean_separation(points, weights, rows[i], rows[j], axial)
    return 2 * means - np.diag(means) - np.diag(means)[:, None]


def shifted_samples(rng, sizes, axial):
    labels = rng.permutation(np.repeat(np.arange(len(sizes)), sizes))
    points = plain.unit(plain.cloud(rng, len(labels)) + np.outer(labels, [0.3, 0.1, 0]))
    weights = rng.exponential(size=len(labels)) * 10.0**labels
    return plain.flip(rng, points) if axial else points, weights, labels


@pytest.fixture
def few_cells(monkeypatch):
    monkeypatch.setattr(distance, "_MAX_EXACT", 300)
    monkeypatch.setattr(distance, "_N_CELLS", 200)


@pytest.mark.parametrize("axial", [False, True])
def test_small_samples_are_exact_and_need_two_directions(rng, axial):
    points, weights, labels = shifted_samples(rng, [2, 270, 30, 1], axial)
    distances, is_blurred = energy_distances(points, weights, labels, 5, axial)
    rows = labels < 3
    expected = np.full((5, 5), np.nan)
    expected[:3, :3] = plain_distances(points[rows], weights[rows], labels[rows], axial)
    assert_allclose(distances, expected, atol=1e-12)
    assert not is_blurred.any()


@pytest.mark.parametrize("axial", [False, True])
def test_beside_large_samples_in_cells_the_small_ones_stay_exact(rng, few_cells, axial):
    points, weights, labels = shifted_samples(rng, [30, 60, 500, 300], axial)
    distances, is_blurred = energy_distances(points, weights, labels, 4, axial)
    expected = plain_distances(points, weights, labels, axial)
    assert_allclose(distances[:2, :2], expected[:2, :2], atol=1e-12)
    # A cell's mean errs by the square of its width, which is about 0.07.
    assert_allclose(distances, expected, atol=0.005)
    assert not is_blurred.any()


@pytest.mark.parametrize(
    ("sizes", "expected"),
    [
        ([150, 100, 50], [False, False, False]),
        ([201, 50, 50], [True, False, False]),
        ([200, 51, 50], [True, True, False]),
    ],
)
def test_the_smallest_samples_stay_exact_while_they_fit_beside_the_cells(
    few_cells, sizes, expected
):
    assert_array_equal(distance._is_gathered(np.array(sizes)), expected)


@pytest.mark.parametrize(("width", "is_blurred"), [(0.24, False), (0.26, True)])
def test_a_sample_is_blurred_if_it_moves_by_a_quarter_of_its_separation(
    monkeypatch, few_cells, width, is_blurred
):
    # Each direction moves by `width` times 0.01 to its cell's mean, and the mean separation within
    # the sample is 0.01: half of the pairs are in different cells, which are 0.02 apart.
    points = plain.from_tangent(np.tile([[0.01, 0], [-0.01, 0]], (500, 1)))
    moved = plain.from_tangent(np.array([[0.01, 0.01 * width], [-0.01, 0.01 * width]]))
    monkeypatch.setattr(distance, "_gather_in_cells", lambda *_: (moved, np.arange(1000) % 2))
    _, flags = energy_distances(points, np.full(1000, 3.0), np.zeros(1000, dtype=int), 1, False)
    assert flags.item() == is_blurred


def test_copies_of_few_directions_lose_nothing_in_cells(rng, few_cells):
    points = plain.cloud(rng, 4)[rng.integers(4, size=600)]
    points[:200] = points[0]
    weights = rng.exponential(size=600)
    labels = np.arange(600) // 200
    distances, is_blurred = energy_distances(points, weights, labels, 3, axial=False)
    assert_allclose(distances, plain_distances(points, weights, labels, False), atol=1e-12)
    assert not is_blurred.any()


def test_samples_along_a_line_are_put_in_its_order_and_unknown_ones_last():
    places = np.array([5, np.nan, 0, 9, 0.5, 5.8])
    order = alike_together(np.abs(places - places[:, None]) - 0.6)
    assert order.tolist() in ([2, 4, 0, 5, 3, 1], [3, 5, 0, 4, 2, 1])
    assert alike_together(np.abs(places[[0, 2, 3]] - places[[0, 2, 3], None]))[1] == 0
