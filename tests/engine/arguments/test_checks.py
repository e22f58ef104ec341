"""An angle that states its unit is read in that unit, or else gets a warning."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import dirstat

POLE = dirstat.from_vectors([[0, 0, 1]])


@pytest.mark.parametrize(("value", "unit"), [(0.1, "rad"), (0.1, "radians"), (20 / np.pi, "gon")])
def test_a_bandwidth_in_its_own_unit(value, unit):
    bandwidth = xr.DataArray(value, attrs={"units": unit})
    # A kernel's height is 2κ, for κ = 1 / 0.1².
    assert_allclose(POLE.sph.density(points=[0, 0, 1], bandwidth=bandwidth), 200)


def test_an_angle_in_degrees_that_is_said_to_be_in_radians():
    angle = xr.DataArray(np.pi / 2, attrs={"units": "degrees"})
    with pytest.warns(dirstat.DirstatWarning, match="units of angle are 'degrees', but degrees="):
        turned = POLE.sph.rotate(axis=[0, 1, 0], angle=angle, degrees=False)
    assert_allclose(turned, [[1, 0, 0]], atol=1e-15)
