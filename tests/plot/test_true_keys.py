"""A colour bar, a legend and a caption tell the truth about what is drawn."""

import cartopy.crs as ccrs
import matplotlib.pyplot as plt
import numpy as np
import pytest

import dirstat
from tests.plot.artists import drawn_texts, legend_words, symbols

FIBRES = dirstat.datasets.fibre_specimens()
SPECIMEN = FIBRES[FIBRES.specimen == "B"]


@pytest.mark.parametrize(
    ("levels", "arrowheads"),
    [([0, 20], "neither"), ([8, 20], "min"), ([0, 9], "max"), ([8, 9], "both"), (4, "neither")],
)
def test_a_colour_bar_has_an_arrowhead_where_values_go_beyond_its_levels(levels, arrowheads):
    assert 0 < SPECIMEN.length.min() < 8 < 9 < SPECIMEN.length.max() < 20
    ax = SPECIMEN.sph.plot.map("length", levels=levels, legend=False)
    assert ax.figure.colorbar(ax.collections[0]).extend == arrowheads


@pytest.mark.parametrize(("top", "n_arrowheads"), [(4, 1), (40, 0)])
def test_a_density_above_the_highest_level_gets_an_arrowhead(top, n_arrowheads):
    assert 4 < SPECIMEN.sph.density().max() < 40
    _, bar = SPECIMEN.sph.plot.density(levels=[1, 2, top]).figure.axes
    assert len(bar.patches) == n_arrowheads


def test_directions_of_no_weight_are_neither_counted_nor_drawn():
    is_long = SPECIMEN.length > 10
    ax = SPECIMEN.sph.robust().weighted(is_long).plot()
    assert ax.get_title() == f"n = {int(is_long.sum())}"
    assert len(symbols(ax)) == is_long.sum()


def test_a_map_and_a_hemisphere_each_explain_what_is_trimmed():
    figure, (left, right) = plt.subplots(1, 2, layout="constrained")
    SPECIMEN.sph.robust().weighted("length").plot.map("trimmed", tau=0.1, ax=left)
    SPECIMEN.sph.robust().plot.trim(ax=right)
    dirstat.legend(figure)
    assert legend_words(figure).count("trimmed") == 2
    caption = dirstat.describe(left)
    assert "whether they lie outside the elliptical contour at τ = 0.1" in caption
    assert "weighted by length" in caption


def test_a_caption_counts_only_the_groups_that_occur():
    study = dirstat.datasets.fibre_study()
    grid = study.sph.plot([], row="mix", col="position", hue="specimen", show="points")
    assert "30 groups of 200 directions" in dirstat.describe(grid)


def test_no_label_covers_a_marker_of_the_users_line():
    ax = SPECIMEN.sph.robust().plot()
    longitudes, latitudes = np.meshgrid(np.arange(0, 360, 4), np.arange(10, 90, 2))
    ax.plot(longitudes.ravel(), latitudes.ravel(), ".", ms=1, transform=ccrs.PlateCarree())
    names = [text.get_text() for text in drawn_texts(ax.figure)]
    assert not {"0.25", "0.5", "0.75", "30°", "60°"} & set(names)
