"""Whether neighbouring rows are independent: an analysis of variance between runs of them.

It is made on the unit tangents at the mean, so that outliers count no more than other rows.
"""

import numpy as np

from ..geometry import Array, divide, dot, outer
from ..moments import Moments, mean_direction
from ..samples.passes import Samples, Totals
from ..samples.portion import Portion

# These are chosen. The rows "Alike neighbours" in benchmarks/calibration/collected.py measure how
# often they flag independent and dependent rows.
# The lengths of the runs, a factor of 4 apart, so that one is near the size of any group.
_RUNS = (4, 16, 64, 256)
# The level of each length's test, so that about 0.4% of independent samples are flagged at most.
_LEVEL = 0.001
# The least factor on the variance of the runs' means. It widens a standard error by 22%.
_MIN_INFLATION = 1.5


def _run_sums(portion: Portion, centers: Array) -> Totals:
    polar = portion.polar(centers)
    headings = polar.tangent * polar.inverse_sine()
    place = np.arange(portion.sizes.sum()) - portion.broadcast(portion.starts)
    squares, counts = [], []
    for length in _RUNS:
        starts = np.flatnonzero(place % length == 0)
        each = (np.add.reduceat(headings, starts, axis=1) ** 2).sum(axis=0)
        counts.append(-(-portion.sizes // length))
        first = np.cumsum(counts[-1]) - counts[-1]
        squares.append(np.add.reduceat(each / np.diff(starts, append=len(place)), first))
    return (
        portion.sum(headings),
        portion.sum_outer(headings, None),
        np.transpose(squares),
        np.transpose(counts),
    )


def neighbours_are_alike(samples: Samples, moments: Moments) -> Array:
    """Flag the samples whose rows are much more like their neighbours than chance allows."""
    from scipy.special import chdtrc

    centers = mean_direction(moments, samples.axial)
    which = np.flatnonzero((moments.size > 2 * _RUNS[0]) & ~np.isnan(centers[:, 0]))
    total, second, squares, runs = samples.sum(_run_sums, which, centers[which])
    size = moments.size[which, None]
    scatter = second - outer(total, total) / size[..., None]
    variation = np.einsum("sii->s", scatter)[:, None]
    between = squares - dot(total, total)[:, None] / size
    inflation = divide(between * (size - 1), variation * (runs - 1))
    freedom = (runs - 1) * divide(variation**2, (scatter**2).sum(axis=(1, 2))[:, None])
    alike = (inflation > _MIN_INFLATION) & (chdtrc(freedom, inflation * freedom) < _LEVEL)
    flagged = np.zeros(samples.n_samples, dtype=bool)
    flagged[which] = (alike & (variation > 1e-6 * size)).any(axis=1)
    return flagged
