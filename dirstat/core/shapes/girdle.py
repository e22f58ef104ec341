"""The great circle that fits a sample best (d = 3)."""

import numpy as np

from ..ellipse.scatter import Ellipse
from ..geometry import Array, divide, exp_map, norm, normalise, outer
from ..linalg import eigen, solve_definite
from ..median.solver import SEARCHED_WHOLE
from ..moments import Moments
from ..samples.cells import condense
from ..samples.in_memory import ArraySamples
from ..samples.passes import Samples, Totals, batches
from ..samples.portion import Portion

# Up to this size every pair of directions is tried. Beyond it, those nearest to a good circle.
_ALL_PAIRS, _NEAREST = 128, 32
# The nearest few are tried even if they are at one distance, as mirror images are.
_NEAREST_WITH_TIES = 8
# Probes for a pole, in degrees: round the first principal axis, and tilted toward it. They lie
# closest where the least-squares circle makes the pole likeliest. Descents start from the best.
_PROBE_TURNS, _PROBE_TILTS, _STARTS_KEPT = np.arange(0, 180, 7.5), [0, -15, 15, -40, 40, 70, -70], 4
# The kinks are rounded off over these fractions of the mean angle, one after the other.
_SMOOTHING = (1.0, 0.25, 0.06, 0.015)
# A descent ends at a step of this share of the smoothing: if another stage follows, and if not.
_ROUGH, _FINE = 0.1, 1e-7
# Each stage starts near its minimum and needs few steps. A failed one shrinks the trust radius.
_MAX_STEPS, _SHRINKAGE = 30, 0.25
# Rounding errors: of an eigenvalue, of a sum relative to it, and of an angle or a squared sine.
_EIGENVALUE_ROUNDING, _SUM_ROUNDING, _ANGLE_ROUNDING = 1e-14, 1e-13, 1e-12
# Distances that agree to so many decimals belong to copies of one direction.
_DECIMALS = 13
# Directions nearer than this fix no circle, and this share of the curvature keeps it invertible.
_PARALLEL, _REGULARISATION = 1e-9, 1e-9
# Directions taken at once, which bounds the memory of their angles to all probes.
_BATCH = 2**16


def least_squares_pole(moments: Moments) -> Array:
    """Return the smallest eigenvector; NaN where it is not the only one."""
    values, axes = eigen(moments.tensor)
    distinct = values[:, 1] - values[:, 2] > _EIGENVALUE_ROUNDING
    return np.where(distinct[:, None], axes[:, 2], np.nan)


def _angle_sums(portion: Portion, poles: Array) -> Totals:
    heights = np.abs(portion.apply(poles, portion.vectors))
    return portion.sum(np.arcsin(np.minimum(heights, 1)), portion.weights), portion.weight()


def mean_angles(samples: Samples, which: Array, poles: Array) -> Array:
    """Return the mean angle to the great circles of sample × pole × component."""
    angles, weight = samples.sum(_angle_sums, which, poles)
    return divide(angles, weight[:, None])


def _smooth_sums(portion: Portion, poles: Array, widths: Array) -> Totals:
    """Sum √(angle² + width²), its slope, and the curvature that its kink gives."""
    height = portion.apply(poles[:, None], portion.vectors)[0]
    angle, width = np.arcsin(height.clip(-1, 1)), portion.broadcast(widths)
    toward = (portion.vectors - height * portion.broadcast(poles)) / np.sqrt(
        np.maximum(1 - height**2, _ANGLE_ROUNDING)
    )
    smooth = np.hypot(angle, width)
    return (
        portion.sum(smooth, portion.weights),
        portion.sum(toward, portion.weigh(angle / smooth)),
        portion.sum_outer(toward, portion.weigh(width**2 / smooth**3)),
    )


def _descend(samples: Samples, which: Array, poles: Array, tolerance: float) -> Array:
    """Take Newton's steps on ever less smoothed sums of angles."""
    poles, scale = poles.copy(), mean_angles(samples, which, poles[:, None])[:, 0] + _ANGLE_ROUNDING
    for fraction in _SMOOTHING:
        widths, active, radius = fraction * scale, np.arange(len(which)), scale.copy()
        value, slope, curvature = samples.sum(_smooth_sums, which, poles, widths)
        for _ in range(_MAX_STEPS):
            trace = np.einsum("sii->s", curvature[active])[:, None, None]
            system = curvature[active] + trace * (
                outer(poles[active], poles[active]) + _REGULARISATION * np.eye(3)
            )
            step = -solve_definite(system, slope[active])[0]
            step *= np.minimum(1, divide(radius[active], norm(step), 1.0))[:, None]
            going = norm(step) > widths[active] * (
                tolerance if fraction == _SMOOTHING[-1] else _ROUGH
            )
            active, step = active[going], step[going]
            if not len(active):
                break
            trial = exp_map(poles[active], step)
            found = samples.sum(_smooth_sums, which[active], trial, widths[active])
            better = found[0] <= value[active] * (1 + _SUM_ROUNDING)
            radius[active[~better]] = _SHRINKAGE * norm(step[~better])
            for own, new in zip((poles, value, slope, curvature), (trial, *found), strict=True):
                own[active[better]] = new[better]
    return poles


def _rough_poles(samples: Samples, tensor: Array) -> Array:
    """Return sample × start × component: descents from the best of some poles all round."""
    turn, tilt = np.meshgrid(np.radians(_PROBE_TURNS), np.radians(_PROBE_TILTS))
    local = np.stack([np.sin(tilt), np.cos(tilt) * np.sin(turn), np.cos(tilt) * np.cos(turn)], -1)
    probes, which = local.reshape(-1, 3) @ eigen(tensor)[1], samples.all_numbers
    best = np.argsort(mean_angles(samples, which, probes), axis=1)[:, :_STARTS_KEPT]
    starts = np.take_along_axis(probes, best[..., None], axis=1)
    ends = _descend(samples, np.repeat(which, _STARTS_KEPT), starts.reshape(-1, 3), _ROUGH)
    return ends.reshape(starts.shape)


def _best_pair(vectors: Array, weights: Array, through: Array) -> tuple[float, Array]:
    """Return the least sum of angles to a circle through two of some directions, and its pole."""
    first, second = np.triu_indices(len(through), 1)
    poles = np.cross(through[first], through[second])
    poles = normalise(poles[norm(poles) > _PARALLEL])
    if not len(poles):
        return np.inf, np.full(3, np.nan)
    heights = np.minimum(np.abs(poles @ vectors.T), 1)
    # An angle is at least its sine, which rules out most pairs cheaply.
    bounds = heights @ weights
    possible = np.flatnonzero(
        bounds <= np.arcsin(heights[bounds.argmin()]) @ weights + _ANGLE_ROUNDING
    )
    sums = np.arcsin(heights[possible]) @ weights
    return float(sums.min()), poles[possible[sums.argmin()]]


def _exchange_pairs(vectors: Array, weights: Array, pole: Array) -> tuple[float, Array]:
    """Move from pair to pair among the directions nearest to the circle, while that helps."""
    least = np.inf
    while True:
        # Copies of one direction must not crowd out the others.
        nearest = np.unique(np.abs(vectors @ pole).round(_DECIMALS), return_index=True)[1][
            :_NEAREST
        ]
        nearest = np.union1d(nearest, np.argsort(np.abs(vectors @ pole))[:_NEAREST_WITH_TIES])
        total, found = _best_pair(vectors, weights, vectors[nearest])
        if not total < least * (1 - _SUM_ROUNDING):
            return least, pole
        least, pole = total, found


def robust_pole(samples: Samples, moments: Moments, thorough: bool = True) -> Array:
    """Return the pole with the least sum of angles. Its circle runs through two directions.

    Unless `thorough`, one descent finds it, well within its sampling error.
    """
    if not thorough:
        pole = least_squares_pole(moments)
        known = np.flatnonzero(~np.isnan(pole[:, 0]))
        pole[known] = _descend(samples, known, pole[known], _ROUGH)
        return pole
    pole, sizes = np.full((samples.n_samples, 3), np.nan), moments.size
    for batch in batches(np.clip(sizes, 1, SEARCHED_WHOLE), _BATCH):
        few, large = (
            batch[(sizes[batch] > 1) & (sizes[batch] <= SEARCHED_WHOLE)],
            batch[sizes[batch] > SEARCHED_WHOLE],
        )
        if len(large):
            cells = condense(samples, large, moments.tensor[large])
            rough = _rough_poles(cells, moments.tensor[large])
            best = mean_angles(cells, cells.all_numbers, rough).argmin(axis=1)
            pole[large] = _descend(samples, large, rough[np.arange(len(large)), best], _FINE)
        for sample, (vectors, weights, _) in samples.iter_samples(few, sizes[few]):
            weights = weights / weights.sum()
            if len(vectors) <= _ALL_PAIRS:
                pole[sample] = _best_pair(vectors, weights, vectors)[1]
                continue
            own = ArraySamples(vectors, axial=samples.axial, weights=weights)
            ends = [
                _exchange_pairs(vectors, weights, each)
                for each in _rough_poles(own, moments.tensor[[sample]])[0]
            ]
            least, found = min(ends, key=lambda each: each[0])
            pole[sample] = found if least < np.inf else np.nan
    return pole


def band(poles: Array, half_widths: Array, n_vertices: int) -> Array:
    """Return the two small circles at each sample × tau, as sample × tau × side × vertex × 3."""
    near = Ellipse.circles(poles).outline(np.pi / 2 - half_widths, False, n_vertices)
    return np.stack([near, -near], axis=2)
