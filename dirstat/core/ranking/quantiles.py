"""Exact quantiles of the radii, in bounded memory.

A small sample is sorted whole. For a large one, a histogram of a part of it brackets each
quantile. One pass then keeps the radii inside the brackets, and only the weight of the rest.
"""

import numpy as np

from ..ellipse.transform import measure, radii
from ..geometry import Array
from ..samples.passes import (
    THINNED_FROM,
    THINNING_STEP,
    Ragged,
    Samples,
    Thinned,
    Totals,
    take_rows,
)
from ..samples.portion import Portion
from .ranks import Ranking

# Up to this size one sort costs less than a second pass.
_SORTED_WHOLE = 2**17
# A bracket's half width: five standard errors of a share, each at most ½ / √n, and room for the
# rounding of a full count. A quantile that still falls outside is found again from a full count.
_BRACKET_WIDTH, _COUNT_ROUNDING = 2.5, 1e-7
# Up to this many edges of brackets, comparing with each is faster than looking radii up.
_FEW_EDGES = 12
# Bins follow the leading bits of a float, so they suit a spread of any size: 256 for each
# power of two from 2**-30 to 4.
_SHIFT = 52 - 8
_FIRST_BIN = (1023 - 30) << 8
_N_BINS = 32 << 8


def all_radii(portion: Portion, *metric: Array) -> Ragged:
    """Kernel that gathers every radius."""
    return Ragged(portion.sizes, radii(portion, *metric), portion.weights)


def _each_metric(portion: Portion, centers: Array, *metrics: Array | None) -> list[Array]:
    """Return the radii under each metric."""
    polar = portion.polar(centers)
    return [measure(portion, polar, each) for each in metrics]


def _bins(values: Array) -> Array:
    return np.clip((values.view(np.int64) >> _SHIFT) - _FIRST_BIN, 0, _N_BINS - 1)


def _bin_floors(bins: Array) -> Array:
    return np.where(bins > 0, ((bins.astype(np.int64) + _FIRST_BIN) << _SHIFT).view(float), 0)


def _histograms(portion: Portion, *metric: Array) -> Totals:
    return tuple(portion.tally(_bins(each), _N_BINS) for each in _each_metric(portion, *metric))


def _split(portion: Portion, values: Array, gaps: Array, edges: Array, n_gaps: int) -> Totals:
    """Return the places of the radii that are in a bracket, and the weight in each gap."""
    if not portion.single or portion.weights is not None or edges.shape[-1] > _FEW_EDGES:
        bins = _bins(values) + (
            0 if portion.single else portion.broadcast(np.arange(len(gaps)) * _N_BINS)
        )
        own = gaps.take(bins.astype(np.intp, copy=False))
        return np.flatnonzero(own == 0), portion.tally(own, n_gaps)
    # The edges are where gaps open and close in turn.
    is_near, beyond = np.ones(len(values), dtype=bool), np.zeros(2 * n_gaps)
    for at, edge in enumerate(edges[0].tolist(), 2):
        is_near ^= (past := values >= edge)
        beyond[at] = np.count_nonzero(past)
    return np.flatnonzero(is_near), (beyond[::2] - beyond[1::2])[None]


def _near_quantiles(portion: Portion, gaps: Array, edges: Array, *metric: Array) -> Ragged:
    """Gather (radius, metric) with weights: each radius in a bracket, and one for each gap."""
    found = []
    for index, values in enumerate(_each_metric(portion, *metric)):
        near, rest = _split(
            portion, values, gaps[:, index], edges[:, index], edges.shape[-1] // 2 + 1
        )
        weights = np.ones(len(near)) if portion.weights is None else portion.weights[near]
        owners = np.searchsorted(portion.starts, near, side="right") - 1
        found.append([owners, values[near], np.full(len(near), index), weights])
        owners, gap = np.nonzero(rest[:, 1:])
        found.append(
            [owners, edges[owners, index, 2 * gap], np.full(len(gap), index), rest[owners, gap + 1]]
        )
    table = np.concatenate(found, axis=1)
    table = table if portion.single else table[:, np.argsort(table[0], kind="stable")]
    return Ragged(
        np.bincount(table[0].astype(np.intp), minlength=len(portion.sizes)), table[1:3], table[3]
    )


def _bracket(histograms: Array, tau: Array, margin: Array) -> tuple[Array, Array]:
    """Return each bin's gap between the brackets, 0 inside one, and the gaps' two edges."""
    beyond = np.cumsum(histograms[..., ::-1], axis=-1)[..., ::-1]
    beyond = beyond / beyond[..., :1]
    before = np.concatenate([beyond[..., 1:], np.zeros_like(beyond[..., :1])], axis=-1)
    shares = np.sort(tau)
    outside = np.searchsorted(shares, beyond + margin) == np.searchsorted(shares, before - margin)
    opens = outside & np.diff(outside, axis=-1, prepend=False)
    gaps = np.where(outside, np.cumsum(opens, axis=-1), 0)
    edges = np.full((*gaps.shape[:-1], 2 * gaps.max()), np.inf)
    *owner, first = np.nonzero(opens)
    edges[(*owner, 2 * gaps[opens] - 2)] = _bin_floors(first)
    *owner, last = np.nonzero(outside[..., :-1] & ~outside[..., 1:])
    edges[(*owner, 2 * gaps[(*owner, last)] - 1)] = _bin_floors(last + 1)
    return gaps.astype(np.int16), edges


def _large_quantiles(
    samples: Samples, which: Array, sizes: Array, tau: Array, metric: Totals, by_pilot: bool
) -> Array:
    """Return metric × sample × tau."""
    histograms = np.stack(
        samples.sum(Thinned(_histograms), which, np.where(by_pilot, sizes, 0), *metric), axis=1
    )
    step = np.where(by_pilot & (sizes > THINNED_FROM), THINNING_STEP, 1)
    margin = _BRACKET_WIDTH * np.sqrt((step - 1) / sizes)[:, None, None] + _COUNT_ROUNDING
    gaps, edges = _bracket(histograms, tau, margin)
    found = samples.gather(_near_quantiles, which, gaps, edges, *metric)
    assert found.weights is not None
    result = np.empty((gaps.shape[1], len(which), len(tau)))
    for index in range(len(result)):
        own = found.values[1] == index
        counts = np.add.reduceat(own, found.offsets[:-1], dtype=np.intp)
        ranking = Ranking(Ragged(counts, found.values[0, own], found.weights[own]))
        result[index] = ranking.quantile(tau)
    in_gap = np.take_along_axis(gaps, _bins(result).swapaxes(0, 1), axis=-1) > 0
    missed = np.flatnonzero(in_gap.any(axis=(1, 2)))
    if by_pilot and len(missed):
        metric = take_rows(metric, missed)
        result[:, missed] = _large_quantiles(
            samples, which[missed], sizes[missed], tau, metric, False
        )
    return result


def radius_quantiles(
    samples: Samples, sizes: Array, tau: Array, centers: Array, *metrics: Array | None
) -> Array:
    """Return, for metric × sample × tau, the radius that has a share tau on or outside it.

    `transform.measure` says what a metric is.
    """
    result = np.full((len(metrics), samples.n_samples, len(tau)), np.nan)
    usable = (sizes > 0) & ~np.isnan(centers[:, 0])
    small, large = (
        np.flatnonzero(usable & ((sizes > _SORTED_WHOLE) == each)) for each in (False, True)
    )
    if len(large):
        # A sample with no shape is ranked as if round, and blanked below.
        known = (
            each
            if each is None or each.ndim == 1
            else np.where(np.isnan(each), np.eye(samples.dimension), each)
            for each in metrics
        )
        metric = take_rows((centers, *known), large)
        result[:, large] = _large_quantiles(samples, large, sizes[large], tau, metric, True)
    for index, own in enumerate(metrics):
        if len(small):
            values = samples.gather(all_radii, small, *take_rows((centers, own), small))
            result[index, small] = Ranking(values).quantile(tau)
        if own is not None and own.ndim == 3:
            result[index, np.isnan(own[:, 0, 0])] = np.nan
    return result
