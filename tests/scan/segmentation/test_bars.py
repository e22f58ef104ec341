"""A reinforcing bar among the fibres."""

import pytest
from numpy.testing import assert_allclose

import dirstat
from dirstat.datasets.opened_crack import simulate_opened
from tests.scan.specimens import FINDERS, tensor, true_tensor


@pytest.mark.parametrize("find", FINDERS)
def test_a_bar_is_left_out(find):
    known = simulate_opened(10, opening=0, bar_radius=18, spread=(1, 1, 1))
    with pytest.warns(dirstat.DirstatWarning, match="reinforcing bar"):
        assert_allclose(tensor(find(known.grey)), true_tensor(known), atol=0.03)
