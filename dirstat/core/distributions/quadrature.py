"""The integrals with which the models normalise their densities.

Those around a ring are Bessel functions, and those across the rings need a rule. Each rule is a
pair of nodes and weights: the integral of f over [0, 1] is about `weights @ f(nodes)`. The arrays
are cached, so a caller must not change them.
"""

from functools import cache

import numpy as np

from ..geometry import Array

# The tanh-sinh rule has this many nodes, a chosen number.
_N_TANH_SINH_NODES = 161
# Its steps run from minus this to this, which puts the outermost nodes within 1e-11 of the ends.
_LAST_TANH_SINH_STEP = 2.8
# From this concentration on, 1 - I₁ / I₀ cancels, and its series is used.
_ASYMPTOTIC_FROM = 1e3


@cache
def gauss_rule(n_nodes: int) -> tuple[Array, Array]:
    """Return the Gauss-Legendre nodes and weights, which suit a smooth function."""
    nodes, weights = np.polynomial.legendre.leggauss(n_nodes)
    return (nodes + 1) / 2, weights / 2


@cache
def tanh_sinh_rule() -> tuple[Array, Array]:
    """Return the tanh-sinh nodes and weights, which resolve a thin layer at either end."""
    steps = np.linspace(-_LAST_TANH_SINH_STEP, _LAST_TANH_SINH_STEP, _N_TANH_SINH_NODES)
    nodes = 1 / (1 + np.exp(-np.pi * np.sinh(steps)))
    weights = np.cosh(steps) * nodes * (1 - nodes)
    return nodes, weights / weights.sum()


def von_mises_integrals(kappa: Array) -> tuple[Array, Array, Array]:
    """Return the mean of exp(-κ v) around a circle, for v = 1 - cos ψ, and the moments of v.

    The moments are the mean and the variance for von Mises angles ψ with each concentration κ.
    """
    from scipy.special import i0e, i1e

    kappa = np.maximum(kappa, 1e-300)
    mean_density = i0e(kappa)
    mean_cosine = i1e(kappa) / mean_density
    inverse = 1 / np.maximum(kappa, 1)
    is_narrow = kappa > _ASYMPTOTIC_FROM
    mean = np.where(is_narrow, inverse * (4 + inverse * (1 + inverse)) / 8, 1 - mean_cosine)
    variance = np.where(
        is_narrow, inverse**2 * (2 + inverse) / 4, 1 - mean_cosine / kappa - mean_cosine**2
    )
    return mean_density, mean, variance
