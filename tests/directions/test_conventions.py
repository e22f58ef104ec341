"""Each pair of angles names the vector that its definition gives."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import dirstat

SIN_30 = 0.5
COS_30 = np.sqrt(3) / 2
CASES = [
    ({"colatitude": 30, "azimuth": 90}, [0, SIN_30, COS_30], "xyz", False),
    ({"dec": 90, "inc": -30}, [0, COS_30, -SIN_30], "ned", False),
    ({"trend": 180, "plunge": 30}, [-COS_30, 0, SIN_30], "ned", True),
    ({"dip_direction": 90, "dip": 30}, [0, -SIN_30, COS_30], "ned", True),
    ({"strike": 90, "dip": 30}, [SIN_30, 0, COS_30], "ned", True),
    ({"lon": -90, "lat": 30}, [0, -COS_30, SIN_30], "geographic", False),
    ({"ra": 270, "dec": 30}, [0, -COS_30, SIN_30], "celestial", False),
]


@pytest.mark.parametrize(("pair", "vector", "frame", "axial"), CASES)
def test_each_convention(pair, vector, frame, axial):
    data = dirstat.from_angles(**pair)
    assert_allclose(data, vector, atol=1e-15)
    assert (data.frame, data.axial) == (frame, axial)
    radians = {name: np.radians(angle) for name, angle in pair.items()}
    assert_allclose(dirstat.from_angles(degrees=False, **radians), vector, atol=1e-15)
    for degrees, expected in ((True, pair), (False, radians)):
        back = data.sph.to_angles(*pair, degrees=degrees)
        assert {name: back[name].item() for name in back} == pytest.approx(expected)


@given(st.sampled_from(CASES), st.floats(0, 360), st.floats(0, 90))
def test_angles_round_trip(case, bearing, tilt):
    names = list(case[0])[:: -1 if "colatitude" in case[0] else 1]
    data = dirstat.from_angles(**dict(zip(names, (bearing, tilt), strict=True)))
    back = dirstat.from_angles(**data.sph.to_angles(*names))
    assert abs(float(data.values @ back.values)) == pytest.approx(1, abs=1e-14)


def test_an_upward_axis_is_given_by_its_downward_end():
    angles = dirstat.from_angles(trend=10, plunge=-20).sph.to_angles()
    assert (angles.trend.item(), angles.plunge.item()) == pytest.approx((190, 20))


def test_elevation_is_the_colatitudes_complement():
    assert_allclose(dirstat.from_angles(azimuth=90, elevation=30), [0, 0.75**0.5, 0.5], atol=1e-15)


def test_many_angles_agree_with_plain_trigonometry(rng):
    dec = rng.uniform(-2 * np.pi, 4 * np.pi, 40_000)
    inc = rng.uniform(-np.pi / 2, np.pi / 2, 40_000)
    expected = np.stack([np.cos(inc) * np.cos(dec), np.cos(inc) * np.sin(dec), np.sin(inc)], -1)
    assert_allclose(dirstat.from_angles(dec=dec, inc=inc, degrees=False), expected, atol=1e-14)
