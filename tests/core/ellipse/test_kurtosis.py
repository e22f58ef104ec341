"""The rule that far directions decide an ellipse, on samples whose kurtosis is known."""

import numpy as np
import pytest
import xarray as xr

import dirstat
from benchmarks import calibration
from dirstat.core.analysis import Analysis
from dirstat.core.ellipse import kurtosis
from dirstat.core.samples.in_memory import ArraySamples
from tests import plain

pytestmark = pytest.mark.filterwarnings("ignore::dirstat.DirstatWarning")


def is_warned(view, **keywords):
    return "Far directions" in view.fit(**keywords).attrs.get("warnings", "")


def two_shells(ratio, n_axes=2):
    """Return directions about the last axis, of which a tenth are `ratio` times as far out.

    The tangent vectors lie along both ends of each axis of an ellipse. With q = ratio², their
    kurtosis is (0.9 + 0.1 q²) / (0.9 + 0.1 q)².
    """
    ends = np.concatenate([np.eye(n_axes), -np.eye(n_axes)]) * np.linspace(0.1, 0.03, n_axes)
    tangents = np.concatenate([*[ends] * 9, ratio * ends])
    angles = np.linalg.norm(tangents, axis=1, keepdims=True)
    return np.hstack([np.sin(angles) * tangents / angles, np.cos(angles)])


# The limit is 3.5 for two axes, and 2.625 for four. These kurtoses are 3.46, 3.55, 2.58 and 2.68.
@pytest.mark.parametrize(
    ("n_axes", "ratio", "expected"),
    [(2, 3.46, False), (2, 3.52, True), (4, 2.86, False), (4, 2.93, True), (1, 10, False)],
)
def test_the_limit_is_a_multiple_of_the_normal_kurtosis(n_axes, ratio, expected):
    data = dirstat.from_vectors(two_shells(ratio, n_axes))
    assert is_warned(data.sph, center=np.eye(n_axes + 1)[-1]) == expected


def test_far_directions_of_little_weight_decide_nothing():
    data = dirstat.from_vectors(two_shells(5))
    weights = xr.DataArray([1] * 36 + [0.001] * 4, dims="sample")
    assert is_warned(data.sph)
    assert not is_warned(data.sph.weighted(weights))


def test_a_heavy_direction_on_the_centre_makes_the_others_no_farther():
    # The shells have a kurtosis of 3.0, and with 30% of the weight on the centre one of 4.3.
    data = dirstat.from_vectors([*two_shells(3.15), [0, 0, 1]])
    weights = xr.DataArray([1] * 40 + [17], dims="sample")
    assert not is_warned(data.sph.weighted(weights), center=[0, 0, 1])


def test_a_direction_opposite_the_centre_has_no_part_in_the_ellipse():
    data = dirstat.from_vectors([*two_shells(1), [0, 0, -1]])
    assert not is_warned(data.sph, center=[0, 0, 1])


@pytest.mark.parametrize("center", [None, [0, 0, 1]])
def test_a_second_set_gets_only_its_own_warning(rng, center):
    vectors = plain.cloud(rng, 400, (0.05, 0.05))
    vectors[:40] = vectors[:40, ::-1]
    analysis = Analysis(ArraySamples(vectors, axial=True))
    assert kurtosis.rests_on_far_directions(analysis.samples, analysis.moments, analysis.shape)
    view = dirstat.from_vectors(vectors, axial=True).sph
    assert "several sets" in view.fit().attrs["warnings"]
    assert not is_warned(view, center=center)


def test_replicates_are_not_checked():
    analysis = Analysis(ArraySamples(two_shells(5), axial=False), thorough=False)
    assert analysis.shape.defined
    assert kurtosis.FAR_DIRECTIONS not in analysis.flags


@pytest.mark.parametrize("chunks", [False, True])
@pytest.mark.parametrize(("far_spread", "expected"), [((0.3, 0.1), False), ((0.3, 0.3), True)])
def test_a_huge_sample_is_warned_of_only_if_its_tail_has_another_shape(
    rng, chunks, far_spread, expected
):
    vectors = plain.cloud(rng, 270_000, (0.06, 0.02))
    vectors[::10] = plain.cloud(rng, 27_000, far_spread)
    data = dirstat.from_vectors(vectors)
    view = (data.chunk(sample=100_000) if chunks else data).sph
    assert is_warned(view, center=[0, 0, 1]) == expected


ROWS = calibration.TABLES["Warned that far directions decide the ellipse"]


@pytest.mark.parametrize(
    "row", [row for row in ROWS if row[2] in (10, 200)], ids=lambda row: f"{row[0]}, {row[2]}"
)
def test_rates(row):
    _, _, size, (low, high) = row
    assert low <= calibration.measure(row, 20_000 // size)[""] <= high
