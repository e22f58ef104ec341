"""The check behind the warning that neighbouring rows do not seem to be independent.

It is an analysis of variance between runs of consecutive rows. It is made on the unit tangents at
the mean, so that outliers count no more than other rows. Weights play no part.
"""

import numpy as np

from ..geometry import Array, divide, dot, outer
from ..moments import Moments, mean_direction
from ..samples.passes import Samples, Totals
from ..samples.portion import Portion

# These are chosen. The rows "Alike neighbours" in benchmarks/calibration/collected.py measure how
# often they flag independent and dependent rows.
# The lengths of the runs, a factor of 4 apart, so that one is near the size of any group.
_RUN_LENGTHS = (4, 16, 64, 256)
# The level of each length's test, so that about 0.4% of independent samples are flagged at most.
_LEVEL = 0.001
# Its false discovery rate over a call's samples, so that at most 1% of calls are warned by chance.
_FALSE_DISCOVERY_RATE = 0.0025
# The least factor on the variance of the runs' means. It widens a standard error by 22%.
_MIN_INFLATION = 1.5


def neighbours_are_alike(samples: Samples, moments: Moments) -> Array:
    """Return for each sample whether its rows are much more like their neighbours than by chance.

    The inflation is the mean square between runs over that between all rows. A sample is flagged
    if, for any length of run, it is both large and significant. The p-values are adjusted for the
    number of samples, or one of a thousand would be flagged by chance in every second call.
    """
    from scipy.special import chdtrc

    centers = mean_direction(moments, samples.axial)
    tested = np.flatnonzero((moments.size > 2 * _RUN_LENGTHS[0]) & ~np.isnan(centers[:, 0]))
    sums, outer_sums, run_squares, n_runs = samples.sum(_run_sums, tested, centers[tested])

    # From here on, arrays are sample × run length, or broadcast against that.
    size = moments.size[tested, None]
    scatter = outer_sums - outer(sums, sums) / size[..., None]
    total_squares = np.einsum("sii->s", scatter)[:, None]
    between_squares = run_squares - dot(sums, sums)[:, None] / size
    inflation = divide(between_squares * (size - 1), total_squares * (n_runs - 1))
    # Tangents that lie mostly along one axis count as fewer than d - 1 components.
    n_components = divide(total_squares**2, (scatter**2).sum(axis=(1, 2))[:, None])
    freedom = (n_runs - 1) * n_components
    pvalues = chdtrc(freedom, inflation * freedom)
    is_significant = (pvalues < _LEVEL) & _are_discoveries(pvalues)
    varies = total_squares > 1e-6 * size

    is_flagged = np.zeros(samples.n_samples, dtype=bool)
    is_flagged[tested] = ((inflation > _MIN_INFLATION) & is_significant & varies).any(axis=1)
    return is_flagged


def _are_discoveries(pvalues: Array) -> Array:
    """Return which p-values, of sample × run length, pass Benjamini and Hochberg's step-up test.

    Each length is a family, without the samples whose p-value is NaN. Unlike Bonferroni's test,
    this one loses little power where most samples are dependent, as those of one study are.
    """
    ascending = np.sort(pvalues, axis=0)
    ranks = np.arange(1, len(pvalues) + 1)[:, None]
    n_tests = np.count_nonzero(~np.isnan(pvalues), axis=0)
    passes = ascending * n_tests < _FALSE_DISCOVERY_RATE * ranks
    return pvalues <= np.where(passes, ascending, -1).max(axis=0, initial=-1)


def _run_sums(portion: Portion, centers: Array) -> Totals:
    """Kernel with the sums of an analysis of variance of the unit tangents u at the centres.

    It returns Σ u, Σ u uᵀ, and as sample × run length both Σ |a run's sum|² / its length and the
    number of runs. A sample's last run in the portion may be short.
    """
    polar = portion.polar(centers)
    unit_tangents = polar.tangent * polar.inverse_sine()
    row_in_sample = np.arange(portion.sizes.sum()) - portion.broadcast(portion.starts)
    squares_by_length = []
    n_runs_by_length = []
    for length in _RUN_LENGTHS:
        starts = np.flatnonzero(row_in_sample % length == 0)
        run_sizes = np.diff(starts, append=len(row_in_sample))
        squares = (np.add.reduceat(unit_tangents, starts, axis=1) ** 2).sum(axis=0) / run_sizes
        n_runs = (portion.sizes + length - 1) // length
        first_runs = np.cumsum(n_runs) - n_runs
        squares_by_length.append(np.add.reduceat(squares, first_runs))
        n_runs_by_length.append(n_runs)
    return (
        portion.sum(unit_tangents),
        portion.sum_outer(unit_tangents, None),
        np.transpose(squares_by_length),
        np.transpose(n_runs_by_length),
    )
