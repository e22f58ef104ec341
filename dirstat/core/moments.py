"""First and second moments, and what they tell without iteration."""

from typing import NamedTuple

import numpy as np

from .geometry import Array, canonical_axes, divide, dot, norm, normalise
from .linalg import eigen
from .samples.passes import Samples, Totals
from .samples.portion import Portion

# A mean resultant, or a difference of eigenvalues or of shares, below this is rounding error.
BALANCED = 1e-12
# Directed data look like axes if the lighter 45° cap holds this share, which is more than a few
# reversed readings, at this multiple of the belt's density, which a diffuse cluster lacks.
_MIN_CAP_SHARE, _CAP_CONTRAST = 0.1, 2


class Moments(NamedTuple):
    """Each sample's size, total weight, mean vector and orientation tensor."""

    size: Array
    weight: Array
    resultant: Array
    tensor: Array
    # Kish's count of equal rows that would be as precise: `size`, unless there are weights.
    effective_size: Array


def _moment_sums(portion: Portion) -> Totals:
    first = portion.sum(portion.vectors, portion.weights)
    weight = portion.weight()
    squares = weight if portion.weights is None else portion.sum(portion.weights, portion.weights)
    return (
        portion.sizes,
        weight,
        squares,
        first,
        portion.sum_outer(portion.vectors, portion.weights),
    )


def moments(samples: Samples) -> Moments:
    """Take the moments in one pass."""
    size, weight, squares, first, second = samples.sum(_moment_sums, samples.all_numbers)
    second = (second + second.mT) / 2
    return Moments(
        size,
        weight,
        divide(first, weight[:, None]),
        divide(second, weight[:, None, None]),
        divide(weight**2, squares, 0.0),
    )


def mean_direction(found: Moments, axial: bool) -> Array:
    """Return the normalised resultant or the principal axis; NaN where there is none."""
    if not axial:
        return normalise(
            np.where(norm(found.resultant)[:, None] > BALANCED, found.resultant, np.nan)
        )
    values, vectors = eigen(found.tensor)
    distinct = values[:, 0] - values[:, 1] > BALANCED
    return canonical_axes(np.where(distinct[:, None], vectors[:, 0], np.nan))


def _cap_sums(portion: Portion, axis: Array) -> Totals:
    along = portion.apply(axis[:, None, :], portion.vectors)[0]
    caps = np.stack([along, -along]) > np.sqrt(0.5)
    return (portion.sum(caps.astype(float), portion.weights),)


def looks_axial(samples: Samples, found: Moments) -> Array:
    """Flag directed samples with a cluster at both ends of their principal axis.

    The lighter 45° cap must hold a tenth of the weight and be twice as dense as the belt.
    """
    flagged = np.zeros(samples.n_samples, dtype=bool)
    # Two such caps leave the resultant short of the second moment along it.
    length = norm(found.resultant)
    along = dot(found.resultant, (found.tensor @ found.resultant[..., None])[..., 0])
    which = np.flatnonzero((found.size > 1) & ((length < 0.5) | (length**3 < along)))
    if samples.axial or not len(which):
        return flagged
    from scipy.special import betainc

    (caps,) = samples.sum(_cap_sums, which, eigen(found.tensor[which])[1][:, 0])
    caps /= found.weight[which, None]
    cap_area = betainc((samples.dimension - 1) / 2, 0.5, 0.5) / 2
    lighter, belt = caps.min(axis=1), 1 - caps.sum(axis=1)
    flagged[which] = (lighter >= _MIN_CAP_SHARE) & (
        lighter / cap_area > _CAP_CONTRAST * belt / (1 - 2 * cap_area)
    )
    return flagged


def _alignment_sums(portion: Portion, axis: Array) -> Totals:
    along = portion.apply(axis[:, None], portion.vectors)[0]
    return (
        portion.weight(),
        portion.sum(np.abs(along), portion.weights),
        portion.sum(np.sign(along), portion.weights),
    )


def mean_alignment(samples: Samples, axis: Array) -> Array:
    """Return the mean of |cos| to each sample's axis."""
    weight, cosines, _ = samples.sum(_alignment_sums, samples.all_numbers, axis)
    return divide(cosines, weight)


def majority_axis(samples: Samples, found: Moments) -> Array:
    """Return the principal axis, by the end that has most of the weight on its side."""
    axis = canonical_axes(eigen(found.tensor)[1][:, 0])
    if samples.axial:
        return axis
    weight, _, lead = samples.sum(_alignment_sums, samples.all_numbers, axis)
    return np.where((lead < -BALANCED * weight)[:, None], -axis, axis)


def _fourth_sums(portion: Portion) -> Totals:
    vectors = portion.vectors
    pairs = (vectors[:, None] * vectors).reshape(-1, portion.length)
    return (np.stack([portion.sum(pairs, portion.weigh(pair)) for pair in pairs], axis=1),)


def fourth_moments(samples: Samples, weight: Array) -> Array:
    """Return each sample's weighted mean of x ⊗ x ⊗ x ⊗ x."""
    (sums,) = samples.sum(_fourth_sums, samples.all_numbers)
    return divide(sums, weight[:, None, None]).reshape(-1, *[samples.dimension] * 4)


def effective_size(weights: Array) -> float:
    """Return the effective sample size, (Σw)² / Σw²."""
    shares = weights / weights.sum()
    return float(1 / (shares @ shares))
