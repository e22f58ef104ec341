"""Directions in a plane: their azimuth, table, files and rose."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import dirstat

# Toward the east, the north-east and the south.
FLOW = xr.Dataset({"u": ("time", [0.3, 0.2, 0.0]), "v": ("time", [0.0, 0.2, -0.1])})


def azimuths(data, **how):
    return data.sph.to_angles(**how).azimuth.values


@settings(derandomize=True, max_examples=30, deadline=None)
@given(st.integers(-3600, 7200), st.booleans())
def test_the_azimuth_runs_from_x_toward_y(tenths, axial):
    data = dirstat.from_angles(azimuth=tenths / 10, axial=axial)
    angle = np.radians(tenths / 10)
    np.testing.assert_allclose(data, [np.cos(angle), np.sin(angle)], atol=1e-12)
    assert azimuths(data) == pytest.approx(tenths % (1800 if axial else 3600) / 10, abs=1e-9)


def test_currents_from_east_and_from_north():
    for flow in (FLOW, FLOW[["v", "u"]], FLOW.to_dataframe(), FLOW.chunk(time=2)):
        np.testing.assert_allclose(azimuths(dirstat.from_vectors(flow)), [0, 45, 270])
    named = FLOW.rename(u="east", v="north")
    for data in (
        dirstat.from_vectors(named, frame="ned"),
        dirstat.from_vectors(named[["north", "east"]], frame="ned"),
        dirstat.from_dataframe(named.to_dataframe(), vector=["east", "north"], frame="ned"),
    ):
        np.testing.assert_allclose(azimuths(data), [90, 45, 180])
        assert dirstat.from_angles(**data.sph.to_angles()).frame == "ned"


def test_labels_that_contradict_the_order_are_warned_of():
    with pytest.warns(dirstat.DirstatWarning, match="from v toward u"):
        azimuths(FLOW[["v", "u"]].to_dataarray("component"))
    with pytest.warns(dirstat.DirstatWarning, match="taken as north and east"):
        dirstat.from_vectors(FLOW, frame="ned")


def test_tables_add_the_azimuth_to_the_components():
    fibres = dirstat.from_angles(azimuth=[160, 168, 175, 2, 10], axial=True)
    assert list(dirstat.to_table(fibres)) == ["component_0", "component_1", "azimuth"]
    summary = fibres.sph.summary()
    assert {"median_0", "median_1", "major_axis_0", "major_axis_1"} < set(summary)
    assert "major_axis_azimuth" not in summary
    assert summary.median_azimuth == pytest.approx(175)
    assert fibres.sph.summary(toward=[1, 0]).median_azimuth == pytest.approx(-5)
    assert dirstat.to_table(summary, toward=[1, 0]).median_azimuth[0] == pytest.approx(-5)
    fit = dirstat.to_table(fibres.sph.fit())
    assert [name for name in fit if "azimuth" in name] == ["center_azimuth"]
    np.testing.assert_allclose(azimuths(fibres, toward=[1, 0]), [-20, -12, -5, 2, 10])


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".nc"])
@pytest.mark.parametrize("labels", [{}, {"azimuth": ("sample", [1, 2, 3])}])
@pytest.mark.parametrize("axial", [False, True])
def test_files_read_back_with_no_added_label(tmp_path, suffix, labels, axial):
    data = dirstat.from_angles(azimuth=[0, 100, 250], axial=axial)
    data = data.assign_coords(labels)
    dirstat.write(data, tmp_path / f"flat{suffix}")
    xr.testing.assert_allclose(dirstat.read(tmp_path / f"flat{suffix}"), data, atol=1e-15)


def test_a_label_named_azimuth_keeps_its_column():
    data = dirstat.from_angles(azimuth=[30]).assign_coords(azimuth=("sample", [7]))
    row = dirstat.to_table(data).iloc[0]
    assert (row.azimuth, row.azimuth_of_components) == (7, 30)


def test_an_edited_azimuth_is_not_dropped(tmp_path):
    dirstat.write(dirstat.from_angles(azimuth=[30]), path := tmp_path / "flat.csv")
    path.write_text(path.read_text().replace(",30.0,", ",35.0,"))
    assert dirstat.read(path).coords["azimuth"] == 35


def test_a_column_of_azimuths():
    table = pd.DataFrame({"paleocurrent": ["N30E", "S10W"]})
    data = dirstat.from_dataframe(table, azimuth="paleocurrent", frame="ned")
    assert data.frame == "ned"
    np.testing.assert_allclose(azimuths(data), [30, 190])
    with pytest.warns(dirstat.DirstatWarning, match="'el' is only a label"):
        dirstat.from_dataframe(pd.DataFrame({"az": [30], "el": [40]}), azimuth="az")


@pytest.mark.parametrize(
    ("axial", "frame", "percentages", "turn"),
    [(False, "xyz", [75, 0, 0, 25], 1), (True, "ned", [37.5, 12.5, 37.5, 12.5], -1)],
)
def test_the_rose(axial, frame, percentages, turn):
    data = dirstat.from_angles(azimuth=[10, 20, 80, 300], axial=axial).assign_coords(frame=frame)
    ax = data.sph.plot.rose(bins=4)
    petals = [patch.get_height() ** 2 for patch in ax.patches if patch.get_gid() == "petal"]
    plt.close(ax.figure)
    np.testing.assert_allclose(petals, percentages)
    assert ax.get_theta_direction() == turn


def test_what_needs_three_components_says_so():
    flat = dirstat.from_angles(azimuth=[10, 20, 80])
    with pytest.raises(ValueError, match=r"plot\.rose.*circular statistics"):
        flat.sph.plot()
    with pytest.raises(ValueError, match=r"Try to_angles\('azimuth'\)"):
        flat.sph.to_angles("azimuth", "elevation")
    with pytest.raises(TypeError, match=r"Try to_angles\('azimuth', 'colatitude'\)"):
        dirstat.from_vectors([1, 2, 3]).sph.to_angles("azimuth")
