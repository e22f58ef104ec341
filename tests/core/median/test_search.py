"""The search for the lowest minimum, from a start that is as bad as can be."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from dirstat.core.median import search
from dirstat.core.moments import moments
from dirstat.core.samples.in_memory import ArraySamples
from tests import plain


def mean_angles(points, weights, centers, axial):
    cosines = np.clip(centers @ points.T, -1, 1)
    return np.arccos(np.abs(cosines) if axial else cosines) @ weights / weights.sum()


@pytest.mark.parametrize("axial", [False, True])
@pytest.mark.parametrize("dimension", [2, 3, 6])
def test_no_data_point_or_random_probe_is_lower(rng, dimension, axial):
    points = plain.unit(rng.normal(size=(30, 21, dimension)) * np.geomspace(1, 0.1, dimension))
    weights = rng.exponential(size=(30, 21))
    samples = ArraySamples(
        points.reshape(-1, dimension), axial=axial, weights=weights.ravel(), sizes=np.full(30, 21)
    )
    starts = np.tile(np.eye(dimension)[-1], (30, 1))
    minimum = search.search(samples, starts, moments(samples).tensor, np.full(30, 21))
    grid = plain.unit(rng.normal(size=(2000, dimension)))
    for sample in range(30):
        probes = np.vstack([minimum.center[sample], grid, points[sample]])
        angles = mean_angles(points[sample], weights[sample], probes, axial)
        assert angles[0] == pytest.approx(minimum.mean_angle[sample], abs=1e-7)
        assert angles[0] <= angles.min() + 1e-7


@pytest.mark.parametrize("axial", [False, True])
def test_a_start_is_the_lowest_of_sixteen_probes_on_its_ring(rng, axial):
    points = plain.unit(rng.normal(size=(40, 3)))
    weights = rng.exponential(size=40) ** 2
    samples = ArraySamples(points, axial=axial, weights=weights)
    rings = np.array([1e-8, 0.001, 0.2, 0.7])
    tensor = np.diag([3.0, 2, 1])[None]
    (starts,) = search._ring_starts(samples, samples.all_numbers, np.eye(3)[2:], tensor, rings)
    longitudes = np.radians(22.5 * np.arange(16))
    for start, radius in zip(starts, rings * (np.pi / 2 if axial else np.pi), strict=True):
        probes = plain.from_tangent(radius * np.c_[np.cos(longitudes), np.sin(longitudes)])
        lowest = probes[mean_angles(points, weights, probes, axial).argmin()]
        assert_allclose(start, lowest, atol=1e-12)


@pytest.mark.parametrize(("n_axes", "n_probes"), [(1, 2), (2, 16), (3, 18), (5, 34)])
def test_the_probes_do_not_depend_on_the_signs_of_the_axes(n_axes, n_probes):
    headings = search._headings(n_axes)
    assert len(np.unique(headings.round(9), axis=0)) == len(headings) == n_probes
    for signs in 1 - 2 * np.eye(n_axes):
        assert_allclose(((headings * signs) @ headings.T).max(axis=1), 1)
