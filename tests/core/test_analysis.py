"""What an analysis adds to the estimators: the robust scale, given centres, and the flags."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import stats

from dirstat.core import sample_warnings
from dirstat.core.analysis import Analysis
from dirstat.core.samples.in_memory import ArraySamples
from tests import plain

UP = np.array([0.0, 0.0, 1.0])


def flagged(analysis):
    return {
        warning: np.flatnonzero(applies).tolist()
        for warning, applies in analysis.flags.items()
        if applies.any()
    }


@pytest.mark.parametrize("spread", [(0.3, 0.1), (0.3, 0.2, 0.1)])
def test_a_robust_ellipse_gives_the_median_distance_of_a_normal_sample(rng, spread):
    points = plain.cloud(rng, 41, spread)
    weights = rng.exponential(size=41)
    analysis = Analysis(ArraySamples(points, axial=False, weights=weights), scatter="robust")
    ellipse = analysis.ellipse
    standardised = plain.logs(points, ellipse.center[0]) @ ellipse.axes[0].T / ellipse.spread[0]
    distances = np.linalg.norm(standardised, axis=1)
    median_distance = np.quantile(distances, 0.5, weights=weights, method="inverted_cdf")
    assert median_distance == pytest.approx(stats.chi.median(len(spread)))


@pytest.mark.parametrize("axial", [False, True])
def test_given_centres_are_missing_for_empty_samples_and_canonical_for_axes(rng, axial):
    samples = ArraySamples(plain.cloud(rng, 21), axial=axial, sizes=np.array([1, 0, 20]))
    analysis = Analysis(samples, np.array([-UP, UP, [np.nan] * 3]))
    assert_array_equal(analysis.center, [UP if axial else -UP, [np.nan] * 3, [np.nan] * 3])
    assert_array_equal(analysis.pole[0], UP)
    assert not analysis.shape.defined.any()
    assert flagged(analysis) == {
        sample_warnings.EMPTY: [1],
        sample_warnings.NO_CENTER: [2],
        sample_warnings.NO_SHAPE: [0],
    }


def test_a_girdle_needs_half_as_much_again_along_it_as_across():
    weights = np.array([[9, 1.51, 1], [9, 1.49, 1], [9, 1, 1]]).ravel()
    points = np.tile(np.eye(3), (3, 1))
    analysis = Analysis(ArraySamples(points, axial=True, weights=weights, sizes=np.full(3, 3)))
    assert_array_equal(analysis.pole, [UP, UP, [np.nan] * 3])
    assert flagged(analysis) == {sample_warnings.NO_GIRDLE: [1], sample_warnings.NO_POLE: [2]}


@pytest.mark.parametrize("thorough", [False, True])
@pytest.mark.parametrize("estimate", ["center", "mean"])
def test_two_opposite_clusters_get_one_warning_unless_they_are_replicates(rng, estimate, thorough):
    samples = ArraySamples(plain.flip(rng, plain.cloud(rng, 300, (0.1, 0.1))), axial=False)
    analysis = Analysis(samples, thorough=thorough)
    getattr(analysis, estimate)
    assert flagged(analysis) == ({sample_warnings.LOOKS_AXIAL: [0]} if thorough else {})


def test_iteration_flags_the_samples_with_directions_in_no_unit(rng):
    units = np.array([0, 1, 0, -1, -1])
    sizes = np.array([2, 0, 2, 1])
    analysis = Analysis(ArraySamples(plain.cloud(rng, 5), axial=False, sizes=sizes, units=units))
    assert {sample: len(rows.vectors) for sample, rows in analysis.iter_samples()} == {0: 2, 2: 1}
    assert flagged(analysis) == {sample_warnings.EMPTY: [1], sample_warnings.NO_UNIT: [2, 3]}


def test_samples_that_are_not_one_cluster_are_flagged_by_their_shape(rng):
    tangents = rng.normal(0, 0.05, (600, 2)) + np.resize([[0.6, 0], [-0.6, 0]], (600, 2))
    longitudes = np.linspace(0, 2 * np.pi, 600, endpoint=False)
    girdle = np.c_[np.cos(longitudes), np.sin(longitudes), rng.normal(0, 0.1, 600)]
    stack = [plain.cloud(rng, 600), plain.from_tangent(tangents), girdle, plain.lattice(600)]
    analysis = Analysis(ArraySamples.from_stack(np.array(stack), axial=False))
    analysis.check_mean()
    assert flagged(analysis) == {
        sample_warnings.SEVERAL_SETS: [1],
        sample_warnings.GIRDLE: [2],
        sample_warnings.POORLY_DETERMINED: [3],
    }


@pytest.mark.parametrize(
    ("second_weight", "expected"),
    [(0.49, sample_warnings.LOOKS_AXIAL), (0.51, sample_warnings.SEVERAL_SETS)],
)
def test_opposite_clusters_must_outweigh_a_second_pair_twice(second_weight, expected):
    points = np.repeat([[1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, -1, 0]], 100, axis=0)
    weights = np.repeat([1, second_weight], 200)
    analysis = Analysis(ArraySamples(points, axial=False, weights=weights))
    analysis.check_mean()
    assert flagged(analysis) == {sample_warnings.NO_MEAN: [0], expected: [0]}
