"""Rules for integrals over [0, 1], with which the models normalise their densities.

Each rule is a pair of nodes and weights: the integral of f is about `weights @ f(nodes)`. The
arrays are cached, so a caller must not change them.
"""

from functools import cache

import numpy as np

from ..geometry import Array

# The tanh-sinh rule has this many nodes, a chosen number.
_N_TANH_SINH_NODES = 161
# Its steps run from minus this to this, which puts the outermost nodes within 1e-11 of the ends.
_LAST_TANH_SINH_STEP = 2.8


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
