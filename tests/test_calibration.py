"""Quick versions of benchmarks/calibration: a rate may miss its target only by chance."""

import math

import numpy as np
import pytest
from scipy import stats

from benchmarks import calibration
from benchmarks.calibration import designs, folds, laws

# The number of simulated samples for each row.
SAMPLES = 100
# The chance, on either side, that a rate on its target is taken to miss it.
CHANCE = 0.005
QUICK = (
    "Rotational symmetry",
    "Elliptical symmetry",
    "Goodness of fit, κ given",
    "Common distribution",
    "Common median, sizes 50 and 200, the smaller 3 times as wide",
    "Rotational symmetry, axis ratio 1.3",
    "Elliptical symmetry, three lobes",
    "Axis ratio 2",
    "Two sets 45° apart, 70:30, sd 8°",
    "A mat with 10% outliers",
)
ROWS = [
    row for rows in calibration.TABLES.values() for row in rows if row[0] in QUICK and row[2] == 200
] + calibration.TABLES["Warned that one centre misleads"][2:9:2]
# Every third row of data as they are collected, but for the slowest.
ROWS += [
    row
    for title, rows in calibration.TABLES.items()
    for row in rows[::3]
    if title.startswith("As collected")
    and not row[0].startswith(("Pole", "Median, 12 spec", "Common median, smooth"))
]
ROWS += [row for rows in folds.TABLES.values() for row in rows[::3]]
ROWS += [row for rows in designs.TABLES.values() for row in rows if "alignment" in row[0]][::3]
EVERY_ROW = [(title, row) for title, rows in calibration.TABLES.items() for row in rows]


def meets_target(row):
    """Whether the rates are within chance of the target.

    A true 3% often gives no hit in 100 samples, as a test that never rejects does. So a rate of 0
    or 100% outside the target is measured again, on enough samples to tell the two apart.
    """
    low, high = np.divide(row[3], 100)
    count = SAMPLES
    rates = calibration.measure(row, SAMPLES).values()
    gaps = [low] * (0 in rates) + [1 - high] * (100 in rates)
    gap = min(filter(None, gaps), default=0)
    if gap:
        count = max(count, 2 * math.ceil(math.log(CHANCE) / math.log1p(-min(gap, 0.5))))
        rates = calibration.measure(row, count).values()
    least = stats.binom.ppf(CHANCE, count, low)
    most = stats.binom.isf(CHANCE, count, high)
    return all(least <= round(rate * count / 100) <= most for rate in rates)


@pytest.mark.parametrize("row", ROWS, ids=[row[0] for row in ROWS])
def test_rate(row):
    assert meets_target(row)


def passes_with(answer, row):
    """Whether a simulation that always gives this answer would meet the row's target."""
    return meets_target((row[0], lambda rng, count, size: {"": np.full(count, answer)}, *row[2:]))


def test_every_target_can_be_missed():
    assert [row[0] for _, row in EVERY_ROW if passes_with(0, row) and passes_with(1, row)] == []


@pytest.mark.parametrize(("words", "answer"), [("null rejected", False), ("covered", True)])
def test_a_test_that_never_rejects_misses_its_target(words, answer):
    rows = [row for title, row in EVERY_ROW if words in title]
    assert len(rows) > 20
    assert [row[0] for row in rows if passes_with(answer, row)] == []


def test_calibrated_pvalues_are_uniform_and_textbook_ones_are_not(rng):
    view = laws.normal(rng, 150, 60).sph
    calibrated = view.symmetry_test("sample", n_resamples=99, rng=rng).pvalue
    assert stats.kstest(calibrated, "uniform").pvalue > 0.005
    assert view.symmetry_test("sample", calibrate=False).pvalue.min() > 0.1
