"""Straight lines through observations, on the scale of a link, and their covariances.

Throughout, `x` and `weights` have an entry for each observation, and `values` is observation ×
entry: one entry for a scalar, and two for a direction in a tangent plane. `trend.py` decides what
the observations are.
"""

from typing import NamedTuple

import numpy as np

from ..geometry import Array, divide, norm
from .contrast import Cell
from .links import Link, linked, unlinked

# A bound on the cost. Both fits stop earlier once the line no longer moves.
_MAX_ITERATIONS = 200
# Up to here a logit's inverse stays 1e-13 from 0 and 1, so `linked` can still undo it.
_MAX_LINKED = 30


class Line(NamedTuple):
    """A straight line, given about the middle of its data so that large x lose no digits.

    Attributes
    ----------
    origin : float
        A value of x, which for a fitted line is the weighted mean.
    intercept, slope : array of entry
        The line's value at the origin, and its change as x grows by 1.
    """

    origin: float
    intercept: Array
    slope: Array

    def at(self, x: Array) -> Array:
        """Return the line's values, as x × entry."""
        return self.intercept + np.multiply.outer(x - self.origin, self.slope)

    def about(self, origin: float) -> "Line":
        """Return the same line, given by its value at another origin."""
        return Line(origin, self.at(np.array(origin)), self.slope)


def fit_line(x: Array, values: Array, weights: Array, link: Link) -> Line:
    """Fit a line to the link of the values' mean by quasi-likelihood, with Fisher's scoring.

    With no link that is weighted least squares. A log or a logit takes values with one entry.
    """
    if link == "identity":
        return _least_squares(x, values, weights)
    linked_mean, _ = linked(weights @ values / weights.sum(), link)
    line = Line(0, linked_mean, np.zeros_like(linked_mean))
    for _ in range(_MAX_ITERATIONS):
        previous = line
        working_values, working_weights = _linearised(previous, x, values, weights, link)
        line = _least_squares(x, working_values, working_weights)
        if not _largest_gap(line, previous, x) > 1e-10:
            break
    return line.about(weights @ x / weights.sum())


def median_line(x: Array, values: Array, weights: Array) -> Line:
    """Fit the line with the least weighted sum of distances, as the median is such a point.

    It is found by least squares, again and again, with each weight divided by the last distance.
    """
    line = _least_squares(x, values, weights)
    for _ in range(_MAX_ITERATIONS):
        previous = line
        distances = norm(values - previous.at(x))
        mean_distance = np.average(distances, weights=weights)
        # The small terms keep the weight of a point on the line finite.
        line = _least_squares(x, values, weights / (distances + 1e-9 * mean_distance + 1e-30))
        if not _largest_gap(line, previous, x) > 1e-5 * mean_distance:
            break
    return line.about(weights @ x / weights.sum())


class _ScaledFit(NamedTuple):
    """The last least-squares step of a fit, with each row scaled by its weight's root.

    Attributes
    ----------
    mean_x : float
        The weighted mean of x. The design's columns are 1 and x - mean_x, so they are orthogonal.
    lengths : array of 2
        The lengths of those columns.
    basis : array of observation × 2
        The columns as unit vectors. The hat matrix H is basis @ basis.T.
    leverage : array of observation
        The diagonal h of H.
    residuals : array of observation × entry
        The residuals e.
    """

    mean_x: float
    lengths: Array
    basis: Array
    leverage: Array
    residuals: Array

    def hc2_weights(self, squares: Array) -> Array:
        """Return w = a² / (1 - h) from ... × observation of a²."""
        # An observation through which the line must pass shows no error, and makes the result NaN.
        return divide(squares, np.where(self.leverage < 1 - 1e-9, 1 - self.leverage, 0))


def _scaled_fit(line: Line, x: Array, values: Array, weights: Array, link: Link) -> _ScaledFit:
    """Return what the covariances of a fitted line follow from."""
    values, weights = _linearised(line, x, values, weights, link)
    roots = np.sqrt(weights)
    mean_x = weights @ x / weights.sum()
    columns = np.column_stack([roots, roots * (x - mean_x)])
    lengths = norm(columns.T)
    basis = columns / lengths
    residuals = roots[:, None] * (values - line.at(x))
    return _ScaledFit(mean_x, lengths, basis, (basis**2).sum(axis=1), residuals)


def slope_cell(line: Line, x: Array, values: Array, weights: Array, link: Link) -> Cell:
    """Return a fitted slope with its HC2 covariance and Bell and McCaffrey's degrees of freedom.

    The slope is Σ a y over the observations. With their residuals e, the hat matrix H and its
    diagonal h, let w = a² / (1 - h). The covariance is Σ w e eᵀ, and the degrees of freedom are
    (tr Q)² / tr Q² for Q = (I - H) diag(w) (I - H). Each row is first scaled by its weight's root.
    """
    fit = _scaled_fit(line, x, values, weights, link)
    _, lengths, basis, leverage, residuals = fit
    w = fit.hc2_weights((basis[:, 1] / lengths[1]) ** 2)
    # These forms of the traces need no n × n matrix.
    trace = w @ (1 - leverage)
    trace_of_square = w**2 @ (1 - 2 * leverage) + (((basis.T * w) @ basis) ** 2).sum()
    return Cell(line.slope, (residuals.T * w) @ residuals, trace**2 / trace_of_square)


def fitted_cells(
    line: Line, x: Array, values: Array, weights: Array, link: Link, places: Array, gain: Array
) -> list[Cell]:
    """Return a fitted line's value at each of some `places` along x, as `slope_cell` its slope.

    The value is Σ a y too, with a = b + t c. Here b gives the line's mean height, c gives its
    slope, and t is the place's offset from the mean of x. So each w is a quadratic in t, and the
    observations are summed once for each of its three terms, however many places there are.

    The error of the mean height is multiplied by `gain`, which is entry × entry.
    """
    fit = _scaled_fit(line, x, values, weights, link)
    mean_x, lengths, basis, leverage, residuals = fit
    b, c = (basis / lengths).T
    terms = fit.hc2_weights(np.stack([b**2, 2 * b * c, c**2]))
    of_height, mixed, of_slope = ((residuals.T * term) @ residuals for term in terms)
    covariances = np.stack(
        [gain @ of_height @ gain.T, (gain @ mixed + mixed @ gain.T) / 2, of_slope]
    )
    traces = terms @ (1 - leverage)
    projected = np.stack([((basis.T * term) @ basis).ravel() for term in terms])
    traces_of_products = (terms * (1 - 2 * leverage)) @ terms.T + projected @ projected.T

    cells = []
    for value, offset in zip(line.at(places), places - mean_x, strict=True):
        powers = np.array([1, offset, offset**2])
        freedom = (powers @ traces) ** 2 / (powers @ traces_of_products @ powers)
        cells.append(Cell(value, np.tensordot(powers, covariances, axes=1), freedom))
    return cells


def _least_squares(x: Array, values: Array, weights: Array) -> Line:
    """Return the weighted least-squares line, about the weighted mean of x."""
    origin = weights @ x / weights.sum()
    intercept = weights @ values / weights.sum()
    weighted_offsets = weights * (x - origin)
    slope = divide(weighted_offsets @ (values - intercept), weighted_offsets @ (x - origin))
    return Line(origin, intercept, slope)


def _linearised(
    line: Line, x: Array, values: Array, weights: Array, link: Link
) -> tuple[Array, Array]:
    """Return the values and weights whose least squares are the next step of Fisher's scoring."""
    if link == "identity":
        return values, weights
    predicted = np.clip(line.at(x), -_MAX_LINKED, _MAX_LINKED)
    means = unlinked(predicted, link)
    _, derivative = linked(means, link)
    # An angle's error grows with its mean, so its log is equally precise everywhere. A cosine
    # varies like a proportion.
    precision = 1 / derivative[:, 0] if link == "logit" else 1
    return predicted + derivative * (values - means), weights * precision


def _largest_gap(line: Line, other: Line, x: Array) -> float:
    """Return the largest difference between two lines at any of these x."""
    return np.abs(line.at(x) - other.at(x)).max()
