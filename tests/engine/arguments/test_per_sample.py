"""Arguments that are matched to the samples: centres, fits, points and tau."""

import numpy as np
import pytest
import xarray as xr

import dirstat
from tests import plain


@pytest.mark.parametrize("axial", [False, True])
def test_a_region_contains_points_up_to_each_semi_axis(axial):
    drawn = dirstat.Kent([1, 2, 3], 60, 22).sample(80, rng=0).assign_coords(axial=axial)
    region = drawn.sph.confidence_region(degrees=False, n_resamples=99, rng=0)
    angles = np.multiply.outer([0.99, 1.01], region.semi_axes.values)[..., None]
    edge = np.cos(angles) * region.center.values + np.sin(angles) * region["axes"].values
    points = [*edge.reshape(4, 3), -region.center.values]
    tested = drawn.sph.confidence_region(points=points, n_resamples=99, rng=0)
    assert tested.contains.values.tolist() == [True, True, False, False, axial]


def test_points_are_matched_to_samples_by_label():
    view = dirstat.datasets.fibre_specimens().sph.robust().groupby("specimen")
    tested = view.confidence_region(of="mean", points=view.mean()[::-1], n_resamples=99, rng=0)
    assert tested.contains.values.tolist() == [True] * 4


def test_a_bandwidth_in_radians_is_the_same_angle(rng):
    view = dirstat.from_vectors(plain.cloud(rng, 30)).sph
    expected = view.density(points=[0, 0, 1], bandwidth=9)
    stated = xr.DataArray(np.pi / 20, attrs={"units": "radians"})
    for keywords in ({"bandwidth": stated}, {"bandwidth": np.pi / 20, "degrees": False}):
        np.testing.assert_allclose(view.density(points=[0, 0, 1], **keywords), expected)
