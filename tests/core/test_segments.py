"""Segments against their end points, one segment and one layer at a time."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from dirstat.core import segments as core
from dirstat.core.segments import Segments


def between(starts, ends, tolerance=0.0):
    starts = np.array(starts, dtype=float)
    ends = np.array(ends, dtype=float)
    return Segments((starts + ends) / 2, ends - starts, np.full(starts.shape, tolerance))


def test_the_clearance_is_the_distance_of_the_nearer_end(rng):
    starts, ends = rng.normal(size=(2, 50, 3))
    point = rng.normal(size=3)
    normal = np.array([0.6, 0, -0.8])
    heights = (np.array([starts, ends]) - point) @ normal
    expected = np.abs(heights).min(axis=0) * np.sign(heights.prod(axis=0))
    segments = between(starts, ends, tolerance=0.1)
    assert_allclose(segments.clearance(point, normal), expected)
    assert_allclose(segments.tolerance_along(normal), 0.14)


@pytest.mark.parametrize("axis", [0, 2])
def test_pieces_are_the_parts_of_each_segment_in_each_layer(rng, axis):
    starts, ends = rng.normal(size=(2, 60, 3))
    edges = np.array([-1, -0.2, 0, 0.9])
    pieces, sources, layers, fractions = between(starts, ends).cut(axis, edges)
    expected = []
    for source, layer in np.ndindex(60, 3):
        chord = ends[source] - starts[source]
        crossings = (edges[layer : layer + 2] - starts[source, axis]) / chord[axis]
        low, high = np.sort(crossings).clip(0, 1)
        if high > low:
            middle = starts[source] + (low + high) / 2 * chord
            expected.append([source, layer, high - low, *middle, *(high - low) * chord])
    assert_allclose(np.c_[sources, layers, fractions, pieces.midpoints, pieces.chords], expected)


@pytest.mark.parametrize(
    ("low", "high", "expected_layers"),
    [
        (0, 0, [0]),
        (1, 1, [1]),
        (2, 2, [1]),
        (0.5, 0.5, [0]),
        (-1, -1, []),
        (3, 3, []),
        (1 - 1e-7, 1 + 1e-7, [1]),
        (-1e-7, 1 + 1e-7, [0]),
        (1 - 1e-7, 2 + 1e-7, [1]),
        (2 - 1e-7, 3, []),
    ],
)
def test_an_edge_within_rounding_of_an_end_cuts_nothing_off(low, high, expected_layers):
    segments = between([[0, 0, low]], [[1, 0, high]], tolerance=1e-6)
    _, _, layers, fractions = segments.cut(2, np.arange(3.0))
    assert layers.tolist() == expected_layers
    assert (fractions == 1).all()


def test_too_many_pieces_are_refused(monkeypatch):
    monkeypatch.setattr(core, "MAX_PIECES", 4)
    segments = between([[0, 0, 0]] * 2, [[0, 0, 9]] * 2)
    assert len(segments.cut(2, np.arange(3.0))[1]) == 4
    with pytest.raises(ValueError, match="into 6 pieces"):
        segments.cut(2, np.arange(4.0))


def test_a_segment_with_a_missing_slack_is_not_whole():
    segments = between([[0, 0, 0]] * 2, [[0, 0, 1]] * 2, tolerance=np.array([[0], [np.nan]]))
    assert segments.is_complete.tolist() == [True, False]
