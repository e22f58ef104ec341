"""Rayleigh's and Bingham's tests of uniformity."""

import numpy as np

from ..geometry import Array, norm
from ..moments import Moments
from ..scatter import shape_freedom


def uniformity_test(moments: Moments, axial: bool) -> tuple[Array, Array]:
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
