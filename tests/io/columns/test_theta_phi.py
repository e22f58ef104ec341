"""The ways to read columns named theta and phi."""

import pytest
from numpy.testing import assert_allclose

import dirstat
from dirstat import DirstatWarning
from tests.advice import calls_in
from tests.io.helpers import CASES


def test_theta_may_be_an_elevation():
    with pytest.warns(DirstatWarning, match="read as the colatitude") as caught:
        dirstat.read(CASES / "sofa_angles.csv")
    call = {"azimuth": "phi", "elevation": "theta"}
    assert call in calls_in(str(caught[0].message))
    angles = dirstat.read(CASES / "sofa_angles.csv", **call).sph.to_angles()
    assert_allclose(angles.colatitude, [72, 68, 70, 66, 74])


def test_only_an_angle_within_90_degrees_is_offered_as_an_elevation(read):
    with pytest.warns(DirstatWarning, match="read as the colatitude") as caught:
        read("phi,theta\n-20,100\n30,120\n")
    assert calls_in(str(caught[0].message))[1:] == [{"azimuth": "theta", "elevation": "phi"}]
