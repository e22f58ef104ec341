import dask.array as da
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import dirstat

SCAN = np.arange(6 * 8 * 10.0).reshape(6, 8, 10)


def field(size=1.0, units="voxels"):
    places = {
        axis: (axis, (np.arange(n) + 0.5) * size, {"units": units})
        for axis, n in zip("zyx", SCAN.shape, strict=True)
    }
    vectors = np.tile([1.0, 0, 0], (*SCAN.shape, 1))
    return xr.DataArray(vectors, places | {"axial": True}, (*places, "component"))


def drawn(ax, gid):
    return next(each for each in ax.collections if each.get_gid() == gid)


def test_the_grey_slice_lies_under_its_own_voxels():
    ax = field(2, "mm").sph.plot.map(background=SCAN, select={"y": 7}, x="z", y="x")
    grey, colours = drawn(ax, "background"), drawn(ax, "map")
    assert_array_equal(grey.get_array(), SCAN[:, 3].T)
    assert_allclose(grey.get_coordinates(), colours.get_coordinates())
    assert grey.zorder < colours.zorder
    assert 0 < colours.get_array()[..., 3].max() < 0.5


def test_a_cropped_reversed_or_coarse_field_finds_its_slice():
    for part, level in [
        (field()[1::2, 2:6, ::3], 3),
        (field()[::-1], 2),
        (field()[4], 4),
        (field().sph.coarsen(z=3, y=4, x=5).median(), 4),
    ]:
        ax = part.sph.plot.map(background=SCAN, strokes=True)
        assert_array_equal(drawn(ax, "background").get_array(), SCAN[level])
    assert field()[:, 2:6].sph.plot.map(background=SCAN).get_ylim() == (2, 6)


def test_a_background_that_cannot_be_placed_is_refused():
    part = field(2, "mm")[1:]
    with pytest.raises(ValueError, match="voxel_size="):
        part.sph.plot.map(background=SCAN)
    ax = part.sph.plot.map(background=SCAN, voxel_size=2, select={"z": 9})
    assert_array_equal(drawn(ax, "background").get_array(), SCAN[4])
    with pytest.raises(ValueError, match="no slice at 9"):
        part.sph.plot.map(background=SCAN, voxel_size=1, select={"z": 9})
    with pytest.raises(ValueError, match="different units"):
        part.sph.plot.map(background=field(2, "µm")[..., 0])
    with pytest.warns(dirstat.DirstatWarning, match="reach beyond"):
        field().sph.plot.map(background=SCAN[:, ::2, ::2])


def test_only_the_slice_of_a_lazy_scan_is_computed():
    seen = []

    def noted(block):
        seen.append(block[0, 0, 0])
        return block

    lazy = da.from_array(SCAN, (1, 8, 10)).map_blocks(noted, meta=SCAN[:0])
    field().sph.plot.map(background=lazy, select={"z": 1.5})
    assert seen == [SCAN[1, 0, 0]]


def test_only_fibres_that_reach_the_slice_are_drawn():
    ends = [[0, 1, 1.5, 8, 5, 5.5], [1, 1, 4, 2, 2, 6], [1, 6, 3.9, 9, 6, 3.9], [1, 7, 5, 9, 7, 5]]
    fibres = dirstat.from_dataframe(
        pd.DataFrame(ends, columns=[a + n for n in "12" for a in "xyz"])
    )
    options = {"background": SCAN, "voxel_size": 1}
    ax = fibres.sph.plot.map(select={"z": 2.4}, **options)
    assert_array_equal(drawn(ax, "background").get_array(), SCAN[2])
    assert_allclose(drawn(ax, "map").get_offsets(), [[2, 2]])
    assert_allclose(drawn(ax, "strokes").get_segments(), [[[0, 1], [8, 5]]], atol=1e-12)
    thick = fibres.assign_coords(radius=("sample", [1, 1, 1, 1]))
    ax = thick.sph.plot.map("length", select={"mid_z": 2.4}, **options)
    assert_allclose(drawn(ax, "map").get_offsets(), [[2, 2], [5, 6]])
    ax = fibres.sph.plot.map(select={"x": 8.5}, **options)
    assert_array_equal(drawn(ax, "background").get_array(), SCAN[..., 8])
    assert_allclose(drawn(ax, "map").get_offsets()[-2:], [[6, 3.9], [7, 5]])
