"""Passes over an array see each usable row once, however the samples are stored."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from dirstat.core.samples.in_memory import ArraySamples
from dirstat.core.samples.passes import THINNED_FROM, THINNING_STEP, Thinned, all_vectors
from tests import plain

# Only the last are read in place.
SIZES = {"small": [5, 0, 1, 30], "long runs": [300, 250, 0, 400], "large": [40, 22_000, 0, 9]}


def weight_and_resultant(portion):
    return portion.sizes, portion.weight(), portion.sum(portion.vectors, portion.weights)


def spoil(rng, vectors, flaw):
    """Change some rows in place, and return whether each row still has a direction."""
    has_direction = np.ones(len(vectors), dtype=bool)
    rows = rng.permutation(len(vectors))[:6]
    if flaw == "lengths":
        vectors *= rng.uniform(0.5, 1, (len(vectors), 1))
    elif flaw == "one long":
        vectors[-1] *= 1 + 1e-6
    elif flaw == "extremes":
        vectors[rows] *= 1e-200
    elif flaw == "holes":
        vectors[rows] = [
            [np.nan, 0, 1],
            [1, np.nan, 0],
            [0, 0, 0],
            [np.inf, 0, 1],
            [0] * 3,
            [0] * 3,
        ]
        has_direction[rows] = False
    return has_direction


@pytest.mark.parametrize("flaw", [None, "lengths", "one long", "extremes", "holes"])
@pytest.mark.parametrize("layout", [*SIZES, "labels"])
@pytest.mark.parametrize("weighted", [False, True])
def test_every_kind_of_pass(rng, layout, flaw, weighted):
    if layout == "labels":
        labels = rng.integers(-2, 4, 60)
        grouping = {"labels": labels, "n_samples": 4}
    else:
        labels = np.repeat(np.arange(4), SIZES[layout])
        grouping = {"sizes": np.array(SIZES[layout])}
    points = plain.cloud(rng, len(labels))
    vectors = points.copy()
    has_direction = spoil(rng, vectors, flaw)
    weights = rng.integers(0, 4, len(labels)) / 2 if weighted else np.ones(len(labels))
    # A row without a direction may have any weight.
    weights[~has_direction] = np.nan
    units = rng.integers(-1, 3, len(labels))
    samples = ArraySamples(
        vectors, axial=False, weights=weights if weighted else None, units=units, **grouping
    )
    rows_of = [np.flatnonzero(has_direction & (labels == sample)) for sample in range(4)]
    is_unusable = ~has_direction & ~np.isnan(vectors).any(axis=1) & (labels >= 0)
    assert samples.count_unusable() == is_unusable.sum()

    which = np.array([3, 0, 1, 3, 2])
    sizes, totals, resultants = samples.sum(weight_and_resultant, which)
    for slot, sample in enumerate(which):
        rows = rows_of[sample]
        assert sizes[slot] == np.count_nonzero(weights[rows])
        assert totals[slot] == weights[rows].sum()
        assert_allclose(resultants[slot], weights[rows] @ points[rows], rtol=1e-10, atol=1e-12)

    ((numbers, streamed),) = samples.stream(all_vectors)
    for order, ragged in [
        (numbers, streamed),
        (which, samples.gather(all_vectors, which, rows=True)),
    ]:
        rows = np.concatenate([rows_of[sample] for sample in order])
        assert_array_equal(ragged.sizes, [len(rows_of[sample]) for sample in order])
        assert_array_equal(ragged.rows, rows)
        assert_array_equal(ragged.units, units[rows])
        assert_array_equal(ragged.weights, weights[rows] if weighted else None)
        assert_allclose(ragged.values.T, points[rows], rtol=0, atol=1e-15)

    shifted = samples.map(
        lambda portion, shifts: portion.vectors + portion.broadcast(shifts),
        np.arange(4.0),
        missing=-7,
        unlabelled=-9,
    )
    expected = np.where(labels[:, None] < 0, -9, points + labels[:, None])
    assert_allclose(shifted, np.where(has_direction[:, None], expected, -7), atol=1e-14)


@pytest.mark.parametrize("weights", [None, np.ones(3)])
def test_passes_over_empty_samples_have_the_right_shapes(weights):
    samples = ArraySamples(np.full((3, 3), np.nan), axial=False, weights=weights)
    sizes, _, resultants = samples.sum(weight_and_resultant, np.zeros(2, dtype=int))
    assert_array_equal(sizes, [0, 0])
    assert_array_equal(resultants, np.zeros((2, 3)))
    gathered = samples.gather(all_vectors, samples.all_numbers, rows=True)
    assert (gathered.values.shape, gathered.rows.shape, gathered.sizes.item()) == ((3, 0), (0,), 0)
    assert (gathered.weights is None) == (weights is None)


def test_the_least_result_is_found_across_portions(rng):
    points = plain.cloud(rng, 50_000)
    samples = ArraySamples(points, axial=False, sizes=np.array([50_000, 0]))

    def lowest(portion):
        heights = portion.vectors[2] + 2
        return portion.least(heights), portion.vectors[:, [heights.argmin()]].T

    heights, directions = samples.least(lowest, samples.all_numbers)
    assert_allclose(heights, [points[:, 2].min() + 2, np.inf])
    assert_allclose(directions[0], points[points[:, 2].argmin()])


@pytest.mark.parametrize(
    ("size", "weighted", "step"),
    [(THINNED_FROM, False, 1), (300_000, True, 1), (300_000, False, THINNING_STEP)],
)
def test_only_very_large_unweighted_samples_are_thinned(rng, size, weighted, step):
    points = np.eye(3)[rng.integers(3, size=size)]
    samples = ArraySamples(points, axial=False, weights=np.ones(size) if weighted else None)
    *_, resultant = samples.sum(Thinned(weight_and_resultant), np.array([0]), np.array([size]))
    assert_allclose(resultant[0], step * points[::step].sum(axis=0))


@pytest.mark.parametrize("nested", [False, True])
def test_iteration_leaves_out_directions_without_a_weight_or_a_unit(rng, nested):
    points = plain.cloud(rng, 7)
    weights = np.array([1, 0, 2, 3, 0.5, 5, 6])
    units = np.array([7, 5, 0, 7, 2, -1, 9]) if nested else None
    samples = ArraySamples(
        points, axial=False, weights=weights, sizes=np.array([4, 3]), units=units
    )
    rows_of = dict(samples.iter_samples(np.array([1, 0]), np.array([3, 3])))
    expected = {0: [0, 2, 3], 1: [4, 6] if nested else [4, 5, 6]}
    for sample, rows in expected.items():
        assert_allclose(rows_of[sample].vectors, points[rows])
        assert_array_equal(rows_of[sample].weights, weights[rows])
    assert_array_equal(rows_of[0].units, [1, 0, 1] if nested else None)


@pytest.mark.parametrize("size", [5, 22_000])
@pytest.mark.parametrize(
    ("weight", "message"), [(-0.5, "negative"), (np.nan, "missing"), (np.inf, "infinite")]
)
def test_bad_weights_are_refused(size, weight, message):
    with pytest.raises(ValueError, match=message):
        ArraySamples(np.ones((size, 3)), axial=False, weights=np.r_[np.ones(size - 1), weight])


@pytest.mark.parametrize(
    "grouping",
    [{"sizes": np.array([0, 3, 0, 0])}, {"labels": np.array([1, 1, 1]), "n_samples": 4}],
)
def test_the_first_and_last_samples_may_be_empty(grouping):
    samples = ArraySamples(np.array([[1, 0], [0, 0], [0, 2]]), axial=False, **grouping)
    sizes, _, resultants = samples.sum(weight_and_resultant, samples.all_numbers)
    assert_array_equal(sizes, [0, 2, 0, 0])
    assert_array_equal(resultants[1], [1, 1])


def test_labels_stay_with_their_rows_when_some_rows_are_missing():
    vectors = np.array([[np.nan, np.nan], [1, 0], [0, 1], [0, 1]])
    samples = ArraySamples(vectors, axial=False, labels=np.array([0, 1, 0, 0]), n_samples=2)
    assert_array_equal(samples.sum(weight_and_resultant, samples.all_numbers)[2], [[0, 2], [1, 0]])
