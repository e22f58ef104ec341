"""Quick versions of benchmarks/calibration: a rate may miss its target only by chance."""

import pytest
from scipy import stats

from benchmarks import calibration
from benchmarks.calibration import laws

SAMPLES = 100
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


@pytest.mark.parametrize("row", ROWS, ids=[row[0] for row in ROWS])
def test_rate(row):
    low, high = row[3]
    for rate in calibration.measure(row, SAMPLES).values():
        hits = round(rate * SAMPLES / 100)
        assert stats.binom.ppf(0.005, SAMPLES, low / 100) <= hits
        assert hits <= stats.binom.isf(0.005, SAMPLES, high / 100)


def test_calibrated_pvalues_are_uniform_and_textbook_ones_are_not(rng):
    view = laws.normal(rng, 150, 60).sph
    calibrated = view.symmetry_test("sample", n_resamples=99, rng=rng).pvalue
    assert stats.kstest(calibrated, "uniform").pvalue > 0.005
    assert view.symmetry_test("sample", calibrate=False).pvalue.min() > 0.1
