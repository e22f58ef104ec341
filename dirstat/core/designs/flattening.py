"""How far a mean in a tangent plane falls short of following its directions.

Units are averaged in the plane at their own centre. If the plane moves, the mean in it changes by
-H times the move. For a tight cluster H is the identity, and the mean stays where it was on the
sphere. Strays and widely spread axes follow the plane instead, and make H smaller. Then the error
that the residuals show is H times the true one, and so is a slope fitted by least squares.
"""

import numpy as np

from ..geometry import Array, exp_map, log_map, norm
from .contrast import Cell

# A tangent plane is moved this far to see how the mean follows it. The step is wide because the
# mean moves in jumps, each time that an axis changes its nearer end.
_PLANE_STEP = np.radians(10)
# A mean is taken to undo at least this fraction of such a move, so that the band of directions with
# no centre at all is very wide but not infinite.
_MIN_RESTORED = 0.05
# With a bias of this many standard errors, a 95% interval still covers 92%.
_MAX_BIAS_IN_ERRORS = 0.5
# The sphere's curvature alone takes a few per cent off the slope of an ordinary cluster.
_MAX_RELATIVE_BIAS = 0.05


def gain_of_plane(vectors: Array, weights: Array, center: Array, axes: Array, axial: bool) -> Array:
    """Return the inverse of H, as 2 × 2 along the `axes` at `center`, for row × 3 of vectors."""
    restored = np.empty((2, 2))
    for entry, tangent in enumerate(axes):
        means = []
        for step in (-_PLANE_STEP, _PLANE_STEP):
            moved_axes = axes.copy()
            moved_axes[entry] = np.cos(step) * tangent - np.sin(step) * center
            tangents = log_map(exp_map(center, step * tangent), vectors, axial) @ moved_axes.T
            means.append(np.average(tangents, axis=0, weights=weights))
        restored[entry] = (means[0] - means[1]) / (2 * _PLANE_STEP)
    fractions, directions = np.linalg.eigh((restored + restored.T) / 2)
    return (directions / fractions.clip(_MIN_RESTORED, 1)) @ directions.T


def is_flattened(slope: Cell, gain: Array) -> bool:
    """Return whether a slope is too small to trust, if the true one is `gain` times as large."""
    bias = np.abs(slope.estimate - gain @ slope.estimate)
    errors = np.sqrt(np.diag(slope.covariance).clip(0))
    allowed = np.maximum(_MAX_BIAS_IN_ERRORS * errors, _MAX_RELATIVE_BIAS * norm(slope.estimate))
    return bool((bias > allowed).any())
