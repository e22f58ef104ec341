"""Rayleigh's and Bingham's tests of uniformity."""

import numpy as np

from ..ellipse.scatter import shape_freedom
from ..geometry import Array, norm
from ..moments import Moments, fourth_moments
from ..samples.passes import Samples

# A user may take a p-value above this as a sign of uniformity.
_PASSED_FROM = 0.01
# Another test overrules that below this p-value, so about one uniform sample in 1,000 is flagged.
_PLAINLY_NOT_UNIFORM = 5e-4


def uniformity_statistics(moments: Moments, axial: bool) -> tuple[Array, Array]:
    """Return each sample's statistic and p-value."""
    from scipy.special import chdtrc

    size, dimension = moments.effective_size, moments.resultant.shape[1]
    if axial:
        squares = ((moments.tensor - np.eye(dimension) / dimension) ** 2).sum(axis=(1, 2))
        statistic, freedom = (
            size * dimension * (dimension + 2) / 2 * squares,
            shape_freedom(dimension),
        )
    else:
        statistic, freedom = size * dimension * norm(moments.resultant) ** 2, dimension
    return statistic, chdtrc(freedom, statistic)


def _fourth_order_pvalue(samples: Samples, moments: Moments) -> Array:
    """Return the p-value of the spherical harmonics of degree 4, which crossed sets show."""
    from scipy.special import chdtrc

    d = samples.dimension
    fourth = fourth_moments(samples, moments.weight)
    # The mean of Gegenbauer's polynomial of the cosine between two directions, scaled to 1 at 1.
    mean_fourth = (fourth**2).sum(axis=(1, 2, 3, 4))
    mean_square = (moments.tensor**2).sum(axis=(1, 2))
    polynomial = ((d + 2) * (d + 4) * mean_fourth - 6 * (d + 2) * mean_square + 3) / (d**2 - 1)
    n_harmonics = (d + 6) * (d + 1) * d * (d - 1) // 24
    statistic = moments.effective_size * n_harmonics * np.maximum(polynomial, 0)
    return np.asarray(chdtrc(n_harmonics, statistic))


def missed_departures(samples: Samples, moments: Moments, pvalue: Array) -> tuple[Array, Array]:
    """Flag the samples that passed with these p-values, and are yet far from uniform.

    The first flags are for directed samples that are not uniform as axes, which Rayleigh's test
    cannot see. The second are for sets that balance each other, which Bingham's cannot see either.
    """
    has_passed = pvalue > _PASSED_FROM
    as_axes = has_passed & (uniformity_statistics(moments, axial=True)[1] < _PLAINLY_NOT_UNIFORM)
    as_sets = has_passed & ~as_axes
    if samples.dimension > 3 or not as_sets.any():
        return as_axes, np.zeros_like(as_sets)
    return as_axes, as_sets & (_fourth_order_pvalue(samples, moments) < _PLAINLY_NOT_UNIFORM)
