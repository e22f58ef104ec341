"""Cells of benchmarks/every_law that formulas get wrong. A rate may miss only by chance."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from benchmarks.every_law import cells
from benchmarks.every_law.__main__ import CELLS, RATES, read_rates
from benchmarks.every_law.laws import LAWS

# The chance, on either side, that a rate within its range is taken to miss it.
CHANCE = 0.005


@pytest.mark.parametrize(
    ("name", "n_runs", "least_power"),
    [
        ("compare alignments, tight_with_rare_strays, 2 × 20", 250, 15),
        ("anova of alignments, tight_with_rare_strays, 12 × 20, weighted", 250, None),
        ("anova of spreads, strays, 2 × 20", 250, 15),
        ("anova of medians, moulded_plate, 12 × 200", 60, None),
        ("compare medians, peaked, 2 × 20, weighted", 250, 30),
        ("skewness, peaked, 200", 250, 30),
        ("region, cast_concrete, 200", 150, None),
    ],
)
def test_the_rate_is_in_its_range(name, n_runs, least_power):
    cell = CELLS[name]
    low, high = np.divide(cell.check.target, 100)
    for part, count in cells.measure(cell, n_runs).hits.items():
        assert stats.binom.ppf(CHANCE, n_runs, low) <= count, part
        assert count <= stats.binom.isf(CHANCE, n_runs, high), part
    if least_power is not None:
        assert cells.measure(cell, 60, is_null=False).percentages[""] > least_power


@pytest.mark.parametrize(
    ("name", "is_excused"),
    [
        ("fabric, tight_with_rare_strays, 20", True),
        ("fabric, normal, 200", False),
        ("region, strays, 20", True),
        ("elliptical symmetry, strays, 20", True),
        ("region, fisher, 20", False),
        ("robust region, strays, 20", False),
    ],
)
def test_intervals_that_no_sample_can_get_right_are_warned_of(name, is_excused):
    warned = cells.measure(CELLS[name], 10).percentage_warned
    assert warned >= 90 if is_excused else warned <= 10


def test_the_true_contours_of_a_normal_law_are_rayleighs():
    for contours in LAWS[0].contours.values():
        expected = np.sqrt(2 * np.log(2)) * np.array([8, 16])
        assert_allclose([contours["minor_angle"], contours["major_angle"]], expected, rtol=3e-3)


def test_every_cell_has_been_measured():
    measured = read_rates()[["check", "law", "n", "groups", "weighted"]].itertuples(index=False)
    wanted = {(cell.check.name, cell.law.name, *cell[2:]) for cell in CELLS.values()}
    assert set(map(tuple, measured)) == wanted, f"Run benchmarks.every_law to renew {RATES.name}."
