"""Cells keep a sample's weight, and move no direction further than their width."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from dirstat.core.moments import moments
from dirstat.core.samples.cells import cell_means, condense, cube_cells, seed_cells
from dirstat.core.samples.in_memory import ArraySamples
from tests import plain


@pytest.mark.parametrize("axial", [False, True])
@pytest.mark.parametrize(("dimension", "per_side"), [(2, 1550), (3, 32), (4, 9)])
def test_condensed_samples_are_the_weighted_means_of_a_grid_on_a_cube(
    rng, dimension, per_side, axial
):
    points = plain.unit(rng.normal(size=(2, 3000, dimension)) * np.linspace(1, 0.5, dimension))
    weights = rng.exponential(size=(2, 3000))
    sizes = np.full(2, 3000)
    samples = ArraySamples(
        points.reshape(-1, dimension), axial=axial, weights=weights.ravel(), sizes=sizes
    )
    tensors = moments(samples).tensor
    condensed = condense(samples, samples.all_numbers, tensors)
    assert condensed.axial == axial
    for sample, rows in condensed.iter_samples(condensed.all_numbers, sizes):
        local = points[sample] @ np.linalg.eigh(tensors[sample])[1]
        largest = local[np.arange(3000), np.abs(local).argmax(axis=1)]
        signs = np.sign(largest) if axial else np.ones(3000)
        on_cube = local * (signs / np.abs(largest))[:, None]
        # Along the axis of its face, a direction gets a position that marks the face.
        positions = np.where(
            np.abs(local) == np.abs(largest)[:, None],
            np.sign(on_cube) * 9999,
            np.floor((on_cube + 1) * per_side / 2),
        )
        cells = np.unique(positions, axis=0, return_inverse=True)[1].ravel()
        sums = np.zeros((cells.max() + 1, dimension))
        np.add.at(sums, cells, points[sample] * (signs * weights[sample])[:, None])
        cell_weights = np.bincount(cells, weights[sample])
        assert_allclose(np.sort(rows.weights), np.sort(cell_weights))
        means = rows.vectors[np.argsort(rows.weights)]
        assert plain.angles(means, plain.unit(sums)[np.argsort(cell_weights)], axial).max() < 1e-12


@pytest.mark.parametrize("width", [0.07, 0.4])
def test_cubes_are_no_wider_than_asked_and_not_much_narrower(rng, width):
    points = np.vstack([plain.lattice(4000), np.eye(3), -np.eye(3)])
    cells = cube_cells(points, width)
    extents = [np.ptp(points[cells == cell], axis=0).max() for cell in range(cells.max() + 1)]
    assert 0.7 * width < max(extents) <= width


@pytest.mark.parametrize("axial", [False, True])
def test_each_direction_goes_to_its_nearest_seed(rng, axial):
    points = plain.unit(rng.normal(size=(200, 3)))
    seeds = plain.unit(rng.normal(size=(7, 3)))
    cells, signs = seed_cells(points, seeds, axial)
    angles = plain.angles(points[:, None], seeds, axial)
    assert_array_equal(cells, angles.argmin(axis=1))
    assert_allclose(plain.angles(points * signs[:, None], seeds[cells]), angles.min(axis=1))


def test_cell_means_are_weighted_and_nan_where_empty():
    means = cell_means(np.eye(3), np.array([3.0, 4, 2]), np.array([0, 0, 1]), n_cells=3)
    assert_allclose(means, [[0.6, 0.8, 0], [0, 0, 1], [np.nan] * 3])


def test_a_direction_on_an_edge_of_the_cube_joins_the_cell_beside_it():
    points = plain.unit([[1, 1, 0.1], [1, 0.99, 0.1]])
    samples = ArraySamples(points, axial=False)
    condensed = condense(samples, samples.all_numbers, np.diag([3.0, 2, 1])[None])
    assert_array_equal(condensed.vectors(condensed.all_numbers).weights, [2])
