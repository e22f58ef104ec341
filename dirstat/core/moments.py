"""The moments of samples of directions, and what follows from them without iteration.

`Analysis` takes the `moments` first, and the other estimators start from them. All means are
weighted. The private functions that take a `Portion` are kernels; see `samples.passes`.
"""

from typing import NamedTuple

import numpy as np

from .geometry import Array, canonical_axes, divide, dot, norm, normalise
from .linalg import eigen
from .samples.passes import Samples, Totals
from .samples.portion import Portion

# A mean resultant, or a difference of eigenvalues or of proportions, below this is rounding error.
BALANCED = 1e-12
# Directed data look like axes only if the lighter of two opposite caps holds this proportion of the
# weight, which is more than a few reversed readings.
_MIN_CAP_PROPORTION = 0.1
# That cap must also be this many times as dense as the belt between the caps, which it is not for a
# diffuse cluster.
_MIN_CAP_CONTRAST = 2


class Moments(NamedTuple):
    """The sizes and the first two moments of some samples. An empty sample's moments are NaN.

    Attributes
    ----------
    size : array of sample
        The number of directions, without those that are missing or have the weight 0.
    weight : array of sample
        Their total weight.
    resultant : array of sample × component
        The mean of the unit vectors x.
    tensor : array of sample × component × component
        The orientation tensor, which is the mean of x xᵀ.
    effective_size : array of sample
        Kish's number of equally weighted directions that would be as precise, (Σw)² / Σw².
    """

    size: Array
    weight: Array
    resultant: Array
    tensor: Array
    effective_size: Array


def _moment_sums(portion: Portion) -> Totals:
    """Return each sample's count, Σw, Σw², Σw x and Σw x xᵀ."""
    weights = portion.weights
    first = portion.sum(portion.vectors, weights)
    weight = portion.weight()
    squared_weights = weight if weights is None else portion.sum(weights, weights)
    second = portion.sum_outer(portion.vectors, weights)
    return portion.sizes, weight, squared_weights, first, second


def moments(samples: Samples) -> Moments:
    """Return the moments of all samples, from one pass over the directions."""
    size, weight, squared_weights, first, second = samples.sum(_moment_sums, samples.all_numbers)
    # Rounding can leave the sums slightly asymmetric.
    second = (second + second.mT) / 2
    return Moments(
        size=size,
        weight=weight,
        resultant=divide(first, weight[:, None]),
        tensor=divide(second, weight[:, None, None]),
        effective_size=divide(weight**2, squared_weights, 0.0),
    )


def effective_size(weights: Array) -> float:
    """Return Kish's effective size, (Σw)² / Σw², from the weights of one sample."""
    proportions = weights / weights.sum()
    return float(1 / (proportions @ proportions))


def mean_direction(moments: Moments, axial: bool) -> Array:
    """Return the normalised resultant, or for axes the principal axis, as sample × component.

    It is NaN where the resultant is zero, or the two largest eigenvalues are equal.
    """
    if not axial:
        has_mean = norm(moments.resultant) > BALANCED
        return normalise(np.where(has_mean[:, None], moments.resultant, np.nan))
    eigenvalues, axes = eigen(moments.tensor)
    has_mean = eigenvalues[:, 0] - eigenvalues[:, 1] > BALANCED
    return canonical_axes(np.where(has_mean[:, None], axes[:, 0], np.nan))


def _cap_sums(portion: Portion, axis: Array) -> Totals:
    """Return the weight within 45° of either end of each sample's axis, as sample × end."""
    cosine = portion.apply(axis[:, None], portion.vectors)[0]
    is_in_cap = np.stack([cosine, -cosine]) > np.sqrt(0.5)
    return (portion.sum(is_in_cap.astype(float), portion.weights),)


def _may_have_opposite_clusters(moments: Moments) -> Array:
    """Return for each sample whether its moments allow two opposite clusters, to spare a pass."""
    # Two such clusters leave the resultant r short, or shorter than the second moment along it,
    # which is rᵀTr / |r|² for the orientation tensor T.
    length = norm(moments.resultant)
    along = dot(moments.resultant, (moments.tensor @ moments.resultant[..., None])[..., 0])
    return (moments.size > 1) & ((length < 0.5) | (length**3 < along))


def looks_axial(samples: Samples, moments: Moments) -> Array:
    """Return for each sample whether it is directed, yet has a cluster at both ends of an axis.

    The caps within 45° of the ends of the principal axis are compared with the belt between them.
    The lighter cap must hold a tenth of the weight, and be more than twice as dense as the belt.
    """
    has_two_clusters = np.zeros(samples.n_samples, dtype=bool)
    which = np.flatnonzero(_may_have_opposite_clusters(moments))
    if samples.axial or not len(which):
        return has_two_clusters
    from scipy.special import betainc

    principal_axes = eigen(moments.tensor[which])[1][:, 0]
    (in_caps,) = samples.sum(_cap_sums, which, principal_axes)
    in_caps /= moments.weight[which, None]
    in_lighter_cap = in_caps.min(axis=1)
    in_belt = 1 - in_caps.sum(axis=1)
    # Areas are fractions of the sphere. The last argument is sin² 45°.
    cap_area = betainc((samples.dimension - 1) / 2, 0.5, 0.5) / 2
    belt_area = 1 - 2 * cap_area
    is_dense = in_lighter_cap / cap_area > _MIN_CAP_CONTRAST * in_belt / belt_area
    has_two_clusters[which] = (in_lighter_cap >= _MIN_CAP_PROPORTION) & is_dense
    return has_two_clusters


def _alignment_sums(portion: Portion, axis: Array) -> Totals:
    """Return each sample's Σw, Σw |cos| and Σw sign(cos), for the angles to its axis."""
    cosine = portion.apply(axis[:, None], portion.vectors)[0]
    return (
        portion.weight(),
        portion.sum(np.abs(cosine), portion.weights),
        portion.sum(np.sign(cosine), portion.weights),
    )


def mean_alignment(samples: Samples, axis: Array) -> Array:
    """Return each sample's mean |cos| of the angles to its row of `axis`, sample × component."""
    weight, cosines, _ = samples.sum(_alignment_sums, samples.all_numbers, axis)
    return divide(cosines, weight)


def majority_axis(samples: Samples, moments: Moments) -> Array:
    """Return the end of each principal axis that has more of the weight, as sample × component.

    For axes, and in a tie, it is the end whose last non-zero component is positive.
    """
    axis = canonical_axes(eigen(moments.tensor)[1][:, 0])
    if samples.axial:
        return axis
    weight, _, excess_weight = samples.sum(_alignment_sums, samples.all_numbers, axis)
    is_minority = excess_weight < -BALANCED * weight
    return np.where(is_minority[:, None], -axis, axis)


def _fourth_sums(portion: Portion) -> Totals:
    """Return the sums of w xᵢ xⱼ xₖ xₗ, as sample × (i, j) × (k, l)."""
    vectors = portion.vectors
    products = (vectors[:, None] * vectors).reshape(-1, portion.length)
    sums = [portion.sum(products, portion.weigh(product)) for product in products]
    return (np.stack(sums, axis=1),)


def fourth_moments(samples: Samples, weight: Array) -> Array:
    """Return the mean of x ⊗ x ⊗ x ⊗ x, as sample × d × d × d × d, given each total `weight`."""
    (sums,) = samples.sum(_fourth_sums, samples.all_numbers)
    tensor_shape = (samples.dimension,) * 4
    return divide(sums, weight[:, None, None]).reshape(-1, *tensor_shape)
