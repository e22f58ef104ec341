import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.colors import rgb_to_hsv
from numpy.testing import assert_allclose, assert_array_equal

import dirstat
from dirstat.plot.maps.direction_colours import direction_colours
from tests import plain
from tests.plot.artists import legend_words, overlapping_texts


@pytest.fixture
def field():
    vectors = np.tile([0.0, 0, 1], (2, 3, 4, 1))
    vectors[1, 0, 3], vectors[1, 2, 0], vectors[1, 1, 1] = [-1, 0, 0], [0, 1, 0], np.nan
    places = {"z": [10, 20], "y": [0, 1, 2], "x": [0, 1, 2, 3], "axial": True}
    return xr.DataArray(vectors, places, ("z", "y", "x", "component"))


def test_colours_and_strokes_are_where_their_voxels_are(field):
    ax = field.transpose("x", "component", ...).sph.plot.map(select={"z": 18}, strokes=True)
    mesh, strokes = ax.collections
    colours = mesh.get_array()
    assert [colours[at][:3].argmax() for at in ((0, 3), (2, 0), (0, 0))] == [0, 1, 2]
    assert (colours[1, 1, 3], ax.get_title(), ax.get_xlabel()) == (0, "z = 20", "x")
    long = [each for each in strokes.get_segments() if np.ptp(each, axis=0).any()]
    assert_allclose(long, [[[3.4, 0], [2.6, 0]], [[0, 1.6], [0, 2.4]]])
    assert overlapping_texts(ax.figure) == []


@given(st.integers(0, 999))
def test_an_axis_has_one_colour_with_no_seam(seed):
    units = plain.unit(np.random.default_rng(seed).normal(size=(50, 3)) * [1, 1, 0.001])
    assert_array_equal(direction_colours(units, True), direction_colours(-units, True))
    assert_allclose(
        direction_colours(units * [1, 1, -1], True), direction_colours(units, True), atol=0.1
    )


def test_the_key_has_the_colours_of_the_map(field):
    (key,) = field.sph.plot.map().child_axes
    (mesh,) = (each for each in key.collections if each.get_gid() == "key")
    assert [mesh.get_array()[at][:3].argmax() for at in ((40, 80), (80, 40), (40, 40))] == [0, 1, 2]


def test_angles_sets_and_masks(field):
    colours = field.sph.plot.map(reference=[0, 0, 1], cmap="gray").collections[0].get_array()
    assert (colours[0, 3, 0], colours[0, 0, 0], colours[1, 1, 3]) == (1, 0, 0)
    laminate = dirstat.datasets.laminate()
    assert legend_words(laminate.sph.plot.map("set").figure)[-4:] == [
        f"set {k}" for k in range(1, 5)
    ]
    mask = (field.sph.angle_to([0, 0, 1]) > 1).rename("far")
    assert legend_words(field.sph.plot.map(mask).figure) == ["far"]


def test_scattered_fibres_lie_at_their_positions():
    fibres = dirstat.datasets.fibre_specimens()
    ax = fibres.sph.plot.map("length", y="z", select={"specimen": "A"})
    assert_allclose(ax.collections[0].get_offsets().T, [fibres.x[:598], fibres.z[:598]])
    with pytest.raises(ValueError, match="two coordinates of position"):
        dirstat.datasets.osler().sph.plot.map()


@pytest.mark.parametrize("plane", [0, 1, 2])
def test_no_axis_in_a_coordinate_plane_is_grey_and_no_two_share_a_hue(plane):
    angles = np.radians(np.arange(0, 180, 5))
    units = np.roll(np.stack([np.cos(angles), np.sin(angles), 0 * angles], axis=1), plane, axis=1)
    hue, saturation, _ = rgb_to_hsv(direction_colours(units, True)[:, :3]).T
    assert saturation.min() > 0.6
    steps = np.diff(np.unwrap(hue, period=1))
    assert (steps < 0).all()
    assert steps.sum() > -1


@pytest.mark.parametrize("is_field", [True, False])
def test_a_users_own_colour_bar_has_the_range_of_the_data(field, is_field):
    data = field.isel(z=0).assign_coords(
        strain=(("y", "x"), np.linspace(5.5, 11, 12).reshape(3, 4))
    )
    if not is_field:
        data = data.stack(sample=["y", "x"]).reset_index("sample")
    ax = data.sph.plot.map("strain", legend=False)
    colours = ax.collections[0].get_facecolor().copy()
    bar = ax.figure.colorbar(ax.collections[0])
    assert (bar.vmin, bar.vmax) == (5.5, 11)
    assert is_field or np.array_equal(ax.collections[0].get_facecolor(), colours)


def test_a_slice_far_from_a_falling_unsigned_coordinate_is_refused(field):
    falling = field.assign_coords(z=np.array([20, 10], dtype=np.uint16))
    with pytest.raises(ValueError, match="no slice at 500"):
        falling.sph.plot.map(select={"z": 500})
