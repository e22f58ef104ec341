"""Whether one centre describes a sample in d = 3, from its moments and one histogram.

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
from ..samples.block import Block
from ..samples.passes import Samples, Thinned, Totals, batches

_LEAST_SIZE = 10
# The histogram runs along the great circle of the two largest eigenvectors.
_BIN = np.radians(4)
# In bins. Narrower windows would see the steps to which a compass was read.
_WINDOWS = (3, 5, 8)
_NARROWEST = np.radians(6)
_SAMPLES_AT_ONCE = 2**11
# A second peak holds this share of the sample, and is this many standard errors above a valley
# of half its height. A level histogram has many more places at which chance can make one.
_LEAST_PEAK, _PEAK_ERRORS, _PEAK_ERRORS_IF_LEVEL = 0.06, 3.3, 4.4
# The best cut of a normal distribution explains 2 / π of its variance, and that of a uniform one
# 0.75. Two sets must exceed the first by this over √n, and reach the least share.
_CUT_ERROR, _LEAST_EXPLAINED = 1.45, 0.78
# The smaller side of a cut has this share and number: a few outliers are no set.
_LEAST_SIDE, _LEAST_ON_SIDE = 0.15, 6
# The gap is (e₁ - e₂) / (e₁ + e₂). A round cluster of 30° with outliers has 0.47, and a flat one
# over 0.5. A sample is level below the first figure less the second over √n, and below the third.
_GAP, _GAP_IF_FLAT = (0.48, 2, 0.35), 0.04
# The same three figures for the mean resultant length of directed data.
_RESULTANT = (0.6, 1.8, 0.3)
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


def _histogram(block: Block, planes: Array) -> Totals:
    n_bins = round(2 * widest_angle(block.axial) / _BIN)
    along, across = block.apply(planes, block.vectors)
    # Half a bin keeps the steps of rounded angles off the edges.
    bins = (np.arctan2(across, along) / _BIN + (2 * n_bins + 0.5)).astype(np.intp) % n_bins
    return (block.tally(bins, n_bins),)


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
        found |= (sure & (roots > np.sqrt(_LEAST_PEAK * size)) & (valleys < roots * 0.5**0.5)).any(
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
    possible = (
        np.minimum(below, 1 - below) >= np.maximum(_LEAST_SIDE, _LEAST_ON_SIDE / size)[:, None]
    )
    between = np.where(possible, moment_below**2 / np.maximum(balance, 1e-9), 0).max(axis=1)
    variance = dot(moments, offsets)
    return (
        between > np.maximum(2 / np.pi + _CUT_ERROR / np.sqrt(size), _LEAST_EXPLAINED) * variance
    ) & (between > _NARROWEST**2)


def _limit(size: Array, start: float, error: float, most: float) -> Array:
    return np.minimum(start - error / np.sqrt(size), most)


def is_nearer_a_girdle(moments: Moments) -> Array:
    """Flag the samples in d = 3 whose Woodcock's K is a girdle's, and not by chance."""
    first, second, third = np.maximum(eigen(moments.tensor)[0], 1e-15).T
    is_clear = np.log(second / third) * np.sqrt(moments.effective_size) / 2 > _ELONGATION_ERRORS
    return (
        is_clear
        & (np.log(first / second) < _GIRDLE_K * np.log(second / third))
        & (moments.effective_size >= _LEAST_SIZE)
    )


def diagnose(samples: Samples, moments: Moments) -> Diagnosis:
    """Find the samples that one centre describes badly."""
    sets, girdle, uniform = np.zeros((3, samples.n_samples), dtype=bool)
    large = np.flatnonzero((moments.effective_size >= _LEAST_SIZE) & (samples.dimension == 3))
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
        strength = (first - second) / (first + second)
        level = strength < _limit(size, *_GAP) + _GAP_IF_FLAT * flat
        if not samples.axial:
            strength = norm(resultant)
            level = (strength < _limit(size, *_RESULTANT)) | (level & (third < second / 3))
        errors = np.where(level, _PEAK_ERRORS_IF_LEVEL, _PEAK_ERRORS)
        sets[which] = _has_second_peak(shares, size, errors) | (
            ~level & _splits_in_two(shares, size)
        )
        girdle[which] = level & flat & ~sets[which]
        uniform[which] = level & ~flat & ~sets[which] & (strength < _WEAKEST)
    return Diagnosis(sets, girdle, uniform)
