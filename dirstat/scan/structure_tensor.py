"""The structure tensor, and the direction in which the grey values change least."""

import numpy as np

from ..core.geometry import Array, canonical_axes, divide, portions
from .filters import WHOLE, dilate, gradient, reach, smooth
from .tiles import Box, with_halo

# The entries of a symmetric matrix, in the order in which they are kept: xx, yy, zz, xy, xz, yz.
PAIRS = ((0, 0), (1, 1), (2, 2), (0, 1), (0, 2), (1, 2))
MATRIX = np.array([[0, 3, 4], [3, 1, 5], [4, 5, 2]])
# A gradient within this many sigma of a face or a missing voxel depends on values that are unknown.
_UNKNOWN_REACH = 2.0


def halo(sigma: float, rho: float, steps: Array) -> Array:
    """Return how many voxels on each side have a bearing on a direction."""
    return reach(sigma, steps) + reach(rho, steps)


def structure_tensor(
    grey: Array, keep: Array, sigma: float, rho: float, steps: Array, wanted: Box = WHOLE
) -> Array:
    """Return the six entries, for the voxels of the wanted box that are kept."""
    if not keep.any():
        return np.empty((6, 0), np.float32)
    missing = np.isnan(grey)
    box = tuple(slice(*each.indices(size)) for each, size in zip(wanted, grey.shape, strict=True))
    averaged, wanted = with_halo(box, reach(rho, steps))
    slopes = gradient(np.where(missing, 0, grey), sigma, steps, averaged)
    unknown = dilate(missing, _UNKNOWN_REACH * sigma, steps)
    for axis, (size, step) in enumerate(zip(grey.shape, np.abs(steps), strict=True)):
        # A tile's inner sides are treated as faces too, which only its halo notices.
        layers = min(int(_UNKNOWN_REACH * sigma / step) + 1, (size - 1) // 2)
        across = np.moveaxis(unknown, axis, 0)
        across[:layers] = across[size - layers :] = True
    for slope in slopes:
        slope[unknown[averaged]] = 0
    entries = np.empty((6, np.count_nonzero(keep)), np.float32)
    for entry, (i, j) in zip(entries, PAIRS, strict=True):
        entry[:] = smooth(slopes[i] * slopes[j], rho, steps, wanted)[keep]
    return entries


def directions(entries: Array) -> Array:
    """Return a row of x, y, z and coherence for each structure tensor."""
    found = np.empty((entries.shape[1], 4), np.float32)
    for rows in portions(len(found)):
        axes, least, second = least_eigenvector(entries[:, rows])
        least, second = np.maximum(least, 0), np.maximum(second, 0)
        found[rows, :3] = canonical_axes(axes)
        found[rows, 3] = divide(second - least, second + least, 0.0)
    return found


def least_eigenvector(entries: Array) -> tuple[Array, Array, Array]:
    """Return the least eigenvalue's unit vector, and the two least eigenvalues.

    This is the trigonometric solution of the cubic, which is ten times as fast as LAPACK. The
    vector is the longest column of the adjugate of A - λI, and NaN where all three vanish.
    """
    xx, yy, zz, xy, xz, yz = entries.astype(float)
    mean = (xx + yy + zz) / 3
    xx, yy, zz = xx - mean, yy - mean, zz - mean
    size = np.sqrt((xx * xx + yy * yy + zz * zz) / 6 + (xy * xy + xz * xz + yz * yz) / 3)
    determinant = xx * (yy * zz - yz * yz) - xy * (xy * zz - 2 * xz * yz) - yy * xz * xz
    cosine = np.cos(np.arccos(np.clip(divide(-determinant, 2 * size**3, 1.0), -1, 1)) / 3)
    least = -2 * size * cosine
    second = size * (cosine - np.sqrt(3 - 3 * cosine * cosine))
    xx, yy, zz = xx - least, yy - least, zz - least
    a, b, c = yy * zz - yz * yz, xx * zz - xz * xz, xx * yy - xy * xy
    ab, ac, bc = xz * yz - xy * zz, xy * yz - xz * yy, xy * xz - xx * yz
    column = np.where(c > np.maximum(a, b), (ac, bc, c), np.where(b > a, (ab, b, bc), (a, ab, ac)))
    return divide(column, np.sqrt((column * column).sum(axis=0))).T, least + mean, second + mean
