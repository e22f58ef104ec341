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


def slope_cell(line: Line, x: Array, values: Array, weights: Array, link: Link) -> Cell:
    """Return a fitted slope with its HC2 covariance and Bell and McCaffrey's degrees of freedom."""
    coefficients = np.array([[0.0, 1.0]])
    (cell,) = _combination_cells(
        line, x, values, weights, link, coefficients, np.eye(values.shape[1])
    )
    return cell


def fitted_cells(
    line: Line, x: Array, values: Array, weights: Array, link: Link, places: Array, gain: Array
) -> list[Cell]:
    """Return a fitted line's value at each of some `places` along x, as `slope_cell` its slope.

    The error of the line's mean height is multiplied by `gain`, which is entry × entry.
    """
    coefficients = np.column_stack([np.ones(len(places)), places - line.origin])
    return _combination_cells(line, x, values, weights, link, coefficients, gain)


def _combination_cells(
    line: Line,
    x: Array,
    values: Array,
    weights: Array,
    link: Link,
    coefficients: Array,
    gain: Array,
) -> list[Cell]:
    """Return a cell for each row (p, q) of `coefficients`: that of p × intercept + q × slope.

    Such a combination is Σ a y over the observations. With their residuals e, the hat matrix H and
    its diagonal h, let w = a² / (1 - h). The covariance is Σ w e eᵀ, and the degrees of freedom are
    (tr Q)² / tr Q² for Q = (I - H) diag(w) (I - H). Each row is first scaled by its weight's root.
    The part of a y that comes from the mean height, and not the slope, is multiplied by `gain`.
    """
    values, weights = _linearised(line, x, values, weights, link)
    roots = np.sqrt(weights)
    residuals = roots[:, None] * (values - line.at(x))
    mean_x = weights @ x / weights.sum()
    columns = np.column_stack([roots, roots * (x - mean_x)])
    lengths = norm(columns.T)
    # The columns are orthogonal, so H is basis @ basis.T.
    basis = columns / lengths
    leverage = (basis**2).sum(axis=1)

    # Each a is basis @ (u, v), so each w is (u², 2 u v, v²) @ terms. The observations are then
    # summed once for each of the three terms, however many combinations there are.
    first, second = basis.T
    # An observation through which the line must pass shows no error, and makes the result NaN.
    unexplained = np.where(leverage < 1 - 1e-9, 1 - leverage, 0)
    terms = divide(np.stack([first**2, first * second, second**2]), unexplained)
    of_height, mixed, of_slope = ((residuals.T * term) @ residuals for term in terms)
    covariances = np.stack(
        [gain @ of_height @ gain.T, (gain @ mixed + mixed @ gain.T) / 2, of_slope]
    )
    # These parts of the traces need no n × n matrix.
    traces = terms @ (1 - leverage)
    projected = np.stack([((basis.T * term) @ basis).ravel() for term in terms])
    traces_of_products = (terms * (1 - 2 * leverage)) @ terms.T + projected @ projected.T

    cells = []
    for p, q in coefficients:
        u = p / lengths[0]
        v = (q + p * (line.origin - mean_x)) / lengths[1]
        factors = np.array([u**2, 2 * u * v, v**2])
        covariance = np.tensordot(factors, covariances, axes=1)
        freedom = (factors @ traces) ** 2 / (factors @ traces_of_products @ factors)
        cells.append(Cell(p * line.intercept + q * line.slope, covariance, freedom))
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
