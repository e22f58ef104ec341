"""Logs of oriented core."""

from numpy.testing import assert_allclose

import dirstat
from tests.io.helpers import CASES, offered


def test_a_holes_direction_is_neither_read_nor_offered(read):
    assert offered(dirstat.read, CASES / "drill_core.csv") == []
    logged = read("alpha,beta,hole_azimuth,hole_dip,dip_dir,dip\n35,110,80,55,200,40\n")
    assert_allclose(logged, dirstat.from_angles(dip_direction=[200], dip=[40]))
