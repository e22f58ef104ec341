import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import dirstat

H, R = 0.5, np.sqrt(3) / 2
CASES = [
    ({"colatitude": 30, "azimuth": 90}, [0, H, R], "xyz", False),
    ({"dec": 90, "inc": -30}, [0, R, -H], "ned", False),
    ({"trend": 180, "plunge": 30}, [-R, 0, H], "ned", True),
    ({"dip_direction": 90, "dip": 30}, [0, -H, R], "ned", True),
    ({"strike": 90, "dip": 30}, [H, 0, R], "ned", True),
    ({"lon": -90, "lat": 30}, [0, -R, H], "geographic", False),
    ({"ra": 270, "dec": 30}, [0, -R, H], "celestial", False),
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


def test_labels_are_kept_and_missing_angles_are_missing_directions():
    dec = xr.DataArray([0, 90, np.nan], {"site": ["a", "b", "c"]}, attrs={"units": "degrees"})
    data = dirstat.from_angles(dec=dec, inc=0)
    assert data.dims == ("site", "component")
    assert data.attrs["units"] == "1"
    assert_allclose(data.sel(site=["b", "c"]), [[0, 1, 0], [np.nan] * 3])


def test_a_masked_vector_is_missing():
    masked = np.ma.array([[1, 0, 0], [9, 9, 9]], mask=[[0, 0, 0], [1, 1, 1]])
    assert dirstat.from_vectors(masked)[1].isnull().all()
