"""The angular central Gaussian distribution: the direction of a normal vector about 0 (d = 3).

Its shape is that vector's standard deviation along each principal axis, up to a factor.
"""

import numpy as np

from ..geometry import Array, divide, normalise
from ..linalg import eigen
from ..moments import Moments
from ..samples.passes import Samples, Totals
from ..samples.portion import Portion
from .model import LEAST_MOMENT, ModelFit, Tie, from_principal, tied

# The iteration converges linearly, and slowly only where the estimate barely exists.
_MOST_STEPS, _TOLERANCE = 400, 1e-10
# A variance is known to about this much of the largest.
_ROUNDING = 2e-15
# Without a tie, three axes fit any number of shapes equally well.
_LEAST_SIZE = 4


def _whitened_sums(portion: Portion, whitening: Array) -> Totals:
    white = portion.apply(whitening, portion.vectors)
    squares = np.einsum("im,im->m", white, white)
    return (portion.sum_outer(white, portion.weigh(1 / squares)),)


def _log_sums(portion: Portion, whitening: Array) -> Totals:
    white = portion.apply(whitening, portion.vectors)
    return (portion.sum(np.log(np.einsum("im,im->m", white, white)), portion.weights),)


def fit(samples: Samples, moments: Moments, tie: Tie = None) -> ModelFit:
    """Fit by maximum likelihood, with Tyler's (1987) iteration.

    There is no maximum if a third of the weight is on one axis, or two thirds on a great circle.
    """
    variances, axes = eigen(moments.tensor)
    variances = tied(variances, tie)
    exists = (variances[:, 2] > LEAST_MOMENT) & (moments.size >= _LEAST_SIZE)
    active = np.flatnonzero(exists)
    for _ in range(_MOST_STEPS):
        if not len(active):
            break
        spreads = np.sqrt(variances[active])[..., None]
        whitening, colouring = axes[active] / spreads, axes[active] * spreads
        (sums,) = samples.sum(_whitened_sums, active, whitening)
        values, axes[active] = eigen(colouring.mT @ sums @ colouring)
        variances[active] = tied(values, tie) / values.sum(axis=1, keepdims=True)
        least = variances[active, 2]
        exists[active] = least > LEAST_MOMENT
        # The new shape, as the old one sees it, is the unit matrix once nothing moves.
        seen = whitening @ axes[active].mT
        change = np.abs((seen * variances[active, None]) @ seen.mT - np.eye(3)).max(axis=(1, 2))
        active = active[exists[active] & (change > _TOLERANCE + divide(_ROUNDING, least))]
    converged = np.ones(len(exists), dtype=bool)
    # An axis of symmetry that is hardly determined moves slowly. Any other fit runs off to a limit.
    converged[active] = False
    if tie is None:
        exists[active] = False
    variances[~exists] = np.nan
    spreads, rows, logs = np.sqrt(variances), np.flatnonzero(exists), np.full(len(exists), np.nan)
    (logs[rows],) = samples.sum(_log_sums, rows, axes[rows] / spreads[rows, :, None])
    log_density = -1.5 * divide(logs, moments.weight) - np.log(4 * np.pi * spreads.prod(axis=1))
    return from_principal(variances, axes, spreads, log_density, converged)


def log_density(points: Array, frame: Array, shape: Array) -> Array:
    """Return the log density at unit vectors."""
    squares = ((points @ frame.T / shape) ** 2).sum(axis=-1)
    return np.asarray(-1.5 * np.log(squares) - np.log(4 * np.pi * shape.prod()))


def log_ring(angle: Array, shape: Array) -> Array:
    """Return the log of the mean density at an angle to the last axis, but for a constant."""
    from scipy.special import ellipe

    first, second, last = shape
    along, ring = (np.cos(angle) / last) ** 2, np.sin(angle) ** 2
    low, high = (along + ring / pick(first, second) ** 2 for pick in (np.maximum, np.minimum))
    return np.asarray(np.log(ellipe(1 - low / high) / (low * np.sqrt(high))))


def sample(frame: Array, shape: Array, size: int, rng: np.random.Generator) -> Array:
    """Draw exactly."""
    return normalise(rng.normal(size=(size, 3)) * shape) @ frame
