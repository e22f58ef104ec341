"""On one great circle, a median moves to the middle of its optimal arc, and no further."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from dirstat.core.median.flat_arc import center_on_flat_arc
from dirstat.core.moments import moments
from dirstat.core.samples.in_memory import ArraySamples
from tests import plain


@pytest.mark.parametrize("dimension", [2, 3, 4])
@pytest.mark.parametrize(
    ("longitudes", "weights", "start", "expected"),
    [
        ([0, 0.2, 0.6, 0.7], [1, 1, 1, 1], 0.3, 0.4),
        ([0, 0.2, 0.6, 0.7], [1, 1, 1, 1], 0.2, 0.4),
        ([0, 0.2, 0.6, 0.7], [1, 1, 1, 1], 0.6, 0.4),
        ([0, 0.2, 0.6, 0.7], [3, 1, 1, 1], 0.15, 0.1),
        ([0, 0.2, 0.6, 0.7], [1, 2, 1, 1], 0.2, 0.2),
        ([0, 0.2], [1, 1], 0, 0.1),
        # Each of these is a minimum, but the arcs between them are higher.
        (np.arange(3) * 2 * np.pi / 3, [1.001, 1.001, 1], 0, 0),
    ],
)
def test_the_middle_of_the_optimal_arc(rng, longitudes, weights, start, expected, dimension):
    plane = plain.rotation(rng, dimension)[:2]

    def on_circle(angles):
        return np.c_[np.cos(angles), np.sin(angles)] @ plane

    samples = ArraySamples(on_circle(longitudes), axial=False, weights=np.array(weights))
    tensor = moments(samples).tensor
    center = center_on_flat_arc(samples, samples.all_numbers, on_circle(start), tensor)
    assert_allclose(center, on_circle(expected), atol=1e-12)


def test_the_centre_of_a_sample_that_is_not_on_one_circle_stays():
    points = plain.unit([[0.2, 0.3, 1], [0.2, -0.3, 1], [-0.9, 0, 1], [1.5, 0, 1]])
    samples = ArraySamples(points, axial=False)
    start = np.eye(3)[2:]
    center = center_on_flat_arc(samples, samples.all_numbers, start, moments(samples).tensor)
    assert_array_equal(center, start)
