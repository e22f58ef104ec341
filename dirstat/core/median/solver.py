"""The spherical median: one descent where that is enough, and a search where it is not."""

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
# Directions searched at once, which bounds the memory. Each start costs memory of its own, so a
# tiny sample counts as having the second number.
_SEARCH_BATCH, _MIN_COUNTED = 2**19, 64
# Ridges nearer than this make minima too close together to matter in a large sample.
_LARGE_SAMPLE_RESOLUTION = 0.01
# The curvature must exceed this share of its scale, so that rounding cannot decide.
_CURVATURE_MARGIN = 1e-9
# A sample with a larger mean angle, in radians, is always searched: uniform axes have just this.
_DIFFUSE_FROM = 1.0
# A descent is tried before any search if the mean resultant is this long, or for axes if the two
# largest eigenvalues have this ratio. For a large sample the ratio is higher, since its search
# costs less than a descent that proves not to be enough.
_CLUSTERED_LENGTH, _CLUSTERED_RATIO, _LARGE_CLUSTERED_RATIO = 0.5, 1.5, 3


def _curvature_sums(portion: Portion, centers: Array, radius: Array, sizes: Array) -> Totals:
    """Sum a cautious curvature of each angle, within `radius` of the centre.

    A near direction bends the sum upward by at least cot(angle + radius), across its tangent.
    A ridge (an antipode, or the circle where an axis flips) at distance g bends it downward
    by at most 1 / g.
    """
    resolution = np.where(sizes > SEARCHED_WHOLE, _LARGE_SAMPLE_RESOLUTION, COINCIDENT)
    polar = portion.polar(centers)
    inverse = polar.inverse_sine()
    # The addition formula, with the angle capped at a right angle, spares a slow tangent.
    cosine, sine = np.maximum(polar.cosine, 0), np.maximum(polar.sine, polar.cosine <= 0)
    slope = portion.broadcast(np.tan(radius))
    upward = (cosine - sine * slope) / (sine + cosine * slope)
    gap = widest_angle(portion.axial) - polar.angle
    ridged = gap < (portion.broadcast(2 * radius) if portion.axial else np.pi / 2)
    downward = np.where(ridged, 1 / np.maximum(gap, portion.broadcast(resolution)), 0)
    if portion.axial:
        upward = np.maximum(upward, 0)
        everywhere, along = upward, upward + downward
    else:
        along = np.where(ridged, 0, upward)
        everywhere = along - downward
    if not inverse.min() > 0:
        # A direction on the centre has no tangent, and may only just outweigh the others' slope.
        everywhere = np.where(inverse == 0, -downward, everywhere)
    return (
        portion.sum(everywhere, portion.weights),
        portion.sum_outer(polar.tangent, portion.weigh(along * inverse * inverse)),
    )


def _is_only_minimum(samples: Samples, which: Array, found: Minimum, moments: Moments) -> Array:
    """Say where the sum is so convex round a minimum that no search is needed."""
    radius = np.clip(found.mean_angle, COINCIDENT, MAX_TRUST_RADIUS)
    sizes = moments.size[which]
    everywhere, along = samples.sum(
        Thinned(_curvature_sums), which, sizes, found.center, radius, sizes
    )
    margin = _CURVATURE_MARGIN * moments.weight[which] / radius
    curvature = (everywhere - margin)[:, None, None] * np.eye(samples.dimension) - along
    curvature += (np.abs(everywhere) + 2 * margin)[:, None, None] * outer(
        found.center, found.center
    )
    convex = solve_definite(curvature, found.center)[1] & (found.mean_angle < _DIFFUSE_FROM)
    return found.converged & (convex | (found.mean_angle <= COINCIDENT))


def _first_guess(moments: Moments, axial: bool) -> tuple[Array, Array]:
    """Return a start for each sample, and which samples are clustered about it."""
    if axial:
        values, vectors = eigen(moments.tensor)
        ratio = np.where(moments.size > THINNED_FROM, _LARGE_CLUSTERED_RATIO, _CLUSTERED_RATIO)
        return vectors[:, 0].copy(), values[:, 0] > ratio * values[:, 1]
    length = norm(moments.resultant)
    start = normalise(moments.resultant)
    balanced = length < BALANCED
    start[balanced] = eigen(moments.tensor[balanced])[1][:, 0]
    return start, length > _CLUSTERED_LENGTH


def median(samples: Samples, moments: Moments, thorough: bool = True) -> tuple[Array, Array]:
    """Return each sample's median, and which of them failed to converge.

    Unless `thorough`, one descent settles a clustered sample. That is enough for resampling,
    since its local minima lie far closer together than its sampling error.
    """
    center, clustered = _first_guess(moments, samples.axial)
    pending = moments.size > 0
    failed = np.zeros(samples.n_samples, dtype=bool)

    which = np.flatnonzero(pending & clustered)
    is_large = not samples.weighted and bool((moments.size[which] > THINNED_FROM).all())
    found = descend(samples, which, center[which], by_gradient=is_large)
    center[which] = found.center
    pending[which] = thorough and ~_is_only_minimum(samples, which, found, moments)

    for large in (False, True):
        chosen = np.flatnonzero(pending & ((moments.size > SEARCHED_WHOLE) == large))
        counted = np.clip(moments.size[chosen], _MIN_COUNTED, SEARCHED_WHOLE)
        for batch in batches(counted, _SEARCH_BATCH):
            which = chosen[batch]
            tensor = moments.tensor[which]
            if large:
                rough = search(
                    condense(samples, which, tensor), center[which], tensor, moments.size[which]
                )
                found = descend(samples, which, rough.center)
                center[which] = center_on_flat_arc(samples, which, found.center, tensor)
            else:
                few = ArraySamples.from_ragged(samples.vectors(which), axial=samples.axial)
                found = search(few, center[which], tensor, moments.size[which], thorough)
                center[which] = center_on_flat_arc(few, few.all_numbers, found.center, tensor)
            failed[which] = ~found.converged
    return (canonical_axes(center) if samples.axial else center), failed
