"""The magnifying inset stands where it hides nothing."""

import matplotlib.pyplot as plt
import numpy as np
import pytest

import dirstat
from tests.plot.artists import drawn_texts, overlapping_texts, symbols


@pytest.fixture
def ply(rng):
    """500 axes within a few degrees of z and 60 uniform ones, in two halves."""
    vectors = np.vstack([rng.normal([0, 0, 1], 0.03, (500, 3)), rng.normal(size=(60, 3))])
    return dirstat.from_vectors(vectors, axial=True).assign_coords(half=("sample", [0, 1] * 280))


def on_own_figure(ply):
    return [ply.sph.robust().plot()]


def in_a_grid(ply):
    return list(ply.sph.robust().plot.depth(col="half", letters=True).axs.flat)


def on_users_axes(ply, layout=None):
    _, axs = plt.subplots(1, 2, figsize=(6, 2.6), layout=layout)
    return list(ply.sph.robust().plot(col="half", ax=axs).axs.flat)


def on_constrained_axes(ply):
    return on_users_axes(ply, "constrained")


@pytest.mark.parametrize("draw", [on_own_figure, in_a_grid, on_users_axes, on_constrained_axes])
def test_an_inset_is_on_the_page_and_covers_no_disc_or_text(ply, draw):
    panels = draw(ply)
    figure = panels[0].figure
    texts = drawn_texts(figure, saved=False)
    assert overlapping_texts(figure, texts) == []
    assert [text.get_text() for text in texts].count("x") == len(panels)
    assert sum(len(symbols(ax)) for ax in panels) == 560
    for ax in panels:
        (inset,) = ax.child_axes
        assert figure.bbox.count_contains(inset.bbox.corners()) == 4
        assert inset.bbox.count_overlaps([other.bbox for other in figure.axes]) == 0
        assert inset.bbox.width > 0.35 * ax.bbox.width


def test_the_ring_and_its_line_go_when_a_zoom_leaves_the_spot_out(ply):
    ax = ply.sph.plot(show="points")
    radius = ax.get_xlim()[1]
    ax.set(xlim=(0.4 * radius, radius), ylim=(-0.3 * radius, 0.3 * radius))
    ax.figure.canvas.draw()
    (ring,) = ax.patches
    (line,) = ax.lines
    assert ring.get_clip_on()
    assert len(line.get_xydata()) == 0
