"""Straight lines through the summaries of units, on the scale of a link."""

from typing import NamedTuple

import numpy as np

from ..geometry import Array, divide, norm
from .contrast import Cell, Link, linked, unlinked

# A bound on the cost. Both fits stop earlier once the line no longer moves.
_MAX_ITERATIONS = 200
# Up to here a logit's inverse stays 1e-13 from 0 and 1, so `linked` can still undo it.
_LARGEST_LINKED = 30


class Line(NamedTuple):
    """A line by its value at the mean of x and its slope, each with an entry for each measure."""

    origin: float
    intercept: Array
    slope: Array

    def at(self, x: Array) -> Array:
        """Return the line's values, as x × measure."""
        return self.intercept + np.multiply.outer(x - self.origin, self.slope)

    def about(self, origin: float) -> "Line":
        """Return the same line, given by its value at another origin."""
        return Line(origin, self.at(np.array(origin)), self.slope)


def _least_squares(x: Array, values: Array, weights: Array) -> Line:
    origin = weights @ x / weights.sum()
    leverage = weights * (x - origin)
    intercept = weights @ values / weights.sum()
    return Line(origin, intercept, divide(leverage @ (values - intercept), leverage @ (x - origin)))


def _working(line: Line, x: Array, values: Array, weights: Array, link: Link) -> tuple[Array, ...]:
    """Return the values and weights whose least squares are the next step of Fisher's scoring."""
    if link == "identity":
        return values, weights
    predicted = np.clip(line.at(x), -_LARGEST_LINKED, _LARGEST_LINKED)
    means = unlinked(predicted, link)
    derivative = linked(means, link)[1]
    # An angle's error grows with its mean, and a cosine's varies like that of a share.
    precision = 1 / derivative[:, 0] if link == "logit" else 1
    return predicted + derivative * (values - means), weights * precision


def fit_line(x: Array, values: Array, weights: Array, link: Link) -> Line:
    """Fit the linked mean of unit × measure by quasi-likelihood."""
    mean = linked(weights @ values / weights.sum(), link)[0]
    line = Line(0, mean, np.zeros_like(mean))
    for _ in range(1 if link == "identity" else _MAX_ITERATIONS):
        previous, line = line, _least_squares(x, *_working(line, x, values, weights, link))
        if not np.abs(line.at(x) - previous.at(x)).max() > 1e-10:
            break
    return line.about(weights @ x / weights.sum())


def median_line(x: Array, values: Array, weights: Array) -> Line:
    """Fit the line with the least sum of distances, as the median is the point with the least."""
    line = _least_squares(x, values, weights)
    for _ in range(_MAX_ITERATIONS):
        distances = norm(values - line.at(x))
        scale = np.average(distances, weights=weights)
        previous, line = (
            line,
            _least_squares(x, values, weights / (distances + 1e-9 * scale + 1e-30)),
        )
        if not np.abs(line.at(x) - previous.at(x)).max() > 1e-5 * scale:
            break
    return line.about(weights @ x / weights.sum())


def slope_cell(line: Line, x: Array, values: Array, weights: Array, link: Link) -> Cell:
    """Return the slope with its HC2 covariance and Bell and McCaffrey's degrees of freedom."""
    values, weights = _working(line, x, values, weights, link)
    root = np.sqrt(weights)
    # Orthonormal columns, so that the hat matrix is basis @ basis.T.
    basis = np.column_stack([root, root * (x - weights @ x / weights.sum())])
    length = norm(basis.T)
    basis = basis / length
    leverage = (basis**2).sum(axis=1)
    influence = divide(
        (basis[:, 1] / length[1]) ** 2, np.where(leverage < 1 - 1e-9, 1 - leverage, 0)
    )
    residuals = root[:, None] * (values - line.at(x))
    # tr Q and tr Q² for Q = (I - H) diag(influence) (I - H), without any n × n matrix.
    trace = influence @ (1 - leverage)
    squares = influence**2 @ (1 - 2 * leverage) + (((basis.T * influence) @ basis) ** 2).sum()
    return Cell(line.slope, (residuals.T * influence) @ residuals, trace**2 / squares)
