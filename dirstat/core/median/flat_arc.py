"""The median of a sample on one great circle, where a whole arc can be optimal.

Between the two middle directions of such a sample, the mean angle is constant, and a descent stops
anywhere. `solver` then takes the middle of that arc, as the ordinary median of numbers does.
"""

import numpy as np

from ..geometry import COINCIDENT, Array, dot, exp_map, normalise
from ..linalg import tangent_eigen
from ..samples.passes import Samples, Totals
from ..samples.portion import Portion
from .descent import mean_angle, rounding_slack

# A sample is on one great circle if its variance across it is no more than eigenvalues' rounding.
_MAX_VARIANCE_ACROSS = 1e-13
# Mean angles at different centres round differently, so they get this multiple of the slack.
_SLACK_FACTOR = 4


def center_on_flat_arc(samples: Samples, which: Array, centers: Array, tensor: Array) -> Array:
    """Return the minima `centers`, with each that lies on an optimal arc moved to the arc's middle.

    `centers` and the orientation tensors `tensor` have a row for each of the samples `which`.
    """
    variances, axes = tangent_eigen(tensor, centers)
    planar = np.flatnonzero(variances[:, 1:].sum(axis=1) < _MAX_VARIANCE_ACROSS)
    if not len(planar):
        return centers
    which = which[planar]
    origin = centers[planar]
    # The unit tangent along the great circle.
    heading = axes[planar, 0]
    heading = normalise(heading - dot(heading, origin)[:, None] * origin)
    optimal_up_to = mean_angle(samples, which, origin)
    optimal_up_to += _SLACK_FACTOR * rounding_slack(optimal_up_to)

    # On either side, the arc reaches the next direction if that is optimal too.
    shift = np.zeros(len(which))
    for sign in (1, -1):
        (gap,) = samples.least(_gap_ahead, which, origin, sign * heading)
        offset = np.where(np.isfinite(gap), sign * gap, 0.0)
        neighbour = exp_map(origin, offset[:, None] * heading)
        shift += np.where(mean_angle(samples, which, neighbour) <= optimal_up_to, offset / 2, 0.0)

    # Two separate minima can be equally low without the arc between them being so.
    middle = exp_map(origin, shift[:, None] * heading)
    is_flat = mean_angle(samples, which, middle) <= optimal_up_to
    centers = centers.copy()
    centers[planar[is_flat]] = middle[is_flat]
    return centers


def _gap_ahead(portion: Portion, centers: Array, headings: Array) -> Totals:
    """Return the angle from each centre to the next direction along its heading, or infinity.

    `headings` are unit tangents at the centres, as sample × component.
    """
    polar = portion.polar(centers)
    is_ahead = portion.apply(headings[:, None], polar.tangent)[0] > COINCIDENT
    return (portion.least(np.where(is_ahead, polar.angle, np.inf)),)
