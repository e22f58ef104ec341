"""How one sample's centre and contours would vary from sample to sample.

Independent directions are bootstrapped, unless they are so many that `influence.py` serves. Units
may be too few for a bootstrap, so they get the jackknife. `confidence.py` makes regions and
intervals of the result, and `hypotheses/centers.py` compares centres by it.
"""

from collections.abc import Iterator
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from ..analysis import Analysis
from ..dependence.correlation import true_variance
from ..ellipse.scatter import Ellipse
from ..geometry import Array, divide, log_map
from ..moments import effective_size
from ..record import record_choice
from ..regions.radial import GirdleRegion, quantile_angles
from ..samples.passes import batches
from ..threads import map_in_threads
from .influence import contour_influence, median_influence
from .replicates import BATCH_DIRECTIONS, Center, Draws, Sample

# Many units are left out in groups, so that about this many directions are refitted in all.
_JACKKNIFE_DIRECTIONS = 10**7
# The fewest such groups. It is chosen: Student's quantile is then 4% above the normal one.
_MIN_JACKKNIFE_GROUPS = 30
# The most such groups. It is chosen: Student's quantile is then 0.6% above the normal one.
_MAX_JACKKNIFE_GROUPS = 200
# The start of the recorded sentence on how the errors of estimates were found.
ERROR_SOURCE = "The sampling errors came"


class ContourMeasures(NamedTuple):
    """The measures of contours that get intervals. Each has a row for each sample or replicate.

    Attributes
    ----------
    radius : array of row × tau
        The circular contour's radius, or a girdle's half width, in radians.
    mean_radius : array of row × tau
        The geometric mean of the elliptical contour's semi-axes, in radians. NaN for a girdle.
    log_ratio : array of row × 1
        The log of the axis ratio. NaN for a girdle.
    """

    radius: Array
    mean_radius: Array
    log_ratio: Array


class Variation(NamedTuple):
    """How a sample's estimates vary, as rows that are like draws of their errors.

    Attributes
    ----------
    center_errors : array of row × component
        Tangent vectors in radians, whose mean outer product is the centre's covariance.
    contours : ContourMeasures
        Rows whose standard deviation, times `scale`, is the standard error: relative for the two
        radii, and absolute for the log ratio.
    scale : float
        That factor.
    size : float
        The effective number of independent observations, which sets the degrees of freedom.
    is_bootstrap : bool
        Whether the rows are bootstrap replicates. Only then do they show more than a variance.
    """

    center_errors: Array
    contours: ContourMeasures
    scale: float
    size: float
    is_bootstrap: bool


class _Replicates(NamedTuple):
    """The refitted copies of a sample, from the bootstrap or the jackknife.

    Attributes
    ----------
    batches : iterator of Analysis
        The replicates, which are fitted as the iterator goes on.
    scale : float
        The factor that makes their deviations from the sample as large as the sample's own errors.
    size : float
        The effective number of independent observations.
    """

    batches: Iterator[Analysis]
    scale: float
    size: float


def center_covariance(sample: Sample, draws: Draws) -> tuple[Array, float]:
    """Return the centre's d × d covariance, and the effective number of observations behind it."""
    influence = median_influence(sample) if draws.is_automatic else None
    if influence is not None:
        record_choice(ERROR_SOURCE, "from influence functions")
        return mean_outer_product(influence.center_errors), sample.size
    replicates = _replicates(sample, draws)
    centers = np.concatenate(list(map_in_threads(attrgetter("center"), replicates.batches)))
    errors = _center_errors(sample, centers, replicates.scale)
    return mean_outer_product(errors), replicates.size


def estimate_variation(
    sample: Sample, fitted: Analysis, tau: Array, draws: Draws
) -> tuple[ContourMeasures, Variation]:
    """Return the measures of a sample's contours at `tau`, and how they and its centre vary.

    `fitted` is the analysis of the sample itself.
    """
    estimates = _contour_measures(fitted, fitted, tau, sample.of)
    variation = _by_influence(sample, fitted, tau) if draws.is_automatic else None
    if variation is None:
        variation = _by_refitting(sample, fitted, estimates, tau, draws)
    return estimates, variation


def mean_outer_product(errors: Array) -> Array:
    """Return the d × d covariance about zero of row × d, or NaN if there are no rows."""
    return divide(errors.T @ errors, len(errors))


def _by_influence(sample: Sample, fitted: Analysis, tau: Array) -> Variation | None:
    """Return the variation from influence functions, or None where they do not serve."""
    influence = median_influence(sample)
    if influence is None:
        return None
    on_contours = contour_influence(sample, influence, fitted.shape, tau)
    if on_contours is None:
        return None
    record_choice(ERROR_SOURCE, "from influence functions")
    contours = ContourMeasures(*map(influence.as_errors, on_contours))
    return Variation(influence.center_errors, contours, 1, sample.size, is_bootstrap=False)


def _by_refitting(
    sample: Sample, fitted: Analysis, estimates: ContourMeasures, tau: Array, draws: Draws
) -> Variation:
    """Return the variation of replicates about the sample's own fit and `estimates`."""
    replicates = _replicates(sample, draws)

    def measure(batch: Analysis) -> tuple[Array, ContourMeasures]:
        return batch.center, _contour_measures(batch, fitted, tau, sample.of)

    centers, measures = zip(*map_in_threads(measure, replicates.batches), strict=True)
    radii, mean_radii, log_ratios = map(np.concatenate, zip(*measures, strict=True))
    contours = ContourMeasures(
        divide(radii, estimates.radius), divide(mean_radii, estimates.mean_radius), log_ratios
    )
    errors = _center_errors(sample, np.concatenate(centers), replicates.scale)
    return Variation(
        errors, contours, replicates.scale, replicates.size, is_bootstrap=sample.units is None
    )


def _replicates(sample: Sample, draws: Draws) -> _Replicates:
    """Return the bootstrap of independent directions, or else the jackknife of the units."""
    if sample.units is None:
        # The replicates of a very large sample are smaller, and so vary more.
        scale = np.sqrt(sample.replicate_size / len(sample.vectors))
        return _Replicates(_bootstrap_batches(sample, draws), scale, sample.size)

    n_units = int(sample.size)
    affordable = _JACKKNIFE_DIRECTIONS // len(sample.vectors)
    n_groups = min(n_units, int(np.clip(affordable, _MIN_JACKKNIFE_GROUPS, _MAX_JACKKNIFE_GROUPS)))
    groups = (draws.rng.permutation(n_units) % n_groups)[sample.units]
    # A few large units among small ones leave fewer degrees of freedom, but a region needs d units.
    size = effective_size(np.bincount(groups, sample.weights))
    size = max(size, min(n_groups, len(sample.center)))
    # The jackknife's variance is the replicates' mean square times one less than their number.
    scale = float(np.sqrt(true_variance(n_groups - 1, sample.variance_fraction)))
    return _Replicates(_jackknife_batches(sample, groups, draws), scale, size)


def _bootstrap_batches(sample: Sample, draws: Draws) -> Iterator[Analysis]:
    """Yield batches of replicates whose rows are drawn with replacement, each with its weight."""
    record_choice(
        ERROR_SOURCE, "from {} bootstrap resamples (Efron and Tibshirani, 1993)", draws.count
    )
    size = sample.replicate_size
    sample.record_replicate_size(size)
    for n_replicates in draws.batches(size):
        rows = draws.rng.integers(len(sample.vectors), size=n_replicates * size)
        yield sample.analyse_rows(rows, np.full(n_replicates, size))


def _jackknife_batches(sample: Sample, groups: Array, draws: Draws) -> Iterator[Analysis]:
    """Yield batches of replicates that each lack one group. `groups` numbers each direction's."""
    record_choice(ERROR_SOURCE, "from a jackknife over the units (Efron and Tibshirani, 1993)")
    n_groups = groups.max() + 1
    for left_out in batches(np.full(n_groups, len(groups)), BATCH_DIRECTIONS):
        is_kept = groups != left_out[:, None]
        yield sample.analyse_rows(np.nonzero(is_kept)[1], is_kept.sum(axis=1))
        draws.report_progress(draws.count * len(left_out) // n_groups)


def _center_errors(sample: Sample, centers: Array, scale: float) -> Array:
    """Return the scaled tangent vectors to the rows of replicate × component that are not NaN."""
    is_fitted = ~np.isnan(centers[:, 0])
    return scale * log_map(sample.center, centers[is_fitted], sample.center_is_axis)


def _contour_measures(
    analysis: Analysis, fitted: Analysis, tau: Array, of: Center
) -> ContourMeasures:
    """Measure the contours of the replicates in `analysis`. `fitted` is their original sample."""
    if of == "pole":
        half_width = GirdleRegion(analysis).size(tau)
        undefined = np.full_like(half_width, np.nan)
        return ContourMeasures(half_width, undefined, undefined[:, :1])
    circular, minor, _ = quantile_angles(analysis, tau)
    mean_radius = minor * np.sqrt(analysis.shape.ratio[:, None])
    # Along the sample's own axes a replicate's log ratio can be negative, so it varies freely.
    along_major = _log_spread_along(analysis.shape, fitted.shape.axes[0, 0])
    along_minor = _log_spread_along(analysis.shape, fitted.shape.axes[0, -1])
    return ContourMeasures(circular, mean_radius, (along_major - along_minor)[:, None])


def _log_spread_along(ellipses: Ellipse, axis: Array) -> Array:
    """Return each ellipse's log spread along one unit vector.

    It is the mean of the log spreads along its own axes, weighted by their squared cosines to it.
    """
    squared_cosines = (ellipses.axes @ axis) ** 2
    return (squared_cosines * np.log(ellipses.spread)).sum(axis=1) / squared_cosines.sum(axis=1)
