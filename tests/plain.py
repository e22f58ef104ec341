"""The definitions in plain NumPy, one sample at a time, and simulated samples to try them on."""

import numpy as np
from scipy.optimize import minimize


def unit(vectors):
    vectors = np.asarray(vectors, dtype=float)
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def angles(points, center, axial=False):
    near, far = np.linalg.norm(points - center, axis=-1), np.linalg.norm(points + center, axis=-1)
    angle = 2 * np.arctan2(near, far)
    return np.minimum(angle, np.pi - angle) if axial else angle


def from_tangent(tangent):
    """Directions about the last axis, from their tangent vectors."""
    radius = np.linalg.norm(tangent, axis=-1, keepdims=True)
    return np.concatenate([np.sinc(radius / np.pi) * tangent, np.cos(radius)], axis=-1)


def cloud(rng, size, spread=(0.4, 0.2)):
    return from_tangent(rng.normal(size=(*np.atleast_1d(size), len(spread))) * spread)


def with_outliers(rng, points, share):
    stray = rng.random((*points.shape[:-1], 1)) < share
    return np.where(stray, unit(rng.normal(size=points.shape)), points)


def flip(rng, points, share=0.5):
    return points * np.where(rng.random((*points.shape[:-1], 1)) < share, -1, 1)


def rotation(rng, dimension=3):
    return np.linalg.qr(rng.normal(size=(dimension, dimension)))[0]


def lattice(size):
    step = np.arange(size) + 0.5
    z, turn = 1 - 2 * step / size, step * np.pi * (3 - np.sqrt(5))
    return np.stack([np.sqrt(1 - z**2) * np.cos(turn), np.sqrt(1 - z**2) * np.sin(turn), z], -1)


def least_summed_angle(points, axial, grid, polish=False):
    """Brute force: the best of a dense grid and of the data themselves."""
    probes = np.concatenate([grid, points[:500]])
    cosines = np.clip(probes @ points.T, -1, 1)
    best = probes[np.arccos(np.abs(cosines) if axial else cosines).sum(axis=1).argmin()]

    def total(center):
        return angles(points, unit(center), axial).sum()

    return minimize(total, best, method="Nelder-Mead").fun if polish else total(best)


def logs(points, center):
    tangent = points - np.outer(points @ center, center)
    length = np.linalg.norm(tangent, axis=1, keepdims=True)
    return tangent / np.where(length > 0, length, 1) * angles(points, center)[:, None]


def elliptical_radii(points, center, weights=None):
    """The angles of G(x) to the centre, and the axis ratio."""
    tangent = logs(points, center)
    weights = np.ones(len(points)) if weights is None else weights
    variances, axes = np.linalg.eigh((tangent.T * weights) @ tangent)
    variances, axes = variances[1:], axes[:, 1:]
    shrunk = tangent @ axes * np.sqrt(variances[0] / variances)
    return np.linalg.norm(shrunk, axis=1), np.sqrt(variances[-1] / variances[0])


def depths(radii, weights=None):
    weights = np.ones(len(radii)) if weights is None else weights
    share = (radii >= radii[:, None]) @ weights / weights.sum()
    return share / (1 + share)
