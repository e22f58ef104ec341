"""Titles name each group once, and keep what the user has chosen."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex

import dirstat
from tests.plot.artists import drawn_texts, overlapping_texts

STUDY = dirstat.datasets.fibre_study()[::20]
GRID = {"row": "position", "col": "mix"}
POSITIONS = ["inlet", "middle"]
TWO_BY_TWO = {**GRID, "select": {"position": POSITIONS}}
SIZES = pd.crosstab(STUDY.position.values, STUDY.mix.values).loc[POSITIONS]
Z = [0, 0, 1]


def titles(grid):
    return [[ax.get_title() for ax in row] for row in grid.axs]


def row_names(ax):
    return [text for text in ax.texts if text.get_gid() == "row name"]


def test_a_grid_names_each_row_and_column_once_and_each_panel_keeps_its_n():
    grid = STUDY.sph.plot.angles(Z, **TWO_BY_TWO)
    assert titles(grid) == [
        [f"mix {mix}\nn = {n}" for mix, n in SIZES.loc["inlet"].items()],
        [f"n = {n}" for n in SIZES.loc["middle"]],
    ]
    names = [[text.get_text() for text in row_names(ax)] for ax in grid.axs.flat]
    assert names == [[], ["position inlet"], [], ["position middle"]]

    # The counts no longer hold once there are more data, but the names do.
    STUDY.sph.plot.angles(Z, **TWO_BY_TWO, ax=grid.axs)
    assert titles(grid) == [["mix fluid", "mix stiff"], ["", ""]]
    assert len(row_names(grid.axs[0, 1])) == 1


def test_a_users_titles_and_axes_get_no_names_in_the_margins():
    titled = STUDY.sph.plot.angles(Z, **TWO_BY_TWO, title="{mix} at {position}")
    assert titled.axs[1, 0].get_title() == "fluid at middle"
    _, axs = plt.subplots(1, 4, figsize=(14, 3))
    STUDY.sph.plot.angles(Z, **TWO_BY_TWO, ax=axs)
    assert axs[2].get_title() == f"position middle, mix fluid (n = {SIZES.fluid['middle']})"
    assert not any(row_names(ax) for ax in [*titled.axs.flat, *axs])


@pytest.mark.parametrize(
    ("kind", "keywords"), [("density", {"bandwidth": 20}), ("rose", {"bins": 8}), ("angles", {})]
)
def test_long_names_of_rows_stand_between_the_panels_and_the_colour_bar(kind, keywords):
    long_name = "the middle of the formwork, where the beam was vibrated twice"
    data = STUDY.assign_coords(position=STUDY.position.where(STUDY.position == "inlet", long_name))
    grid = getattr(data.sph.plot, kind)(**GRID, **keywords, letters=True)
    boxes = drawn_texts(grid.figure, saved=False)
    assert overlapping_texts(grid.figure, boxes) == []

    points_per_pixel = 72 / grid.figure.dpi
    bars = [ax.bbox.x0 * points_per_pixel for ax in grid.figure.axes if ax not in grid.axs]
    names = [row_names(ax)[0] for ax in grid.axs[:, -1]]
    assert " ".join(names[1].get_text().split()).endswith(long_name)
    for name, ax in zip(names, grid.axs[:, -1], strict=True):
        assert ax.bbox.x1 * points_per_pixel < boxes[name].x0
        assert boxes[name].x1 < min(bars, default=np.inf)
    assert boxes[names[0]].x0 == pytest.approx(boxes[names[1]].x0, abs=0.5)


@pytest.mark.parametrize("title", [None, "mine"])
@pytest.mark.parametrize("kind", ["__call__", "angles"])
def test_a_title_keeps_the_style_that_the_user_gave_it(kind, title):
    figure, ax = plt.subplots()
    ax.set_title("", color="red", fontsize=15, fontweight="bold", pad=30)
    getattr(STUDY.sph.plot, kind)(ax=ax, title=title)
    figure.draw_without_rendering()
    assert ax.get_title() == (title or f"n = {len(STUDY)}")
    assert to_hex(ax.title.get_color()) == "#ff0000"
    assert (ax.title.get_fontsize(), ax.title.get_fontweight()) == (15, "bold")
    baseline = ax.title.get_transform().transform(ax.title.get_position())[1]
    assert (baseline - ax.bbox.y1) * 72 / figure.dpi == pytest.approx(30)


def test_a_default_title_has_the_colour_of_the_users_style():
    with plt.rc_context({"axes.titlecolor": "red"}):
        assert STUDY.sph.plot.angles(Z).title.get_color() == "red"


def test_titles_agree_on_their_form_though_their_letters_differ_in_width():
    figure, axs = plt.subplots(1, 2, figsize=(4, 2))
    STUDY.sph.plot.angles(Z, col="mix", ax=axs, letters="l", legend=False)
    forms = set()
    for width in np.linspace(2.8, 4.6, 10):
        figure.set_figwidth(width)
        figure.draw_without_rendering()
        forms.add(tuple("n =" in ax.get_title() for ax in axs))
    assert forms == {(False, False), (True, True)}
