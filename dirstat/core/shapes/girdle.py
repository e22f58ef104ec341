"""The great circle that fits a sample best (d = 3)."""

import numpy as np

from ..geometry import Array, divide, exp_map, norm, normalise, outer
from ..linalg import eigen, solve_definite
from ..median.condense import condense
from ..median.solver import SEARCHED_WHOLE
from ..moments import Moments
from ..samples.block import Block
from ..samples.in_memory import ArraySamples
from ..samples.passes import Samples, Totals, batches
from ..scatter import Ellipse

# Up to this size every pair of directions is tried. Beyond it, those nearest to a good circle.
_ALL_PAIRS, _NEAREST = 128, 32
_STARTS_KEPT = 4
# The kinks are rounded off over these fractions of the mean angle, one after the other.
_SMOOTHING = (1.0, 0.25, 0.06, 0.015)
_MAX_STEPS = 30


def least_squares_pole(moments: Moments) -> Array:
    """Return the smallest eigenvector; NaN where it is not the only one."""
    values, axes = eigen(moments.tensor)
    distinct = values[:, 1] - values[:, 2] > 1e-14
    return np.where(distinct[:, None], axes[:, 2], np.nan)


def _angle_sums(block: Block, poles: Array) -> Totals:
    heights = np.abs(block.apply(poles, block.vectors))
    return block.sum(np.arcsin(np.minimum(heights, 1)), block.weights), block.weight()


def mean_angles(samples: Samples, which: Array, poles: Array) -> Array:
    """Return the mean angle to the great circles of sample × pole × component."""
    angles, weight = samples.sum(_angle_sums, which, poles)
    return divide(angles, weight[:, None])


def _smooth_sums(block: Block, poles: Array, widths: Array) -> Totals:
    """Sum √(angle² + width²), its slope, and the curvature that its kink gives."""
    height = block.apply(poles[:, None], block.vectors)[0]
    angle, width = np.arcsin(height.clip(-1, 1)), block.each(widths)
    toward = (block.vectors - height * block.each(poles)) / np.sqrt(
        np.maximum(1 - height**2, 1e-12)
    )
    smooth = np.hypot(angle, width)
    return (
        block.sum(smooth, block.weights),
        block.sum(toward, block.weigh(angle / smooth)),
        block.sum_outer(toward, block.weigh(width**2 / smooth**3)),
    )


def _descend(samples: Samples, which: Array, poles: Array, tolerance: float) -> Array:
    """Take Newton's steps on ever less smoothed sums of angles."""
    poles, scale = poles.copy(), mean_angles(samples, which, poles[:, None])[:, 0] + 1e-12
    for fraction in _SMOOTHING:
        widths, active, reach = fraction * scale, np.arange(len(which)), scale.copy()
        value, slope, curvature = samples.sum(_smooth_sums, which, poles, widths)
        for _ in range(_MAX_STEPS):
            stiff = np.einsum("sii->s", curvature[active])[:, None, None]
            system = curvature[active] + stiff * (
                outer(poles[active], poles[active]) + 1e-9 * np.eye(3)
            )
            step = -solve_definite(system, slope[active])[0]
            step *= np.minimum(1, divide(reach[active], norm(step), 1.0))[:, None]
            going = norm(step) > widths[active] * (tolerance if fraction == _SMOOTHING[-1] else 0.1)
            active, step = active[going], step[going]
            if not len(active):
                break
            trial = exp_map(poles[active], step)
            found = samples.sum(_smooth_sums, which[active], trial, widths[active])
            better = found[0] <= value[active] * (1 + 1e-13)
            reach[active[~better]] = norm(step[~better]) / 4
            for own, new in zip((poles, value, slope, curvature), (trial, *found), strict=True):
                own[active[better]] = new[better]
    return poles


def _rough_poles(samples: Samples, tensor: Array) -> Array:
    """Return sample × start × component: descents from the best of some poles all round."""
    turn, tilt = np.meshgrid(
        np.radians(np.arange(0, 180, 7.5)), np.radians([0, -15, 15, -40, 40, 70, -70])
    )
    local = np.stack([np.sin(tilt), np.cos(tilt) * np.sin(turn), np.cos(tilt) * np.cos(turn)], -1)
    probes, which = local.reshape(-1, 3) @ eigen(tensor)[1], samples.everything
    best = np.argsort(mean_angles(samples, which, probes), axis=1)[:, :_STARTS_KEPT]
    starts = np.take_along_axis(probes, best[..., None], axis=1)
    ends = _descend(samples, np.repeat(which, _STARTS_KEPT), starts.reshape(-1, 3), 0.1)
    return ends.reshape(starts.shape)


def _best_pair(vectors: Array, weights: Array, through: Array) -> tuple[float, Array]:
    """Return the least sum of angles to a circle through two of some directions, and its pole."""
    first, second = np.triu_indices(len(through), 1)
    poles = np.cross(through[first], through[second])
    poles = normalise(poles[norm(poles) > 1e-9])
    if not len(poles):
        return np.inf, np.full(3, np.nan)
    heights = np.minimum(np.abs(poles @ vectors.T), 1)
    # An angle is at least its sine, which rules out most pairs cheaply.
    bounds = heights @ weights
    possible = np.flatnonzero(bounds <= np.arcsin(heights[bounds.argmin()]) @ weights + 1e-12)
    sums = np.arcsin(heights[possible]) @ weights
    return float(sums.min()), poles[possible[sums.argmin()]]


def _polish(vectors: Array, weights: Array, pole: Array) -> tuple[float, Array]:
    """Move from pair to pair among the directions nearest to the circle, while that helps."""
    least = np.inf
    while True:
        # Copies of one direction must not crowd out the others.
        nearest = np.unique(np.abs(vectors @ pole).round(13), return_index=True)[1][:_NEAREST]
        nearest = np.union1d(nearest, np.argsort(np.abs(vectors @ pole))[:8])
        total, found = _best_pair(vectors, weights, vectors[nearest])
        if not total < least * (1 - 1e-13):
            return least, pole
        least, pole = total, found


def robust_pole(samples: Samples, moments: Moments, thorough: bool = True) -> Array:
    """Return the pole with the least sum of angles. Its circle runs through two directions.

    Unless `thorough`, one descent finds it, well within its sampling error.
    """
    if not thorough:
        pole = least_squares_pole(moments)
        known = np.flatnonzero(~np.isnan(pole[:, 0]))
        pole[known] = _descend(samples, known, pole[known], 0.1)
        return pole
    pole, sizes = np.full((samples.n_samples, 3), np.nan), moments.size
    for batch in batches(np.clip(sizes, 1, SEARCHED_WHOLE), 2**16):
        few, large = (
            batch[(sizes[batch] > 1) & (sizes[batch] <= SEARCHED_WHOLE)],
            batch[sizes[batch] > SEARCHED_WHOLE],
        )
        if len(large):
            cells = condense(samples, large, moments.tensor[large])
            rough = _rough_poles(cells, moments.tensor[large])
            best = mean_angles(cells, cells.everything, rough).argmin(axis=1)
            pole[large] = _descend(samples, large, rough[np.arange(len(large)), best], 1e-7)
        for sample, (vectors, weights, _) in samples.members(few, sizes[few]):
            weights = weights / weights.sum()
            if len(vectors) <= _ALL_PAIRS:
                pole[sample] = _best_pair(vectors, weights, vectors)[1]
                continue
            own = ArraySamples(vectors, axial=samples.axial, weights=weights)
            ends = [
                _polish(vectors, weights, each)
                for each in _rough_poles(own, moments.tensor[[sample]])[0]
            ]
            least, found = min(ends, key=lambda each: each[0])
            pole[sample] = found if least < np.inf else np.nan
    return pole


def band(poles: Array, half_widths: Array, n_vertices: int) -> Array:
    """Return the two small circles at each sample × tau, as sample × tau × side × vertex × 3."""
    near = Ellipse.circles(poles).outline(np.pi / 2 - half_widths, False, n_vertices)
    return np.stack([near, -near], axis=2)
