"""Directions given to sets: an ellipse at each peak of the density, over a uniform background.

The ellipses are Student's law in the equal-area plane at each centre, since real sets have long
tails.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ..geometry import Array, exp_map, norm
from ..linalg import tangent_eigen
from ..moments import Moments
from ..samples.cells import condense
from ..samples.passes import Rows, Samples, batches
from ..samples.portion import Portion
from .diagnosis import diagnose
from .peaks import find_peaks

# Student's degrees of freedom: long tails, but a finite variance and kurtosis.
_FREEDOM = 6
# No set is taken to be tighter, which covers ties and the cells of a condensed sample.
_MIN_SPREAD = np.radians(1.5)
# In a sample with no one centre, what is wider than this is no set.
_WIDEST = np.radians(25)
# Nor is it one unless its log likelihood ratio to uniform exceeds this. Twice that is about the
# 0.3% point of χ² with the set's six parameters.
_MIN_LOG_RATIO = 10
# Larger samples are replaced by their cell means, of which there are about as many. So many
# samples are binned at once, which bounds the memory of the cells.
_CONDENSED_FROM, _CONDENSED_AT_ONCE = 4000, 32
# EM ends when nothing changes by this, which is far below any sampling error.
_MAX_STEPS, _TOLERANCE = 300, 1e-5
# The sets start with this share in all. The background needs some, since EM cannot revive it.
_FIRST_SHARE = 0.9
# Floors that keep an empty set or background, the antipode, and a power of the odds finite.
_TINY, _MIN_GAP, _MIN_COST = 1e-300, 1e-9, 1e-20
# Shares that agree to so many decimals are equal but for rounding.
_DECIMALS = 12


class Mixture(NamedTuple):
    """Each set's frame (two axes over their spreads, then the centre), area and share."""

    frames: Array
    areas: Array
    shares: Array

    def costs(self, axial: bool) -> Array:
        """Return factors that put `_student_base` below 1 where a set outweighs the background."""
        background = max(1 - self.shares.sum(), _TINY) / (2 * np.pi * (1 if axial else 2))
        return (background * self.areas / np.maximum(self.shares, _TINY)) ** (2 / (_FREEDOM + 2))


def _student_base(local: Array, axial: bool) -> Array:
    """Return 1 + q / ν for the squared distance q, from coordinates in a set's frame."""
    across, along, cosine = local
    gap = 1 + (np.abs(cosine) if axial else cosine)
    return 1 + (across**2 + along**2) * (2 / _FREEDOM) / np.maximum(gap, _MIN_GAP)


def _mixture(centers: Array, scatter: Array, shares: Array) -> Mixture:
    variances, axes = tangent_eigen(scatter, centers)
    spread = np.sqrt(np.maximum(variances, 0) + _MIN_SPREAD**2)
    frames = np.concatenate([axes / spread[..., None], centers[:, None]], axis=1)
    return Mixture(frames, 2 * np.pi * spread.prod(axis=1), shares)


def _fit(
    vectors: Array, shares: Array, axial: bool, centers: Array, spread: float
) -> tuple[Mixture, Array]:
    """Fit by EM. Return the mixture, and the share that each set wins outright."""
    scatter = np.tile(spread**2 * np.eye(3), (len(centers), 1, 1))
    mixture = _mixture(centers, scatter, np.full(len(centers), _FIRST_SHARE / len(centers)))
    for _ in range(_MAX_STEPS):
        local = (mixture.frames @ vectors.T).swapaxes(0, 1)
        base = _student_base(local, axial)
        odds = (mixture.costs(axial).clip(_MIN_COST)[:, None] * base) ** -(_FREEDOM / 2 + 1)
        # A set is fitted to the directions nearest to it, or one would spread out under the rest.
        cosine = local[2]
        nearest = (np.abs(cosine) if axial else cosine).argmax(axis=0)
        odds = np.where(nearest == np.arange(len(centers))[:, None], odds, 0)
        responsibilities = shares * odds / (1 + odds.sum(axis=0))
        weights, totals = (
            responsibilities * (1 + 2 / _FREEDOM) / base,
            responsibilities.sum(axis=1) + _TINY,
        )
        scale = np.sqrt(2 / np.maximum(1 + (np.abs(cosine) if axial else cosine), _MIN_GAP))
        scale *= np.copysign(1, cosine) if axial else 1
        flat = (vectors - cosine[..., None] * centers[:, None]) * scale[..., None]
        step = np.einsum("kn,kni->ki", weights, flat) / (weights.sum(axis=1) + _TINY)[:, None]
        scatter = (flat.mT * weights[:, None]) @ flat / totals[:, None, None]
        centers, before = exp_map(centers, step), mixture
        mixture = _mixture(centers, scatter, totals)
        changes = (step, totals - before.shares, np.log(mixture.areas / before.areas))
        if max(np.abs(each).max() for each in changes) < _TOLERANCE:
            break
    costs = mixture.costs(axial)[:, None] * _student_base(
        (mixture.frames @ vectors.T).swapaxes(0, 1), axial
    )
    winner = np.where(costs.min(axis=0) < 1, costs.argmin(axis=0), len(centers))
    return mixture, np.bincount(winner, shares, len(centers) + 1)[:-1]


def _labels(portion: Portion, frames: Array, costs: Array, labels: Array) -> Array:
    least, found = np.ones(portion.sizes.sum()), np.full(portion.sizes.sum(), np.nan)
    for at in range(frames.shape[1]):
        cost = portion.broadcast(costs[:, at]) * _student_base(
            portion.apply(frames[:, at], portion.vectors), portion.axial
        )
        np.copyto(found, portion.broadcast(labels[:, at]), where=cost < least)
        np.fmin(least, cost, out=least)
    return found


def _rows_or_cells(samples: Samples, moments: Moments) -> Iterator[tuple[int, Rows]]:
    """Yield each sample's directions and weights, or for a large one those of its cells."""
    small = np.flatnonzero((moments.size > 0) & (moments.size <= _CONDENSED_FROM))
    yield from samples.iter_samples(small, moments.size[small])
    large = np.flatnonzero(moments.size > _CONDENSED_FROM)
    for batch in batches(np.ones(len(large), dtype=int), _CONDENSED_AT_ONCE):
        cells = condense(samples, large[batch], moments.tensor[large[batch]])
        for at, rows in cells.iter_samples(cells.all_numbers, np.ones(len(batch), dtype=int)):
            yield large[batch][at], rows


def find_sets(
    samples: Samples, moments: Moments, n_sets: int | None, least_share: float
) -> tuple[Any, Array]:
    """Return every direction's set (1, 2, ... or NaN), and the number of sets in each sample."""
    fitted, axial, shapes = {}, samples.axial, diagnose(samples, moments)
    for sample, (vectors, weights, _) in _rows_or_cells(samples, moments):
        shares, size = weights / weights.sum(), moments.effective_size[sample]
        peaks, bandwidth = find_peaks(vectors, shares, size, axial, n_sets, least_share)
        if n_sets is None and len(peaks) == 1 and shapes.several_sets[sample]:
            # A small sample's sets can show along its great circle before they do in the density.
            peaks, bandwidth = find_peaks(vectors, shares, size, axial, 2, least_share)
        mixture, won = _fit(vectors, shares, axial, peaks, bandwidth)
        is_set = won > 0
        if n_sets is None:
            is_set &= won >= least_share - 10.0**-_DECIMALS
            if len(peaks) == 1 and (shapes.girdle[sample] or shapes.uniform[sample]):
                is_set &= _is_significant(mixture, vectors, shares, size, axial)
        rank = np.argsort(np.argsort(-np.where(is_set, won, 0).round(_DECIMALS), kind="stable"))
        fitted[sample] = mixture.frames, mixture.costs(axial), np.where(is_set, rank + 1, np.nan)
    most = max((len(labels) for *_, labels in fitted.values()), default=1)
    frames = np.zeros((samples.n_samples, most, 3, 3))
    costs, labels = np.full((2, samples.n_samples, most), np.nan)
    for sample, parts in fitted.items():
        for whole, part in zip((frames, costs, labels), parts, strict=True):
            whole[sample, : len(part)] = part
    found = samples.map(_labels, frames, costs, labels, missing=np.nan, unlabelled=np.nan)
    return found, np.count_nonzero(~np.isnan(labels), axis=1)


def _is_significant(
    mixture: Mixture, vectors: Array, shares: Array, size: float, axial: bool
) -> bool:
    """Say whether the one peak of a level sample is a set, and more than chance or a girdle."""
    base = _student_base(mixture.frames[0] @ vectors.T, axial)
    peak = mixture.shares[0] * 2 * np.pi * (1 if axial else 2) / mixture.areas[0]
    ratio = 1 - mixture.shares[0] + peak * base ** -(_FREEDOM / 2 + 1)
    return bool(
        size * (shares @ np.log(ratio)) > _MIN_LOG_RATIO
        and norm(mixture.frames[0, 0]) > 1 / _WIDEST
    )
