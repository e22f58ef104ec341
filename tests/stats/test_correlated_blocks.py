"""The warning of blocks that show little of the true variance."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from dirstat.stats import correlated_blocks
from tests.stats.studies import ALIGNMENT, QUICK, table, warnings_of


@pytest.mark.parametrize(
    ("how", "limit", "effect"),
    [
        ({}, 0.5, "though corrected"),
        ({"of": "mean"}, 0.8, "may be too small"),
    ],
)
def test_a_result_that_is_not_corrected_is_warned_of_sooner(rng, monkeypatch, how, limit, effect):
    fractions = np.array([limit + 0.01, limit - 0.01])
    monkeypatch.setattr(correlated_blocks, "block_variance_fractions", lambda layout: fractions)
    view = table(rng, mix=2, row=40).sph.nested(row=5)
    text = warnings_of(view.compare, "row", **how, **QUICK)
    assert f"in mix=1 that they show as little as {100 * limit - 1:.0f}% of" in text
    assert effect in text
    assert "Try .sph.nested(row='auto')" in text


def test_a_slopes_interval_is_widened_by_the_fraction(rng, monkeypatch):
    view = table(rng, row=120).assign_coords(row=np.arange(120)).sph.nested(row=12)
    widths = []
    for fraction in (1, 0.64):
        fractions = np.array([fraction])
        monkeypatch.setattr(correlated_blocks, "block_variance_fractions", lambda _, f=fractions: f)
        result = view.regress("row", **ALIGNMENT)
        widths.append(result.slope_high - result.slope_low)
    assert_allclose(widths[0] / widths[1], 0.8)
