"""The detection of rounded angles, and their spreading over the rounding cells."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from dirstat.core.resampling.rounding import Rounding, find_rounding, has_many_ties
from tests import plain


def vectors_at(bearing, tilt):
    bearing, tilt = np.radians(np.broadcast_arrays(bearing, tilt))
    return np.c_[np.cos(tilt) * np.cos(bearing), np.cos(tilt) * np.sin(bearing), np.sin(tilt)]


def assert_fills(vectors, bearings, tilts):
    """Check that directions are uniform by area between two bearings and two tilts."""
    assert_allclose(np.linalg.norm(vectors, axis=1), 1)
    bearing = np.degrees(np.arctan2(vectors[:, 1], vectors[:, 0]))
    for values, limits in ((bearing, bearings), (vectors[:, 2], np.sin(np.radians(tilts)))):
        fractions = (values - limits[0]) / (limits[1] - limits[0])
        assert_allclose([fractions.min(), fractions.max()], [0, 1], atol=0.005)
        assert stats.kstest(fractions, "uniform").pvalue > 1e-3


@pytest.mark.parametrize(
    ("tilt", "bearings", "tilts"),
    [(75, (35, 45), (67.5, 82.5)), (90, (-180, 180), (82.5, 90)), (-90, (-180, 180), (-90, -82.5))],
)
def test_a_reading_is_spread_evenly_over_its_cell(rng, tilt, bearings, tilts):
    spread = Rounding(10, 15).unround(vectors_at(np.full(4000, 40), tilt), rng)
    assert_fills(spread, bearings, tilts)


def test_an_exact_direction_is_spread_over_the_cell_that_holds_it(rng):
    exact = vectors_at(np.full(4000, 36), 34)
    assert_fills(Rounding(10, 15, origin=3).round_and_unround(exact, rng), (28, 38), (22.5, 37.5))
    assert_allclose(Rounding(10, 0).round_and_unround(exact, rng)[:, 2], exact[:, 2])
    assert_array_equal(Rounding().round_and_unround(exact, rng), exact)


@pytest.mark.parametrize("size", [30, 5000])
@pytest.mark.parametrize("axial", [False, True])
def test_each_angle_has_its_own_step(rng, size, axial):
    vectors = vectors_at(1.3 + 5 * rng.integers(72, size=size), 2 * rng.integers(-40, 40, size))
    rounding = find_rounding(plain.flip(rng, vectors).round(5), axial, None)
    assert (rounding.bearing, rounding.tilt, rounding.step) == (5, 2, 5)
    assert rounding.origin % 5 == pytest.approx(1.3, abs=0.01)


def test_a_step_needs_eight_angles_that_differ():
    vectors = vectors_at(10 * np.arange(8), 5 * np.arange(8))
    assert find_rounding(vectors, False, None)[:2] == (10, 5)
    assert find_rounding(vectors[:7], False, None)[:2] == (0, 0)
    assert find_rounding(vectors_at([0, 180] * 4, 30), False, None)[:2] == (0, 0)
    assert find_rounding(vectors_at([0, 15] * 4, [30, 40] * 4), False, None)[:2] == (15, 10)


@pytest.mark.parametrize(
    ("step", "error", "expected"),
    [(5, 0.009, 5), (5, 0.011, 0), (0.1, 0.0019, 0.1), (0.1, 0.0021, 0)],
)
def test_an_angle_may_miss_the_lattice_only_slightly(step, error, expected):
    tilts = step * np.arange(10.0)
    tilts[4] -= error
    assert find_rounding(vectors_at(0, tilts), False, None).tilt == expected


@pytest.mark.parametrize(
    ("tilt", "error", "expected"), [(80, 0.05, 5), (80, 0.07, 0), (-86, 1.234, 5)]
)
def test_the_bearing_of_a_steep_direction_may_be_less_exact(tilt, error, expected):
    vectors = vectors_at([40 + error, *(5 * np.arange(9))], [tilt, *np.arange(9)])
    assert find_rounding(vectors, False, None).bearing == expected


@pytest.mark.parametrize(
    ("size", "n_repeats", "expected"),
    [
        (100, 9, False),
        (100, 10, True),
        (12, 2, False),
        (12, 3, True),
        (12, 10, True),
        (12, 11, False),
    ],
)
def test_ties_are_many_from_a_tenth_and_from_three(rng, size, n_repeats, expected):
    vectors = plain.cloud(rng, size)
    vectors[1 : 1 + n_repeats] = vectors[0]
    assert has_many_ties(vectors, axial=False) == expected
    vectors[0] *= -1
    assert has_many_ties(vectors, axial=True) == expected
