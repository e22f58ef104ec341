"""The angular central Gaussian distribution: the direction of a normal vector about 0 (d = 3).

Its shape is that vector's standard deviation along each principal axis, up to a factor.
"""

from functools import partial

import numpy as np

from ..ellipse.tyler import solve_tyler
from ..geometry import Array, divide, normalise
from ..linalg import eigen
from ..moments import Moments
from ..samples.passes import Samples, Totals
from ..samples.portion import Portion
from .model import MIN_MOMENT, Done, Model, ModelFit, Tie, best_rotational, from_principal, tied

# Without a tie, three axes fit any number of shapes equally well.
_MIN_SIZE = 4


def _log_sums(portion: Portion, whitening: Array) -> Totals:
    white = portion.apply(whitening, portion.vectors)
    return (portion.sum(np.log(np.einsum("im,im->m", white, white)), portion.weights),)


def _principal_variances(whitening: Array, tie: Tie) -> tuple[Array, Array]:
    """Return the falling variances, which add up to 1, and the axes that some matrices whiten."""
    _, stretches, axes = np.linalg.svd(whitening)
    variances = stretches[:, ::-1] ** -2
    return tied(variances, tie) / variances.sum(axis=1, keepdims=True), axes[:, ::-1]


def _with_tie(tie: Tie, whitening: Array) -> Array:
    """Return the whitening matrices of the same shapes, once two of their variances are tied."""
    variances, axes = _principal_variances(whitening, tie)
    return np.asarray(axes / np.sqrt(variances)[..., None])


def _fit_with_tie(samples: Samples, moments: Moments, tie: Tie) -> ModelFit:
    """Fit by maximum likelihood, with Tyler's (1987) iteration.

    There is no maximum if a third of the weight is on one axis, or two thirds on a great circle.
    """
    variances, axes = eigen(moments.tensor)
    variances = tied(variances, tie)
    exists = (variances[:, 2] > MIN_MOMENT) & (moments.size >= _MIN_SIZE)
    start = axes / np.sqrt(np.where(exists[:, None], variances, np.nan))[..., None]
    whitening, converged = solve_tyler(
        samples,
        start,
        constrain=None if tie is None else partial(_with_tie, tie),
        max_ratio=MIN_MOMENT**-0.5,
    )
    # An axis of symmetry that is hardly determined moves slowly. Any other fit runs off to a limit.
    exists = ~np.isnan(whitening[:, 0, 0]) & (converged | (tie is not None))
    variances[exists], axes[exists] = _principal_variances(whitening[exists], tie)
    exists &= variances[:, 2] > MIN_MOMENT
    variances[~exists] = np.nan
    spreads, rows, logs = np.sqrt(variances), np.flatnonzero(exists), np.full(len(exists), np.nan)
    (logs[rows],) = samples.sum(_log_sums, rows, axes[rows] / spreads[rows, :, None])
    log_density = -1.5 * divide(logs, moments.weight) - np.log(4 * np.pi * spreads.prod(axis=1))
    return from_principal(variances, axes, spreads, log_density, converged)


class AngularGaussianModel(Model):
    """The angular central Gaussian or, if it is rotationally symmetric, Schladitz's form."""

    needs_axes = True

    def fit(self, samples: Samples, moments: Moments, done: Done | None = None) -> ModelFit:
        """Fit every sample."""
        if self.is_rotational:
            return best_rotational(partial(_fit_with_tie, samples, moments))
        return _fit_with_tie(samples, moments, tie=None)

    def log_density(self, points: Array, frame: Array, shape: Array) -> Array:
        """Return the log density at unit vectors."""
        squares = ((points @ frame.T / shape) ** 2).sum(axis=-1)
        return np.asarray(-1.5 * np.log(squares) - np.log(4 * np.pi * shape.prod()))

    def log_ring(self, angle: Array, shape: Array) -> Array:
        """Return the log of the mean density at an angle to the last axis, but for a constant."""
        from scipy.special import ellipe

        first, second, last = shape
        along, ring = (np.cos(angle) / last) ** 2, np.sin(angle) ** 2
        low, high = (along + ring / pick(first, second) ** 2 for pick in (np.maximum, np.minimum))
        return np.asarray(np.log(ellipe(1 - low / high) / (low * np.sqrt(high))))

    def sample(self, frame: Array, shape: Array, size: int, rng: np.random.Generator) -> Array:
        """Draw exactly."""
        return normalise(rng.normal(size=(size, 3)) * shape) @ frame
