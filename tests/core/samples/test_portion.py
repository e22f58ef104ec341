"""Each way in which a portion sums and multiplies, against a loop over its samples."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from dirstat.core.samples.portion import Portion, Workspace
from tests import plain

SIZES = {"single": [30], "stacked": [25, 25, 25], "looped": [900, 25, 400], "small": [3, 1, 7]}


@pytest.fixture(params=SIZES)
def sizes(request):
    return np.array(SIZES[request.param])


def by_sample(values, sizes):
    return np.split(values, np.cumsum(sizes)[:-1], axis=-1)


@pytest.mark.parametrize("dimension", [3, 5])
@pytest.mark.parametrize("weighted", [False, True])
def test_sums_and_products(rng, sizes, weighted, dimension):
    stored = rng.normal(size=(sizes.sum(), dimension))
    weights = rng.exponential(size=len(stored)) if weighted else np.ones(len(stored))
    portion = Portion(
        stored.T,
        weights if weighted else None,
        sizes,
        axial=False,
        workspace=Workspace(len(stored) // 4),
        is_normalised=False,
    )
    matrices = rng.normal(size=(len(sizes), 2, dimension))
    classes = rng.integers(3, size=len(stored))
    first = portion.sum(portion.vectors, portion.weights)
    second = portion.sum_outer(portion.vectors, portion.weights)
    scalars = portion.sum(portion.vectors[0], portion.weights)
    products = portion.apply(matrices, portion.vectors)
    rough_products = portion.apply(matrices.astype("f4"), portion.vectors.astype("f4"))
    assert_allclose(rough_products, products, atol=1e-5)

    for sample, rows in enumerate(by_sample(np.arange(len(stored)), sizes)):
        points = plain.unit(stored[rows])
        assert_allclose(portion.weight()[sample], weights[rows].sum())
        assert_allclose(first[sample], weights[rows] @ points)
        assert_allclose(scalars[sample], weights[rows] @ points[:, 0])
        assert_allclose(second[sample], (points.T * weights[rows]) @ points)
        assert_allclose(products[:, rows], matrices[sample] @ points.T)
        assert_allclose(portion.weigh(portion.vectors)[:, rows], points.T * weights[rows])
        assert_allclose(portion.least(portion.vectors[0])[sample], points[:, 0].min())
        expected_tally = np.bincount(classes[rows], weights[rows], minlength=3)
        assert_allclose(portion.tally(classes, 3)[sample], expected_tally)


@pytest.mark.parametrize("length", [1, 3])
@pytest.mark.parametrize("axial", [False, True])
def test_directions_split_about_their_centres(rng, sizes, axial, length):
    centers = plain.unit(rng.normal(size=(len(sizes), 3)))
    points = plain.unit(rng.normal(size=(sizes.sum(), 3)))
    points[:2] = [centers[0], -centers[0]]
    portion = Portion(length * points.T, None, sizes, axial, is_normalised=length == 1)
    polar = portion.polar(centers)

    repeated = np.repeat(centers, sizes, axis=0)
    angles = plain.angles(points, repeated, axial)
    signs = np.sign((points * repeated).sum(axis=1)) if axial else 1
    assert_allclose(polar.angle, angles, atol=1e-14)
    assert_allclose(polar.tangent + np.cos(angles) * repeated.T, signs * points.T, atol=1e-14)
    assert_allclose(polar.inverse_sine(), np.r_[0, 0, 1 / np.sin(angles[2:])])


def test_an_axis_at_a_right_angle_is_taken_by_its_canonical_end():
    points = np.array([[0.6, 0.8, 0], [-0.6, -0.8, 0], [0.6, 0, -0.8]])
    polar = Portion(points.T, None, np.array([3]), axial=True).polar(np.eye(3)[2:])
    assert_allclose(polar.tangent.T, [[0.6, 0.8, 0], [0.6, 0.8, 0], [-0.6, 0, 0]])


def test_a_part_of_a_portion_keeps_its_weights_and_its_axes(rng):
    points = plain.cloud(rng, 7)
    weights = np.arange(7.0)
    whole = Portion(2 * points.T, weights, np.array([7]), axial=True, is_normalised=False)
    thinned = whole.thinned(3)
    assert_allclose(thinned.vectors.T, points[::3])
    assert (thinned.axial, thinned.sizes.item(), thinned.weight().item()) == (True, 3, 9)

    three_samples = Portion(points.T, weights, np.array([3, 2, 2]), axial=True)
    selected, is_present = three_samples.select(np.isin(weights, [1, 2, 6]))
    assert_array_equal(is_present, [True, False, True])
    assert_array_equal(selected.vectors.T, points[[1, 2, 6]])
    assert_array_equal(selected.weight(), [3, 6])
    assert selected.axial
