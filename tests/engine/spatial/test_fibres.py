"""The warning for fibres that reach out of the bins of their midpoints."""

import pytest
from xarray.groupers import BinGrouper

import dirstat
from dirstat.engine.selection import Selection
from dirstat.engine.spatial.fibres import warn_of_binned_midpoints


def check_bins(length):
    """Put a steep and a level fibre at the height 4, in a bin from 0 to 6."""
    coords = {"mid_x": [0, 0], "mid_y": [0, 0], "mid_z": [4, 4], "length": [length, length]}
    fibres = dirstat.from_vectors([[3, 0, 4], [1, 0, 0]], axial=True)
    fibres = fibres.assign_coords({name: ("sample", values) for name, values in coords.items()})
    (bins,) = Selection(fibres).groupby({"mid_z": BinGrouper([0, 6])}).groupings
    warn_of_binned_midpoints(fibres, "mid_z", bins)


def test_the_length_outside_the_bins_is_measured_along_the_fibres():
    # The steep fibre spans the heights -4 to 12, so 10 / 16 of it is outside.
    with pytest.warns(dirstat.DirstatWarning, match="^31% of the fibres' length"):
        check_bins(length=20)
    # Now it spans 1 to 7, so a twelfth of the two fibres is outside, which is too little to warn.
    check_bins(length=7.5)
