"""The names by which directions are recognised."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import dirstat
from tests.advice import calls_in
from tests.io.helpers import CASES, refusal_message


def test_a_catalogues_names():
    expected = dirstat.from_angles(ra=[150.1, 162.4, 171.9], dec=[22.5, 31, 12.2])
    data = dirstat.read(CASES / "ra_vizier.csv")
    assert_allclose(data, expected)
    assert data.frame == "celestial"


@pytest.mark.parametrize(
    "header", ["RAh,RAm,RAs,Dec,Decm,Decs", "RA_h,RA_m,RA_s,Dec_d,Dec_m,Dec_s"]
)
def test_one_part_of_a_right_ascension_is_not_taken_for_the_whole(read, header):
    assert calls_in(refusal_message(read, f"{header}\n10,30,15,41,20,50\n")) == []


@pytest.mark.parametrize(
    ("header", "row", "pair"),
    [
        ("lat,lon,Declination,Inclination", "1,2,30,40", {"dec": 30, "inc": 40}),
        ("Longitude,Latitude,Dip,Dip Direction", "1,2,40,30", {"dip_direction": 30, "dip": 40}),
        ("x,y,z,Trend,PLUNGE", "1,2,3,30,40", {"trend": 30, "plunge": 40}),
        ("D,I,dec_err,inc_err", "30,40,1,2", {"dec": 30, "inc": 40}),
        ("dir_dec,dir_inc,bed_dip,bed_dip_direction", "30,40,1,2", {"dec": 30, "inc": 40}),
        ("strike,dip,dipdir", "210,40,120", {"strike": 30, "dip": 40}),
        ("Dip Direction Dip", "120 40", {"strike": 30, "dip": 40}),
        ("strike (deg) dip (deg)", "30 40", {"strike": 30, "dip": 40}),
        ("Lat,Long", "40,30", {"lon": 30, "lat": 40}),
        ("RA,Dec", "30,40", {"ra": 30, "dec": 40}),
        ("colat [rad],azimuth_deg", f"{np.pi / 6},3", {"colatitude": 30, "azimuth": 3}),
        ("x,y,z,vx,vy,vz", "5,6,7,0,2,0", {"colatitude": 90, "azimuth": 90}),
        ("x,y,z,U,V,W", "5,6,7,0,2,0", {"colatitude": 90, "azimuth": 90}),
        ("Strike (LHR),Dip", "30,40", {"strike": 210, "dip": 40}),
        (
            "bed_dip,bed_dip_direction,vgp_lat,vgp_lon,dec,inc",
            "1,2,3,4,30,40",
            {"dec": 30, "inc": 40},
        ),
        ("north,east,down", "0,2,0", {"dec": 90, "inc": 0}),
        (
            "OrientationTheta,OrientationPhi",
            "30,40",
            {"colatitude": 30, "azimuth": 40, "axial": True},
        ),
        ("trend,plunge", "S45W,10", {"trend": 225, "plunge": 10}),
        ("trend,plunge", "n 30° w,10", {"trend": 330, "plunge": 10}),
        ("strike,dip", "N30E,45NW", {"dip_direction": 300, "dip": 45}),
        ("strike,dip", "S30E,45°NE", {"dip_direction": 60, "dip": 45}),
        ("strike,dip", "045,61S", {"dip_direction": 135, "dip": 61}),
        ("strike,dip,Dip Quad", "50,80,N", {"dip_direction": 320, "dip": 80}),
        ("strike,dip,dip direction", "50,80,NW", {"dip_direction": 320, "dip": 80}),
    ],
)
def test_names_and_notation(read, header, row, pair):
    data = read(f"{header}\n{row}\n")
    expected = dirstat.from_angles(**pair)
    assert_allclose(data[0], expected, atol=1e-14)
    assert (data.frame, data.axial) == (expected.frame, expected.axial)


def test_an_elevation_beside_other_angles_is_a_height(read):
    assert read("azimuth,plunge,elevation\n10,20,30\n").frame == "ned"
    with pytest.raises(ValueError, match="No set of columns"):
        read("azimuth,elevation (m)\n10,20\n")
