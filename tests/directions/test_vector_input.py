"""Datasets, lists and labelled components are read as their labels say."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import dirstat
from tests import plain

UNIT = np.array([2, 3, 6]) / 7
TRUE = plain.unit([1, 2, 5])


@pytest.fixture
def ds(rng):
    """A field at three stations, which are as many as it has components."""
    values = rng.normal(5 * TRUE, 0.1, (50, 3, 3))
    parts = {f"B{k}": (("time", "station"), values[..., at]) for at, k in enumerate("xyz")}
    return xr.Dataset(parts, {"station": list("abc")})


@pytest.mark.parametrize(
    "labels",
    [
        list("ZYX"),
        [b"z", b"y", b"x"],
        ["vz", "vy", "vx"],
        ["z (µm)", "y (µm)", "x (µm)"],
        list("wvu"),
        ["down", "east", "north"],
    ],
)
@pytest.mark.filterwarnings("ignore:.*labelled:dirstat.DirstatWarning")
def test_components_go_by_label(labels):
    table = pd.DataFrame([[6, 3, 2]], columns=labels)
    array = xr.DataArray(table.to_numpy(), {"component": labels}, ("sample", "component"))
    for data in (dirstat.from_vectors(table), dirstat.from_vectors(table.T, component=0), array):
        assert_allclose(data.sph.mean(), UNIT)
    assert_allclose(dirstat.datasets.fibre_specimens().sph.fit(center=table.iloc[0]).center, UNIT)


@pytest.mark.parametrize(
    "make",
    [
        lambda ds: ds,
        lambda ds: ds.chunk(time=7),
        lambda ds: [ds.Bx, ds.By, ds.Bz],
        lambda ds: (ds.Bz, ds.Bx.T, ds.By),
        lambda ds: [part.T.rename(None) for part in ds.values()],
        lambda ds: [part[:, 0].to_series()[:3] for part in ds.values()],
    ],
)
def test_each_variable_is_a_component(ds, make):
    directions = dirstat.from_vectors(make(ds))
    assert directions.name == "direction"
    assert_allclose(directions.sph.mean(), TRUE, atol=0.04)


def test_lists_of_whole_vectors_stay_so_and_doubtful_input_is_named(ds):
    upward = dirstat.from_angles(dec=[110, 115, 120], inc=[-55, -58, -60])
    assert_allclose(dirstat.from_vectors(list(upward)), upward)
    with pytest.warns(dirstat.DirstatWarning, match="pass component=0"):
        assert_allclose(dirstat.from_vectors(list(upward.rename(component="c"))), upward)
    with pytest.raises(ValueError, match="Pick them"):
        dirstat.from_vectors(ds.assign(temperature=ds.Bx))
    ds.Bx.attrs["units"] = "m/s"
    ds.Bz.attrs["units"] = "cm/s"
    with pytest.warns(dirstat.DirstatWarning, match="different units"):
        dirstat.from_vectors(ds)


def test_the_advice_names_the_dimension_of_the_components_or_asks(ds):
    with pytest.raises(ValueError, match=r"as in [^ ]+ component='variable'\), or use"):
        ds.to_dataarray().sph.median()
    with pytest.raises(ValueError, match=r"component='variable'.* or .*component='station'"):
        ds.to_dataarray().drop_vars("variable").sph.median()


@pytest.mark.parametrize(
    ("labels", "values"),
    [
        ("east north up", [2, 1, -5]),
        ("B_up B_north B_west", [-5, 1, -2]),
        ("E N U", [2, 1, -5]),
        ("E N D", [2, 1, 5]),
        ("eastward northward upward", [2, 1, -5]),
    ],
)
def test_compass_labels_are_converted_to_north_east_down(labels, values):
    data = xr.DataArray([values], {"component": labels.split()}, ("sample", "component"))
    for given in (
        data,
        data.to_dataset("component"),
        pd.DataFrame([values], columns=labels.split()),
    ):
        assert_allclose(dirstat.from_vectors(given, frame="ned")[0], TRUE)
    with pytest.raises(ValueError, match="Convert them"):
        data.assign_coords(frame="ned").sph.median()


def test_a_result_with_other_labels_than_the_data_says_how_to_mend_it(ds):
    field = ds[["Bz", "Bx", "By"]].to_dataarray("component")
    with pytest.warns(dirstat.DirstatWarning, match=r"component=\['Bx', 'By', 'Bz'\]"):
        median = field.sph.median("time")
    along = xr.dot(field, median.assign_coords(component=["Bx", "By", "Bz"]), dim="component")
    assert_allclose(along, 5, atol=0.5)
    assert "warnings" not in field.sph.depth().attrs
    field.sph.plot()


def test_trimming_keeps_the_unit_of_the_vectors(ds):
    field = ds.to_dataarray("component").assign_attrs(units="nT")
    assert field.sph.trim(0.1).units == "nT"


def test_lazy_directions_have_the_same_name(ds):
    lazy = ds.to_dataarray("component").chunk().data
    assert dirstat.from_vectors(lazy, component=0).name == "direction"
    assert dirstat.from_vectors(xr.DataArray(lazy), component="dim_0").name == "direction"


def test_a_masked_vector_is_missing():
    masked = np.ma.array([[1, 0, 0], [9, 9, 9]], mask=[[0, 0, 0], [1, 1, 1]])
    assert dirstat.from_vectors(masked)[1].isnull().all()
