"""Fitting text while a panel is drawn disturbs neither the file nor the other panels."""

import io
import pickle

import matplotlib.pyplot as plt
import numpy as np
import pytest

import dirstat
from tests.plot.artists import overlapping_texts, pixels

FIBRES = dirstat.datasets.fibre_specimens()[::12]


def test_the_manuals_figure_for_a_paper_is_whole_in_eps():
    with plt.style.context("dirstat.journal"):
        figure, axs = plt.subplot_mosaic("ABCD;EFGG", figsize=(7.2, 4.3), layout="constrained")
        plot = FIBRES.sph.robust().groupby("specimen").plot
        plot(fill=True, ax=[axs[name] for name in "ABCD"], letters=True)
        plot(0.5, hue="specimen", show=["center", "contours"], ax=axs["E"], letters=True)
        plot.angles([0, 0, 1], bins=18, ax=axs["F"], letters=True)
        plot.profile("z", of="spread", bins=2, ax=axs["G"], letters=True)
        dirstat.legend(figure)
        file = io.BytesIO()
        figure.savefig(file, format="eps")
    # PostScript names each glyph that it shows, and only the titles have the capitals A to D twice.
    eps = file.getvalue().decode("latin-1")
    assert all(eps.count(f"/{name} glyphshow") >= 2 for name in "ABCD")
    assert eps.count("stroke") > 100


@pytest.mark.parametrize("place", [(0, 0), (0, 1), (1, 1)])
def test_the_other_panels_are_fitted_and_described_once_one_is_removed(place):
    select = {"specimen": ["A", "B"], "region": ["top", "bottom"]}
    grid = FIBRES.sph.plot.angles(row="region", col="specimen", select=select, legend=False)
    grid.axs[place].remove()
    assert overlapping_texts(grid.figure) == []
    assert dirstat.describe(grid) == dirstat.describe(grid.figure)


def test_a_figure_with_names_in_its_margins_can_be_pickled_after_a_draw():
    select = {"specimen": ["A", "B"], "region": ["top"]}
    figure = FIBRES.sph.plot.angles(row="region", col="specimen", select=select).figure
    figure.canvas.draw()
    assert np.array_equal(pixels(pickle.loads(pickle.dumps(figure))), pixels(figure))
