"""Groups by label, in bins and in blocks. Blocks take their dimension's name."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from xarray.groupers import BinGrouper

import dirstat
from tests import plain
from tests.engine.arguments.test_per_direction import X, field_with_dose
from tests.engine.test_layout import PER_SAMPLE, each_method


@pytest.fixture
def small_field(rng):
    return xr.DataArray(
        plain.cloud(rng, (3, 7, 10)), {"y": 2.0 * np.arange(7)}, ("z", "y", "x", "component")
    )


@each_method
@pytest.mark.parametrize("chunks", [None, {"x": 3}])
def test_a_partial_block_is_a_sample_of_its_own(small_field, method, chunks):
    result = method((small_field.chunk(chunks) if chunks else small_field).sph.coarsen(x=4, y=4))
    assert bool(result.chunks) == bool(chunks)
    is_by_sample = method in PER_SAMPLE.values()
    last_block = (
        result.isel(y=1, x=2) if is_by_sample else result.isel(y=slice(4, None), x=slice(8, None))
    )
    assert_allclose(last_block, method(small_field[:, 4:, 8:].sph), atol=1e-8)
    if is_by_sample:
        assert (result.y.values.tolist(), result.x.values.tolist()) == ([3, 10], [1.5, 5.5, 8.5])


def test_maps_plot_themselves_and_bins_have_a_name_for_an_axis(small_field):
    assert (
        small_field.sph.coarsen(y=4, x=4).summary().circular_angle.plot().axes.get_xlabel() == "x"
    )
    binned = dirstat.datasets.fibre_specimens()[:598].sph.groupby(z=BinGrouper(2)).summary()
    assert binned.z_bins_mid.attrs == {"long_name": "z position", "units": "mm"}


@pytest.fixture
def dosed_field(rng):
    return field_with_dose(rng)


@pytest.mark.parametrize("on", ["dose", "x"])
def test_every_voxel_of_a_block_is_a_unit_of_its_trend(dosed_field, on):
    trends = dosed_field.sph.coarsen(x=21).regress(on, of="alignment", reference=X)
    alone = dosed_field.isel(x=slice(21, None)).sph.regress(on, of="alignment", reference=X)
    assert trends.n_units.values.tolist() == [252, 252]
    assert_allclose([trends.slope[1], trends.pvalue[1]], [alone.slope, alone.pvalue])


def test_the_voxels_of_two_blocks_are_no_pairs(dosed_field):
    with pytest.raises(ValueError, match="none is in more than one"):
        dosed_field.sph.coarsen(x=21).compare(paired=True)
