"""The masks and regions that both public functions take."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import dirstat
from tests.scan.specimens import FINDERS, labelled_rods, tensor


@pytest.mark.parametrize("find", FINDERS)
def test_a_region_says_where_to_look(find):
    labels = labelled_rods()
    volume = xr.DataArray(labels > 0, dims=("z", "y", "x"))
    axes = find(volume, region=xr.DataArray(np.arange(48) < 24, dims="z"), voxel_size=2)
    assert_allclose(np.diag(tensor(axes)), [1, 0, 0], atol=0.01)
    assert axes.region_volume == 48 * 96 * 96


def test_a_fibre_that_leaves_the_region_is_truncated():
    rod = np.zeros((30, 30, 80))
    rod[13:17, 13:17, 10:70] = 1
    assert not dirstat.find_fibres(rod).truncated.item()
    assert dirstat.find_fibres(rod, region=np.indices(rod.shape)[2] < 50).truncated.item()


def test_a_bare_mask_runs_as_its_volume_does():
    labels = labelled_rods()
    volume = xr.DataArray(labels[:40] > 0, dims=("z", "y", "x")).transpose("x", "y", "z")
    field = dirstat.from_volume(volume, mask=volume.values)
    assert (field.notnull().all("component").values == (labels[:40] > 0)).all()
