"""The marks, the record of trimming and the user's attributes outlive ordinary operations."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import dirstat
from tests import plain


@pytest.fixture
def axes(rng):
    vectors = plain.flip(rng, plain.cloud(rng, 60, (0.2, 0.1)))
    return dirstat.from_vectors(vectors, axial=True, frame="ned")


def test_marks_whose_coordinates_were_dropped_are_taken_from_the_attribute(axes):
    with pytest.warns(dirstat.DirstatWarning, match="lost their coordinate") as caught:
        median = axes.reset_coords(drop=True).sph.median()
    assert len(caught) == 2
    assert_allclose(median, axes.sph.median())
    assert (median.axial.item(), median.frame.item()) == (True, "ned")


def test_directed_vectors_in_xyz_lose_nothing_with_their_coordinates(rng):
    data = dirstat.from_vectors(plain.cloud(rng, 20))
    assert_allclose(data.reset_coords(drop=True).sph.median(), data.sph.median())


def test_a_dataset_of_components_keeps_the_marks(axes):
    again = dirstat.from_vectors(axes.to_dataset("component"))
    assert (again.axial.item(), again.frame.item()) == (True, "ned")


ROUTES = {
    "components": lambda data, whole: dirstat.from_vectors(data.to_dataset("component")),
    "angles": lambda data, whole: dirstat.from_angles(**data.sph.to_angles()),
    "table": lambda data, whole: dirstat.from_dataframe(dirstat.to_table(data)),
    "concat": lambda data, whole: xr.concat(
        [whole, data], "sample", coords="different", compat="equals", combine_attrs="drop_conflicts"
    ),
    "rotate": lambda data, whole: data.sph.rotate(axis=[1, 0, 0], angle=10),
}


@pytest.mark.parametrize("route", ROUTES)
def test_trimmed_data_warn_after_any_route(axes, route):
    arrived = ROUTES[route](axes.sph.trim(0.2, drop=True), axes)
    with pytest.warns(dirstat.DirstatWarning, match="were trimmed"):
        arrived.sph.fit_kent()
    ROUTES[route](axes, axes).sph.fit_kent()


@pytest.mark.parametrize(
    "move",
    [
        lambda view: view.trim(0.1),
        lambda view: view.transform(),
        lambda view: view.rotate(axis=[1, 0, 0], angle=10),
        lambda view: view.untilt(100, 20),
        lambda view: view.flip(),
    ],
)
def test_the_users_attributes_stay_with_the_directions(axes, move):
    assert move(axes.assign_attrs(source="scan 7").sph).attrs["source"] == "scan 7"


def test_undoing_the_transform_undoes_its_record(axes):
    fit = axes.sph.fit()
    axes.sph.transform(fit=fit).sph.transform(fit=fit, inverse=True).sph.fit_kent()


@pytest.mark.parametrize(
    ("west", "south", "sign"),
    [
        ("degrees_west", "degrees_south", -1),
        ("degreeW", "degreesS", -1),
        ("°W", "deg S", -1),
        ("West", "S", -1),
        ("degrees_east", "degrees_north", 1),
        ("degrees", "degrees", 1),
        ("DEGREES", "DEGREES", 1),
    ],
)
def test_units_that_count_toward_the_west_or_south(west, south, sign):
    lon = xr.DataArray(np.uint8(70), attrs={"units": west})
    lat = xr.DataArray(40.0, attrs={"units": south})
    angles = dirstat.from_angles(lon=lon, lat=lat).sph.to_angles()
    assert_allclose([angles.lon, angles.lat], [70 * sign, 40 * sign])
