"""The marks, the record of trimming and the user's attributes outlive ordinary operations."""

import pytest
import xarray as xr
from numpy.testing import assert_allclose

import dirstat
from tests import plain


@pytest.fixture
def upward():
    bedding = {"bed_azimuth": ("sample", [80, 90, 100]), "bed_dip": ("sample", [20, 25, 30])}
    return dirstat.from_angles(dec=[110, 115, 120], inc=[-55, -58, -60]).assign_coords(bedding)


def test_angles_take_their_sort_only_from_their_own_directions(upward):
    assert dirstat.from_angles(dip_direction=upward.bed_azimuth, dip=upward.bed_dip).axial
    axes = upward.assign_coords(axial=True)
    means = dirstat.from_angles(dec=axes.bed_azimuth, inc=-axes.bed_dip)
    assert_allclose(means.sph.to_angles().inc, [-20, -25, -30])
    angles = axes.sph.to_angles("dec", "inc")
    assert dirstat.from_angles(dec=angles.dec, inc=angles.inc).axial
    beside = xr.Dataset({"axes": axes, "d": ("sample", [1, 2, 3]), "i": ("sample", [1, 2, 3])})
    with pytest.warns(dirstat.DirstatWarning, match="pass axial=False"):
        dirstat.from_angles(dec=beside.d, inc=beside.i)


@pytest.mark.parametrize("make", [lambda x: x, lambda x: x.sph.trim(0), lambda x: x.sph.mean()])
@pytest.mark.parametrize("mark", [{"axial": True}, {"frame": "xyz"}])
def test_marks_that_a_dataset_overwrites_are_noticed(upward, make, mark):
    both = xr.Dataset({"other": dirstat.from_vectors(upward, **mark)})
    both["overwritten"] = make(upward)
    with pytest.warns(dirstat.DirstatWarning, match=f"were made with {next(iter(mark))}="):
        both.overwritten.sph.median()
    mended = both.overwritten.assign_coords(axial=False, frame="ned").sph.median().sph.to_angles()
    assert_allclose([mended.dec, mended.inc], [115, -58], atol=0.4)
    assert make(upward).assign_coords(mark).sph.median().notnull().all()


def test_the_sign_of_an_axis_changes_no_turn(upward):
    axis = dirstat.from_vectors([0, 0, 1], axial=True, frame="ned")
    for signed in (axis, -axis):
        with pytest.warns(dirstat.DirstatWarning, match="axis is axial"):
            turned = upward.sph.rotate(axis=signed, angle=60)
        assert_allclose(turned.sph.to_angles().dec, [170, 175, 180])
    level = [upward.sph.rotate(start=sign * axis, end=[1, 0, 0]) for sign in (1, -1)]
    assert_allclose(*level)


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
