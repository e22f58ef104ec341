"""The plot of the fold test."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import dirstat
from tests.stats.one_sample.folds import BEDS, folded, limits


def test_the_plot_marks_the_best_fraction_and_its_interval(rng):
    data = folded(rng, fraction=1.7, dips=(10, 30))
    ax = data.sph.plot.fold_test(*BEDS)
    best, low, high = 100 * limits(data.sph)
    drawn = {artist.get_gid(): artist for artist in ax.get_children()}
    along, curve = drawn["curve"].get_data()
    steps = data.sph.untilt(*BEDS, fraction=along[along <= 200] / 100)
    assert_allclose(curve[along <= 200], steps.sph.fabric().eigenvalues[:, 0])
    assert_allclose(drawn["best"].get_xydata(), [[best, curve.max()]], atol=1e-3)
    assert_allclose(drawn["interval"].get_bbox().intervalx, [low, high])
    assert ax.get_xlim()[1] > high
    assert [artist.get_text() for artist in ax.texts] == [
        f"{best:.0f}% ({low:.0f}% to {high:.0f}%)"
    ]


def test_the_plot_survives_a_group_with_no_result(rng):
    data = folded(rng).assign_coords(part=("sample", ["a"] * 19 + ["b"]))
    with pytest.warns(dirstat.DirstatWarning, match="part='b'"):
        grid = data.sph.plot.fold_test(*BEDS, col="part")
    assert [len(ax.texts) for ax in grid.axs.flat] == [1, 0]


@pytest.mark.parametrize(("nested", "title"), [(False, "n = 18"), (True, "n = 18 sites")])
@pytest.mark.filterwarnings("ignore:.*bedding")
def test_directions_with_no_bedding_are_not_counted(rng, nested, title):
    data = folded(rng).assign_coords(site=("sample", np.arange(20)))
    dip = data[BEDS[1]].where(data.site > 1)
    view = data.sph.nested("site") if nested else data.sph
    assert view.plot.fold_test(BEDS[0], dip, n_resamples=199).get_title() == title
