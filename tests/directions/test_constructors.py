"""Components, units and indexes mean what they say."""

import dask.array as da
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import dirstat
from dirstat import DirstatWarning
from tests.engine.test_layout import each_method

UNIT = np.array([2, 3, 6]) / 7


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


@pytest.mark.parametrize("chunks", [None, 2])
def test_our_own_radians_are_not_taken_for_degrees(chunks):
    data = dirstat.from_angles(dec=[60, 200], inc=[60, -10])
    angles = (data.chunk(chunks) if chunks else data).sph.to_angles(degrees=False)
    assert_allclose(dirstat.from_angles(**angles), data)
    assert_allclose(dirstat.from_angles(**angles, degrees=False), data)


def test_a_stale_unit_gives_way_with_a_warning():
    data = dirstat.from_angles(dec=[60, 200], inc=[60, -10])
    in_degrees, in_radians = data.sph.to_angles(), data.sph.to_angles(degrees=False)
    with pytest.warns(DirstatWarning, match="taken as degrees"):
        assert_allclose(dirstat.from_angles(**in_radians.copy(data=in_degrees.data_vars)), data)
    with pytest.warns(DirstatWarning, match="taken as radians"):
        stale = in_degrees.copy(data=in_radians.data_vars)
        assert_allclose(dirstat.from_angles(**stale, degrees=False), data)


def test_series_are_matched_by_index():
    dec, inc = pd.Series({"a": 10, "b": 30}), pd.Series({"b": 40, "a": 20})
    assert_allclose(
        dirstat.from_angles(dec=dec, inc=inc), dirstat.from_angles(dec=[10, 30], inc=[20, 40])
    )
    with pytest.raises(ValueError, match="different indexes"):
        dirstat.from_angles(dec=dec, inc=inc.rename({"a": "c"}))


def test_elevation_is_the_colatitudes_complement():
    assert_allclose(dirstat.from_angles(azimuth=90, elevation=30), [0, 0.75**0.5, 0.5], atol=1e-15)


def masked():
    vectors = da.from_array(dirstat.datasets.fibre_specimens().values[:200], chunks=(50, 3))
    return vectors[vectors[:, 0] > 0]


def test_constructors_name_unknown_chunk_sizes():
    with pytest.raises(ValueError, match="compute_chunk_sizes"):
        dirstat.from_vectors(masked())
    with pytest.raises(ValueError, match="compute_chunk_sizes"):
        dirstat.from_angles(dec=masked()[:, 0], inc=masked()[:, 1])


@each_method
def test_unknown_chunk_sizes_give_the_answer_or_say_so(method):
    data = xr.DataArray(masked(), dims=("sample", "component"))
    try:
        found = method(data.sph).values
    except ValueError as error:
        assert "compute_chunk_sizes" in str(error)
    else:
        assert_allclose(found, method(dirstat.from_vectors(masked().compute()).sph), atol=1e-9)
