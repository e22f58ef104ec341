"""The warning that one centre misleads, and the rules behind it."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import dirstat
from benchmarks.calibration import laws, shapes
from dirstat.core.moments import moments
from dirstat.core.samples.in_memory import ArraySamples
from dirstat.core.shapes import diagnosis
from tests import plain


def first_as_axes(vectors):
    return dirstat.from_vectors(vectors[0], axial=True)


@pytest.mark.parametrize("method", ["median", "mean", "summary", "depth", "fit_kent", "transform"])
def test_all_that_stands_on_one_centre_warns(rng, method):
    with pytest.warns(dirstat.DirstatWarning, match=r"form a girdle.*kind='girdle'"):
        getattr(first_as_axes(laws.mat(rng, 1, 200)).sph, method)()


def test_each_shape_has_a_warning_that_names_its_groups(rng):
    stack = [laws.mat(rng, 2, 200), shapes.two_sets(rng, 1, 200, 90), shapes.cluster(rng, 1, 200)]
    data = dirstat.from_vectors(np.concatenate([*stack, rng.normal(size=(1, 200, 3))]), axial=True)
    with pytest.warns(dirstat.DirstatWarning) as caught:
        data.sph.median("sample")
    sets, girdle, uniform = (str(warning.message) for warning in caught)
    assert "several sets in dim_0=2, so" in sets
    assert "girdle in dim_0=0; dim_0=1, so" in girdle
    assert "in dim_0=4 are too widely spread" in uniform


def test_the_laminates_first_set_gets_a_warning_that_offers_regions_of_highest_density():
    field = dirstat.datasets.laminate()
    with pytest.warns(
        dirstat.DirstatWarning, match="peaks close together in set=1, .*kind='density'"
    ):
        field.sph.robust().groupby(field.sph.find_sets()).summary()


def test_rounded_angles_are_not_taken_for_peaks(rng):
    angles = {"dec": 40 + 6 * rng.normal(size=3000), "inc": 20 + 4 * rng.normal(size=3000)}
    data = dirstat.from_angles(**{name: 5 * np.round(exact / 5) for name, exact in angles.items()})
    assert "warnings" not in data.sph.median().attrs


@pytest.mark.parametrize("axial", [False, True])
def test_the_papers_widest_samples_are_not_taken_for_girdles(axial):
    drawn = dirstat.Kent([0, 0, 1], 5, 2).sample(100 * 200, rng=0).values.reshape(100, 200, 3)
    assert "warnings" not in dirstat.from_vectors(drawn, axial=axial).sph.mean("sample").attrs


@pytest.mark.parametrize("scales", [[1, 0.76, 0.46], [1, 0.76, 0.4], [1, 0.6, 0.1]])
def test_wide_concrete_and_plates_are_warned_of_only_while_they_are_small(rng, scales):
    fibres = dirstat.from_vectors(rng.normal(size=(4500, 3)) * scales, axial=True)
    assert "warnings" not in fibres.sph.median().attrs
    assert shapes.either(fibres.values.reshape(-1, 20, 3)).mean() > 0.6


def test_an_even_arc_is_a_girdle_though_its_middle_is_well_determined(rng):
    assert shapes.diagnosed(shapes.arc(rng, 1, 3000)).girdle.item()


def test_the_standard_errors_are_those_of_simulated_centres(rng):
    vectors = plain.unit(shapes.cluster(rng, 2000, 50, sd=12))
    sample_moments = moments(ArraySamples.from_stack(vectors, axial=False))
    simulated = plain.unit(vectors.sum(axis=1))[:, 0].std()
    of_mean = diagnosis._mean_standard_error(sample_moments, np.arange(2000))
    assert_allclose(of_mean.mean(), simulated, rtol=0.05)

    vectors = shapes.cluster(rng, 2000, 50, sd=12, ratio=2)
    eigenvalues, axes = np.linalg.eigh(vectors.mT @ vectors / 50)
    of_axis = diagnosis._axis_standard_error(eigenvalues[:, ::-1], 50)
    assert_allclose(of_axis.mean(), np.mean(axes[:, 0, 2] ** 2) ** 0.5, rtol=0.1)


def plain_has_second_peak(counts, critical_z, size):
    """Walk from each window to the highest, both ways round the circle."""
    for width in (3, 5, 8):
        windows = sum(np.roll(counts, -step) for step in range(width))
        roots = np.sqrt(np.roll(windows, -windows.argmax()) + 3 / 8).tolist()
        for place, root in enumerate(roots):
            valley = max(min(roots[: place + 1]), min(roots[place:]))
            is_significant = (root - valley) / np.sqrt(0.5) > critical_z
            if is_significant and valley**2 < root**2 / 2 and root**2 > 0.06 * size:
                return True
    return False


def plain_splits_in_two(degrees, counts):
    """Try every cut of a histogram with rising angles."""
    size = counts.sum()

    def squares(part):
        mean = np.average(degrees[part], weights=counts[part])
        return counts[part] @ (degrees[part] - mean) ** 2

    total = squares(slice(None))
    explained = 0
    for cut in np.flatnonzero(counts):
        if min(counts[:cut].sum(), counts[cut:].sum()) >= max(0.15 * size, 6):
            explained = max(explained, total - squares(slice(cut)) - squares(slice(cut, None)))
    needed = max(2 / np.pi + 1.45 / np.sqrt(size), 0.78)
    return explained / total > needed and explained / size > 6**2


def two_bumps(rng, size):
    """Counts in 45 bins about bin 0, for two normal bumps of random size, width and distance."""
    bins = np.roll(np.arange(-22, 23), -22)
    width = np.exp(rng.uniform(-1.5, 1.5))
    half_distance = width * rng.uniform(0.5, 3) + rng.uniform(0, 1)
    second = rng.uniform(0.03, 0.5)
    density = stats.norm.pdf(bins, [[-half_distance], [half_distance]], width).T
    counts = density @ [1 - second, second]
    return size * counts / counts.sum()


def test_the_rules_for_a_histogram_against_plain_loops(rng):
    sizes = np.exp(rng.uniform(np.log(15), np.log(3000), 250))
    critical_z = rng.uniform(2, 5, 250)
    counts = np.array([two_bumps(rng, size) for size in sizes])
    histograms = counts / sizes[:, None]
    has_peak = list(map(plain_has_second_peak, counts, critical_z, sizes))
    splits = [plain_splits_in_two(4.0 * np.arange(45), np.roll(row, 22)) for row in counts]
    assert 0.1 < np.mean(has_peak) < np.mean(splits) < 0.9
    assert_array_equal(diagnosis._has_second_peak(histograms, sizes, critical_z), has_peak)
    assert_array_equal(diagnosis._splits_in_two(histograms, sizes), splits)


def plain_diagnosis(vectors, weights, axial):
    """The name of one sample's shape, by the rules that the module's constants describe."""
    size = weights.sum() ** 2 / (weights @ weights)
    weights = weights / weights.sum()
    (e3, e2, e1), axes = np.linalg.eigh((vectors.T * weights) @ vectors)
    if size < 10 or e2 < np.sin(np.radians(6)) ** 2:
        return "cluster"
    eigengap = (e1 - e2) / (e1 + e2)
    is_planar = e2 > 2 * e3
    is_diffuse = eigengap < min(0.48 - 2 / np.sqrt(size), 0.35) + 0.04 * is_planar
    strength = eigengap if axial else np.linalg.norm(weights @ vectors)
    if not axial:
        is_diffuse = strength < min(0.6 - 1.8 / np.sqrt(size), 0.3) or (is_diffuse and e2 > 3 * e3)
    along = vectors @ axes[:, 2]
    longitudes = np.degrees(np.arctan2(vectors @ axes[:, 1], along * np.sign(weights @ along)))
    n_bins = 45 if axial else 90
    counts = np.bincount(np.round(longitudes / 4).astype(int) % n_bins, size * weights, n_bins)
    if plain_has_second_peak(counts, 4.4 if is_diffuse else 3.3, size):
        return "several_sets"
    rising = np.roll(counts, n_bins // 2)
    if not is_diffuse and plain_splits_in_two(4.0 * np.arange(n_bins), rising):
        return "several_sets"
    if axial:
        variance = e1 * e2 / (e1 - e2) ** 2 / size
    else:
        sines = np.linalg.norm(np.cross(vectors, plain.unit(weights @ vectors)), axis=1)
        variance = weights @ sines**2 / (2 * size * strength**2)
    is_undetermined = np.degrees(variance**0.5) > 15 and strength < 0.4
    is_wide_cluster = min(eigengap, strength) > 0.25 and e2 < 5 * e3
    if is_diffuse and np.log(e2 / e3 / 2) > 3 / size**0.5 and not is_wide_cluster:
        is_flat = weights @ np.cos(np.radians(16 * np.round(longitudes / 4))) < -((2 / size) ** 0.5)
        is_weak = min(eigengap, strength) < 0.17 and (e2 > 5 * e3 or not axial)
        if np.degrees(variance**0.5) > 12 or is_flat or is_weak:
            return "girdle"
    return "poorly_determined" if is_undetermined else "cluster"


@pytest.mark.parametrize("axial", [False, True])
def test_the_diagnosis_of_weighted_samples_against_a_plain_one(rng, axial):
    sizes = np.exp(rng.uniform(np.log(10), np.log(400), 300)).astype(int)
    vectors = []
    for size in sizes:
        # The direction of a normal vector, moved to one of two places: any of the shapes.
        spreads = np.exp(rng.uniform([-0.3, -0.6, -1.5], 0))
        places = rng.normal(size=(2, 3)) * rng.choice([0.2, 0.6, 4])
        shifts = places[(rng.random(size) < rng.choice([0, 0.3])).astype(int)]
        vectors.append(plain.unit(rng.normal(size=(size, 3)) * spreads + shifts))
    weights = [rng.uniform(0.3, 2, size) for size in sizes]
    expected = np.array(
        [plain_diagnosis(*sample, axial) for sample in zip(vectors, weights, strict=True)]
    )
    samples = ArraySamples(np.vstack(vectors), axial=axial, weights=np.hstack(weights), sizes=sizes)
    result = diagnosis.diagnose(samples, moments(samples))
    for shape in ("several_sets", "girdle", "poorly_determined"):
        assert (expected == shape).any()
        assert_array_equal(getattr(result, shape), expected == shape)


def test_every_one_of_thousands_of_samples_is_judged():
    is_girdle = np.arange(2100) % 3 > 0
    longitudes = np.pi * np.arange(20) / 20 * np.where(is_girdle, 1, 0.01)[:, None]
    stack = np.stack([np.cos(longitudes), np.sin(longitudes), 0 * longitudes], axis=-1)
    samples = ArraySamples.from_stack(stack, axial=True)
    assert_array_equal(diagnosis.diagnose(samples, moments(samples)).girdle, is_girdle)


def has_close_peaks(vectors, axial=False):
    samples = ArraySamples(vectors, axial=axial)
    return diagnosis.diagnose(samples, moments(samples)).close_peaks.item()


@pytest.mark.parametrize("axial", [False, True])
@pytest.mark.parametrize("length", [0.5, 5], ids=["along the major axis", "along the minor axis"])
def test_close_peaks_are_sought_from_500_directions_on(rng, length, axial):
    sides = np.resize([-3, 3], (500, 1)) * [0, 1]
    vectors = plain.from_tangent(np.radians(rng.normal(size=(500, 2)) * [length, 0.5] + sides))
    vectors = plain.flip(rng, vectors) if axial else vectors
    assert has_close_peaks(vectors, axial)
    assert not has_close_peaks(vectors[1:], axial)


@pytest.mark.parametrize(("n_copies", "is_flagged"), [(95, True), (105, False)])
def test_close_peaks_are_put_down_to_rounding_from_a_tenth_of_copies_on(rng, n_copies, is_flagged):
    sides = np.resize([-0.04, 0.04], (1000, 1)) * [0, 1]
    vectors = plain.from_tangent(rng.normal(0, 0.01, (1000, 2)) + sides)
    vectors[:n_copies] = -vectors[-n_copies:]
    assert has_close_peaks(vectors, axial=True) == is_flagged


@pytest.mark.parametrize("axial", [False, True])
def test_the_fine_histograms_are_of_a_strip_through_the_middle(rng, axial):
    vectors = plain.cloud(rng, 400, (0.1, 0.05))
    weights = rng.exponential(size=400)
    stored = plain.flip(rng, vectors) if axial else vectors
    samples = ArraySamples(stored, axial=axial, weights=weights)
    # A bin is a tenth of a standard deviation wide.
    scaled_axes = np.array([[[0, 0, 1], [100, 0, 0], [0, 200, 0]]], dtype=float)
    results = samples.sum(diagnosis._fine_bin_sums, samples.all_numbers, scaled_axes)
    standardised = vectors.T[:2] / [[0.1], [0.05]]
    for (result,), along, across in zip(results, standardised, standardised[::-1], strict=True):
        expected, _ = np.histogram(along, 64, (-3.2, 3.2), weights=weights * (abs(across) < 1))
        assert_allclose(result[1:-1], expected[1:-1], atol=1e-12)


@pytest.mark.parametrize(
    ("woodcock_k", "log_elongation", "size", "expected"),
    [
        (0.49, 1, 65, True),
        (0.51, 1, 65, False),
        (0.49, 1, 63, False),
        (0.49, 3, 10, True),
        (0.49, 3, 9, False),
    ],
)
def test_nearer_a_girdle_takes_a_low_k_and_four_standard_errors(
    woodcock_k, log_elongation, size, expected
):
    eigenvalues = np.exp(log_elongation * np.array([woodcock_k, 0, -1]))
    three_axes = moments(ArraySamples(np.eye(3), axial=True, weights=eigenvalues))
    larger = three_axes._replace(effective_size=np.array([size]))
    assert diagnosis.is_nearer_a_girdle(larger).item() == expected


def plain_has_close_peaks(vectors, weights):
    """Histograms of 64 bins over ±3.2 deviations, each of a strip of ±1, without the end bins."""
    size = weights.sum() ** 2 / (weights @ weights)
    variances, axes = np.linalg.eigh((vectors.T * weights) @ vectors / weights.sum())
    if variances[1] > np.sin(np.radians(25)) ** 2:
        return False
    standardised = (vectors @ axes[:, :2] / np.sqrt(variances[:2])).T
    for along, across in (standardised, standardised[::-1]):
        counts, _ = np.histogram(along, 64, (-3.2, 3.2), weights=weights * (abs(across) < 1))
        counts[[0, -1]] = 0
        if plain_has_second_peak(counts * size / weights.sum(), 4.4, size):
            return True
    return False


def test_close_peaks_of_weighted_samples_against_plain_histograms(rng):
    half_distances = rng.uniform(1, 2.5, (60, 1, 1))
    tangents = rng.normal(size=(60, 700, 2)) + half_distances * np.resize([-1, 1], (700, 1)) * [
        1,
        0,
    ]
    stack = plain.from_tangent(tangents * rng.uniform(0.01, 0.3, (60, 1, 1)))
    weights = rng.uniform(1, 3, (60, 700))
    expected = list(map(plain_has_close_peaks, stack, weights))
    assert 0.2 < np.mean(expected) < 0.8
    sizes = np.full(60, 700)
    samples = ArraySamples(np.vstack(stack), axial=False, weights=weights.ravel(), sizes=sizes)
    result = diagnosis._has_close_peaks(samples, moments(samples), samples.all_numbers)
    assert_array_equal(result, expected)


@pytest.mark.parametrize(("margin", "expected"), [(-0.01, True), (0.01, False)])
def test_a_second_peak_is_judged_by_anscombes_transform(margin, expected):
    counts = np.zeros(45)
    counts[[5, 30]] = [30, 6]
    z = np.sqrt(2) * (np.sqrt(6 + 3 / 8) - np.sqrt(3 / 8))
    has_peak = diagnosis._has_second_peak(counts[None] / 36, np.array([36]), np.array([z + margin]))
    assert has_peak.tolist() == [expected]
