"""The median of a sample on one great circle, where a whole arc can be optimal."""

import numpy as np

from ..geometry import COINCIDENT, Array, dot, exp_map, normalise
from ..linalg import tangent_eigen
from ..samples.passes import Samples, Totals
from ..samples.portion import Portion
from .descent import mean_angle, rounding_slack

# A sample is on one great circle if its variance across it is no more than eigenvalues' rounding.
_PLANAR = 1e-13
# Mean angles at different centres round differently, so they get this multiple of the slack.
_SLACKS = 4


def _gap_ahead(portion: Portion, centers: Array, headings: Array) -> Totals:
    polar = portion.polar(centers)
    ahead = portion.apply(headings[:, None], polar.tangent)[0] > COINCIDENT
    return (portion.least(np.where(ahead, polar.angle, np.inf)),)


def center_on_flat_arc(samples: Samples, which: Array, centers: Array, tensor: Array) -> Array:
    """Move to the middle of the arc where a whole arc is optimal, as an ordinary median does.

    That happens between the two middle directions of a sample on one great circle.
    """
    values, axes = tangent_eigen(tensor, centers)
    planar = np.flatnonzero(values[:, 1:].sum(axis=1) < _PLANAR)
    if not len(planar):
        return centers
    which, origin, heading = which[planar], centers[planar], axes[planar, 0]
    heading = normalise(heading - dot(heading, origin)[:, None] * origin)
    level = mean_angle(samples, which, origin)
    level += _SLACKS * rounding_slack(level)
    shift = np.zeros(len(which))
    for sign in (1, -1):
        (gap,) = samples.least(_gap_ahead, which, origin, sign * heading)
        gap = np.where(np.isfinite(gap), sign * gap, 0.0)
        there = mean_angle(samples, which, exp_map(origin, gap[:, None] * heading))
        shift += np.where(there <= level, gap / 2, 0.0)
    middle = exp_map(origin, shift[:, None] * heading)
    flat = mean_angle(samples, which, middle) <= level
    centers = centers.copy()
    centers[planar[flat]] = middle[flat]
    return centers
