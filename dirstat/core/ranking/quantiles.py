"""Exact quantiles of the directions' radii, in bounded memory.

A radius is an angle that tells how far out a direction is, under one of the *metrics* of
`ellipse.transform`. The quantile at tau has a proportion tau of the weight on or outside it.

A small sample is sorted whole by `ranks.Ranking`. A large one takes two passes:

1. A histogram of the radii gives each quantile a *bracket*, which is a run of bins that should hold
   it. The runs of other bins are the *gaps*, numbered from 1 outward. For a very large sample, the
   histogram is only a *pilot*, of a part of the directions.
2. The radii in the brackets are kept. Those in a gap are replaced by one radius, the gap's inner
   edge, with all their weight. Ranking these few gives the same quantiles as ranking them all.
"""

import numpy as np

from ..ellipse.transform import radii, radii_from_polar
from ..geometry import Array
from ..samples.passes import (
    THINNED_FROM,
    THINNING_STEP,
    Parameters,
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
# A bracket reaches this over √n to either side of tau: five standard errors of a pilot's
# proportion, each at most ½ / √n.
_BRACKET_WIDTH = 2.5
# It reaches this much further, which leaves room for the rounding of a full count.
_COUNT_ROUNDING = 1e-7
# Up to this many edges of gaps, comparing with each is faster than looking up the radii's bins.
_FEW_EDGES = 12

# A radius's bin is the leading bits of its float64, so the bins suit a spread of any size. With
# this many bits of the mantissa, there are 256 bins for each power of two.
_BIN_BITS = 8
# A float64 has 52 bits of mantissa.
_DROPPED_BITS = 52 - _BIN_BITS
# The bins start at 2**-30, and the first takes all smaller radii too. An exponent's bias is 1023.
_FIRST_BIN = (1023 - 30) << _BIN_BITS
# They end 32 powers of two later, at 4, which is beyond π.
_N_BINS = 32 << _BIN_BITS


def radius_quantiles(
    samples: Samples, sizes: Array, tau: Array, centers: Array, *metrics: Array | None
) -> Array:
    """Return the largest radius with a proportion tau on or outside it, as metric × sample × tau.

    `sizes`, `centers` and each metric have a row for every sample. The radii are in radians, and
    NaN for a sample that is empty, or whose centre or matrix is NaN.
    """
    quantiles = np.full((len(metrics), samples.n_samples, len(tau)), np.nan)
    is_usable = (sizes > 0) & ~np.isnan(centers[:, 0])
    small = np.flatnonzero(is_usable & (sizes <= _SORTED_WHOLE))
    large = np.flatnonzero(is_usable & (sizes > _SORTED_WHOLE))
    if len(large):
        finite_metrics = [_circular_where_undefined(metric) for metric in metrics]
        params = take_rows((centers, *finite_metrics), large)
        quantiles[:, large] = _bracketed_quantiles(
            samples, large, sizes[large], tau, params, by_pilot=True
        )
    for index, metric in enumerate(metrics):
        if len(small):
            gathered = samples.gather(all_radii, small, *take_rows((centers, metric), small))
            quantiles[index, small] = Ranking(gathered).quantile(tau)
        if metric is not None and metric.ndim == 3:
            quantiles[index, np.isnan(metric[:, 0, 0])] = np.nan
    return quantiles


def all_radii(portion: Portion, centers: Array, metric: Array | None = None) -> Ragged:
    """Return a portion's radii and weights: the kernel that gathers every radius."""
    return Ragged(portion.sizes, radii(portion, centers, metric), portion.weights)


def _circular_where_undefined(metric: Array | None) -> Array | None:
    """Return a metric with the identity in place of its NaN matrices, since NaN has no bin."""
    if metric is None or metric.ndim == 1:
        return metric
    return np.where(np.isnan(metric), np.eye(metric.shape[-1]), metric)


def _bracketed_quantiles(
    samples: Samples, which: Array, sizes: Array, tau: Array, params: Parameters, *, by_pilot: bool
) -> Array:
    """Return the quantiles of the large samples `which`, as metric × sample × tau.

    `params` are the centres and then the metrics. They and `sizes` have a row for each of `which`.
    A quantile that a pilot's brackets miss is found again from a histogram of all directions.
    """
    # `Thinned` reads all of a sample whose size it is told is 0.
    pilot_sizes = np.where(by_pilot, sizes, 0)
    histograms = np.stack(samples.sum(Thinned(_histograms), which, pilot_sizes, *params), axis=1)
    step = np.where(pilot_sizes > THINNED_FROM, THINNING_STEP, 1)
    # For a pilot drawn without replacement from n directions, (step - 1) / n takes the place of one
    # over its size.
    margin = _BRACKET_WIDTH * np.sqrt((step - 1) / sizes)[:, None, None] + _COUNT_ROUNDING
    gaps, edges = _number_gaps(_is_in_gap(histograms, tau, margin))

    kept = samples.gather(_kept_radii, which, gaps, edges, *params)
    n_metrics = gaps.shape[1]
    quantiles = np.stack([_rank_kept(kept, index).quantile(tau) for index in range(n_metrics)])

    gap_of_quantile = np.take_along_axis(gaps, _bins(quantiles).swapaxes(0, 1), axis=-1)
    missed = np.flatnonzero((gap_of_quantile > 0).any(axis=(1, 2)))
    if by_pilot and len(missed):
        quantiles[:, missed] = _bracketed_quantiles(
            samples, which[missed], sizes[missed], tau, take_rows(params, missed), by_pilot=False
        )
    return quantiles


def _bins(values: Array) -> Array:
    """Return the number of each radius's bin. The radii must be float64, and not negative."""
    return np.clip((values.view(np.int64) >> _DROPPED_BITS) - _FIRST_BIN, 0, _N_BINS - 1)


def _bin_floors(bins: Array) -> Array:
    """Return the smallest radius in each of these bins."""
    floors = ((bins.astype(np.int64) + _FIRST_BIN) << _DROPPED_BITS).view(float)
    return np.where(bins > 0, floors, 0)


def _radii_by_metric(portion: Portion, centers: Array, *metrics: Array | None) -> list[Array]:
    """Return the directions' radii under each metric, splitting them about the centres once."""
    polar = portion.polar(centers)
    return [radii_from_polar(portion, polar, metric) for metric in metrics]


def _histograms(portion: Portion, centers: Array, *metrics: Array | None) -> Totals:
    """Return for each metric the weight in each bin of the radii, as sample × bin."""
    by_metric = _radii_by_metric(portion, centers, *metrics)
    return tuple(portion.tally(_bins(values), _N_BINS) for values in by_metric)


def _is_in_gap(histograms: Array, tau: Array, margin: Array) -> Array:
    """Return whether each bin of `histograms`, sample × metric × bin, is outside all brackets.

    The proportion outside a radius falls across a bin. The bin is in a bracket if that proportion
    comes within `margin` of some tau.
    """
    from_bin = np.cumsum(histograms[..., ::-1], axis=-1)[..., ::-1]
    from_bin = from_bin / from_bin[..., :1]
    beyond_bin = np.concatenate([from_bin[..., 1:], np.zeros_like(from_bin[..., :1])], axis=-1)
    levels = np.sort(tau)
    n_levels_below = np.searchsorted(levels, beyond_bin - margin)
    return np.searchsorted(levels, from_bin + margin) == n_levels_below


def _number_gaps(is_in_gap: Array) -> tuple[Array, Array]:
    """Return each bin's gap, which is 0 in a bracket, and the gaps' edges.

    The argument and the first result are sample × metric × bin. The edges are sample × metric ×
    edge: the radii at which gap 1 opens and closes, then gap 2, and so on. They are infinite for a
    gap that never closes or does not exist.
    """
    opens_gap = is_in_gap & np.diff(is_in_gap, axis=-1, prepend=False)
    closes_gap = is_in_gap[..., :-1] & ~is_in_gap[..., 1:]
    gaps = np.where(is_in_gap, np.cumsum(opens_gap, axis=-1), 0)
    edges = np.full((*gaps.shape[:-1], 2 * gaps.max()), np.inf)
    sample, metric, first_bin = np.nonzero(opens_gap)
    edges[sample, metric, 2 * gaps[sample, metric, first_bin] - 2] = _bin_floors(first_bin)
    sample, metric, last_bin = np.nonzero(closes_gap)
    edges[sample, metric, 2 * gaps[sample, metric, last_bin] - 1] = _bin_floors(last_bin + 1)
    return gaps.astype(np.int16), edges


def _kept_radii(
    portion: Portion, gaps: Array, edges: Array, centers: Array, *metrics: Array | None
) -> Ragged:
    """Return the radii in the brackets, and one radius for each gap, with their weights.

    `gaps` and `edges` are those of `_number_gaps`. The result's values have two rows: the radii,
    and the number of the metric that each belongs to.
    """
    # Each block has four rows: the sample, the radius, the metric and the weight.
    blocks = []
    for index, values in enumerate(_radii_by_metric(portion, centers, *metrics)):
        bracketed, gap_weights = _split_at_edges(portion, values, gaps[:, index], edges[:, index])
        weights = np.ones(len(bracketed)) if portion.weights is None else portion.weights[bracketed]
        sample = np.searchsorted(portion.starts, bracketed, side="right") - 1
        blocks.append([sample, values[bracketed], np.full(len(sample), index), weights])

        sample, gap = np.nonzero(gap_weights)
        inner_edges = edges[sample, index, 2 * gap]
        blocks.append([sample, inner_edges, np.full(len(sample), index), gap_weights[sample, gap]])
    table = np.concatenate(blocks, axis=1)
    if not portion.is_single:
        table = table[:, np.argsort(table[0], kind="stable")]
    sizes = np.bincount(table[0].astype(np.intp), minlength=len(portion.sizes))
    return Ragged(sizes, values=table[1:3], weights=table[3])


def _split_at_edges(
    portion: Portion, values: Array, gaps: Array, edges: Array
) -> tuple[Array, Array]:
    """Return the positions of the radii that are in a bracket, and the weight in each gap.

    `values` has each direction's radius under one metric, whose `gaps` are sample × bin and whose
    `edges` are sample × edge. The weights are sample × gap, with gap 1 in column 0.
    """
    n_edges = edges.shape[-1]
    if portion.is_single and portion.weights is None and n_edges <= _FEW_EDGES:
        return _split_by_comparing(values, edges[0])
    bins = _bins(values)
    if not portion.is_single:
        # `take` reads `gaps` as one flat array.
        bins += portion.broadcast(np.arange(len(gaps)) * _N_BINS)
    gap_numbers = gaps.take(bins.astype(np.intp, copy=False))
    gap_weights = portion.tally(gap_numbers, n_edges // 2 + 1)[:, 1:]
    return np.flatnonzero(gap_numbers == 0), gap_weights


def _split_by_comparing(values: Array, edges: Array) -> tuple[Array, Array]:
    """Return what `_split_at_edges` does, for the radii and edges of one unweighted sample."""
    is_bracketed = np.ones(len(values), dtype=bool)
    n_beyond = np.zeros(len(edges))
    for index, edge in enumerate(edges.tolist()):
        is_beyond = values >= edge
        # The edges open and close gaps in turn.
        is_bracketed ^= is_beyond
        n_beyond[index] = np.count_nonzero(is_beyond)
    gap_counts = n_beyond[::2] - n_beyond[1::2]
    return np.flatnonzero(is_bracketed), gap_counts[None]


def _rank_kept(kept: Ragged, metric_number: int) -> Ranking:
    """Return the ranking of one metric's radii, among those that `_kept_radii` gave."""
    assert kept.weights is not None
    values, metric_numbers = kept.values
    is_of_metric = metric_numbers == metric_number
    sizes = np.add.reduceat(is_of_metric, kept.offsets[:-1], dtype=np.intp)
    return Ranking(Ragged(sizes, values[is_of_metric], kept.weights[is_of_metric]))
