"""The view and the projection that data get by default, and the name of the axis in the middle."""

import pickle

import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose

import dirstat
from tests.plot.artists import drawn_texts, symbols


def axes_with_spread(rng, standard_deviations, **keywords):
    vectors = rng.normal(size=(400, 3)) * standard_deviations
    return dirstat.from_vectors(vectors, axial=True, **keywords)


def axis_names(ax):
    return {text.get_text() for text in drawn_texts(ax.figure) if text.get_gid() == "mark"}


@pytest.mark.parametrize("spread", [[1, 0.6, 0.1], [1, 1, 0.05], [1, 1, 0.45]])
def test_a_mat_gets_a_pole_figure(rng, spread):
    mat = axes_with_spread(rng, spread)
    x, y, z = (mat.values * np.sign(mat.values[:, 2:])).T
    # Schmidt's net has a direction at the colatitude θ at the radius √2 sin(θ/2).
    radii = np.sqrt(2) * np.sin(np.arccos(z) / 2)
    expected = np.column_stack([x, y]) * (radii / np.hypot(x, y))[:, None]
    assert_allclose(symbols(mat.sph.plot(show="points")), expected, atol=1e-7)
    orthographic = mat.sph.plot(show="points", projection="orthographic")
    assert_allclose(symbols(orthographic), np.column_stack([x, y]), atol=1e-7)


@pytest.mark.parametrize(
    ("spread", "frame", "name"),
    [
        ([1, 0.1, 0.1], "xyz", "orthographic"),
        ([0.1, 0.1, 1], "xyz", "orthographic"),
        ([1, 0.1, 0.1], "ned", "orthographic"),
        ([1, 1, 0.1], "ned", "equal-area"),
        ([1, 1, 0.1], "geographic", "orthographic"),
    ],
)
def test_only_a_level_mat_changes_the_projection(rng, spread, frame, name):
    ax = axes_with_spread(rng, spread, frame=frame).sph.plot(show="points")
    assert f"The {name} projection" in dirstat.describe(ax)


@pytest.mark.parametrize("position", ["inlet", "outlet"])
def test_loosely_aligned_fibres_along_x_are_not_split(position):
    study = dirstat.datasets.fibre_study()[::4]
    fibres = study[(study.position == position) & (study.mix == "fluid")]
    assert np.median(np.hypot(*symbols(fibres.sph.plot(show="points")).T)) < 0.6


def test_uniform_directions_keep_the_view_along_z(rng):
    data = dirstat.from_vectors(rng.normal(size=(500, 3)) * [1.1, 1, 1], axial=True)
    assert_allclose(np.abs(symbols(data.sph.plot(show="points"))), np.abs(data[:, :2]), atol=1e-7)


@pytest.mark.parametrize(
    ("spread", "keywords", "name"),
    [
        ([0.3, 0.3, 1], {}, "⊙ z"),
        ([1, 0.2, 0.2], {}, "⊙ x"),
        # This is seen from above, through the sphere.
        ([0.3, 0.3, 1], {"view": "lower"}, "⊗ −z"),
        # z is 17° from the middle, among the data.
        ([0.1, 0.1, 1], {"view": [0.3, 0, 1]}, "z"),
    ],
)
def test_the_axis_that_faces_the_viewer_is_named(rng, spread, keywords, name):
    assert name in axis_names(axes_with_spread(rng, spread).sph.plot(show="points", **keywords))


def test_cleared_axes_get_a_new_view_even_after_pickling(rng):
    along_z = dirstat.from_vectors(rng.normal([0, 0, 1], 0.2, (50, 3)))
    along_x = dirstat.from_vectors(rng.normal([1, 0, 0], 0.2, (50, 3)))
    ax = along_z.sph.plot(show="points", ax=plt.axes())
    ax.clear()
    (copy,) = pickle.loads(pickle.dumps(ax.figure)).axes
    assert np.abs(symbols(along_x.sph.plot(show="points", ax=copy)).mean(axis=0)).max() < 0.1
