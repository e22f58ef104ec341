"""The regions as plots draw them."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from dirstat.core.analysis import Analysis
from dirstat.core.regions.kinds import REGIONS
from dirstat.core.samples.in_memory import ArraySamples
from tests import plain

TAU = np.array([0.2, 0.6])


def region_of(vectors, kind, axial):
    return REGIONS[kind](Analysis(ArraySamples(vectors, axial=axial, sizes=np.array([150, 250]))))


@pytest.mark.parametrize("axial", [False, True])
@pytest.mark.parametrize("kind", REGIONS)
def test_the_excess_is_zero_on_the_curve_and_negative_for_what_it_holds(rng, kind, axial):
    vectors = np.vstack([plain.cloud(rng, 150), plain.cloud(rng, 250)])
    region = region_of(plain.flip(rng, vectors) if axial else vectors, kind, axial)
    for rows, outlines in zip(np.split(vectors, [150]), region.outlines(TAU), strict=True):
        for tau, outline in zip(TAU, outlines, strict=True):
            curve = outline.curve[~np.isnan(outline.curve[:, 0])]
            excess = outline.excess(rows)
            assert len(curve) > 50
            if kind == "density":
                # The contour is for new directions, and holds more of the sample's own.
                assert np.abs(outline.excess(curve)).max() < 0.05 * excess.std()
                assert 1 - tau <= np.mean(excess < 0) < 1 - tau + 0.15
            else:
                assert_allclose(outline.excess(curve), 0, atol=1e-12)
                assert np.sum(excess > -1e-12) == round(tau * len(rows))


def test_the_measures_are_the_angles_from_the_centre_to_the_curve(rng):
    vectors = plain.cloud(rng, 400)
    names = {"circular": "radius", "elliptical": "semi-axes", "girdle": "half width"}
    for kind, expected_name in names.items():
        region = region_of(vectors, kind, axial=False)
        outline = region.outlines(TAU)[1][0]
        angles = plain.angles(outline.curve, region.center[1], axial=False)
        angles = np.abs(angles - np.pi / 2) if kind == "girdle" else angles
        name, sizes = outline.measures
        assert name == expected_name
        assert_allclose([sizes[0], sizes[-1]], [np.nanmin(angles), np.nanmax(angles)])


def test_a_band_of_axes_is_one_circle_and_of_directions_two(rng):
    vectors = plain.cloud(rng, 400)
    n_vertices = [
        np.isfinite(region_of(vectors, "girdle", axial).outlines(TAU)[0][0].curve[:, 0]).sum()
        for axial in (True, False)
    ]
    assert_array_equal(n_vertices, [721, 2 * 721])
