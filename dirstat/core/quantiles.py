"""Exact quantiles of the radii, in bounded memory."""

import numpy as np

from .block import Block
from .geometry import Array
from .ranking import Ranking
from .samples import Ragged, Samples, Totals, join
from .transform import radii

_SORTED_WHOLE = 2**17
# Bins follow the leading bits of a float, so they suit a spread of any size: 256 for each
# power of two from 2**-46 to 4.
_SHIFT = 52 - 8
_FIRST_BIN = (1023 - 46) << 8
_N_BINS = 48 << 8


def all_radii(block: Block, *metric: Array) -> tuple[Array, None]:
    """Kernel that gathers every radius."""
    return radii(block, *metric), None


def _bins(block: Block, values: Array) -> Array:
    bins = np.maximum((values.view(np.int64) >> _SHIFT) - _FIRST_BIN, 0)
    return bins + block.each(np.arange(len(block.sizes)) * _N_BINS)


def _histogram(block: Block, *metric: Array) -> Totals:
    bins = _bins(block, radii(block, *metric))
    counts = np.bincount(bins, block.weights, len(block.sizes) * _N_BINS)
    return (counts.reshape(-1, _N_BINS).astype(float, copy=False),)


def _radii_in_bins(block: Block, wanted: Array, *metric: Array) -> tuple[Array, Array]:
    values = radii(block, *metric)
    return values, wanted.ravel()[_bins(block, values)]


def _radii_near(samples: Samples, which: Array, tau: Array, metric: Totals) -> Ragged:
    """Return the radii near each quantile, and one weighted stand-in for every other bin."""
    (histogram,) = samples.sum(_histogram, which, *metric)
    occupied = histogram > 0
    beyond = np.cumsum(histogram[:, ::-1], axis=1)[:, ::-1]
    beyond /= beyond[:, :1]
    before = np.concatenate([beyond[:, 1:], np.zeros((len(which), 1))], axis=1)
    levels = np.sort(tau)
    holds_level = np.searchsorted(levels, beyond + 1e-7) > np.searchsorted(levels, before - 1e-7)
    exact = samples.gather(_radii_in_bins, which, occupied & holds_level, *metric)
    if exact.weights is None:
        exact = exact._replace(weights=np.ones(len(exact.values)))
    rest = occupied & ~holds_level
    edges = ((np.nonzero(rest)[1].astype(np.int64) + _FIRST_BIN) << _SHIFT).view(float)
    edges[np.nonzero(rest)[1] == 0] = 0.0
    slots = np.arange(len(which))
    stand_ins = Ragged(rest.sum(axis=1), edges, histogram[rest])
    return join([(slots, exact), (slots, stand_ins)], len(which))


def radius_quantiles(samples: Samples, sizes: Array, tau: Array, metric: Totals) -> Array:
    """Return, for sample × tau, the radius that has a share tau on or outside it.

    `metric` holds the centres and, for the radii of G(x), the shrinking matrices.
    """
    result = np.full((samples.n_samples, len(tau)), np.nan)
    defined = (sizes > 0) & np.isfinite(metric[-1]).all(axis=tuple(range(1, metric[-1].ndim)))
    for large in (False, True):
        which = np.flatnonzero(defined & ((sizes > _SORTED_WHOLE) == large))
        if len(which):
            own = tuple(each[which] for each in metric)
            if large:
                values = _radii_near(samples, which, tau, own)
            else:
                values = samples.gather(all_radii, which, *own)
            result[which] = Ranking(values).quantile(tau)
    return result
