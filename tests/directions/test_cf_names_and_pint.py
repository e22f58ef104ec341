"""Components with CF's standard names, and angles with pint's units."""

import numpy as np
import pint
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import dirstat


@pytest.mark.parametrize("named_by", ["standard_name", "name", "label"])
def test_cf_components_are_put_in_their_places(named_by):
    values = {"upward_air_velocity": 0.2, "eastward_wind": 1.0, "northward_wind": 0.5}
    keys = "abc" if named_by == "standard_name" else values
    wind = xr.Dataset(
        {
            key: ("t", [value], {"standard_name": name} if named_by == "standard_name" else {})
            for key, (name, value) in zip(keys, values.items(), strict=True)
        }
    )
    wind = wind.to_dataarray("component") if named_by == "label" else wind
    direction = dirstat.from_vectors(wind, frame="ned").squeeze()
    assert_allclose(direction, np.array([0.5, 1, -0.2]) / np.sqrt(1.29))


def test_components_that_do_not_say_where_they_point_are_not_taken_silently():
    wind = xr.Dataset({name: ("t", [1.0]) for name in "uvw"})
    with pytest.warns(dirstat.DirstatWarning, match="taken as north, east and down"):
        dirstat.from_vectors(wind, frame="ned")
    wind.u.attrs["standard_name"] = "eastward_wind"
    with pytest.raises(ValueError, match="do not all say which way"):
        dirstat.from_vectors(wind, frame="ned")


@pytest.mark.parametrize("degrees", [True, False])
@pytest.mark.parametrize("wrap", [lambda q: q, lambda q: xr.DataArray(q, dims="sample")])
def test_pints_units_outrank_the_default(wrap, degrees):
    quantity = pint.get_application_registry().Quantity
    dec = wrap(quantity(np.array([np.pi / 2]), "rad"))
    inc = wrap(quantity(np.array([30.0]), "deg"))
    direction = dirstat.from_angles(dec=dec, inc=inc, degrees=degrees)
    assert_allclose(direction, [[0, np.sqrt(0.75), 0.5]], atol=1e-12)
    turned = direction.sph.rotate(axis=[0, 0, 1], angle=dec, degrees=degrees)
    assert_allclose(turned, [[-np.sqrt(0.75), 0, 0.5]], atol=1e-12)
