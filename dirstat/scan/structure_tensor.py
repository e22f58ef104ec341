"""The structure tensor, and the direction in which the grey values change least.

The tensor is G(rho) ∗ (∇g ∇gᵀ), where ∇g is the gradient of the grey values at the scale `sigma`
and G(rho) a Gaussian filter. `direction_field` takes its directions, and `segmentation` judges
shapes by it. Lengths count the shortest side of a voxel, and so does `spacing`: the signed steps of
the coordinates z, y and x.

Many symmetric 3 × 3 matrices are kept as their *entries*: an array of the shape (6, n), whose rows
are xx, yy, zz, xy, xz and yz.
"""

import numpy as np

from ..core.geometry import Array, canonical_axes, divide, portions
from .filters import dilate, gradient, kernel_radius, smooth
from .tiles import WHOLE, Box, with_halo

# The row and the column of each of the six entries, where x is 0, y is 1 and z is 2.
ENTRY_INDICES = ((0, 0), (1, 1), (2, 2), (0, 1), (0, 2), (1, 2))
# Which of the six entries stands at each place of a matrix.
_ENTRY_AT = np.array([[0, 3, 4], [3, 1, 5], [4, 5, 2]])
# A gradient within this many sigma of a face or a missing voxel depends on values that are unknown.
_UNKNOWN_SIGMAS = 2.0


def tensor_halo(sigma: float, rho: float, spacing: Array) -> Array:
    """Return how many voxels on each side have a bearing on a tensor, along z, y and x."""
    return kernel_radius(sigma, spacing) + kernel_radius(rho, spacing)


def structure_tensor(
    grey: Array, keep: Array, sigma: float, rho: float, spacing: Array, box: Box = WHOLE
) -> Array:
    """Return the entries (6, n) of the tensor at the n voxels of a box where `keep` is True.

    `grey` is float32 along z, y and x, with NaN where it is missing. `keep` has the box's shape.
    """
    if not keep.any():
        return np.empty((6, 0), np.float32)
    is_missing = np.isnan(grey)
    box = tuple(slice(*side.indices(size)) for side, size in zip(box, grey.shape, strict=True))
    averaged_box, inner_box = with_halo(box, kernel_radius(rho, spacing))
    derivatives = gradient(np.where(is_missing, 0, grey), sigma, spacing, averaged_box)
    is_unknown = _near_unknown_values(is_missing, _UNKNOWN_SIGMAS * sigma, spacing)
    for derivative in derivatives:
        derivative[is_unknown[averaged_box]] = 0
    entries = np.empty((6, np.count_nonzero(keep)), np.float32)
    for entry, (row, column) in zip(entries, ENTRY_INDICES, strict=True):
        entry[:] = smooth(derivatives[row] * derivatives[column], rho, spacing, inner_box)[keep]
    return entries


def _near_unknown_values(is_missing: Array, distance: float, spacing: Array) -> Array:
    """Return which voxels are within a distance of a missing one or a face.

    If no voxel is missing, `is_missing` itself is overwritten.
    """
    is_near = dilate(is_missing, distance, spacing)
    for axis, size in enumerate(is_near.shape):
        # A tile's inner sides are treated as faces too, which only its halo notices.
        n_layers = min(int(distance / abs(spacing[axis])) + 1, (size - 1) // 2)
        layers = np.moveaxis(is_near, axis, 0)
        layers[:n_layers] = True
        layers[size - n_layers :] = True
    return is_near


def directions(entries: Array) -> Array:
    """Return a row of x, y, z and coherence for each structure tensor, as float32 (n, 4).

    The coherence is (λ₂ - λ₁) / (λ₂ + λ₁), for the two least eigenvalues.
    """
    result = np.empty((entries.shape[1], 4), np.float32)
    for rows in portions(len(result)):
        axes, least, middle = least_eigenvector(entries[:, rows])
        # Only rounding makes an eigenvalue negative.
        least = np.maximum(least, 0)
        middle = np.maximum(middle, 0)
        result[rows, :3] = canonical_axes(axes)
        result[rows, 3] = divide(middle - least, middle + least, 0.0)
    return result


def as_matrices(entries: Array) -> Array:
    """Return the matrices (n, 3, 3) that have these entries (6, n)."""
    return entries.T[:, _ENTRY_AT]


def least_eigenvector(entries: Array) -> tuple[Array, Array, Array]:
    """Return the least eigenvalue's unit vector (n, 3), and the least and middle eigenvalues (n,).

    This is the trigonometric solution of the characteristic cubic, which is ten times as fast as
    LAPACK. The vector is NaN where the least eigenvalue is repeated exactly.
    """
    # The deviatoric part has the same eigenvectors, and a cubic with no square term.
    deviator = entries.astype(float)
    xx, yy, zz, xy, xz, yz = deviator
    mean = (xx + yy + zz) / 3
    deviator[:3] -= mean
    scale = np.sqrt((xx * xx + yy * yy + zz * zz) / 6 + (xy * xy + xz * xz + yz * yz) / 3)
    determinant = xx * (yy * zz - yz * yz) - xy * (xy * zz - 2 * xz * yz) - yy * xz * xz
    cosine = np.cos(np.arccos(np.clip(divide(-determinant, 2 * scale**3, 1.0), -1, 1)) / 3)
    least = -2 * scale * cosine
    middle = scale * (cosine - np.sqrt(3 - 3 * cosine * cosine))
    deviator[:3] -= least
    return _null_vector(deviator), least + mean, middle + mean


def _null_vector(entries: Array) -> Array:
    """Return the unit vector (n, 3) that each singular matrix, of entries (6, n), sends to 0.

    Every column of the adjugate is a multiple of it, and the longest is the most accurate.
    """
    xx, yy, zz, xy, xz, yz = entries
    cofactor_xx = yy * zz - yz * yz
    cofactor_yy = xx * zz - xz * xz
    cofactor_zz = xx * yy - xy * xy
    cofactor_xy = xz * yz - xy * zz
    cofactor_xz = xy * yz - xz * yy
    cofactor_yz = xy * xz - xx * yz
    column_x = (cofactor_xx, cofactor_xy, cofactor_xz)
    column_y = (cofactor_xy, cofactor_yy, cofactor_yz)
    column_z = (cofactor_xz, cofactor_yz, cofactor_zz)
    longest = np.where(cofactor_yy > cofactor_xx, column_y, column_x)
    longest = np.where(cofactor_zz > np.maximum(cofactor_xx, cofactor_yy), column_z, longest)
    return divide(longest, np.sqrt((longest * longest).sum(axis=0))).T
