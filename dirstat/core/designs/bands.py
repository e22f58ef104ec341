"""Pointwise confidence bands about the trends of `trend.py`, which `plot.profile` draws.

At each x the band is Student's interval for the fitted value. It rests on the same units, link and
kind of covariance as the slope's interval in `regress`. It holds the true value at any one x with
the chosen probability, and the whole true line less often.
"""

from collections.abc import Callable

import numpy as np

from ..geometry import Array, exp_map, norm
from .contrast import Cell, student_interval
from .links import Link, unlinked
from .profiles import nearest_turn
from .trend import Trend

# The step of a numerical derivative, in radians. Its own error and that of rounding are both tiny.
_DERIVATIVE_STEP = 1e-7
# A tangent plane is moved this far to see how the fit follows it. The step is wide because the fit
# moves in jumps, each time that an axis changes its nearer end.
_PLANE_STEP = np.radians(10)
# A fit is taken to undo at least this fraction of such a move, so that the band of directions with
# no centre at all is very wide but not infinite.
_MIN_RESTORED = 0.05
# With a bias of this many standard errors, a 95% interval still covers 92%.
_MAX_BIAS_IN_ERRORS = 0.5
# The sphere's curvature alone takes a few per cent off the slope of an ordinary cluster.
_MAX_RELATIVE_BIAS = 0.05


def scalar_band(trend: Trend, x: Array, link: Link, level: float) -> Array:
    """Return (fit, low, high) × x of a mean angle in radians, or of an orientation number.

    The interval is found on the scale of the link, so it never leaves the quantity's range.
    """
    linked_band = [
        np.r_[cell.estimate, student_interval(cell, level)[:, 0]]
        for cell in trend.cells_at(x, np.eye(1))
    ]
    return unlinked(np.transpose(linked_band), link)


def angle_band(trend: Trend, x: Array, angle_of: Callable[[Array], Array], level: float) -> Array:
    """Return (fit, low, high) × x of one angle of a trend of the median, in degrees.

    `angle_of` gives that angle for each of x × 3 unit vectors. Its variance follows from the
    covariance in the tangent plane by the delta method. The fit has no jumps of a whole turn.
    """
    tangents = trend.line.at(x)
    angles = np.unwrap(angle_of(trend.directions_at(x)), period=360)
    gradients = np.empty_like(tangents)
    for entry, step in enumerate(_DERIVATIVE_STEP * np.eye(2)):
        moved = angle_of(exp_map(trend.center, (tangents + step) @ trend.axes))
        gradients[:, entry] = (nearest_turn(moved, angles) - angles) / _DERIVATIVE_STEP

    limits = np.empty((2, len(x)))
    for place, cell in enumerate(trend.cells_at(x, _gain_of_plane(trend))):
        gradient = gradients[[place]]
        # Rounding can take a variance of 0 just below it.
        variance = np.maximum(gradient @ cell.covariance @ gradient.T, 0)
        limits[:, place] = student_interval(Cell(angles[[place]], variance, cell.freedom), level)[
            :, 0
        ]
    # Beside the pole a bearing may be anything, and a band of one whole turn says so.
    return np.vstack([angles, np.clip(limits, angles - 180, angles + 180)])


def is_flattened(trend: Trend) -> bool:
    """Return whether strays or widely spread axes have made a trend of the median too flat.

    Where the true centre turns, the directions in the plane follow it only by the factor H of
    `_gain_of_plane`, so the fitted slope is about H times the true one.
    """
    slope = trend.slope.estimate
    bias = np.abs(slope - _gain_of_plane(trend) @ slope)
    standard_errors = np.sqrt(np.diag(trend.slope.covariance).clip(0))
    allowed = np.maximum(_MAX_BIAS_IN_ERRORS * standard_errors, _MAX_RELATIVE_BIAS * norm(slope))
    return bool((bias > allowed).any())


def _gain_of_plane(trend: Trend) -> Array:
    """Return the 2 × 2 factor by which the choice of the tangent plane adds to a height's error.

    The plane touches the sphere at the data's own centre, so it has an error too. If it moves, the
    line's height in it changes by -H times the move. For a tight cluster H is the identity, and the
    line stays where it was. Strays and widely spread axes follow the plane instead, and make H
    smaller. As in a sandwich estimate, the error that the residuals show is then H times the true
    one, so the factor is the inverse of H.
    """
    restored = np.empty((2, 2))
    for entry, tangent in enumerate(trend.axes):
        heights = []
        for step in (-_PLANE_STEP, _PLANE_STEP):
            center = exp_map(trend.center, step * tangent)
            axes = trend.axes.copy()
            axes[entry] = np.cos(step) * tangent - np.sin(step) * trend.center
            heights.append(trend.height_in_plane(center, axes))
        restored[entry] = (heights[0] - heights[1]) / (2 * _PLANE_STEP)
    fractions, directions = np.linalg.eigh((restored + restored.T) / 2)
    return (directions / fractions.clip(_MIN_RESTORED, 1)) @ directions.T
