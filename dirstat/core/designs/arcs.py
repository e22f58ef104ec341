"""The median arc: a steady turn along a great circle, with the least sum of angles to the data.

It is to a trend what the spherical median is to a centre. Each direction is measured from the arc's
own direction at its x, and an axis from its nearer end, so strays do not flatten the turn.
`arc_errors.py` has its covariance. Throughout, `x` and `weights` have an entry for each direction,
and `vectors` is direction × d.
"""

from typing import NamedTuple

import numpy as np

from ..geometry import Array, exp_map, norm, tangent_basis
from ..resampling.rounding import find_rounding
from .tangent_plane import central_direction

# A bound on the cost. A fit usually takes 10 to 20 steps.
_MAX_STEPS = 200
# The smoothing falls to this fraction of the mean angle, where it no longer matters. Chosen.
_RELATIVE_SMOOTHING = 1e-3
# It stays above this many radians, so that rounding errors do not count as scatter.
_MIN_SMOOTHING = 1e-10
# The smoothing and the damping change by this factor in a step. Chosen for speed.
_FACTOR = 5
# A fit ends with a step of less than this fraction of the smoothing.
_TOLERANCE = 1e-3


class Arc(NamedTuple):
    """A direction that turns along a great circle at a steady rate as x grows.

    Attributes
    ----------
    origin : float
        A value of x, which for a fitted arc is the weighted mean.
    center : array of d
        The direction there.
    axes : array of (d - 1) × d
        Orthonormal tangents at the centre. Carried along the arc, they serve at every x.
    slope : array of d - 1
        The turn as x grows by 1, in radians along `axes`.
    smoothing : float
        The angle s in radians by which the fit rounds off the kink of an angle θ at 0: it takes
        √(θ² + s²) for θ.
    """

    origin: float
    center: Array
    axes: Array
    slope: Array
    smoothing: float

    @property
    def heading(self) -> Array:
        """The unit vector along the slope, which is zero if there is no turn."""
        return self.slope / (norm(self.slope) or 1)

    def moved(self, change: Array) -> "Arc":
        """Return the arc after a change of its centre and slope, as 2 (d - 1) entries in all."""
        shift, slope_change = change.reshape(2, -1)
        center = exp_map(self.center, shift @ self.axes)
        axes = transported(self.axes, self.center, center)
        return self._replace(center=center, axes=axes, slope=self.slope + slope_change)


class Residuals(NamedTuple):
    """Where the directions lie from an arc.

    Attributes
    ----------
    angles : array of direction
        The angles in radians from the arc at each direction's x.
    bearings : array of (d - 1) × direction
        The unit tangents that point from the arc to the directions, along its axes.
    """

    angles: Array
    bearings: Array

    def unit_tangents(self, smoothing: float) -> Array:
        """Return the bearings, shortened for the directions that lie within the smoothing."""
        return self.bearings * (self.angles / _smoothed(self.angles, smoothing))


def transported(tangents: Array, start: Array, end: Array) -> Array:
    """Carry ... × d tangents from one unit vector to another, along the great circle."""
    return tangents - np.multiply.outer(tangents @ end, start + end) / (1 + start @ end)


def residuals_from(arc: Arc, x: Array, vectors: Array, axial: bool) -> Residuals:
    """Return where the directions lie from an arc. Each is turned back along it to the centre."""
    turns = norm(arc.slope) * (x - arc.origin)
    cosines = np.cos(turns)
    sines = np.sin(turns)
    heading = arc.heading
    heights = vectors @ arc.center
    tangents = arc.axes @ vectors.T
    ahead = heading @ tangents
    tangents += np.outer(heading, (cosines - 1) * ahead - sines * heights)
    heights = cosines * heights + sines * ahead

    lengths = norm(tangents.T)
    tangents /= np.maximum(lengths, np.finfo(float).tiny)
    if axial:
        tangents *= np.copysign(1, heights)
        heights = np.abs(heights)
    return Residuals(np.arctan2(lengths, heights), tangents)


def sensitivities(arc: Arc, x: Array) -> tuple[Array, Array]:
    """Return how far an arc moves at each x as its centre and its slope change, as 2 × x.

    The first result holds for changes along the heading, and the second for those across it, where
    great circles draw together.
    """
    offsets = x - arc.origin
    rate = norm(arc.slope)
    along = np.stack([np.ones(len(x)), offsets])
    if not rate:
        return along, along
    return along, np.stack([np.cos(rate * offsets), np.sin(rate * offsets) / rate])


def scores(arc: Arc, x: Array, unit_tangents: Array) -> Array:
    """Return 2 (d - 1) × direction: the rates at which each angle falls under `Arc.moved`."""
    along, across = sensitivities(arc, x)
    ahead = np.outer(arc.heading, arc.heading @ unit_tangents)
    rates = along[:, None] * ahead + across[:, None] * (unit_tangents - ahead)
    return rates.reshape(-1, len(x))


def median_arc(x: Array, vectors: Array, weights: Array, axial: bool) -> Arc:
    """Fit the arc with the least weighted sum of angles. If x is constant, that is the median.

    The descent starts from no turn, since a fast enough turn would pass near any few directions.
    The smoothing starts at the mean angle and falls. For rounded readings it stays at their step,
    or the arc would cling to one value of the lattice.
    """
    weights = weights / weights.sum()
    origin = weights @ x
    x_scale = np.sqrt(weights @ (x - origin) ** 2) or 1
    offsets = (x - origin) / x_scale
    center = central_direction(vectors, weights, axial)
    step = find_rounding(vectors, axial, None).step if len(center) == 3 else 0
    least_smoothing = max(np.radians(step), _MIN_SMOOTHING)

    arc = Arc(0, center, tangent_basis(center), np.zeros(len(center) - 1), np.inf)
    residuals = residuals_from(arc, offsets, vectors, axial)
    damping = 1.0
    for _ in range(_MAX_STEPS):
        mean_angle = weights @ residuals.angles
        final_smoothing = max(_RELATIVE_SMOOTHING * mean_angle, least_smoothing)
        smoothing = max(min(arc.smoothing / _FACTOR, mean_angle), final_smoothing)
        arc = arc._replace(smoothing=smoothing)
        change = _newton_step(arc, offsets, residuals, weights, damping)
        if smoothing == final_smoothing and norm(change) < _TOLERANCE * smoothing:
            arc = arc.moved(change)
            break
        trial = arc.moved(change)
        trial_residuals = residuals_from(trial, offsets, vectors, axial)
        rises = _smoothed(trial_residuals.angles, smoothing) - _smoothed(
            residuals.angles, smoothing
        )
        if weights @ rises <= 0:
            arc = trial
            residuals = trial_residuals
            damping /= _FACTOR
        elif damping < 1:
            damping = min(1, damping * _FACTOR**2)
        elif smoothing == final_smoothing:
            break
    return arc._replace(origin=origin, slope=arc.slope / x_scale)


def _newton_step(arc: Arc, x: Array, residuals: Residuals, weights: Array, damping: float) -> Array:
    """Return a change for `Arc.moved` that lowers the sum of angles.

    A damping of 0 gives Newton's step, as if the sphere were flat. A damping of 1 gives Weiszfeld's
    shorter one: least squares, with each weight divided by the direction's angle.
    """
    rates = scores(arc, x, residuals.unit_tangents(arc.smoothing))
    curvatures = weights / _smoothed(residuals.angles, arc.smoothing)
    along, across = ((factors * curvatures) @ factors.T for factors in sensitivities(arc, x))
    ahead = np.outer(arc.heading, arc.heading)
    hessian = np.einsum("ab,ij->aibj", along - across, ahead)
    hessian += np.einsum("ab,ij->aibj", across, np.eye(len(ahead)))
    hessian = hessian.reshape(len(rates), -1) - (1 - damping) * (rates * curvatures) @ rates.T
    # If x is constant the slope has no curvature, and this leaves it at 0.
    return np.linalg.lstsq(hessian, rates @ weights)[0]


def _smoothed(angles: Array, smoothing: float) -> Array:
    """Return the angles with their kink at 0 rounded off."""
    return np.sqrt(angles**2 + smoothing**2)
