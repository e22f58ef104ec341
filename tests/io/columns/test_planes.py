"""The side to which a plane dips."""

import pytest
from numpy.testing import assert_allclose

from dirstat import DirstatWarning
from tests.io.helpers import dip_direction_and_dip


def test_a_strike_by_both_ends_takes_its_sense_from_the_side(read):
    data = read("Strike,Dip\nN-S,45W\nN-S,45E\nNE-SW,10SE\nw-e,20N")
    assert_allclose(
        dip_direction_and_dip(data), [[270, 45], [90, 45], [135, 10], [0, 20]], atol=1e-12
    )


def test_a_side_near_the_strike_is_doubted(read):
    with pytest.warns(DirstatWarning, match="In 1 row .* 22.5° of the strike.* line 3"):
        data = read("Strike,Dip\nN30E,45N\nN40E,45NE")
    assert_allclose(dip_direction_and_dip(data), [[300, 45], [130, 45]])
