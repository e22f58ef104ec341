"""The size of a field's voxels, by which a margin becomes a number of steps."""

import numpy as np
import pytest
import xarray as xr

from dirstat.engine.selection import Selection
from dirstat.engine.spatial.margins import grid_steps


def steps_of(z):
    field = xr.DataArray(np.ones((len(z), 2, 3)), {"z": z, "x": [5, 2]}, ("z", "x", "component"))
    return grid_steps(Selection(field).layout(None), margin=4)


def test_a_short_last_block_and_a_falling_coordinate_keep_their_step():
    assert steps_of([1.5, 5.5, 9.5, 12.0]) == {"x": 3, "z": 4}


@pytest.mark.parametrize("z", [[0, 4, 8, 9], [0, 4, 8, 13], [0, 3, 7, 11]])
def test_other_uneven_steps_are_refused(z):
    with pytest.raises(ValueError, match="those along z are not"):
        steps_of(z)
