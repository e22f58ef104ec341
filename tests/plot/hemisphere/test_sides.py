"""The legend tells filled symbols from open ones."""

import pytest

import dirstat
from tests.plot.artists import legend_words, the_legend


def plot_inclinations(inclinations, **keywords):
    return dirstat.from_angles(dec=10, inc=inclinations).sph.plot(show="points", **keywords)


@pytest.mark.parametrize(
    ("view", "names"),
    [
        ("lower", ["lower hemisphere", "upper hemisphere"]),
        ("upper", ["upper hemisphere", "lower hemisphere"]),
        ([1, 0, 3], ["near side", "far side"]),
    ],
)
def test_both_kinds_of_symbol_are_explained(view, names):
    figure = plot_inclinations([50, -50], view=view).figure
    assert legend_words(figure) == names
    filled, unfilled = the_legend(figure).legend_handles
    assert filled.get_markerfacecolor() == filled.get_markeredgecolor()
    assert unfilled.get_markerfacecolor() == (1, 1, 1)


def test_a_side_with_no_directions_has_no_entry():
    assert legend_words(plot_inclinations([-40, -50]).figure) == ["upper hemisphere"]
    assert plot_inclinations([40, 50]).get_legend() is None


@pytest.mark.parametrize("sign", [1, -1])
def test_the_two_sides_may_come_from_two_calls(sign):
    ax = plot_inclinations([sign * 40, sign * 50])
    plot_inclinations([-sign * 40, -sign * 50], ax=ax)
    assert {"lower hemisphere", "upper hemisphere"} <= set(legend_words(ax.figure))
