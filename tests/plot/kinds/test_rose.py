"""The rose diagram."""

import numpy as np
import pytest

import dirstat


@pytest.mark.parametrize(
    ("angle", "expected"),
    [("strike", {3: 37.5, 21: 37.5, 10: 12.5, 28: 12.5}), ("dip_direction", {12: 75, 19: 25})],
)
def test_petals_have_the_areas_of_their_proportions(angle, expected):
    ax = dirstat.from_angles(strike=[30, 30, 35, 100], dip=40).sph.plot.rose(angle)
    radii = [patch.get_height() for patch in ax.patches if patch.get_gid() == "petal"]
    assert {petal: radius**2 for petal, radius in enumerate(radii) if radius} == pytest.approx(
        expected
    )
    assert (ax.get_theta_direction(), ax.get_theta_offset()) == (-1, np.pi / 2)
