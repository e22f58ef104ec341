"""The refusal of a trend of the direction that goes so far that it could wrap round the sphere.

The directions are cut into runs along x, and the centres of the runs show how far the trend goes.
Throughout, `x` has an entry for each direction, and `vectors` is direction × d.
"""

import numpy as np

from ..geometry import Array, angle_between, divide, widest_angle
from .tangent_plane import central_direction

# Axes wrap round at 90° from the centre, and directions at 180°. A trend may go this fraction of
# the way, which leaves room for the scatter about it.
_MAX_TREND_FRACTION = 5 / 6
# A run has about this many directions, so that one outlier does not decide.
_RUN_LENGTH = 10
# The fewest runs, so that both ends are seen.
_MIN_RUNS = 3
# The most runs. Chosen.
_MAX_RUNS = 8
# Runs plainly differ below this p-value. It is chosen so small because one refusal ends a call,
# which may have thousands of samples.
_PLAIN_PVALUE = 1e-6
# They may differ below this one, which gets a warning.
_DOUBTFUL_PVALUE = 0.05


class TrendTooLong(Exception):
    """Some directions lie too far from the centre for one straight line: by `angle`, in radians."""

    def __init__(self, angle: float) -> None:
        super().__init__(angle)
        self.angle = angle


def check_length(x: Array, centers: Array, center: Array, axial: bool) -> None:
    """Raise `TrendTooLong` if any run of the units' `centers` lies too far from their `center`."""
    angle = _furthest_run(_runs(x, centers), center, axial)
    if angle > _MAX_TREND_FRACTION * widest_angle(axial):
        raise TrendTooLong(angle)


def may_be_too_long(
    x: Array, vectors: Array, weights: Array, units: list[Array], axial: bool
) -> bool:
    """Return whether single directions may turn too far, or raise `TrendTooLong` if that is plain.

    The centre of a few widely spread axes may lie anywhere, so a far run counts only if the runs
    differ by more than chance. `units` has the rows of any units that are also checked alone.
    """
    center = central_direction(vectors, weights, axial)
    moment = _mean_moment(vectors, axial)
    is_doubtful = False
    for rows in [np.arange(len(x)), *units]:
        runs = _runs(x[rows], vectors[rows])
        pvalue = _pvalue_of_runs(runs, moment, axial)
        if not pvalue < _DOUBTFUL_PVALUE:
            continue
        angle = _furthest_run(runs, center, axial)
        if angle > _MAX_TREND_FRACTION * widest_angle(axial):
            if pvalue < _PLAIN_PVALUE:
                raise TrendTooLong(angle)
            # Among many units, some would be doubtful by chance.
            is_doubtful |= pvalue * (1 + len(units)) < _DOUBTFUL_PVALUE
    return is_doubtful


def _furthest_run(runs: list[Array], center: Array, axial: bool) -> float:
    """Return the largest angle in radians from `center` to the centre of a run."""
    run_centers = [central_direction(run, np.ones(len(run)), axial) for run in runs]
    return float(angle_between(np.array(run_centers), center, axial).max())


def _pvalue_of_runs(runs: list[Array], common_moment: Array, axial: bool) -> float:
    """Return the p-value that all runs have the `_mean_moment` of the whole sample.

    The test is an analysis of variance of the vectors, or for axes of their outer products.
    """
    from scipy.special import fdtrc

    sizes = np.array([len(run) for run in runs])
    moments = np.array([_mean_moment(run, axial) for run in runs])
    between = sizes @ ((moments - common_moment) ** 2).sum(axis=1)
    # Each vector, and each outer product, has the length 1.
    within = max(sizes @ (1 - (moments**2).sum(axis=1)), 0)
    freedoms = (runs[0].shape[1] - 1) * np.array([max(len(runs) - 1, 1), (sizes - 1).sum()])
    statistic = divide(between * freedoms[1], within * freedoms[0], np.inf)
    return float(fdtrc(*freedoms, statistic))


def _mean_moment(vectors: Array, axial: bool) -> Array:
    """Return the mean of the vectors, or for axes the entries of their orientation tensor."""
    return (vectors.T @ vectors).ravel() / len(vectors) if axial else vectors.mean(axis=0)


def _runs(x: Array, vectors: Array) -> list[Array]:
    """Cut the vectors into runs of about equal length along x. Those at one x stay together."""
    n_runs = np.clip(len(x) // _RUN_LENGTH, _MIN_RUNS, _MAX_RUNS)
    _, value_of_row, counts = np.unique(x, return_inverse=True, return_counts=True)
    middle_ranks = np.cumsum(counts) - counts / 2
    run_of_value = (middle_ranks * n_runs / len(x)).astype(int)
    run_of_row = run_of_value[value_of_row]
    return [vectors[run_of_row == run] for run in np.unique(run_of_value)]
