"""The warnings of units that are too unequal, unbalanced or unpaired."""

import numpy as np
import pytest

import dirstat
from tests.stats.studies import table


@pytest.mark.parametrize(
    "call",
    [
        lambda view: view.compare("row", along="mix", of="spread"),
        lambda view: view.anova("row", of="spread"),
    ],
)
def test_unequal_counts_get_one_warning_for_all_positions(rng, call):
    data = table(rng, time=4, row=100).assign_coords(mix=("row", np.arange(100) < 12))
    with pytest.warns(dirstat.DirstatWarning, match="fewer than 30 directions") as caught:
        call(data.sph.groupby("mix"))
    assert len(caught) == 1
    assert str(caught[0].message).count("mix=True") == 4
