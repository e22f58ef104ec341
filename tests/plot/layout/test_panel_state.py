"""Fitting text while a panel is drawn disturbs neither the file nor the other panels."""

import io

import matplotlib.pyplot as plt

import dirstat

FIBRES = dirstat.datasets.fibre_specimens()[::12]


def test_the_manuals_figure_for_a_paper_is_whole_in_eps():
    with plt.style.context("dirstat.journal"):
        figure, axs = plt.subplot_mosaic("ABCD;EFGG", figsize=(7.2, 4.3), layout="constrained")
        plot = FIBRES.sph.groupby("specimen").plot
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
