"""The helpers that divide samples into batches, and join their parts again."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from dirstat.core.samples.passes import Ragged, batches, join, resolution_of


def test_a_batch_ends_once_it_reaches_a_multiple_of_the_limit():
    runs = batches(np.array([4, 4, 4, 25, 1, 2, 3]), limit=10)
    assert [run.tolist() for run in runs] == [[0, 1, 2], [3], [4, 5], [6]]
    assert batches(np.empty(0, dtype=int), limit=10) == []


@pytest.mark.parametrize("slots", [[2, 0], [0, 2], [2, 2], [2, 0, 2]])
def test_joined_parts_are_sorted_by_slot_and_else_keep_their_order(slots):
    values = np.arange(2 * len(slots)).reshape(-1, 2)
    parts = [
        (np.array([slot]), Ragged(np.array([2]), pair, weights=pair + 10))
        for slot, pair in zip(slots, values, strict=True)
    ]
    joined = join(parts, n_slots=4)
    assert_array_equal(joined.sizes, 2 * np.bincount(slots, minlength=4))
    assert_array_equal(joined.values, values[np.argsort(slots, kind="stable")].ravel())
    assert_array_equal(joined.weights, joined.values + 10)
    assert joined.rows is None


def test_a_direction_without_weight_does_not_count():
    ragged = Ragged(np.array([3]), np.eye(3), weights=np.array([0.5, 0, 2]))
    rows, is_counted = ragged.counted(slice(0, 3))
    assert_array_equal(is_counted, [True, False, True])
    assert_array_equal(rows.vectors, [[1, 0, 0], [0, 0, 1]])
    assert_array_equal(rows.weights, [0.5, 2])


def test_whole_numbers_have_the_resolution_of_float64():
    assert resolution_of(np.dtype("float32")) == 2.0**-23
    assert resolution_of(np.dtype("int8")) == 2.0**-52
