"""Whether one centre describes a sample, judged from its moments and a few histograms (d = 3).

`Analysis` turns the result into warnings. The rules use the orientation tensor's eigenvalues
e₁ ≥ e₂ ≥ e₃, and the effective sample size n. The eigengap is (e₁ - e₂) / (e₁ + e₂). The principal
circle is the great circle through the first two eigenvectors. A sample is diffuse if it prefers no
one direction along that circle, and planar if it stays close to it.

A centre misleads if the sample is a girdle, or has several sets or peaks. Each of those rules asks
for an effect that no single cluster of up to 30° shows, and for more of it the smaller the sample
is. The thresholds were chosen by simulation, to keep false alarms under 1% on the worst of 24 sorts
of cluster. A centre is poorly determined if its standard error is large, whatever the shape.
`python -m benchmarks.calibration centre` measures the false alarms, and how often each is caught.
"""

from typing import NamedTuple

import numpy as np

from ..geometry import Array, divide, dot, norm, widest_angle
from ..linalg import eigen
from ..moments import Moments
from ..samples.passes import Ragged, Samples, Thinned, Totals
from ..samples.portion import Portion


class _Threshold(NamedTuple):
    """A threshold that is lower for small samples: min(base - allowance / √n, cap)."""

    base: float
    allowance: float
    cap: float

    def at(self, sizes: Array) -> Array:
        """Return the threshold for each sample size."""
        return np.minimum(self.base - self.allowance / np.sqrt(sizes), self.cap)


# Smaller samples are not judged.
_MIN_SIZE = 10
# A sample with a smaller deviation along the principal circle can have only close peaks.
_MIN_SPREAD = np.radians(6)
# So many samples are judged together, which bounds the memory of their histograms.
_SAMPLES_AT_ONCE = 2**11

# A sample is diffuse below this eigengap. A circular cluster of 30° with outliers has 0.47.
_DIFFUSE_EIGENGAP = _Threshold(base=0.48, allowance=2, cap=0.35)
# The threshold is higher by this for a planar sample, since a planar cluster has over 0.5.
_PLANAR_EXTRA_EIGENGAP = 0.04
# Directions with a sign are diffuse below this mean resultant length.
_DIFFUSE_RESULTANT = _Threshold(base=0.6, allowance=1.8, cap=0.3)
# A sample is planar if e₂ is more than this many times e₃.
_PLANAR_RATIO = 2
# In a girdle, ln(e₂ / e₃) exceeds that ratio's by this over √n, which is about two standard errors.
_GIRDLE_ALLOWANCE = 3
# Directions with a sign are also diffuse by their eigengap, if e₂ is more than this many times e₃.
_DIRECTED_PLANAR_RATIO = 3
# A wide, elliptical cluster such as Kent's with κ = 5 and β = 2 has an eigengap of 0.39. Above this
# eigengap, a sample may be such a cluster.
_WIDE_CLUSTER_EIGENGAP = 0.25
# It is then a girdle only if e₂ is this many times e₃. That Kent distribution has 2.8.
_THIN_GIRDLE_RATIO = 5
# A weak cluster with an eigengap or a resultant above this still has a direction: e₁ > 1.5 e₂.
_MIN_CLUSTER_STRENGTH = 0.2
# A thin girdle with a smaller eigengap has no direction worth reporting, however well it is known.
# At this one, an angular central Gaussian is twice as dense at its centre as at right angles to it.
_MIN_GIRDLE_EIGENGAP = 0.17
# A girdle's centre counts as a peak only if its standard error is below this. The poles of a real
# fold, 61 beds with an eigengap of 0.25, have 14°.
_MAX_PEAK_ERROR = np.radians(12)
# A girdle has no peak at its centre if its mean cos 4φ is this many standard errors below 0.
_FLAT_TOP_Z = 2

# A centre is poorly determined above this standard error, which 99% of uniform samples exceed.
_MAX_STANDARD_ERROR = np.radians(15)
# Its eigengap or resultant must also be below this. Otherwise two strays among ten axes would do,
# though they hardly move the median.
_MAX_UNDETERMINED_STRENGTH = 0.4

# The width of a bin in the histogram along the principal circle.
_BIN_WIDTH = np.radians(4)
# Peaks are sought in windows of so many bins. Narrower ones would see the steps to which a compass
# was read.
_WINDOW_WIDTHS = (3, 5, 8)
# A second peak's window holds at least this proportion of the sample.
_MIN_PEAK_PROPORTION = 0.06
# The valley beside it is lower than this fraction of its height.
_MAX_VALLEY_FRACTION = 0.5
# It stands this many standard errors above that valley.
_PEAK_Z = 3.3
# A diffuse sample's histogram has many more places at which chance can make a peak.
_DIFFUSE_PEAK_Z = 4.4

# The best cut of a normal distribution explains 2 / π of its variance. That of two sets must exceed
# it by this over √n.
_CUT_ALLOWANCE = 1.45
# It must also explain this fraction, which is above the 0.75 of a uniform distribution.
_MIN_EXPLAINED = 0.78
# The smaller side of a cut holds at least this proportion, since a few outliers are no set.
_MIN_SIDE_PROPORTION = 0.15
# For the same reason it holds at least this many directions.
_MIN_SIDE_SIZE = 6

# Peaks that are closer than the windows above are sought in samples of at least this size.
_MIN_SIZE_FOR_CLOSE_PEAKS = 500
# Seen from above, a sample that fills the sphere is densest at its rim, so close peaks are sought
# only in clusters whose deviation is below this.
_MAX_SPREAD_FOR_CLOSE_PEAKS = np.radians(25)
# The fine histograms, in which they are sought, have so many bins.
_N_FINE_BINS = 64
# Those cover this many standard deviations to each side.
_FINE_HALF_RANGE = 3.2
# Rounded angles make peaks too. They show as at least this proportion of copies.
_MAX_COPIES = 0.1
# The copies are counted among a sample's first directions, up to this many.
_N_CHECKED_FOR_COPIES = 2000

# ln(e₂ / e₃) of a circular cluster is the length of a normal vector, with a deviation of 2 / √n in
# each of its two entries. It passes this many deviations once in 3,000 samples.
_ELONGATION_Z = 4
# Woodcock's K is 1 between clusters and girdles, and ordinary 3:1 ellipses scatter about that.
_MAX_GIRDLE_K = 0.5


class Diagnosis(NamedTuple):
    """The ways in which one centre can describe a sample badly, as a mask of the samples each.

    At most one of the first four holds for any sample.

    Attributes
    ----------
    several_sets : array
        The directions form separate groups along the principal circle.
    girdle : array
        They are spread along a great circle, with no clear peak on it.
    poorly_determined : array
        They are too near uniform, for their number, to determine a centre.
    close_peaks : array
        They form one cluster, which has two or more peaks.
    diffuse : array
        They prefer one direction weakly or not at all. By itself that is no cause for a warning.
    """

    several_sets: Array
    girdle: Array
    poorly_determined: Array
    close_peaks: Array
    diffuse: Array


def diagnose(samples: Samples, moments: Moments) -> Diagnosis:
    """Find the samples that one centre describes badly. Unless d = 3, none is flagged."""
    several_sets = np.zeros(samples.n_samples, dtype=bool)
    girdle = np.zeros(samples.n_samples, dtype=bool)
    poorly_determined = np.zeros(samples.n_samples, dtype=bool)
    diffuse = np.zeros(samples.n_samples, dtype=bool)
    judged = np.flatnonzero((moments.effective_size >= _MIN_SIZE) & (samples.dimension == 3))
    for start in range(0, len(judged), _SAMPLES_AT_ONCE):
        batch = judged[start : start + _SAMPLES_AT_ONCE]
        eigenvalues, axes = eigen(moments.tensor[batch])
        is_wide = eigenvalues[:, 1] > np.sin(_MIN_SPREAD) ** 2
        if is_wide.any():
            wide = batch[is_wide]
            several_sets[wide], girdle[wide], poorly_determined[wide], diffuse[wide] = _classify(
                samples, moments, wide, eigenvalues[is_wide], axes[is_wide]
            )
    is_flagged = several_sets | girdle | poorly_determined
    close_peaks = _has_close_peaks(samples, moments, judged[~is_flagged[judged]])
    return Diagnosis(several_sets, girdle, poorly_determined, close_peaks, diffuse)


def is_nearer_a_girdle(moments: Moments) -> Array:
    """Return for each sample whether Woodcock's K is a girdle's, and not by chance (d = 3).

    K is ln(e₁ / e₂) / ln(e₂ / e₃).
    """
    eigenvalues, _ = eigen(moments.tensor)
    e1, e2, e3 = np.maximum(eigenvalues, 1e-15).T
    log_elongation = np.log(e2 / e3)
    is_significant = log_elongation * np.sqrt(moments.effective_size) / 2 > _ELONGATION_Z
    has_low_k = np.log(e1 / e2) < _MAX_GIRDLE_K * log_elongation
    return is_significant & has_low_k & (moments.effective_size >= _MIN_SIZE)


def _classify(
    samples: Samples, moments: Moments, which: Array, eigenvalues: Array, axes: Array
) -> tuple[Array, Array, Array, Array]:
    """Return `several_sets`, `girdle`, `poorly_determined` and `diffuse` for the samples `which`.

    `eigenvalues` (sample × 3) and `axes` (sample × 3 × 3) are those of their orientation tensors.
    """
    sizes = moments.effective_size[which]
    e1, e2, e3 = eigenvalues.T
    eigengap = (e1 - e2) / (e1 + e2)
    is_planar = e3 < e2 / _PLANAR_RATIO
    extra_eigengap = np.where(is_planar, _PLANAR_EXTRA_EIGENGAP, 0)
    has_small_eigengap = eigengap < _DIFFUSE_EIGENGAP.at(sizes) + extra_eigengap
    # The strength says how much the sample prefers one direction, from 0 to 1.
    if samples.axial:
        strength = eigengap
        standard_error = _axis_standard_error(eigenvalues, sizes)
        is_diffuse = has_small_eigengap
    else:
        strength = norm(moments.resultant[which])
        standard_error = _mean_standard_error(moments, which)
        is_diffuse = strength < _DIFFUSE_RESULTANT.at(sizes)
        is_diffuse |= has_small_eigengap & (e3 < e2 / _DIRECTED_PLANAR_RATIO)
    is_undetermined = standard_error > _MAX_STANDARD_ERROR
    is_undetermined &= strength < _MAX_UNDETERMINED_STRENGTH

    histograms = _circle_histograms(samples, moments, which, axes)
    critical_z = np.where(is_diffuse, _DIFFUSE_PEAK_Z, _PEAK_Z)
    has_sets = _has_second_peak(histograms, sizes, critical_z)
    has_sets |= ~is_diffuse & _splits_in_two(histograms, sizes)

    is_thin = e3 <= e2 / _THIN_GIRDLE_RATIO
    preference = np.minimum(eigengap, strength)
    is_wide_cluster = (preference > _WIDE_CLUSTER_EIGENGAP) & ~is_thin
    is_weak = np.where(is_planar, ~is_wide_cluster, strength < _MIN_CLUSTER_STRENGTH)
    is_diffuse &= is_weak & ~has_sets

    # A moulded plate's fibres lie near a plane, yet their centre is the direction of flow.
    has_peak = (preference > _MIN_GIRDLE_EIGENGAP) | (~is_thin & samples.axial)
    has_peak &= (standard_error < _MAX_PEAK_ERROR) & ~_has_flat_top(histograms, sizes)
    is_clearly_planar = e3 * np.exp(_GIRDLE_ALLOWANCE / np.sqrt(sizes)) < e2 / _PLANAR_RATIO
    is_girdle = is_diffuse & is_clearly_planar & ~has_peak
    is_poorly_determined = is_undetermined & ~has_sets & ~is_girdle
    return has_sets, is_girdle, is_poorly_determined, is_diffuse


def _axis_standard_error(eigenvalues: Array, sizes: Array) -> Array:
    """Return the principal axis's standard error along the principal circle, in radians.

    In a large sample its square is E[x₁² x₂²] / n (e₁ - e₂)², for the components along the first
    two eigenvectors. Taking e₁ e₂ for that moment is right for a tight cluster. For a wide one it
    adds up to two fifths to the error, which is about what the median loses there.
    """
    e1, e2, _ = eigenvalues.T
    return divide(np.sqrt(e1 * e2 / sizes), e1 - e2, np.inf)


def _mean_standard_error(moments: Moments, which: Array) -> Array:
    """Return the standard error of the mean direction of the samples `which`, in radians.

    In a large sample its square is E[sin² θ] / 2 n R² on average over the two tangent directions,
    where θ is the angle to the mean and R the mean resultant length.
    """
    resultants = moments.resultant[which]
    squared_length = dot(resultants, resultants)
    along = np.einsum("si,sij,sj->s", resultants, moments.tensor[which], resultants)
    squared_sine = np.maximum(1 - divide(along, squared_length, 0.0), 0)
    sizes = moments.effective_size[which]
    return np.sqrt(divide(squared_sine, 2 * sizes * squared_length, np.inf))


def _has_flat_top(histograms: Array, sizes: Array) -> Array:
    """Return for each sample whether it fills an arc of its principal circle, without a peak.

    `histograms` are those of `_circle_histograms`. The mean of cos 4φ over the longitudes φ is
    positive for a peak, and negative for an even arc of 90° to 180°, such as the poles of a fold.
    """
    longitudes = np.arange(histograms.shape[1]) * _BIN_WIDTH
    return histograms @ np.cos(4 * longitudes) * np.sqrt(2 * sizes) < -_FLAT_TOP_Z


def _circle_histograms(samples: Samples, moments: Moments, which: Array, axes: Array) -> Array:
    """Return the proportions along the principal circle of the samples `which`, as sample × bin.

    `axes` are their eigenvectors, as sample × 3 × 3. Bin 0 is centred on the first of these, at its
    end that is nearer the mean.
    """
    planes = axes[:, :2].copy()
    planes[:, 0] *= np.copysign(1, dot(planes[:, 0], moments.resultant[which]))[:, None]
    (weights,) = samples.sum(Thinned(_circle_bin_sums), which, moments.size[which], planes)
    return weights / weights.sum(axis=1, keepdims=True)


def _circle_bin_sums(portion: Portion, planes: Array) -> Totals:
    """Return the weight in each sample × bin of the longitude in planes of sample × 2 × component.

    The bins go once round the circle, or half way for axes. Bin 0 is centred on the first row.
    """
    n_bins = round(2 * widest_angle(portion.axial) / _BIN_WIDTH)
    along, across = portion.apply(planes, portion.vectors)
    # Whole turns make the numbers positive. Half a bin keeps rounded angles off the edges.
    offset = 2 * n_bins + 0.5
    bins = (np.arctan2(across, along) / _BIN_WIDTH + offset).astype(np.intp) % n_bins
    return (portion.tally(bins, n_bins),)


def _has_second_peak(histograms: Array, sizes: Array, critical_z: Array) -> Array:
    """Return for each sample whether its circular histogram has a clear peak beside the highest.

    `histograms` has proportions, as sample × bin. `sizes` are the samples' effective sizes, and
    `critical_z` says for each by how many standard errors a peak must exceed its valley.
    """
    # With the samples on the last axis, each step round the circle is one quick operation.
    counts = (histograms * sizes[:, None]).T.astype(np.float32)
    n_bins, n_samples = counts.shape
    cumulative = np.cumsum(np.concatenate([counts, counts[: max(_WINDOW_WIDTHS)]]), axis=0)
    # The root of a count has a standard error of ½, so the difference of two has 1 / √2.
    min_rise = (critical_z / np.sqrt(2)).astype(np.float32)
    min_root = np.sqrt(_MIN_PEAK_PROPORTION * sizes)
    has_peak = np.zeros(n_samples, dtype=bool)
    for width in _WINDOW_WIDTHS:
        windows = cumulative[width : width + n_bins] - cumulative[:n_bins]
        # Roll each sample's column so that it starts at its highest window.
        rows = windows.argmax(axis=0) + np.arange(n_bins)[:, None]
        rolled = windows.take(rows * n_samples + np.arange(n_samples), mode="wrap")
        # Anscombe's 3 / 8 makes that standard error hold for small counts too.
        roots = np.sqrt(np.abs(rolled) + np.float32(3 / 8))
        valleys = _valleys(roots)
        is_significant = roots - valleys > min_rise
        is_deep = valleys < roots * _MAX_VALLEY_FRACTION**0.5
        has_peak |= (is_significant & is_deep & (roots > min_root)).any(axis=0)
    return has_peak


def _valleys(heights: Array) -> Array:
    """Return how low one must go from each place on a circle to reach the highest.

    `heights` and the result are place × sample, with the highest place first. Of the two ways round
    the circle, the one with the shallower valley counts.
    """
    lowest_before = heights.copy()
    lowest_after = heights.copy()
    for place in range(1, len(heights)):
        np.minimum(lowest_before[place], lowest_before[place - 1], out=lowest_before[place])
        np.minimum(lowest_after[-place - 1], lowest_after[-place], out=lowest_after[-place - 1])
    return np.maximum(lowest_before, lowest_after)


def _splits_in_two(histograms: Array, sizes: Array) -> Array:
    """Return for each sample whether a cut explains far more variance than in a normal sample.

    `histograms` are those of `_circle_histograms`, and `sizes` the samples' effective sizes. A cut
    between two bins explains the variance between the means of its two sides.
    """
    n_bins = histograms.shape[1]
    proportions = np.roll(histograms, n_bins // 2, axis=1)
    angles = (np.arange(n_bins) - n_bins // 2) * _BIN_WIDTH
    deviations = angles - (proportions @ angles)[:, None]
    weighted_deviations = proportions * deviations
    variance = dot(weighted_deviations, deviations)

    # The cut after each bin has a proportion p below it, with the summed deviation m. It explains
    # the variance m² / p (1 - p).
    below = np.cumsum(proportions, axis=1)
    deviation_below = np.cumsum(weighted_deviations, axis=1)
    explained = deviation_below**2 / np.maximum(below * (1 - below), 1e-9)
    min_side = np.maximum(_MIN_SIDE_PROPORTION, _MIN_SIDE_SIZE / sizes)
    is_allowed = np.minimum(below, 1 - below) >= min_side[:, None]
    most_explained = np.where(is_allowed, explained, 0).max(axis=1)

    min_fraction = np.maximum(2 / np.pi + _CUT_ALLOWANCE / np.sqrt(sizes), _MIN_EXPLAINED)
    return (most_explained > min_fraction * variance) & (most_explained > _MIN_SPREAD**2)


def _has_close_peaks(samples: Samples, moments: Moments, candidates: Array) -> Array:
    """Return for every sample whether it has two peaks across its principal axis.

    Only the samples whose numbers are in `candidates` are examined.
    """
    has_peaks = np.zeros(samples.n_samples, dtype=bool)
    large = candidates[moments.effective_size[candidates] >= _MIN_SIZE_FOR_CLOSE_PEAKS]
    for start in range(0, len(large), _SAMPLES_AT_ONCE):
        batch = large[start : start + _SAMPLES_AT_ONCE]
        eigenvalues, axes = eigen(moments.tensor[batch])
        is_narrow = eigenvalues[:, 1] < np.sin(_MAX_SPREAD_FOR_CLOSE_PEAKS) ** 2
        if not is_narrow.any():
            continue
        narrow = batch[is_narrow]
        deviations = np.sqrt(np.maximum(eigenvalues[is_narrow], 1e-14))
        bin_widths = deviations * 2 * _FINE_HALF_RANGE / _N_FINE_BINS
        scaled_axes = axes[is_narrow] / bin_widths[..., None]
        critical_z = np.full(len(narrow), _DIFFUSE_PEAK_Z)
        both_ways = samples.sum(Thinned(_fine_bin_sums), narrow, moments.size[narrow], scaled_axes)
        for weights in both_ways:
            histograms = weights / weights.sum(axis=1, keepdims=True)
            # The end bins hold the outliers, and all that is beside the strip.
            histograms[:, [0, -1]] = 0
            sizes = moments.effective_size[narrow]
            has_peaks[narrow] |= _has_second_peak(histograms, sizes, critical_z)
    for sample in np.flatnonzero(has_peaks).tolist():
        has_peaks[sample] = _proportion_of_copies(samples, sample) < _MAX_COPIES
    return has_peaks


def _fine_bin_sums(portion: Portion, scaled_axes: Array) -> Totals:
    """Return the weight in each sample × bin along the second eigenvector, and along the third.

    `scaled_axes` has the eigenvectors, each over its bin width, as sample × 3 × component. Each
    histogram is of a strip through the middle, since wide tails would fill its valleys. The strip
    extends one standard deviation to each side, and all that is beside it goes to bin 0.
    """
    first, second, third = portion.apply(scaled_axes, portion.vectors)
    signs = np.copysign(1.0, first) if portion.axial else 1.0
    bins_per_deviation = _N_FINE_BINS / _FINE_HALF_RANGE / 2
    histograms = []
    for along, across in ((second, third), (third, second)):
        bins = (signs * along + _N_FINE_BINS / 2).clip(0, _N_FINE_BINS - 1)
        bins = np.where(np.abs(across) < bins_per_deviation, bins, 0)
        histograms.append(portion.tally(bins.astype(np.intp), _N_FINE_BINS))
    return tuple(histograms)


def _proportion_of_copies(samples: Samples, sample: int) -> float:
    """Return the proportion of a sample's first directions that repeat another, but for signs."""
    gathered = samples.gather(_first_vectors, np.array([sample]))
    columns = gathered.values[:, :_N_CHECKED_FOR_COPIES]
    distinct = np.unique(np.abs(columns).round(12), axis=1)
    return 1 - distinct.shape[1] / columns.shape[1]


def _first_vectors(portion: Portion) -> Ragged:
    """Return the first unit vectors of each sample in a portion, enough to count copies among."""
    position_in_sample = np.arange(portion.length) - portion.broadcast(portion.starts)
    first, _ = portion.select(position_in_sample < _N_CHECKED_FOR_COPIES)
    return Ragged(first.sizes, first.vectors)
