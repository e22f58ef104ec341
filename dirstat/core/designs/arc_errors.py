"""The covariance of the median arc of `arcs.py`, and the test that it does not turn.

Both rest on the unit tangents that point to the directions, on which a stray has no more effect
than any other direction. The covariance is a sandwich H⁻¹ V H⁻ᵀ, where V is that of the summed
scores and H the rate at which they change as the arc moves. H is measured by moving the arc as far
as a score test would allow. A formula for it would be decided by the few directions nearest to the
arc, and would miss the axes that change ends at 90° from it.
"""

from collections.abc import Callable

import numpy as np

from ..geometry import Array, divide, norm, normalise, widest_angle
from .arcs import Arc, median_arc, residuals_from, scores, sensitivities
from .contrast import Cell, cell_of_means

# The arc is moved until the summed score changes by this many standard errors, which takes it to
# about the limits of a 95% interval.
_SCORE_ERRORS = 2
# A few directions cannot give such a score, so this fraction of their greatest will do. Chosen.
_FRACTION_OF_GREATEST = 0.7
# The score may miss its aim by this fraction, which hardly changes its rate.
_SCORE_TOLERANCE = 0.1
# A bound on the cost. Two or three moves usually suffice.
_MAX_MOVES = 12
# One move is at most this many times as long as the last.
_MAX_GROWTH = 4
# Beyond this fraction of the widest angle, as a root mean square over x, the ends of the arc move
# so far that the score falls again.
_MAX_MOVE_FRACTION = 1 / 3


def score_cell(x: Array, vectors: Array, weights: Array, axial: bool) -> Cell:
    """Return the score of the slope, which is 0 if there is no turn.

    It is the covariance of x with the unit tangents at the median. Its own covariance is the HC2
    one of the null hypothesis. With the residuals from a line through the tangents instead, twenty
    weighted directions would reject 8% of true null hypotheses.
    """
    no_x = np.zeros(len(x))
    median = median_arc(no_x, vectors, weights, axial)
    tangents = residuals_from(median, no_x, vectors, axial).unit_tangents(median.smoothing)
    weights = weights / weights.sum()
    # At the size of the unit tangents, `contrast` can tell a variance from a rounding error.
    factors = normalise(weights * (x - weights @ x))
    terms = factors * tangents
    cell = cell_of_means(divide(terms, np.sqrt(1 - weights)).T, np.ones(terms.T.shape))
    return cell._replace(estimate=terms.mean(axis=1))


def arc_covariance(arc: Arc, x: Array, vectors: Array, weights: Array, axial: bool) -> Array:
    """Return the 4 × 4 covariance of a fitted arc's centre and slope, along its axes (d = 3).

    It is NaN if no move of the arc is rejected by its score, so that the errors have no bound.
    """
    weights = weights / weights.sum()
    x_scale = np.sqrt(weights @ (x - arc.origin) ** 2)
    offsets = (x - arc.origin) / x_scale
    arc = arc._replace(origin=0, slope=arc.slope * x_scale)

    def summed_score(change: Array) -> Array:
        moved = arc.moved(change)
        tangents = residuals_from(moved, offsets, vectors, axial).unit_tangents(arc.smoothing)
        return scores(moved, offsets, tangents) @ weights

    residuals = residuals_from(arc, offsets, vectors, axial)
    tangents = residuals.unit_tangents(arc.smoothing)
    terms = weights * scores(arc, offsets, tangents)

    # The centre and the slope are each moved along the two principal axes of the unit tangents.
    headings = np.kron(np.eye(2), np.linalg.eigh((weights * tangents) @ tangents.T)[1].T)
    errors = np.sqrt(((headings @ terms) ** 2).sum(axis=1))
    greatest_scores = np.repeat([1, weights @ np.abs(offsets)], 2)
    aims = np.minimum(_SCORE_ERRORS * errors, _FRACTION_OF_GREATEST * greatest_scores)
    typical_angle = max(np.median(residuals.angles), arc.smoothing)
    hessian = sum(
        np.outer(_score_rate(summed_score, heading, aim, typical_angle, axial), heading)
        for heading, aim in zip(headings, aims, strict=True)
    )
    if np.isnan(hessian).any():
        return np.full((4, 4), np.nan)
    influences = np.linalg.solve(hessian, terms) / np.repeat([1, x_scale], 2)[:, None]
    leverage = weights * (1 + offsets**2)
    return divide(influences, np.where(leverage < 1 - 1e-9, 1 - leverage, 0)) @ influences.T


def _score_rate(
    summed_score: Callable[[Array], Array],
    heading: Array,
    aim: float,
    typical_angle: float,
    axial: bool,
) -> Array:
    """Return the rate at which the summed score falls as the arc changes along a unit vector.

    It is a central difference, over moves so long that the score along `heading` is about `aim`.
    It is NaN if no move is long enough. `typical_angle` is that of the directions from the arc.
    """
    longest = _MAX_MOVE_FRACTION * widest_angle(axial)
    # Directions on one great circle have no score across it, and any short move shows the rate.
    aim = max(aim, 1e-6)
    length = min(2 * aim * typical_angle, longest)
    for _ in range(_MAX_MOVES):
        fall = (summed_score(-length * heading) - summed_score(length * heading)) / 2
        rate = fall / length
        achieved = fall @ heading / aim
        if abs(achieved - 1) < _SCORE_TOLERANCE:
            break
        if achieved < 1 and length == longest:
            return np.full(len(heading), np.nan)
        length = min(length / max(achieved, 1 / _MAX_GROWTH), longest)
    return rate


def arc_cells(arc: Arc, covariance: Array, freedom: float, places: Array) -> list[Cell]:
    """Return an arc's value at some places along x, as a point in the plane at its centre."""
    offsets = places - arc.origin
    ahead = np.outer(arc.heading, arc.heading)
    # The plane stretches the distances across the arc by θ / sin θ, at the angle θ from its centre.
    stretches = 1 / np.sinc(norm(arc.slope) * offsets / np.pi)
    along, across = sensitivities(arc, places)
    cells = []
    for place, offset in enumerate(offsets):
        jacobian = np.kron(along[:, place], ahead)
        jacobian += np.kron(stretches[place] * across[:, place], np.eye(2) - ahead)
        cells.append(Cell(offset * arc.slope, jacobian @ covariance @ jacobian.T, freedom))
    return cells
