"""The spherical median: one descent where that is enough, and a search where it is not.

The median minimises the weighted mean angle to a sample's directions. For a cluster, `descent`
reaches a local minimum, and the curvature about it shows whether there can be another. All other
samples go to `search`, which costs many descents.
"""

import numpy as np

from ..geometry import COINCIDENT, Array, canonical_axes, norm, normalise, outer, widest_angle
from ..linalg import eigen, solve_definite
from ..moments import BALANCED, Moments
from ..samples.cells import condense
from ..samples.in_memory import ArraySamples
from ..samples.passes import THINNED_FROM, Samples, Thinned, Totals, batches
from ..samples.portion import Portion
from .descent import MAX_TRUST_RADIUS, Minimum, descend
from .flat_arc import center_on_flat_arc
from .search import search

# Larger samples are searched through their cell means, of which there are about as many.
SEARCHED_WHOLE = 8192
# This many directions are searched at once, which bounds the memory.
_SEARCHED_AT_ONCE = 2**19
# Each start costs memory too, so a tiny sample counts as having this many directions.
_MIN_COUNTED_SIZE = 64
# Ridges nearer than this, in radians, make minima too close together to matter in a large sample.
_LARGE_SAMPLE_RESOLUTION = 0.01
# The curvature must exceed this fraction of its scale, so that rounding cannot decide.
_CURVATURE_MARGIN = 1e-9
# A sample with a larger mean angle, in radians, is always searched: uniform axes have just this.
_DIFFUSE_FROM = 1.0
# A descent is tried before any search if the mean resultant is longer than this. Chosen.
_CLUSTERED_LENGTH = 0.5
# For axes it is tried if the ratio of the two largest eigenvalues is above this. Chosen.
_CLUSTERED_RATIO = 1.5
# A very large sample needs this ratio, since its search costs less than a descent that proves not
# to be enough.
_LARGE_CLUSTERED_RATIO = 3


def median(samples: Samples, moments: Moments, *, thorough: bool = True) -> tuple[Array, Array]:
    """Return the medians, as sample × component, and whether each failed to converge.

    An empty sample's median is NaN. Unless `thorough`, one descent settles a clustered sample. That
    is enough for resampling, since its local minima lie far closer together than its sampling
    error.
    """
    centers, is_clustered = _first_guess(moments, samples.axial)
    needs_search = moments.size > 0

    which = np.flatnonzero(needs_search & is_clustered)
    by_gradient = not samples.weighted and bool((moments.size[which] > THINNED_FROM).all())
    minimum = descend(samples, which, centers[which], by_gradient=by_gradient)
    centers[which] = minimum.center
    if thorough:
        needs_search[which] = ~_is_only_minimum(samples, which, minimum, moments)
    else:
        needs_search[which] = False

    has_failed = np.zeros(samples.n_samples, dtype=bool)
    is_large = moments.size > SEARCHED_WHOLE
    for which in _search_batches(needs_search & ~is_large, moments.size):
        centers[which], converged = _search_whole(
            samples, which, centers[which], moments, thorough=thorough
        )
        has_failed[which] = ~converged
    for which in _search_batches(needs_search & is_large, moments.size):
        centers[which], converged = _search_by_cells(samples, which, centers[which], moments)
        has_failed[which] = ~converged
    if samples.axial:
        centers = canonical_axes(centers)
    return centers, has_failed


def _first_guess(moments: Moments, axial: bool) -> tuple[Array, Array]:
    """Return a start, as sample × component, and whether each sample is clustered about it.

    The start is the mean direction, or the principal axis for axes and where there is no mean.
    """
    if axial:
        eigenvalues, axes = eigen(moments.tensor)
        ratio = np.where(moments.size > THINNED_FROM, _LARGE_CLUSTERED_RATIO, _CLUSTERED_RATIO)
        return axes[:, 0].copy(), eigenvalues[:, 0] > ratio * eigenvalues[:, 1]
    length = norm(moments.resultant)
    start = normalise(moments.resultant)
    is_balanced = length < BALANCED
    start[is_balanced] = eigen(moments.tensor[is_balanced])[1][:, 0]
    return start, length > _CLUSTERED_LENGTH


def _search_batches(is_searched: Array, sizes: Array) -> list[Array]:
    """Return the numbers of the samples where `is_searched`, in batches that fit in memory."""
    numbers = np.flatnonzero(is_searched)
    counted_sizes = np.clip(sizes[numbers], _MIN_COUNTED_SIZE, SEARCHED_WHOLE)
    return [numbers[batch] for batch in batches(counted_sizes, _SEARCHED_AT_ONCE)]


def _search_whole(
    samples: Samples, which: Array, starts: Array, moments: Moments, *, thorough: bool
) -> tuple[Array, Array]:
    """Return the medians of the small samples `which`, and whether each converged.

    `starts` has a row for each of them, and `moments` one for every sample. The search takes many
    passes, so it runs on a copy in memory.
    """
    tensor = moments.tensor[which]
    copied = ArraySamples.from_ragged(samples.vectors(which), axial=samples.axial)
    minimum = search(copied, starts, tensor, moments.size[which], thorough=thorough)
    return center_on_flat_arc(copied, copied.all_numbers, minimum.center, tensor), minimum.converged


def _search_by_cells(
    samples: Samples, which: Array, starts: Array, moments: Moments
) -> tuple[Array, Array]:
    """Return the medians of the large samples `which`, and whether each converged.

    `starts` has a row for each of them, and `moments` one for every sample. The search runs on the
    means of small cells, and one descent on all directions refines its result.
    """
    tensor = moments.tensor[which]
    rough = search(condense(samples, which, tensor), starts, tensor, moments.size[which])
    minimum = descend(samples, which, rough.center)
    return center_on_flat_arc(samples, which, minimum.center, tensor), minimum.converged


def _is_only_minimum(samples: Samples, which: Array, minimum: Minimum, moments: Moments) -> Array:
    """Return whether the mean angle is so convex about each minimum that no search is needed.

    `minimum` has a row for each of the samples `which`, and `moments` one for every sample. A
    cautious Hessian, which allows for a move as far as the mean angle, must be positive definite.
    """
    radius = np.clip(minimum.mean_angle, COINCIDENT, MAX_TRUST_RADIUS)
    sizes = moments.size[which]
    # The first `sizes` is for `Thinned`, and the second for the kernel.
    isotropic, along_tangents = samples.sum(
        Thinned(_curvature_sums), which, sizes, minimum.center, radius, sizes
    )
    margin = _CURVATURE_MARGIN * moments.weight[which] / radius
    hessian = (isotropic - margin)[:, None, None] * np.eye(samples.dimension) - along_tangents
    # Only the tangent space matters, so the curvature along the centre is made positive.
    along_center = np.abs(isotropic) + 2 * margin
    hessian += along_center[:, None, None] * outer(minimum.center, minimum.center)
    _, is_convex = solve_definite(hessian, minimum.center)
    is_concentrated = minimum.mean_angle < _DIFFUSE_FROM
    is_one_point = minimum.mean_angle <= COINCIDENT
    return minimum.converged & ((is_convex & is_concentrated) | is_one_point)


def _curvature_sums(portion: Portion, centers: Array, radius: Array, sizes: Array) -> Totals:
    """Sum a cautious Hessian of each direction's angle, for within `radius` of the centre.

    That Hessian is a I - b uuᵀ, for the unit tangent u. The results are each sample's Σw a, and its
    Σw b uuᵀ. `sizes` are those of the whole samples.

    A near direction bends the sum of the angles upward by at least cot(angle + radius), across u.
    A ridge is where an angle stops growing: the antipode of a direction, or the great circle where
    an axis flips. At the distance g, it bends the sum downward by at most 1 / g, which is
    counted along u for an axis, and every way for an antipode.
    """
    polar = portion.polar(centers)
    inverse_sine = polar.inverse_sine()
    # The addition formula, with the angle capped at a right angle, spares a slow tangent.
    cosine = np.maximum(polar.cosine, 0)
    sine = np.maximum(polar.sine, polar.cosine <= 0)
    tan_radius = portion.broadcast(np.tan(radius))
    upward = (cosine - sine * tan_radius) / (sine + cosine * tan_radius)

    to_ridge = widest_angle(portion.axial) - polar.angle
    is_near_ridge = to_ridge < (portion.broadcast(2 * radius) if portion.axial else np.pi / 2)
    resolution = np.where(sizes > SEARCHED_WHOLE, _LARGE_SAMPLE_RESOLUTION, COINCIDENT)
    downward = np.where(is_near_ridge, 1 / np.maximum(to_ridge, portion.broadcast(resolution)), 0)

    if portion.axial:
        upward = np.maximum(upward, 0)
        isotropic = upward
        along_tangent = upward + downward
    else:
        along_tangent = np.where(is_near_ridge, 0, upward)
        isotropic = along_tangent - downward
    if not inverse_sine.min() > 0:
        # A direction on the centre has no tangent, and may only just outweigh the others' slope.
        isotropic = np.where(inverse_sine == 0, -downward, isotropic)
    factor = portion.weigh(along_tangent * inverse_sine * inverse_sine)
    return portion.sum(isotropic, portion.weights), portion.sum_outer(polar.tangent, factor)
