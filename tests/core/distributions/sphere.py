"""Integrals over the sphere by a plain product rule, for the tests of the models."""

import numpy as np
from scipy.special import roots_legendre

from tests import plain


def belt_rule(first=0.0, last=np.pi, n_rings=100, n_longitudes=64):
    """Return the points and areas of a rule for the belt between two angles to the z axis."""
    nodes, weights = roots_legendre(n_rings)
    angles = first + (last - first) * (nodes + 1) / 2
    longitudes = 2 * np.pi * np.arange(n_longitudes) / n_longitudes
    headings = np.stack([np.cos(longitudes), np.sin(longitudes)], axis=-1)
    points = plain.from_tangent(angles[:, None, None] * headings).reshape(-1, 3)
    areas = weights * (last - first) * np.sin(angles) * np.pi / n_longitudes
    return points, np.repeat(areas, n_longitudes)


def exponential_family(statistics, natural, areas):
    """Return the log of the integral of exp(-natural · statistics), and their first two moments."""
    mass = np.exp(-np.array(natural) @ statistics) * areas
    covariance = np.cov(statistics, aweights=mass, bias=True)
    return np.log(mass.sum()), np.average(statistics, axis=1, weights=mass), covariance
