"""Things that an xarray user types, each of which once gave a wrong number with no warning."""

import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import dirstat
from tests import plain

TRUE = plain.unit([1, 2, 5])


@pytest.fixture
def ds(rng):
    """A field at three stations, which are as many as it has components."""
    values = rng.normal(5 * TRUE, 0.1, (50, 3, 3))
    parts = {f"B{k}": (("time", "station"), values[..., at]) for at, k in enumerate("xyz")}
    return xr.Dataset(parts, {"station": list("abc")})


@pytest.fixture
def upward():
    bedding = {"bed_azimuth": ("sample", [80, 90, 100]), "bed_dip": ("sample", [20, 25, 30])}
    return dirstat.from_angles(dec=[110, 115, 120], inc=[-55, -58, -60]).assign_coords(bedding)


def test_angles_take_their_sort_only_from_their_own_directions(upward):
    assert dirstat.from_angles(dip_direction=upward.bed_azimuth, dip=upward.bed_dip).axial
    axes = upward.assign_coords(axial=True)
    means = dirstat.from_angles(dec=axes.bed_azimuth, inc=-axes.bed_dip)
    assert_allclose(means.sph.to_angles().inc, [-20, -25, -30])
    own = axes.sph.to_angles("dec", "inc")
    assert dirstat.from_angles(dec=own.dec, inc=own.inc).axial
    beside = xr.Dataset({"axes": axes, "d": ("sample", [1, 2, 3]), "i": ("sample", [1, 2, 3])})
    with pytest.warns(dirstat.DirstatWarning, match="pass axial=False"):
        dirstat.from_angles(dec=beside.d, inc=beside.i)


@pytest.mark.parametrize("make", [lambda x: x, lambda x: x.sph.trim(0), lambda x: x.sph.mean()])
@pytest.mark.parametrize("mark", [{"axial": True}, {"frame": "xyz"}])
def test_marks_that_a_dataset_overwrites_are_noticed(upward, make, mark):
    both = xr.Dataset({"other": dirstat.from_vectors(upward, **mark)})
    both["own"] = make(upward)
    with pytest.warns(dirstat.DirstatWarning, match=f"were made with {next(iter(mark))}="):
        both.own.sph.median()
    mended = both.own.assign_coords(axial=False, frame="ned").sph.median().sph.to_angles()
    assert_allclose([mended.dec, mended.inc], [115, -58], atol=0.4)
    assert make(upward).assign_coords(mark).sph.median().notnull().all()


@pytest.mark.parametrize(
    "make",
    [
        lambda ds: ds,
        lambda ds: ds.chunk(time=7),
        lambda ds: [ds.Bx, ds.By, ds.Bz],
        lambda ds: (ds.Bz, ds.Bx.T, ds.By),
        lambda ds: [each.T.rename(None) for each in ds.values()],
        lambda ds: [each[:, 0].to_series()[:3] for each in ds.values()],
    ],
)
def test_each_variable_is_a_component(ds, make):
    found = dirstat.from_vectors(make(ds))
    assert found.name == "direction"
    assert_allclose(found.sph.mean(), TRUE, atol=0.04)


def test_lists_of_whole_vectors_stay_so_and_doubtful_input_is_named(ds, upward):
    assert_allclose(dirstat.from_vectors(list(upward)), upward)
    with pytest.warns(dirstat.DirstatWarning, match="pass component=0"):
        assert_allclose(dirstat.from_vectors(list(upward.rename(component="c"))), upward)
    with pytest.raises(ValueError, match="Pick them"):
        dirstat.from_vectors(ds.assign(temperature=ds.Bx))
    ds.Bx.attrs["units"], ds.Bz.attrs["units"] = "m/s", "cm/s"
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


def test_the_sign_of_an_axis_changes_no_turn(upward):
    axis = dirstat.from_vectors([0, 0, 1], axial=True, frame="ned")
    for signed in (axis, -axis):
        with pytest.warns(dirstat.DirstatWarning, match="which way to turn"):
            turned = upward.sph.rotate(axis=signed, angle=60)
        assert_allclose(turned.sph.to_angles().dec, [170, 175, 180])
    level = [upward.sph.rotate(start=sign * axis, end=[1, 0, 0]) for sign in (1, -1)]
    assert_allclose(*level)


def test_trimming_keeps_the_unit_of_the_vectors(ds):
    field = ds.to_dataarray("component").assign_attrs(units="nT")
    assert field.sph.trim(0.1).units == "nT"


def test_lazy_directions_have_the_same_name(ds):
    lazy = ds.to_dataarray("component").chunk().data
    assert dirstat.from_vectors(lazy, component=0).name == "direction"
    assert dirstat.from_vectors(xr.DataArray(lazy), component="dim_0").name == "direction"
