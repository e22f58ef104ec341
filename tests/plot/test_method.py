"""What the decorator of all plots does about warnings."""

import numpy as np

import dirstat
from tests import plain


def test_an_empty_group_gets_no_warning_though_its_label_has_a_colon(rng):
    vectors = plain.cloud(rng, 60)
    vectors[30:] = np.nan
    times = ("sample", np.repeat(["09:30", "12:30"], 30))
    grid = dirstat.from_vectors(vectors).assign_coords(time=times).sph.plot(col="time")
    assert grid.axs[0, 1].get_title() == "time 12:30 (n = 0)"
