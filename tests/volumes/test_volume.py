"""Arrays as volumes."""

import numpy as np
import pytest
import xarray as xr

import dirstat
from dirstat.volumes.volume import as_volume
from tests.volumes.stacks import GREY, refused


def test_an_array_of_colours_is_no_volume():
    colours = np.stack([GREY[0]] * 3, -1)
    refused(colours, "colour image")
    with pytest.warns(dirstat.DirstatWarning, match="colour image"):
        as_volume(GREY[:3], None)
    assert as_volume(xr.DataArray(colours, dims=("z", "y", "x")), None).shape == colours.shape
