"""No text overlaps or leaves the page, at a journal's widths and under any layout."""

import warnings

import matplotlib.pyplot as plt
import numpy as np
import pytest
import xarray as xr

import dirstat
from tests.plot.artists import drawn_texts, legend_words, overlapping_texts, the_legend

MM = 1 / 25.4
FIBRES = dirstat.datasets.fibre_specimens()
pytestmark = pytest.mark.filterwarnings("ignore::dirstat.DirstatWarning")


def study(n_groups):
    rng = np.random.default_rng(n_groups)
    centers = rng.normal([0, 0, 1], 0.2, (n_groups, 3))
    vectors = np.concatenate(
        [dirstat.Kent(center, 20, 6).sample(40, rng=rng) for center in centers]
    )
    coords = {name: rng.uniform(0, 150, len(vectors)) for name in ("x", "y", "dip")}
    coords |= {"specimen": np.repeat([f"S{index + 1}" for index in range(n_groups)], 40)}
    coords["dip"] /= 3
    labels = {name: ("sample", values) for name, values in coords.items()}
    return dirstat.from_vectors(vectors).assign_coords(labels).sph.groupby("specimen")


def fold_test(view):
    folded = view._selection.data.assign_coords(frame="ned")
    return folded.sph.groupby("specimen").plot.fold_test(90, "dip", n_resamples=39)


KINDS = {
    "plot": lambda view: view.plot(letters=True),
    "overlaid": lambda view: view.plot(hue="specimen"),
    "mollweide": lambda view: view.plot(0.5, hue="specimen", projection="mollweide"),
    "depth": lambda view: view.plot.depth(),
    "trim": lambda view: view.plot.trim(hue="specimen"),
    "density": lambda view: view.plot.density(bandwidth=10),
    "planes": lambda view: view.plot.planes(hue="specimen"),
    "rose": lambda view: view.plot.rose(bins=12),
    "transform": lambda view: view.plot.transform(),
    "longitudes": lambda view: view.plot.longitudes(),
    "tail": lambda view: view.plot.tail(log=True),
    "quantiles": lambda view: view.plot.quantiles(),
    "qq": lambda view: view.plot.qq(),
    "dd": lambda view: view.plot.dd(FIBRES[:50].drop_vars("axial"), select={"specimen": "S1"}),
    "angles": lambda view: view.plot.angles([0, 0, 1]),
    "profile": lambda view: view.plot.profile("x", bins=2),
    "map": lambda view: view.plot.map("specimen"),
    "map of directions": lambda view: view.plot.map(),
    "compare": lambda view: view.plot.compare(n_resamples=39, letters=True),
    "compare spreads": lambda view: view.plot.compare(of="spread"),
    "distance": lambda view: view.plot.distance(),
    "fabric": lambda view: view.plot.fabric(annotate="specimen"),
    "fold_test": fold_test,
}
# These have panels for each group. A grid has at most four columns, so more groups would only add
# rows of the same size. `plot` itself is tried with all thirty.
ENOUGH_GROUPS = {
    "transform": 5,
    "depth": 10,
    "density": 10,
    "rose": 10,
    "longitudes": 10,
    "tail": 10,
}


@pytest.mark.parametrize("n_groups", [1, 4, 30])
@pytest.mark.parametrize("kind", KINDS)
def test_every_plot_fits_one_column_and_two(kind, n_groups):
    figure = KINDS[kind](study(min(n_groups, ENOUGH_GROUPS.get(kind, n_groups)))).figure
    width, height = figure.get_size_inches()
    for millimetres in (89, 183):
        figure.set_size_inches(millimetres * MM, max(height * millimetres * MM / width, 55 * MM))
        boxes = drawn_texts(figure, saved=n_groups == 4)
        assert overlapping_texts(figure, boxes) == [], millimetres


def page(layout, size):
    figure = plt.figure(figsize=size, layout=layout if layout in ("constrained", "tight") else None)
    if layout == "subfigures":
        figure.set_layout_engine("constrained")
        axs = np.array([part.subplots(1, 2) for part in figure.subfigures(2)])
    else:
        axs = figure.subplots(2, 2)
    FIBRES.sph.plot(hue="specimen", ax=axs[0, 0], letters=True)
    axs[0, 0].set_title("Mine")
    FIBRES[:598].sph.plot.depth(ax=axs[0, 1], letters=True)
    FIBRES.sph.plot.angles(hue="region", ax=axs[1, 0], letters=True)
    FIBRES[:598].sph.plot(ax=axs[1, 1], zoom=50, letters=True)
    if layout == "tight_layout()":
        figure.tight_layout()
    return figure


@pytest.mark.parametrize("font", [6, 10, 18])
@pytest.mark.parametrize("layout", [None, "constrained", "tight", "tight_layout()", "subfigures"])
def test_a_users_own_grid_holds_at_any_font(layout, font):
    with plt.rc_context({"font.size": font}):
        figure = page(layout, (183 * MM, 200 * MM))
        boxes = drawn_texts(figure, saved=False)
        assert overlapping_texts(figure, boxes) == []
        letters = [text for text in boxes if text.get_gid() == "letter"]
        assert sorted(text.get_text() for text in letters) == list("abcd")
        dirstat.legend(figure)
        if layout == "tight_layout()":
            figure.tight_layout()
        assert overlapping_texts(figure) == []


def test_seven_panels_keep_large_discs():
    figure, axs = plt.subplot_mosaic(
        "ABCD;EFGG", figsize=(183 * MM, 110 * MM), layout="constrained"
    )
    FIBRES.sph.plot(col="specimen", ax=[axs[name] for name in "ABCD"], letters=True)
    FIBRES.sph.plot(0.5, hue="specimen", ax=axs["E"], letters=True)
    FIBRES.sph.groupby("specimen").plot.angles([0, 0, 1], ax=axs["F"], letters=True)
    axs["G"].plot([0, 1], label="model")
    dirstat.legend(figure)
    assert overlapping_texts(figure) == []
    assert min(axs[name].bbox.width for name in "ABCDE") / figure.dpi > 30 * MM
    assert len({axs[name].get_title().count("n =") for name in "ABCD"}) == 1
    words = legend_words(figure)
    assert len(words) == len(set(words)) == 10


def test_symbols_labels_and_legends_follow_a_change_of_size():
    ax = FIBRES[:598].sph.plot()
    (cloud,) = (cloud for cloud in ax.collections if cloud.get_gid() == "points")

    def state(inches):
        ax.figure.set_size_inches(inches, 1.2 * inches)
        words = {text.get_text() for text in drawn_texts(ax.figure)}
        return cloud.get_sizes()[0], words, the_legend(ax.figure).get_window_extent().height

    large = state(6)
    small = state(1.3)
    again = state(6)
    assert small[0] < large[0] / 4
    assert {"−x", "60°"} <= large[1] - small[1]
    assert small[2] > 1.5 * large[2]
    assert again == large
    cloud.set_sizes([20])
    assert state(1.3)[0] == 20


@pytest.mark.parametrize("specimen", "ABCD")
@pytest.mark.parametrize("inches", [2, 7])
def test_a_contours_label_hides_no_point(specimen, inches):
    fibres = FIBRES[FIBRES.specimen == specimen]
    ax = fibres[::6].sph.plot(figsize=(inches, inches + 0.5))
    fibres[1::6].sph.plot(ax=ax, show="points")
    boxes = [box for t, box in drawn_texts(ax.figure).items() if t.get_gid() == "contour label"]
    clouds = [cloud.get_offsets() for cloud in ax.collections if cloud.get_gid() == "points"]
    points = ax.transData.transform(np.concatenate(clouds)) * 72 / ax.figure.dpi
    assert [box.count_contains(points) for box in boxes] == [0] * len(boxes)
    assert len(boxes) >= (2 if inches == 7 else 0)


def test_a_tight_crop_keeps_the_legend():
    _, axs = plt.subplots(1, 2, figsize=(6, 3))
    grid = xr.concat([FIBRES[:50]] * 2, "copy").sph.plot(dim="sample", ax=axs)
    grid.figure.canvas.draw()
    crop = grid.figure.get_tightbbox().transformed(grid.figure.dpi_scale_trans).padded(0.5)
    assert crop.count_contains(the_legend(grid.figure).get_window_extent().corners()) == 4


def test_a_map_shares_its_groups_entries_with_other_panels():
    figure, (left, right) = plt.subplots(1, 2, layout="constrained")
    specimens = study(4)
    specimens.plot.map("specimen", palette="Dark2", ax=left)
    specimens.plot(hue="specimen", show="points", palette="Dark2", ax=right)
    with warnings.catch_warnings(action="error"):
        names = [text.get_text() for text in dirstat.legend(figure).get_texts()]
    assert names == [f"specimen S{number} (n = 40)" for number in range(1, 5)]
