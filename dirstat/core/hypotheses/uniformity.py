"""Rayleigh's and Bingham's tests of uniformity, and a check for what they cannot see.

Rayleigh's test looks at the mean vector, and Bingham's at the orientation tensor.
"""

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
    """Return each sample's statistic and its p-value from χ²: Bingham's for axes, or Rayleigh's."""
    from scipy.special import chdtrc

    size = moments.effective_size
    d = moments.resultant.shape[1]
    if axial:
        squares = ((moments.tensor - np.eye(d) / d) ** 2).sum(axis=(1, 2))
        statistic = size * d * (d + 2) / 2 * squares
        return statistic, chdtrc(shape_freedom(d), statistic)
    statistic = size * d * norm(moments.resultant) ** 2
    return statistic, chdtrc(d, statistic)


def missed_departures(samples: Samples, moments: Moments, pvalue: Array) -> tuple[Array, Array]:
    """Flag the samples that passed with these p-values, and are yet far from uniform.

    The first flags are for directed samples that are not uniform as axes, which Rayleigh's test
    cannot see. The second are for sets that balance each other, which Bingham's cannot see either.
    Those are looked for only in two or three dimensions.
    """
    has_passed = pvalue > _PASSED_FROM
    _, pvalue_as_axes = uniformity_statistics(moments, axial=True)
    fails_as_axes = has_passed & (pvalue_as_axes < _PLAINLY_NOT_UNIFORM)
    passed_both = has_passed & ~fails_as_axes
    if samples.dimension > 3 or not passed_both.any():
        return fails_as_axes, np.zeros_like(passed_both)
    has_sets = _fourth_order_pvalue(samples, moments) < _PLAINLY_NOT_UNIFORM
    return fails_as_axes, passed_both & has_sets


def _fourth_order_pvalue(samples: Samples, moments: Moments) -> Array:
    """Return each sample's p-value for the spherical harmonics of degree 4, as of crossed sets.

    The statistic is n times the number of those harmonics, times the mean over all pairs of
    directions of Gegenbauer's polynomial of their cosine, scaled to 1 at 1.
    """
    from scipy.special import chdtrc

    d = samples.dimension
    # The mean of a power of the cosine over all pairs is the squared norm of that moment.
    mean_fourth = (fourth_moments(samples, moments.weight) ** 2).sum(axis=(1, 2, 3, 4))
    mean_square = (moments.tensor**2).sum(axis=(1, 2))
    polynomial = ((d + 2) * (d + 4) * mean_fourth - 6 * (d + 2) * mean_square + 3) / (d**2 - 1)
    n_harmonics = (d + 6) * (d + 1) * d * (d - 1) // 24
    statistic = moments.effective_size * n_harmonics * np.maximum(polynomial, 0)
    return np.asarray(chdtrc(n_harmonics, statistic))
