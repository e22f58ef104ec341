"""Bingham's (1974) distribution of axes: a density in proportion to exp(-Σ κⱼ (x·γⱼ)²) (d = 3).

The γⱼ are the rows of the frame, and the shape is the three concentrations κⱼ. Adding one number to
all of them changes nothing, so the least is taken to be 0. The other two are called a ≥ b here.
`axial.py` explains the ties, which turn it into Watson's distribution.
"""

import numpy as np

from ..geometry import Array, normalise
from ..linalg import eigen
from ..moments import Moments
from ..samples.passes import Samples
from .axial import MIN_MOMENT, AxialModel, Tie, apply_tie, fit_from_principal_axes
from .model import SPARE_PROPOSALS, ModelFit, integrate_rings
from .quadrature import gauss_rule, von_mises_integrals

# The chosen number of nodes in each integral.
_N_NODES = 96
# Past t = 7 / √a, exp(-a t²) is lost in rounding.
_CUTOFF = 7
# Newton's method ends when the model's moments have this chosen relative error.
_TOLERANCE = 1e-10
# A fit that needs more than this chosen number of steps gets a warning.
_MAX_STEPS = 60


class BinghamModel(AxialModel):
    """Bingham's distribution or, if it is rotationally symmetric, Watson's."""

    def fit_with_tie(self, samples: Samples, which: Array, moments: Moments, tie: Tie) -> ModelFit:
        """Fit some samples by maximum likelihood, which needs only their orientation tensors."""
        eigenvalues, axes = eigen(moments.tensor)
        eigenvalues = apply_tie(eigenvalues, tie)
        shape = np.full(eigenvalues.shape, np.nan)
        log_density = np.full(len(eigenvalues), np.nan)
        converged = np.ones(len(eigenvalues), dtype=bool)
        usable = np.flatnonzero(eigenvalues[:, 2] > MIN_MOMENT)
        smallest_two = eigenvalues[usable, :0:-1]
        kappa, log_density[usable], converged[usable] = _match_moments(smallest_two)
        a, b = kappa.T
        shape[usable] = np.column_stack([np.zeros(len(usable)), b, a])
        shape = apply_tie(shape, tie)
        return fit_from_principal_axes(eigenvalues, axes, shape, log_density, converged)

    def sample(self, frame: Array, shape: Array, size: int, rng: np.random.Generator) -> Array:
        """Draw size × 3 unit vectors, by the rejection method of Kent, Ganeiber and Mardia (2018).

        The proposals are angular central Gaussian, and the result is exact.
        """
        from scipy.optimize import brentq

        kappa = shape - shape.min()
        # Any value up to 3 gives an envelope, and this root the closest. For uniform axes it is 3.
        root = brentq(lambda value: np.sum(1 / (value + 2 * kappa)) - 1, 1, 3.001)
        tuning = min(root, 3)
        log_bound = 1.5 * np.log(3 / tuning) - (3 - tuning) / 2
        inverse_spreads = np.sqrt(1 + 2 * kappa / tuning)
        accepted = np.empty((0, 3))
        while len(accepted) < size:
            n_proposals = 2 * (size - len(accepted)) + SPARE_PROPOSALS
            proposals = normalise(rng.normal(size=(n_proposals, 3)) / inverse_spreads)
            exponent = proposals**2 @ kappa
            # The log of the envelope over the density.
            excess = log_bound + exponent - 1.5 * np.log1p(2 * exponent / tuning)
            is_accepted = excess <= rng.exponential(size=n_proposals)
            accepted = np.concatenate([accepted, proposals[is_accepted]])
        return accepted[:size] @ frame

    def log_density(self, points: Array, frame: Array, shape: Array) -> Array:
        """Return the log density, per unit area, at unit vectors along the last axis."""
        kappa = shape - shape.min()
        _, b, a = np.sort(kappa)
        log_normaliser, _, _ = _integrals(np.array([a]), np.array([b]))
        return np.asarray(-((points @ frame.T) ** 2) @ kappa - log_normaliser[0])

    def proportion_within(self, angles: Array, shapes: Array, axial: bool) -> Array:
        """Return the probability within each angle of the frame's last axis, as sample × angle."""
        return integrate_rings(_log_ring_density, angles, shapes, axial, is_antipodal=True)


def _log_ring_density(angle: Array, shape: Array) -> Array:
    """Return the log of the mean density at `angle` radians from γ₃, up to a constant."""
    from scipy.special import i0e

    first, second, last = shape
    squared_sine = np.sin(angle) ** 2
    # The mean over the ring, relative to the ring's densest point.
    log_mean = np.log(i0e((first - second) * squared_sine / 2))
    return np.asarray(
        log_mean - np.minimum(first, second) * squared_sine - last * np.cos(angle) ** 2
    )


def _match_moments(observed: Array) -> tuple[Array, Array, Array]:
    """Find the concentrations under which the model has the observed second moments.

    `observed` is sample × 2: the orientation tensor's smallest eigenvalue, and its middle one.
    Return (a, b) as sample × 2, and for each sample the mean log density and whether it converged.
    """
    largest = 1 - observed.sum(axis=1, keepdims=True)
    # The first guess is nearly right for a concentrated sample, and exact for a uniform one.
    kappa = 1 / (2 * observed) - 1 / (2 * largest)
    for _ in range(_MAX_STEPS):
        kappa = np.sort(np.maximum(kappa, 0), axis=1)[:, ::-1]
        log_normaliser, mean, covariance = _integrals(*kappa.T)
        misfit = mean / observed - 1
        converged = np.abs(misfit).max(axis=1) < _TOLERANCE
        if converged.all():
            break
        # A mean is nearly 1 / 2κ, so Newton's step is taken on its inverse.
        relative_covariance = covariance / (mean[:, :, None] * mean[:, None])
        kappa = kappa + np.linalg.solve(relative_covariance, misfit[..., None])[..., 0] / mean
    mean_log_density = -(kappa * observed).sum(axis=1) - log_normaliser
    return kappa, mean_log_density, converged


def _integrals(a: Array, b: Array) -> tuple[Array, Array, Array]:
    """Return the log of the integral of exp(-a t² - b s²), and the mean and covariance of (t², s²).

    Here t and s are two components of the unit vector. `a` and `b` have a value for each sample,
    and the results are sample, sample × 2 and sample × 2 × 2.

    Only t is integrated numerically. On the ring of one t, s² is (1 - t²)(1 - cos 2φ) / 2 for the
    longitude φ, and 2φ follows a von Mises distribution.
    """
    nodes, weights = gauss_rule(_N_NODES)
    last_t = np.minimum(_CUTOFF / np.sqrt(np.maximum(a, 1)), 1)[:, None]
    t_squared = (last_t * nodes) ** 2
    ring_kappa = b[:, None] * (1 - t_squared) / 2
    ring_density, mean_versine, versine_variance = von_mises_integrals(ring_kappa)
    mass = np.exp(-a[:, None] * t_squared) * ring_density * weights * last_t
    total = mass.sum(axis=1)
    mass /= total[:, None]

    ring_means = np.stack([t_squared, (1 - t_squared) * mean_versine / 2], axis=1)
    mean = (ring_means @ mass[..., None])[..., 0]
    centred = ring_means - mean[..., None]
    covariance = (centred * mass[:, None]) @ centred.mT
    # That is the covariance between rings. Within a ring only s² varies.
    covariance[:, 1, 1] += (mass * (1 - t_squared) ** 2 * versine_variance).sum(axis=1) / 4
    return np.log(4 * np.pi * total), mean, covariance
