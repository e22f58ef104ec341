"""Arguments that have a value for each direction, or for each group of them."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import dirstat
from tests import plain

X = [1, 0, 0]


def field_with_dose(rng):
    dose = rng.uniform(0, 10, (12, 42))
    vectors = plain.cloud(rng, (12, 42), (0.05, 0.05)) + np.radians(dose)[..., None] * X
    data = dirstat.from_vectors(xr.DataArray(vectors, dims=("y", "x", "component")))
    return data.assign_coords(x=np.arange(42.0), y=np.arange(12.0), dose=(("y", "x"), dose))


@pytest.fixture
def field(rng):
    return field_with_dose(rng)


def test_an_argument_along_the_dimension_is_not_taken_at_the_blocks_centres(field, rng):
    others = field.copy(data=plain.cloud(rng, (12, 42)))
    angles = plain.angles(field.values, others.values)
    assert_allclose(field.sph.coarsen(x=21).angle_to(others, degrees=False), angles)
    cosines = np.abs(field.values @ others.values[0].T).diagonal(axis1=1, axis2=2)
    fabric = field.sph.coarsen(x=21).fabric(reference=others.isel(y=0, drop=True))
    assert_allclose(fabric.orientation_number, cosines.reshape(12, 2, 21).mean(axis=(0, 2)))


def test_an_argument_for_each_block_goes_to_its_voxels(field):
    blocks = field.sph.coarsen(x=21)
    medians = blocks.median()
    expected = plain.angles(field.values, np.repeat(medians.values, 21, axis=0))
    assert_allclose(blocks.angle_to(medians, degrees=False), expected)


@pytest.mark.parametrize(
    ("angle_unit", "right_angle"), [("gon", 100), ("rad", np.pi / 2), ("", 90)]
)
def test_an_angle_is_taken_in_the_unit_that_it_states(angle_unit, right_angle):
    angle = xr.DataArray(right_angle, attrs={"units": angle_unit})
    turned = dirstat.from_vectors([X]).sph.rotate(axis=[0, 0, 1], angle=angle)
    assert_allclose(turned, [[0, 1, 0]], atol=1e-15)
