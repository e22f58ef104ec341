"""The spherical median: one descent where that is enough, and a search where it is not."""

import numpy as np

from ..geometry import COINCIDENT, Array, canonical_axes, norm, normalise, outer, widest_angle
from ..linalg import eigen, solve_definite
from ..moments import Moments
from ..samples.block import Block
from ..samples.in_memory import ArraySamples
from ..samples.passes import THINNED_FROM, Samples, Thinned, Totals, batches
from .condense import condense
from .descent import Minimum, descend
from .flat_arc import center_on_flat_arc
from .search import search

# Larger samples are searched through a condensed stand-in.
SEARCHED_WHOLE = 8192
_SEARCH_BATCH = 2**19
# Ridges nearer than this make minima too close together to matter in a large sample.
_LARGE_SAMPLE_BLUR = 0.01


def _curvature_sums(block: Block, centers: Array, reach: Array, sizes: Array) -> Totals:
    """Sum a cautious curvature of each angle, over a walk of length `reach` from the centre.

    A near direction bends the sum upward by at least cot(angle + reach), across its tangent.
    A ridge (an antipode, or the circle where an axis flips) at distance g bends it downward
    by at most 1 / g.
    """
    blur = np.where(sizes > SEARCHED_WHOLE, _LARGE_SAMPLE_BLUR, COINCIDENT)
    polar = block.polar(centers)
    inverse = polar.inverse_sine()
    walk = block.each(reach)
    upward = 1 / np.tan(np.minimum(polar.angle, np.pi / 2) + walk)
    gap = widest_angle(block.axial) - polar.angle
    ridged = gap < (2 * walk if block.axial else np.pi / 2)
    downward = ridged / np.maximum(gap, block.each(blur))
    if block.axial:
        upward = np.maximum(upward, 0)
        everywhere, along = upward, upward + downward
    else:
        along = upward * ~ridged
        everywhere = along - downward
    if not inverse.min() > 0:
        # A direction on the centre has no tangent, and may only just hold the others' pull.
        everywhere = np.where(inverse == 0, -downward, everywhere)
    return (
        block.sum(everywhere, block.weights),
        block.sum_outer(polar.tangent, block.weigh(along * inverse * inverse)),
    )


def _is_only_minimum(samples: Samples, which: Array, found: Minimum, moments: Moments) -> Array:
    """Say where the sum rises so firmly from a minimum that no search is needed."""
    reach = np.clip(found.mean_angle, COINCIDENT, 1.0)
    sizes = moments.size[which]
    everywhere, along = samples.sum(
        Thinned(_curvature_sums), which, sizes, found.center, reach, sizes
    )
    margin = 1e-9 * moments.weight[which] / reach
    curvature = (everywhere - margin)[:, None, None] * np.eye(samples.dimension) - along
    curvature += (np.abs(everywhere) + 2 * margin)[:, None, None] * outer(
        found.center, found.center
    )
    firm = solve_definite(curvature, found.center)[1] & (found.mean_angle < 1.0)
    return found.converged & (firm | (found.mean_angle <= COINCIDENT))


def _first_guess(moments: Moments, axial: bool) -> tuple[Array, Array]:
    """Return a start for each sample, and which samples are clustered about it."""
    if axial:
        values, vectors = eigen(moments.tensor)
        # For a large sample a search costs less than a descent that proves not to be enough.
        lead = np.where(moments.size > THINNED_FROM, 3, 1.5)
        return vectors[:, 0].copy(), values[:, 0] > lead * values[:, 1]
    length = norm(moments.resultant)
    start = normalise(moments.resultant)
    balanced = length < 1e-12
    start[balanced] = eigen(moments.tensor[balanced])[1][:, 0]
    return start, length > 0.5


def median(samples: Samples, moments: Moments, thorough: bool = True) -> tuple[Array, Array]:
    """Return each sample's median, and which of them failed to converge.

    Unless `thorough`, one descent settles a clustered sample. That is enough for resampling,
    since its local minima lie far closer together than its sampling error.
    """
    center, clustered = _first_guess(moments, samples.axial)
    pending = moments.size > 0
    failed = np.zeros(samples.n_samples, dtype=bool)

    which = np.flatnonzero(pending & clustered)
    found = descend(samples, which, center[which])
    center[which] = found.center
    pending[which] = thorough and ~_is_only_minimum(samples, which, found, moments)

    for large in (False, True):
        chosen = np.flatnonzero(pending & ((moments.size > SEARCHED_WHOLE) == large))
        # Each start costs memory of its own, so tiny samples count as larger than they are.
        for batch in batches(np.clip(moments.size[chosen], 64, SEARCHED_WHOLE), _SEARCH_BATCH):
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
                center[which] = center_on_flat_arc(few, few.everything, found.center, tensor)
            failed[which] = ~found.converged
    return (canonical_axes(center) if samples.axial else center), failed
