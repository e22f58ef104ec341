"""The fibres that cross a plane."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import dirstat
from tests.stats.geometry.fibres import fibres_from, from_ends, isotropic


@given(st.integers(0, 999))
def test_a_fibre_crosses_if_its_ends_are_on_opposite_sides(seed):
    rng = np.random.default_rng(seed)
    start, end = isotropic(rng, 60, 8, 10)
    point = rng.uniform(3, 7, 3)
    normal = rng.normal(size=3)
    fibres = from_ends(start, end)
    expected = ((start - point) @ normal) * ((end - point) @ normal) < 0
    assert_array_equal(fibres.sph.crossing(point=point, normal=normal), expected)
    turned = -fibres.isel(component=[2, 0, 1]).T
    assert_array_equal(turned.sph.crossing(y=5), (start[:, 1] < 5) != (end[:, 1] < 5))


def test_isotropic_fibres_that_cross_have_an_orientation_number_of_two_thirds(rng):
    fibres = from_ends(*isotropic(rng, 40_000, 10, 10))
    crossing = fibres[fibres.sph.crossing(z=5)]
    assert len(crossing) / len(fibres) == pytest.approx(1 / 2, abs=0.01)
    alignment = crossing.sph.fabric(reference=[0, 0, 1]).orientation_number
    assert alignment == pytest.approx(2 / 3, abs=0.007)


def test_each_specimen_may_have_its_own_plane(two_specimens):
    expected = np.r_[two_specimens.sph.crossing(z=3)[:40], two_specimens.sph.crossing(z=6)[40:]]
    cracks = xr.DataArray([6, 3], {"specimen": ["b", "a"]})
    assert_array_equal(two_specimens.sph.crossing(z=cracks), expected)
    points = cracks * xr.DataArray([1, 0, 0], {"component": ["z", "y", "x"]})
    assert_array_equal(two_specimens.sph.crossing(point=points, normal=[0, 0, -2]), expected)
    named = two_specimens.assign_coords(crack=("sample", np.repeat([3, 6], 40)))
    assert_array_equal(named.sph.crossing(z="crack"), expected)
    both = two_specimens.sph.crossing(z=xr.DataArray([3, 6], {"plane": ["low", "high"]}))
    assert_array_equal(both.sel(plane="high"), two_specimens.sph.crossing(z=6))


def test_a_plane_that_no_fibre_crosses_gets_a_warning():
    ends = pd.DataFrame([[0, 0, 0, 0, 0, 4]], columns=["x1", "y1", "z1", "x2", "y2", "z2"])
    with pytest.warns(dirstat.DirstatWarning, match="units of the fibres"):
        assert not dirstat.from_dataframe(ends).sph.crossing(z=500).any()


def test_fibres_without_a_plane_are_counted_and_do_not_cross():
    fibres = fibres_from([[0, 0, 0, 0, 0, 4]] * 4)
    with pytest.warns(dirstat.DirstatWarning, match="plane is missing for 2 fibres"):
        crossing = fibres.sph.crossing(z=xr.DataArray([1, np.nan, 9, np.nan], dims="sample"))
    assert crossing.values.tolist() == [True, False, False, False]


def test_points_and_normals_may_each_bring_a_dimension():
    points = xr.DataArray([[1, 1, 1], [1, 1, 9]], {"height": [1, 9]}, ("height", "component"))
    normals = xr.DataArray([[1, 0, 0], [0, 0, 1]], dims=("facing", "component"))
    crossing = fibres_from([[0, 0, 0, 4, 0, 4]]).sph.crossing(point=points, normal=normals)
    assert crossing.dims == ("height", "facing", "sample")
    assert crossing.sel(height=9).values.tolist() == [[True], [False]]
    assert crossing.sel(height=1).all()


@pytest.mark.parametrize(
    "plane", [{}, {"point": [0, 0, 1]}, {"z": 1, "point": [0, 0, 1], "normal": [0, 0, 1]}]
)
def test_half_a_plane_or_two_planes_are_refused(plane):
    with pytest.raises(TypeError, match="takes one plane"):
        fibres_from([[0, 0, 0, 0, 0, 4]]).sph.crossing(**plane)
