"""Each layer of a plot gets its colour, symbol and name, by default or from the options."""

import matplotlib as mpl
import matplotlib.pyplot as plt
import pytest
import xarray as xr
from matplotlib.colors import to_hex
from numpy.testing import assert_allclose

import dirstat
from tests import plain
from tests.plot.artists import curves, legend_words, symbols

FIBRES = dirstat.datasets.fibre_specimens()[::6]
BY_SPECIMEN = FIBRES.sph.groupby("specimen")
COLOURED = {
    "plot": lambda plot, **how: plot(hue="specimen", **how),
    "trim": lambda plot, **how: plot.trim(hue="specimen", **how),
    "planes": lambda plot, **how: plot.planes(hue="specimen", **how),
    "rose": lambda plot, **how: plot.rose(hue="specimen", **how),
    "angles": lambda plot, **how: plot.angles(**how),
    "profile": lambda plot, **how: plot.profile("z", bins=3, of="spread", **how),
    "quantiles": lambda plot, **how: plot.quantiles(**how),
    "qq": lambda plot, **how: plot.qq(**how),
}


def legend_colours(figure):
    (legend,) = figure.legends
    handles = zip(legend_words(figure), legend.legend_handles, strict=True)
    return {
        words.split(" (")[0]: to_hex(
            handle.get_color() if hasattr(handle, "get_color") else handle.get_edgecolor()
        )
        for words, handle in handles
    }


@pytest.mark.parametrize("draw", COLOURED.values(), ids=COLOURED)
@pytest.mark.filterwarnings("ignore:Far directions")
def test_a_group_keeps_its_colour_and_select_sets_the_order(draw):
    some = {"select": {"specimen": ["D", "B"]}}
    colours = legend_colours(draw(BY_SPECIMEN.plot, **some).figure)
    assert list(colours.items())[:2] == [("specimen D", "#009e73"), ("specimen B", "#e69f00")]
    for palette in ({"B": "red", "D": "blue"}, ["blue", "red"], ["k", "red", "k", "blue"]):
        ax = draw(BY_SPECIMEN.plot, palette=palette, label={"B": "$b$"}, title="{x} {n}", **some)
        assert list(legend_colours(ax.figure).items())[:2] == [
            ("specimen D", "#0000ff"),
            ("$b$", "#ff0000"),
        ]
        assert ax.get_title() == "{x} 207"


def test_points_take_the_colour_marker_size_and_alpha():
    ax = FIBRES.sph.plot(color="teal", marker="s", size=3, alpha=0.4, show="points")
    (drawn,) = (cloud for cloud in ax.collections if cloud.get_gid() == "points")
    assert (to_hex(drawn.get_facecolor()[0]), drawn.get_alpha(), drawn.get_sizes()) == (
        "#008080",
        0.4,
        [9],
    )
    assert curves(ax) == curves(ax, "center") == []


def test_a_dark_style_and_the_users_cycle_and_fonts_hold():
    changed = {"axes.prop_cycle": mpl.cycler(color=list("rgbc")), "font.size": 11}
    with plt.style.context(["dark_background", changed]):
        (contour, *_) = (
            line for line in FIBRES.sph.robust().plot().lines if line.get_gid() == "contour"
        )
        assert sum(mpl.colors.to_rgb(contour.get_color())) > 2
        ax = FIBRES.sph.robust().plot(hue="specimen")
    assert legend_colours(ax.figure)["specimen A"] == "#ff0000"
    assert ax.figure.legends[0].get_texts()[0].get_fontsize() == 11


def test_layers_take_the_next_colour_and_share_a_legend():
    ax = FIBRES[:100].sph.plot(0.5, label="cast")
    FIBRES[-50:].sph.plot(0.5, ax=ax, label="sprayed")
    dirstat.from_vectors([3, 0, -4]).sph.plot(ax=ax, label="load")
    assert legend_words(ax.figure)[:3] == ["cast (n = 100)", "sprayed (n = 50)", "load"]
    assert len(set(list(legend_colours(ax.figure).values())[:3])) == 3
    assert ax.get_title() == ""
    assert ax.figure.legends == [ax.get_legend()]
    assert_allclose(symbols(ax, filled=False), [[0.6, 0]], atol=1e-7)


def test_many_numbers_get_a_colour_bar_and_close_ones_their_own_titles(rng):
    field = xr.DataArray(plain.cloud(rng, (20, 30)), dims=("z", "y", "component"))
    with pytest.warns(dirstat.DirstatWarning, match="'z' has 20 different whole numbers"):
        pooled = field.sph.plot(0.5, hue="z").figure
    for figure in (pooled, field.sph.plot(0.5, "y", hue="z").figure):
        assert (len(figure.axes), legend_words(figure)) == (2, ["median", "central 50% (τ = 0.5)"])
    grid = field[:2].assign_coords(z=[1234.561, 1234.562]).sph.plot(dim="y")
    assert [ax.get_title() for ax in grid.axs.flat] == [
        "z 1234.561 (n = 30)",
        "z 1234.562 (n = 30)",
    ]


@pytest.mark.parametrize(
    ("how", "advice"),
    [
        ({"color": "specimen"}, "hue="),
        ({"hue": "specimen", "palette": {"A": "r"}}, "nothing for 'B'"),
        ({"hue": "specimen", "palette": "dark2"}, "palette='Dark2'"),
        ({"show": ["points", "contour"]}, "show='contours'"),
        ({"zoom": 0}, "up to 90"),
        ({"title": ["a", "b"]}, "2 entries for 1 panel"),
        ({"alpha": 50}, r"alpha=0\.5"),
    ],
)
def test_a_mistaken_option_gets_advice(how, advice):
    with pytest.raises(ValueError, match=advice):
        FIBRES.sph.plot(**how)
