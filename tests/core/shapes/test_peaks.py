"""The peaks of the kernel density, on lattices and samples whose peaks are known."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from dirstat.core.shapes import peaks
from tests import plain


def find(vectors, weights, size, n_sets=None, axial=False, min_proportion=0.05):
    weights = np.array(weights) / np.sum(weights)
    directions, bandwidth = peaks.find_peaks(vectors, weights, size, axial, n_sets, min_proportion)
    return directions, round(np.degrees(bandwidth), 1)


def on_meridian(*degrees):
    return plain.from_tangent(np.radians(degrees)[:, None] * [1, 0])


def test_basins_are_joined_from_the_highest_saddle_down():
    # On this ring the peak 9 joins 12 at 7. Those join 20 at 4, and 6 joins them all at 2.
    counts = np.array([20.0, 10, 4, 9, 7, 12, 8, 5, 3, 1, 6, 2])
    neighbours = (np.arange(12)[:, None] + [-1, 0, 1]) % 12
    result = peaks._all_peaks(np.arange(12), neighbours, counts, 2.0 ** np.arange(12))
    expected = [
        (0, 1, 0, np.inf),
        (5, 8 + 16 + 32 + 64 + 128 + 256, 4 / 12, 8 / np.sqrt(8)),
        (10, 512 + 1024, 2 / 6, 4 / np.sqrt(4)),
        (3, 8, 7 / 9, 2 / np.sqrt(8)),
    ]
    assert_allclose(result, expected)


@pytest.mark.parametrize("axial", [False, True])
def test_the_kernel_means_and_the_weight_nearest_each_node(rng, axial):
    vectors = plain.unit(rng.normal(size=(150, 3)))
    weights = rng.dirichlet(np.ones(150))
    nodes = plain.unit(rng.normal(size=(40, 3)))
    angles = plain.angles(vectors[:, None], nodes, axial)
    bandwidths = np.radians([15, 10, 7, 5, 3.5])[:, None, None]
    means, node_weights = peaks._kernel_means(vectors, weights, nodes, axial)
    assert_allclose(means, weights @ np.exp((np.cos(angles) - 1) / bandwidths**2), 1e-5, 1e-12)
    assert_allclose(node_weights, np.bincount(angles.argmin(axis=1), weights, 40))


@pytest.mark.parametrize("axial", [False, True])
def test_the_lattice_is_fine_and_a_single_hill_on_it_has_one_summit(rng, axial):
    nodes, neighbours = peaks._lattice(axial)
    assert len(nodes) == (4 * 36**2 + 2) / (2 if axial else 1)
    for top in plain.unit(rng.normal(size=(10, 3))):
        angles = plain.angles(nodes, top, axial)
        assert np.degrees(angles.min()) < 2.5
        assert (peaks._summits(neighbours, -angles) == angles.argmin()).all()


@pytest.mark.parametrize(
    ("apart", "bandwidth"), [(60, 15), (40, 10), (27, 7), (19, 5), (14, 3.5), (9, None)]
)
def test_two_points_part_at_the_widest_bandwidth_with_a_saddle_below_six_tenths(apart, bandwidth):
    # Two equal kernels have such a saddle from 3.1 bandwidths apart.
    directions, chosen = find(on_meridian(0, apart), [1, 1], size=1000)
    assert len(directions) == (1 if bandwidth is None else 2)
    assert chosen == (bandwidth or 15)


@pytest.mark.parametrize(("count", "n_peaks"), [(1.7, 1), (1.95, 2)])
def test_a_distant_peak_must_stand_out_by_nearly_two_standard_errors(count, n_peaks):
    # Over a saddle of 0, a count of c has the z-score √(2c), which is 1.9 for c = 1.8.
    directions, _ = find(on_meridian(0, 180), [20 - count, count], size=20)
    assert len(directions) == n_peaks


def test_a_peak_below_the_least_proportion_does_not_decide_the_bandwidth():
    vectors = on_meridian(0, 30)
    assert find(vectors, [9, 1], size=1000, min_proportion=0.09)[1] == 7
    assert find(vectors, [9, 1], size=1000, min_proportion=0.11)[1] == 15


@pytest.mark.parametrize("axial", [False, True])
def test_n_sets_takes_the_clearest_peaks_and_lists_the_largest_first(rng, axial):
    vectors = on_meridian(0, 50, 115) @ plain.rotation(rng)
    directions, _ = find(vectors, [1, 5, 3], size=9, n_sets=2, axial=axial)
    assert_allclose(np.degrees(plain.angles(directions, vectors[1:], axial)), 0, atol=3)
    assert len(find(vectors, [1, 5, 3], size=9, n_sets=5, axial=axial)[0]) == 3
