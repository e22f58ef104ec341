"""Lines from a plane and a rake. The peer's values are from mplstereonet 0.6.3."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import dirstat


def trend_and_plunge(lines):
    return dirstat.to_table(lines)[["trend", "plunge"]].to_numpy()


@pytest.mark.parametrize(
    ("strike", "dip", "rake", "peer"),
    [
        (20, 50, 35, [44.231782, 26.064651]),
        (200, 65, 140, [0.474535, 35.631042]),
        (310, 10, 90, [40.0, 10.0]),
        (95, 85, 179, [274.912835, 0.996194]),
    ],
)
def test_the_line_is_the_peers(strike, dip, rake, peer):
    in_radians = np.radians([strike, dip, rake])
    for line in (
        dirstat.from_angles(strike=strike, dip=dip, rake=rake),
        dirstat.from_angles(dip_direction=strike + 90, dip=dip, rake=rake),
        dirstat.from_angles(
            **dict(zip(("strike", "dip", "rake"), in_radians, strict=True)), degrees=False
        ),
    ):
        np.testing.assert_allclose(trend_and_plunge(line), [peer], atol=1e-6)


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.floats(0, 360), st.floats(0, 90), st.floats(0, 180))
def test_the_line_lies_in_its_plane_at_the_rake_below_the_strike(strike, dip, rake):
    line = dirstat.from_angles(strike=strike, dip=dip, rake=rake).values
    pole = dirstat.from_angles(strike=strike, dip=dip).values
    along = [np.cos(np.radians(strike)), np.sin(np.radians(strike)), 0]
    expected = [1, 0, np.cos(np.radians(rake))]
    np.testing.assert_allclose([line @ line, line @ pole, line @ along], expected, atol=1e-12)
    assert line[2] >= 0


def test_three_angles_are_matched_by_label():
    strike = pd.Series([20, 200], ["a", "b"])
    dip = pd.Series([50, 65], ["a", "b"])
    expected = dirstat.from_angles(strike=[20, 200], dip=[50, 65], rake=[35, 140])
    shuffled = dirstat.from_angles(strike=strike, dip=dip, rake=pd.Series([140, 35], ["b", "a"]))
    xr.testing.assert_equal(shuffled, expected)
    strikes = xr.DataArray([20, 200], dims="fault")
    rakes = xr.DataArray([35, 90, 9], dims="line")
    grid = dirstat.from_angles(strike=strikes, dip=50, rake=rakes)
    assert grid.dims == ("fault", "line", "component")
    np.testing.assert_array_equal(grid[0, 0], expected[0])


def test_any_missing_angle_makes_the_line_missing():
    strike, dip, rake = np.where(np.eye(3), np.nan, 40)
    assert dirstat.from_angles(strike=strike, dip=dip, rake=rake).isnull().all()


@pytest.mark.parametrize("rake", [-30, 210])
def test_other_conventions_are_refused(rake):
    with pytest.raises(ValueError, match=r"rake must lie between 0° and 180°.*seismology"):
        dirstat.from_angles(strike=20, dip=50, rake=rake)


@pytest.mark.parametrize("rake", [-150, -30, 60, 120])
def test_the_advice_for_seismologys_rakes_gives_the_slip_line(rake):
    s, d, r = np.radians([20, 50, rake])
    # The hanging wall's slip in north, east, down: along the strike, and up the dip.
    up_dip = np.array([np.cos(d) * np.sin(s), -np.cos(d) * np.cos(s), -np.sin(d)])
    slip = np.cos(r) * np.array([np.cos(s), np.sin(s), 0]) + np.sin(r) * up_dip
    assert dirstat.from_angles(strike=20, dip=50, rake=-rake % 180).sph.angle_to(slip) < 1e-9
