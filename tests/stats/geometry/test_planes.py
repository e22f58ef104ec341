"""What `crossing` and `cut` must treat alike: rounding, missing fibres and wrong planes."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import dirstat
from tests.stats.geometry.fibres import ALL, fibres_from, from_ends


@pytest.mark.parametrize("dtype", [float, np.float32])
def test_ends_on_a_plane_neither_cross_nor_leave_slivers(rng, dtype):
    start, end = rng.integers(0, 7, (2, 300, 3)) * 0.1 + 100
    start[:, 0] -= 1
    fibres = from_ends(start, end).astype(dtype)
    plane = 3 * 0.1 + 100
    expected = (start[:, 2] - plane) * (end[:, 2] - plane) < 0
    touching = ((start[:, 2] == plane) | (end[:, 2] == plane)).sum()
    with pytest.warns(dirstat.DirstatWarning, match=f"{touching} fibres, which does not count"):
        assert_array_equal(fibres.sph.crossing(z=plane), expected)
    assert_array_equal(np.bincount(fibres.sph.cut(z=[99, plane, 101]).fibre), 1 + expected)


@pytest.mark.parametrize("coarse", ["directions", "another axis"])
def test_float32_far_from_the_origin_keeps_its_pieces(coarse):
    fibre = fibres_from([[4e6, 0, 1e5 + 0.85, 4e6, 0, 1e5 + 2]]).astype("f4")
    if coarse == "another axis":
        fibre = fibre.assign_coords(mid_x=fibre.mid_x.astype("f4"))
    assert_allclose(fibre.sph.cut(z=1e5 + np.arange(4.0)).length, [0.15, 1], rtol=1e-5)
    assert fibre.sph.crossing(z=1e5 + 0.9).item()


def test_further_dimensions_and_dask(two_specimens):
    halves = [two_specimens[:40].drop_vars("specimen"), two_specimens[40:].drop_vars("specimen")]
    stacked = xr.concat(
        halves, pd.Index(["a", "b"], name="specimen"), coords="different", compat="equals"
    )
    lazy = stacked.chunk(sample=7)
    assert_array_equal(lazy.sph.crossing(z=5).values.ravel(), two_specimens.sph.crossing(z=5))
    xr.testing.assert_allclose(lazy.sph.cut(z=[0, 4, 9]), two_specimens.sph.cut(z=[0, 4, 9]))
    assert (
        len(two_specimens.chunk()[two_specimens.chunk().sph.crossing(z=5)])
        == two_specimens.sph.crossing(z=5).sum()
    )
    assert two_specimens[0].sph.cut(z=ALL).length.values == pytest.approx([8])


def test_a_bent_fibre_reaches_only_as_far_as_its_ends():
    bent = from_ends([[0, 0, 0]], [[0, 0, 4]], length=[6.0])
    with pytest.warns(dirstat.DirstatWarning, match="No fibre crosses"):
        assert not bent.sph.crossing(z=4.5).item()
    assert_allclose(bent.sph.cut(z=[-9, 1, 9]).length, [1.5, 4.5])


def test_what_is_missing_is_left_out_aloud(two_specimens):
    holed = two_specimens.where(xr.DataArray(np.arange(80) != 1, dims="sample")).copy(deep=True)
    holed.mid_y.values[0] = np.nan
    with pytest.warns(dirstat.DirstatWarning, match="left out 1 fibre with"):
        assert holed.sph.cut(z=ALL).fibre.values.tolist() == list(range(2, 80))
    with pytest.warns(dirstat.DirstatWarning, match="left out 1 fibre with"):
        assert not holed.sph.crossing(z=two_specimens.mid_z)[:2].any()
    with pytest.warns(dirstat.DirstatWarning, match="No fibre lies between"):
        assert len(two_specimens.sph.cut(z=[100, 200])) == 0


def test_refusals(two_specimens):
    mixed = two_specimens.assign_coords(
        length=two_specimens.length.assign_attrs(units="mm"),
        mid_x=two_specimens.mid_x.assign_attrs(units="µm"),
    )
    for call, words in [
        (lambda: mixed.sph.crossing(z=1), "different units"),
        (lambda: two_specimens.sph.crossing(x=1, z=1), "one plane"),
        (lambda: two_specimens.sph.crossing(z=[1, 2]), "one plane"),
        (lambda: two_specimens.sph.crossing(point=[0, 0, 0], normal=[0, 0, 0]), "no direction"),
        (lambda: two_specimens.sph.cut(z=4), "rising edges"),
        (lambda: two_specimens.sph.cut(z=[2, 1]), "rising edges"),
        (lambda: dirstat.datasets.fibre_specimens().sph.cut(z=ALL), "rename"),
    ]:
        with pytest.raises((TypeError, ValueError), match=words):
            call()


def test_a_plane_in_another_length_unit_is_refused(two_specimens):
    fibres = two_specimens.assign_coords(
        mid_z=two_specimens.mid_z.assign_attrs(units="mm"),
        crack=two_specimens.mid_z.assign_attrs(units="µm"),
    )
    in_metres = xr.DataArray([1, 2, 3], dims="component", attrs={"units": "m"})
    for call in (
        lambda: fibres.sph.crossing(z="crack"),
        lambda: fibres.sph.crossing(point=in_metres, normal=[0, 0, 1]),
        lambda: fibres.sph.cut(z=in_metres.rename(component="edge")),
    ):
        with pytest.raises(ValueError, match="different units"):
            call()
