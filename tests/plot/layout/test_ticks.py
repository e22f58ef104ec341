"""A thinned locator still behaves as the one that it wraps."""

import matplotlib.pyplot as plt
from matplotlib.ticker import LogLocator

from dirstat.plot.layout.ticks import ThinnedLocator, label_axes


def test_the_user_can_ask_for_more_ticks():
    _, ax = plt.subplots()
    label_axes(ax, "x", "y")
    ax.set_xlim(0, 10)
    ax.locator_params(axis="x", nbins=10)
    assert ax.get_xticks().tolist() == list(range(11))


def test_an_empty_range_is_widened_as_by_the_wrapped_locator():
    _, ax = plt.subplots()
    ax.set_yscale("log")
    ax.yaxis.set_major_locator(ThinnedLocator(LogLocator()))
    assert ax.yaxis.get_major_locator().nonsingular(30, 30) == (10, 100)
