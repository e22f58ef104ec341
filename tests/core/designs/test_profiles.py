"""The estimates of a profile's steps, against NumPy and SciPy."""

import numpy as np
from numpy.testing import assert_allclose
from scipy import stats

from dirstat.core.designs.profiles import (
    means_over_units,
    step_quantiles,
    unwrap_bearings,
    without_jumps,
)
from tests import plain


def test_the_quantiles_of_each_step_are_numpys(rng):
    values = rng.normal(size=90)
    weights = np.exp(values)
    values[:5] = np.nan
    weights[5:10] = 0
    steps = rng.choice([0, 2], 90)
    quantiles = step_quantiles(values, weights, steps, 4, [0.2, 0.7])
    for step in (0, 2):
        rows = (steps == step) & ~np.isnan(values)
        expected = np.quantile(
            values[rows], [0.2, 0.7], weights=weights[rows], method="inverted_cdf"
        )
        assert_allclose(quantiles[:, step], expected)
    assert np.isnan(quantiles[:, [1, 3]]).all()


def test_means_over_units_have_students_interval_from_three_units_on(rng):
    units = rng.normal(size=(2, 5))
    units[0, 2:] = np.nan
    units[1, 3:] = np.nan
    means = means_over_units(units, np.array([1, 0.64]), 0.9)
    mean = units[1, :3].mean()
    limits = stats.t.interval(0.9, 2, mean, stats.sem(units[1, :3]) / 0.8)
    assert_allclose(means.T, [[np.nan] * 3, [mean, *limits]])


def test_axes_that_turn_right_round_do_not_jump(rng):
    turns = np.linspace(0, 6, 12)
    smooth = np.c_[np.cos(turns), np.sin(turns), 0 * turns]
    smooth[4] = np.nan
    assert_allclose(without_jumps(plain.flip(rng, smooth), np.array([-1, 0, 0])), -smooth)


def test_crossed_plies_go_to_and_fro():
    turns = np.radians([0, 89, 178, 267, 356, 445])
    plies = without_jumps(np.c_[np.cos(turns), np.sin(turns), 0 * turns], np.array([1, 0, 0]))
    assert_allclose(np.degrees(np.arctan2(plies[:, 1], plies[:, 0])), [0, 89, -2, 87, -4, 85])


def test_bearings_run_on_past_north_but_reversals_do_not_add_up():
    assert_allclose(
        unwrap_bearings(np.array([350, np.nan, 10, 130, 250])), [350, np.nan, 370, 490, 610]
    )
    assert_allclose(unwrap_bearings(np.array([5.0, 180, 355, 170, 345])), [5, 180, -5, 170, -15])
