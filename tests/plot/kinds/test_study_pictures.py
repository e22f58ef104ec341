"""Units, intervals, pairs and trends, by their artists' data."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from scipy.special import expit, logit

import dirstat

X = [1, 0, 0]


@pytest.fixture(scope="module")
def fluid():
    return dirstat.datasets.fibre_study()[:3000]


def drawn(ax, gid):
    return np.array([each.get_ydata() for each in ax.lines if each.get_gid() == gid])


def limits(ax):
    (bars,) = (each for each in ax.collections if each.get_gid() == "interval")
    return np.array(bars.get_segments())[..., 1].T


def test_paired_units_and_their_interval(fluid):
    numbers = np.abs(fluid.values[:, 0]).reshape(5, 3, 200).mean(axis=-1)
    view = fluid.sph.groupby("position").nested("specimen")
    ax = view.plot.compare(of="alignment", reference=X, paired=True)
    assert_allclose(drawn(ax, "pairs"), numbers)
    assert_allclose(drawn(ax, "units")[0], numbers.T.ravel())
    cosines = np.abs(fluid.values[:, 0]).reshape(5, 3, 200)
    left_out = (200 * numbers[..., None] - cosines) / 199
    jackknifed = 200 * logit(numbers) - 199 * logit(left_out).mean(axis=-1)
    assert_allclose(limits(ax), expit(stats.ttest_1samp(jackknifed, 0).confidence_interval()))
    assert not drawn(view.plot.compare(of="alignment", reference=X), "pairs").size
    net = view.plot.compare(paired=True, n_resamples=39).axs[0, 0]
    assert sum(each.get_gid() == "pairs" for each in net.get_children()) >= 10


def test_a_profile_of_units_keeps_the_order_of_categories(fluid):
    order = ["outlet", "inlet", "middle"]
    data = fluid.assign_coords(position=("sample", pd.Categorical(fluid.position.values, order)))
    ax = data.sph.nested("specimen").plot.profile("position", of="xx", level=0.9)
    entries = (fluid.values[:, 0] ** 2).reshape(5, 3, 200).mean(axis=-1)[:, [2, 0, 1]]
    assert [each.get_text() for each in ax.get_xticklabels()] == order
    assert_allclose(limits(ax), stats.ttest_1samp(entries, 0).confidence_interval(0.9))


def test_a_band_is_named_for_what_it_holds(fluid):
    ax = fluid.sph.plot.profile("position", reference=X, tau=0.2)
    angles = fluid[fluid.position == "inlet"].sph.angle_to(X)
    band = ax.collections[0].get_paths()[0].vertices
    low, high = np.unique(band[band[:, 0] == 0, 1])
    assert ((angles >= low) & (angles <= high)).mean() == pytest.approx(0.8, abs=0.003)
    assert ax.get_legend_handles_labels()[1] == ["middle 80%"]
