"""A profile's angles follow the directions without false jumps, in every convention."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import dirstat
from tests.plot.kinds.studies import drawn

pytestmark = pytest.mark.filterwarnings("ignore:Neighbouring")
SKIN_CORE_SKIN = np.array([0, 0, 0, 0, -45, -90, -140, -180, -180, -180, -180])


def layers(rng, axial=None, **angles):
    """Return step × unit × sample directions within a degree or so of each step's two angles."""
    n_steps = max(map(np.size, angles.values()))
    noisy = {
        name: xr.DataArray(
            np.reshape(degrees, (-1, 1, 1)) + rng.normal(0, 0.5, (n_steps, 3, 10)),
            dims=("step", "unit", "sample"),
        )
        for name, degrees in angles.items()
    }
    return dirstat.from_angles(**noisy, axial=axial).assign_coords(step=np.arange(n_steps))


def test_fibres_that_turn_through_a_plate_end_half_a_turn_on(rng):
    ax = layers(rng, True, azimuth=SKIN_CORE_SKIN, elevation=0).sph.plot.profile(
        "step", of="azimuth"
    )
    assert_allclose(drawn(ax, "azimuth"), [SKIN_CORE_SKIN], atol=1)
    steps, limits = ax.collections[0].get_paths()[0].vertices.T
    assert_allclose(limits, SKIN_CORE_SKIN[steps.astype(int)], atol=1.5)
    assert "run on beyond their usual range" in dirstat.describe(ax)


@pytest.mark.parametrize("nested", [False, True])
@pytest.mark.parametrize(
    ("bearing", "tilt", "axial"),
    [
        ("azimuth", "colatitude", False),
        ("azimuth", "colatitude", True),
        ("dec", "inc", False),
        ("trend", "plunge", True),
        ("strike", "dip", True),
        ("dip_direction", "dip", True),
        ("lon", "lat", False),
        ("ra", "dec", False),
    ],
)
def test_a_bearing_goes_right_round(rng, bearing, tilt, axial, nested):
    turns = 100 + 40 * np.arange(11)
    view = layers(rng, axial, **{bearing: turns % 360, tilt: 30}).sph
    ax = (view.nested("unit") if nested else view).plot.profile("step", of=bearing, paired=nested)
    (line,) = drawn(ax, bearing)
    expected = turns + 360 * np.round((line[0] - turns[0]) / 360)
    assert_allclose(line, expected, atol=1)
    if nested:
        assert_allclose(drawn(ax, "pairs"), [expected] * 3, atol=1.5)


def test_units_on_both_sides_of_the_cut_have_their_mean_between_them(rng):
    data = layers(rng, azimuth=[0, 90, 180, 270], elevation=0)
    ax = data.sph.nested("unit").plot.profile("step", of="azimuth")
    assert_allclose(np.diff(drawn(ax, "azimuth")), 90, atol=1)
    assert np.ptp(drawn(ax, "units").reshape(4, 3), axis=1).max() < 2


def test_labels_are_followed_in_the_order_in_which_they_are_drawn(rng):
    turns = 50 * np.arange(11)
    data = layers(rng, True, azimuth=turns, elevation=0)
    data = data.assign_coords(ply=("step", [f"P{number}" for number in range(1, 12)]))
    assert_allclose(
        np.diff(drawn(data.sph.plot.profile("ply", of="azimuth"), "azimuth")), 50, atol=1
    )


@pytest.mark.parametrize(
    ("axial", "bearing", "tilt", "bearings"),
    [
        (False, "dec", "inc", [355, 5]),
        (False, "azimuth", "elevation", [265, 275]),
        (True, "azimuth", "elevation", [130, 140]),
    ],
)
def test_similar_groups_are_drawn_together(rng, axial, bearing, tilt, bearings):
    groups = [layers(rng, axial, **{bearing: [degrees] * 2, tilt: 0}) for degrees in bearings]
    ax = xr.concat(groups, "group").sph.plot.profile("step", of=bearing, hue="group")
    assert_allclose(np.diff(drawn(ax, bearing), axis=0), 10, atol=1)


def test_lines_and_planes_keep_the_angles_that_a_geologist_measured(rng):
    ax = layers(rng, trend=[170, 190], plunge=20).sph.plot.profile("step")
    assert_allclose([*drawn(ax, "trend"), *drawn(ax, "plunge")], [[170, 190], [20, 20]], atol=1)
    assert "usual range" not in dirstat.describe(ax)
    limbs = [layers(rng, dip_direction=[bearing] * 2, dip=70) for bearing in (90, 270)]
    ax = xr.concat(limbs, "limb").sph.plot.profile("step", of="dip", hue="limb")
    assert_allclose(drawn(ax, "dip"), 70, atol=1)


@pytest.mark.parametrize("axial", [False, True])
@pytest.mark.parametrize("start", [200, 290])
def test_a_trend_stays_with_its_points(rng, axial, start):
    data = layers(rng, axial, azimuth=start + 25 * np.arange(5), elevation=0)
    ax = data.sph.plot.profile("step", of="azimuth", trend=True)
    assert_allclose(drawn(ax, "trend")[:, ::25], drawn(ax, "azimuth"), atol=1)


def test_the_line_of_a_unit_that_points_away_is_broken_at_its_jump():
    dec = xr.DataArray([[0] * 5 + [178], [0] * 5 + [182]], dims=("step", "unit"))
    data = dirstat.from_angles(dec=dec + xr.DataArray([-1, 0, 1], dims="sample"), inc=60)
    ax = data.sph.nested("unit").plot.profile("step", of="dec", paired=True)
    jumps = [np.diff(line.get_ydata()) for line in ax.lines if line.get_gid() == "pairs"]
    assert np.nanmax(np.abs(np.concatenate(jumps))) < 5
