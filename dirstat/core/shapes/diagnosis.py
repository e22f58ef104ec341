"""Whether one centre describes a sample in d = 3, from its moments and a few histograms.

Each rule asks for an effect that no single cluster of up to 30° shows, and for more of it the
smaller the sample is. The thresholds were chosen by simulation, to keep false alarms under 1% on
the worst of 24 sorts of cluster. `python -m benchmarks.calibration misleads` measures that rate,
and how often each shape is caught.
"""

from typing import NamedTuple

import numpy as np

from ..geometry import Array, dot, norm, widest_angle
from ..linalg import eigen
from ..moments import Moments
from ..samples.passes import Ragged, Samples, Thinned, Totals, batches
from ..samples.portion import Portion

_MIN_SIZE = 10
# The histogram runs along the great circle of the two largest eigenvectors.
_BIN = np.radians(4)
# In bins. Narrower windows would see the steps to which a compass was read.
_WINDOWS = (3, 5, 8)
_NARROWEST = np.radians(6)
_SAMPLES_AT_ONCE = 2**11
# A second peak holds this share of the sample, and is this many standard errors above a valley
# of half its height. A level histogram has many more places at which chance can make one.
_MIN_PEAK, _PEAK_ERRORS, _PEAK_ERRORS_IF_LEVEL = 0.06, 3.3, 4.4
# The best cut of a normal distribution explains 2 / π of its variance, and that of a uniform one
# 0.75. Two sets must exceed the first by this over √n, and reach the least share.
_CUT_ERROR, _MIN_EXPLAINED = 1.45, 0.78
# The smaller side of a cut has this share and number: a few outliers are no set.
_MIN_SIDE, _MIN_ON_SIDE = 0.15, 6
# The gap is (e₁ - e₂) / (e₁ + e₂). A round cluster of 30° with outliers has 0.47, and a flat one
# over 0.5. A sample is level below the first figure less the second over √n, and below the third.
_GAP, _GAP_IF_FLAT = (0.48, 2, 0.35), 0.04
# The same three figures for the mean resultant length of directed data.
_RESULTANT = (0.6, 1.8, 0.3)
# A wide, oval cluster such as Kent's with κ = 5 and β = 2 has a gap of 0.39, and e₂ = 2.8 e₃. Above
# this gap, a sample is a girdle only if e₂ is this many times e₃.
_OVAL_GAP, _THIN = 0.25, 5
# Peaks that are closer than the windows above are sought in a sample of this size, in histograms
# of so many bins that cover this many standard deviations to each side.
_MIN_FOR_CLOSE_PEAKS, _FINE_BINS, _FINE_REACH = 500, 64, 3.2
# Seen from above, a sample that fills the sphere is densest at its rim, so the fine histograms are
# for clusters whose deviation is below this.
_WIDEST_FOR_CLOSE_PEAKS = np.radians(25)
# Rounded angles make peaks too. They show as this share of copies among so many directions.
_MAX_COPIES, _CHECKED = 0.1, 2000
# A weak cluster with a gap or a resultant above this still has a direction: e₁ > 1.5 e₂.
_WEAKEST = 0.2
# ln(e₂ / e₃) of a round cluster is the length of a normal vector, with a deviation of 2 / √n in
# each of its two entries. It passes this many deviations once in 3,000 samples.
_ELONGATION_ERRORS = 4
# Woodcock's K is 1 between clusters and girdles, and ordinary 3:1 ellipses scatter about that.
_GIRDLE_K = 0.5


class Diagnosis(NamedTuple):
    """Which samples look like what. At most one holds of each."""

    several_sets: Array
    girdle: Array
    uniform: Array
    close_peaks: Array


def _histogram(portion: Portion, planes: Array) -> Totals:
    n_bins = round(2 * widest_angle(portion.axial) / _BIN)
    along, across = portion.apply(planes, portion.vectors)
    # Half a bin keeps the steps of rounded angles off the edges.
    bins = (np.arctan2(across, along) / _BIN + (2 * n_bins + 0.5)).astype(np.intp) % n_bins
    return (portion.tally(bins, n_bins),)


def _has_second_peak(shares: Array, size: Array, errors: Array) -> Array:
    """Say where a window stands well above the lowest one on each way round to the highest."""
    # With the samples on the last axis, each step round the circle is one quick operation.
    counts, found = (shares * size[:, None]).T.astype(np.float32), np.zeros(len(shares), dtype=bool)
    n_bins, everyone = len(counts), np.arange(len(shares))
    running = np.cumsum(np.concatenate([counts, counts[: max(_WINDOWS)]]), axis=0)
    for width in _WINDOWS:
        windows = running[width : width + n_bins] - running[:n_bins]
        from_top = (windows.argmax(axis=0) + np.arange(n_bins)[:, None]) * len(shares) + everyone
        # The root of a count has a standard error of ½.
        roots = np.sqrt(np.abs(windows.take(from_top, mode="wrap")) + np.float32(3 / 8))
        ahead, behind = roots.copy(), roots.copy()
        for at in range(1, n_bins):
            np.minimum(ahead[at], ahead[at - 1], out=ahead[at])
            np.minimum(behind[-at - 1], behind[-at], out=behind[-at - 1])
        valleys = np.maximum(ahead, behind)
        sure = roots - valleys > (errors / np.sqrt(2)).astype(np.float32)
        found |= (sure & (roots > np.sqrt(_MIN_PEAK * size)) & (valleys < roots * 0.5**0.5)).any(
            axis=0
        )
    return found


def _splits_in_two(shares: Array, size: Array) -> Array:
    """Say where the best cut explains far more of the variance than a normal distribution's."""
    n_bins = len(shares[0])
    shares, angles = np.roll(shares, n_bins // 2, axis=1), (np.arange(n_bins) - n_bins // 2) * _BIN
    offsets = angles - (shares @ angles)[:, None]
    moments = shares * offsets
    below, moment_below = np.cumsum(shares, axis=1), np.cumsum(moments, axis=1)
    balance = below * (1 - below)
    possible = np.minimum(below, 1 - below) >= np.maximum(_MIN_SIDE, _MIN_ON_SIDE / size)[:, None]
    between = np.where(possible, moment_below**2 / np.maximum(balance, 1e-9), 0).max(axis=1)
    variance = dot(moments, offsets)
    return (
        between > np.maximum(2 / np.pi + _CUT_ERROR / np.sqrt(size), _MIN_EXPLAINED) * variance
    ) & (between > _NARROWEST**2)


def _fine_histograms(portion: Portion, axes: Array) -> Totals:
    along, *across = portion.apply(axes, portion.vectors)
    sides = np.copysign(1.0, along) if portion.axial else 1.0
    bins = [(sides * part + _FINE_BINS / 2).clip(0, _FINE_BINS - 1) for part in across]
    # Each histogram is of a strip through the middle, since wide tails would fill its valleys.
    in_strip = [np.abs(part) < _FINE_BINS / _FINE_REACH / 2 for part in across[::-1]]
    return tuple(
        portion.tally(np.where(is_in, part, 0).astype(np.intp), _FINE_BINS)
        for part, is_in in zip(bins, in_strip, strict=True)
    )


def _first_few(portion: Portion) -> Ragged:
    few, _ = portion.select(
        np.arange(portion.length) - portion.broadcast(portion.starts) < _CHECKED
    )
    return Ragged(few.sizes, few.vectors)


def _close_peaks(samples: Samples, moments: Moments, among: Array) -> Array:
    """Flag those of some samples that have two peaks across their own principal axis."""
    flagged = np.zeros(samples.n_samples, dtype=bool)
    among = among[moments.effective_size[among] >= _MIN_FOR_CLOSE_PEAKS]
    for batch in batches(np.ones(len(among), dtype=int), _SAMPLES_AT_ONCE):
        values, axes = eigen(moments.tensor[among[batch]])
        narrow = values[:, 1] < np.sin(_WIDEST_FOR_CLOSE_PEAKS) ** 2
        which, values, axes = among[batch][narrow], values[narrow], axes[narrow]
        if not len(which):
            continue
        bin_widths = np.sqrt(np.maximum(values, 1e-14)) * 2 * _FINE_REACH / _FINE_BINS
        sizes, errors = moments.effective_size[which], np.full(len(which), _PEAK_ERRORS_IF_LEVEL)
        scaled = axes / bin_widths[..., None]
        for counts in samples.sum(Thinned(_fine_histograms), which, moments.size[which], scaled):
            shares = counts / counts.sum(axis=1, keepdims=True)
            # The end bins hold the outliers, and all that is beside the strip.
            shares[:, [0, -1]] = 0
            flagged[which] |= _has_second_peak(shares, sizes, errors)
    for sample in np.flatnonzero(flagged):
        few = samples.gather(_first_few, np.array([sample])).values[:, :_CHECKED]
        copies = 1 - np.unique(np.abs(few).round(12), axis=1).shape[1] / few.shape[1]
        flagged[sample] = copies < _MAX_COPIES
    return flagged


def _limit(size: Array, start: float, error: float, most: float) -> Array:
    return np.minimum(start - error / np.sqrt(size), most)


def is_nearer_a_girdle(moments: Moments) -> Array:
    """Flag the samples in d = 3 whose Woodcock's K is a girdle's, and not by chance."""
    first, second, third = np.maximum(eigen(moments.tensor)[0], 1e-15).T
    is_clear = np.log(second / third) * np.sqrt(moments.effective_size) / 2 > _ELONGATION_ERRORS
    return (
        is_clear
        & (np.log(first / second) < _GIRDLE_K * np.log(second / third))
        & (moments.effective_size >= _MIN_SIZE)
    )


def diagnose(samples: Samples, moments: Moments) -> Diagnosis:
    """Find the samples that one centre describes badly."""
    sets, girdle, uniform = np.zeros((3, samples.n_samples), dtype=bool)
    large = np.flatnonzero((moments.effective_size >= _MIN_SIZE) & (samples.dimension == 3))
    for batch in batches(np.ones(len(large), dtype=int), _SAMPLES_AT_ONCE):
        values, axes = eigen(moments.tensor[large[batch]])
        wide = values[:, 1] > np.sin(_NARROWEST) ** 2
        which, values, axes = large[batch][wide], values[wide], axes[wide]
        if not len(which):
            continue
        size, resultant = moments.effective_size[which], moments.resultant[which]
        axes[:, 0] *= np.copysign(1, dot(axes[:, 0], resultant))[:, None]
        (counts,) = samples.sum(Thinned(_histogram), which, moments.size[which], axes[:, :2])
        shares = counts / counts.sum(axis=1, keepdims=True)
        first, second, third = values.T
        flat = third < second / 2
        strength = gap = (first - second) / (first + second)
        level = strength < _limit(size, *_GAP) + np.where(flat, _GAP_IF_FLAT, 0)
        if not samples.axial:
            strength = norm(resultant)
            level = (strength < _limit(size, *_RESULTANT)) | (level & (third < second / 3))
        errors = np.where(level, _PEAK_ERRORS_IF_LEVEL, _PEAK_ERRORS)
        sets[which] = _has_second_peak(shares, size, errors) | (
            ~level & _splits_in_two(shares, size)
        )
        is_wide_cluster = (gap > _OVAL_GAP) & (third > second / _THIN) & (strength > _OVAL_GAP)
        girdle[which] = level & flat & ~sets[which] & ~is_wide_cluster
        uniform[which] = level & ~flat & ~sets[which] & (strength < _WEAKEST)
    unflagged = large[~(sets | girdle | uniform)[large]]
    return Diagnosis(sets, girdle, uniform, _close_peaks(samples, moments, unflagged))
