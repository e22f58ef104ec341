"""The division into sets, and the mixture behind it."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import dirstat
from benchmarks.calibration import laws, shapes
from dirstat.core.moments import moments
from dirstat.core.samples.in_memory import ArraySamples
from dirstat.core.shapes import sets
from tests import plain


def test_sets_are_numbered_by_size_and_leave_the_background_out(rng):
    vectors = shapes.two_sets(rng, 1, 300, 90, 0.3, sd=4)[0]
    data = dirstat.from_vectors([*vectors, [0, 1, 0], [np.nan] * 3], axial=True)
    assert_array_equal(data.sph.find_sets(), [*[2] * 90, *[1] * 210, np.nan, np.nan])


def test_groups_get_their_own_sets(rng):
    stack = np.concatenate([shapes.two_sets(rng, 1, 80, 90), shapes.cluster(rng, 1, 80)], axis=1)
    data = dirstat.from_vectors(stack[0], axial=True).assign_coords(
        site=("sample", np.repeat(["a", "b"], 80))
    )
    assert data.sph.groupby("site").find_sets().groupby("site").max().values.tolist() == [2, 1]


def lambert(vectors, center, axial):
    """The equal-area projection about a centre, as tangent vectors."""
    ends = vectors * np.sign(vectors @ center)[:, None] if axial else vectors
    return (
        plain.unit(plain.logs(ends, center)) * 2 * np.sin(plain.angles(ends, center) / 2)[:, None]
    )


def set_densities(mixture, vectors, axial):
    """Each set's proportion times its density, by SciPy, as set × direction."""
    densities = []
    for frame, proportion in zip(mixture.frames, mixture.proportions, strict=True):
        spreads = 1 / np.linalg.norm(frame[:2], axis=1)
        points = lambert(vectors, frame[2], axial) @ plain.unit(frame[:2]).T
        densities.append(proportion * stats.multivariate_t([0, 0], spreads**2, df=6).pdf(points))
    return np.array(densities)


def background_density(mixture, axial):
    return (1 - mixture.proportions.sum()) / (2 * np.pi if axial else 4 * np.pi)


def two_sets_with_outliers(rng, size, axial):
    tangents = rng.normal(size=(size, 2)) * [0.15, 0.07]
    tangents[: size // 3] = tangents[: size // 3, ::-1] + [0.8, 0]
    vectors = plain.with_outliers(rng, plain.from_tangent(tangents), 0.2)
    return plain.flip(rng, vectors) if axial else vectors


@pytest.mark.parametrize("axial", [False, True])
def test_the_mixture_solves_the_likelihood_equations_of_students_distribution(rng, axial):
    vectors = two_sets_with_outliers(rng, 300, axial)
    weights = rng.dirichlet(np.ones(300))
    starts = plain.from_tangent(np.array([[0.05, 0], [0.7, 0.05]]))
    mixture = sets._fit_mixture(vectors, weights, axial, starts, spread=0.1)
    densities = set_densities(mixture, vectors, axial)
    posteriors = densities / (densities + background_density(mixture, axial))
    nearest = plain.angles(vectors, mixture.frames[:, 2:], axial).argmin(axis=0)
    for index, frame in enumerate(mixture.frames):
        responsibilities = weights * posteriors[index] * (nearest == index)
        assert responsibilities.sum() == pytest.approx(mixture.proportions[index], abs=1e-4)
        # In units of the spreads, the points have the mean 0, and with the floor a scatter of 1.
        points = lambert(vectors, frame[2], axial) @ frame[:2].T
        student_weights = responsibilities * (6 + 2) / (6 + (points**2).sum(axis=1))
        student_weights /= responsibilities.sum()
        floor = np.radians(1.5) ** 2 * frame[:2] @ frame[:2].T
        assert_allclose(student_weights @ points, 0, atol=1e-3)
        assert_allclose((points.T * student_weights) @ points + floor, np.eye(2), atol=1e-3)


@pytest.mark.parametrize("axial", [False, True])
def test_each_direction_goes_to_the_part_with_the_highest_density(rng, axial):
    vectors = two_sets_with_outliers(rng, 400, axial)
    weights = rng.dirichlet(np.ones(400))
    centers = plain.from_tangent(np.array([[0.0, 0], [0.5, 0]]))
    scatter = np.array([np.diag([0.03, 0.01, 0]), np.diag([0.02, 0.04, 0.02])])
    mixture = sets._build_mixture(centers, scatter, np.array([0.5, 0.2]))
    background = np.full(400, background_density(mixture, axial))
    likeliest = np.vstack([set_densities(mixture, vectors, axial), background]).argmax(axis=0)
    assigned = sets._assigned_proportions(mixture, vectors, weights, axial)
    assert_allclose(assigned, np.bincount(likeliest, weights)[:2])
    parameters = (mixture.frames[None], mixture.cost_factors(axial)[None], np.array([[2.0, 1]]))
    samples = ArraySamples(vectors, axial=axial)
    labels = samples.map(sets._likeliest_labels, *parameters, missing=np.nan, unlabelled=np.nan)
    assert_array_equal(labels, np.array([2, 1, np.nan])[likeliest])


@pytest.mark.parametrize("axial", [False, True])
@pytest.mark.parametrize(
    ("degrees", "log_ratio", "expected"), [(24, 10.1, True), (24, 9.9, False), (26, 50, False)]
)
def test_a_lone_set_needs_a_log_likelihood_ratio_of_ten_and_a_spread_below_25_degrees(
    rng, degrees, log_ratio, expected, axial
):
    vectors = plain.cloud(rng, 50)
    weights = rng.dirichlet(np.ones(50))
    scatter = np.diag(np.radians([degrees, 10, 0]) ** 2)
    mixture = sets._build_mixture(np.array([[0.0, 0, 1]]), scatter[None], np.array([0.4]))
    (densities,) = set_densities(mixture, vectors, axial) + background_density(mixture, axial)
    size = log_ratio / (weights @ np.log(densities * (2 if axial else 4) * np.pi))
    assert sets._is_significant(mixture, vectors, weights, size, axial) == expected


@pytest.mark.parametrize(("least_share", "small_set"), [(0.2, 3), (0.21, np.nan)])
def test_sets_are_numbered_by_weight_and_kept_from_the_least_share_on(rng, least_share, small_set):
    vectors = plain.unit(np.repeat(np.eye(3), 30, axis=0) + rng.normal(0, 0.02, (90, 3)))
    weights = xr.DataArray(np.repeat([3, 2, 5], 30), dims="sample")
    labels = dirstat.from_vectors(vectors).sph.weighted(weights).find_sets(least_share=least_share)
    assert_array_equal(labels, np.repeat([2, small_set, 1], 30))


def test_large_samples_beside_small_and_empty_ones_get_their_own_sets(rng):
    sizes = [(10, 30), (0, 0), (3001, 1000), (500, 3600), (40, 0)]
    axis_numbers = np.concatenate([np.repeat([0, 1], pair) for pair in sizes])
    vectors = np.eye(3)[axis_numbers] + rng.uniform(-0.05, 0.05, (len(axis_numbers), 3))
    samples = ArraySamples(vectors, axial=True, sizes=np.sum(sizes, axis=1))
    labels, n_sets = sets.find_sets(samples, moments(samples), n_sets=None, least_share=0.05)
    expected = [np.repeat([1, 2] if pair[0] > pair[1] else [2, 1], pair) for pair in sizes]
    assert_array_equal(labels, np.concatenate(expected))
    assert_array_equal(n_sets, [2, 0, 2, 2, 1])


def test_a_girdle_has_no_set_unless_one_is_asked_for(rng):
    view = dirstat.from_vectors(laws.mat(rng, 1, 200)[0], axial=True).sph
    with pytest.warns(dirstat.DirstatWarning, match="No set stands out"):
        assert view.find_sets().isnull().all()
    assert view.find_sets(n_sets=1).max() == 1
