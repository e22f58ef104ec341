"""Straight lines through observations, on the scale of a link, and their covariances.

Throughout, `x` and `weights` have an entry for each observation, and `values` is observation ×
entry: one entry for a scalar, and two for a direction in a tangent plane. `trend.py` decides what
the observations are. `fit_line` and `slope_cell` also take x as ... × observation, and then fit a
line for each row.
"""

from typing import NamedTuple

import numpy as np

from ..geometry import Array, divide, dot, norm
from .contrast import Cell
from .links import Link, linked, unlinked

# A bound on the cost. A fit usually takes under ten steps.
_MAX_ITERATIONS = 50
# A step moves the line by at most this much on the scale of the link, so that it cannot overshoot.
_MAX_STEP = 2
# Newton's method doubles the digits with each step, so after one this short the line is exact.
_TOLERANCE = 1e-6
# An angle of 0 would have no curvature, so each counts as at least this fraction of its mean.
_MIN_CURVATURE = 1e-6
# Up to here a logit's inverse stays 1e-13 from 0 and 1, so its variance is not 0.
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

    origin: float | Array
    intercept: Array
    slope: Array

    def at(self, x: Array) -> Array:
        """Return the line's values, as ... × x × entry."""
        offsets = x - np.asarray(self.origin)[..., None]
        return self.intercept[..., None, :] + offsets[..., None] * self.slope[..., None, :]

    def about(self, origin: Array) -> "Line":
        """Return the same line, given by its value at another origin."""
        return Line(origin, self.at(origin[..., None])[..., 0, :], self.slope)


def fit_line(x: Array, values: Array, weights: Array, link: Link) -> Line:
    """Fit a line to the link of the values' mean by quasi-likelihood, with Newton's method.

    With no link that is weighted least squares. A log or a logit takes values with one entry.
    """
    if link == "identity":
        return _least_squares(x, values, weights)
    origin = np.asarray(x @ weights / weights.sum())
    linked_mean, _ = linked(weights @ values / weights.sum(), link)
    no_slope = np.zeros((*origin.shape, 1))
    line = Line(origin, linked_mean + no_slope, no_slope)
    ends = np.stack([x.min(axis=-1), x.max(axis=-1)], axis=-1)
    for _ in range(_MAX_ITERATIONS):
        residuals, working_weights = _linearised(line, x, values, weights, link)
        if link == "log":
            # Fisher's scoring takes this to be 1, and then swings for ever about a far stray.
            curvatures = np.maximum(1 + residuals, _MIN_CURVATURE)
            residuals = residuals / curvatures
            working_weights = working_weights * curvatures[..., 0]
        step = _least_squares(x, residuals, working_weights).about(origin)
        length = np.abs(step.at(ends)).max(axis=-2)
        fraction = _MAX_STEP / np.maximum(length, _MAX_STEP)
        line = Line(
            origin, line.intercept + fraction * step.intercept, line.slope + fraction * step.slope
        )
        if not (length > _TOLERANCE).any():
            break
    return line


class _ScaledFit(NamedTuple):
    """The last least-squares step of a fit, with each row scaled by its weight's root.

    Attributes
    ----------
    mean_x : float
        The weighted mean of x. The design's columns are 1 and x - mean_x, so they are orthogonal.
    lengths : array of 2
        The lengths of those columns.
    basis : array of 2 × observation
        The columns as unit vectors. The hat matrix H is basis.T @ basis.
    leverage : array of observation
        The diagonal h of H.
    residuals : array of observation × entry
        The residuals e.
    """

    mean_x: Array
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
    residuals, weights = _linearised(line, x, values, weights, link)
    roots = np.sqrt(weights)
    mean_x = dot(weights, x) / weights.sum(axis=-1)
    columns = np.stack(np.broadcast_arrays(roots, roots * (x - mean_x[..., None])), axis=-2)
    lengths = norm(columns)
    basis = columns / lengths[..., None]
    return _ScaledFit(mean_x, lengths, basis, (basis**2).sum(axis=-2), roots[..., None] * residuals)


def slope_cell(line: Line, x: Array, values: Array, weights: Array, link: Link) -> Cell:
    """Return a fitted slope with its HC2 covariance and Bell and McCaffrey's degrees of freedom.

    The slope is Σ a y over the observations. With their residuals e, the hat matrix H and its
    diagonal h, let w = a² / (1 - h). The covariance is Σ w e eᵀ, and the degrees of freedom are
    (tr Q)² / tr Q² for Q = (I - H) diag(w) (I - H). Each row is first scaled by its weight's root.
    """
    fit = _scaled_fit(line, x, values, weights, link)
    _, lengths, basis, leverage, residuals = fit
    w = fit.hc2_weights((basis[..., 1, :] / lengths[..., 1:]) ** 2)
    # These forms of the traces need no n × n matrix.
    trace = dot(w, 1 - leverage)
    projected = (basis * w[..., None, :]) @ basis.mT
    trace_of_square = dot(w**2, 1 - 2 * leverage) + (projected**2).sum(axis=(-2, -1))
    covariance = (residuals.mT * w[..., None, :]) @ residuals
    return Cell(line.slope, covariance, trace**2 / trace_of_square)


def slope_freedom(x: Array, weights: Array) -> float:
    """Return the degrees of freedom of `slope_cell` with no link, which need no values."""
    zeros = np.zeros((len(x), 1))
    return slope_cell(_least_squares(x, zeros, weights), x, zeros, weights, "identity").freedom


def fitted_cells(
    line: Line, x: Array, values: Array, weights: Array, link: Link, gain: Array, places: Array
) -> list[Cell]:
    """Return a fitted line's value at each of some `places` along x, as `slope_cell` its slope.

    The value is Σ a y too, with a = b + t c. Here b gives the line's mean height, c gives its
    slope, and t is the place's offset from the mean of x. So each w is a quadratic in t, and the
    observations are summed once for each of its three terms, however many places there are.

    The error of the mean height is multiplied by `gain`, which is entry × entry.
    """
    fit = _scaled_fit(line, x, values, weights, link)
    mean_x, lengths, basis, leverage, residuals = fit
    b, c = basis / lengths[:, None]
    terms = fit.hc2_weights(np.stack([b**2, 2 * b * c, c**2]))
    of_height, mixed, of_slope = ((residuals.T * term) @ residuals for term in terms)
    covariances = np.stack(
        [gain @ of_height @ gain.T, (gain @ mixed + mixed @ gain.T) / 2, of_slope]
    )
    traces = terms @ (1 - leverage)
    projected = np.stack([((basis * term) @ basis.T).ravel() for term in terms])
    traces_of_products = (terms * (1 - 2 * leverage)) @ terms.T + projected @ projected.T

    cells = []
    for value, offset in zip(line.at(places), places - mean_x, strict=True):
        powers = np.array([1, offset, offset**2])
        freedom = (powers @ traces) ** 2 / (powers @ traces_of_products @ powers)
        cells.append(Cell(value, np.tensordot(powers, covariances, axes=1), freedom))
    return cells


def _least_squares(x: Array, values: Array, weights: Array) -> Line:
    """Return the weighted least-squares line, about the weighted mean of x."""
    proportions = weights / weights.sum(axis=-1, keepdims=True)
    origin = dot(proportions, x)
    intercept = proportions[..., None, :] @ values
    offsets = x - origin[..., None]
    weighted_offsets = (proportions * offsets)[..., None, :]
    slope = divide(weighted_offsets @ (values - intercept), weighted_offsets @ offsets[..., None])
    return Line(origin, intercept[..., 0, :], slope[..., 0, :])


def _linearised(
    line: Line, x: Array, values: Array, weights: Array, link: Link
) -> tuple[Array, Array]:
    """Return the residuals on the scale of the link, and the weights of their least squares."""
    if link == "identity":
        return values - line.at(x), weights
    means = unlinked(np.clip(line.at(x), -_MAX_LINKED, _MAX_LINKED), link)
    # An angle's error grows with its mean, so its log is equally precise everywhere. A cosine
    # varies like a proportion.
    if link == "log":
        return values / means - 1, weights
    variances = means * (1 - means)
    return (values - means) / variances, weights * variances[..., 0]
