"""Bingham's (1974) distribution: a density in proportion to exp(-Σ κⱼ (x·γⱼ)²).

Its shape is the three κⱼ, of which the least is 0. The other two are called a ≥ b here.
"""

from functools import cache, partial

import numpy as np

from ..geometry import Array, normalise
from ..linalg import eigen
from ..moments import Moments
from ..samples.passes import Samples, batches
from .model import MIN_MOMENT, Done, Model, ModelFit, Tie, best_rotational, from_principal, tied

# Past t = 7 / √a, exp(-a t²) is lost in rounding.
_REACH = 7
# From this concentration on, 1 - I₁ / I₀ cancels, and its series is used.
_ASYMPTOTIC_FROM = 1e3
_MAX_STEPS, _TOLERANCE, _SAMPLES_AT_ONCE = 60, 1e-10, 2000


@cache
def _nodes() -> tuple[Array, Array]:
    nodes, weights = np.polynomial.legendre.leggauss(96)
    return (nodes + 1) / 2, weights / 2


def _integrals(a: Array, b: Array) -> tuple[Array, Array, Array]:
    """Return the log normaliser, and the mean and covariance of the two squares that a and b weigh.

    They are integrated over the component t along the axis of a. Round each ring of one t, twice
    the longitude follows a von Mises distribution.
    """
    from scipy.special import i0e, i1e

    nodes, weights = _nodes()
    last = np.minimum(_REACH / np.sqrt(np.maximum(a, 1)), 1)[:, None]
    squares = (last * nodes) ** 2
    ring = np.maximum(b[:, None] * (1 - squares) / 2, 1e-300)
    mass = np.exp(-a[:, None] * squares) * i0e(ring) * weights * last
    total = mass.sum(axis=1)
    mass /= total[:, None]
    cosine, inverse = i1e(ring) / i0e(ring), 1 / np.maximum(ring, 1)
    is_narrow = ring > _ASYMPTOTIC_FROM
    gap = np.where(is_narrow, inverse / 2 + inverse**2 / 8 + inverse**3 / 8, 1 - cosine)
    variance = np.where(is_narrow, inverse**2 / 2 + inverse**3 / 4, 1 - cosine / ring - cosine**2)
    statistics = np.stack([squares, (1 - squares) * gap / 2], axis=1)
    mean = (statistics @ mass[..., None])[..., 0]
    centred = statistics - mean[..., None]
    covariance = (centred * mass[:, None]) @ centred.mT
    covariance[:, 1, 1] += (mass * (1 - squares) ** 2 * variance).sum(axis=1) / 4
    return np.log(4 * np.pi * total), mean, covariance


def _match_moments(observed: Array) -> tuple[Array, Array, Array]:
    """Return the (a, b) with these two least moments, the mean log density, and convergence."""
    kappa = 1 / (2 * observed) - 1 / (2 * (1 - observed.sum(axis=1, keepdims=True)))
    for _ in range(_MAX_STEPS):
        kappa = np.sort(np.maximum(kappa, 0), axis=1)[:, ::-1]
        log_total, mean, covariance = _integrals(*kappa.T)
        misfit = mean / observed - 1
        converged = np.abs(misfit).max(axis=1) < _TOLERANCE
        if converged.all():
            break
        # A mean is nearly 1 / 2κ, so Newton's step is taken on its inverse.
        scaled = covariance / (mean[:, :, None] * mean[:, None])
        kappa = kappa + np.linalg.solve(scaled, misfit[..., None])[..., 0] / mean
    return kappa, -(kappa * observed).sum(axis=1) - log_total, converged


def _fit_with_tie(tensor: Array, tie: Tie) -> ModelFit:
    """Fit by maximum likelihood, which needs only each sample's orientation tensor."""
    moments, axes = eigen(tensor)
    moments = tied(moments, tie)
    shape, log_density = np.full(moments.shape, np.nan), np.full(len(moments), np.nan)
    converged, usable = (
        np.ones(len(moments), dtype=bool),
        np.flatnonzero(moments[:, 2] > MIN_MOMENT),
    )
    for batch in batches(np.ones(len(usable), dtype=int), _SAMPLES_AT_ONCE):
        rows = usable[batch]
        kappa, log_density[rows], converged[rows] = _match_moments(moments[rows, :0:-1])
        shape[rows] = np.c_[np.zeros(len(rows)), kappa[:, ::-1]]
    return from_principal(moments, axes, tied(shape, tie), log_density, converged)


class BinghamModel(Model):
    """Bingham's distribution or, if it is rotationally symmetric, Watson's."""

    needs_axes = True

    def fit(self, samples: Samples, moments: Moments, done: Done | None = None) -> ModelFit:
        """Fit every sample."""
        if self.is_rotational:
            return best_rotational(partial(_fit_with_tie, moments.tensor))
        return _fit_with_tie(moments.tensor, tie=None)

    def log_density(self, points: Array, frame: Array, shape: Array) -> Array:
        """Return the log density at unit vectors."""
        kappa = shape - shape.min()
        _, b, a = np.sort(kappa)
        return np.asarray(
            -((points @ frame.T) ** 2) @ kappa - _integrals(np.array([a]), np.array([b]))[0][0]
        )

    def log_ring(self, angle: Array, shape: Array) -> Array:
        """Return the log of the mean density at an angle to the last axis, but for a constant."""
        from scipy.special import i0e

        (first, second, last), ring = shape, np.sin(angle) ** 2
        oval = np.log(i0e((first - second) * ring / 2))
        return np.asarray(oval - np.minimum(first, second) * ring - last * np.cos(angle) ** 2)

    def sample(self, frame: Array, shape: Array, size: int, rng: np.random.Generator) -> Array:
        """Draw exactly, by the rejection method of Kent, Ganeiber and Mardia (2018)."""
        from scipy.optimize import brentq

        kappa = shape - shape.min()
        # Any value up to 3 gives an envelope, and this one the closest.
        tuning = min(brentq(lambda value: np.sum(1 / (value + 2 * kappa)) - 1, 1, 3.001), 3)
        bound = 1.5 * np.log(3 / tuning) - (3 - tuning) / 2
        drawn = np.empty((0, 3))
        while len(drawn) < size:
            tried = rng.normal(size=(2 * (size - len(drawn)) + 8, 3)) / np.sqrt(
                1 + 2 * kappa / tuning
            )
            tried = normalise(tried)
            exponent = tried**2 @ kappa
            shortfall = bound + exponent - 1.5 * np.log1p(2 * exponent / tuning)
            drawn = np.concatenate([drawn, tried[shortfall <= rng.exponential(size=len(tried))]])
        return drawn[:size] @ frame
