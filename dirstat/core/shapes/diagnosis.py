"""Whether one centre describes a sample in d = 3, from its moments and one histogram.

Each rule asks for an effect that no single cluster of up to 30° shows, and for more of it the
smaller the sample is.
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
        found |= (sure & (roots > np.sqrt(0.06 * size)) & (valleys < roots * 0.5**0.5)).any(axis=0)
    return found


def _splits_in_two(shares: Array, size: Array) -> Array:
    """Say where the best cut explains far more of the variance than a normal law's 0.64."""
    n_bins = len(shares[0])
    shares, angles = np.roll(shares, n_bins // 2, axis=1), (np.arange(n_bins) - n_bins // 2) * _BIN
    offsets = angles - (shares @ angles)[:, None]
    moments = shares * offsets
    below, pull = np.cumsum(shares, axis=1), np.cumsum(moments, axis=1)
    balance = below * (1 - below)
    # A few outliers are no set.
    possible = np.minimum(below, 1 - below) >= np.maximum(0.15, 6 / size)[:, None]
    between = np.where(possible, pull**2 / np.maximum(balance, 1e-9), 0).max(axis=1)
    variance = dot(moments, offsets)
    return (between > np.maximum(0.64 + 1.45 / np.sqrt(size), 0.78) * variance) & (
        between > _NARROWEST**2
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
        # A round cluster of 30° with outliers has a gap of 0.47, and a flat one of over 0.5.
        least_gap = np.minimum(0.48 - 2 / np.sqrt(size), 0.35) + 0.04 * flat
        level = first - second < least_gap * (first + second)
        if not samples.axial:
            balanced = norm(resultant) < np.minimum(0.6 - 1.8 / np.sqrt(size), 0.3)
            level = balanced | (level & (third < second / 3))
        # A level histogram has many more places at which chance can make a peak.
        peaked = _has_second_peak(shares, size, np.where(level, 4.4, 3.3))
        sets[which] = peaked | (~level & _splits_in_two(shares, size))
        girdle[which], uniform[which] = level & flat & ~sets[which], level & ~flat & ~sets[which]
    return Diagnosis(sets, girdle, uniform)
