"""The great circle that fits a sample best, given by its pole (d = 3).

A direction x lies at the angle arcsin |x·p| from the circle with the pole p. The least-squares pole
minimises the sum of the squared sines of these angles, and the robust pole the sum of the angles
themselves. That sum has a kink wherever the circle meets a direction, and many local minima. Its
least value is on a circle through two of the directions.

`Analysis.pole` chooses between the two, and `regions/radial.py` has the bands about the circle.
"""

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

# So many directions are taken at once, which bounds the memory of their angles to all probes.
_DIRECTIONS_AT_ONCE = 2**16
# Up to this chosen size, the circle through every pair of directions is tried.
_MAX_SIZE_FOR_ALL_PAIRS = 128
# In a larger sample, the pairs are among this chosen number of directions nearest to a good circle.
_N_NEAREST = 32
# So many of the nearest are tried even if they are at one distance, as mirror images are.
_N_NEAREST_WITH_TIES = 8

# Probes are trial poles. They lie at these longitudes about the first principal axis, in degrees,
# counted from the least-squares pole.
_PROBE_LONGITUDES = np.arange(0, 180, 7.5)
# And at these latitudes toward that axis, closest where the pole is likeliest.
_PROBE_LATITUDES = (0, -15, 15, -40, 40, 70, -70)
# Descents start from this chosen number of the best probes.
_N_STARTS = 4

# A descent smooths the kinks over these fractions of the mean angle, in one stage after another.
_SMOOTHING_FRACTIONS = (1.0, 0.25, 0.06, 0.015)
# A stage ends at a step of this fraction of its smoothing, if only a rough result is needed.
_ROUGH_TOLERANCE = 0.1
# The same fraction for the last stage of a final result.
_FINE_TOLERANCE = 1e-7
# Each stage starts near its minimum, and needs few steps.
_MAX_STEPS = 30
# After a failed step, the next is at most this chosen fraction as long.
_SHRINKAGE = 0.25
# This fraction of the Hessian's trace is added to its diagonal, to keep it invertible.
_REGULARISATION = 1e-9

# Two directions that are nearer than this, in radians, fix no circle.
_MIN_PAIR_ANGLE = 1e-9
# Distances from a circle that agree to so many decimals belong to copies of one direction.
_COPY_DECIMALS = 13
# The rounding error of an eigenvalue.
_EIGENVALUE_ROUNDING = 1e-14
# The rounding error of a sum, relative to it.
_SUM_ROUNDING = 1e-13
# The rounding error of an angle, or of a squared sine.
_ANGLE_ROUNDING = 1e-12


def least_squares_pole(moments: Moments) -> Array:
    """Return the orientation tensor's last eigenvector, as sample × 3; NaN if it is not unique."""
    eigenvalues, axes = eigen(moments.tensor)
    is_unique = eigenvalues[:, 1] - eigenvalues[:, 2] > _EIGENVALUE_ROUNDING
    return np.where(is_unique[:, None], axes[:, 2], np.nan)


def robust_pole(samples: Samples, moments: Moments, thorough: bool = True) -> Array:
    """Return the poles with the least weighted sum of angles, as sample × 3; NaN if there is none.

    Unless `thorough`, one descent from the least-squares pole finds each, well within its sampling
    error.
    """
    if not thorough:
        poles = least_squares_pole(moments)
        defined = np.flatnonzero(~np.isnan(poles[:, 0]))
        poles[defined] = _descend(samples, defined, poles[defined], _ROUGH_TOLERANCE)
        return poles
    poles = np.full((samples.n_samples, 3), np.nan)
    sizes = moments.size
    for batch in batches(np.clip(sizes, 1, SEARCHED_WHOLE), _DIRECTIONS_AT_ONCE):
        large = batch[sizes[batch] > SEARCHED_WHOLE]
        if len(large):
            poles[large] = _poles_of_large_samples(samples, large, moments.tensor[large])
        small = batch[(sizes[batch] > 1) & (sizes[batch] <= SEARCHED_WHOLE)]
        for sample, (vectors, weights, _) in samples.iter_samples(small, sizes[small]):
            tensor = moments.tensor[sample]
            poles[sample] = _pole_of_small_sample(vectors, weights, tensor, samples.axial)
    return poles


def mean_angles(samples: Samples, which: Array, poles: Array) -> Array:
    """Return the weighted mean angle of the samples `which` to each of several great circles.

    `poles` is sample × circle × 3. The result is in radians, as sample × circle.
    """
    angle_sums, weight = samples.sum(_angle_sums, which, poles)
    return divide(angle_sums, weight[:, None])


def _angle_sums(portion: Portion, poles: Array) -> Totals:
    """Return the weighted sums of angles for `mean_angles`, and each sample's total weight."""
    sines = np.abs(portion.apply(poles, portion.vectors))
    return portion.sum(np.arcsin(np.minimum(sines, 1)), portion.weights), portion.weight()


def band(poles: Array, half_widths: Array, n_vertices: int) -> Array:
    """Return the two small circles that lie at an angle to either side of each great circle.

    `poles` is sample × 3, and `half_widths` is in radians, as sample × tau. The result is
    sample × tau × side × vertex × 3.
    """
    radii = np.pi / 2 - half_widths
    about_pole = Ellipse.circles(poles).outline(radii, axial=False, n_vertices=n_vertices)
    return np.stack([about_pole, -about_pole], axis=2)


def _poles_of_large_samples(samples: Samples, which: Array, tensors: Array) -> Array:
    """Return the robust poles, as sample × 3, of the samples `which`, with these tensors.

    The search runs on the means of a few thousand cells, and only the last descent on all the
    directions. No pairs are tried, so the result minimises the sum with slightly smoothed kinks.
    The tensors are the orientation tensors, as sample × 3 × 3.
    """
    cells = condense(samples, which, tensors)
    candidates = _candidate_poles(cells, tensors)
    best = mean_angles(cells, cells.all_numbers, candidates).argmin(axis=1)
    return _descend(samples, which, candidates[np.arange(len(which)), best], _FINE_TOLERANCE)


def _pole_of_small_sample(vectors: Array, weights: Array, tensor: Array, axial: bool) -> Array:
    """Return the robust pole of direction × 3 unit vectors, whose orientation tensor is `tensor`.

    Its circle runs through two of them. It is NaN if they all lie on one axis.
    """
    weights = weights / weights.sum()
    if len(vectors) <= _MAX_SIZE_FOR_ALL_PAIRS:
        _, pole = _best_pair(vectors, weights, through=vectors)
        return pole
    sample = ArraySamples(vectors, axial=axial, weights=weights)
    (candidates,) = _candidate_poles(sample, tensor[None])
    best_angle = np.inf
    best_pole = np.full(3, np.nan)
    for candidate in candidates:
        angle, pole = _exchange_pairs(vectors, weights, candidate)
        if angle < best_angle:
            best_angle = angle
            best_pole = pole
    return best_pole


def _candidate_poles(samples: Samples, tensors: Array) -> Array:
    """Return a few rough local minima for each sample, as sample × candidate × 3.

    They are the ends of descents from the best probes. The probes are laid out about the principal
    axes of the orientation tensors, which are sample × 3 × 3.
    """
    longitude, latitude = np.meshgrid(np.radians(_PROBE_LONGITUDES), np.radians(_PROBE_LATITUDES))
    along_axes = [
        np.sin(latitude),
        np.cos(latitude) * np.sin(longitude),
        np.cos(latitude) * np.cos(longitude),
    ]
    _, axes = eigen(tensors)
    probes = np.stack(along_axes, axis=-1).reshape(-1, 3) @ axes
    best = np.argsort(mean_angles(samples, samples.all_numbers, probes), axis=1)[:, :_N_STARTS]
    starts = np.take_along_axis(probes, best[..., None], axis=1)
    which = np.repeat(samples.all_numbers, _N_STARTS)
    ends = _descend(samples, which, starts.reshape(-1, 3), _ROUGH_TOLERANCE)
    return ends.reshape(starts.shape)


def _descend(samples: Samples, which: Array, starts: Array, tolerance: float) -> Array:
    """Return the poles at which descents on ever less smoothed sums of angles end.

    `starts` and the result have a pole for each entry of `which`, the samples' numbers. The last
    stage ends at a step of `tolerance` times its smoothing.
    """
    poles = starts.copy()
    scale = mean_angles(samples, which, poles[:, None])[:, 0] + _ANGLE_ROUNDING
    for fraction in _SMOOTHING_FRACTIONS:
        widths = fraction * scale
        is_last = fraction == _SMOOTHING_FRACTIONS[-1]
        min_steps = widths * (tolerance if is_last else _ROUGH_TOLERANCE)
        poles = _minimise_smoothed(samples, which, poles, widths, min_steps, max_steps=scale)
    return poles


def _minimise_smoothed(
    samples: Samples,
    which: Array,
    starts: Array,
    widths: Array,
    min_steps: Array,
    max_steps: Array,
) -> Array:
    """Return the poles that minimise Σ w √(angle² + width²), by Newton's method from `starts`.

    All arrays have a row for each entry of `which`, the samples' numbers. A descent ends once its
    step is no longer than `min_steps`, and no step is longer than `max_steps`. Those two and
    `widths` are in radians.
    """
    poles = starts.copy()
    trust_radii = max_steps.copy()
    active = np.arange(len(which))
    sums, gradients, hessians = samples.sum(_smoothed_sums, which, poles, widths)
    for _ in range(_MAX_STEPS):
        steps = _newton_steps(poles[active], gradients[active], hessians[active])
        steps *= np.minimum(1, divide(trust_radii[active], norm(steps), 1.0))[:, None]
        is_moving = norm(steps) > min_steps[active]
        active = active[is_moving]
        steps = steps[is_moving]
        if not len(active):
            break
        trials = exp_map(poles[active], steps)
        trial_sums, trial_gradients, trial_hessians = samples.sum(
            _smoothed_sums, which[active], trials, widths[active]
        )
        is_better = trial_sums <= sums[active] * (1 + _SUM_ROUNDING)
        trust_radii[active[~is_better]] = _SHRINKAGE * norm(steps[~is_better])
        improved = active[is_better]
        poles[improved] = trials[is_better]
        sums[improved] = trial_sums[is_better]
        gradients[improved] = trial_gradients[is_better]
        hessians[improved] = trial_hessians[is_better]
    return poles


def _newton_steps(poles: Array, gradients: Array, hessians: Array) -> Array:
    """Return Newton's steps as tangent vectors at the poles, sample × 3 like the gradients.

    The Hessians, sample × 3 × 3, are singular along the poles, so they are filled in there.
    """
    traces = np.einsum("sii->s", hessians)[:, None, None]
    systems = hessians + traces * (outer(poles, poles) + _REGULARISATION * np.eye(3))
    solutions, _ = solve_definite(systems, gradients)
    return -solutions


def _smoothed_sums(portion: Portion, poles: Array, widths: Array) -> Totals:
    """Return each sample's Σ w √(angle² + width²), with its gradient and Hessian by the pole.

    `poles` and the gradient are sample × 3, and `widths` is in radians. The Hessian has only the
    curvature of the smoothed kinks, and not the sphere's.
    """
    sine = portion.apply(poles[:, None], portion.vectors)[0]
    angle = np.arcsin(sine.clip(-1, 1))
    width = portion.broadcast(widths)
    # The gradient of the signed angle: the unit tangent from the pole toward the direction.
    heading = portion.vectors - sine * portion.broadcast(poles)
    heading /= np.sqrt(np.maximum(1 - sine**2, _ANGLE_ROUNDING))
    smoothed = np.hypot(angle, width)
    return (
        portion.sum(smoothed, portion.weights),
        portion.sum(heading, portion.weigh(angle / smoothed)),
        portion.sum_outer(heading, portion.weigh(width**2 / smoothed**3)),
    )


def _exchange_pairs(vectors: Array, weights: Array, pole: Array) -> tuple[float, Array]:
    """Move a circle to the best pair among the directions nearest to it, for as long as that helps.

    `vectors` is direction × 3, with `weights` that add up to 1. Return the last circle's mean angle
    in radians, which is infinite if no pair fixes a circle, and its pole.
    """
    least_angle = np.inf
    while True:
        distances = np.abs(vectors @ pole)
        # Copies of one direction must not crowd out the others.
        _, distinct = np.unique(distances.round(_COPY_DECIMALS), return_index=True)
        nearest = np.union1d(distinct[:_N_NEAREST], np.argsort(distances)[:_N_NEAREST_WITH_TIES])
        angle, next_pole = _best_pair(vectors, weights, through=vectors[nearest])
        if not angle < least_angle * (1 - _SUM_ROUNDING):
            return least_angle, pole
        least_angle = angle
        pole = next_pole


def _best_pair(vectors: Array, weights: Array, through: Array) -> tuple[float, Array]:
    """Return the least mean angle to a circle through two rows of `through`, and its pole.

    The mean is over `vectors`, with `weights` that add up to 1, and is in radians. Both sets of
    unit vectors are direction × 3. If no pair fixes a circle, the results are infinity and NaN.
    """
    first, second = np.triu_indices(len(through), 1)
    poles = np.cross(through[first], through[second])
    poles = normalise(poles[norm(poles) > _MIN_PAIR_ANGLE])
    if not len(poles):
        return np.inf, np.full(3, np.nan)
    sines = np.minimum(np.abs(poles @ vectors.T), 1)
    # An angle is at least its sine, which rules out most pairs cheaply.
    lower_bounds = sines @ weights
    attained = np.arcsin(sines[lower_bounds.argmin()]) @ weights
    possible = np.flatnonzero(lower_bounds <= attained + _ANGLE_ROUNDING)
    angles = np.arcsin(sines[possible]) @ weights
    return float(angles.min()), poles[possible[angles.argmin()]]
