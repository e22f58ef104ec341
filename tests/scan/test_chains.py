"""The axis of a fibre that was traced in several pieces."""

from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose

from dirstat.scan.chains import _shaft_axis
from dirstat.scan.lines import Lines


@pytest.mark.parametrize("signs", list(product([1, -1], repeat=3)))
def test_the_shaft_bisects_two_equal_pieces_whichever_way_they_point(signs):
    # A fitted line has no sense. The halves lie 4° to either side of x, and a hook turns by 45°.
    angles = np.radians([4, -4, 45])
    axes = np.c_[np.cos(angles), np.sin(angles), np.zeros(3)] * np.array(signs)[:, None]
    pieces = Lines(np.zeros((3, 3)), axes, np.array([20.0, 20.0, 5.0]))
    assert_allclose(np.abs(_shaft_axis(pieces)), [1, 0, 0], atol=1e-9)
