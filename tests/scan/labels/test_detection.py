"""Telling labels from grey values, also where they overflowed."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import dirstat
from tests.scan.specimens import FINDERS, labelled_rods, tensor, upright_rods


@pytest.mark.parametrize("find", FINDERS)
def test_labels_are_not_taken_for_grey_values(find):
    labels = labelled_rods()
    with pytest.warns(dirstat.DirstatWarning, match="a label for each fibre"):
        assert_allclose(np.diag(tensor(find(labels))), [0.5, 0.5, 0], atol=0.01)


@pytest.mark.parametrize("is_lazy", [False, True])
def test_labels_that_overflowed_get_advice_that_gives_every_fibre(is_lazy):
    volume = upright_rods((np.arange(400) + 32600).astype(np.int16))
    volume = xr.DataArray(volume, dims=("z", "y", "x")).chunk(30) if is_lazy else volume
    # The labels from 32,768 to 32,999 have 120 voxels each.
    with pytest.warns(
        dirstat.DirstatWarning, match=r"below 0 fill 27,840 voxels.*astype\('uint16'\)"
    ):
        dirstat.find_fibres(volume, labelled=True)
    fibres = dirstat.find_fibres(volume.astype("uint16"), labelled=True)
    assert_allclose(np.abs(fibres), np.tile([0, 0, 1], (400, 1)))


def test_labels_that_overflowed_are_not_taken_for_grey_values():
    volume = np.zeros((40, 40, 40), np.int16)
    for at, label in enumerate(np.arange(32765, 32774).astype(np.int16)):
        y, x = 12 * np.array(divmod(at, 3)) + 6
        volume[5:35, y : y + 4, x : x + 4] = label
    with pytest.warns(dirstat.DirstatWarning, match="every voxel other than 0 is taken for fibre"):
        assert len(dirstat.find_fibres(volume)) == 9
