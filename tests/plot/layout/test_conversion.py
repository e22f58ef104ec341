"""Axes that become a hemisphere or a rose keep what the user has set on them."""

import pickle

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.colors import to_hex
from matplotlib.offsetbox import AnchoredText
from matplotlib.transforms import ScaledTranslation

import dirstat
from tests.plot.artists import drawn_texts, pixels

FIBRES = dirstat.datasets.fibre_specimens()[:60]
KINDS = ["__call__", "rose"]


def draw(kind, ax):
    getattr(FIBRES.sph.plot, kind)(ax=ax)


@pytest.mark.parametrize("kind", KINDS)
def test_labels_titles_and_the_face_colour_stay(kind):
    figure, ax = plt.subplots(figsize=(3, 3), layout="constrained")
    texts = [
        ax.set_xlabel("across", color="red", fontsize=12),
        ax.set_ylabel("mix A", color="red", fontsize=12),
        ax.set_title("T", color="red", fontsize=12),
        ax.set_title("right", loc="right", color="red", fontsize=12),
    ]
    ax.set_facecolor("#ffffcc")
    draw(kind, ax)
    assert (ax.get_xlabel(), ax.get_ylabel(), ax.get_title()) == ("across", "mix A", "T")
    assert set(texts) <= set(drawn_texts(figure))
    assert {(to_hex(text.get_color()), text.get_fontsize()) for text in texts} == {("#ff0000", 12)}
    is_face = (pixels(figure)[..., :3] == [255, 255, 204]).all(axis=-1)
    assert is_face.any()


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("layout", [None, "constrained"])
def test_text_and_insets_stay_at_their_place_on_the_axes(kind, layout):
    figure, (ax, _) = plt.subplots(1, 2, figsize=(6, 2.5), dpi=100, layout=layout, sharey=True)
    shifted = ax.transAxes + ScaledTranslation(-0.3, 0.1, figure.dpi_scale_trans)
    letter = ax.text(0, 1, "(a)", transform=shifted)
    on_figure = figure.text(1, 1, "(b)", transform=ax.transAxes)
    in_data = ax.text(0.25, 0.75, "note")
    annotation = ax.annotate("here", (0.25, 0.25), va="bottom")
    boxed = ax.add_artist(AnchoredText("boxed", "upper left"))
    inset = ax.inset_axes((0.7, 0.7, 0.3, 0.3))
    draw(kind, ax)
    pickle.dumps(figure)

    drawn = drawn_texts(figure)
    assert {letter, on_figure, in_data, annotation, boxed.txt.get_children()[0]} <= set(drawn)
    on_axes = ax.transAxes.transform
    places = {
        letter: on_axes((0, 1)) + np.array([-30, 10]),
        on_figure: on_axes((1, 1)),
        in_data: on_axes((0.25, 0.75)),
    }
    for text, expected in places.items():
        np.testing.assert_allclose(text.get_transform().transform(text.get_position()), expected)
    np.testing.assert_allclose(annotation.get_window_extent().p0, on_axes((0.25, 0.25)))
    assert inset in ax.get_children()
    np.testing.assert_allclose(inset.bbox.get_points(), on_axes([(0.7, 0.7), (1, 1)]))


def test_an_inset_of_an_inset_stays_in_its_parent():
    figure, outer = plt.subplots()
    parent = outer.inset_axes((0.1, 0.1, 0.8, 0.8))
    inset = FIBRES.sph.plot(ax=parent.inset_axes((0.5, 0.5, 0.4, 0.4)), legend=False)
    assert (figure.axes, parent.child_axes) == ([outer], [inset])


def test_axes_with_data_or_a_secondary_axis_are_refused_and_left_alone():
    _, (with_data, with_axis) = plt.subplots(1, 2)
    with_data.plot([0, 1])
    with_axis.secondary_xaxis("top")
    with pytest.raises(ValueError, match="would erase what is drawn"):
        FIBRES.sph.plot(ax=with_data)
    with pytest.raises(ValueError, match="secondary axis"):
        FIBRES.sph.plot(ax=with_axis)
    assert with_data.name == with_axis.name == "rectilinear"


@pytest.mark.parametrize("kind", ["__call__", "rose"])
@pytest.mark.parametrize("shared", [False, True])
def test_axes_that_were_passed_stay_usable(kind, shared):
    figure, axs = plt.subplots(1, 2, sharex=shared, sharey=shared)
    axs[0].text(0, 0, "before", transform=axs[0].transAxes)
    axs[0].set_title("left", loc="left")
    assert getattr(FIBRES.sph.plot, kind)(ax=axs[0]) is axs[0]
    axs[0].set_title(r"$\mu$")
    axs[0].text(1, 0, "after", transform=axs[0].transAxes)
    axs[0].set_ylabel("row")
    assert {"row", "before", "after", "left", r"$\mu$"} <= {
        t.get_text() for t in drawn_texts(figure)
    }
    assert axs[0].title.get_parse_math()
    assert axs[1].get_xlim() == (0, 1)
    assert len(figure.axes) == 2


def test_an_inset_stays_in_its_parent():
    figure, parent = plt.subplots(layout="constrained")
    inset = FIBRES.sph.plot(ax=parent.inset_axes((0.5, 0.5, 0.4, 0.4)), legend=False)
    figure.canvas.draw()
    assert parent.child_axes == [inset]
    assert inset.bbox.height == pytest.approx(0.4 * parent.bbox.height)
