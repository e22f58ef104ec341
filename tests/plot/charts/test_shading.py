"""Overlaid histograms, roses and bands hide nothing, even in a format with no transparency."""

import numpy as np
import pytest
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgb
from matplotlib.patches import Patch

import dirstat
from tests.plot.artists import pixels
from tests.stats.one_sample.folds import BEDS, folded

STUDY = dirstat.datasets.fibre_study()[::10]
HISTOGRAMS = {
    "angles": lambda data, **options: data.sph.plot.angles([1, 0, 0], bins=8, **options),
    "rose": lambda data, **options: data.sph.plot.rose(bins=12, **options),
    "tail": lambda data, **options: data.sph.plot.tail(bins=8, **options),
    "longitudes": lambda data, **options: data.sph.plot.longitudes(bins=8, **options),
}


def opaque_pixels(ax):
    """Return row × column × RGB within the axes, with every fill opaque as it is in EPS."""
    for artist in ax.get_children():
        if isinstance(artist, Patch) and artist.get_facecolor()[3]:
            artist.set(facecolor=to_rgb(artist.get_facecolor()), alpha=None)
        elif isinstance(artist, PolyCollection) and len(artist.get_facecolor()):
            artist.set_alpha(1)
    image = pixels(ax.figure)[::-1, :, :3].astype(int)
    left, bottom, right, top = ax.bbox.extents.astype(int)
    return image[bottom:top, left:right]


def count_reddish(image):
    return (image[..., 0] > image[..., 2] + 60).sum()


def count_pure_red(image):
    return (np.abs(image - [255, 0, 0]).max(axis=-1) < 30).sum()


@pytest.mark.parametrize("kind", ["angles", "rose"])
def test_the_groups_of_one_call_are_outlines(kind):
    ax = HISTOGRAMS[kind](STUDY, hue="mix")
    assert [patch.get_facecolor()[3] for patch in ax.patches] == [0, 0]
    assert len({str(patch.get_linestyle()) for patch in ax.patches}) == 2


@pytest.mark.parametrize("draw", HISTOGRAMS.values(), ids=HISTOGRAMS)
def test_a_second_call_turns_the_first_into_an_outline(draw):
    ax = draw(STUDY[:300], label="first")
    assert any(patch.get_facecolor()[3] for patch in ax.patches)
    draw(STUDY[300:], label="second", ax=ax)
    assert not any(patch.get_facecolor()[3] for patch in ax.patches)
    assert not any(key.get_facecolor()[3] for key in ax.get_legend().legend_handles[:2])


def test_a_roses_outline_has_the_area_of_its_petals():
    data = dirstat.from_angles(dec=[10, 20, 80, 300] * 2, inc=0)
    ax = data.assign_coords(half=("sample", [0] * 4 + [1] * 4)).sph.plot.rose(bins=4, hue="half")
    bearings, radii = ax.patches[0].get_xy().T
    percentages = np.interp(np.radians([45, 135, 225, 315]), bearings[:-1], radii[:-1] ** 2)
    assert percentages == pytest.approx([75, 0, 0, 25])


def test_a_fill_that_the_user_asks_for_covers_no_outline():
    first = {"bins": [0, 30, 60, 90], "color": "red", "alpha": 0.3}
    narrow = dirstat.from_angles(azimuth=0, colatitude=[10, 40, 70])
    ax = narrow.sph.plot.angles([0, 0, 1], **first)
    narrow[1:2].sph.plot.angles([0, 0, 1], bins=[10, 80], color="blue", alpha=0.3, ax=ax)
    red, blue_outline, blue_fill = ax.patches
    assert blue_fill.get_zorder() < red.get_zorder() < blue_outline.get_zorder()


def test_a_band_hides_neither_its_line_nor_a_narrower_band(rng):
    width = np.repeat([3, 20], 400)
    data = dirstat.from_angles(dec=90 + rng.normal(0, width), inc=rng.normal(0, 1, 800))
    data = data.assign_coords(width=("sample", width), step=("sample", np.arange(800) % 4))
    ax = data.sph.plot.profile("step", of="dec", hue="width", palette=["red", "blue"])
    n_in_line = count_pure_red(pixels(ax.figure)[..., :3].astype(int))
    assert 0.5 * n_in_line < count_pure_red(opaque_pixels(ax)) < 1.5 * n_in_line
    for line in ax.lines:
        line.set_visible(False)
    assert count_reddish(opaque_pixels(ax)) > ax.bbox.width


def test_the_interval_of_a_fold_test_does_not_hide_its_curve(rng):
    ax = folded(rng).sph.plot.fold_test(*BEDS, color="red", n_resamples=199)
    n_in_curve = count_pure_red(pixels(ax.figure)[..., :3].astype(int))
    assert count_pure_red(opaque_pixels(ax)) < 1.5 * n_in_curve
