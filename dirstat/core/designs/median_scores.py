"""Single directions as points whose mean tests a median, for the cells of a design.

The unit tangents u at a true median have the mean zero. They are bounded, so neither strays nor
axes at the rim disturb their mean. A test by them therefore holds its level with twenty directions,
where one by the medians and their estimated covariances does not. It is a score test.

Each cell is given the centre c that it would have under the null hypothesis, and each direction
becomes the point c + A u of one tangent plane. The matrix A only turns the tangents into angles. It
need not be exact, since it multiplies the mean of u and its error alike.
"""

from typing import NamedTuple

import numpy as np

from ..geometry import COINCIDENT, Array, angle_between, exp_map, log_map, norm, tangent_basis
from ..moments import effective_size
from ..resampling.replicates import MIN_SAMPLE_SIZE
from .contrast import cell_of_means
from .tangent_plane import base_of_plane, common_plane

# Angles under this fraction of a typical one are smoothed in A. It is chosen, and the level hardly
# depends on it.
_SMOOTHING = 0.5
# The level of the test of whether a cell's own median fits better than its null centre. In a large
# sample that needs over six standard errors between them, which a true null hardly ever gives.
_PLAINLY_BETTER = 0.0005
# At most this proportion may be copies of one direction. With a half, 27% of nulls are rejected.
_MAX_COPIES = 0.2


class WeightedDirections(NamedTuple):
    """The unit vectors of one cell or repeated measure, as row × component, and their weights."""

    vectors: Array
    weights: Array


def suits_scores(vectors: Array) -> bool:
    """Return whether row × component are enough directions for scores, and not many are the same.

    The unit tangents of a few can agree by chance, and those of many copies jump all together as
    the centre passes them. Their variance is then far too small.
    """
    if len(vectors) < MIN_SAMPLE_SIZE:
        return False
    # Copies, and the two ends of an axis, are the only rows that agree along so odd a direction.
    keys = np.abs(vectors @ np.exp(np.arange(vectors.shape[1]) / np.pi)).round(12)
    _, counts = np.unique(keys, return_counts=True)
    return bool(counts.max() <= _MAX_COPIES * len(vectors))


def score_points(
    groups: list[WeightedDirections],
    medians: Array,
    projection: Array,
    axial: bool,
    whole_tangents: bool,
) -> list[Array]:
    """Return each group's directions as row × (d - 1) points in one tangent plane, in radians.

    `medians` are the groups' own, as group × component. The null hypothesis is that the
    `projection`, which is group × group, takes the true medians to zero.

    With `whole_tangents`, the tangent vectors take the place of A u, so that means are tested. That
    is for groups that fail `suits_scores`, and for paired directions, whose small changes would be
    lost in the unit tangents.
    """
    angles = [
        angle_between(group.vectors, median, axial)
        for group, median in zip(groups, medians, strict=True)
    ]
    variances = [
        _typical(to_median, group.weights) ** 2 / effective_size(group.weights)
        for group, to_median in zip(groups, angles, strict=True)
    ]
    base = base_of_plane(medians)
    coordinates, _ = common_plane(medians, axial, base)
    null_coordinates = _null_fit(coordinates, np.array(variances), projection)
    centers = exp_map(base, null_coordinates @ tangent_basis(base))

    # Far from the median the tangents say little, and those of axes at a right angle to it cancel.
    for number, group in enumerate(groups):
        excess = angle_between(group.vectors, centers[number], axial) - angles[number]
        if _is_plainly_positive(excess, group.weights):
            centers[number] = medians[number]

    coordinates, transports = common_plane(centers, axial, base)
    points = []
    for number, group in enumerate(groups):
        tangents = log_map(centers[number], group.vectors, axial) @ transports[number].T
        if not whole_tangents:
            unit_tangents = tangents / np.maximum(norm(tangents), COINCIDENT)[:, None]
            tangents = unit_tangents @ _gain(tangents, group.weights)
        points.append(coordinates[number] + tangents)
    return points


def _typical(angles: Array, weights: Array) -> float:
    """Return the squared mean of the angles' roots, which strays hardly affect. It is never 0."""
    return max(float(weights @ np.sqrt(angles) / weights.sum()) ** 2, COINCIDENT)


def _gain(tangents: Array, weights: Array) -> Array:
    """Return A, the inverse Hessian of the smoothed mean length of row × (d - 1) tangent vectors.

    The smoothed length of t is √(|t|² + h²). Unlike that of the mean angle itself, its Hessian is
    always positive definite, and no direction near the median dominates it.
    """
    proportions = weights / weights.sum()
    lengths = norm(tangents)
    smoothed = np.hypot(lengths, _SMOOTHING * _typical(lengths, weights))
    hessian = proportions @ (1 / smoothed) * np.eye(tangents.shape[1])
    hessian -= (tangents.T * proportions / smoothed**3) @ tangents
    return np.linalg.inv(hessian)


def _null_fit(coordinates: Array, variances: Array, projection: Array) -> Array:
    """Return the points nearest to group × entry `coordinates` that the projection takes to zero.

    Each group's squared distance is divided by its variance, so that precise groups move least.
    Conjugate gradients solve that without factorising a matrix of thousands of cells.
    """
    from scipy.sparse.linalg import LinearOperator, cg

    scales = variances / variances.max()
    operator = LinearOperator(
        projection.shape, lambda vector: projection @ (scales * (projection @ vector)), dtype=float
    )
    moves = [
        scales * (projection @ cg(operator, contrasts, rtol=1e-12, atol=1e-14)[0])
        for contrasts in (projection @ coordinates).T
    ]
    return coordinates - np.transpose(moves)


def _is_plainly_positive(values: Array, weights: Array) -> bool:
    """Return whether the weighted mean of some values is significantly above 0."""
    from scipy.special import stdtrit

    mean, variance, freedom = cell_of_means(values[:, None], weights[:, None])
    return bool(mean.item() > stdtrit(freedom, 1 - _PLAINLY_BETTER) * np.sqrt(variance.item()))
