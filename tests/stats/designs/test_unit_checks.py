"""The warnings of units that are too unequal, unbalanced or unpaired."""

import numpy as np
import pytest

import dirstat
from tests.stats.studies import ALIGNMENT, QUICK, groups_of_units, table, warnings_of, warns


def small_and_large_units(rng, n_times):
    """One mix has three units of 12 directions, and the other three of 60."""
    rows = np.arange(216)
    return table(rng, time=n_times, row=216).assign_coords(
        mix=("row", rows < 36), unit=("row", rows % 3)
    )


@pytest.mark.parametrize(
    "call",
    [
        lambda view: view.compare("row", along="mix", of="spread"),
        lambda view: view.anova("row", of="spread"),
    ],
)
def test_unequal_counts_get_one_warning_for_all_positions(rng, call):
    data = small_and_large_units(rng, n_times=4)
    with pytest.warns(dirstat.DirstatWarning, match="fewer than 30 directions") as caught:
        call(data.sph.groupby("mix").nested("unit"))
    assert len(caught) == 1
    assert str(caught[0].message).count("mix=True") == 4


def test_unequal_counts_get_their_warning_on_lazy_data_too(rng):
    view = small_and_large_units(rng, n_times=2).chunk(time=1).sph.groupby("mix").nested("unit")
    text = warnings_of(view.compare, "row", along="mix", of="spread")
    assert text.count("fewer than 30 directions") == text.count("mix=True") == 2


@pytest.mark.parametrize(
    ("n_units", "unit_sizes", "expected"),
    [
        (3, [29, 88], "A typical unit of group=0 has"),
        (3, [29, 86], None),
        (3, [31, 200], None),
        ([7, 22], 4, None),
        ([2, 22], 4, None),
    ],
)
def test_counts_are_unequal_under_thirty_and_beyond_threefold(rng, n_units, unit_sizes, expected):
    view = groups_of_units(rng, n_units, unit_sizes)
    text = warnings_of(view.anova, **ALIGNMENT)
    assert expected in text if expected else "fewer than 30" not in text
    assert "fewer than 30" not in warnings_of(view.anova)


@pytest.mark.parametrize(
    ("n_units", "is_warned"),
    [
        ([3, 6], True),
        ([3, 5], False),
        ([4, 15], False),
        ([4, 16], True),
        ([6, 24], True),
        ([7, 28], False),
    ],
)
def test_very_few_units_against_many_are_unbalanced_for_directions(rng, n_units, is_warned):
    view = groups_of_units(rng, n_units, 2)
    for call in (view.anova, view.compare):
        assert ("very few units in group=0," in warnings_of(call)) == is_warned
    for of in ("mean", "spread"):
        assert "very few units" not in warnings_of(view.compare, of=of, **QUICK)


@pytest.mark.parametrize(
    ("n_units", "ending"),
    [(12, "unit=11 is not in group=0."), (14, "unit=11 is not in group=0; and 2 more.")],
)
def test_eight_unpaired_units_are_named(rng, n_units, ending):
    with warns("pair them: unit=4 is not in group=0; unit=5") as caught:
        result = groups_of_units(rng, [4, n_units], 1).compare(paired=True)
    assert str(caught[0].message).endswith(ending)
    assert result.n_pairs == 4
