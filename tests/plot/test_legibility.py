"""The data are in sight, and can be told apart in grey."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import dirstat
from tests.plot.artists import on_page, symbols

STUDY = dirstat.datasets.fibre_study()[::4]


@pytest.mark.parametrize("position", ["inlet", "outlet"])
def test_loosely_aligned_fibres_along_x_are_not_split(position):
    fibres = STUDY[(STUDY.position == position) & (STUDY.mix == "fluid")]
    assert np.median(np.hypot(*symbols(fibres.sph.plot(show="points")).T)) < 0.6


def test_uniform_directions_keep_the_view_along_z(rng):
    data = dirstat.from_vectors(rng.normal(size=(500, 3)) * [1.1, 1, 1], axial=True)
    assert_allclose(np.abs(symbols(data.sph.plot(show="points"))), np.abs(data[:, :2]), atol=1e-7)


def ring_labels(ax):
    return {each.get_text(): each for each in ax.texts if each.get_gid() == "ring"}


def test_ring_labels_avoid_the_data():
    diagonals = dirstat.from_angles(azimuth=[45, 135, 225, 315], colatitude=30)
    ax = diagonals.sph.plot(show="points")
    assert set(ring_labels(ax)) == {"30°", "60°"}
    assert np.hypot(*(symbols(ax) - on_page(ax, ring_labels(ax)["30°"].xy)).T).min() > 0.1


def test_a_ring_under_data_is_explained_in_the_legend():
    ax = dirstat.from_angles(azimuth=np.arange(0, 360, 5), colatitude=30).sph.plot(show="points")
    assert set(ring_labels(ax)) == {"60°"}
    assert ax.figure.legends[0].get_title().get_text() == "Rings are 30° apart."


def test_overlaid_histograms_are_outlines_with_their_own_symbols():
    ax = STUDY.sph.plot.angles([1, 0, 0], hue="mix")
    marked = [each for each in ax.lines if each.get_gid() == "symbols"]
    assert [each.get_fill() for each in ax.patches] == [False, False]
    assert [each.get_marker() for each in marked] == ["o", "s"]
    for line, steps in zip(marked, ax.patches, strict=True):
        heights, edges, _ = steps.get_data()
        assert_allclose(line.get_ydata(), heights[np.digitize(line.get_xdata(), edges) - 1])
