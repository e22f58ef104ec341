"""Each direction's own confidence circle."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import dirstat
from tests.plot.artists import curves, legend_words

SITES = dirstat.from_angles(dec=[10, 100, 200, 300], inc=[60, 40, -50, 70]).assign_coords(
    a95=("sample", [3.0, 11, 7, np.nan]), site=("sample", list("abcd"))
)


def circles(ax, far):
    """Return each circle's directions. An orthographic net has east across and north up."""
    east, north = np.concatenate(curves(ax, "confidence", dashed=far)).T
    points = np.stack([north, east, np.sqrt(1 - east**2 - north**2) * (-1 if far else 1)], axis=1)
    runs = np.split(points, np.flatnonzero(np.isnan(east)))
    return [run[1:] for run in runs if len(run) > 1]


@pytest.mark.parametrize("given", ["a95", np.radians(SITES.a95).assign_attrs(units="radians")])
def test_each_circle_has_its_own_radius_and_side(given):
    ax = SITES.sph.plot(confidence=given, show="points")
    drawn = circles(ax, far=False) + circles(ax, far=True)
    for circle, site, radius in zip(drawn, SITES.values[:3], [3, 11, 7], strict=True):
        assert_allclose(np.degrees(np.arccos(circle @ site)), radius, atol=1e-5)
    assert "1 with no a95 (not circled)" in legend_words(ax.figure)


def test_circles_follow_their_sites_into_panels():
    grid = SITES.sph.plot(confidence="a95", show="points", select={"site": ["b"]})
    (circle,) = circles(grid.axs[0, 0], far=False)
    assert_allclose(np.degrees(np.arccos(circle @ SITES.values[1])), 11, atol=1e-5)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ("site", "does not hold numbers"),
        (-SITES.a95, "-3°"),
        (SITES.a95.assign_attrs(units="mm"), "'mm'"),
    ],
)
def test_what_is_no_radius_is_refused(given, words):
    with pytest.raises(ValueError, match=words):
        SITES.sph.plot(confidence=given, show="points")
