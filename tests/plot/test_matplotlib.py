"""Plots are ordinary matplotlib: their legends, their text and their files."""

import io
import pickle
import re
import subprocess
import sys

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
import pytest
import seaborn as sns
from hypothesis import given
from hypothesis import strategies as st

import dirstat
from dirstat.plot.text import from_template, has_formula, plain
from tests.plot.artists import (
    drawn_texts,
    legend_words,
    overlapping_texts,
    pixels,
    symbols,
    the_legend,
)

STUDY = dirstat.datasets.fibre_study()[::10]
ENTRIES = ["mix fluid (n = 300)", "mix stiff (n = 300)", "median", "central 50% (τ = 0.5)"]


@pytest.mark.parametrize("on_own_axes", [False, True])
@pytest.mark.parametrize("owner", ["axes", "figure"])
def test_a_plain_legend_has_our_artists_and_the_users_and_replaces_ours(on_own_axes, owner):
    ax = STUDY.sph.plot(hue="mix", ax=plt.subplots()[1] if on_own_axes else None)
    assert ax.get_legend_handles_labels()[1] == legend_words(ax.figure) == ENTRIES
    ax.plot([], [], label="mine")
    (ax if owner == "axes" else ax.figure).legend()
    assert legend_words(ax.figure) == [*ENTRIES, "mine"]


def test_a_legend_follows_the_contours_and_shows_faint_points_clearly():
    ax = STUDY.sph.plot(0.5, label="fibres", alpha=0.02, size=0.3, point_kws={"color": "red"})
    _, contour, _ = ax.get_legend_handles_labels()[0]
    assert len(contour.get_xdata()) == 721
    contour.set_color("lime")
    _, line, points = ax.legend().legend_handles
    assert (points.get_color(), points.get_markersize(), line.get_color()) == (
        (1, 0, 0, 1),
        3.5,
        "lime",
    )


@pytest.mark.parametrize("owner", ["axes", "figure", "grid"])
def test_seaborn_moves_the_legend(owner):
    drawn = STUDY.sph.plot(hue="mix", col="position" if owner == "grid" else None)
    words = legend_words(drawn.figure)
    sns.move_legend(drawn if owner == "axes" else drawn.figure, "upper left")
    drawn.figure.canvas.draw()
    assert legend_words(drawn.figure) == words
    assert the_legend(drawn.figure).get_window_extent().y1 > 0.8 * drawn.figure.bbox.height


@pytest.mark.parametrize("layout", [None, "constrained"])
def test_the_legend_of_a_list_of_axes_is_under_them_all(layout):
    figure, axs = plt.subplots(2, 3, figsize=(7, 5), layout=layout)
    STUDY.sph.plot(col="mix", ax=axs[0, :2])
    assert overlapping_texts(figure) == []
    box = the_legend(figure).get_window_extent()
    middle = (axs[0, 0].bbox.x0 + axs[0, 1].bbox.x1) / 2
    assert box.intervalx.mean() == pytest.approx(middle, abs=0.02 * figure.bbox.width)
    assert axs[1, 0].bbox.y1 < box.y0 < box.y1 < axs[0, 0].bbox.y0


def test_calls_share_a_legend_only_where_they_would_repeat_each_other():
    figure, axs = plt.subplots(1, 3, layout="constrained")
    STUDY.sph.plot(0.5, ax=axs[0])
    STUDY.sph.plot(0.25, ax=axs[1])
    STUDY.sph.plot.rose(ax=axs[2])
    (shared,) = figure.legends
    assert [text.get_text() for text in shared.get_texts()] == [
        "median",
        "central 50% (τ = 0.5; panel 1)",
        "central 75% (τ = 0.25; panel 2)",
    ]
    assert [text.get_text() for text in axs[2].get_legend().get_texts()] == ["azimuth"]


def test_one_legend_takes_keywords_and_gives_no_count_or_colour_that_is_wrong_somewhere():
    figure, axs = plt.subplots(1, 3, layout="constrained")
    STUDY.sph.plot(hue="mix", ax=axs[0])
    STUDY[::2].sph.plot(hue="mix", ax=axs[1])
    legend = dirstat.legend(figure, title="Key", ncols=1)
    assert legend is the_legend(figure)
    assert legend_words(figure) == ["mix fluid", "mix stiff", "median", "central 50% (τ = 0.5)"]
    assert len({box.x0 for text, box in drawn_texts(figure).items() if text in legend.texts}) == 1
    assert dirstat.legend(figure, loc="outside right upper") is the_legend(figure)
    STUDY.sph.plot(hue="mix", palette=["red", "green"], ax=axs[2], legend=False)
    with pytest.warns(dirstat.DirstatWarning, match="same palette"):
        dirstat.legend(figure)
    with pytest.raises(ValueError, match="Nothing in this figure has a label"):
        dirstat.legend(plt.figure())


def test_an_overlay_invents_no_entry():
    ax = STUDY.sph.plot(0.5)
    dirstat.from_vectors([1, 0, 1], axial=True).sph.plot(ax=ax, label="load")
    assert legend_words(ax.figure) == ["load", "median", "central 50% (τ = 0.5)"]


def test_what_is_not_drawn_shows_even_without_a_legend_and_adds_up():
    ax = STUDY.sph.plot(zoom=20, view=[1, 0, 0], legend=False)
    beyond = int((np.abs(STUDY.values[:, 0]) < np.cos(np.radians(20))).sum())
    assert legend_words(ax.figure) == [f"{beyond} beyond the rim (not drawn)"]
    STUDY.sph.plot(ax=ax, legend=False)
    assert legend_words(ax.figure) == [f"{2 * beyond:,} beyond the rim (not drawn)"]


def test_a_figure_survives_pickling():
    figure = STUDY.sph.plot.angles(hue="mix", letters=True).figure
    copy = pickle.loads(pickle.dumps(figure))
    assert np.array_equal(pixels(copy), pixels(figure))


def svg_of(figure):
    with mpl.rc_context({"svg.fonttype": "none"}):
        figure.savefig(svg := io.StringIO(), format="svg")
    return re.sub("<!--.*?-->", "", svg.getvalue())


def test_users_write_formulas_and_the_data_stay_literal():
    data = STUDY.assign_coords(price=("sample", ["$a$"] * len(STUDY)))
    grid = data.sph.plot(col="price", title=r"$\kappa_{n}$ of {price}", label=r"$\mu$")
    assert grid.axs[0, 0].get_title() == r"$\kappa_{n}$ of \$a\$"
    svg = svg_of(grid.figure)
    assert "κ" in svg or "&#954;" in svg
    assert "\\mu" not in svg
    ax = data.sph.plot(hue="price", title="$5 and $6")
    ax.legend()
    assert ">price $a$ (n = 600)<" in svg_of(ax.figure)
    assert ax.get_title() == "$5 and $6"
    assert "price $a$ (n = 600)" in dirstat.describe(ax)
    with pytest.warns(dirstat.DirstatWarning, match="cannot draw the formula"):
        assert r">$\kapa$<" in svg_of(STUDY.sph.plot(title=r"$\kapa$").figure)


@pytest.mark.parametrize("text", ["$5 and $6", "$5-$6", "US$/kg or US$/m", "5$ or 6$", "a $"])
def test_prices_are_no_formulas(text):
    assert not has_formula(from_template(text, {}))
    assert plain(from_template(text, {})) == text


@pytest.mark.parametrize("text", ["$x$", "CO$_2$", r"$ \tau $", "$n = 5$ sites", "m$^{-1}$"])
def test_formulas_are(text):
    assert from_template(text, {}) == text


@given(st.text(r"$\_^{}%# ab1", max_size=6))
def test_no_value_breaks_a_template(value):
    assert not has_formula(from_template("{site}", {"site": value}))
    formula = from_template(r"$\mu = {site}$ at {site}", {"site": value})
    figure = mpl.figure.Figure()
    assert figure.text(0, 0, formula).get_window_extent().width > 0


def test_a_caption_names_the_panels_that_are_ours():
    figure, axs = plt.subplots(1, 4, layout="constrained")
    STUDY.sph.plot(0.25, col="mix", ax=axs[:2], letters=True, view=[1, 0, 0])
    STUDY.sph.plot.angles([1, 0, 0], ax=axs[3], letters=True)
    assert dirstat.describe(figure) == (
        "Panels a and b show the directions of mix fluid (n = 300) and mix stiff (n = 300). A star "
        "marks the median. The elliptical contour at τ = 0.25 encloses the central 75% of the "
        "directions. The orthographic projection shows the hemisphere about x. Rings are 30° "
        "apart, and give the angle from the middle. ⊙ marks the axis that points out of the page. "
        "Panel d shows the angles between 600 directions and the reference. The grey curve is what "
        "uniformly distributed directions would give. The reference is (1, 0, 0)."
    )
    assert not [text for text in drawn_texts(figure) if text.get_text().endswith(".")]
    with pytest.raises(ValueError, match="nothing to describe"):
        dirstat.describe(axs[2])


def test_the_journal_style_gives_editable_text_and_sharp_clouds():
    with plt.style.context("dirstat.journal"):
        ax = dirstat.datasets.fibre_study().sph.plot()
        ax.figure.savefig(pdf := io.BytesIO(), format="pdf")
        ax.figure.savefig(svg := io.StringIO(), format="svg")
    assert b"/Type3" not in pdf.getvalue()
    assert ">median</text>" in svg.getvalue()
    width = int(re.search(rb"/Subtype /Image\s+/Width (\d+)", pdf.getvalue())[1])
    assert width == pytest.approx(600 * ax.bbox.width / ax.figure.dpi, rel=0.03)


def test_importing_changes_no_setting():
    code = (
        "import matplotlib as m; before = dict(m.rcParams.items()); "
        "import dirstat.plot.methods; assert dict(m.rcParams.items()) == before"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_cleared_axes_get_the_view_of_their_new_data():
    ax, sites = STUDY.sph.plot(), dirstat.datasets.osler()
    ax.clear()
    how = {"hue": "polarity", "projection": "equal-area"}
    assert sites.sph.plot(ax=ax, **how) is ax
    np.testing.assert_allclose(symbols(ax), symbols(sites.sph.plot(**how)))


def test_a_bar_of_growing_steps_labels_them_all():
    bar = dirstat.datasets.mcmurdo().sph.plot.density(projection="equal-area").figure.axes[1]
    bar.figure.canvas.draw()
    assert [label.get_text() for label in bar.get_yticklabels()][:5] == ["0", "1", "2", "4", "8"]


def test_groups_that_look_alike_in_different_panels_keep_their_own_legends():
    figure, axs = plt.subplots(1, 2, layout="constrained")
    STUDY.sph.plot(hue="mix", ax=axs[0])
    STUDY.sph.plot(hue="position", ax=axs[1], contour_kws={"colors": "red"})
    assert not figure.legends
    assert axs[1].get_legend().legend_handles[-1].get_color() == "red"
    with pytest.warns(dirstat.DirstatWarning, match="'mix fluid', 'position inlet'"):
        dirstat.legend(figure)
    with pytest.raises(TypeError, match="keywords of matplotlib's Line2D"):
        STUDY.sph.plot(center_kws={"s": 80})
